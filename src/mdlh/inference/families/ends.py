"""What follows the end of an event, such as the next of several calls. It is no edge.

An event that comes while a cause is open counts as the effect of that cause, even if another's end tells its moment
better. So this family is searched last, and only for events that the background has.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mdlh.inference.search.equations import Offer, RowSearch
from mdlh.inference.search.gains import exact_gains
from mdlh.inference.search.prior import log_sum
from mdlh.inference.search.screen import Screen
from mdlh.model.terms.responses import Response
from mdlh.model.terms.triggers import Ends, end_impulses

# So many types get an exact look in a round.
_LOOKS = 4
# An end that would take more than this share of a parent's events is that parent's rival.
_RIVAL = 0.25


@dataclass(frozen=True, eq=False)
class AfterEnds:
    screen: Screen

    @classmethod
    def of(cls, row: RowSearch) -> "AfterEnds":
        impulses = end_impulses(row.log, np.arange(len(row.log.rows.ticks)), row.target)
        return cls(Screen(row.log, replace(row.prior.menu, told=None), row.target, [[lambda: iter([impulses])]]))

    def propose(self, row: RowSearch) -> Iterator[Offer]:
        kernels, screened = row.prior.menu.kernels, self.screen.gains(row.inverse()).max(axis=(1, 2))
        naming = row.hyperparameters.rare_term_penalty + np.log(len(screened) * len(kernels))
        for kind in (kind for kind in np.argsort(-screened)[:_LOOKS].tolist() if screened[kind] > naming / 2):
            impulses = Ends(kind).impulses(row.log, row.target)
            gains, shares = exact_gains(
                row.log, row.target, impulses, kernels.grid.edges, kernels.scaled, row.inverse()
            )
            best = int(gains.argmax())
            # Neighbours that would do as well share the cost.
            price = naming - (log_sum(gains) - gains[best])
            offer = Offer(
                [row.column(Response(Ends(kind), kernels.grid.kernel(kernels.heights[best])), price)], shares[best]
            )
            if gains[best] > price and not _is_rival(row, offer):
                yield offer


def _is_rival(row: RowSearch, offer: Offer) -> bool:
    before, after = row.fit, row.fit.changed(add=offer.columns, share=offer.share)
    return any(
        after.caused[after.sources == source].sum() < (1 - _RIVAL) * before.caused[before.sources == source].sum()
        for source in before.parents
        if source != row.target
    )
