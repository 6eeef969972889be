"""Loads: averages of all types' recent events, on any time scale."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mdlh.model.load import Load
from mdlh.search.fits import gains_of
from mdlh.search.rows import Offer, RowSearch

# A mixture of exponentials this far apart is all but any falling kernel.
_OCTAVES_APART = 1.5
# Further loads wait until the edges have had their turn.
_MOST_AT_ONCE = 3
# On a short log, one load looks just like weak edges from many types. So it must gain what two edges would cost,
# unless it is known to be this much slower than they are.
_ENTRY, _SLOWER = 12.0, 6.0


@dataclass(frozen=True, eq=False)
class Loads:
    scales: np.ndarray

    @classmethod
    def of(cls, row: RowSearch) -> "Loads":
        grid, timeline = row.prior.menu.kernels.grid, row.log.timeline
        shortest = max(4 * grid.shortest, 2 * grid.tick)
        scales = shortest * 2 ** np.arange(0, np.log2(4 * grid.longest / shortest), _OCTAVES_APART)
        # The load of a single type would be its self-loop.
        return cls(scales if np.count_nonzero(timeline.counts) > 1 else np.empty(0))

    def propose(self, row: RowSearch) -> Iterator[Offer]:
        price = np.log(max(len(self.scales), 1))
        slow = _SLOWER * (row.prior.typical_delay or np.inf)
        columns = [
            replace(row.column(Load.of(row.log, row.profiles[0], scale), price), entry=_ENTRY * (scale < slow))
            for scale in self.scales
        ]
        for _ in range(_MOST_AT_ONCE if columns else 0):
            before, inverse = row.fit, row.fit.inverse()
            densities = np.array([column.density for column in columns]) * inverse
            gains, shares = gains_of(densities.astype("f4"), np.ones(len(columns)), np.ones(len(inverse)), len(inverse))
            best = int(gains.argmax())
            if gains[best] > price / 2:
                yield Offer([columns[best]], shares[best])
            if row.fit is before:
                return
