"""Simulation of any fitted model, in the order of time.

Each row proposes offspring on each of its channels, one after another, as a Poisson process with the channel's kernel
and schedule. A proposal becomes a row if its cause is still alive, and then with the chance that the target's gate
lets it pass.

A case ends after a step by that step's chance. Until then it has a next step, so if none comes, its last one proposes
anew. A case also ends where it would have taken a step that has been removed.

The random numbers of a proposal follow from those of its ancestors alone. Two runs that differ in an edge therefore
share every cascade that does not use it, and their difference has little noise.
"""

import heapq
from typing import NamedTuple

import numpy as np

from mdlh.hawkes.jit import compiled, compiled_inside
from mdlh.model.lags.bisection import last_up_to
from mdlh.model.prediction.channels import (
    AFTER_END,
    LINKED,
    NONE,
    OWN_GROUP,
    UNTIL_ANSWERED,
    UNTIL_NEXT_ROW,
    WHILE_OPEN,
    Channels,
    Dips,
    PointTables,
)

# A row of the past that is expected to have fewer offspring is forgotten. With more, it is sure to propose one.
_FORGOTTEN, _SURE = 1e-8, 50.0
# Past this lag in ticks, a float no longer tells the place within the tick.
_LONG_LAG = 1e6
# A case gets so many new starts in all. Most steps need none, but one that no term follows would need them for ever.
_MOST_RESTARTS = 20


class Stage(NamedTuple):
    """Group g is observed from the tick ``starts[g]`` up to ``ends[g]``, and nothing is proposed before ``now``.

    The groups that it reaches are ``reached[offsets[g]:offsets[g + 1]]``, itself first. ``ranks`` order the types
    within a tick, unless that goes ``by_rows``. A new row of type j takes its size and length from one of
    ``marks[mark_offsets[j]:mark_offsets[j + 1]]``. If the groups ``are_cases``, it is the last of its case with the
    chance ``closing[j]``. In a window that is shorter than a ``long_case``, the next step may only be late.
    """

    starts: np.ndarray
    ends: np.ndarray
    now: int
    offsets: np.ndarray
    reached: np.ndarray
    ranks: np.ndarray
    by_rows: bool
    marks: np.ndarray
    mark_offsets: np.ndarray
    are_cases: bool
    closing: np.ndarray
    long_case: int


class RowArrays(NamedTuple):
    """Rows on the shared clock. ``phases`` are their places within the tick, and ``marks[row, (size, ticks open)]``."""

    ticks: np.ndarray
    phases: np.ndarray
    types: np.ndarray
    homes: np.ndarray
    marks: np.ndarray


class Immigrants(NamedTuple):
    """Proposals that no simulated row makes. Those of run r are ``offsets[r]:offsets[r + 1]``.

    Each has a random state, and the position of its term.
    """

    offsets: np.ndarray
    ticks: np.ndarray
    types: np.ndarray
    homes: np.ndarray
    states: np.ndarray
    terms: np.ndarray


class Variant(NamedTuple):
    """``weights[run, channel]``, which are at most ``bounds[channel]``; and masks of what has not been removed."""

    weights: np.ndarray
    bounds: np.ndarray
    types: np.ndarray
    channels: np.ndarray
    dips: np.ndarray


@compiled
def run_all(
    channels: Channels,
    dips: Dips,
    tables: PointTables,
    stage: Stage,
    rows: RowArrays,
    n_past: int,
    immigrants: Immigrants,
    variant: Variant,
    most_overflows: int,
    seed: int,
) -> tuple[np.ndarray, np.ndarray, int, int]:
    """The new rows' counts ``[run, type]`` and by channel, the number of ``rows`` after the last run, and the runs that
    overflowed.

    The first ``n_past`` rows are given. Each run writes its own after them, and ends early if they do not fit.
    """
    xs, ys, bounds = tables
    n_types, n_runs, capacity = len(stage.ranks), len(variant.weights), len(rows.ticks)
    # The latest row of each group and type, with that of any type last; and for each row, its type's one before it.
    past_latest, previous = np.full((len(stage.starts), n_types + 1), NONE), np.empty(capacity, np.int64)
    for row in range(n_past):
        previous[row] = past_latest[rows.homes[row], rows.types[row]]
        past_latest[rows.homes[row], rows.types[row]] = past_latest[rows.homes[row], n_types] = row
    latest = past_latest.copy()
    # A proposal: its tick, rank and phase; its type and group; its channel and parent; its integral; its random state.
    # One of no type stands at the end of a case's window, and has the number of new starts in place of a parent.
    heap = [(0, 0, 0.0, 0, 0, 0, 0, 0.0, 0) for _ in range(0)]

    def origin_of(parent: int, channel: int) -> float:
        """The tick from which the lag counts."""
        if channels.lifetimes[channel] == AFTER_END:
            return rows.ticks[parent] + rows.marks[parent, 1]
        return rows.ticks[parent] + (1.0 if channels.paces[channel] != NONE else 0.0)

    def spent_at_start(parent: int, channel: int, home: int) -> float:
        """The kernel's integral up to where the parent begins to act."""
        kind, target, pace = rows.types[parent], channels.targets[channel], channels.paces[channel]
        origin = origin_of(parent, channel)
        if pace != NONE:
            lag = _along(xs, ys, bounds, pace, max(stage.now, origin)) - _along(xs, ys, bounds, pace, origin)
        elif channels.lifetimes[channel] == AFTER_END:
            lag = max(stage.now - origin, 0.0)
        elif home == rows.homes[parent] and (stage.by_rows or kind == target):
            lag = max(stage.now - origin, rows.phases[parent])
        else:
            lag = max(stage.now - origin, 1.0 if stage.ranks[kind] >= stage.ranks[target] else 0.0)
        return _along(xs, ys, bounds, channels.kernels[channel], lag)

    def is_alive(parent: int, channel: int, home: int) -> bool:
        if channels.lifetimes[channel] == UNTIL_ANSWERED:
            answer = latest[home, channels.targets[channel]]
            return answer <= parent or rows.ticks[answer] < rows.ticks[parent] + channels.transits[channel]
        return channels.lifetimes[channel] != UNTIL_NEXT_ROW or latest[home, n_types] <= parent

    def propose(parent: int, channel: int, home: int, before: float, wait: float, state: int) -> None:
        """At the lag where the kernel's integral has grown by ``wait`` from ``before``."""
        kernel, pace, origin = channels.kernels[channel], channels.paces[channel], origin_of(parent, channel)
        spent = before + wait
        if channels.schedules[channel] != NONE and pace == NONE:
            spent = _spent_under(xs, ys, bounds, kernel, channels.schedules[channel], origin, before, wait)
        if spent < ys[bounds[kernel + 1] - 1]:
            lag = _along(ys, xs, bounds, kernel, spent)
            if pace != NONE:
                lag = max(_along(ys, xs, bounds, pace, _along(xs, ys, bounds, pace, origin) + lag) - origin, 0.0)
            is_open = channels.lifetimes[channel] != WHILE_OPEN or lag < rows.marks[parent, 1]
            if is_open and origin + lag < stage.ends[home]:
                target, phase = channels.targets[channel], lag % 1 if lag < _LONG_LAG else _uniform(state, 1)
                rank = 0 if stage.by_rows else stage.ranks[target]
                heapq.heappush(heap, (int(origin) + int(lag), rank, phase, target, home, channel, parent, spent, state))

    def reached_by(row: int, channel: int) -> tuple[int, int]:
        first, scope = stage.offsets[rows.homes[row]], channels.scopes[channel]
        if not channels.low[channel] < rows.marks[row, 0] < channels.high[channel]:
            return first, first
        return first + (scope == LINKED), first + 1 if scope == OWN_GROUP else stage.offsets[rows.homes[row] + 1]

    def thinning(channel: int, tick: int) -> float:
        """A load's kernel counts in another time than its schedule, so its proposals are thinned instead."""
        if channels.schedules[channel] == NONE or channels.paces[channel] == NONE:
            return 1.0
        at = _step(xs, bounds, channels.schedules[channel], float(tick))
        return (ys[at + 1] - ys[at]) / (xs[at + 1] - xs[at])

    def gate(target: int, home: int, tick: int) -> float:
        total = 0.0
        for dip in range(dips.offsets[target], dips.offsets[target + 1]):
            logs = dips.logs[dip]
            for place in range(stage.offsets[home], stage.offsets[home + 1]):
                row = latest[stage.reached[place], dips.sources[dip]] if variant.dips[dip] else NONE
                while row != NONE and tick - rows.ticks[row] < xs[bounds[logs + 1] - 1]:
                    if tick - rows.ticks[row] >= xs[bounds[logs]]:
                        strength = ys[_step(xs, bounds, dips.strengths[dip], float(rows.ticks[row]))]
                        total += strength * ys[_step(xs, bounds, logs, float(tick - rows.ticks[row]))]
                    row = previous[row]
        return np.exp(total)

    def add_row(row: int, tick: int, phase: float, kind: int, home: int, state: int) -> None:
        first, end = stage.mark_offsets[kind], stage.mark_offsets[kind + 1]
        rows.ticks[row], rows.phases[row], rows.types[row], rows.homes[row] = tick, phase, kind, home
        for mark in range(2):
            rows.marks[row, mark] = stage.marks[first + int(_uniform(state, 5) * (end - first)), mark]
        previous[row], latest[home, kind], latest[home, n_types] = latest[home, kind], row, row

    # What the past may still bring, laid end to end, so that a run visits only the rows that do propose something.
    pending, ends = [(0, 0, 0, 0.0) for _ in range(0)], [0.0]
    for row in range(n_past):
        for channel in range(channels.offsets[rows.types[row]], channels.offsets[rows.types[row] + 1]):
            first, end = reached_by(row, channel)
            for place in range(first, end):
                home = stage.reached[place]
                spent = spent_at_start(row, channel, home)
                left = variant.bounds[channel] * (ys[bounds[channels.kernels[channel] + 1] - 1] - spent)
                if left > _FORGOTTEN and rows.ticks[row] >= stage.starts[home] and is_alive(row, channel, home):
                    pending.append((row, channel, home, spent))
                    ends.append(ends[-1] + min(left, _SURE))
    borders = np.array(ends)

    counts, n_rows, n_overflows = np.zeros((n_runs, n_types), np.int64), n_past, 0
    is_closed, by_channel = np.zeros(len(stage.starts), np.bool_), np.zeros(len(channels.targets), np.int64)
    for run in range(n_runs):
        latest[:], n_rows = past_latest, n_past
        heap.clear()
        for home in range(len(is_closed) * stage.are_cases):
            last, state = latest[home, n_types], _mixed(_mixed(seed, run), home)
            is_closed[home] = last != NONE and _uniform(state, 6) < stage.closing[rows.types[last]]
            if stage.ends[home] - stage.starts[home] >= stage.long_case:
                heap.append((stage.ends[home], 0, 0.0, NONE, home, NONE, 0, 0.0, state))
        for k in range(immigrants.offsets[run], immigrants.offsets[run + 1]):
            kind, state = immigrants.types[k], immigrants.states[k]
            place_in_tick = (0 if stage.by_rows else stage.ranks[kind], _uniform(state, 1))
            heap.append((immigrants.ticks[k], *place_in_tick, kind, immigrants.homes[k], NONE, NONE, 0.0, state))
        heapq.heapify(heap)
        state = _mixed(seed, -1 - run)
        point = -np.log(_uniform(state, 0))
        while point < borders[-1]:
            k = np.searchsorted(borders, point, side="right") - 1
            row, channel, home, spent = pending[k]
            state = _mixed(state, k)
            propose(row, channel, home, spent, (point - borders[k]) / variant.bounds[channel], _mixed(state, -1))
            point = borders[k + 1] - np.log(_uniform(state, 0))

        while heap and n_rows + len(heap) < capacity:
            tick, _, phase, kind, home, channel, parent, spent, state = heapq.heappop(heap)
            if is_closed[home]:
                continue
            if kind == NONE:
                row, state = latest[home, n_types], _mixed(state, 7)
                if row == NONE or parent == _MOST_RESTARTS:
                    continue
                heapq.heappush(heap, (tick, 0, 0.0, NONE, home, NONE, parent + 1, 0.0, state))
            else:
                chance, is_kept = 1.0, variant.types[kind]
                if channel != NONE:
                    if not is_alive(parent, channel, home):
                        continue
                    chance = variant.weights[run, channel] / variant.bounds[channel] * thinning(channel, tick)
                    is_kept &= variant.types[rows.types[parent]] & variant.channels[channel]
                    wait = -np.log(_uniform(state, 2)) / variant.bounds[channel]
                    propose(parent, channel, home, spent, wait, _mixed(state, 3))
                if _uniform(state, 4) >= chance * gate(kind, home, tick):
                    continue
                if not is_kept:
                    is_closed[home] = stage.are_cases
                    continue
                row, n_rows = n_rows, n_rows + 1
                add_row(row, tick, phase, kind, home, state)
                counts[run, kind] += 1
                if channel != NONE:
                    by_channel[channel] += 1
                is_closed[home] = stage.are_cases and _uniform(state, 6) < stage.closing[kind]
            for channel in range(channels.offsets[rows.types[row]], channels.offsets[rows.types[row] + 1]):
                first, end = reached_by(row, channel)
                for place in range(first, end):
                    own, other = _mixed(_mixed(state, -2 - channel), place), stage.reached[place]
                    wait = -np.log(_uniform(own, 0)) / variant.bounds[channel]
                    if wait < ys[bounds[channels.kernels[channel] + 1] - 1] and rows.ticks[row] >= stage.starts[other]:
                        propose(row, channel, other, spent_at_start(row, channel, other), wait, own)
        n_overflows += len(heap) > 0
        if n_overflows > most_overflows:
            break
    return counts, by_channel, n_rows, n_overflows


@compiled_inside
def _step(xs: np.ndarray, bounds: np.ndarray, table: int, x: float) -> int:
    """The table's last point at or before x, or else its first."""
    return bounds[table] + last_up_to(xs[bounds[table] :], bounds[table + 1] - bounds[table], x)


@compiled_inside
def _along(xs: np.ndarray, ys: np.ndarray, bounds: np.ndarray, table: int, x: float) -> float:
    """Linear between the table's points, and constant outside them."""
    at = _step(xs, bounds, table, x)
    if at == bounds[table + 1] - 1 or x <= xs[at]:
        return ys[at]
    return ys[at] + (ys[at + 1] - ys[at]) * (x - xs[at]) / (xs[at + 1] - xs[at])


@compiled_inside
def _along_even(xs: np.ndarray, ys: np.ndarray, bounds: np.ndarray, table: int, x: float) -> float:
    """`_along` a table whose points lie at even steps from 0, which needs no search."""
    first, n_steps = bounds[table], bounds[table + 1] - bounds[table] - 1
    steps = min(x / xs[first + 1], n_steps)
    whole = min(int(steps), n_steps - 1)
    return ys[first + whole] + (ys[first + whole + 1] - ys[first + whole]) * (steps - whole)


@compiled_inside
def _spent_under(
    xs: np.ndarray,
    ys: np.ndarray,
    bounds: np.ndarray,
    kernel: int,
    schedule: int,
    origin: float,
    before: float,
    wait: float,
) -> float:
    """The kernel's own integral at the lag where that of kernel × schedule has grown by ``wait``, or else infinity."""
    lag = _along(ys, xs, bounds, kernel, before)
    passed = _along_even(xs, ys, bounds, schedule, origin + lag)
    for at in range(_step(ys, bounds, kernel, before), bounds[kernel + 1] - 1):
        height = (ys[at + 1] - ys[at]) / (xs[at + 1] - xs[at])
        at_end = _along_even(xs, ys, bounds, schedule, origin + xs[at + 1])
        area = height * (at_end - passed)
        if wait < area:
            reached = _along(ys, xs, bounds, schedule, passed + wait / height) - origin
            return ys[at] + height * (min(max(reached, lag), xs[at + 1]) - xs[at])
        wait, lag, passed = wait - area, xs[at + 1], at_end
    return np.inf


@compiled_inside
def _mixed(state: int, salt: int) -> int:
    """A new random state, by SplitMix64 (Steele, Lea and Flood, 2014)."""
    z = np.uint64(state) + (np.uint64(salt) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


@compiled_inside
def _uniform(state: int, salt: int) -> float:
    """Strictly between 0 and 1."""
    return ((_mixed(state, salt) >> 11) + 0.5) / 2.0**52
