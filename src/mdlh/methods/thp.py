"""THP, the topological Hawkes process (Cai et al., 2022), by gCastle's TTPM. It uses links, and finds no cycles.

Its decay is ``speed`` times the one that methods are told, and effects travel up to ``max_hop`` links. gCastle fits
every row again for each graph that its search looks at, which takes hours on a log of alarms. ``engine: cached`` runs
the same search and the same EM, but fits a row only once for each set of parents; ``engine: gcastle`` leaves it so.

gCastle takes every group to be observed from the log's first event to its last. Groups of unequal length would then
look idle for much of the time, and all types would seem to excite each other. Here each group has its own window.
"""

import copy
import functools
from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import NonNegativeInt, PositiveFloat
from scipy.sparse.csgraph import connected_components

from mdlh.hawkes.events import Events
from mdlh.selection.result import Estimate

EXTRA_PACKAGES = ("castle", "torch")


def fit(
    data: Events,
    decay: float | np.ndarray,
    speed: PositiveFloat = 1.0,
    max_hop: NonNegativeInt = 1,
    penalty: Literal["BIC", "AIC"] = "BIC",
    engine: Literal["cached", "gcastle"] = "cached",
) -> Estimate:
    from castle.algorithms import TTPM

    topology, delta = np.zeros((len(data.horizons),) * 2, dtype=np.int8), speed * float(np.median(decay))
    starts = np.zeros(len(data.horizons))
    if data.links is not None:
        topology[tuple(data.links.T)] = topology[tuple(data.links.T[::-1])] = 1
        starts = starts if data.origins is None else data.origins - data.origins.min()
    times = data.times + starts[data.realizations]

    class WithWindows(TTPM):
        def _start_init(self, tensor: pd.DataFrame) -> None:
            super()._start_init(tensor)
            self._T, self._decay_effects = data.duration, _exposures(self, starts, starts + data.horizons)

    # A step of the search changes one edge, and gCastle's default of 20 steps would end it early.
    learner = WithWindows(topology, delta, max_hop=max_hop * topology.any(), penalty=penalty, max_iter=data.n_types**2)
    if engine == "cached":
        learner._em = _CachedScore(learner)
    learner.learn(pd.DataFrame({"event": data.types, "timestamp": times, "node": data.realizations}))

    edges, present = np.asarray(learner.causal_matrix), np.flatnonzero(data.counts)
    graph, norms = np.zeros((data.n_types,) * 2, dtype=bool), np.zeros((data.n_types,) * 2)
    graph[np.ix_(present, present)] = edges.T > 0
    norms[np.ix_(present, present)] = TTPM._em(learner, edges)[1].sum(axis=0).T / delta
    return Estimate(norms, graph)


def _exposures(learner: Any, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """``[type, hops]``: the kernels of a type's events, integrated over the windows of groups that far away."""
    exposures, decay = np.zeros_like(learner._decay_effects), learner._delta
    for group, events in learner.tensor.groupby("node"):
        times, types, counts = (events[name].to_numpy() for name in ("timestamp", "event", "times"))
        for hops in range(learner._max_hop + 1):
            reached = list(learner._k_hop_neibors(group, hops))
            at_start, at_end = (np.exp(-decay * (limits[reached, None] - times).clip(0)) for limits in (starts, ends))
            np.add.at(exposures[:, hops], types, counts * (at_start - at_end).sum(axis=0) / decay)
    return exposures


class _CachedScore:
    """Stands in for TTPM's private `_em`, whose score of a ``[source, target]`` graph is a sum over the targets."""

    def __init__(self, learner: Any) -> None:
        self.learner, self.best = learner, -np.inf
        self.target_score = functools.cache(self._target_score)

    def __call__(self, edges: np.ndarray) -> tuple[float]:
        score = sum(self.target_score(target, parents.tobytes()) for target, parents in enumerate(edges.T > 0))
        # The search takes a graph only if it beats all before it, so no other needs the check for cycles.
        if score > self.best:
            if connected_components(edges, connection="strong")[0] < len(edges):
                return (-np.inf,)
            self.best = score
        return (score,)

    def _target_score(self, target: int, parents: bytes) -> float:
        """By gCastle's own `_em`, on a copy of the learner that knows only these parents and the target's events.

        The target is always among its parents. The others have no events in the copy, and add nothing.
        """
        whole, part = self.learner, copy.copy(self.learner)
        types, own = np.flatnonzero(np.frombuffer(parents, dtype=bool)), whole._event_indexes == target
        part._N, part._event_names, part._decay_effects = len(types), types, whole._decay_effects[types]
        part.tensor, part._event_indexes = whole.tensor[own], np.searchsorted(types, whole._event_indexes[own])
        part._effect_tensor_decays = whole._effect_tensor_decays[:, own][:, :, types]
        # The copy then charges one nat a type, and nothing for an edge.
        part._penalty, part._epsilon = "AIC", 0
        edges = np.eye(len(types))
        edges[:, types == target] = 1
        log_likelihood = type(part)._em(part, edges)[0] + len(types)
        price = np.log(whole.tensor["times"].sum()) / 2 if whole._penalty == "BIC" else 1.0
        return log_likelihood - price * len(types) * (whole._max_hop + 1)
