"""The first row of a group. A case's window opens with its first step, which nothing in the case has caused."""

from collections.abc import Iterator

import numpy as np

from mdlh.inference.search.equations import Offer, RowSearch
from mdlh.model.terms.responses import Kernel, Response
from mdlh.model.terms.triggers import GroupStart


class Starts:
    @classmethod
    def of(cls, row: RowSearch) -> "Starts":
        return cls()

    def propose(self, row: RowSearch) -> Iterator[Offer]:
        timeline = row.log.timeline
        if len(timeline.starts) > 1 and not any(column.term.name == GroupStart.name for column in row.fit.columns):
            column = row.column(Response(GroupStart(), Kernel(np.array([0, timeline.tick]), np.ones(1))))
            if share := np.count_nonzero(column.density) / len(column.density):
                yield Offer([column], 0.99 * share)
