"""A load times a type's own profile, for a type that keeps other hours than the rest but shares their busy spells."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mdlh.model.drawing import Draws
from mdlh.model.terms.base import Offspring
from mdlh.model.terms.load import Load, LoadRate
from mdlh.model.terms.profile import Levels, Profile
from mdlh.model.terms.schedules import levels_over_time
from mdlh.model.time.log import Log


@dataclass(frozen=True)
class ScheduledLoad(Load):
    """The ``schedule`` has the factors by which the target departs from the load's own profile."""

    schedule: Profile

    tag = "scheduled load"

    @property
    def kind(self) -> str:
        return Load.tag

    @property
    def profiles(self) -> list[Profile]:
        return [self.profile, self.schedule]

    def usual_level(self, log: Log) -> np.ndarray:
        return super().usual_level(log) * self.schedule.usual_level(log)

    def offspring(self, log: Log, target: int) -> list[Offspring]:
        return [replace(each, schedule=self.schedule) for each in super().offspring(log, target)]

    def on(self, log: Log, target: int) -> "ScheduledLoadRate":
        return ScheduledLoadRate(super().on(log, target).average, target, levels_over_time(self.schedule, log))


@dataclass(frozen=True, eq=False)
class ScheduledLoadRate(LoadRate):
    levels: Levels

    @property
    def exposure(self) -> float:
        return float(self._steps[-1][-1])

    def at_events(self) -> np.ndarray:
        return super().at_events() * self.levels.at_rows(self.levels.cells.timeline.events.members[self.target])

    def at(self, ticks: np.ndarray) -> np.ndarray:
        return super().at(ticks) * self.levels.at(ticks)

    def up_to(self, ticks: np.ndarray) -> np.ndarray:
        starts, levels, plain, scaled = self._steps
        places = np.searchsorted(starts, ticks, side="right") - 1
        return scaled[places] + levels[places] * (super().up_to(ticks) - plain[places])

    def draw(self, size: float, draws: Draws) -> tuple[np.ndarray, np.ndarray]:
        """By thinning the load's own points."""
        peak = self._steps[1].max()
        ticks, causes = super().draw(size * peak * self.average.exposure / self.exposure, draws)
        kept = draws.shares(len(ticks)) * peak < self.levels.at(ticks)
        return ticks[kept], causes[kept]

    @cached_property
    def _steps(self) -> tuple[np.ndarray, ...]:
        """The ticks at which the schedule takes a new level, and those levels. Then the integrals up to each such tick
        and over the whole log: of the load, and of the product."""
        timeline, changes = self.levels.cells.timeline, changes_of(self.levels)
        firsts, ends = np.searchsorted(changes, [timeline.origins + 1, timeline.origins + timeline.lengths])
        windows = zip(timeline.starts, timeline.origins, firsts, ends, strict=True)
        starts = np.concatenate([start + np.append(0, changes[a:b] - origin) for start, origin, a, b in windows])
        levels, plain = self.levels.at(starts), np.append(super().up_to(starts), self.average.exposure)
        return starts, levels, plain, np.append(0, (levels * np.diff(plain)).cumsum())


def changes_of(levels: Levels) -> np.ndarray:
    """The ticks of the shared clock at which the level changes."""
    return (np.flatnonzero(np.diff(levels.levels)) + 1) * levels.cells.width
