"""Two ways to draw points from a rate: evenly, to compute integrals, and independently, to simulate."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Draws:
    """``even`` draws are a systematic sample, which is far less noisy. The others are a Poisson process."""

    rng: np.random.Generator
    even: bool = True

    def spread(self, weights: np.ndarray, size: float) -> tuple[np.ndarray, np.ndarray]:
        """About ``size`` positions in proportion to the weights, in order, and how far into its weight each falls."""
        bounds = np.append(0, weights.cumsum())
        if self.even:
            marks = np.arange(self.rng.random(), size) / max(size, 1e-300) * bounds[-1]
        else:
            marks = np.sort(self.rng.random(self.rng.poisson(size))) * bounds[-1]
        chosen = np.minimum(np.searchsorted(bounds, marks, side="right") - 1, len(weights) - 1)
        return chosen, np.minimum((marks - bounds[chosen]) / np.maximum(weights[chosen], 1e-300), 1)

    def shares(self, size: int) -> np.ndarray:
        """So many numbers from 0 to 1, in random order."""
        if not self.even:
            return self.rng.random(size)
        return self.rng.permutation(self.spread(np.ones(1), size)[1])
