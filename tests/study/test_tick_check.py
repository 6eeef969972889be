import importlib.util

import pytest
from running import TINY
from support import paper_like

from mdlh import FitError, InputError
from mdlh.io.batches import save_estimates, save_events
from mdlh.methods._tick import tick_hawkes
from mdlh.study.fitting.batch import fit_batch
from mdlh.study.fitting.tick_check import check_against_tick, require_agreement
from mdlh.study.planning.plan import Plan

PENALTIES = {"params": {"penalty": ["l1", "elasticnet"], "C": 20, "penalize_baseline": False}}
CONFIG = TINY | {"batch_size": 1, "methods": {"aic": None, "adm4": None, "ml": PENALTIES, "ls": PENALTIES}}


def checked(tmp_path, error=0):
    jobs, batch = Plan(CONFIG).tick_checks, [paper_like(3, 80.0)[1]]
    save_events(tmp_path / "events", jobs[0].events, batch)
    for job in jobs:
        estimates = fit_batch(job, batch)
        estimates.kernel_norms[0, :, 1, 0] += error
        save_estimates(tmp_path / job.method, job.key, estimates)
    return check_against_tick(jobs, [tmp_path / "events"] * 3, [tmp_path / job.method for job in jobs])


@pytest.mark.parametrize(("error", "verdict"), [(0, "agrees"), (0.01, "differs")])
def test_stored_fits_are_held_to_ticks_own(tmp_path, error, verdict):
    pytest.importorskip("tick")
    table = checked(tmp_path, error)
    assert table[["method", "fits"]].to_numpy().tolist() == [["adm4", 1], ["ml", 2], ["ls", 2]]
    assert set(table["verdict"]) == {verdict}
    if error:
        with pytest.raises(FitError, match=r"(?s)differ from tick.*adm4"):
            require_agreement(table)


def test_without_tick_the_rows_run_unchecked(tmp_path, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    table = checked(tmp_path)
    assert set(table["verdict"]) == {"not checked"}
    assert table["remark"].str.contains("tick is not installed").all()
    with pytest.raises(InputError, match="x86-64 Linux"):
        tick_hawkes.__wrapped__()
