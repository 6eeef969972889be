"""Weights that the log would have allowed as well, so that intervals include what is not known of the model."""

import numpy as np
from scipy.special import softmax

from mdlh.model.fitted import Model
from mdlh.model.terms.profile import Profile
from mdlh.model.time.log import Log

# The recent past is at least this share of the log, so that it has the events to show a level.
_RECENT, _N_SLICES = 1 / 8, 32
# By how much the backgrounds may have drifted from the model, from not at all to wildly. Half of the prior is on none.
_DRIFTS = np.array([0.001, 0.04, 0.08, 0.16, 0.32, 0.64, 1.28])
_DRIFT_PRIOR = np.array([6, 1, 1, 1, 1, 1, 1]) / 12
# A background that has been falling is not expected to end altogether.
_LOWEST = 0.05


def plausible_weights(model: Model, log: Log, size: int, rng: np.random.Generator) -> np.ndarray:
    """``[draw, term]`` for the terms of all equations in turn, from the normal approximation on their logarithms.

    The graph and the kernels stay as they are.
    """
    parts = []
    for target, equation in enumerate(model.equations):
        shares = equation.weights[:, None] * [rate.at_events() for rate in model.intensity(log, target).rates]
        shares /= np.maximum(shares.sum(axis=0), 1e-300)
        # The prior has a standard deviation of 1, which bounds the doubt on a term with next to no events.
        covariance = np.linalg.inv(shares @ shares.T + np.eye(len(shares)))
        logs = rng.multivariate_normal(
            -covariance.diagonal() / 2, covariance, size, method="eigh", check_valid="ignore"
        )
        parts.append(equation.weights * np.exp(logs))
    return np.hstack(parts)


def coming_levels(model: Model, log: Log, horizon: float, size: int, rng: np.random.Generator) -> np.ndarray:
    """``[draw, term]``: factors on the profiles, for how each type's background will stand over the ``horizon``.

    A drift too slight to pay for a term still matters to a forecast. Each type's background may be off by a factor of
    1 + b · shape(time), with a normal b. The shape, and the spread of b, are learned from all types together.
    """
    by_type = [_background_by_slice(model, log, target) for target in range(len(model.labels))]
    surplus, information = np.array(by_type).swapaxes(0, 1)
    shapes = _shapes_of_drift(horizon / log.timeline.tick / log.timeline.lengths.max())[:, None]
    # The fit has set each type's mean level already. Axes: the shape, the type and the slice.
    shapes = shapes - (shapes[..., :-1] * information).sum(axis=2, keepdims=True) / information.sum(axis=1)[:, None]
    past, ahead = shapes[..., :-1], shapes[..., -1]
    # Axes: the spread, the shape and the type.
    spreads, scores = _DRIFTS[:, None, None], (past * surplus).sum(axis=2)
    variances = 1 / ((past**2 * information).sum(axis=2) + spreads**-2)
    evidence = (scores**2 * variances / 2 + np.log(np.sqrt(variances) / spreads)).sum(axis=2)
    chances = softmax(evidence + np.log(_DRIFT_PRIOR)[:, None]).ravel()
    drawn = np.unravel_index(rng.choice(len(chances), size, p=chances), evidence.shape)
    means = np.maximum(1 + scores * variances * ahead, _LOWEST)[drawn]
    variances = (variances * ahead**2)[drawn] + 1e-12
    levels = rng.gamma(means**2 / variances, variances / means)
    factors = np.ones((size, len(model.terms)))
    for position, (target, term) in enumerate(model.terms):
        if isinstance(term, Profile):
            factors[:, position] = levels[:, target]
            for factor in (factor for factor in term.factors if factor.kind in ("trend", "changes")):
                factors[:, position] *= factor.ahead_over_expected(horizon, size, rng)
    return factors


def _shapes_of_drift(horizon: float) -> np.ndarray:
    """``[shape, slice]``, with the horizon as a last slice. Its length is given as a share of the log's.

    One is a new level in the log's last stretch, which is at least as long as the horizon. The other is a steady slope.
    """
    middles = np.append((np.arange(_N_SLICES) + 0.5) / _N_SLICES, 1 + min(horizon, 1) / 2)
    return np.array([middles > 1 - max(horizon, _RECENT), middles])


def _background_by_slice(model: Model, log: Log, target: int) -> tuple[np.ndarray, np.ndarray]:
    """For equal slices of the log: the events that the profiles brought beyond those due, and the variance of that."""
    intensity, terms = model.intensity(log, target), model.equations[target].terms
    is_profile = np.array([isinstance(term, Profile) for term in terms])
    parts = intensity.weights[:, None] * [rate.at_events() for rate in intensity.rates]
    chances = parts[is_profile].sum(axis=0) / np.maximum(parts.sum(axis=0), 1e-300)
    before_the_end = np.linspace(log.timeline.lengths.max(), 0, _N_SLICES + 1).astype(np.int64)
    limits = np.maximum(log.ends[:, None] - before_the_end, log.timeline.starts[:, None]).ravel()
    areas = [intensity.gate.integral(intensity.rates[k], limits) for k in np.flatnonzero(is_profile).tolist()]
    due = np.diff((intensity.weights[is_profile] @ areas).reshape(len(log.ends), -1)).sum(axis=0)
    slices = (np.searchsorted(limits, intensity.ticks, side="right") - 1) % (_N_SLICES + 1)
    # Which events are the profiles' is not known, so each tells less than one of a Poisson count.
    certainty = chances @ chances / max(chances.sum(), 1e-300)
    return np.bincount(slices, chances, _N_SLICES) - due, due * certainty + 1e-12
