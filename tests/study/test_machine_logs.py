"""Each scenario of a log that a machine writes has what its name says."""

import numpy as np
import pytest

from mdlh.study.samples import scenarios

N_TYPES, HORIZON = 6, 8640.0
NO_EDGES = {"edge_probability": 0, "loop_probability": 0}


def messy(*troubles, horizon=HORIZON, **params):
    return scenarios.messy(np.random.default_rng(3), N_TYPES, 1.0, horizon, troubles, 6000, **params)


def test_the_three_logs_with_ties_differ_only_in_the_order_of_rows():
    fine = messy(horizon=1e7).events
    true, shuffled, by_type = (
        messy("same_tick", *more, horizon=1e7).events for more in ([], ["shuffled_rows"], ["sorted_rows"])
    )
    tied = np.diff(true.times) == 0
    assert np.array_equal(true.times, fine.times // 20 * 20)
    assert np.array_equal(true.types, fine.types)
    assert tied.mean() > 0.1
    assert not np.array_equal(shuffled.types, true.types)
    assert (np.diff(by_type.types)[tied] >= 0).all()
    for other in (shuffled, by_type):
        assert all(map(np.array_equal, other.by_type(), true.by_type()))


def test_two_rows_in_five_come_two_to_five_times():
    assert len(messy("duplicates").events.times) / len(messy().events.times) == pytest.approx(1 + 0.4 * 2.5, abs=0.08)


def test_half_of_the_types_keep_their_minute_of_the_hour():
    phases = [np.abs(np.exp(2j * np.pi * times / 6).mean()) for times in messy("timers", **NO_EDGES).events.by_type()]
    assert sorted(np.round(phases, 1)) == [0, 0, 0, 1, 1, 1]


def test_a_timeout_is_exact_and_fires_at_most_once():
    sample = messy("timeouts", horizon=1e8, edge_probability=0.3)
    target, source = np.argwhere(sample.graph * ~np.eye(N_TYPES, dtype=bool))[0]
    effects, causes = (sample.events.by_type()[kind] for kind in (target, source))
    lags = (effects - causes[:, None]).ravel()
    values, counts = np.unique(np.round(np.log(lags[(lags > 0) & (lags < 5)]), 1), return_counts=True)
    near = np.abs(lags / np.median(lags[np.abs(lags / np.exp(values[counts.argmax()]) - 1) < 0.06]) - 1) < 0.004
    assert near.sum() / len(causes) == pytest.approx(sample.graph[target, source], abs=0.05)
    assert near.reshape(len(causes), -1).sum(axis=1).max() == 1


def test_times_are_a_little_off():
    true, off = (messy(*troubles, horizon=1e8, **NO_EDGES).events for troubles in ([], ["jitter"]))
    assert (off.times - true.times).std() == pytest.approx(0.15, rel=0.05)


def test_a_collector_stamps_events_in_bunches():
    gaps = messy("polling").events.gaps
    assert (gaps < 0.005).mean() > 0.1
    assert ((gaps < 0.005) | (gaps > 0.44)).all()


@pytest.mark.parametrize(("trouble", "fewest", "most"), [("incidents", 15, 15), ("hidden_types", 3, 6)])
def test_common_causes_tie_types_together_without_an_edge(trouble, fewest, most):
    sample = messy(trouble, **NO_EDGES)
    counts = [np.histogram(times, 2000, (0, HORIZON))[0] for times in sample.events.by_type()]
    assert not sample.graph.any()
    assert fewest <= np.count_nonzero(np.triu(np.corrcoef(counts), 1) > 3 / 2000**0.5) <= most


def test_a_case_walks_once_along_the_true_edges():
    sample = scenarios.procedure(np.random.default_rng(0), 8, 1.0, HORIZON, 500)
    walks = [sample.events.sequence(case)[1] for case in range(len(sample.events.horizons))]
    assert len({walk[0] for walk in walks}) == 1
    assert all(len(set(walk)) == len(walk) for walk in walks)
    steps = {step for walk in walks for step in zip(walk[1:], walk[:-1], strict=True)}
    assert steps == set(map(tuple, np.argwhere(sample.graph)))
