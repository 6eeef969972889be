"""What the report shows of each pair and each type, gathered in one pass over the types."""

from dataclasses import dataclass

import numpy as np

from mdlh.discovery.correlograms import Correlograms
from mdlh.discovery.rates import Rates, rates_of
from mdlh.estimators.base import Found
from mdlh.model.expectation import Expectation
from mdlh.model.intensity import Model
from mdlh.model.kernels import EXPONENTIAL, masses_of
from mdlh.model.terms import Response
from mdlh.selection.structure.parts import LAGGED_INPUT
from mdlh.selection.threads import Workers

LEAST_PROBABILITY, _MOST_DOUBTFUL = 0.05, 1000
_POINTS, _DENSITIES = 1_500_000, (1.5, 60.0)


@dataclass(frozen=True, eq=False)
class Evidence:
    """``delays`` is ``[target, source]``, off the graph too. A type without events has no ``rates``."""

    correlograms: Correlograms
    rates: list[Rates | None]
    delays: np.ndarray


def gather_evidence(found: Found, model: Model, workers: Workers) -> Evidence:
    lags, timeline, graph = model.lags, model.lags.timeline, np.array(found.estimate.graph)
    close = graph | _doubtful(graph, found.estimate.probabilities)
    for target, terms in enumerate(model.terms):
        close[target, [term.owner for term in terms if term.owner >= 0]] = True
    cross = graph & ~np.eye(len(graph), dtype=bool)
    typical = float(np.median(found.delays[cross] if cross.any() else found.delays))
    pairs = {(target, source): found.delays[target, source] for target, source in np.argwhere(close).tolist()}
    correlograms = Correlograms.empty(lags, pairs, typical)
    density = float(np.clip(_POINTS / timeline.counts.sum(), *_DENSITIES))

    def spare_edge(target: int, source: int) -> Response:
        masses = masses_of(lags, EXPONENTIAL, found.delays[target, [source]])
        return Response(lags, source, np.repeat(masses, len(timeline.streams), axis=0))

    def examine(kind: int) -> Rates | None:
        if not timeline.counts[kind]:
            return None
        known = {term.owner for term in model.terms[kind]} | {each.source for each in model.modulations.get(kind, ())}
        spare = [spare_edge(kind, source) for source in np.flatnonzero(close[kind]).tolist() if source not in known]
        expectation = Expectation(model, kind, spare, density)
        weights = expectation.weights()
        correlograms.fill(kind, expectation, weights)
        periods = found.periods[kind] if found.periods else ()
        return rates_of(timeline, kind, np.flatnonzero(graph[kind]), periods, expectation, weights)

    rates = workers.map(examine, range(timeline.n_types), "Gathering the evidence")
    if LAGGED_INPUT in found.parts:
        correlograms.add_humps()
    return Evidence(correlograms, rates, found.delays)


def _doubtful(graph: np.ndarray, probabilities: np.ndarray | None) -> np.ndarray:
    if probabilities is None:
        return np.zeros_like(graph)
    left = np.where(graph, 0, probabilities)
    return left > max(LEAST_PROBABILITY, np.sort(left, axis=None)[-_MOST_DOUBTFUL - 1 :][0])
