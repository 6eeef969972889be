"""Penalised least squares on tick's model.

The loss is quadratic, so its Hessian and one gradient give the exact optimum of every grid point.
"""

import numpy as np

from mdlh.methods._newton import Point, newton_goal
from mdlh.methods._tick import row_hessians, row_positions, tick_hawkes


def fit_grid(
    events: list[np.ndarray], end_time: float, decay: float | np.ndarray, grid: list[Point]
) -> list[np.ndarray]:
    model = tick_hawkes().ModelHawkesExpKernLeastSq(decay).fit(events, end_time)
    origin, positions = np.zeros(model.n_coeffs), row_positions(len(events))
    gradient, hessians = model.grad(origin)[positions], row_hessians(model, origin)
    strengths = [point.strengths(len(events)) for point in grid]
    return [newton_goal(hessians, ridge, gradient + lasso, origin[positions])[:, 1:] for lasso, ridge in strengths]
