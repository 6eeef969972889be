"""Faint dependence between all pairs, as where the log is part of a larger system that it does not show.

Chains through hidden types leave real but weak dependence everywhere, far below the edges. Like an empirical null,
it raises the bar for an edge, where the spread of all pairs' evidence makes that the likelier account.
"""

import numpy as np
from scipy.special import log_ndtr

from mdlh.selection.structure.delays import log_sum

# Sizes of effects, in standard errors. Scores under the floor are only counted.
_SIZES, _FLOOR = np.geomspace(0.05, 400, 181), 1.5
_FAINT = np.geomspace(0.5, 2.8, 6)
_CENTRES, _SPREADS, _DENSITIES = np.geomspace(1.5, 150, 21), np.geomspace(0.25, 1.6, 5), np.geomspace(0.002, 0.6, 12)
# The prior chance of faint dependence, and how much stronger the typical edge must be. A load is only ever
# roughly allowed for, and leaves some. Without one, it takes a few clear edges to call the rest faint.
_UNDER_LOAD, _OTHERWISE = (0.8, 3.0), (0.05, 5.0)
_CLEAR, _FEWEST_CLEAR = 7.0, 5


def chances_of_standing_out(log_factors: np.ndarray, n_pairs: int, has_load: bool) -> np.ndarray:
    """For the pairs with these log Bayes factors, of ``n_pairs`` in all, the chance of being more than faint."""
    gains = np.maximum(log_factors + 0.5 * np.log(8 + 2 * np.maximum(log_factors, 0)), 0)
    scores = np.minimum(np.sqrt(2 * gains), _SIZES[-1] / 2)
    if not len(scores) or (not has_load and np.count_nonzero(scores > _CLEAR) < _FEWEST_CLEAR):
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
    faint = np.vstack([likelihood[0], mixed(_SIZES * np.exp(-0.5 * (_SIZES / _FAINT[:, None]) ** 2))])[
        :, None, None, None
    ]
    edges = mixed(np.exp(-0.5 * (np.log(_SIZES / _CENTRES[:, None, None]) / _SPREADS[:, None]) ** 2))
    density = _DENSITIES[:, None, None, None]
    either = density * edges + (1 - density) * faint + 1e-300
    chance, stronger = _UNDER_LOAD if has_load else _OTHERWISE
    allowed = stronger * np.append(0, _FAINT)[:, None] <= _CENTRES
    prior = allowed * np.append((1 - chance) / len(_CENTRES), np.full(len(_FAINT), chance / allowed[1:].sum()))[:, None]
    log_posterior = np.log(either) @ counts + np.log(prior + 1e-300)[:, None, :, None]
    posterior = np.exp(log_posterior - log_sum(log_posterior.ravel()))
    chances = posterior[0].sum() + np.tensordot(posterior[1:], (density * edges / either)[1:], 4)
    return np.minimum(chances, 1)[steps]
