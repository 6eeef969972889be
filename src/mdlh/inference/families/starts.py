"""The first row of a group. A case's window opens with its first step, which nothing in the case has caused."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mdlh.inference.search.equations import Candidate, EquationSearch
from mdlh.model.terms.base import Offspring
from mdlh.model.terms.responses import Kernel, Response
from mdlh.model.terms.triggers import Impulses, Trigger, from_the_clock
from mdlh.model.time.log import Log


@dataclass(frozen=True)
class GroupStart(Trigger):
    """The start of each group's window. It acts until the first row, which in a log of cases lies right there.

    If it ``lasts`` instead, its lag is the group's age. Only saved models have such a term.
    """

    lasts: bool = False

    tag = "group start"

    def describe(self) -> None:
        return None

    @property
    def opens_groups(self) -> bool:
        return not self.lasts

    def offspring(self, target: int, lags: np.ndarray, cumulative: np.ndarray) -> list[Offspring]:
        return []

    def impulses(self, log: Log, target: int) -> Impulses:
        timeline, offsets = log.timeline, log.events.offsets
        starts = from_the_clock(log, timeline.origins, np.arange(len(log.ends)), log.rows.by_type[target])
        filled = np.diff(offsets) > 0
        if self.lasts or not filled.any():
            return starts
        rows = np.minimum(offsets[:-1], len(log.rows.ticks) - 1)
        lives = np.where(filled, log.rows.ticks[rows] - timeline.starts + log.phases(rows, target), starts.lives)
        return replace(starts, lives=lives, reaches=filled & (log.rows.types[rows] == target))


class Starts:
    @classmethod
    def of(cls, equation: EquationSearch) -> "Starts":
        return cls()

    def propose(self, equation: EquationSearch) -> Iterator[Candidate]:
        timeline = equation.log.timeline
        if len(timeline.starts) > 1 and not any(column.term.kind == GroupStart.tag for column in equation.fit.columns):
            column = equation.column(Response(GroupStart(), Kernel(np.array([0, timeline.tick]), np.ones(1))))
            if share := np.count_nonzero(column.density) / len(column.density):
                yield Candidate([column], 0.99 * share)
