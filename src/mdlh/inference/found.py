"""What a method found in a log."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from mdlh.model.fitted import Model
from mdlh.selection.result import Estimate


@dataclass(frozen=True, eq=False)
class Sampled:
    """What only the mixture code gives. ``intervals`` are of the norms, and ``inhibitory`` is the part of each
    probability in which the edge inhibits."""

    intervals: np.ndarray
    inhibitory: np.ndarray
    converged: bool


@dataclass(frozen=True, eq=False)
class Found:
    """Matrices are ``[target, source]``. ``shares`` are those of the target's events that an edge brings or prevents.

    Four matrices have the probability of a dependence that is no edge: the two types go ``together`` within a time step
    in no known order; they have a ``common_cause`` outside the log; it is a ``side_effect`` of another parent; or it is
    an ``artefact`` of the background. ``tie_order`` is set if one was needed. A model that
    ``is_the_papers`` has a constant background and exponential kernels, and its ties do not excite each other.
    ``mechanisms`` are those that acted in the search. Edges ``could_be_a_load`` if one would describe the log as well.
    """

    model: Model
    estimate: Estimate
    decay: float | np.ndarray
    delays: np.ndarray
    shares: np.ndarray
    parts: Sequence[str] = ()
    together: np.ndarray | None = None
    common_cause: np.ndarray | None = None
    tie_order: Literal["rows", "learned"] | None = None
    sampled: Sampled | None = None
    is_the_papers: bool = False
    mechanisms: Sequence[str] = ()
    side_effect: np.ndarray | None = None
    artefact: np.ndarray | None = None
    could_be_a_load: bool = False

    @property
    def graph(self) -> np.ndarray:
        return self.model.graph

    @property
    def cross_edges(self) -> np.ndarray:
        return self.graph & ~np.eye(len(self.graph), dtype=bool)

    @property
    def joins_all_pairs(self) -> bool:
        """Both ways. One cause outside the log would do the same, and no pair is left to show that there is none."""
        n_types = len(self.graph)
        return n_types > 1 and int(self.cross_edges.sum()) == n_types * (n_types - 1)

    @property
    def probabilities(self) -> np.ndarray:
        """1 on the graph, for a method that gives none."""
        return self.graph.astype(float) if self.estimate.probabilities is None else self.estimate.probabilities

    @property
    def expected_false_edges(self) -> float | None:
        """Among the edges between types. None for a method that gives no probabilities."""
        return None if self.sampled is None else float((1 - self.probabilities[self.cross_edges]).sum())
