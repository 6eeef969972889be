"""Draws from a posterior over graphs, and the rules that choose one graph from them."""

import warnings
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from mdlh.errors import ConvergenceWarning, listing, require_choice, short_label
from mdlh.hawkes.columns import BACKGROUND, Columns
from mdlh.selection.result import Estimate

Rule = Literal["median", "f1"]

UNSETTLED_ABOVE = 0.05
"""The Monte Carlo standard error over which an edge's probability has not settled."""

_FEW_UNSETTLED = 0.05


@dataclass(frozen=True, eq=False)
class Posterior:
    """``draws[draw, target, column]`` are thinned weights of the ``columns``.

    ``probabilities[target, source]`` counts every draw, and ``standard_errors`` is its Monte Carlo error.
    Of that probability, ``inhibitory`` is for a negative weight.
    """

    probabilities: np.ndarray
    standard_errors: np.ndarray
    draws: np.ndarray
    columns: Columns
    inhibitory: np.ndarray | float = 0.0

    @property
    def unsettled(self) -> np.ndarray:
        return self.standard_errors > UNSETTLED_ABOVE

    def warn_if_unsettled(self, labels: Sequence[Hashable]) -> bool:
        """Whether it warned. Among many edges, a few rough probabilities change nothing."""
        names = list(map(short_label, labels))
        edges = [f"{names[source]} → {names[target]}" for target, source in np.argwhere(self.unsettled)]
        if is_rough := len(edges) > _FEW_UNSETTLED * self.probabilities.sum():
            advice = "Their probabilities are rough; sample for longer with --rounds (n_rounds=)."
            warnings.warn(
                f"The chains have not settled on {listing(edges, 1)}. {advice}", ConvergenceWarning, stacklevel=2
            )
        return bool(is_rough)

    def discounted(self, as_edge: np.ndarray, rng: np.random.Generator) -> "Posterior":
        """With each drawn edge kept with the probability ``as_edge[target, source]`` that it is what it seems."""
        draws, doubts = self.draws.copy(), self.columns.by_column(1 - as_edge)
        for target, column in np.argwhere(doubts > 1 / len(draws)):
            draws[rng.permutation(len(draws))[: round(doubts[target, column] * len(draws))], target, column] = 0
        errors = self.standard_errors * as_edge
        return replace(self, probabilities=self.probabilities * as_edge, standard_errors=errors, draws=draws)

    def with_edges(self, pairs: np.ndarray, probabilities: np.ndarray, weights: np.ndarray) -> "Posterior":
        """With edges that were weighed elsewhere, as ``pairs[edge, (target, source)]`` and ``weights[draw, edge]``.

        Each has one sign, is 0 where absent, and where present takes the place of what was drawn here.
        """
        columns, (targets, sources) = self.columns.including(pairs), pairs.T
        draws = np.pad(self.draws, [(0, 0), (0, 0), (0, columns.sources.shape[1] - self.draws.shape[2])])
        places = (columns.sources[targets] == sources[:, None]).argmax(axis=1)
        draws[:, targets, places] = np.where(weights != 0, weights, draws[:, targets, places])
        taken, inhibitory = np.zeros((2, *self.probabilities.shape))
        taken[targets, sources], inhibitory[targets, sources] = probabilities, probabilities * (weights.min(axis=0) < 0)
        either = 1 - (1 - taken) * (1 - self.probabilities)
        return Posterior(either, self.standard_errors * (1 - taken), draws, columns, inhibitory)

    @property
    def inhibits(self) -> np.ndarray:
        """Whether each pair's likelier sign is negative."""
        return self.inhibitory > self.probabilities / 2

    def estimate(self, rule: Rule) -> Estimate:
        """The chosen graph. An edge's kernel norm is its posterior mean given that it has its likelier sign."""
        require_choice("rule", rule, get_args(Rule))
        present, edges = self.draws != 0, self.columns.is_edge
        graph = self.probabilities > 0.5
        if rule == "f1":
            chosen = np.zeros_like(edges)
            chosen[edges] = best_expected_f1(self.columns.by_column(self.probabilities)[edges], present[:, edges])
            graph = self.columns.by_source(chosen) | (self.probabilities == 1)
        alike = present & ((self.draws < 0) == self.columns.by_column(self.inhibits))
        sums = self.draws.sum(axis=0, dtype=float, where=alike)
        means = self.columns.by_source(sums / np.maximum(alike.sum(axis=0), 1))
        # Each background column has a mean of 1.
        baseline = (self.draws.mean(axis=0, dtype=float) * (self.columns.sources == BACKGROUND)).sum(axis=1)
        return Estimate(np.where(graph, means, 0), graph, baseline, self.probabilities)

    def intervals(self, level: float) -> np.ndarray:
        """``[target, source, (lower, upper)]``: central intervals, which reach 0 where an edge is in doubt."""
        bounds = np.quantile(self.draws, [(1 - level) / 2, (1 + level) / 2], axis=0)
        return self.columns.by_source(np.moveaxis(bounds, 0, -1).astype(float))


def best_expected_f1(probabilities: np.ndarray, graphs: np.ndarray) -> np.ndarray:
    """The k most probable edges, for the k whose F1 against the sampled ``graphs`` is best on average."""
    flat = probabilities.ravel()
    order = np.argsort(-flat, kind="stable")[: np.count_nonzero(flat)]
    sizes = np.arange(1, len(order) + 1)
    expected = np.zeros(len(order) + 1)
    for graph in graphs.reshape(len(graphs), -1):
        expected[0] += not graph.any()
        expected[1:] += 2 * graph[order].cumsum() / (sizes + graph.sum())
    chosen = flat == 1
    chosen[order[: expected.argmax()]] = True
    return chosen.reshape(probabilities.shape)
