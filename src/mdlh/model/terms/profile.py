"""A background rate that follows the clock and the group: cycles, trends, changes of level and unequal groups."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal, Self

import numpy as np

from mdlh.model.drawing import Draws
from mdlh.model.terms.base import Offspring, Term
from mdlh.model.time.log import Log
from mdlh.model.time.timeline import Timeline

_FEWEST_CELLS, _MOST_CELLS = 2**12, 2**16
# The end of a polynomial may shoot off, so past the log a trend changes by no more than this factor.
_MOST_GROWTH = 4.0
# The levels of so many factors are kept, at up to half a megabyte each.
_FACTORS_KEPT = 32


@dataclass(frozen=True, eq=False)
class Cells:
    """The shared clock, cut into ``size`` cells of ``width`` ticks."""

    timeline: Timeline
    width: int
    size: int

    @classmethod
    def of(cls, timeline: Timeline) -> Self:
        span = int((timeline.origins + timeline.lengths).max())
        # A window without events is one to be simulated, and may be long.
        width = -(-span // int(np.clip(2 * len(timeline.clock) or _MOST_CELLS, _FEWEST_CELLS, _MOST_CELLS)))
        return cls(timeline, width, -(-span // width))

    @property
    def length(self) -> float:
        """Of one cell, in the user's unit."""
        return self.width * self.timeline.tick

    @cached_property
    def of_events(self) -> np.ndarray:
        return (self.timeline.clock // self.width).astype(np.int32)

    def observed(self, group_levels: np.ndarray) -> np.ndarray:
        """The time for which each cell was observed, summed over the groups with these weights."""
        limits = np.append(self.timeline.origins, self.timeline.origins + self.timeline.lengths)
        cell, part = np.divmod(limits, self.width)
        steps = np.append(group_levels, -group_levels)
        shares = np.bincount(cell, steps, self.size + 1).cumsum()
        shares -= np.bincount(cell, steps * part / self.width, self.size + 1)
        return np.where(shares > 1e-12 * group_levels.max(), shares, 0)[:-1] * self.length


@dataclass(frozen=True, eq=False)
class Factor:
    """Levels that multiply a background.

    Over time, ``levels[k]`` holds for one ``step`` from ``start`` + k · ``step`` on the user's clock. A cycle follows
    local time, and then begins again. A trend or changes keep their first level before the start, and go on after the
    last step as `_beyond` says. Levels of ``groups`` go by their names, and an unknown group has the level 1.
    """

    kind: Literal["groups", "cycle", "trend", "changes"]
    levels: np.ndarray
    start: float = 0.0
    step: float = 1.0
    groups: tuple[Hashable, ...] = ()

    @property
    def period(self) -> float:
        return self.step * len(self.levels) if self.kind == "cycle" else 0.0

    def at(self, times: np.ndarray) -> np.ndarray:
        steps = np.floor((times - self.start) / self.step).astype(np.int64)
        if self.kind == "cycle":
            return self.levels[steps % len(self.levels)]
        last = len(self.levels) - 1
        levels = self.levels[steps.clip(0, last)]
        if (is_later := steps > last).any():
            levels[is_later] = self._beyond(steps[is_later] - last)
        return levels

    def _beyond(self, ahead: np.ndarray) -> np.ndarray:
        """So many steps after the last one. Nothing is expected to go on for much longer than it was seen to.

        A trend keeps the growth of its second half, damped so that it adds at most as much again (Gardner and
        McKenzie, 1985). A level that has held for n steps holds with the chance n / (n + ahead), and is else the mean.
        """
        last = self.levels[-1]
        if self.kind == "trend":
            half = max(len(self.levels) // 2, 1)
            growth = np.clip(last / self.levels[-half], 1 / _MOST_GROWTH, _MOST_GROWTH)
            return last * growth ** -np.expm1(-ahead / half)
        return self.levels.mean() + (last - self.levels.mean()) * self._held / (self._held + ahead)

    def ahead_over_expected(self, horizon: float, size: int, rng: np.random.Generator) -> np.ndarray:
        """Draws of the mean level over the ``horizon`` after the last step, divided by its expectation.

        A trend may stop, or go on twice as fast: each is two standard deviations off. After changes, the last level
        may well hold throughout, so a type that has fallen silent may stay so.
        """
        if self.kind == "trend":
            spread = abs(np.log(self._beyond(np.array(horizon / 2 / self.step)) / self.levels[-1])) / 2
            return rng.lognormal(-(spread**2) / 2, spread, size)
        holds_for = self._held * self.step * rng.pareto(1, size)
        levels = self.levels.mean() + (self.levels[-1] - self.levels.mean()) * np.minimum(holds_for / horizon, 1)
        return levels / levels.mean()

    @property
    def _held(self) -> int:
        """The steps for which the last level has held."""
        return int(np.logical_and.accumulate(self.levels[::-1] == self.levels[-1]).sum())


@dataclass(frozen=True)
class Profile(Term):
    """The product of some factors, and of none for a constant. Equal ones share their loads on a log.

    The levels over time are divided by ``mean_level``, and those of the groups by ``mean_group``.
    """

    factors: tuple[Factor, ...] = ()
    mean_level: float = 1.0
    mean_group: float = 1.0

    tag, is_background = "profile", True

    @property
    def is_plain(self) -> bool:
        return not self.factors

    def describe(self) -> None:
        """Its factors are named, together with those that other terms follow."""

    @property
    def profiles(self) -> "list[Profile]":
        return [self]

    def usual_level(self, log: Log) -> np.ndarray:
        return self.levels_on(log).levels

    def offspring(self, log: Log, target: int) -> list[Offspring]:
        return []

    @property
    def over_time(self) -> tuple[Factor, ...]:
        """The factors that follow the clock."""
        return tuple(factor for factor in self.factors if factor.kind != "groups")

    def on(self, log: Log, target: int) -> "ProfileRate":
        return ProfileRate(self.levels_on(log), target)

    def levels_on(self, log: Log) -> "Levels":
        return self._levels_on(log) if self.factors else log.shared(self, lambda: self._levels_on(log))

    def _levels_on(self, log: Log) -> "Levels":
        cells, names = cells_of(log), log.groups
        levels, group_levels = np.ones(cells.size), np.ones(len(names))
        for factor in self.factors:
            if factor.kind == "groups":
                known = dict(zip(factor.groups, factor.levels, strict=True))
                group_levels *= [known.get(name, 1.0) for name in names]
            else:
                levels *= _levels_in_cells(log, is_local=factor.kind == "cycle")(factor)
        return Levels(cells, levels / self.mean_level, group_levels / self.mean_group)

    def with_mean_of_one(self, log: Log) -> "Profile":
        """On this log. Time at the profile's pace then has the user's unit."""
        found = Profile(self.factors).levels_on(log)
        observed = found.cells.observed(found.group_levels)
        mean_level, mean_group = found.levels @ observed / observed.sum(), observed.sum() / log.timeline.duration
        return replace(self, mean_level=float(mean_level), mean_group=float(mean_group))


def cells_of(log: Log) -> Cells:
    return log.shared(Cells, lambda: Cells.of(log.timeline))


def cell_middles(log: Log, local: bool) -> np.ndarray:
    """In cells since the log's zero. In ``local`` time they jump at each change of summer time."""

    def make() -> np.ndarray:
        cells, offsets = cells_of(log), log.events.utc_offsets
        middles = np.arange(cells.size) + 0.5
        return middles + offsets.at(log.zero + middles * cells.length) / cells.length if local and offsets else middles

    return log.shared((cell_middles, local), make)


def _levels_in_cells(log: Log, is_local: bool) -> Callable[[Factor], np.ndarray]:
    """Gives a factor's level in each cell. The search tries the same few factors in many products."""

    def make() -> Callable[[Factor], np.ndarray]:
        times = log.zero + cell_middles(log, is_local) * cells_of(log).length
        return lru_cache(_FACTORS_KEPT)(lambda factor: factor.at(times))

    return log.shared((_levels_in_cells, is_local), make)


@dataclass(frozen=True, eq=False)
class Levels:
    """A profile on one log: a level for each cell of time, times one for each group."""

    cells: Cells
    levels: np.ndarray
    group_levels: np.ndarray

    def elapsed(self, clock: np.ndarray) -> np.ndarray:
        """The integral of the levels up to these ticks of the clock: time as it passes for the log."""
        cell = self._cell_of(clock)
        return (self._before[cell] + self.levels[cell] * (clock / self.cells.width - cell)) * self.cells.length

    def between(self, begins: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """The integral from one time on the clock to another. A short one would be lost in a difference of two."""
        cell = self._cell_of(begins)
        within = self.levels[cell] * (ends - begins) * self.cells.timeline.tick
        return np.where(cell == self._cell_of(ends), within, self.elapsed(ends) - self.elapsed(begins))

    def _cell_of(self, clock: np.ndarray) -> np.ndarray:
        return np.minimum(clock.astype(np.int64, copy=False) // self.cells.width, self.cells.size - 1)

    @cached_property
    def _before(self) -> np.ndarray:
        return np.append(0, self.levels.cumsum())

    @cached_property
    def spans(self) -> np.ndarray:
        """The elapsed time of each realization."""
        timeline = self.cells.timeline
        return self.elapsed(timeline.origins + timeline.lengths) - self.elapsed(timeline.origins)

    @property
    def exposure(self) -> float:
        return float(self.spans @ self.group_levels)

    def at_rows(self, rows: np.ndarray | slice) -> np.ndarray:
        homes = self.cells.timeline.events.realizations[rows]
        return self.levels[self.cells.of_events[rows]] * self.group_levels[homes]

    def at(self, ticks: np.ndarray) -> np.ndarray:
        timeline = self.cells.timeline
        return self.levels[self._cell_of(timeline.on_the_clock(ticks))] * self.group_levels[timeline.homes(ticks)]

    def since_start(self, ticks: np.ndarray) -> np.ndarray:
        """The elapsed time of each tick's realization before it."""
        timeline = self.cells.timeline
        return self.elapsed(timeline.on_the_clock(ticks)) - self.elapsed(timeline.origins)[timeline.homes(ticks)]

    def tick_after(self, homes: np.ndarray, elapsed: np.ndarray) -> np.ndarray:
        """The inverse of `since_start`."""
        timeline, whole = self.cells.timeline, self._before
        passed = (elapsed + self.elapsed(timeline.origins)[homes]) / self.cells.length
        clock = (np.interp(passed, whole, np.arange(len(whole))) * self.cells.width).astype(np.int64)
        return timeline.starts[homes] + np.clip(clock - timeline.origins[homes], 0, timeline.lengths[homes] - 1)


@dataclass(frozen=True, eq=False)
class ProfileRate:
    levels: Levels
    target: int

    @property
    def exposure(self) -> float:
        return self.levels.exposure

    def at_events(self) -> np.ndarray:
        return self.levels.at_rows(self.levels.cells.timeline.events.members[self.target])

    def at(self, ticks: np.ndarray) -> np.ndarray:
        return self.levels.at(ticks)

    def up_to(self, ticks: np.ndarray) -> np.ndarray:
        levels = self.levels
        homes, earlier = levels.cells.timeline.homes(ticks), np.append(0, (levels.spans * levels.group_levels).cumsum())
        return earlier[homes] + levels.since_start(ticks) * levels.group_levels[homes]

    def draw(self, size: float, draws: Draws) -> tuple[np.ndarray, np.ndarray]:
        homes, within = draws.spread(self.levels.spans * self.levels.group_levels, size)
        return self.levels.tick_after(homes, within * self.levels.spans[homes]), np.full(len(homes), -1)
