"""A bound, not a method: the best expected F1, from the posterior under the true generator."""

import math

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.hawkes.jit import compiled
from mdlh.hawkes.likelihood import build_design, combine, dot, sum_log
from mdlh.hawkes.process import ProcessPrior
from mdlh.inference.sampling.posterior import Posterior
from mdlh.selection.result import Estimate

_N_DRAWS, _WARM_UP = 600, 60


def fit(data: Events, generator: tuple[ProcessPrior, float], rng: np.random.Generator) -> Estimate:
    prior, decay = generator
    limits = np.array([prior.baseline, prior.kernel_norm], dtype=float)
    log_prior = _log_prior_by_size(prior)
    design = build_design(data, decay)
    own = design.columns.by_column(np.eye(data.n_types)).argmax(axis=1)
    rows = zip(design.rows, own, strict=True)
    draws = np.stack([_sample_row(row.features, row.exposure, loop, limits, log_prior, rng) for row, loop in rows], 1)
    probabilities = design.columns.by_source((draws > 0).mean(axis=0))
    return Posterior(probabilities, np.zeros_like(probabilities), draws, design.columns).estimate("f1")


def _log_prior_by_size(prior: ProcessPrior) -> np.ndarray:
    """The log probability of one set of k other parents, up to a constant, for each k."""
    others, density = prior.n_types - 1, prior.edge_probability
    if prior.max_parents is not None:
        bound = prior.max_parents
        return np.array([-math.log(math.comb(others, k)) if k <= bound else -np.inf for k in range(others + 1)])
    return np.arange(others + 1) * (math.log(max(density, 1e-300)) - math.log(max(1 - density, 1e-300)))


@compiled
def _sample_row(
    features: np.ndarray,
    exposure: np.ndarray,
    own: int,
    limits: np.ndarray,
    log_prior: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """Metropolis with proposals from the generator's narrow ranges, whose densities then cancel.

    With a change to the edges, the baseline moves so that the expected count stays level. Where that
    would leave its range it may be the wrong move, so half of the proposals keep the baseline still.
    """
    width, n = features.shape
    columns, intensity = np.arange(width), np.empty(n)
    weights, trial, draws = np.zeros(width), np.zeros(width), np.empty((_N_DRAWS, width))
    weights[0], weights[own] = (limits[0, 0] + limits[0, 1]) / 2, limits[1, 1]
    unit, current = exposure[0] / max(n, 1), -np.inf
    for draw in range(-_WARM_UP, _N_DRAWS):
        for j in range(width):
            for a in range(width):
                trial[a] = weights[a]
            fresh = rng.uniform(limits[min(j, 1), 0], limits[min(j, 1), 1])
            lottery, other = rng.random(), 1 + int(rng.random() * (width - 1))
            if j == 0 or j == own:
                trial[j] = fresh
            elif lottery < 0.5:
                trial[j] = 0.0 if weights[j] > 0 else fresh
            elif lottery < 0.7 and weights[j] > 0:
                trial[j] = fresh
            elif lottery >= 0.7 and other != own and (weights[j] > 0) != (weights[other] > 0):
                trial[j], trial[other] = weights[other], weights[j]
            else:
                continue
            if j > 0 and rng.random() < 0.5:
                trial[0] += (dot(exposure, weights) - dot(exposure, trial)) / exposure[0]
            size = -2
            for a in range(width):
                size += trial[a] > 0
            if not limits[0, 0] - 1e-12 <= trial[0] <= limits[0, 1] + 1e-12 or log_prior[size] == -np.inf:
                continue
            combine(features, columns, trial * unit, intensity)
            proposed = log_prior[size] + sum_log(intensity) - dot(exposure, trial)
            if proposed - current > -rng.standard_exponential():
                weights, trial, current = trial, weights, proposed
        for a in range(width):
            draws[max(draw, 0), a] = weights[a]
    return draws
