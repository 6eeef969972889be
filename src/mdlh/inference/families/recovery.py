"""A type that pauses after each of its events, as a neuron or a train does: a rate that rises with the time since then.

Without it, the events of any source since the target's last would tell that the pause is over, and look like a cause.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from mdlh.inference.search.equations import Candidate, EquationSearch
from mdlh.inference.search.fits import weight_penalty
from mdlh.model.terms.base import Offspring
from mdlh.model.terms.profile import Profile
from mdlh.model.terms.responses import Kernel, Response, exposure_of
from mdlh.model.terms.schedules import ScheduledResponse, exposure_under, levels_over_time
from mdlh.model.terms.triggers import Impulses, Trigger, row_impulses
from mdlh.model.time.log import Log

# The rate may step at the shortest gap and at so many quantiles, with at least so many gaps between two of them.
_MOST_STEPS, _FEWEST_GAPS = 48, 10
_EM_ROUNDS = 30
# A rate that starts over this share of its usual height is no pause. It only says that the type has had an event.
_PAUSED = 0.5
# One that still starts over this share after so many rounds will not get there.
_HOPELESS, _FIRST_ROUNDS = 0.9, 4
# A step takes a bit to place beside its height.
_PLACE = 0.7


@dataclass(frozen=True)
class LastOwnRow(Trigger):
    """The target's latest event, from which it recovers."""

    tag = "last own event"

    def describe(self) -> str:
        return "pauses after a type's events"

    @property
    def follows_own_past(self) -> bool:
        return True

    def offspring(self, target: int, lags: np.ndarray, cumulative: np.ndarray) -> list[Offspring]:
        return [Offspring([target], lags, cumulative, "until answered")]

    def impulses(self, log: Log, target: int) -> Impulses:
        return row_impulses(log, log.rows.members[target], target, "until answered")


class Recovery:
    @classmethod
    def of(cls, equation: EquationSearch) -> "Recovery":
        return cls()

    def propose(self, equation: EquationSearch) -> Iterator[Candidate]:
        """The rising step function of greatest likelihood beside the rest of the fit, by EM."""
        log, impulses = equation.log, LastOwnRow().impulses(equation.log, equation.target)
        assert impulses.reaches is not None
        reached = impulses.firsts[impulses.reaches]
        gaps = log.rows.by_type[equation.target][reached] - impulses.ticks[impulses.reaches]
        n_steps = min(len(gaps) // _FEWEST_GAPS, _MOST_STEPS)
        if n_steps < 2:
            return
        quantiles = np.quantile(gaps, np.arange(n_steps) / n_steps, method="lower")
        edges = np.unique(np.r_[0, quantiles, log.timeline.lengths.max()])
        steps = np.searchsorted(edges, gaps, side="right") - 1
        profile = equation.profiles[-1] if equation.profiles[-1].over_time else None
        levels_on_log = levels_over_time(profile or Profile(), log)
        exposure = (
            exposure_under(levels_on_log, impulses, edges)
            if profile
            else exposure_of(impulses, edges) * log.timeline.tick
        )
        old = np.array([column.term.kind == LastOwnRow.tag for column in equation.fit.columns])
        rest = 1 / (equation.inverse(old) * levels_on_log.at_rows(log.rows.members[equation.target]))[reached]
        n_events = len(equation.fit.intensity)
        heights, share = np.full(len(exposure), 0.5 * n_events / exposure.sum()), 0.5

        def at_first() -> float:
            """The mean rate up to the first quantile. Before the shortest gap it is 0, pause or not."""
            n_first = max(int(np.searchsorted(edges, quantiles[1])), 1)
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
            kernel = Kernel(edges * log.timeline.tick, heights)
            term = ScheduledResponse(LastOwnRow(), kernel, profile) if profile else Response(LastOwnRow(), kernel)
            yield Candidate([equation.column(term, penalty)], share, old)
