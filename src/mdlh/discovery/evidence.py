"""What the report shows of each pair and each type, gathered in one pass over the types."""

from dataclasses import dataclass

import numpy as np

from mdlh.discovery.correlograms import Correlograms
from mdlh.discovery.rates import Rates, rates_of
from mdlh.estimators.base import Found
from mdlh.model.expectation import Expectation
from mdlh.model.log import Log
from mdlh.search.parts import periods_of
from mdlh.search.plain import exponential
from mdlh.search.shapes import Grid
from mdlh.selection.threads import Workers

LEAST_PROBABILITY, _MOST_DOUBTFUL = 0.05, 1000
_POINTS, _DENSITIES = 1_500_000, (1.5, 60.0)


@dataclass(frozen=True, eq=False)
class Evidence:
    """``delays`` is ``[target, source]``, off the graph too. A type without events has no ``rates``."""

    correlograms: Correlograms
    rates: list[Rates | None]
    delays: np.ndarray


def gather_evidence(found: Found, log: Log, workers: Workers) -> Evidence:
    equations, timeline, graph = found.model.equations, log.timeline, found.model.graph
    close = graph | _doubtful(graph, found.estimate.probabilities)
    for target, equation in enumerate(equations):
        close[target, [term.source for term in equation.terms if term.source >= 0]] = True
    cross = graph & ~np.eye(len(graph), dtype=bool)
    typical = float(np.median(found.delays[cross] if cross.any() else found.delays))
    pairs = {(target, source): found.delays[target, source] for target, source in np.argwhere(close).tolist()}
    correlograms = Correlograms.empty(timeline, pairs, typical)
    density = float(np.clip(_POINTS / timeline.counts.sum(), *_DENSITIES))
    grid = Grid.of(log, including=found.delays)

    def examine(kind: int) -> Rates | None:
        if not timeline.counts[kind]:
            return None
        equation = equations[kind]
        known = {term.source for term in equation.terms} | {each.source for each in equation.modulations}
        lacking = [source for source in np.flatnonzero(close[kind]).tolist() if source not in known]
        spare = [exponential(grid, source, found.delays[kind, source]) for source in lacking]
        expectation = Expectation(equation, log, kind, spare, density)
        weights = expectation.weights()
        correlograms.fill(kind, expectation, weights)
        return rates_of(timeline, kind, np.flatnonzero(graph[kind]), periods_of(equation), expectation, weights)

    rates = workers.map(examine, range(timeline.n_types), "Gathering the evidence")
    return Evidence(correlograms, rates, found.delays)


def _doubtful(graph: np.ndarray, probabilities: np.ndarray | None) -> np.ndarray:
    if probabilities is None:
        return np.zeros_like(graph)
    left = np.where(graph, 0, probabilities)
    return left > max(LEAST_PROBABILITY, np.sort(left, axis=None)[-_MOST_DOUBTFUL - 1 :][0])
