"""Systematic sampling, which is far less noisy than independent draws."""

import numpy as np


def spread(weights: np.ndarray, size: float, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """About ``size`` positions in proportion to the weights, in order, and how far into its weight each falls."""
    bounds = np.append(0, weights.cumsum())
    marks = np.arange(rng.random(), size) * (bounds[-1] / max(size, 1e-300))
    chosen = np.minimum(np.searchsorted(bounds, marks, side="right") - 1, len(weights) - 1)
    return chosen, np.minimum((marks - bounds[chosen]) / np.maximum(weights[chosen], 1e-300), 1)
