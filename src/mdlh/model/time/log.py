"""Events as the model sees them: on whole ticks, in an order within each tick."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.model.time.cases import are_cases
from mdlh.model.time.order import TieOrder
from mdlh.model.time.timeline import Stream, Tick, Timeline

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Log:
    """``places`` has the position of each of its ``events`` among those that it was made of."""

    events: Events
    places: np.ndarray
    timeline: Timeline
    order: TieOrder
    _shared: dict[Hashable, Any] = field(default_factory=dict, repr=False)
    _lock: threading.RLock = field(default_factory=threading.RLock, repr=False)

    @classmethod
    def of(cls, events: Events, order: TieOrder, tick: Tick | None = None) -> Self:
        """Without a ``tick``, it is the one that the events show."""
        mended, places = order.with_mended_times(events)
        in_order = order.places_in(mended)
        ordered = mended if (np.diff(in_order) == 1).all() else mended.taking(in_order)
        return cls(ordered, places[in_order], Timeline.of(ordered, tick), order)

    @property
    def rows(self) -> Stream:
        return self.timeline.events

    @property
    def zero(self) -> float:
        """The time on the user's clock at which the timeline's shared clock starts."""
        return 0.0 if self.events.origins is None else float(self.events.origins.min())

    @property
    def groups(self) -> tuple[Hashable, ...]:
        """The name of each realization."""
        return self.events.groups or tuple(range(len(self.ends)))

    @cached_property
    def open_for(self) -> np.ndarray:
        """The whole ticks from each row to its end, as a float that is infinite while it is open."""
        assert self.events.durations is not None
        return np.rint(self.events.durations / self.timeline.tick)

    @cached_property
    def ends(self) -> np.ndarray:
        """The first tick after each realization."""
        return self.timeline.starts + self.timeline.lengths

    @cached_property
    def has_cases(self) -> bool:
        return are_cases(self.events)

    def shared(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """What all targets need alike is made once."""
        if key in self._shared:
            return self._shared[key]
        with self._lock:
            if key not in self._shared:
                self._shared[key] = make()
            return self._shared[key]

    def phases(self, rows: np.ndarray, target: int) -> np.ndarray:
        """How far into their tick these rows are taken to lie, as the ``target`` sees them: from 0 to 1.

        The j-th of k ordered rows lies at j / (k + 1), the mean place of the j-th of k random times. In an order of
        the types, only the target's own rows are spread so; the others lie at the tick's start or at its end.
        """
        if self.order.by_rows:
            return self._spread[rows]
        types = self.rows.types[rows]
        phases, own = (self.order.ranks > self.order.ranks[target]).astype(float).take(types), types == target
        phases[own] = self._spread[rows[own]]
        return phases

    def rest_of_ticks(self, target: int) -> np.ndarray:
        """For each type, the sum of 1 - `phases` over its rows."""
        if self.order.by_rows:
            return self._rest_by_rows
        shares = (self.order.ranks <= self.order.ranks[target]).astype(float)
        shares[target] = 0.5
        return shares * self.timeline.counts

    @cached_property
    def _rest_by_rows(self) -> np.ndarray:
        return np.bincount(self.rows.types, 1 - self._spread, self.timeline.n_types)

    @cached_property
    def _spread(self) -> np.ndarray:
        is_first = np.diff(self.rows.ticks, prepend=-1) != 0
        if not self.order.by_rows:
            is_first |= np.diff(self.rows.types, prepend=-1) != 0
        runs, firsts = is_first.cumsum() - 1, np.flatnonzero(is_first)
        sizes = np.diff(firsts, append=len(runs))
        return (np.arange(len(runs)) - firsts[runs] + 1) / (sizes[runs] + 1)
