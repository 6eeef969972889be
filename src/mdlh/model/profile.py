"""A background rate that follows the clock and the group: cycles, trends, changes of level and unequal groups."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

import numpy as np

from mdlh.hawkes.columns import BACKGROUND
from mdlh.model.drawing import spread
from mdlh.model.log import Log
from mdlh.model.timeline import Timeline

_FEWEST_CELLS, _MOST_CELLS = 2**12, 2**16


@dataclass(frozen=True, eq=False)
class Cells:
    """The shared clock, cut into ``size`` cells of ``width`` ticks."""

    timeline: Timeline
    width: int
    size: int

    @classmethod
    def of(cls, timeline: Timeline) -> Self:
        span = int((timeline.origins + timeline.lengths).max())
        width = -(-span // int(np.clip(2 * len(timeline.clock), _FEWEST_CELLS, _MOST_CELLS)))
        return cls(timeline, width, -(-span // width))

    @property
    def length(self) -> float:
        """Of one cell, in the user's unit."""
        return self.width * self.timeline.tick

    @cached_property
    def of_events(self) -> np.ndarray:
        return self.timeline.clock // self.width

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

    Over time, ``levels[k]`` holds for one ``step`` from ``start`` + k · ``step`` on the user's clock. A cycle then
    begins again, while a trend or changes keep their first and last level. Levels of ``groups`` go by their names,
    and an unknown group has the level 1.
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
        return self.levels[steps % len(self.levels) if self.kind == "cycle" else steps.clip(0, len(self.levels) - 1)]


@dataclass(frozen=True)
class Profile:
    """The product of some factors, and of none for a constant. Equal ones share their loads on a log."""

    factors: tuple[Factor, ...] = ()

    source = BACKGROUND

    @property
    def name(self) -> str:
        return "profile" if self.factors else "constant"

    def on(self, log: Log, target: int) -> "ProfileRate":
        return ProfileRate(self.levels_on(log), target)

    def levels_on(self, log: Log) -> "Levels":
        cells, names = cells_of(log), group_names(log)
        levels, group_levels = np.ones(cells.size), np.ones(len(names))
        middles = log.zero + (np.arange(cells.size) + 0.5) * cells.length
        for factor in self.factors:
            if factor.kind == "groups":
                known = dict(zip(factor.groups, factor.levels, strict=True))
                group_levels *= [known.get(name, 1.0) for name in names]
            else:
                levels *= factor.at(middles)
        # With a mean of 1, time at the profile's pace has the user's unit.
        observed = cells.observed(group_levels)
        mean_level, mean_group = levels @ observed / observed.sum(), observed.sum() / log.timeline.duration
        return Levels(cells, levels / mean_level, group_levels / mean_group)


def cells_of(log: Log) -> Cells:
    return log.shared(Cells, lambda: Cells.of(log.timeline))


def group_names(log: Log) -> tuple[Hashable, ...]:
    return log.events.groups or tuple(range(len(log.ends)))


@dataclass(frozen=True, eq=False)
class Levels:
    """A profile on one log: a level for each cell of time, times one for each group."""

    cells: Cells
    levels: np.ndarray
    group_levels: np.ndarray

    def elapsed(self, clock: np.ndarray) -> np.ndarray:
        """The integral of the levels up to these ticks of the clock: time as it passes for the log."""
        cell = np.minimum(clock // self.cells.width, self.cells.size - 1)
        whole = np.append(0, self.levels.cumsum())
        return (whole[cell] + self.levels[cell] * (clock / self.cells.width - cell)) * self.cells.length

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

    def since_start(self, ticks: np.ndarray) -> np.ndarray:
        """The elapsed time of each tick's realization before it."""
        timeline = self.cells.timeline
        homes = timeline.homes(ticks)
        return self.elapsed(ticks + (timeline.origins - timeline.starts)[homes]) - self.elapsed(timeline.origins)[homes]

    def tick_after(self, homes: np.ndarray, elapsed: np.ndarray) -> np.ndarray:
        """The inverse of `since_start`."""
        timeline, whole = self.cells.timeline, np.append(0, self.levels.cumsum())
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

    def up_to(self, ticks: np.ndarray) -> np.ndarray:
        levels = self.levels
        homes, earlier = levels.cells.timeline.homes(ticks), np.append(0, (levels.spans * levels.group_levels).cumsum())
        return earlier[homes] + levels.since_start(ticks) * levels.group_levels[homes]

    def draw(self, size: float, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        homes, within = spread(self.levels.spans * self.levels.group_levels, size, rng)
        return self.levels.tick_after(homes, within * self.levels.spans[homes]), np.full(len(homes), -1)
