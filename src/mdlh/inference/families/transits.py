"""Causes that take a least time to have their one effect, so that several can be under way at once.

A train that has just left is not answered by the arrival of the one ahead of it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from mdlh.inference.search.equations import Offer, RowSearch
from mdlh.inference.search.fits import Column
from mdlh.inference.search.gains import exact_gains
from mdlh.model.terms.responses import Response, median_lag
from mdlh.model.terms.triggers import Rows

# A transit ends with one of the last so many bins of lag before the median delay, which span two octaves.
_BINS = 6
# Rounding moves a lag by up to a tick either way, which blurs a shorter transit than this.
_FEWEST_TICKS = 4
# One pair in four is taken to have a transit, in any of those bins.
_TRANSIT = float(np.log(4 * _BINS))
# Unless this many causes are cut short by an event within their transit, it changes too little to pay.
_FEWEST_CUT_SHORT = 3
# The kernel's median may move by up to this factor.
_NEAR = 4.0


@dataclass(frozen=True)
class Transits:
    """``tried`` are the triggers that were searched already."""

    tried: set[Rows] = field(default_factory=set)

    @classmethod
    def of(cls, row: RowSearch) -> "Transits":
        return cls()

    def propose(self, row: RowSearch) -> Iterator[Offer]:
        for column in list(row.fit.columns):
            trigger = getattr(column.term, "trigger", None)
            if not isinstance(trigger, Rows) or trigger.lifetime != "until answered":
                continue
            if trigger not in self.tried and column in row.fit.columns:
                self.tried.add(trigger)
                if offer := _with_transit(row, column, trigger):
                    yield offer


def _with_transit(row: RowSearch, column: Column, trigger: Rows) -> Offer | None:
    """The best transit and kernel, in place of all terms that this trigger has."""
    log, kernels, term = row.log, row.prior.menu.kernels, column.term
    assert isinstance(term, Response)
    edges, tick, rate = kernels.grid.edges, log.timeline.tick, term.on(log, row.target)
    own = np.array([getattr(each.term, "trigger", None) == trigger for each in row.fit.columns])
    delay, inverse = median_lag(rate.edges, rate.by_lag), row.inverse(own)
    waits = replace(trigger, transit=0.0).impulses(log, row.target).lives
    is_near = np.abs(np.log(kernels.medians / (delay * tick))) < np.log(_NEAR)
    best, most = None, 0.0
    for first in np.flatnonzero((edges >= _FEWEST_TICKS) & (edges < delay))[-_BINS:].tolist():
        heights = kernels.scaled[is_near] * (np.arange(len(edges) - 1) >= first)
        heights = heights[heights.any(axis=1)]
        if np.count_nonzero(waits < edges[first]) < _FEWEST_CUT_SHORT or not len(heights):
            continue
        delayed = replace(trigger, transit=float(edges[first] * tick))
        gains, shares = exact_gains(log, row.target, delayed.impulses(log, row.target), edges, heights, inverse)
        if gains.max() > most:
            most, chosen = gains.max(), heights[gains.argmax()].astype(float)
            kernel = kernels.grid.kernel(chosen / (chosen @ np.diff(edges) * tick))
            best = Response(delayed, kernel), float(shares[gains.argmax()])
    if best is None:
        return None
    price = column.price + _TRANSIT * (not trigger.transit)
    return Offer([replace(row.with_term(column, best[0]), price=price)], best[1], own)
