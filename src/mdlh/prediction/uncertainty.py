"""Weights that the log would have allowed as well, so that intervals include what is not known of the model."""

import numpy as np

from mdlh.model.fitted import Model
from mdlh.model.log import Log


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
