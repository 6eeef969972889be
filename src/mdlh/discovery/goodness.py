"""Whether a Hawkes process with the chosen graph describes the events."""

from dataclasses import dataclass

import numpy as np
from scipy.special import kolmogorov

from mdlh.hawkes.events import Events
from mdlh.hawkes.likelihood import build_design
from mdlh.hawkes.residuals import rescaled_gaps
from mdlh.hawkes.solver import fit_row

LEVELS = np.linspace(0, 1, 201)
_FEWEST_EVENTS = 20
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


def goodness_of_fit(events: Events, graph: np.ndarray, decay: float | np.ndarray) -> Goodness:
    """Judges the maximum-likelihood process on ``graph``."""
    design = build_design(events, decay)
    distances, curves = np.full(events.n_types, np.nan), np.full((events.n_types, len(LEVELS)), np.nan)
    for target, row in enumerate(design.rows):
        if (n := row.n_events) >= _FEWEST_EVENTS:
            weights = fit_row(row, row.model_with(np.flatnonzero(graph[target]))).weights
            uniform = np.sort(-np.expm1(-rescaled_gaps(events, target, row, weights, design.decay[target])))
            distances[target] = np.abs(uniform - (np.arange(n) + 0.5) / n).max() + 0.5 / n
            curves[target] = np.searchsorted(uniform, LEVELS, side="right") / n
    return Goodness(distances, kolmogorov(np.sqrt(events.counts) * distances), curves)
