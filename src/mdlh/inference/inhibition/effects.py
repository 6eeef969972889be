"""Possible edges that multiply their target's rate, and how they join the posterior of those that add to it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from mdlh.inference.sampling.posterior import Posterior
from mdlh.model.terms.gates import Modulation


@dataclass(frozen=True, eq=False)
class Effect:
    """A source event brings ``norm`` events on average, or prevents them if that is negative. ``error`` is its
    standard error, and ``gain`` the nats that it adds to the log-likelihood."""

    target: int
    modulation: Modulation
    norm: float
    error: float
    delay: float
    gain: float
    probability: float = 0.0

    @property
    def source(self) -> int:
        return self.modulation.source


def dips_on(target: int, effects: Sequence[Effect]) -> list[Modulation]:
    """The likely effects that lower this target's rate. What raises it is among the terms of its equation."""
    return [each.modulation for each in effects if each.target == target and each.probability > 0.5 and each.norm < 0]


def with_effects(posterior: Posterior, effects: Sequence[Effect], rng: np.random.Generator) -> Posterior:
    """An effect's norm is drawn from its normal approximation, and keeps its sign."""
    if not effects:
        return posterior
    probabilities, norms, errors = np.array([(each.probability, each.norm, each.error) for each in effects]).T
    n_draws = len(posterior.draws)
    sizes = np.abs(norms + errors * ndtri((np.arange(n_draws)[:, None] + 0.5) / n_draws))
    ranks = rng.permuted(np.tile(np.arange(n_draws)[:, None], len(effects)), axis=0)
    weights = np.sign(norms) * rng.permuted(sizes, axis=0) * (ranks < np.ceil(probabilities * n_draws))
    return posterior.with_edges(np.array([(each.target, each.source) for each in effects]), probabilities, weights)
