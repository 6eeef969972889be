"""Every term against naive sums over all ticks of a small log with ties, groups and links."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import a_triggers_b, events_of

from mdlh.hawkes.events import Events
from mdlh.model.counting import correlograms, count_by_lag, weights_by_lag
from mdlh.model.gates import Gate, Modulation, Steps
from mdlh.model.kernels import EXPONENTIAL, PEAKED, masses_of
from mdlh.model.lags import Lags
from mdlh.model.load import Load, Pace, ScaledLoad
from mdlh.model.profile import Cells, Profile
from mdlh.model.residuals import plain_model, rescaled_gaps
from mdlh.model.terms import Response
from mdlh.model.timeline import Timeline, clock_resolution

SEEDS = st.integers(0, 10**6)
ORIGINS, HORIZONS, LINKS = np.array([0, 5, 12]), np.array([40, 30, 35]), np.array([[0, 1], [1, 2]])


def small_log(rng):
    groups = rng.integers(3, size=70)
    times = rng.integers(HORIZONS[groups] + 1)
    events = Events.from_columns(times, np.arange(70) % 2, groups, HORIZONS, range(2))
    return replace(events, origins=ORIGINS.astype(float), links=LINKS)


def assert_term_is(term, rates, events):
    """``rates`` has the term's value at every tick of each group."""
    flat, own = np.concatenate(rates), events.types == 0
    places = np.append(0, (HORIZONS + 1).cumsum())[events.realizations[own]] + events.times[own].astype(int)
    assert term.at(0) == pytest.approx(flat[places], rel=1e-5)
    assert term.exposure == pytest.approx(flat.sum(), rel=1e-5)
    timeline = Timeline.of(events)
    ticks = all_ticks(timeline)
    assert term.up_to(ticks) == pytest.approx(flat.cumsum() - flat, rel=1e-5, abs=1e-9)
    drawn = np.bincount(np.searchsorted(ticks, term.draw(50_000, np.random.default_rng(0))[0]), minlength=len(flat))
    wanted = flat * 50_000 / flat.sum()
    assert (np.abs(drawn - wanted) <= 5 * np.sqrt(wanted) + 2).all()
    gate = Gate(Lags.of(timeline), [Modulation(1, np.array([1, 3, 6]), np.array([-2.0, 0.3]))])
    gated = flat * gate.at(ticks)
    assert gate.share_of(term) == pytest.approx(gated.sum() / flat.sum(), rel=1e-5)
    assert gate.integral(term, ticks[::7]) == pytest.approx((gated.cumsum() - gated)[::7], rel=1e-5, abs=1e-9)


def all_ticks(timeline):
    return np.concatenate([start + np.arange(size) for start, size in zip(timeline.starts, HORIZONS + 1, strict=True)])


def random_profile(rng, timeline):
    cells = Cells.of(timeline)
    return Profile(cells, rng.uniform(0.1, 2, cells.size), rng.uniform(0.5, 2, 3))


@given(SEEDS, st.booleans())
def test_a_response_is_the_sum_over_its_own_and_linked_events(seed, simultaneous):
    rng = np.random.default_rng(seed)
    events = small_log(rng)
    lags = Lags.of(Timeline.of(events))
    masses, rates = rng.random((2, len(lags.widths))), [np.zeros(horizon + 1) for horizon in HORIZONS]
    for time, home in zip(events.times[events.types == 1], events.realizations[events.types == 1], strict=True):
        for group in range(max(home - 1, 0), min(home + 2, 3)):
            start = time + ORIGINS[home] - ORIGINS[group]
            for tick in range(HORIZONS[group] + 1 if 0 <= start <= HORIZONS[group] else 0):
                if lags.edges[0] <= tick - start < lags.edges[-1] and (tick == start) == simultaneous:
                    b = np.searchsorted(lags.edges, tick - start, side="right") - 1
                    rates[group][tick] += masses[int(group != home), b] / lags.widths[b]
    assert_term_is(Response(lags, 1, masses, simultaneous), rates, events)


@given(SEEDS)
def test_a_gate_is_the_product_over_its_own_and_linked_events(seed):
    events = small_log(np.random.default_rng(seed))
    timeline, factors = Timeline.of(events), [np.ones(horizon + 1) for horizon in HORIZONS]
    for time, home in zip(events.times[events.types == 1], events.realizations[events.types == 1], strict=True):
        for group in range(max(home - 1, 0), min(home + 2, 3)):
            if (start := int(time + ORIGINS[home] - ORIGINS[group])) >= 0:
                strength = 2.0 if group else 0.5
                factors[group][start + 1 : start + 3] *= 0.1**strength
                factors[group][start + 3 : start + 6] *= 0.7**strength
    strengths = Steps(timeline.starts[:2], np.array([0.5, 2.0]))
    gate = Gate(Lags.of(timeline), [Modulation(1, np.array([1, 3, 6]), np.log([0.1, 0.7]), strengths)])
    assert gate.at(all_ticks(timeline)) == pytest.approx(np.concatenate(factors))


@given(SEEDS, st.sampled_from([0.5, 4.0, 100.0]))
def test_profiles_and_loads_equal_a_loop_over_ticks(seed, scale):
    rng = np.random.default_rng(seed)
    events = small_log(rng)
    timeline = Timeline.of(events)
    shared, own = random_profile(rng, timeline), random_profile(rng, timeline)
    plain, loads, scaled = ([np.zeros(horizon + 1) for horizon in HORIZONS] for _ in range(3))
    for group, origin in enumerate(ORIGINS):
        held = 70 / shared.exposure
        store = held * shared.group_levels[group] * scale
        for tick in range(HORIZONS[group] + 1):
            level = shared.levels[origin + tick]
            plain[group][tick] = level * shared.group_levels[group]
            loads[group][tick] = store * (1 - np.exp(-level / scale))
            scaled[group][tick] = held * own.levels[origin + tick] * own.group_levels[group]
            arrivals = np.count_nonzero((events.times == tick) & (events.realizations == group))
            store += arrivals - loads[group][tick]
            held = loads[group][tick] / plain[group][tick] if arrivals else held
    load = Load(Pace(shared), scale)
    assert_term_is(shared, plain, events)
    assert_term_is(load, loads, events)
    assert_term_is(ScaledLoad(load, own), scaled, events)


@given(SEEDS, st.integers(0, 300), st.integers(1, 60))
def test_counts_and_correlograms_equal_all_pairs(seed, n_sources, n_targets):
    rng = np.random.default_rng(seed)
    sources, targets = np.sort(rng.integers(500, size=n_sources)), np.sort(rng.integers(500, size=n_targets))
    edges, types = np.array([-40, -3, 0, 1, 2, 5, 30, 200, 480]), rng.integers(3, size=n_sources).astype(np.int32)
    lags, weights = targets[:, None] - sources, rng.random(n_targets)
    inside = (edges[:-1, None, None] <= lags) & (lags < edges[1:, None, None])
    assert np.array_equal(count_by_lag(sources, targets, edges), inside.sum(axis=2))
    expected = np.einsum("bts,sk,tp->bkp", inside, np.eye(3)[types], weights[:, None] ** [1, 2])
    assert correlograms(sources, types, 3, targets, weights, edges) == pytest.approx(expected, abs=1e-7)
    assert weights_by_lag(sources, types, 3, targets, weights, edges) == pytest.approx(expected[..., 0], abs=1e-7)


@pytest.mark.parametrize(("shape", "power"), [(EXPONENTIAL, 1), (PEAKED, 20)])
def test_masses_on_a_coarse_clock_equal_floored_delays(shape, power):
    rng = np.random.default_rng(0)
    lags = Lags.of(Timeline.of(events_of([np.arange(500.0)], 500)))
    delays = rng.gamma(power, 2.5 / stats.gamma(power).median(), 400_000)
    expected = np.histogram(np.floor(rng.random(len(delays)) + delays), lags.edges)[0] / len(delays)
    masses = masses_of(lags, shape, np.array([2.5]))[0]
    assert masses == pytest.approx(expected, abs=0.003)
    assert lags.median(masses) == pytest.approx(2.5, rel=0.05)


@pytest.mark.parametrize(
    ("times", "step"),
    [
        (np.random.default_rng(0).integers(3000, size=2000) * 0.001 + 1e4, 0.001),
        (np.cumsum([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31] * 3), 31),
        (np.cumsum([24] * 20 + [23] + [48] * 5 + [25]), 24),
        (np.random.default_rng(0).random(2000), None),
    ],
)
def test_a_clocks_step_is_found_despite_months_and_summer_time(times, step):
    assert clock_resolution(events_of([times - times.min()], np.ptp(times))) == (step and pytest.approx(step))


@pytest.mark.parametrize("clock", [lambda times: times, lambda times: np.floor(times * 20) / 20])
def test_residuals_are_exponential_under_the_true_graph_only(clock):
    events = events_of([clock(times) for times in a_triggers_b(8000.0)], 8000.0)
    p_values = []
    for has_edge in (True, False):
        model = plain_model(events, np.outer([0, has_edge, 0], [1, 0, 0]) > 0, 4.0)
        gaps = rescaled_gaps(model.fitted(1), np.random.default_rng(0))
        p_values.append(stats.kstest(gaps, "expon").pvalue)
    assert p_values[0] > 0.01 > 1e-6 > p_values[1]
