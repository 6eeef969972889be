"""Which of two events in one tick of the clock came first: by the order of their rows, or by an order of the types.

Either way, an event may depend only on those before it, so the likelihood stays one product over the events.
"""

from dataclasses import dataclass, replace

import numpy as np

from mdlh.hawkes.events import Events


@dataclass(frozen=True, eq=False)
class TieOrder:
    """``ranks`` has each type's place in the order, from 0. With ``by_rows`` they serve only between linked groups.

    A collector that polls stamps all that it finds within moments. Rows under ``moment`` apart then share a tick.
    """

    by_rows: bool
    ranks: np.ndarray
    moment: float = 0.0

    @classmethod
    def as_labelled(cls, n_types: int) -> "TieOrder":
        return cls(False, np.arange(n_types))

    def places_in(self, events: Events) -> np.ndarray:
        """The positions of the events, with those of each tick in this order."""
        if self.by_rows or np.diff(events.times).all():
            return np.arange(len(events.times))
        return np.lexsort((self.ranks[events.types], events.times, events.realizations))


def in_bunches(events: Events, moment: float) -> Events:
    """Each run of rows that are under a ``moment`` apart gets the time of its first."""
    if not moment:
        return events
    is_first = (np.diff(events.times, prepend=-np.inf) >= moment) | (np.diff(events.realizations, prepend=-1) != 0)
    return replace(events, times=events.times[is_first][is_first.cumsum() - 1])
