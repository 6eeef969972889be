"""A load that is not in the log, seen through the recent past of all types together.

It is an exponential average of a group's events, on one time scale. Time passes at the pace of a profile, so that
a load scales a cycle, and a night or an outage makes it forget nothing.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdlh.hawkes.columns import BACKGROUND
from mdlh.hawkes.jit import compiled
from mdlh.model.profile import Profile


@dataclass(frozen=True, eq=False)
class Pace:
    """What all loads on one profile share."""

    profile: Profile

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
            profile.group_levels * len(homes) / profile.exposure,
        )


@dataclass(frozen=True, eq=False)
class Load:
    pace: Pace
    scale: float

    owner = BACKGROUND

    @cached_property
    def _values_and_exposure(self) -> tuple[np.ndarray, float]:
        values, integrals = self._run()
        return (values * self.pace.profile.cells.timeline.duration).astype(np.float32), float(integrals[-1])

    @property
    def exposure(self) -> float:
        return self._values_and_exposure[1]

    def at(self, target: int) -> np.ndarray:
        timeline = self.pace.profile.cells.timeline
        return self._values_and_exposure[0][timeline.events.members[target]].astype(float) / timeline.duration

    def before(self, target: int) -> np.ndarray:
        return self._integrals[self.pace.profile.cells.timeline.events.members[target]]

    @cached_property
    def held(self) -> np.ndarray:
        """The load over its profile, as last seen before each event and before the end of each realization."""
        profile, (_, _, offsets, _, rates) = self.pace.profile, self.pace.arrays
        timeline = profile.cells.timeline
        ticks, homes = timeline.events.ticks, timeline.events.realizations
        seen = self._values_and_exposure[0] / timeline.duration / profile.levels[profile.cells.of_events]
        held = np.insert(seen / profile.group_levels[homes], offsets[:-1], rates / profile.group_levels)
        # Events in one tick all see what the first of them sees.
        held[np.arange(len(ticks)) + homes] = held[np.searchsorted(ticks, ticks) + homes]
        return held

    @cached_property
    def _integrals(self) -> np.ndarray:
        return self._run()[1]

    def _run(self) -> tuple[np.ndarray, np.ndarray]:
        timeline = self.pace.profile.cells.timeline
        counts, integrals = _average(timeline.events.ticks, self.scale, *self.pace.arrays)
        return counts / timeline.tick, integrals


@dataclass(frozen=True, eq=False)
class ScaledLoad:
    """A slow load on one type's own ``profile``. It is held from one event of the log to the next."""

    load: Load
    profile: Profile

    owner = BACKGROUND

    @property
    def scale(self) -> float:
        return self.load.scale

    @cached_property
    def exposure(self) -> float:
        return float(self._areas()[1].sum())

    def at(self, target: int) -> np.ndarray:
        events = self.profile.cells.timeline.events
        members = events.members[target]
        return self.profile.at(target) * self.load.held[members + events.realizations[members]]

    def before(self, target: int) -> np.ndarray:
        timeline = self.profile.cells.timeline
        places, areas = self._areas()
        return areas.cumsum()[places[timeline.events.members[target]]] - self.at(target) * timeline.tick

    def _areas(self) -> tuple[np.ndarray, np.ndarray]:
        """Where each event stands among the stretches of `Load.held`, and the integral over each stretch."""
        profile, timeline = self.profile, self.profile.cells.timeline
        homes, groups = timeline.events.realizations, np.arange(len(timeline.lengths))
        lasts = np.searchsorted(homes, groups, side="right")
        ends = np.insert(
            profile.elapsed(timeline.clock + 1) - profile.elapsed(timeline.origins)[homes], lasts, profile.spans
        )
        owners = np.insert(homes, lasts, groups)
        lengths = np.where(np.diff(owners, prepend=-1) > 0, ends, np.diff(ends, prepend=0))
        return np.arange(len(homes)) + homes, lengths * self.load.held * profile.group_levels[owners]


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
    """The integral over each event's tick, and up to it, with the total last.

    Each event adds one to a store at the end of its tick. The store drains at the rate 1 / scale, and what
    drains is the load.
    """
    within, before = np.empty(len(ticks)), np.empty(len(ticks) + 1)
    drained = 0.0
    for r in range(len(spans)):
        store, now, inside, start = rates[r] * scale, 0.0, 0.0, 0.0
        for event in range(offsets[r], offsets[r + 1]):
            if event == offsets[r] or ticks[event] > ticks[event - 1]:
                loss = -store * np.expm1(min(now - elapsed[event], 0.0) / scale)
                share = widths[event] / scale
                inside = (store - loss) * (share if share < 1e-8 else -np.expm1(-share))
                start, now = drained + loss, elapsed[event] + widths[event]
                store, drained = store - loss - inside, start + inside
            within[event], before[event] = inside, start
            store += 1
        drained -= store * np.expm1(min(now - spans[r], 0.0) / scale)
    before[-1] = drained
    return within, before
