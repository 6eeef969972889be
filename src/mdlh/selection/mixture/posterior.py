"""Draws from a posterior over graphs, and the rules that choose one graph from them."""

import warnings
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from mdlh.errors import ConvergenceWarning, listing, require_choice
from mdlh.hawkes.columns import BACKGROUND, Columns
from mdlh.selection.result import Estimate

Rule = Literal["median", "f1"]

UNSETTLED_ABOVE = 0.05
"""The Monte Carlo standard error over which an edge's probability has not settled."""


@dataclass(frozen=True, eq=False)
class Posterior:
    """``draws[draw, target, column]`` are thinned weights of the ``columns``.

    ``probabilities[target, source]`` counts every draw, and ``standard_errors`` is its Monte Carlo error.
    """

    probabilities: np.ndarray
    standard_errors: np.ndarray
    draws: np.ndarray
    columns: Columns

    @property
    def unsettled(self) -> np.ndarray:
        return self.standard_errors > UNSETTLED_ABOVE

    def warn_if_unsettled(self, labels: Sequence[Hashable]) -> None:
        edges = [f"{labels[source]} → {labels[target]}" for target, source in np.argwhere(self.unsettled)]
        if edges:
            advice = "Their probabilities are rough; more rounds (n_rounds, --rounds) will help."
            message = f"The chains have not settled on {listing(edges)}. {advice}"
            warnings.warn(message, ConvergenceWarning, stacklevel=4)

    def discounted(self, credences: np.ndarray, rng: np.random.Generator) -> "Posterior":
        """With each drawn edge kept by the chance ``credences[target, source]`` that it is what it seems."""
        draws, doubts = self.draws.copy(), self.columns.by_column(1 - credences)
        for target, column in np.argwhere(doubts > 1 / len(draws)):
            draws[rng.permutation(len(draws))[: round(doubts[target, column] * len(draws))], target, column] = 0
        errors = self.standard_errors * credences
        return replace(self, probabilities=self.probabilities * credences, standard_errors=errors, draws=draws)

    def estimate(self, rule: Rule) -> Estimate:
        """The chosen graph. An edge's kernel norm is its posterior mean given that it is present."""
        require_choice("rule", rule, get_args(Rule))
        present, edges = self.draws > 0, self.columns.is_edge
        graph = self.probabilities > 0.5
        if rule == "f1":
            chosen = np.zeros_like(edges)
            chosen[edges] = best_expected_f1(self.columns.by_column(self.probabilities)[edges], present[:, edges])
            graph = self.columns.by_source(chosen) | (self.probabilities == 1)
        means = self.columns.by_source(self.draws.sum(axis=0, dtype=float) / np.maximum(present.sum(axis=0), 1))
        # Each background column has a mean of 1.
        baseline = (self.draws.mean(axis=0, dtype=float) * (self.columns.sources == BACKGROUND)).sum(axis=1)
        return Estimate(means * graph, graph, baseline, self.probabilities)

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
