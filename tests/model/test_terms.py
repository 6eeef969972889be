"""Every term against naive sums over all ticks of a small log with ties, groups and links."""

from dataclasses import replace
from typing import get_args

import numpy as np
import pytest
from hypothesis import given, strategies as st

from mdlh.hawkes.drivers import Drivers
from mdlh.hawkes.events import Events
from mdlh.inference.families.timers import Timer
from mdlh.model.drawing import Draws
from mdlh.model.terms.base import Lifetime
from mdlh.model.terms.drives import Drive, Excess, Switch
from mdlh.model.terms.gates import Gate, Modulation, Strength
from mdlh.model.terms.load import Load
from mdlh.model.terms.pauses import PacedPause
from mdlh.model.terms.profile import Factor, Profile
from mdlh.model.terms.responses import Kernel, Response
from mdlh.model.terms.scheduled_loads import ScheduledLoad
from mdlh.model.terms.schedules import ScheduledResponse
from mdlh.model.terms.triggers import Ends, Rows
from mdlh.model.time.log import Log
from mdlh.model.time.order import TieOrder

SEEDS = st.integers(0, 10**6)
ORIGINS, HORIZONS, LINKS = np.array([0, 5, 12]), np.array([40, 30, 35]), np.array([[0, 1], [1, 2]])
EDGES = np.array([0.0, 1, 2, 5, 13])


def small_log(rng, by_rows=False):
    groups = rng.integers(3, size=70)
    times = rng.integers(HORIZONS[groups] + 1)
    marks = {"sizes": rng.random(70), "durations": np.where(rng.random(70) < 0.1, np.inf, rng.integers(9, size=70))}
    events = Events.from_columns(times, np.arange(70) % 3, groups, HORIZONS, range(3), rng.permutation(70), **marks)
    rows = np.sort(rng.choice(60, 12, replace=False)) - 8.0
    events = replace(events, drivers=Drivers(("x",), rows, rng.normal(size=(12, 1)), np.array([0, 12])))
    return Log.of(replace(events, origins=ORIGINS.astype(float), links=LINKS), TieOrder(by_rows, rng.permutation(3)))


def zeros():
    return [np.zeros(horizon + 1) for horizon in HORIZONS]


def all_ticks(log):
    return np.concatenate(
        [start + np.arange(size) for start, size in zip(log.timeline.starts, HORIZONS + 1, strict=True)]
    )


def rows_of(log):
    events = log.events
    return list(
        zip(events.realizations.tolist(), events.times.astype(int).tolist(), events.types.tolist(), strict=True)
    )


def assert_term_is(term, log, by_tick, at_events=None):
    """``by_tick`` has the term's integral over every tick of each group, for the target 0."""
    rate, flat, ticks = term.on(log, 0), np.concatenate(by_tick), all_ticks(log)
    if at_events is None:
        at_events = [by_tick[group][time] for group, time, kind in rows_of(log) if kind == 0]
    assert rate.at_events() == pytest.approx(at_events, rel=1e-5)
    assert rate.exposure == pytest.approx(flat.sum(), rel=1e-5)
    assert rate.up_to(ticks) == pytest.approx(flat.cumsum() - flat, rel=1e-5, abs=1e-9)
    drawn = np.bincount(
        np.searchsorted(ticks, rate.draw(50_000, Draws(np.random.default_rng(0)))[0]), minlength=len(flat)
    )
    wanted = flat * 50_000 / flat.sum()
    assert (np.abs(drawn - wanted) <= 5 * np.sqrt(wanted) + 2).all()
    gate = Gate(log, [Modulation(1, Kernel(np.array([1, 3, 6]), np.array([-2.0, 0.3])))])
    gated = flat * gate.at(ticks)
    assert gate.share_of(rate) == pytest.approx(gated.sum() / flat.sum(), rel=1e-5)
    assert gate.integral(rate, ticks[::7]) == pytest.approx((gated.cumsum() - gated)[::7], rel=1e-5, abs=1e-9)


def height(heights, lag):
    return heights[np.searchsorted(EDGES, lag, side="right") - 1] if 0 <= lag < EDGES[-1] else 0.0


def moment_of(log, place):
    """A row's time with its place in the tick, as docs/mixture.md defines it for the target 0."""
    rows, ranks = rows_of(log), log.order.ranks
    group, time, kind = rows[place]
    if not log.order.by_rows and kind != 0:
        return time + (ranks[kind] > ranks[0])
    peers = [k for k, row in enumerate(rows) if row[:2] == (group, time) and (log.order.by_rows or row[2] == 0)]
    return time + (peers.index(place) + 1) / (len(peers) + 1)


@given(
    SEEDS,
    st.booleans(),
    st.sampled_from([0, 1]),
    st.sampled_from(get_args(Lifetime)),
    st.sampled_from([None, (0.3, 0.9)]),
    st.sampled_from([0, 2, 5]),
    st.booleans(),
)
def test_a_response_is_the_sum_over_the_earlier_rows_still_alive(
    seed, by_rows, source, lifetime, sizes, transit, is_scheduled
):
    rng = np.random.default_rng(seed)
    log, peak = small_log(rng, by_rows), rng.uniform(-1, 4)
    heights = np.sort(rng.uniform(0.1, 1, 4))[np.argsort(np.argsort(-np.abs(np.arange(4) - peak)))]
    transit *= lifetime == "until answered"
    heights *= EDGES[:-1] >= transit
    rows, by_tick, at_rows = rows_of(log), zeros(), np.zeros((70, 70))
    for place, (group, time, _) in ((k, row) for k, row in enumerate(rows) if row[2] == source):
        if sizes and not sizes[0] < log.events.sizes[place] < sizes[1]:
            continue
        begin, end = moment_of(log, place), HORIZONS[group] + 1
        if lifetime == "while open":
            end = time + max(log.events.durations[place], 1)
        for later in (k for k in range(place + 1, 70) if rows[k][0] == group and rows[k][1] < end):
            at_rows[later, place] = height(heights, rows[later][1] - time)
            is_answer = rows[later][2] == 0 and rows[later][1] >= time + transit
            if lifetime == "until the next row" or (lifetime == "until answered" and is_answer):
                end = moment_of(log, later)
                break
        for tick in range(time, HORIZONS[group] + 1):
            by_tick[group][tick] += height(heights, tick - time) * max(min(end, tick + 1) - max(begin, tick), 0)
    term, from_rows = (
        Response(Rows(source, lifetime, sizes=sizes, transit=transit), Kernel(EDGES, heights)),
        at_rows[log.events.types == 0],
    )
    if is_scheduled:
        cycle = rng.uniform(0.1, 3, 7)
        scheduled = ScheduledResponse(term.trigger, term.kernel, Profile((Factor("cycle", cycle),)))
        levels = [cycle[(origin + np.arange(size + 1)) % 7] for origin, size in zip(ORIGINS, HORIZONS, strict=True)]
        at_events = from_rows * np.array([[levels[group][time]] for group, time, kind in rows if kind == 0])
        assert_term_is(scheduled, log, list(map(np.multiply, by_tick, levels)), at_events.sum(axis=1))
        rate = scheduled.on(log, 0)
        assert rate.from_rows(rate.likeliest_parents()) == pytest.approx(at_events.max(axis=1))
    assert_term_is(term, log, by_tick, from_rows.sum(axis=1))
    rate, guesses = term.on(log, 0), rng.integers(70, size=len(from_rows))
    assert rate.from_rows(rate.likeliest_parents()) == pytest.approx(from_rows.max(axis=1))
    assert rate.from_rows(guesses) == pytest.approx(from_rows[np.arange(len(guesses)), guesses])
    earlier = log.rows.ticks < log.rows.by_type[0][:, None]
    if lifetime in ("lasting", "while open"):
        assert rate.at(log.rows.by_type[0]) == pytest.approx((from_rows * earlier).sum(axis=1))


@given(SEEDS, st.booleans())
def test_a_paced_pause_counts_the_time_that_its_profile_lets_pass(seed, by_rows):
    rng = np.random.default_rng(seed)
    log, heights, cycle = small_log(rng, by_rows), np.sort(rng.uniform(0.1, 1, 4)), rng.integers(1, 3, 7) / 2
    rows, by_tick, at_events = rows_of(log), zeros(), []
    own = [place for place, row in enumerate(rows) if row[2] == 0]
    for group, origin in enumerate(ORIGINS):
        levels = cycle[(origin + np.arange(HORIZONS[group] + 1)) % 7]
        places = [place for place in own if rows[place][0] == group]
        moments = [*(moment_of(log, place) for place in places), len(levels)]
        at_events += [0.0] * bool(places)
        for k, place in enumerate(places):
            time = rows[place][1]
            for tick in range(time, len(levels)):
                # The kernel steps only at whole and half ticks, so each half of a tick has one height.
                for half in (0, 0.5):
                    length = max(min(moments[k + 1], tick + half + 0.5) - max(moments[k], tick + half), 0)
                    lag = levels[time:tick].sum() + half * levels[tick]
                    by_tick[group][tick] += levels[tick] * height(heights, lag) * length
            for later in places[k + 1 : k + 2]:
                at_events.append(levels[rows[later][1]] * height(heights, levels[time : rows[later][1]].sum()))
    assert_term_is(PacedPause(Kernel(EDGES, heights), Profile((Factor("cycle", cycle),))), log, by_tick, at_events)


@given(SEEDS)
def test_what_follows_an_end_counts_from_the_end(seed):
    rng = np.random.default_rng(seed)
    log, heights, by_tick = small_log(rng), rng.uniform(0.1, 1, 4), zeros()
    for (group, time, kind), length in zip(rows_of(log), log.events.durations, strict=True):
        for tick in range(HORIZONS[group] + 1):
            by_tick[group][tick] += (kind == 1) * height(heights, tick - time - max(length, 1))
    assert_term_is(Response(Ends(1), Kernel(EDGES, heights)), log, by_tick)


@given(SEEDS, st.sampled_from([1, -1]))
def test_a_driver_acts_by_its_earlier_level_and_by_its_switches(seed, sign):
    log, levels, switches = small_log(np.random.default_rng(seed)), zeros(), zeros()
    times, values = log.events.drivers.times, log.events.drivers.values[:, 0]
    threshold = np.median(values)
    for group, origin in enumerate(ORIGINS):
        for tick in range(HORIZONS[group] + 1):
            for delay, share in ((0, 0.25), (7, 0.75)):
                value = values[max(np.searchsorted(times, origin + tick - delay, "right") - 1, 0)]
                levels[group][tick] += share * max(sign * (value - threshold), 0)
            switched = times[1:][(sign * np.diff(values) > 0) & (times[1:] >= origin)]
            switches[group][tick] = ((origin + tick - switched >= 0) & (origin + tick - switched < 5)).sum()
    assert_term_is(Drive(Excess("x", threshold, sign), np.array([0.0, 7]), np.array([0.25, 0.75])), log, levels)
    assert_term_is(Response(Switch("x", sign), Kernel(np.array([0, 5]), np.ones(1))), log, switches)


def neighbours_ticks(log, source):
    """The group and tick of each of the source's events, in its own group and the linked ones."""
    for home, time, _ in (row for row in rows_of(log) if row[2] == source):
        for group in range(max(home - 1, 0), min(home + 2, 3)):
            if 0 <= (start := time + ORIGINS[home] - ORIGINS[group]) <= HORIZONS[group]:
                yield group != home, group, start


@given(SEEDS)
def test_a_response_across_links_follows_the_order_of_the_types(seed):
    rng = np.random.default_rng(seed)
    log, heights, by_tick = small_log(rng), rng.uniform(0.1, 1, 4), zeros()
    is_later = log.order.ranks[1] > log.order.ranks[0]
    for is_linked, group, start in neighbours_ticks(log, 1):
        for tick in range(start + is_later, HORIZONS[group] + 1):
            by_tick[group][tick] += is_linked * height(heights, tick - start)
    assert_term_is(Response(Rows(1, scope="linked groups"), Kernel(EDGES, heights)), log, by_tick)


@given(SEEDS, st.integers(4, 9), st.integers(0, 3))
def test_a_timer_fires_on_the_clock_that_all_groups_share(seed, period, phase):
    by_tick = [
        3.0 * ((origin + np.arange(horizon + 1)) % period == phase)
        for origin, horizon in zip(ORIGINS, HORIZONS, strict=True)
    ]
    term = Response(Timer(period, phase), Kernel(np.array([0, 1]), np.array([3.0])))
    assert_term_is(term, small_log(np.random.default_rng(seed)), by_tick)


@given(SEEDS)
def test_a_gate_is_the_product_over_its_own_and_linked_events(seed):
    log, factors = small_log(np.random.default_rng(seed)), [1 + each for each in zeros()]
    for _, group, start in neighbours_ticks(log, 1):
        factors[group][start + 1 : start + 3] *= 0.1**2
        factors[group][start + 3 : start + 6] *= 0.7**2
    gate = Gate(log, [Modulation(1, Kernel(np.array([1, 3, 6]), np.log([0.1, 0.7])), Strength(scale=2.0))])
    assert gate.at(all_ticks(log)) == pytest.approx(np.concatenate(factors))


@given(SEEDS, st.sampled_from([0.5, 4.0, 100.0]))
def test_profiles_and_loads_equal_a_loop_over_ticks(seed, scale):
    rng = np.random.default_rng(seed)
    log, cycle, by_group = small_log(rng), rng.uniform(0.1, 2, 7), rng.uniform(0.5, 2, 3)
    profile = Profile((Factor("cycle", cycle), Factor("groups", by_group, groups=(0, 1, 2)))).with_mean_of_one(log)
    paces = [cycle[(origin + np.arange(horizon + 1)) % 7] for origin, horizon in zip(ORIGINS, HORIZONS, strict=True)]
    weights = np.repeat(by_group, HORIZONS + 1)
    paces = [pace / np.average(np.concatenate(paces), weights=weights) for pace in paces]
    loads, rows = zeros(), rows_of(log)
    for group, pace in enumerate(paces):
        store = 70 / weights.sum() * by_group[group] * scale
        for tick, level in enumerate(pace):
            loads[group][tick] = store * (1 - np.exp(-level / scale))
            store += sum(row[:2] == (group, tick) for row in rows) - loads[group][tick]
    assert_term_is(profile, log, [pace * level / weights.mean() for pace, level in zip(paces, by_group, strict=True)])
    assert_term_is(load := Load.of(log, profile, scale), log, loads)
    own = np.repeat(rng.uniform(0.2, 2, 3), [1, 3, 1])
    scheduled = ScheduledLoad(profile, scale, load.rate, Profile((Factor("cycle", own),)))
    levels = [own[(origin + np.arange(horizon + 1)) % 5] for origin, horizon in zip(ORIGINS, HORIZONS, strict=True)]
    assert_term_is(scheduled, log, list(map(np.multiply, loads, levels)))


def test_past_the_log_a_trend_adds_at_most_its_second_halfs_growth_again():
    trend = Factor("trend", np.exp(np.arange(100) / 100))
    later = trend.at(np.array([99, 100, 150, 10**6]))
    assert later[1] / later[0] == pytest.approx(np.exp(0.01), rel=1e-3) and later[1] < later[2] < later[3]
    assert later[3] / later[0] == pytest.approx(np.exp(0.49))


def test_past_the_log_the_last_level_is_half_way_to_the_mean_when_it_is_twice_as_old():
    changes = Factor("changes", np.repeat([0.5, 3.0], [80, 20]))
    assert changes.at(np.array([-5, 99, 119, 10**9])) == pytest.approx([0.5, 3, 2, 1])
