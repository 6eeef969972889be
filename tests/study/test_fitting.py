import numpy as np
import pytest
from running import TINY
from support import events_of

from mdlh.study.fitting.batch import fit_batch
from mdlh.study.planning.plan import Plan

METHOD = """
import ctypes, os, sys, time
import numpy as np

def fit(events, level):
    if len(events[0]) == 2:
        {}
    return np.full((3, 3), level)
"""


@pytest.mark.parametrize(
    ("mishap", "cause"),
    [
        ("__import__('faulthandler').disable(); ctypes.string_at(0)", "ended by SIGSEGV"),
        ("os.kill(os.getpid(), 9)", "ended by SIGKILL"),
        ("sys.exit(0)", "exited with status 0"),
        ("time.sleep(600)", "no result within 3 s"),
    ],
)
def test_a_crash_or_a_hang_costs_only_its_replicate(tmp_path, mishap, cause):
    (tmp_path / "frail.py").write_text(METHOD.format(mishap))
    entry = {"file": str(tmp_path / "frail.py"), "params": {"level": [1, 2]}, "timeout": 3}
    job = Plan(TINY | {"methods": {"frail": entry}}).fit_job("frail", "small", "0-2")
    estimates = fit_batch(job, [events_of([np.arange(size), [], []], 80.0) for size in (1, 2, 3)])
    assert [(replicate, point, cause in text) for replicate, point, text in estimates.failures] == [
        (1, 0, True),
        (1, 1, True),
    ]
    assert estimates.kernel_norms[[0, 2], :, 0, 0].tolist() == [[1, 2], [1, 2]]


def test_grid_points_that_finished_in_time_are_kept(tmp_path):
    (tmp_path / "slow.py").write_text(METHOD.format("time.sleep(600 * (level == 2))"))
    entry = {"file": str(tmp_path / "slow.py"), "params": {"level": [1, 2, 3]}, "timeout": 2}
    job = Plan(TINY | {"methods": {"slow": entry}}).fit_job("slow", "small", "0-0")
    estimates = fit_batch(job, [events_of([np.arange(2), [], []], 80.0)])
    assert [point for _, point, cause in estimates.failures if cause.startswith("TimeoutError")] == [1, 2]
    assert estimates.kernel_norms[0, 0, 0, 0] == 1
