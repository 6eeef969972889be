"""The likeliest cause of each event. An event comes from each part of its rate in proportion to that part."""

from dataclasses import dataclass

import numpy as np

from mdlh.hawkes.cascades import roots_of
from mdlh.hawkes.events import Events
from mdlh.model.fitted import Model
from mdlh.model.prediction.scoring import opening_rows
from mdlh.model.terms.base import Parented, Term
from mdlh.model.time.cases import LONGEST_CASE
from mdlh.model.time.log import Log
from mdlh.selection.threads import Workers


@dataclass(frozen=True, eq=False)
class Causes:
    """For each row of a log: the position of its likeliest parent, or -1 for the background, and the chance of that."""

    parents: np.ndarray
    probabilities: np.ndarray

    @property
    def roots(self) -> np.ndarray:
        return roots_of(self.parents)


def causes_of(model: Model, log: Log, fitted: Events, workers: Workers) -> Causes:
    parents, probabilities = np.full(len(log.places), -1), np.ones(len(log.places))
    are_cases = _are_cases(model, fitted)

    def fill(target: int) -> None:
        rows = log.rows.members[target]
        parents[rows], probabilities[rows] = _of_target(model, log, target, are_cases)

    workers.map(fill, np.flatnonzero(log.timeline.counts).tolist(), "Finding each event's cause")
    return Causes(parents, probabilities)


def _are_cases(model: Model, fitted: Events) -> bool:
    """Whether the groups are short, open with their first row, and go from step to step.

    This asks the fitted events, since those to explain may be too few to show it.
    """
    terms = [term for _, term in model.terms]
    if not any(term.has_single_offspring for term in terms) or not any(term.opens_groups for term in terms):
        return False
    return LONGEST_CASE * len(opening_rows(model, model.read(fitted))) >= len(fitted.times)


def parent_type(model: Model, target: int, term: Term) -> int | None:
    """The type whose events the term makes parents: that of an edge, or the target's own for repeated rows.

    A dependence that is no edge counts as background.
    """
    if term.makes_copies:
        return target
    return term.source if term.source >= 0 and model.graph[target, term.source] else None


def _of_target(model: Model, log: Log, target: int, are_cases: bool) -> tuple[np.ndarray, np.ndarray]:
    intensity, by_type = model.intensity(log, target), dict[int, list[tuple[float, Parented]]]()
    total, best = np.zeros((2, len(intensity.ticks)))
    for term, weight, rate in zip(model.equations[target].terms, intensity.weights, intensity.rates, strict=True):
        part = weight * rate.at_events()
        total += part
        if (kind := parent_type(model, target, term)) is None:
            best += part
        else:
            assert isinstance(rate, Parented)
            by_type.setdefault(kind, []).append((weight, rate))
    rows = log.rows.members[target]
    # Within a case, a step that no edge accounts for still comes from the step before it.
    before = np.where((rows > log.events.offsets[log.rows.realizations[rows]]) & are_cases, rows - 1, -1)
    for rates in by_type.values() if are_cases else ():
        best += np.sum([weight * rate.from_rows(before) for weight, rate in rates], axis=0)
    parents = before
    for rates in by_type.values():
        # Each term names its likeliest row, and that row gets the credit of all terms on its type.
        for likeliest in (rate.likeliest_parents() for _, rate in rates):
            part = np.sum([weight * rate.from_rows(likeliest) for weight, rate in rates], axis=0)
            parents, best = np.where(part > best, likeliest, parents), np.maximum(part, best)
    return parents, np.divide(best, total, out=np.ones(len(total)), where=total > 0).clip(max=1)
