"""Simple logs of a month, on which a default fit could be sure of a wrong answer."""

import numpy as np
import pandas as pd
import pytest
import scipy

from mdlh import HawkesProcess, MixtureMDL, simulate
from mdlh.study.samples.synthetic.draft import Size
from mdlh.study.samples.synthetic.named import messy_log

DAY = 86400.0
MONTH = 30 * DAY

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def fit(**trains):
    rows = [(round(time), name) for name, times in trains.items() for time in times]
    return MixtureMDL(n_rounds=40).fit(pd.DataFrame(rows, columns=["time", "type"]).sort_values("time", kind="stable"))


def cross_edges(model):
    return {(edge.source, edge.target): edge.grade for edge in model.edges_.itertuples() if edge.source != edge.target}


def answers(rng, causes, mean_delay=60):
    return rng.choice(causes, len(causes) // 2, replace=False) + rng.exponential(mean_delay, len(causes) // 2)


def test_alarms_that_are_logged_again_until_they_clear_keep_their_edge(rng):
    def logged(starts):
        return np.concatenate([start + 30 * np.arange(rng.geometric(0.25)) for start in starts])

    faults = rng.uniform(0, MONTH, 400)
    model = fit(a=logged(faults), b=logged(answers(rng, faults)), c=logged(rng.uniform(0, MONTH, 300)))
    assert set(cross_edges(model)) == {("a", "b")}


def test_independent_types_on_timetables_get_no_strong_edge(rng):
    def on_a_timetable():
        times = (DAY * np.arange(30)[:, None] + rng.uniform(0, DAY, 20)).ravel()
        return times + rng.normal(0, 45, len(times))

    assert "strong" not in cross_edges(fit(**{name: on_a_timetable() for name in "abcde"})).values()


def test_independent_types_at_even_intervals_get_no_edge(rng):
    trains = {name: rng.gamma(8, MONTH / 8000, 1200).cumsum() for name in "abcd"}
    assert not cross_edges(fit(**{name: times[times < MONTH] for name, times in trains.items()}))


def test_independent_types_at_even_intervals_within_their_own_hours_get_no_edge(rng):
    def at_its_pace():
        clock, opens = np.arange(0, MONTH, 60.0), rng.uniform(8, 10) * 3600
        passed = np.where((clock - opens) % DAY < 3 * 3600, 1.0, 0.02).cumsum()
        marks = rng.gamma(16, passed[-1] / 16_000, 1200).cumsum()
        return np.interp(marks[marks < passed[-1]], passed, clock)

    assert not fit(**{name: at_its_pace() for name in "abcdef"}).graph_.any()


def test_independent_types_under_a_slow_load_are_no_dense_graph(rng):
    minutes, memory = np.arange(0, MONTH, 60.0), np.exp(-1 / 300)
    load = np.exp(scipy.signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.standard_normal(len(minutes))))
    trains = {name: rng.choice(minutes, 2500, p=load / load.sum()) + rng.uniform(0, 60, 2500) for name in "abcdef"}
    model = fit(**trains)
    assert not cross_edges(model) and "a shared load" in model.parts_


@pytest.mark.parametrize("seed", range(100, 104))
def test_a_sparse_graph_under_a_load_is_not_taken_for_a_dense_one(seed):
    size = Size(n_types=10, delay=1.0, day=144.0, horizon=8640)
    events, norms = messy_log(np.random.default_rng(seed), ["load"], size)
    model = MixtureMDL(n_rounds=40).fit(events)
    assert "a shared load" in model.parts_
    assert np.count_nonzero(model.graph_ & (norms == 0) & ~np.eye(10, dtype=bool)) <= 1


def test_a_dense_graph_whose_rows_come_twice_is_no_load(rng):
    trains = simulate(HawkesProcess(np.full(3, 3e-4), np.full((3, 3), 0.25), 1 / 300), MONTH, random_state=rng)
    model = fit(**{name: np.r_[times, times[::5]] for name, times in zip("abc", trains, strict=True)})
    assert len(cross_edges(model)) == 6


def test_edges_that_took_the_place_of_a_load_are_given_with_both_stories(rng):
    norms = 0.14 * (1 - np.eye(6))
    model = MixtureMDL(n_rounds=40).fit(simulate(HawkesProcess(np.full(6, 0.05), norms, 1.0), 10_000, rng))
    assert "dense" in model.mechanisms_ and len(cross_edges(model)) == 30
    assert model.verdict_ != "good" and "a shared load, or edges" in " ".join(model.summary().split())


def test_times_that_are_a_little_off_give_no_edge_back(rng):
    causes = rng.uniform(0, MONTH, 2000)
    effects = answers(rng, causes)
    model = fit(
        a=causes + rng.normal(0, 9, 2000), b=np.r_[effects + rng.normal(0, 9, 1000), rng.uniform(0, MONTH, 1000)]
    )
    assert cross_edges(model) == {("a", "b"): "strong"}


def test_independent_types_that_grow_from_zero_get_no_edge(rng):
    model = fit(**{name: MONTH * rng.power(3, 800) for name in "abcd"})
    assert not cross_edges(model) and "a trend" in model.parts_


def test_an_effect_that_is_stamped_in_minutes_does_not_come_before_its_cause(rng):
    causes = rng.uniform(0, MONTH, 1000)
    assert set(cross_edges(fit(a=causes, b=answers(rng, causes, 10) // 60 * 60))) == {("a", "b")}


def test_a_busy_effect_that_is_stamped_in_minutes_does_not_come_before_its_cause(rng):
    causes = rng.uniform(0, DAY, 600)
    effects = np.r_[rng.choice(causes, 300, replace=False) + rng.gamma(10, 2, 300), rng.uniform(0, DAY, 500)]
    model = fit(a=causes, b=effects // 60 * 60)
    assert "types with a coarser clock than others" in model.parts_ and ("b", "a") not in cross_edges(model)


def test_an_edge_within_a_time_step_of_unknown_order_is_not_strong(rng):
    causes = rng.uniform(0, MONTH, 2000)
    assert cross_edges(fit(a=causes, b=answers(rng, causes, 0.4))) == {("a", "b"): "fair"}


def test_a_hidden_cause_of_two_types_with_events_of_their_own_gives_no_strong_edge(rng):
    """It leaves too few echoes to tell it from edges both ways."""
    hidden = rng.uniform(0, MONTH, 600)
    model = fit(**{name: np.r_[rng.uniform(0, MONTH, 400), answers(rng, hidden)] for name in "ab"})
    assert model.verdict_ != "good" and "strong" not in cross_edges(model).values()


def test_a_bulk_import_hides_no_edge(rng):
    causes, imported = rng.uniform(0, MONTH, 1000), np.full(5000, 10 * DAY)
    assert set(cross_edges(fit(a=np.r_[causes, imported], b=np.r_[answers(rng, causes), imported]))) == {("a", "b")}


def test_an_empty_graph_is_not_good_where_one_type_silences_another(rng):
    a, b = np.sort(rng.uniform(0, MONTH, 1500)), rng.uniform(0, MONTH, 4000)
    model = fit(a=a, b=b[np.searchsorted(a, b) == np.searchsorted(a, b - 600)])
    assert (cross_edges(model), model.verdict_) == ({}, "mixed")


@pytest.mark.parametrize("n_spontaneous", [0, 1000])
def test_an_edge_that_died_in_the_last_tenth_is_not_found_throughout(rng, n_spontaneous):
    causes = rng.uniform(0, MONTH, 3000)
    model = fit(a=causes, b=np.r_[answers(rng, causes[causes < 0.9 * MONTH]), rng.uniform(0, MONTH, n_spontaneous)])
    assert cross_edges(model) == {("a", "b"): "fair"}
    assert "held only from" in model.summary()


@pytest.mark.parametrize("seed", range(4))
def test_a_schedule_that_falls_to_nothing_does_not_excuse_an_edge_that_died(seed):
    rng = np.random.default_rng(seed)
    causes = rng.uniform(0, MONTH, 3000)
    model = fit(a=causes, b=answers(rng, causes[causes < 0.9 * MONTH]))
    assert cross_edges(model) == {("a", "b"): "fair"}
    assert "held only from" in model.summary()
