"""What the fitted equations show about each dependence: how much is lost without it, and what comes before lag 0."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

from mdlh.hawkes.columns import BACKGROUND
from mdlh.inference.inhibition.effects import Effect
from mdlh.inference.roles.placebo import placebo_ratio
from mdlh.inference.search.equations import EquationSearch
from mdlh.inference.sources import SourceTerms
from mdlh.model.lags.bisection import count_up_to
from mdlh.model.lags.counting import count_by_lag
from mdlh.model.terms.responses import Kernel, Response, median_lag
from mdlh.model.terms.triggers import Rows

# A step of a procedure owes over half of its events to single-offspring causes, and other types under a third.
_STEP, _STEP_SPREAD = 0.45, 0.07


Number = TypeVar("Number", float, np.ndarray)


@dataclass(frozen=True, eq=False)
class Dependence(Generic[Number]):
    """What bears on whether a dependence of one type on another is an edge: numbers, or `stacked` arrays of them."""

    target: Any
    source: Any
    probability: Number  # that there is a dependence at all
    loss: Number  # what the equation loses without it, in nats
    share: Number  # of the target's events; 0 if the fit lacks it
    events: Number  # the number that it brings or prevents; infinite if the fit lacks it, and so has not counted them
    delay: Number
    target_events: Any  # the number of the target's events
    single_offspring_loss: Number  # the greatest loss among the equation's causes that have at most one effect
    is_step: Number  # the probability that the target is a step of a procedure, which mostly has such causes
    is_dip: Any = False  # whether it lowers the rate. The search for dips has done its own checks of what follows.
    after: Any = 0.0  # the most offspring in any window of half the delay
    before: Any = 0.0  # the excess of events in such a window just before the source's
    error: Any = 1.0  # the standard error of that excess
    tied: Any = 0.0  # the share of the offspring that lie in their cause's tick
    next_step: Any = 0.0  # in a log of cases, the share of its events that it brings as the step right before them
    overlap: Any = 0.0  # the source's events that fall within one delay, on average
    placebo: Any = 0.0  # what its shifted source gains, as a share of the real one


Dependences = Dependence[np.ndarray]


def stacked(found: Sequence[Dependence[float]]) -> Dependences:
    return Dependence(*map(np.array, zip(*map(astuple, found), strict=True)))


def of_opposite(pairs: Dependences, values: np.ndarray) -> np.ndarray:
    """For each dependence, the value of the one in the other direction, or 0 if there is none."""
    by_pair = np.zeros((1 + max(pairs.target.max(), pairs.source.max()),) * 2)
    by_pair[pairs.target, pairs.source] = values
    return by_pair[pairs.source, pairs.target]


def best_of_each(types: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each dependence, the greatest of the values that have the same entry in ``types``."""
    best = np.zeros(types.max() + 1)
    np.maximum.at(best, types, values)
    return best[types]


def dependences_of(
    by_source: Sequence[SourceTerms], dips: Sequence[Effect], probabilities: np.ndarray, placebo_step: int
) -> list[Dependence[float]]:
    """Of one target on other types. A pair has one sign, so a dip takes the place of its terms.

    ``probabilities[target, source]`` are the posterior probabilities of a dependence.
    ``placebo_step`` is in time steps.
    """
    equation = by_source[0].equation
    dips = [dip for dip in dips if dip.target == equation.target != dip.source]
    others = (BACKGROUND, equation.target, *(dip.source for dip in dips))
    by_source = [source_terms for source_terms in by_source if source_terms.source not in others]
    if not by_source and not dips:
        return []
    losses, placebos, single_offspring_loss = _losses_in_turn(equation, placebo_step)
    n_events, timeline = len(equation.fit.intensity), equation.log.timeline
    from_single_causes = equation.fit.caused[_from_single_causes(equation)].sum() / n_events
    of_target: dict[str, Any] = {
        "target": equation.target,
        "target_events": n_events,
        "single_offspring_loss": single_offspring_loss,
        "is_step": float(expit((from_single_causes - _STEP) / _STEP_SPREAD)),
    }
    found = [
        Dependence(
            source=source_terms.source,
            probability=probabilities[equation.target, source_terms.source],
            loss=losses.get(source_terms.source, source_terms.gain),
            share=source_terms.caused.sum() / n_events if source_terms.source in losses else 0.0,
            events=source_terms.caused.sum() if source_terms.source in losses else np.inf,
            delay=source_terms.delay,
            overlap=source_terms.delay * timeline.counts[source_terms.source] / timeline.duration,
            next_step=_share_as_next_step(source_terms),
            placebo=placebos.get(source_terms.source, 0.0),
            **_around_zero(source_terms),
            **of_target,
        )
        for source_terms in by_source
    ]
    for dip in dips:
        prevented = -dip.norm * timeline.counts[dip.source]
        size: dict[str, Any] = {
            "loss": dip.gain,
            "share": prevented / n_events,
            "events": prevented,
            "delay": dip.delay,
        }
        found.append(Dependence(source=dip.source, probability=dip.probability, is_dip=True, **size, **of_target))
    return found


def _from_single_causes(equation: EquationSearch) -> np.ndarray:
    """A mask of the columns whose cause has at most one effect. A type that only repeats itself is no step."""
    return equation.fit.are_single_offspring & (equation.fit.sources != equation.target)


def _around_zero(source_terms: SourceTerms) -> dict[str, Any]:
    """The fields of a `Dependence` that tell of the lags on either side of 0."""
    equation, (edges, masses) = source_terms.equation, source_terms.by_lag
    # Rows of one tick are before or after each other only if their order is known.
    nearest, width = int(not equation.log.order.by_rows), max(int(median_lag(edges, masses) / 2), 1)
    below, starts = np.append(0, masses.cumsum()), np.maximum(np.append(edges, edges - width), nearest)
    in_windows = np.interp(starts + width, edges, below) - np.interp(starts, edges, below)
    before, error = _excess_before(equation, source_terms.source, nearest, width)
    after = source_terms.caused.sum() * in_windows.max()
    return {"after": after, "before": before, "error": error, "tied": _share_in_ties(source_terms)}


def _share_as_next_step(source_terms: SourceTerms) -> float:
    triggers = [getattr(column.term, "trigger", None) for column in source_terms.columns]
    is_next = [isinstance(trigger, Rows) and trigger.lifetime == "until the next row" for trigger in triggers]
    return float(source_terms.shares @ is_next) * source_terms.equation.candidates.has_cases


def _share_in_ties(source_terms: SourceTerms) -> float:
    """Of the events that the source is credited with. A kernel may hold little at lag 0, and yet owe all to ties."""
    equation, in_ties = source_terms.equation, np.zeros(len(source_terms.equation.fit.intensity))
    effects, causes = equation.log.rows.by_type[equation.target], equation.log.rows.by_type[source_terms.source]
    if not (causes[count_up_to(causes, effects) - 1] == effects).any():
        return 0.0
    for column, share in zip(source_terms.columns, source_terms.shares, strict=True):
        if isinstance(term := column.term, Response) and term.kernel.edges[0] == 0:
            at_zero = replace(term, kernel=Kernel(np.array([0, equation.log.timeline.tick]), term.kernel.heights[:1]))
            in_ties += share * at_zero.on(equation.log, equation.target).at_events() / column.exposure
    return float(in_ties @ equation.inverse() / max(source_terms.density @ equation.inverse(), 1e-300))


def _excess_before(equation: EquationSearch, source: int, nearest: int, width: int) -> tuple[float, float]:
    """The events of a term that looks ahead to the source's, from ``nearest`` ticks on, and their standard error.

    Such a term is no code for the events, and never enters the model.
    """
    log, rows = equation.log, equation.log.rows.members[source]
    sources, effects = log.rows.by_type[source], log.rows.by_type[equation.target]
    counts = count_by_lag(sources, effects, np.array([1 - nearest - width, 1 - nearest]))[0].astype(float)
    observed = np.clip(sources - log.timeline.starts[log.rows.realizations[rows]] + 1 - nearest, 0, width).astype(float)
    if not nearest:
        counts -= np.searchsorted(rows, log.rows.members[equation.target]) - np.searchsorted(sources, effects)
        observed -= 1 - log.phases(rows, equation.target)
    ratios = (counts * equation.inverse())[counts > 0] / max(observed.sum() * log.timeline.tick, 1e-300)
    if ratios.sum() <= 1:
        return 0.0, float(ratios.sum() / np.sqrt(ratios @ ratios) / max(ratios.sum(), 0.5)) if len(ratios) else 1.0
    excess = brentq(lambda events: (ratios / (1 + events * ratios)).sum() - 1, 0, len(ratios) + 1, rtol=1e-3)
    slopes = ratios / (1 + excess * ratios)
    return excess, float(1 / np.sqrt(slopes @ slopes))


def _losses_in_turn(equation: EquationSearch, placebo_step: int) -> tuple[dict[int, float], dict[int, float], float]:
    """The nats that are lost with each other parent, when the parents are taken away one by one, the weakest first.

    Two parents that can stand in for each other each lose little. Here the one that stays gets the credit.
    With them come each one's `placebo_ratio`, and the greatest loss of a single-offspring cause.
    """
    rest, losses, placebos = equation, {}, {}
    while others := [source for source in rest.fit.parents if source != equation.target]:
        fit = rest.fit
        weak = sorted(others, key=lambda source: fit.least_losses[fit.sources == source].sum())[:2]
        trials = {source: fit.changed(fit.sources == source) for source in weak}
        weakest = min(trials, key=lambda source: trials[source].nll)
        placebos[weakest] = placebo_ratio(rest, weakest, placebo_step, equation.fit.parents)
        rest = replace(rest, fit=trials[weakest])
        losses[weakest] = max(rest.fit.nll - fit.nll, 0.0)
    left = _from_single_causes(rest)
    single_offspring = [rest.fit.changed(left).nll - rest.fit.nll if left.any() else 0.0]
    for source, loss in losses.items():
        own = equation.fit.sources == source
        single_offspring.append(
            loss * equation.fit.caused[own & equation.fit.are_single_offspring].sum() / equation.fit.caused[own].sum()
        )
    return losses, placebos, max(single_offspring)
