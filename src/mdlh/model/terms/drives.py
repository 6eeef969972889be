"""What a driver outside the log adds to a rate: by its level some time ago, or by its changes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from mdlh.hawkes.steps import Steps
from mdlh.model.drawing import Draws
from mdlh.model.lags.bisection import joined_ranges
from mdlh.model.terms.base import Offspring, Term
from mdlh.model.terms.triggers import Impulses, Trigger, from_the_clock
from mdlh.model.time.log import Log


@dataclass(frozen=True)
class Excess:
    """How far a driver lies above a ``threshold`` (``sign`` 1) or below it (-1), and 0 on the other side."""

    driver: str
    threshold: float
    sign: int

    def of(self, values: np.ndarray) -> np.ndarray:
        return np.maximum(self.sign * (values - self.threshold), 0)


@dataclass(frozen=True, eq=False)
class Drive(Term):
    """Σ_k ``shares[k]`` × excess(t - ``delays[k]``). Before its first row, a driver has that row's value."""

    excess: Excess
    delays: np.ndarray
    shares: np.ndarray

    tag = "drive"

    def describe(self) -> None:
        """Drivers have a table of their own."""

    @property
    def driver_name(self) -> str:
        return self.excess.driver

    def offspring(self, log: Log, target: int) -> list[Offspring]:
        return []

    def on(self, log: Log, target: int) -> "DriveRate":
        return DriveRate(Course.of(log, self.excess), target, self.delays, self.shares)


@dataclass(frozen=True)
class Switch(Trigger):
    """A trigger: each row at which a driver rises (``sign`` 1) or falls (-1)."""

    driver: str
    sign: int

    tag = "switch"

    def describe(self) -> None:
        """Drivers have a table of their own."""

    @property
    def driver_name(self) -> str:
        return self.driver

    def offspring(self, target: int, lags: np.ndarray, cumulative: np.ndarray) -> list[Offspring]:
        return []

    def impulses(self, log: Log, target: int) -> Impulses:
        drivers, timeline = log.events.drivers, log.timeline
        assert drivers
        changes = np.diff(drivers.values[:, drivers.names.index(self.driver)])
        rows = 1 + np.flatnonzero((self.sign * changes > 0) & (np.diff(drivers.series) == 0))
        axis, ticks = _Axis.of(log), np.rint((drivers.times[rows] - log.zero) / timeline.tick)
        firsts, ends = np.searchsorted(axis.of_rows[rows], axis.limits - timeline.tick / 2)
        homes = np.repeat(np.arange(len(firsts)), ends - firsts)
        chosen = joined_ranges(firsts, ends)
        first_ticks = timeline.origins[homes]
        clock = np.clip(ticks[chosen].astype(np.int64), first_ticks, first_ticks + timeline.lengths[homes] - 1)
        return from_the_clock(log, clock, homes, log.rows.by_type[target])


@dataclass(frozen=True, eq=False)
class _Axis:
    """All series of the drivers end to end, in the user's unit, and far enough apart for any delay.

    ``limits`` has the start and the end of each realization's window, and ``openings`` a place before each series.
    """

    of_rows: np.ndarray
    limits: np.ndarray
    openings: np.ndarray

    @classmethod
    def of(cls, log: Log) -> "_Axis":
        def make() -> "_Axis":
            drivers, timeline = log.events.drivers, log.timeline
            assert drivers
            windows, times = np.array([timeline.origins, timeline.origins + timeline.lengths]), drivers.times - log.zero
            windows = windows * timeline.tick
            reach = 2 * max(windows.max(), np.abs(times).max())
            zeros = 2 * reach * np.arange(len(drivers.offsets) - 1)
            return cls(zeros[drivers.series] + times, zeros[drivers.series_of(log.groups)] + windows, zeros - reach)

        return log.shared(_Axis, make)


@dataclass(frozen=True, eq=False)
class Course:
    """A driver's excess on one log, as steps on the `_Axis`."""

    log: Log
    steps: Steps

    @classmethod
    def of(cls, log: Log, excess: Excess) -> Self:
        drivers = log.events.drivers
        assert drivers
        starts, values = _Axis.of(log).of_rows.copy(), excess.of(drivers.values[:, drivers.names.index(excess.driver)])
        starts[drivers.offsets[:-1]] = _Axis.of(log).openings
        return cls(log, Steps(starts, values))

    def at(self, ticks: np.ndarray, delays: np.ndarray) -> np.ndarray:
        """``[delay, tick]``. On a coarse clock it is the mean over the tick."""
        places, timeline = self.place(ticks) - delays[:, None], self.log.timeline
        if timeline.coarse:
            return np.maximum(self.integral(places + timeline.tick) - self.integral(places), 0) / timeline.tick
        return self.steps.at(places)

    def by_group(self, delays: np.ndarray) -> np.ndarray:
        """``[delay, realization]``: the integral over each window."""
        starts, ends = (self.integral(limits - delays[:, None]) for limits in _Axis.of(self.log).limits)
        return np.maximum(ends - starts, 0)

    def place(self, ticks: np.ndarray) -> np.ndarray:
        timeline = self.log.timeline
        homes = timeline.homes(ticks)
        return _Axis.of(self.log).limits[0, homes] + (ticks - timeline.starts[homes]) * timeline.tick

    def integral(self, places: np.ndarray) -> np.ndarray:
        steps = np.maximum(np.searchsorted(self.steps.starts, places, side="right") - 1, 0)
        return self._areas[steps] + self.steps.values[steps] * (places - self.steps.starts[steps])

    def place_with(self, integrals: np.ndarray) -> np.ndarray:
        """The inverse of `integral`."""
        steps = np.maximum(np.searchsorted(self._areas, integrals, side="right") - 1, 0)
        return self.steps.starts[steps] + (integrals - self._areas[steps]) / np.maximum(self.steps.values[steps], 1e-99)

    @cached_property
    def _areas(self) -> np.ndarray:
        return np.append(0, (np.diff(self.steps.starts) * self.steps.values[:-1]).cumsum())


@dataclass(frozen=True, eq=False)
class DriveRate:
    course: Course
    target: int
    delays: np.ndarray
    shares: np.ndarray

    @property
    def exposure(self) -> float:
        return float(self.shares @ self.course.by_group(self.delays).sum(axis=1))

    def at_events(self) -> np.ndarray:
        return self.at(self.course.log.rows.by_type[self.target])

    def at(self, ticks: np.ndarray) -> np.ndarray:
        return self._mixed(lambda delay: self.course.at(ticks, np.array([delay]))[0])

    def up_to(self, ticks: np.ndarray) -> np.ndarray:
        course, timeline = self.course, self.course.log.timeline
        homes = timeline.homes(ticks)
        earlier = np.append(0, (self.shares @ course.by_group(self.delays)).cumsum())[homes]
        places, starts = course.place(ticks), course.place(timeline.starts[homes])
        return earlier + self._mixed(lambda delay: course.integral(places - delay) - course.integral(starts - delay))

    def draw(self, size: float, draws: Draws) -> tuple[np.ndarray, np.ndarray]:
        course, timeline, areas = self.course, self.course.log.timeline, self.course.by_group(self.delays)
        chosen, within = draws.spread((self.shares[:, None] * areas).ravel(), size)
        which, homes = np.divmod(chosen, len(timeline.starts))
        starts = course.place(timeline.starts[homes]) - self.delays[which]
        elapsed = (course.place_with(course.integral(starts) + within * areas.ravel()[chosen]) - starts) / timeline.tick
        ticks = timeline.starts[homes] + np.clip(elapsed, 0, timeline.lengths[homes] - 1).astype(np.int64)
        return ticks, np.full(len(ticks), -1)

    def _mixed(self, by_delay: Callable[[float], np.ndarray]) -> np.ndarray:
        """One delay at a time, to spare memory."""
        return sum(
            (share * by_delay(delay) for share, delay in zip(self.shares, self.delays, strict=True)), np.zeros(1)
        )
