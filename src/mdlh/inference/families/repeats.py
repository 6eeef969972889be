"""Rows that repeat one of their own type within the same tick: duplicates, or several events logged at once."""

from collections.abc import Iterator

import numpy as np

from mdlh.inference.search.equations import Offer, RowSearch
from mdlh.model.terms.responses import Kernel, Response
from mdlh.model.terms.triggers import OwnRows

# One type in twenty is taken to repeat its rows.
_REPEATING = 3.0


class Repeats:
    @classmethod
    def of(cls, row: RowSearch) -> "Repeats":
        return cls()

    def propose(self, row: RowSearch) -> Iterator[Offer]:
        share = np.count_nonzero(np.diff(row.log.rows.by_type[row.target]) == 0) / len(row.fit.intensity)
        if share and all(column.term.name != OwnRows.name for column in row.fit.columns):
            same_tick = Kernel(np.array([0, row.log.timeline.tick]), np.ones(1))
            yield Offer([row.column(Response(OwnRows(), same_tick), _REPEATING)], share)
