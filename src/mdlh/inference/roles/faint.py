"""Faint dependence between all pairs, as where the log is part of a larger system that it does not show.

Chains through hidden types leave real but weak dependence everywhere, far below the edges. Like an empirical null,
it raises the bar for an edge, where the spread of all pairs' evidence makes that the likelier account.
"""

import numpy as np
from scipy.special import log_ndtr

from mdlh.inference.roles.dependences import Dependences
from mdlh.inference.rules_of_thumb import SLIGHT_SHARE
from mdlh.inference.search.prior import log_sum

# Sizes of effects, in standard errors. Scores under the floor are only counted.
_SIZES, _FLOOR = np.geomspace(0.05, 400, 181), 3.0
# The grids of the hypotheses: the faint effects' scale and log spread, and the edges' centre, spread and density.
# A lower centre or a wider spread would let the edges take in the faint effects.
_FAINT, _FAINT_SPREAD = np.geomspace(0.5, 5.0, 15), 0.7
_CENTRES, _SPREADS, _DENSITIES = np.geomspace(4, 150, 17), np.geomspace(0.25, 0.8, 5), np.geomspace(0.002, 0.6, 12)
# The tail of the faint effects is cut off at so many spreads, or it would cast doubt on plain edges.
_FARTHEST = 3.0
# Without a few edges of this many standard errors, nothing shows what an edge looks like.
_CLEAR, _FEWEST_CLEAR = 7.0, 5
# The best of many kernels gains about this much by chance, in nats.
_LUCK = 1.0


def faint_scores(pairs: Dependences, n_types: int) -> np.ndarray:
    """A dip can't be faint, since it has a least depth."""
    probabilities, raises = np.zeros(len(pairs.loss)), ~pairs.is_dip
    probabilities[raises] = 1 - chances_of_standing_out(pairs.loss[raises] - _LUCK, n_types * (n_types - 1))
    weights = probabilities * pairs.probability * (pairs.share > 0)
    typical_share = weights @ pairs.share / max(weights.sum(), 1e-9)
    # Where they bring more than a slight share of the events, they are the weaker edges of a dense graph.
    return probabilities / (1 + (typical_share / SLIGHT_SHARE) ** 4)


def chances_of_standing_out(gains: np.ndarray, n_pairs: int) -> np.ndarray:
    """For the pairs with these gains in nats, of ``n_pairs`` in all, the probability of being more than faint."""
    scores = np.minimum(np.sqrt(2 * gains.clip(0)), _SIZES[-1] / 2)
    if np.count_nonzero(scores > _CLEAR) < _FEWEST_CLEAR:
        return np.ones(len(scores))
    # Like scores are pooled. The first level stands for all under the floor.
    steps = np.where(scores > _FLOOR, 1 + np.rint(20 * np.log(np.maximum(scores / _FLOOR, 1))), 0).astype(int)
    counts = np.bincount(steps)
    counts[0] += n_pairs - len(scores)
    levels, sizes = _FLOOR * np.exp((np.arange(len(counts)) - 1) / 20), np.append(0, _SIZES)[:, None]
    blur = np.hypot(1, 0.05 * sizes)
    likelihood = np.exp(-0.5 * ((levels - sizes) / blur) ** 2) / (blur * np.sqrt(2 * np.pi))
    likelihood[:, 0] = np.exp(log_ndtr(_FLOOR - sizes[:, 0]))

    def mixed(weights: np.ndarray) -> np.ndarray:
        return weights / weights.sum(axis=-1, keepdims=True) @ likelihood[1:]

    # Axes: the scale of the faint effects, with none first; the edges' density, centre and spread; the level.
    deviations = np.log(_SIZES / _FAINT[:, None]) / _FAINT_SPREAD
    log_normal = mixed(np.exp(-0.5 * deviations**2) * (deviations < _FARTHEST))
    faint = np.vstack([likelihood[0], log_normal])[:, None, None, None]
    edges = mixed(np.exp(-0.5 * (np.log(_SIZES / _CENTRES[:, None, None]) / _SPREADS[:, None]) ** 2))
    density = _DENSITIES[:, None, None, None]
    either = density * edges + (1 - density) * faint + 1e-300
    # The prior takes no side on whether a log has faint dependence.
    log_prior = np.log(np.append(1, np.full(len(_FAINT), 1 / len(_FAINT))))
    log_posterior = np.log(either) @ counts + log_prior[:, None, None, None]
    # Faint effects are faint beside some edges. Without this, a clean log's edges could all be called faint.
    log_posterior[1:, _DENSITIES * n_pairs < _FEWEST_CLEAR] = -np.inf
    posterior = np.exp(log_posterior - log_sum(log_posterior.ravel()))
    probabilities = posterior[0].sum() + np.tensordot(posterior[1:], (density * edges / either)[1:], 4)
    return np.minimum(probabilities, 1)[steps]
