"""A background rate that follows the clock and the group: a level for each cell of time, times one for each group."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from mdlh.hawkes.columns import BACKGROUND
from mdlh.model.drawing import spread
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
class Profile:
    cells: Cells
    levels: np.ndarray
    group_levels: np.ndarray

    owner = BACKGROUND

    @classmethod
    def constant(cls, cells: Cells) -> Self:
        return cls(cells, np.ones(cells.size), np.ones(len(cells.timeline.lengths)))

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

    def at(self, target: int) -> np.ndarray:
        events = self.cells.timeline.events
        members = events.members[target]
        return self.levels[self.cells.of_events[members]] * self.group_levels[events.realizations[members]]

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

    def up_to(self, ticks: np.ndarray) -> np.ndarray:
        homes, earlier = self.cells.timeline.homes(ticks), np.append(0, (self.spans * self.group_levels).cumsum())
        return earlier[homes] + self.since_start(ticks) * self.group_levels[homes]

    def draw(self, size: float, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        homes, within = spread(self.spans * self.group_levels, size, rng)
        return self.tick_after(homes, within * self.spans[homes]), np.full(len(homes), -1)
