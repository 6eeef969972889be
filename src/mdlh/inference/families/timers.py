"""Jobs on a timer: events at one moment of a period, however short. Two jobs on one timer then need no edge."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mdlh.inference.search.equations import Offer, RowSearch
from mdlh.inference.search.windows import best_window
from mdlh.model.terms.base import Offspring
from mdlh.model.terms.responses import Response
from mdlh.model.terms.triggers import Impulses, Trigger, from_the_clock
from mdlh.model.time.log import Log

# The period is looked for among the lags to so many next events, since others may fall between two runs of a job.
_NEIGHBOURS = 6
# Lags within this share of each other count as equal, and one lag must be this many times as common as those nearby.
_TOLERANCE, _STANDS_OUT = 0.01, 4.0
_FEWEST_RUNS, _FEWEST_TICKS, _MOST_EVENTS = 10, 4, 20_000
# Each period costs every row a search, and each turn of it an impulse.
_MOST_PERIODS, _MOST_TURNS_AN_EVENT = 8, 20


@dataclass(frozen=True)
class Timer(Trigger):
    """The times ``phase`` + k · ``period`` on the user's clock, in every group."""

    period: float
    phase: float

    tag = "timer"

    def describe(self) -> str:
        return "jobs on a timer"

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
        turns = np.arange(len(homes)) - np.repeat((last - first).cumsum() - last, last - first)
        return from_the_clock(log, np.floor(phase + turns * period).astype(np.int64), homes, target)


@dataclass(frozen=True)
class Timers:
    """``periods`` are in ticks. Jobs tend to share a timer, so every row tries those of all types."""

    periods: list[float]

    @classmethod
    def of(cls, row: RowSearch) -> "Timers":
        return row.log.shared("timers", lambda: cls(_periods(row.log)))

    def propose(self, row: RowSearch) -> Iterator[Offer]:
        for period in self.periods:
            before = None
            while row.fit is not before and (offer := _best_window(row, period)):
                before = row.fit
                yield offer


def _best_window(row: RowSearch, period: float) -> Offer | None:
    log, timeline, tick = row.log, row.log.timeline, row.log.timeline.tick
    n_turns = timeline.lengths.sum() / period
    if n_turns > _MOST_TURNS_AN_EVENT * len(row.fit.intensity):
        return None
    phases = (timeline.clock[log.rows.members[row.target]] % period).astype(np.int64)
    lags, weights = np.append(phases, phases + round(period)), np.tile(row.inverse(), 2)
    window = best_window(lags, weights, lambda _: np.array(n_turns * tick), period)
    # The period must be named to within a window over the whole log.
    if window is None or window.gain < (price := window.price + np.log(timeline.lengths.max() / window.width)):
        return None
    timer = Timer(period * tick, log.zero + (window.start + 0.5) % period * tick)
    return Offer([row.column(Response(timer, replace(window, start=0).kernel(tick)), price)])


def _periods(log: Log) -> list[float]:
    longest, periods = int(log.timeline.lengths.max()), list[float]()
    for ticks in sorted(log.rows.by_type, key=len, reverse=True):
        period = _period(ticks[:_MOST_EVENTS], longest)
        # Two periods are one if they drift apart by under a thousandth of a turn over the whole log.
        if period and all(abs(longest / period - longest / other) > 1e-3 for other in periods):
            periods.append(period)
    return periods[:_MOST_PERIODS]


def _period(ticks: np.ndarray, longest: int) -> float | None:
    """In ticks: the lag between a type's events that stands out most, sharpened on ever longer multiples of it."""
    ticks = ticks[np.diff(ticks, prepend=-1) > 0]
    lags = np.concatenate([ticks[k:] - ticks[:-k] for k in range(1, _NEIGHBOURS + 1)])
    lags = np.sort(lags[(lags >= _FEWEST_TICKS) & (lags < longest / _FEWEST_RUNS)])
    if len(lags) < _FEWEST_RUNS:
        return None

    def within(share: float) -> np.ndarray:
        reach = np.maximum(share * lags, share / _TOLERANCE)
        return np.searchsorted(lags, lags + reach, side="right") - np.searchsorted(lags, lags - reach)

    close = within(_TOLERANCE)
    excess = close - _STANDS_OUT * (within(10 * _TOLERANCE) - close + 1) / 9
    if excess.max() < _FEWEST_RUNS:
        return None
    # Multiples of the period stand out too.
    period = float(lags[np.argmax(excess > 0.6 * excess.max())])
    reach, turns = max(2 * _TOLERANCE * period, 1), 1
    while turns * period < longest / 2:
        nearest = ticks[np.minimum(np.searchsorted(ticks, ticks + int(turns * period - reach)), len(ticks) - 1)] - ticks
        nearest = nearest[np.abs(nearest - turns * period) <= reach]
        if len(nearest) < _FEWEST_RUNS:
            break
        period, turns = float(np.mean(np.quantile(nearest, [0.4, 0.5, 0.6]))) / turns, turns * 3
    return period
