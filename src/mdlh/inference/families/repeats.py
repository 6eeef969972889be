"""Rows that repeat one of their own type within the same tick: duplicates, or several events logged at once."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mdlh.inference.search.equations import Candidate, EquationSearch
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
    def of(cls, equation: EquationSearch) -> "Repeats":
        return cls()

    def propose(self, equation: EquationSearch) -> Iterator[Candidate]:
        share = np.count_nonzero(np.diff(equation.log.rows.by_type[equation.target]) == 0) / len(equation.fit.intensity)
        if share and all(column.term.kind != OwnRows.tag for column in equation.fit.columns):
            same_tick = Kernel(np.array([0, equation.log.timeline.tick]), np.ones(1))
            yield Candidate(
                [equation.column(Response(OwnRows(), same_tick), equation.hyperparameters.rare_term_penalty)], share
            )
