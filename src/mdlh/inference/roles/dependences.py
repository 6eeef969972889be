"""What the fitted rows show about each pair that depends: how much is lost without it, and what comes before lag 0."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

from mdlh.hawkes.columns import BACKGROUND
from mdlh.inference.families.responses import Responses
from mdlh.inference.inhibition.effects import Effect
from mdlh.inference.roles.placebo import worth_of_placebo
from mdlh.inference.search.equations import RowSearch
from mdlh.inference.sources import Bundle
from mdlh.model.lags.bisection import count_up_to
from mdlh.model.lags.counting import count_by_lag
from mdlh.model.terms.responses import Kernel, Response, median_lag
from mdlh.model.terms.triggers import Rows

# Where a parent held more than this share of the events, the others' kernels are chosen again without it.
_LARGE_SHARE = 0.1
# A step of a procedure owes over half of its events to causes that are used up, and other types under a third.
_STEP, _STEP_SPREAD = 0.45, 0.07


Number = TypeVar("Number", float, np.ndarray)


@dataclass(frozen=True, eq=False)
class Dependence(Generic[Number]):
    """What bears on whether a dependence of one type on another is an edge: numbers, or `stacked` arrays of them."""

    target: Any
    source: Any
    chance: Number  # that there is a dependence at all
    loss: Number  # what the row loses without it, in nats
    share: Number  # of the target's events; 0 if the fit lacks it
    events: Number  # the number that it brings or prevents; infinite if the fit lacks it, and so has not counted them
    delay: Number
    used_up_loss: Number  # the greatest loss among the row's causes that have at most one effect
    is_step: Number  # the chance that the target is a step of a procedure, which mostly has such causes
    is_dip: Any = False  # whether it lowers the rate. The search for dips has done its own checks of what follows.
    after: Any = 0.0  # the most offspring in any window of half the delay
    before: Any = 0.0  # the excess of events in such a window just before the source's
    error: Any = 1.0  # the standard error of that excess
    tied: Any = 0.0  # the share of the offspring that lie in their cause's tick
    next_step: Any = 0.0  # in a log of cases, the share of its events that it brings as the step right before them
    placebo: Any = 0.0  # what its shifted source is worth, as a share of the real one


Dependences = Dependence[np.ndarray]


def stacked(found: Sequence[Dependence[float]]) -> Dependences:
    return Dependence(*map(np.array, zip(*map(astuple, found), strict=True)))


def dependences_of(
    bundles: Sequence[Bundle], dips: Sequence[Effect], chances: np.ndarray, placebo_step: int
) -> list[Dependence[float]]:
    """Of one target on other types. A pair has one sign, so a dip takes the place of its bundle.

    ``chances[target, source]`` are the posterior probabilities of a dependence.
    ``placebo_step`` is in time steps.
    """
    row = bundles[0].row
    dips = [dip for dip in dips if dip.target == row.target != dip.source]
    others = (BACKGROUND, row.target, *(dip.source for dip in dips))
    bundles = [bundle for bundle in bundles if bundle.source not in others]
    if not bundles and not dips:
        return []
    losses, placebos, used_up_loss = _losses_in_turn(row, placebo_step)
    n_events = len(row.fit.intensity)
    from_single_causes = row.fit.caused[_from_single_causes(row)].sum() / n_events
    of_target: dict[str, Any] = {
        "target": row.target,
        "used_up_loss": used_up_loss,
        "is_step": float(expit((from_single_causes - _STEP) / _STEP_SPREAD)),
    }
    found = [
        Dependence(
            source=bundle.source,
            chance=chances[row.target, bundle.source],
            loss=losses.get(bundle.source, bundle.gain),
            share=bundle.caused.sum() / n_events if bundle.source in losses else 0.0,
            events=bundle.caused.sum() if bundle.source in losses else np.inf,
            delay=bundle.delay,
            next_step=_share_as_next_step(bundle),
            placebo=placebos.get(bundle.source, 0.0),
            **_around_zero(bundle),
            **of_target,
        )
        for bundle in bundles
    ]
    for dip in dips:
        prevented = -dip.norm * row.log.timeline.counts[dip.source]
        size: dict[str, Any] = {
            "loss": dip.gain,
            "share": prevented / n_events,
            "events": prevented,
            "delay": dip.delay,
        }
        found.append(Dependence(source=dip.source, chance=dip.probability, is_dip=True, **size, **of_target))
    return found


def _from_single_causes(row: RowSearch) -> np.ndarray:
    """A mask of the columns whose cause has at most one effect. A type that only repeats itself is no step."""
    return row.fit.are_used_up & (row.fit.sources != row.target)


def _around_zero(bundle: Bundle) -> dict[str, Any]:
    """The fields of a `Dependence` that tell of the lags on either side of 0."""
    row, (edges, masses) = bundle.row, bundle.by_lag
    # Rows of one tick are before or after each other only if their order is known.
    nearest, width = int(not row.log.order.by_rows), max(int(median_lag(edges, masses) / 2), 1)
    below, starts = np.append(0, masses.cumsum()), np.maximum(np.append(edges, edges - width), nearest)
    in_windows = np.interp(starts + width, edges, below) - np.interp(starts, edges, below)
    before, error = _excess_before(row, bundle.source, nearest, width)
    after = bundle.caused.sum() * in_windows.max()
    return {"after": after, "before": before, "error": error, "tied": _share_in_ties(bundle)}


def _share_as_next_step(bundle: Bundle) -> float:
    triggers = [getattr(column.term, "trigger", None) for column in bundle.columns]
    is_next = [isinstance(trigger, Rows) and trigger.lifetime == "until the next row" for trigger in triggers]
    return float(bundle.shares @ is_next) * bundle.row.prior.menu.has_cases


def _share_in_ties(bundle: Bundle) -> float:
    """Of the events that the bundle is credited with. A kernel may hold little at lag 0, and yet owe all to ties."""
    row, in_ties = bundle.row, np.zeros(len(bundle.row.fit.intensity))
    effects, causes = row.log.rows.by_type[row.target], row.log.rows.by_type[bundle.source]
    if not (causes[count_up_to(causes, effects) - 1] == effects).any():
        return 0.0
    for column, share in zip(bundle.columns, bundle.shares, strict=True):
        if isinstance(term := column.term, Response) and term.kernel.edges[0] == 0:
            at_zero = replace(term, kernel=Kernel(np.array([0, row.log.timeline.tick]), term.kernel.heights[:1]))
            in_ties += share * at_zero.on(row.log, row.target).at_events() / column.exposure
    return float(in_ties @ row.inverse() / max(bundle.density @ row.inverse(), 1e-300))


def _excess_before(row: RowSearch, source: int, nearest: int, width: int) -> tuple[float, float]:
    """The events of a term that looks ahead to the source's, from ``nearest`` ticks on, and their standard error.

    Such a term is no code for the events, and never enters the model.
    """
    log, rows = row.log, row.log.rows.members[source]
    sources, effects = log.rows.by_type[source], log.rows.by_type[row.target]
    counts = count_by_lag(sources, effects, np.array([1 - nearest - width, 1 - nearest]))[0].astype(float)
    observed = np.clip(sources - log.timeline.starts[log.rows.realizations[rows]] + 1 - nearest, 0, width).astype(float)
    if not nearest:
        counts -= np.searchsorted(rows, log.rows.members[row.target]) - np.searchsorted(sources, effects)
        observed -= 1 - log.phases(rows, row.target)
    ratios = (counts * row.inverse())[counts > 0] / max(observed.sum() * log.timeline.tick, 1e-300)
    if ratios.sum() <= 1:
        return 0.0, float(ratios.sum() / np.sqrt(ratios @ ratios) / max(ratios.sum(), 0.5)) if len(ratios) else 1.0
    excess = brentq(lambda events: (ratios / (1 + events * ratios)).sum() - 1, 0, len(ratios) + 1, rtol=1e-3)
    slopes = ratios / (1 + excess * ratios)
    return excess, float(1 / np.sqrt(slopes @ slopes))


def _losses_in_turn(row: RowSearch, placebo_step: int) -> tuple[dict[int, float], dict[int, float], float]:
    """The nats that each other parent is worth when the row's parents are taken away one by one, the weakest first.

    Two parents that can stand in for each other are each worth little. Here the one that stays gets the credit.
    With them come the worth of each one's placebo, and the greatest loss of a single-offspring cause.
    """
    rest, losses, placebos = replace(row, evidence=dict(row.evidence)), {}, {}
    while others := [source for source in rest.fit.parents if source != row.target]:
        fit = rest.fit
        likeliest = sorted(others, key=lambda source: fit.least_losses[fit.sources == source].sum())[:2]
        trials = {source: _without(rest, source) for source in likeliest}
        weakest = min(trials, key=lambda source: trials[source].fit.nll)
        placebos[weakest] = worth_of_placebo(rest, weakest, placebo_step)
        rest = trials[weakest]
        losses[weakest] = max(rest.fit.nll - fit.nll, 0.0)
    left = _from_single_causes(rest)
    used_up = [rest.fit.changed(left).nll - rest.fit.nll if left.any() else 0.0]
    for source, loss in losses.items():
        own = row.fit.sources == source
        used_up.append(loss * row.fit.caused[own & row.fit.are_used_up].sum() / row.fit.caused[own].sum())
    return losses, placebos, max(used_up)


def _without(row: RowSearch, source: int) -> RowSearch:
    own = row.fit.sources == source
    smaller = replace(row, fit=row.fit.changed(own), evidence=dict(row.evidence))
    if row.fit.caused[own].sum() > _LARGE_SHARE * row.fit.caused.sum() and len(smaller.fit.parents) <= 3:
        for offer in Responses.of(row).other_kernels(smaller):
            smaller.consider(offer)
    return smaller
