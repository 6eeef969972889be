"""A response times a profile: a cause that waits has its effect when the calendar allows, such as in office hours."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mdlh.model.drawing import Draws
from mdlh.model.terms.base import Offspring
from mdlh.model.terms.profile import Levels, Profile
from mdlh.model.terms.responses import Response, ResponseRate
from mdlh.model.terms.triggers import Impulses
from mdlh.model.time.log import Log


@dataclass(frozen=True, eq=False)
class ScheduledResponse(Response):
    """The ``schedule`` counts with its levels over time. Those of its groups do not."""

    schedule: Profile

    tag = "scheduled response"

    @property
    def profiles(self) -> list[Profile]:
        return [self.schedule]

    def without_changes_of_level(self) -> "ScheduledResponse":
        factors = tuple(factor for factor in self.schedule.factors if factor.kind != "changes")
        return replace(self, schedule=replace(self.schedule, factors=factors))

    def offspring(self, log: Log, target: int) -> list[Offspring]:
        return [replace(each, schedule=self.schedule) for each in super().offspring(log, target)]

    def on(self, log: Log, target: int, impulses: Impulses | None = None) -> "ScheduledRate":
        impulses, levels = impulses or self.trigger.impulses(log, target), levels_over_time(self.schedule, log)
        return ScheduledRate(log, self.source, impulses, self.kernel.edges_on(log), self.kernel.heights, target, levels)


@dataclass(frozen=True, eq=False)
class ScheduledRate(ResponseRate):
    """A cause that waits does not cross a link, so it has no hubs."""

    target: int
    levels: Levels

    @cached_property
    def by_lag(self) -> np.ndarray:
        return self.heights * exposure_under(self.levels, self.impulses, self.edges)

    def at_events(self) -> np.ndarray:
        return super().at_events() * self.levels.at_rows(self.log.rows.members[self.target])

    def at(self, ticks: np.ndarray) -> np.ndarray:
        return super().at(ticks) * self.levels.at(ticks)

    def from_rows(self, rows: np.ndarray) -> np.ndarray:
        return super().from_rows(rows) * self.levels.at_rows(self.log.rows.members[self.target])

    def up_to(self, ticks: np.ndarray) -> np.ndarray:
        starts, clock, heights, areas = self._stretches
        places = np.searchsorted(starts, ticks, side="right") - 1
        passed = self.levels.between(clock[places], clock[places] + ticks - starts[places])
        return np.append(0, areas.cumsum())[places] + heights[places] * passed

    def draw(self, size: float, draws: Draws) -> tuple[np.ndarray, np.ndarray]:
        starts, _, heights, areas = self._stretches
        places, within = draws.spread(areas, size)
        elapsed = self.levels.since_start(starts[places]) + within * areas[places] / heights[places]
        ticks = self.levels.tick_after(self.log.timeline.homes(starts[places]), elapsed)
        return ticks.clip(starts[places], starts[places + 1] - 1), np.full(len(ticks), max(self.source, -1))

    @cached_property
    def _stretches(self) -> tuple[np.ndarray, ...]:
        """The response itself is level from one start to the next. For each such stretch: its first tick, that tick on
        the clock, the response's height, and the integral with the schedule."""
        impulses, timeline = self.impulses, self.log.timeline
        lives = impulses.lives.astype(np.int64)
        steps = [impulses.ticks[lives >= edge] + edge for edge in np.append(self.edges, [0, 1])]
        starts = np.unique(np.concatenate([[0], *steps, impulses.ticks + lives, impulses.ticks + lives + 1]))
        clock, lengths = timeline.on_the_clock(starts), np.diff(starts, append=starts[-1] + 1)
        heights = np.diff(super().up_to(starts), append=0).clip(0) / (lengths * timeline.tick)
        # Rounding must not leave a height in the time between two windows.
        heights *= starts + lengths <= self.log.ends[timeline.homes(starts)]
        return starts, clock, heights, heights * self.levels.between(clock, clock + lengths)


def levels_over_time(schedule: Profile, log: Log) -> Levels:
    return replace(schedule.levels_on(log), group_levels=np.ones(len(log.ends)))


def exposure_under(levels: Levels, impulses: Impulses, edges: np.ndarray) -> np.ndarray:
    """The integral of the levels over the time for which the impulses are alive at the lags of each bin."""
    clock, areas = levels.cells.timeline.on_the_clock(impulses.ticks), np.zeros(len(edges) - 1)
    for step in range(len(areas)):
        alive = np.flatnonzero(impulses.lives > edges[step])
        begins = np.maximum(impulses.starts[alive], edges[step])
        ends = np.maximum(np.minimum(impulses.lives[alive], edges[step + 1]), begins)
        areas[step] = levels.between(clock[alive] + begins, clock[alive] + ends).sum()
    return areas
