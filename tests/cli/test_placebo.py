from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st
from support import a_triggers_b, discover, write_log

from mdlh.hawkes.events import Events
from mdlh.inference.checks.placebo import run_placebo, shifted

DAY = 86400.0


def grouped(rng, horizons):
    homes = rng.integers(len(horizons), size=300)
    events = Events.from_columns(rng.uniform(0, horizons[homes]), rng.integers(4, size=300), homes, horizons, "abcd")
    return replace(events, day=DAY, origins=np.zeros(len(horizons)))


@given(st.integers(0, 10**6))
def test_shifts_keep_each_events_group_and_phase_and_leave_short_groups_out(seed):
    events = replace(
        grouped(np.random.default_rng(seed), np.array([5.5, 2, 4]) * DAY), links=np.array([[0, 1], [0, 2]])
    )
    moved = shifted(events, np.arange(4), DAY, 4)
    assert (moved.horizons.tolist(), moved.links.tolist()) == ([5 * DAY, 4 * DAY], [[0, 1]])
    for new, old in enumerate((0, 2)):
        for kind, (after, before) in enumerate(zip(moved.by_type(new), events.by_type(old), strict=True)):
            back = np.sort((after - kind * DAY) % moved.horizons[new])
            assert back == pytest.approx(before[before < moved.horizons[new]])


@pytest.mark.parametrize(
    ("days", "periods", "step", "n_pairs"),
    [(70, [DAY, 7 * DAY], 7, 12), (21, [7 * DAY], 7, 10), (18, [7 * DAY], 7, 0), (10, [], 1, 12), (60, [], 7, 12)],
)
def test_steps_are_whole_cycles_and_only_pairs_that_moved_apart_count(days, periods, step, n_pairs):
    events = grouped(np.random.default_rng(0), np.array([days * DAY]))
    placebo = run_placebo(events, periods, 60.0, lambda moved: np.ones((4, 4)), np.random.default_rng(0))
    assert (placebo.step, placebo.n_pairs, len(placebo.edges)) == (step * DAY, n_pairs, n_pairs)


@pytest.mark.parametrize(("delay", "n_edges"), [(np.nan, 0), (14 * DAY + 60, 0), (10 * DAY, 12)])
def test_an_edge_whose_delay_is_a_shift_was_only_found_again(delay, n_edges):
    events = grouped(rng := np.random.default_rng(0), np.array([70 * DAY]))
    assert len(run_placebo(events, [7 * DAY], 60.0, lambda moved: np.full((4, 4), delay), rng).edges) == n_edges


def test_a_true_edge_does_not_survive_even_if_it_is_required(tmp_path):
    write_log(tmp_path / "log.csv", a_triggers_b(), ["A", "B", "C"])
    summary = discover(tmp_path / "log.csv", tmp_path / "out", "--placebo", "--require", "A", "B")
    assert (len(summary["edges"]), summary["placebo"]["n_pairs"], summary["placebo"]["edges"]) == (1, 6, [])
    assert "0 of 6 pairs got one" in (tmp_path / "out/report.html").read_text()


def test_a_log_that_is_too_short_is_said_to_be(tmp_path, capsys):
    write_log(tmp_path / "log.csv", a_triggers_b(30.0), ["A", "B", "C"])
    discover(tmp_path / "log.csv", tmp_path / "out", "--placebo", "--decay", "1", "--require", "A", "B")
    assert "The log is too short for a placebo." in capsys.readouterr().out


def test_groups_of_one_instant_are_too_short():
    events = Events.from_columns(np.zeros(4), np.arange(4) % 2, np.arange(4), np.zeros(4), "ab")
    assert not run_placebo(events, [], 0.0, fit=None, rng=None).n_pairs
