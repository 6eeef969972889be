import os
import subprocess
import sys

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
