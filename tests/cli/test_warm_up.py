import subprocess
import sys

import pytest

from mdlh.cli import warm_up
from mdlh.estimators.discovery.options import DiscoverOptions

SIGNATURES = """
import sys, tempfile, pathlib
from mdlh.cli import example
from mdlh.estimators.discovery import options
from mdlh.estimators.discovery import run
from mdlh.cli import warm_up
from mdlh.inference.background import levels
from mdlh.inference.sampling import moves

kernels = [levels._partition, moves._sweep, warm_up.area_before, warm_up.nearest_to_peak]
if sys.argv[1] == "fit":
    with tempfile.TemporaryDirectory() as folder:
        example.messy_example_log().to_csv(path := pathlib.Path(folder, "log.csv"), index=False)
        run.discover([path], options.DiscoverOptions(), path.parent)
else:
    warm_up.compile_late_kernels()
print(*(f"{kernel.__name__} {signature}" for kernel in kernels for signature in kernel.signatures), sep="\\n")
"""


@pytest.mark.slow
def test_only_kernels_that_a_fit_uses_are_compiled_ahead():
    ahead, used = (
        set(subprocess.check_output([sys.executable, "-c", SIGNATURES, how], text=True).splitlines())
        for how in ("ahead", "fit")
    )
    assert len(ahead) == 4 and ahead <= used


@pytest.mark.parametrize(("jobs", "is_compiled", "n_started"), [(2, False, 1), (1, False, 0), (2, True, 0)])
def test_a_second_process_needs_a_core_and_an_empty_cache_and_ends_with_the_fit(
    tmp_path, monkeypatch, jobs, is_compiled, n_started
):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *given, **named: started.append(start(*given, **named)) or started[0]
    )
    monkeypatch.setattr(warm_up, "cache_directory", lambda: tmp_path)
    (tmp_path / ("moves._sweep.nbi" if is_compiled else "other.nbi")).touch()
    with warm_up.compiling_ahead(DiscoverOptions(jobs=jobs)):
        assert [process.poll() for process in started] == [None] * n_started
    assert all(process.returncode is not None for process in started)
