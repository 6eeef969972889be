"""Rows that repeat one of their own type within the same tick: duplicates, or several events logged at once."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mdlh.inference.search.equations import Offer, RowSearch
from mdlh.model.terms.base import Offspring
from mdlh.model.terms.responses import Kernel, Response
from mdlh.model.terms.triggers import Impulses, Trigger, row_impulses
from mdlh.model.time.log import Log


@dataclass(frozen=True)
class OwnRows(Trigger):
    """The target's own events, where they are no cause but copies of each other."""

    tag = "repeats"

    def describe(self) -> str:
        return "repeated rows"

    @property
    def follows_own_past(self) -> bool:
        return True

    @property
    def makes_copies(self) -> bool:
        return True

    def offspring(self, target: int, lags: np.ndarray, cumulative: np.ndarray) -> list[Offspring]:
        return [Offspring([target], lags, cumulative)]

    def impulses(self, log: Log, target: int) -> Impulses:
        return row_impulses(log, log.rows.members[target], target, "lasting")


class Repeats:
    @classmethod
    def of(cls, row: RowSearch) -> "Repeats":
        return cls()

    def propose(self, row: RowSearch) -> Iterator[Offer]:
        share = np.count_nonzero(np.diff(row.log.rows.by_type[row.target]) == 0) / len(row.fit.intensity)
        if share and all(column.term.kind != OwnRows.tag for column in row.fit.columns):
            same_tick = Kernel(np.array([0, row.log.timeline.tick]), np.ones(1))
            yield Offer([row.column(Response(OwnRows(), same_tick), row.hyperparameters.rare_term_penalty)], share)
