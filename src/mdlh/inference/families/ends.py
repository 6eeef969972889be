"""What follows the end of an event, such as the next of several calls. It is no edge.

An event that comes while a cause is open counts as the effect of that cause, even if another's end tells its moment
better. So this family is searched last, and only for events that the background has.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mdlh.inference.search.equations import Candidate, EquationSearch
from mdlh.inference.search.gains import exact_gains
from mdlh.inference.search.prior import log_sum
from mdlh.inference.search.screen import Screen
from mdlh.model.terms.responses import Response
from mdlh.model.terms.triggers import Ends, end_impulses

# So many types are evaluated exactly in a round.
_LOOKS = 4
# An end that would take more than this share of a parent's events is that parent's rival.
_RIVAL = 0.25


@dataclass(frozen=True, eq=False)
class AfterEnds:
    screen: Screen

    @classmethod
    def of(cls, equation: EquationSearch) -> "AfterEnds":
        impulses = end_impulses(equation.log, np.arange(len(equation.log.rows.ticks)), equation.target)
        return cls(
            Screen(
                equation.log, replace(equation.candidates, given=None), equation.target, [[lambda: iter([impulses])]]
            )
        )

    def propose(self, equation: EquationSearch) -> Iterator[Candidate]:
        kernels, screened = equation.candidates.kernels, self.screen.gains(equation.inverse()).max(axis=(1, 2))
        naming = equation.hyperparameters.rare_term_penalty + np.log(len(screened) * len(kernels))
        for kind in (kind for kind in np.argsort(-screened)[:_LOOKS].tolist() if screened[kind] > naming / 2):
            impulses = Ends(kind).impulses(equation.log, equation.target)
            gains, shares = exact_gains(
                equation.log, equation.target, impulses, kernels.grid.edges, kernels.scaled, equation.inverse()
            )
            best = int(gains.argmax())
            # Neighbours that would do as well share the cost.
            penalty = naming - (log_sum(gains) - gains[best])
            candidate = Candidate(
                [equation.column(Response(Ends(kind), kernels.grid.kernel(kernels.heights[best])), penalty)],
                shares[best],
            )
            if gains[best] > penalty and not _is_rival(equation, candidate):
                yield candidate


def _is_rival(equation: EquationSearch, candidate: Candidate) -> bool:
    before, after = equation.fit, equation.fit.changed(add=candidate.columns, share=candidate.share)
    return any(
        after.caused[after.sources == source].sum() < (1 - _RIVAL) * before.caused[before.sources == source].sum()
        for source in before.parents
        if source != equation.target
    )
