"""Which of two events in one tick of the clock came first: by the order of their rows, or by an order of the types.

Either way, an event may depend only on those before it, so the likelihood stays one product over the events.
"""

from dataclasses import dataclass, replace

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.model.time.timeline import clock_resolution


@dataclass(frozen=True, eq=False)
class TieOrder:
    """``ranks`` has each type's place in the order, from 0. With ``by_rows`` they serve only between linked groups.

    A collector that polls stamps all that it finds within moments. Rows under ``moment`` apart then share a tick.
    An instant with more rows than ``largest_tie``, unless that is 0, is a bulk import. It tells nothing of when its
    events happened, and is left out.

    A type may have a coarser clock than others, with its own entry in ``steps``. Its events then lie somewhere in the
    step that begins at their timestamp. ``leads[a, b]`` marks the pairs in which a clearly comes first within a step.
    """

    by_rows: bool
    ranks: np.ndarray
    moment: float = 0.0
    largest_tie: int = 0
    steps: np.ndarray | None = None
    leads: np.ndarray | None = None

    @classmethod
    def as_labelled(cls, n_types: int) -> "TieOrder":
        return cls(False, np.arange(n_types))

    def describe(self) -> list[str]:
        """What a fit with it "allowed for"."""
        mends = {
            "a collector that polls": self.moment > 0,
            "a bulk import, whose rows were left out": self.largest_tie > 0,
            "types with a coarser clock than others": self.steps is not None,
        }
        return [words for words, applies in mends.items() if applies]

    def with_mended_times(self, events: Events) -> tuple[Events, np.ndarray]:
        """With the position of each event among the given ones."""
        events, places = in_bunches(events, self.moment), np.arange(len(events.times))
        if self.largest_tie:
            instants, sizes = sizes_of_instants(events)
            places = np.flatnonzero(sizes[instants] <= self.largest_tie)
            events = events.taking(places)
        if self.steps is not None and self.leads is not None:
            times = _within_their_steps(events, self.steps, self.leads)
            order = np.lexsort((times, events.realizations))
            events, places = replace(events, times=times).taking(order), places[order]
        return events, places

    def leaves_open(self, source: int, target: int, delay: float) -> bool:
        """Whether a coarse clock of either type hides which of the two comes first, at this delay."""
        if self.steps is None or self.leads is None:
            return False
        return bool(delay < self.steps[[source, target]].max() / 2 and not self.leads[source, target])

    def places_in(self, events: Events) -> np.ndarray:
        """The positions of the events, with those of each tick in this order."""
        if self.by_rows or np.diff(events.times).all():
            return np.arange(len(events.times))
        return np.lexsort((self.ranks[events.types], events.times, events.realizations))


def _within_their_steps(events: Events, steps: np.ndarray, leads: np.ndarray) -> np.ndarray:
    """The times, with each coarse one drawn from its step: after the types that lead it, and before those that follow.

    At any fixed place in their steps, two such types would meet exactly, and far more often than chance seems to allow.
    """
    # With a fixed seed, one log is always read alike.
    rng, resolution = np.random.default_rng(0), clock_resolution(events) or 0.0
    times, is_placed = events.times.copy(), steps == 0
    starts_of_groups = events.realizations * (events.horizons.max() + 2 * steps.max())

    def times_of(are_chosen: np.ndarray) -> np.ndarray:
        """Those of these types, sorted, with the groups laid end to end."""
        return np.r_[-np.inf, np.sort((starts_of_groups + times)[are_chosen[events.types]]), np.inf]

    for kind in np.flatnonzero(steps):
        is_own = events.types == kind
        stamps = (starts_of_groups + times)[is_own]
        causes, effects = times_of(leads[:, kind] & is_placed) + resolution, times_of(leads[kind] & is_placed)
        earliest = np.maximum(causes[np.searchsorted(causes, stamps + steps[kind] - resolution / 2) - 1] - stamps, 0)
        latest = np.minimum(effects[np.searchsorted(effects, stamps)] - stamps, steps[kind])
        offsets = earliest + (latest - earliest) * rng.random(len(stamps))
        times[is_own] += np.floor(offsets / resolution) * resolution if resolution else offsets
        is_placed[kind] = True
    return np.minimum(times, events.horizons[events.realizations])


def in_bunches(events: Events, moment: float) -> Events:
    """Each run of rows that are under a ``moment`` apart gets the time of its first."""
    if not moment:
        return events
    is_first = (np.diff(events.times, prepend=-np.inf) >= moment) | (np.diff(events.realizations, prepend=-1) != 0)
    return replace(events, times=events.times[is_first][is_first.cumsum() - 1])


def sizes_of_instants(events: Events) -> tuple[np.ndarray, np.ndarray]:
    """The instant of each event on the clock that the groups share, and the most rows that a group has at each."""
    is_first = (np.diff(events.times, prepend=-np.inf) > 0) | (np.diff(events.realizations, prepend=-1) != 0)
    ties, firsts = is_first.cumsum() - 1, np.flatnonzero(is_first)
    if len(events.horizons) == 1:
        return ties, np.bincount(ties)
    times = events.times[firsts] + (0 if events.origins is None else events.origins[events.realizations[firsts]])
    distinct, instants = np.unique(np.rint(times / (1e-13 * np.abs(times).max(initial=1e-300))), return_inverse=True)
    sizes = np.zeros(len(distinct), int)
    np.maximum.at(sizes, instants, np.bincount(ties))
    return instants[ties], sizes
