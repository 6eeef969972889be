"""Weights that the log would have allowed as well, so that intervals include what is not known of the model."""

import numpy as np
from scipy.special import gammaln, softmax

from mdlh.model.fitted import Model
from mdlh.model.log import Log
from mdlh.model.profile import Profile

# The recent past is at least this share of the log, so that it has the events to show a level.
_RECENT = 1 / 8
# By how much the backgrounds may have drifted from the model, from not at all to wildly. Half of the prior is on none.
_DRIFTS = np.array([0.001, 0.04, 0.08, 0.16, 0.32, 0.64, 1.28])
_DRIFT_PRIOR = np.array([6, 1, 1, 1, 1, 1, 1]) / 12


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


def recent_levels(model: Model, log: Log, horizon: float, size: int, rng: np.random.Generator) -> np.ndarray:
    """``[draw, term]``: factors on the profiles, for how each type's background stood in the log's last stretch.

    A drift too slight to pay for a term still matters to a forecast. The types' levels come from a gamma distribution
    round 1, whose spread is learned from them all. The stretch is at least as long as the ``horizon``.
    """
    ends, lengths = log.ends, log.timeline.lengths
    stretch = max(horizon / log.timeline.tick, _RECENT * lengths.max())
    starts = ends - np.minimum(lengths, stretch).astype(np.int64)
    counts, due = np.array([_recent_background(model, log, target, starts) for target in range(len(model.labels))]).T
    shapes = _DRIFTS[:, None] ** -2
    evidence = gammaln(shapes + counts) - gammaln(shapes) + shapes * np.log(shapes)
    evidence -= (shapes + counts) * np.log(shapes + due)
    drawn = rng.choice(shapes, size, p=softmax(evidence.sum(axis=1) + np.log(_DRIFT_PRIOR)))
    levels = rng.gamma(drawn + counts) / (drawn + due)
    return np.column_stack([levels[:, k] if isinstance(term, Profile) else np.ones(size) for k, term in model.terms])


def _recent_background(model: Model, log: Log, target: int, starts: np.ndarray) -> tuple[float, float]:
    """The events that the profiles did bring from these ticks to the windows' ends, and those that were due.

    Which events are theirs is not known. So both are scaled to Poisson counts with the same score and information.
    """
    intensity, terms = model.intensity(log, target), model.equations[target].terms
    is_profile = np.array([isinstance(term, Profile) for term in terms])
    parts = intensity.weights[:, None] * [rate.at_events() for rate in intensity.rates]
    chances = parts[is_profile].sum(axis=0) / np.maximum(parts.sum(axis=0), 1e-300)
    limits = np.column_stack([starts, log.ends]).ravel()
    areas = [intensity.gate.integral(intensity.rates[k], limits) for k in np.flatnonzero(is_profile).tolist()]
    due = float(intensity.weights[is_profile] @ [(area[1::2] - area[::2]).sum() for area in areas])
    is_recent = intensity.ticks >= starts[log.timeline.homes(intensity.ticks)]
    information = due * (chances @ chances) / max(chances.sum(), 1e-300)
    return max(information + chances[is_recent].sum() - due, 0.0), information
