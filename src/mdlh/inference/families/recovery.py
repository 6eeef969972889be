"""A type that pauses after each of its events, as a neuron or a train does: a rate that rises with the time since then.

Without it, the events of any source since the target's last would tell that the pause is over, and look like a cause.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from mdlh.inference.rules_of_thumb import FEW_EVENTS
from mdlh.inference.search.equations import Candidate, EquationSearch
from mdlh.inference.search.fits import weight_penalty
from mdlh.model.terms.base import Term
from mdlh.model.terms.pauses import LastOwnRow, PacedPause, Waits
from mdlh.model.terms.responses import Kernel, Response, exposure_of
from mdlh.model.terms.schedules import ScheduledResponse, exposure_under

# The rate may step at the shortest gap and at so many quantiles, with a few gaps between any two.
_MOST_STEPS = 48
_EM_ROUNDS = 30
# A rate that starts over this share of its usual height is no pause. It only says that the type has had an event.
_PAUSED = 0.5
# One that still starts over this share after so many rounds will not get there.
_HOPELESS, _FIRST_ROUNDS = 0.9, 4
# A step takes a bit to place beside its height.
_PLACE = 0.7


@dataclass(eq=False)
class Recovery:
    """``tried_at`` is the nll of the fit beside which a pause was last looked for."""

    waits: Waits
    tried_at: float = np.inf

    @classmethod
    def of(cls, equation: EquationSearch) -> "Recovery":
        return cls(Waits.of(equation.log, equation.target, equation.profiles[-1]))

    def propose(self, equation: EquationSearch) -> Iterator[Candidate]:
        has_a_pause = any(column.term.kind == LastOwnRow.tag for column in equation.fit.columns)
        if len(self.waits.gaps[0]) >= 2 * FEW_EVENTS and (has_a_pause or equation.has_moved_far_from(self.tried_at)):
            self.tried_at = equation.fit.nll
            yield from _on_the_clock(equation, self.waits)
            if equation.profiles[-1].over_time:
                yield from _at_the_pace(equation, self.waits)


def _on_the_clock(equation: EquationSearch, waits: Waits) -> Iterator[Candidate]:
    log, profile, tick = equation.log, equation.profiles[-1], equation.log.timeline.tick
    gaps = np.diff(log.rows.by_type[equation.target], prepend=0)[waits.gaps[0]]
    edges = _edges_for(gaps, log.timeline.lengths.max())
    if profile.over_time:
        exposure = exposure_under(waits.levels, waits.impulses, edges)
    else:
        exposure = exposure_of(waits.impulses, edges) * tick

    def term_with(heights: np.ndarray) -> Term:
        parts = LastOwnRow(), Kernel(edges * tick, heights)
        return ScheduledResponse(*parts, profile) if profile.over_time else Response(*parts)

    return _rising(equation, waits, gaps, edges, exposure, term_with)


def _at_the_pace(equation: EquationSearch, waits: Waits) -> Iterator[Candidate]:
    gaps = waits.gaps[1]
    edges = _edges_for(gaps, waits.levels.spans.max())

    def term_with(heights: np.ndarray) -> Term:
        return PacedPause(Kernel(edges, heights), equation.profiles[-1])

    return _rising(equation, waits, gaps, edges, waits.exposure(edges), term_with)


def _quantiles(gaps: np.ndarray) -> np.ndarray:
    n_steps = min(len(gaps) // FEW_EVENTS, _MOST_STEPS)
    return np.quantile(gaps, np.arange(n_steps) / n_steps, method="lower")


def _edges_for(gaps: np.ndarray, longest: float) -> np.ndarray:
    return np.unique(np.r_[0, _quantiles(gaps), longest])


def _rising(
    equation: EquationSearch,
    waits: Waits,
    gaps: np.ndarray,
    edges: np.ndarray,
    exposure: np.ndarray,
    term_with: Callable[[np.ndarray], Term],
) -> Iterator[Candidate]:
    """The rising step function of greatest likelihood beside the rest of the fit, by EM, if it makes a pause."""
    reached, steps = waits.gaps[0], np.searchsorted(edges, gaps, side="right") - 1
    old = np.array([column.term.kind == LastOwnRow.tag for column in equation.fit.columns])
    rest = 1 / (equation.inverse(old) * waits.levels.at_rows(equation.log.rows.members[equation.target]))[reached]
    n_events, n_first = len(equation.fit.intensity), max(int(np.searchsorted(edges, _quantiles(gaps)[1])), 1)
    heights, share = np.full(len(exposure), 0.5 * n_events / exposure.sum()), 0.5

    def at_first() -> float:
        """The mean rate up to the first quantile. Before the shortest gap it is 0, pause or not."""
        return float(np.average(heights[:n_first], weights=exposure[:n_first] + 1e-300))

    for done in range(_EM_ROUNDS):
        if done == _FIRST_ROUNDS and at_first() > _HOPELESS * np.median(heights[steps]):
            return
        caused = np.bincount(steps, heights[steps] / (heights[steps] + (1 - share) * rest), len(exposure))
        heights = isotonic_regression(caused / np.maximum(exposure, 1e-300), weights=exposure + 1e-300).x
        share = caused.sum() / n_events
    gain = np.log(heights[steps] / rest + 1 - share).sum() + (n_events - len(reached)) * np.log1p(-share)
    levels, places = np.unique(heights, return_inverse=True)
    penalty = equation.hyperparameters.rare_term_penalty + float(
        (_PLACE + weight_penalty(np.bincount(places, caused, len(levels)))[1:]).sum()
    )
    if gain > penalty / 2 and at_first() < _PAUSED * np.median(heights[steps]):
        yield Candidate([equation.column(term_with(heights), penalty)], share, old)
