"""A load that is not in the log, seen through the recent past of all types together.

It is an exponential average of a group's events, on one time scale. Time passes at the pace of a profile, so that
a load scales a cycle, and a night or an outage makes it forget nothing.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from mdlh.hawkes.jit import compiled
from mdlh.model.drawing import Draws
from mdlh.model.terms.base import Offspring, Term
from mdlh.model.terms.profile import Levels, Profile
from mdlh.model.time.log import Log

# With more events than this, some twenty loads would take most of the memory, and three digits of each are kept.
_LONG_LOG = 1_000_000


@dataclass(frozen=True)
class Load(Term):
    """``scale`` is the mean age of the events in the average, in the time that passes at the ``profile``'s pace.

    In each group the average starts at the usual ``rate`` of events, times the group's level.
    """

    profile: Profile
    scale: float
    rate: float

    tag, is_background = "load", True

    def describe(self) -> str:
        return "a shared load"

    @property
    def profiles(self) -> list[Profile]:
        return [self.profile]

    def usual_level(self, log: Log) -> np.ndarray:
        return self.rate * self.profile.usual_level(log)

    def offspring(self, log: Log, target: int) -> list[Offspring]:
        return [Offspring.exponential(range(log.timeline.n_types), self.scale, pace=self.profile)]

    @classmethod
    def of(cls, log: Log, profile: Profile, scale: float) -> Self:
        return cls(profile, float(scale), len(log.rows.ticks) / log.timeline.duration)

    def on(self, log: Log, target: int) -> "LoadRate":
        pace = log.shared((Pace, self.profile, self.rate), lambda: Pace(self.profile.levels_on(log), self.rate))
        return LoadRate(log.shared(self, lambda: Average(pace, self.scale)), target)


@dataclass(frozen=True, eq=False)
class Pace:
    """What all loads on one profile share."""

    profile: Levels
    rate: float

    @cached_property
    def arrays(self) -> tuple[np.ndarray, ...]:
        """For each event, the elapsed time since its realization began and the length of its tick. For each
        realization, its first event, its span, and the rate at which its average starts."""
        profile, timeline = self.profile, self.profile.cells.timeline
        homes = timeline.events.realizations
        return (
            profile.elapsed(timeline.clock) - profile.elapsed(timeline.origins)[homes],
            profile.levels[profile.cells.of_events] * timeline.tick,
            np.searchsorted(homes, np.arange(len(timeline.lengths) + 1)),
            profile.spans,
            profile.group_levels * self.rate,
        )

    @cached_property
    def stretches(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """A stretch starts with a realization, and at the end of each event's tick. For each: its realization,
        the elapsed time at its start, and its length."""
        elapsed, widths, offsets, spans, _ = self.arrays
        homes = np.repeat(np.arange(len(spans)), np.diff(offsets) + 1)
        starts, ends = np.insert(elapsed + widths, offsets[:-1], 0), np.insert(elapsed + widths, offsets[1:], spans)
        return homes, starts, np.maximum(ends - starts, 0)

    def locate(self, ticks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The stretch in which each tick starts, and how much of that has elapsed."""
        timeline = self.profile.cells.timeline
        places = np.searchsorted(timeline.events.ticks, ticks) + timeline.homes(ticks)
        return places, np.maximum(self.profile.since_start(ticks) - self.stretches[1][places], 0)


@dataclass(frozen=True, eq=False)
class Average:
    """A load on one log."""

    pace: Pace
    scale: float

    @cached_property
    def _values_and_exposure(self) -> tuple[list[np.ndarray], float]:
        """By type, the roots of the values over the usual rate. Their range then fits even half precision."""
        timeline, (values, drained) = self.pace.profile.cells.timeline, self._run()
        roots = np.sqrt(values / self.pace.rate, out=values)
        roots = roots.clip(max=6e4).astype(np.float16) if len(roots) > _LONG_LOG else roots.astype(np.float32)
        return [roots[rows] for rows in timeline.events.members], float(drained[-1])

    @property
    def exposure(self) -> float:
        return self._values_and_exposure[1]

    def at_events(self, target: int) -> np.ndarray:
        return self._values_and_exposure[0][target].astype(float) ** 2 * self.pace.rate

    def at(self, ticks: np.ndarray) -> np.ndarray:
        (places, passed), levels = self.pace.locate(ticks), self.pace.profile
        pace = levels.at(ticks) / levels.group_levels[self.pace.stretches[0][places]]
        return self._stores(places) * np.exp(-passed / self.scale) * pace / self.scale

    def up_to(self, ticks: np.ndarray) -> np.ndarray:
        places, passed = self.pace.locate(ticks)
        return self._drained[places] - self._stores(places) * np.expm1(-passed / self.scale)

    def _stores(self, places: np.ndarray) -> np.ndarray:
        """At the start of these stretches."""
        (_, _, offsets, _, rates), homes = self.pace.arrays, self.pace.stretches[0][places]
        firsts = (offsets[:-1] + np.arange(len(rates)))[homes]
        return rates[homes] * self.scale + (places - firsts) - (self._drained[places] - self._drained[firsts])

    def draw(self, size: float, draws: Draws) -> tuple[np.ndarray, np.ndarray]:
        """Each stretch starts with an addition to the store, which drains after an exponential delay."""
        (homes, starts, _), (_, _, offsets, spans, rates) = self.pace.stretches, self.pace.arrays
        types = self.pace.profile.cells.timeline.events.types
        added = np.insert(np.ones(len(types)), offsets[:-1], rates * self.scale)
        parents = draws.spread(added, size * added.sum() / self.exposure)[0]
        elapsed = starts[parents] + draws.rng.exponential(self.scale, len(parents))
        parents, elapsed = (values[elapsed < spans[homes[parents]]] for values in (parents, elapsed))
        return self.pace.profile.tick_after(homes[parents], elapsed), np.insert(types, offsets[:-1], -1)[parents]

    @cached_property
    def _drained(self) -> np.ndarray:
        return self._run()[1]

    def _run(self) -> tuple[np.ndarray, np.ndarray]:
        timeline = self.pace.profile.cells.timeline
        counts, drained = _average(timeline.events.ticks, self.scale, *self.pace.arrays)
        counts /= timeline.tick
        return counts, drained


@dataclass(frozen=True, eq=False)
class LoadRate:
    average: Average
    target: int

    @property
    def exposure(self) -> float:
        return self.average.exposure

    def at_events(self) -> np.ndarray:
        return self.average.at_events(self.target)

    def at(self, ticks: np.ndarray) -> np.ndarray:
        return self.average.at(ticks)

    def up_to(self, ticks: np.ndarray) -> np.ndarray:
        return self.average.up_to(ticks)

    def draw(self, size: float, draws: Draws) -> tuple[np.ndarray, np.ndarray]:
        return self.average.draw(size, draws)


@compiled
def _average(
    ticks: np.ndarray,
    scale: float,
    elapsed: np.ndarray,
    widths: np.ndarray,
    offsets: np.ndarray,
    spans: np.ndarray,
    rates: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The integral over each event's tick; and that up to each of `Pace.stretches`, with the total last.

    Each event adds one to a store at the end of its tick. The store drains at the rate 1 / scale, and what
    drains is the load.
    """
    within, before = np.empty(len(ticks)), np.empty(len(ticks) + len(spans) + 1)
    drained = 0.0
    for r in range(len(spans)):
        store, now, inside, before[offsets[r] + r] = rates[r] * scale, 0.0, 0.0, drained
        for event in range(offsets[r], offsets[r + 1]):
            if event == offsets[r] or ticks[event] > ticks[event - 1]:
                loss = -store * np.expm1(min(now - elapsed[event], 0.0) / scale)
                share = widths[event] / scale
                inside = (store - loss) * (share if share < 1e-8 else -np.expm1(-share))
                store, drained, now = store - loss - inside, drained + loss + inside, elapsed[event] + widths[event]
            within[event], before[event + r + 1] = inside, drained
            store += 1
        drained -= store * np.expm1(min(now - spans[r], 0.0) / scale)
    before[-1] = drained
    return within, before
