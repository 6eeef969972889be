import os
import subprocess
import sys

import pytest

CODE = """
import numpy as np
from mdlh.hawkes.likelihood import dot
print(dot(np.ones(3), np.ones(3)), sum(dot.stats.cache_hits.values()))
"""


def start(cache, code=CODE):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    return subprocess.Popen([sys.executable, "-c", code], env=environment, stdout=subprocess.PIPE, text=True)


def test_jobs_may_fill_one_cache_at_once(tmp_path):
    jobs = [start(tmp_path) for _ in range(2)]
    assert [job.communicate()[0].split()[0] for job in jobs] == ["3.0", "3.0"]
    assert start(tmp_path).communicate()[0] == "3.0 1\n"


def test_a_cached_kernel_is_loaded_without_the_compiler(tmp_path):
    code = CODE + "import sys; print('numba.np.linalg' in sys.modules)"
    assert [start(tmp_path, code).communicate()[0].split()[-1] for _ in range(2)] == ["True", "False"]


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    assert start(tmp_path / "file/cache").communicate()[0] == "3.0 0\n"


def test_kernels_run_when_the_caches_disk_is_full(tmp_path):
    full = "import os\ndef replace(*paths): raise OSError(28, 'No space left on device')\nos.replace = replace"
    assert start(tmp_path, full + CODE).communicate()[0] == "3.0 0\n"
    assert start(tmp_path).communicate()[0] == "3.0 0\n"


def test_kernels_are_cached_the_public_way_if_numbas_private_parts_change(tmp_path):
    code = "import numba.core.caching, numba.core.ccallback\ndel numba.core.caching.FunctionCache" + CODE
    assert [start(tmp_path, code).communicate()[0] for _ in range(2)] == ["3.0 0\n", "3.0 1\n"]


@pytest.mark.slow
def test_the_first_run_after_an_install_gives_the_bits_of_later_ones(tmp_path):
    code = """
import numpy as np
from mdlh.hawkes.events import Events
from mdlh.methods import adm4
rng = np.random.default_rng(0)
events = Events.from_arrays([np.sort(rng.uniform(0, 500, 900)) for _ in range(20)], 500.0)
print(np.array(adm4.fit_grid(events, 1.0, rng, [adm4.Point(C=10), adm4.Point(C=1000)])).tolist())
"""
    first, later = (start(tmp_path, code).communicate()[0] for _ in range(2))
    assert first.startswith("[[[")
    assert first == later
