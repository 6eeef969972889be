"""Timers and timetables: a type's usual rate at each moment of a period, however sharp.

Two jobs on one timer, or two flights in one timetable, then need no edge. The rate is the type's own events, folded
over the period and smoothed. While it is fitted, an event is explained only by those of other periods, so that no
event vouches for itself. That takes the place of a penalty for the rate's many steps.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, product

import numpy as np

from mdlh.inference.background.repetition import timer_period, timetable_period
from mdlh.inference.rules_of_thumb import FEWEST_TURNS
from mdlh.inference.search.equations import Candidate, EquationSearch
from mdlh.inference.search.fits import Column, gains_of
from mdlh.model.lags.bisection import joined_ranges
from mdlh.model.terms.base import Offspring
from mdlh.model.terms.responses import Kernel, Response
from mdlh.model.terms.triggers import Impulses, Trigger, from_the_clock
from mdlh.model.time.log import Log

# So many of a type's events show its period.
_MOST_EVENTS = 8000
# Each period costs every target a search, and each turn of it an impulse.
_MOST_PERIODS, _MOST_TURNS_AN_EVENT = 8, 20
# A period is cut into so many cells at first, since profiles draw what is smoother, and then ever finer by this factor.
_FEWEST_CELLS, _FINER = 96, 2.5
# So many numbers of cells are always tried, and further ones while they do better.
_ALWAYS_TRIED = 4
# Each step of the rate costs a pass over the events.
_MOST_CELLS_KEPT = 1500


@dataclass(frozen=True)
class Timer(Trigger):
    """The times ``phase`` + k · ``period`` on the user's clock, in every group."""

    period: float
    phase: float
    is_a_day: bool = False

    tag = "timer"

    def describe(self) -> str:
        return "a daily timetable" if self.is_a_day else "jobs on a timer"

    @property
    def repeats_after(self) -> float:
        return self.period

    def offspring(self, target: int, lags: np.ndarray, cumulative: np.ndarray) -> list[Offspring]:
        return []

    def impulses(self, log: Log, target: int) -> Impulses:
        timeline = log.timeline
        period, phase = self.period / timeline.tick, (self.phase - log.zero) / timeline.tick
        first, last = (
            np.ceil((at - phase) / period).astype(int) for at in (timeline.origins, timeline.origins + timeline.lengths)
        )
        homes = np.repeat(np.arange(len(first)), last - first)
        clock = np.floor(phase + joined_ranges(first, last) * period).astype(np.int64)
        return from_the_clock(log, clock, homes, log.rows.by_type[target])


@dataclass(frozen=True, eq=False)
class Timers:
    """``periods`` are in ticks. Jobs tend to share a timer, so every target tries those of all types, once."""

    periods: list[float]

    @classmethod
    def of(cls, equation: EquationSearch) -> "Timers":
        return cls(list(equation.log.shared("periods of timers", lambda: _periods(equation.log))))

    def propose(self, equation: EquationSearch) -> Iterator[Candidate]:
        timeline, n_events = equation.log.timeline, len(equation.fit.intensity)
        while self.periods:
            period = self.periods.pop(0)
            is_taken = any(column.term.repeats_after == period * timeline.tick for column in equation.fit.columns)
            if not is_taken and timeline.lengths.sum() / period < _MOST_TURNS_AN_EVENT * n_events:
                yield from _best_rate(equation, period)


def _best_rate(equation: EquationSearch, period: float) -> Iterator[Candidate]:
    """Of all numbers of cells, if it gains enough."""
    log, timeline = equation.log, equation.log.timeline
    timer = Timer(period * timeline.tick, log.zero, is_a_day=period == _day_in_ticks(log))
    impulses = timer.impulses(log, equation.target)
    ticks = log.rows.by_type[equation.target]
    # A window may begin within a period, whose events are then left to other terms.
    starts = np.append(-2 * timeline.lengths.max(), impulses.ticks)[np.searchsorted(impulses.ticks, ticks, "right")]
    is_reached = timeline.homes(starts) == timeline.homes(ticks)
    lags, turns = (ticks - starts)[is_reached], np.rint(timeline.on_the_clock(starts[is_reached]) / period)
    n_turns = len(np.unique(np.rint(timeline.on_the_clock(impulses.ticks) / period)))
    if n_turns < FEWEST_TURNS or not len(lags):
        return

    best_gain, best_candidate = equation.hyperparameters.timer_penalty, None
    for attempt in count():
        width = max(int(period / _FEWEST_CELLS / _FINER**attempt), 1)
        cells, levels, held_out = _folded(lags // width, turns.astype(np.int64), int(np.ceil(period / width)))
        gain = 0.0
        if held_out.any() and len(cells) <= _MOST_CELLS_KEPT:
            term = Response(timer, _as_kernel(cells, levels, width, period, timeline.tick))
            exposure = term.on(log, equation.target, impulses).exposure
            density = np.zeros(len(ticks))
            density[is_reached] = held_out * n_turns / (n_turns - 1) / exposure
            gain, share = gains_of(density[None].astype(np.float32), np.ones(1), equation.inverse(), len(ticks))[:, 0]
        is_better = gain > best_gain
        if is_better:
            best_gain = gain
            best_candidate = Candidate(
                [equation.gated(Column(term, density, exposure, equation.hyperparameters.timer_penalty))], share
            )
        if width == 1 or (attempt >= _ALWAYS_TRIED and not is_better):
            break
    if best_candidate:
        yield best_candidate


def _folded(cells: np.ndarray, turns: np.ndarray, n_cells: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From each event's cell of the period, and its turn.

    Returns
    -------
    cells, levels : arrays of one length
        The cells in which the smoothed count stands out, and by how much.
    held_out : array with an entry for each event
        The level of its cell, without the events of its own turn.
    """
    around = np.concatenate([cells - 1, cells, cells + 1]) % n_cells
    weights = np.repeat([0.5, 1.0, 0.5], len(cells))
    own = slice(len(cells), 2 * len(cells))
    filled, in_cell = np.unique(around, return_inverse=True)
    _, in_cell_and_turn = np.unique(np.tile(turns, 3) * len(filled) + in_cell, return_inverse=True)
    counts, of_own_turn = np.bincount(in_cell, weights), np.bincount(in_cell_and_turn, weights)
    # The constant background has the even part, and one event by itself is no pattern.
    floor = max(weights.sum() / n_cells, 1.0)
    held_out = counts[in_cell[own]] - of_own_turn[in_cell_and_turn[own]]
    return filled[counts > floor], counts[counts > floor] - floor, np.maximum(held_out - floor, 0)


def _as_kernel(cells: np.ndarray, levels: np.ndarray, width: int, period: float, tick: float) -> Kernel:
    borders = np.union1d(cells, cells + 1)
    heights = np.zeros(len(borders) - 1)
    heights[np.searchsorted(borders, cells)] = levels
    return Kernel(np.minimum(borders * width, np.ceil(period)) * tick, heights)


def _day_in_ticks(log: Log) -> float | None:
    if not log.events.day:
        return None
    day = log.events.day / log.timeline.tick
    return float(round(day)) if abs(day - round(day)) < 1e-6 * day else day


def _periods(log: Log) -> list[float]:
    """A day, and the periods that single types keep."""
    longest, day = int(log.timeline.lengths.max()), _day_in_ticks(log)
    periods = [day] if day and day >= _FEWEST_CELLS else []
    for period_of, ticks in product((timetable_period, timer_period), sorted(log.rows.by_type, key=len, reverse=True)):
        period = period_of(ticks[:_MOST_EVENTS], longest)
        # Two periods are one if they drift apart by under a hundredth of a turn over the whole log.
        if period and all(abs(longest / period - longest / other) > 1e-2 for other in periods):
            periods.append(period)
    return periods[:_MOST_PERIODS]
