"""A rate that depends on the time since the target's own last event: on the clock, or at the pace of a profile.

A neuron rests for the same milliseconds however busy it is. Buses come at even intervals that are longer at night.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdlh.model.drawing import Draws
from mdlh.model.terms.base import Offspring, Term
from mdlh.model.terms.profile import Levels, Profile
from mdlh.model.terms.responses import Kernel
from mdlh.model.terms.schedules import levels_over_time
from mdlh.model.terms.triggers import Impulses, Trigger, row_impulses
from mdlh.model.time.log import Log


@dataclass(frozen=True)
class LastOwnRow(Trigger):
    """The target's latest event, from which it recovers."""

    tag = "last own event"

    def describe(self) -> str:
        return "pauses after a type's events"

    @property
    def follows_own_past(self) -> bool:
        return True

    def offspring(self, target: int, lags: np.ndarray, cumulative: np.ndarray) -> list[Offspring]:
        return [Offspring([target], lags, cumulative, "until answered")]

    def impulses(self, log: Log, target: int) -> Impulses:
        return row_impulses(log, log.rows.members[target], target, "until answered")


@dataclass(frozen=True, eq=False)
class PacedPause(Term):
    """A renewal process in rescaled time.

    It is the level of the ``pace``, times the ``kernel`` at the time that has passed at that pace since the last event.
    The levels of groups do not count.
    """

    kernel: Kernel
    pace: Profile

    tag = "paced pause"

    def describe(self) -> str:
        return LastOwnRow().describe()

    @property
    def kind(self) -> str:
        return LastOwnRow.tag

    @property
    def follows_own_past(self) -> bool:
        return True

    @property
    def profiles(self) -> list[Profile]:
        return [self.pace]

    def offspring(self, log: Log, target: int) -> list[Offspring]:
        return [Offspring([target], self.kernel.edges, _cumulative(self.kernel), "until answered", pace=self.pace)]

    def on(self, log: Log, target: int) -> "PacedRate":
        return PacedRate(Waits.of(log, target, self.pace), self.kernel)


@dataclass(frozen=True, eq=False)
class Waits:
    """One for each event of the target, which lasts until its next. Lags are in the time that passes at the pace."""

    log: Log
    target: int
    impulses: Impulses
    levels: Levels

    @classmethod
    def of(cls, log: Log, target: int, pace: Profile) -> "Waits":
        return cls(log, target, LastOwnRow().impulses(log, target), levels_over_time(pace, log))

    def lags_after(self, n_ticks: np.ndarray, waits: np.ndarray | slice = slice(None)) -> np.ndarray:
        """So many ticks after the start of each wait's first tick."""
        clock = self.log.timeline.on_the_clock(self.impulses.ticks[waits])
        return self.levels.between(clock, clock + n_ticks)

    @cached_property
    def limits(self) -> tuple[np.ndarray, np.ndarray]:
        """The lags at which each begins and ends."""
        return self.lags_after(self.impulses.starts), self.lags_after(self.impulses.lives)

    @cached_property
    def gaps(self) -> tuple[np.ndarray, np.ndarray]:
        """The target's events that end a wait, and the lags at which their ticks start."""
        assert self.impulses.reaches is not None
        waits = np.flatnonzero(self.impulses.reaches)
        return self.impulses.firsts[waits], self.lags_after(np.floor(self.impulses.lives[waits]), waits)

    def exposure(self, edges: np.ndarray) -> np.ndarray:
        """The time spent in each bin of lag."""
        begins, ends = self.limits
        return np.diff([(np.minimum(ends, edge) - np.minimum(begins, edge)).sum() for edge in edges])


@dataclass(frozen=True, eq=False)
class PacedRate:
    waits: Waits
    kernel: Kernel

    @property
    def exposure(self) -> float:
        return float(self._areas.sum())

    def at_events(self) -> np.ndarray:
        (events, lags), rows = self.waits.gaps, self.waits.log.rows.members[self.waits.target]
        values = np.zeros(len(rows))
        values[events] = self._height(lags)
        return values * self.waits.levels.at_rows(rows)

    def at(self, ticks: np.ndarray) -> np.ndarray:
        places, waits, passed = self._locate(ticks)
        is_open = passed <= self.waits.impulses.lives[waits]
        values = np.zeros(len(ticks))
        values[places[is_open]] = self._height(self.waits.lags_after(passed[is_open], waits[is_open]))
        return values * self.waits.levels.at(ticks)

    def up_to(self, ticks: np.ndarray) -> np.ndarray:
        places, waits, passed = self._locate(ticks)
        lags = self.waits.lags_after(np.minimum(passed, self.waits.impulses.lives[waits]), waits)
        areas = np.zeros(len(ticks))
        areas[places] = self._areas.cumsum()[waits] - self._area(self.waits.limits[1][waits]) + self._area(lags)
        return areas

    def draw(self, size: float, draws: Draws) -> tuple[np.ndarray, np.ndarray]:
        waits, within = draws.spread(self._areas, size)
        areas = self._area(self.waits.limits[0][waits]) + within * self._areas[waits]
        starts, levels = self.waits.impulses.ticks[waits], self.waits.levels
        elapsed = levels.since_start(starts) + np.interp(areas, _cumulative(self.kernel), self.kernel.edges)
        return levels.tick_after(self.waits.log.timeline.homes(starts), elapsed), np.full(len(waits), -1)

    def _locate(self, ticks: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The positions of the ticks that follow an event of the target, the last such event, and the ticks since."""
        starts = self.waits.impulses.ticks
        latest = np.searchsorted(starts, ticks) - 1
        places = np.flatnonzero(latest >= 0)
        return places, latest[places], ticks[places] - starts[latest[places]]

    def _height(self, lags: np.ndarray) -> np.ndarray:
        return np.r_[0, self.kernel.heights, 0][np.searchsorted(self.kernel.edges, lags, side="right")]

    def _area(self, lags: np.ndarray) -> np.ndarray:
        return np.interp(lags, self.kernel.edges, _cumulative(self.kernel))

    @cached_property
    def _areas(self) -> np.ndarray:
        begins, ends = self.waits.limits
        return self._area(ends) - self._area(begins)


def _cumulative(kernel: Kernel) -> np.ndarray:
    return np.append(0, (kernel.heights * np.diff(kernel.edges)).cumsum())
