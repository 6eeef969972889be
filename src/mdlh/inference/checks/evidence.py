"""What the report shows of each pair and each type, gathered in one pass over the types."""

from dataclasses import dataclass

import numpy as np

from mdlh.inference.checks.correlograms import Correlograms, Pair
from mdlh.inference.checks.rates import Rates, rates_of
from mdlh.inference.descriptions import periods_of
from mdlh.inference.found import Found
from mdlh.model.expectation import Expectation
from mdlh.model.terms.exponentials import Exponential
from mdlh.model.time.log import Log
from mdlh.selection.threads import Workers

LEAST_PROBABILITY, _MOST_DOUBTFUL = 0.05, 1000
# So many points stand for all expected events, within these limits for each event.
_POINTS, _DENSITIES = 750_000, (0.25, 60.0)


@dataclass(frozen=True, eq=False)
class Evidence:
    """A type without events has no ``rates``. ``ties`` are as in `ties_between`, for the pairs of the correlograms."""

    correlograms: Correlograms
    rates: list[Rates | None]
    ties: dict[Pair, tuple[int, int]]


def gather_evidence(found: Found, log: Log, workers: Workers, only: Pair | None = None) -> Evidence:
    """On the pairs that are or may be edges, or ``only`` on one."""
    equations, timeline, graph = found.model.equations, log.timeline, found.model.graph
    close = graph | _doubtful(graph, found.estimate.probabilities)
    for target, equation in enumerate(equations):
        close[target, [term.source for term in equation.terms if term.source >= 0]] = True
    if found.together is not None:
        close |= found.together.T > LEAST_PROBABILITY
    if only:
        close = np.zeros_like(graph)
        close[only] = True
    cross = graph & ~np.eye(len(graph), dtype=bool)
    typical = float(np.median(found.delays[cross] if cross.any() else found.delays))
    pairs = {(target, source): found.delays[target, source] for target, source in np.argwhere(close).tolist()}
    correlograms = Correlograms.empty(timeline, pairs, typical)
    density = float(np.clip(_POINTS / timeline.counts.sum(), *_DENSITIES))

    def examine(kind: int) -> Rates | None:
        if not timeline.counts[kind] or (only and kind not in only):
            return None
        equation = equations[kind]
        known = {term.source for term in equation.terms} | {each.source for each in equation.modulations}
        lacking = [source for source in np.flatnonzero(close[kind]).tolist() if source not in known]
        spare = [Exponential(source, np.log(2) / found.delays[kind, source]) for source in lacking]
        expectation = Expectation(equation, log, kind, spare, density)
        weights = expectation.weights()
        correlograms.fill(kind, expectation, weights)
        return rates_of(log, kind, np.flatnonzero(graph[kind]), periods_of(equation.terms), expectation, weights)

    rates = workers.map(examine, range(timeline.n_types), "Gathering the evidence")
    return Evidence(correlograms, rates, {(t, s): ties_between(log, s, t) for t, s in pairs})


def ties_between(log: Log, source: int, target: int) -> tuple[int, int]:
    """The target's events that share their tick with one of the source in an earlier row; and in a later row.

    Arrays have no rows, and go by the order of the types.
    """
    rows, (causes, effects) = log.events.rows, (log.rows.members[kind] for kind in (source, target))
    firsts, ends = (
        np.searchsorted(log.rows.ticks[causes], log.rows.ticks[effects], side) for side in ("left", "right")
    )
    tied = ends > firsts
    places = np.arange(len(log.places)) if rows is None and tied.any() else log.places
    own = places[effects[tied]]
    return int((places[causes[firsts[tied]]] < own).sum()), int((places[causes[ends[tied] - 1]] > own).sum())


def _doubtful(graph: np.ndarray, probabilities: np.ndarray | None) -> np.ndarray:
    if probabilities is None:
        return np.zeros_like(graph)
    left = np.where(graph, 0, probabilities)
    return left > max(LEAST_PROBABILITY, np.sort(left, axis=None)[-_MOST_DOUBTFUL - 1 :][0])
