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
    """``densities`` is ``[load, event]``, over that of a constant."""

    loads: list[Load]
    densities: np.ndarray

    @classmethod
    def of(cls, row: RowSearch) -> "Loads":
        grid, timeline = row.prior.menu.kernels.grid, row.log.timeline
        shortest = max(4 * grid.shortest, 2 * grid.tick)
        scales = shortest * 2 ** np.arange(0, np.log2(4 * grid.longest / shortest), _OCTAVES_APART)
        # The load of a single type would be its self-loop.
        loads = [Load.of(row.log, row.profiles[0], scale) for scale in scales if np.count_nonzero(timeline.counts) > 1]
        densities = np.empty((len(loads), len(row.fit.intensity)), np.float32)
        for density, load in zip(densities, loads, strict=True):
            density[:] = row.column(load).density * timeline.duration
        return cls(loads, densities)

    def propose(self, row: RowSearch) -> Iterator[Offer]:
        if not self.loads:
            return
        price, slow = np.log(len(self.loads)), _SLOWER * (row.prior.typical_delay or np.inf)
        for _ in range(_MOST_AT_ONCE):
            before, inverse = row.fit, row.fit.inverse()
            gains, shares = gains_of(
                self.densities, np.full(len(self.loads), row.log.timeline.duration), inverse, len(inverse)
            )
            best = int(gains.argmax())
            if gains[best] > price / 2:
                load = self.loads[best]
                yield Offer([replace(row.column(load, price), entry=_ENTRY * (load.scale < slow))], shares[best])
            if row.fit is before:
                return
