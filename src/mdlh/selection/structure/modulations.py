"""What the searches for multiplying effects find, and how that joins a posterior."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from mdlh.model.counting import correlograms, weights_by_lag
from mdlh.model.gates import Modulation
from mdlh.model.lags import Lags
from mdlh.selection.mixture.posterior import Posterior


@dataclass(frozen=True, eq=False)
class Effect:
    """A possible edge that multiplies its target's rate. ``norm``, with its standard ``error``, is the mean number
    of events that a source event adds; it is negative where they are prevented."""

    target: int
    modulation: Modulation
    probability: float
    norm: float
    error: float
    delay: float

    @property
    def source(self) -> int:
        return self.modulation.source


def gates_of(effects: Sequence[Effect]) -> dict[int, list[Modulation]]:
    """The likely effects on each target."""
    gates: dict[int, list[Modulation]] = {}
    for effect in (effect for effect in effects if effect.probability > 0.5):
        gates.setdefault(effect.target, []).append(effect.modulation)
    return gates


def with_effects(posterior: Posterior, effects: Sequence[Effect], rng: np.random.Generator) -> Posterior:
    """A norm is drawn from its normal approximation, and keeps its sign."""
    if not effects:
        return posterior
    chances, norms, errors = np.array([(e.probability, e.norm, e.error) for e in effects]).T
    n_draws = len(posterior.draws)
    sizes = np.abs(norms + errors * ndtri((np.arange(n_draws)[:, None] + 0.5) / n_draws))
    ranks = rng.permuted(np.tile(np.arange(n_draws)[:, None], len(effects)), axis=0)
    weights = np.sign(norms) * rng.permuted(sizes, axis=0) * (ranks < np.ceil(chances * n_draws))
    return posterior.with_edges(np.array([(e.target, e.source) for e in effects]), chances, weights)


def sums_by_lag(
    lags: Lags, ticks: np.ndarray, weights: np.ndarray, bins: slice, source: int | None = None
) -> np.ndarray:
    """``[source, bin]``, or ``[bin]`` for one source: the weights of the points at these lags from its events."""
    edges, total = lags.edges[bins.start : bins.stop + 1], np.zeros(1)
    for stream in lags.timeline.streams:
        own = stream.ticks if source is None else stream.by_type[source]
        types, n_types = (stream.types, stream.n_types) if source is None else (np.zeros(len(own), np.int32), 1)
        arguments = own, types, n_types, ticks, weights, edges
        total = total + (weights_by_lag(*arguments) if len(own) < len(ticks) else correlograms(*arguments)[:, :, 0]).T
    return total if source is None else total[0]
