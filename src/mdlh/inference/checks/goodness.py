"""Whether the fitted model describes the events."""

from dataclasses import dataclass

import numpy as np
from scipy.special import kolmogorov

from mdlh.inference.rules_of_thumb import ENOUGH_EVENTS
from mdlh.model.fitted import Model
from mdlh.model.residuals import rescaled_gaps
from mdlh.model.time.log import Log
from mdlh.selection.threads import Workers

LEVELS = np.linspace(0, 1, 201)
# A long log shows even a harmless misfit to be real, so the distance must also be large.
_LEVEL, _LARGE = 0.01, 0.05


@dataclass(frozen=True, eq=False)
class Goodness:
    """For each type: the Kolmogorov–Smirnov distance of its residuals from Exp(1), the p-value, and the
    share of residuals under each of the quantiles at `LEVELS`. All are NaN for a type with few events."""

    distances: np.ndarray
    p_values: np.ndarray
    curves: np.ndarray

    @property
    def tested(self) -> np.ndarray:
        return np.isfinite(self.distances)

    @property
    def poor(self) -> np.ndarray:
        return (self.p_values * self.tested.sum() < _LEVEL) & (self.distances > _LARGE)


def goodness_of_fit(model: Model, log: Log, workers: Workers) -> Goodness:
    timeline = log.timeline
    distances, curves = np.full(timeline.n_types, np.nan), np.full((timeline.n_types, len(LEVELS)), np.nan)

    def judge(target: int) -> None:
        gaps = rescaled_gaps(model.intensity(log, target), np.random.default_rng(target))
        uniform, n = np.sort(-np.expm1(-gaps)), len(gaps)
        distances[target] = np.abs(uniform - (np.arange(n) + 0.5) / n).max() + 0.5 / n
        curves[target] = np.searchsorted(uniform, LEVELS, side="right") / n

    workers.map(judge, np.flatnonzero(timeline.counts >= ENOUGH_EVENTS).tolist(), "Testing the fit")
    return Goodness(distances, kolmogorov(np.sqrt(timeline.counts) * distances), curves)
