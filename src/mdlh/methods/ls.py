"""Penalised least squares, with the loss and penalties of tick's learner.

The loss  (∫ λ² - 2 Σ_events λ) / n  is quadratic, so its Hessian and one gradient give the exact optimum of every
grid point. Both are summed here, since tick's model miscounts events that share a timestamp.
"""

import numpy as np
from scipy.sparse import coo_array

from mdlh.hawkes.events import Events
from mdlh.hawkes.likelihood import build_design
from mdlh.hawkes.process import decay_matrix
from mdlh.methods._newton import Point, descend_by_tick, newton_goal
from mdlh.methods._tick import tick_hawkes

TICK_TOLERANCE = 2e-3


def fit_grid(
    events: list[np.ndarray], end_time: float, decay: float | np.ndarray, grid: list[Point]
) -> list[np.ndarray]:
    data = Events.from_arrays(events, end_time)
    decays, rows = np.unique(decay_matrix(decay, data.n_types), axis=0, return_inverse=True)
    moments = [_moments(data, rates) for rates in decays]
    scale = 2 / max(len(data.times), 1)
    gradient = -scale * np.array([moments[row][0][target] for target, row in enumerate(rows)])
    hessians = scale * np.array([moments[row][1] for row in rows])
    strengths = [point.strengths(len(events)) for point in grid]
    return [newton_goal(hessians, ridge, gradient + lasso, 0 * gradient)[:, 1:] for lasso, ridge in strengths]


def fit_by_tick(data: Events, decay: float | np.ndarray, rng: np.random.Generator, point: Point) -> np.ndarray:
    model = tick_hawkes().ModelHawkesExpKernLeastSq(decay).fit(data.by_type(), data.duration)
    return descend_by_tick(model, data, point)


def _moments(data: Events, rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """With x the columns under these decays: ``[type, column]``, Σ x over the type's events; and ∫ x xᵀ.

    Between events, x_j x_k falls at the rate β_j + β_k, so its integral is its jumps less its last value, over that.
    """
    design = build_design(data, np.tile(rates, (data.n_types, 1)))
    sums, exposure = np.array([row.features.sum(axis=1) for row in design.rows]), design.exposure[0]
    instants = np.append(0, np.diff(data.times) > 0).cumsum()[: len(data.times)]
    together = coo_array((np.ones(len(instants)), (instants, data.types)), (len(instants) + 1, data.n_types)).tocsr()
    earlier = rates[:, None] * sums[:, 1:]
    jumps = earlier + earlier.T + np.outer(rates, rates) * (together.T @ together).toarray()
    last = rates * (data.counts - exposure[1:])
    products = (jumps - np.outer(last, last)) / np.add.outer(rates, rates)
    return sums, np.block([[exposure], [exposure[1:, None], products]])
