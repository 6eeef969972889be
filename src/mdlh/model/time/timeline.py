"""All realizations on one axis of whole ticks, far enough apart that no kernel reaches the next.

On a coarse clock a tick is the clock's own, so lags and exposures are exact. Otherwise it is too short to matter.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.model.time.streams import Stream, linked_streams

# A float counts exactly up to the first, and a whole number, with room for sums, up to the second.
_FINE_TICKS, _MOST_TICKS = 2.0**52, 2.0**61
# A month is within this share of 30 days, and a day at the change to summer time of 24 hours.
_SLACK = 0.12


class Tick(NamedTuple):
    """Its ``length`` in the user's unit, and whether it is that of a coarse clock."""

    length: float
    coarse: bool


@dataclass(frozen=True, eq=False)
class Timeline:
    """Realization r covers ``lengths[r]`` ticks from ``starts[r]`` on this axis, and from ``origins[r]`` on the
    clock that all share. ``streams`` has the events and, where groups are linked, their `linked_streams`.
    """

    streams: tuple[Stream, ...]
    starts: np.ndarray
    lengths: np.ndarray
    origins: np.ndarray
    tick: float
    coarse: bool

    @classmethod
    def of(cls, events: Events, given: Tick | None = None) -> Self:
        """A fitted model gives its own tick. That holds, unless the log is too long to be counted in it."""
        origins = np.zeros(len(events.horizons)) if events.origins is None else events.origins - events.origins.min()
        realizations, resolution = events.realizations, clock_resolution(events)
        tick, coarse = given or (Tick(resolution, True) if resolution else fine_tick(events))
        tick = max(tick, fine_tick(events).length * _FINE_TICKS / _MOST_TICKS)
        if coarse and resolution and resolution > (1 - _SLACK) * tick:
            elapsed, lengths = _counted_gap_by_gap(events, tick)
        else:
            elapsed, lengths = _whole(events.times / tick), _whole(events.horizons / tick) + 1
        spacing = 2 * int(lengths.max())
        starts, origins = np.arange(len(lengths)) * spacing, _whole(origins / tick)
        streams = [Stream(starts[realizations] + elapsed, events.types, realizations, events.n_types)]
        if events.links is not None and len(events.links):
            streams += linked_streams(streams[0], events.links, spacing, origins, origins + lengths)
        return cls(tuple(streams), starts, lengths, origins, tick, coarse)

    @property
    def events(self) -> Stream:
        return self.streams[0]

    @property
    def n_types(self) -> int:
        return self.events.n_types

    @cached_property
    def counts(self) -> np.ndarray:
        return np.bincount(self.events.types, minlength=self.n_types)

    @property
    def types_of_hubs(self) -> np.ndarray:
        """A mask of the types whose events some hub sends to an audience."""
        heard = {kind for stream in self.streams if stream.audience for kind in np.unique(stream.types)}
        return np.isin(np.arange(self.n_types), list(heard))

    @cached_property
    def duration(self) -> float:
        """The time observed, in the user's unit."""
        return float(self.lengths.sum()) * self.tick

    def homes(self, ticks: np.ndarray) -> np.ndarray:
        """The realization of each tick."""
        return ticks // (2 * self.lengths.max())

    def on_the_clock(self, ticks: np.ndarray) -> np.ndarray:
        """These ticks on the clock that all realizations share."""
        return ticks + (self.origins - self.starts)[self.homes(ticks)]

    @cached_property
    def clock(self) -> np.ndarray:
        """Each event's tick on the shared clock."""
        shifts = self.origins - self.starts
        return self.events.ticks + shifts[self.events.realizations] if shifts.any() else self.events.ticks


def fine_tick(events: Events) -> Tick:
    """The shortest in which a float still counts the whole axis exactly."""
    origins = 0 if events.origins is None else events.origins - events.origins.min()
    extent = max(2 * len(events.horizons) * events.horizons.max(), (origins + events.horizons).max())
    return Tick(float(extent / _FINE_TICKS), False)


def clock_resolution(events: Events) -> float | None:
    """The step of the clock, if the short gaps between events are whole numbers of one step."""
    gaps = events.gaps
    gaps = gaps[gaps > 1e-13 * events.horizons.max()]
    if len(gaps) < 3:
        return None
    step = float(np.median(gaps[gaps < 1.5 * gaps.min()]))
    short = gaps[gaps < 30 * step] / step
    on_step = np.abs(short - np.rint(short)) <= np.minimum(_SLACK * short, 0.2)
    # On a fine clock, a few gaps may be near whole numbers of the shortest by chance.
    # The errors of uneven steps add up over a long gap, so the shortest gaps may also decide by themselves.
    shortest = on_step[short < 4.5]
    is_shown = (len(short) >= 12 and on_step.mean() >= 0.98) or (len(shortest) >= 20 and shortest.mean() >= 0.85)
    if is_shown or np.abs(gaps / step - np.rint(gaps / step)).max() < 1e-6:
        return step
    return None


def _whole(values: np.ndarray) -> np.ndarray:
    return np.rint(values).astype(np.int64)


def _counted_gap_by_gap(events: Events, tick: float) -> tuple[np.ndarray, np.ndarray]:
    """Each event's ticks since its realization began, and the realizations' lengths. Uneven steps do not add up."""
    filled = np.diff(events.offsets) > 0
    first, last = events.offsets[:-1][filled], events.offsets[1:][filled] - 1
    gaps = np.diff(events.times, prepend=0.0)
    gaps[first] = events.times[first]
    steps = _whole(gaps / tick)
    elapsed = steps.cumsum()
    elapsed -= np.repeat(elapsed[first] - steps[first], last - first + 1)
    lengths = _whole(events.horizons / tick)
    lengths[filled] = elapsed[last] + _whole((events.horizons[filled] - events.times[last]) / tick)
    return elapsed, lengths + 1
