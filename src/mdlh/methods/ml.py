"""Penalised maximum likelihood on tick's model.

tick's own solvers step out of the positive cone or stop early, so this takes projected Newton steps.
The grid is walked from the weakest penalty to the strongest, each point starting where the last ended.
"""

from typing import Any

import numpy as np

from mdlh.errors import FitError
from mdlh.hawkes.events import Events
from mdlh.methods._newton import Point, descend_by_tick, newton_goal
from mdlh.methods._tick import one_decay, row_hessians, row_positions, tick_hawkes

NEEDS_TICK, TICK_TOLERANCE = True, 2e-3
_MAX_STEPS = 200
# The squared Newton decrement, in nats, from which one last step ends the fit.
_TOLERANCE = 1e-5


def fit_grid(
    events: list[np.ndarray], end_time: float, decay: float, grid: list[Point]
) -> list[np.ndarray | Exception]:
    model = tick_hawkes().ModelHawkesExpKernLogLik(one_decay(decay)).fit(events, end_time)
    start = np.full((len(events), len(events) + 1), 0.01)
    start[:, 0] = [max(len(times), 1) / end_time for times in events]
    results: dict[Point, np.ndarray | Exception] = {}
    path = _Path(model, start)
    for point in sorted(
        grid, key=lambda point: (point.penalize_baseline, point.penalty == "l2", point.lasso, point.ridge)
    ):
        try:
            results[point] = path.solve(*point.strengths(len(events)))[:, 1:]
        except (FitError, RuntimeError) as error:
            results[point], path = error, _Path(model, start)
    return [results[point] for point in grid]


def fit_by_tick(data: Events, decay: float, rng: np.random.Generator, point: Point) -> np.ndarray:
    model = tick_hawkes().ModelHawkesExpKernLogLik(one_decay(decay)).fit(data.by_type(), data.duration)
    return descend_by_tick(model, data, point)


class _Path:
    """Keeps the weights, gradient and Hessian from one grid point to the next."""

    def __init__(self, model: Any, weights: np.ndarray) -> None:
        self.model, self.positions = model, row_positions(len(weights))
        self.weights = weights
        self.gradient = self._gradient(weights)
        self.hessians = row_hessians(model, _flat(weights))

    def solve(self, lasso: np.ndarray, ridge: np.ndarray) -> np.ndarray:
        previous = np.inf
        for _ in range(_MAX_STEPS):
            slope = self.gradient + lasso + ridge * self.weights
            step = newton_goal(self.hessians, ridge, slope, self.weights) - self.weights
            decrement = -np.vdot(slope, step) * self.model.n_jumps
            if decrement < _TOLERANCE:
                return self.weights + step
            # A Hessian costs several gradients, so it is renewed only once progress slows.
            if decrement > 0.02 * previous:
                self.hessians, previous = row_hessians(self.model, _flat(self.weights)), np.inf
                continue
            self._advance(lasso, ridge, step, -np.vdot(slope, step))
            previous = decrement
        raise FitError(f"no optimum within {_MAX_STEPS} Newton steps")

    def _advance(self, lasso: np.ndarray, ridge: np.ndarray, step: np.ndarray, descent: float) -> None:
        """Halve the step until intensities stay positive and it does not overshoot by much."""
        for halvings in range(40):
            weights = self.weights + step / 2**halvings
            try:
                gradient = self._gradient(weights)
            except RuntimeError:
                continue
            if np.vdot(gradient + lasso + ridge * weights, step) < 0.5 * descent:
                self.weights, self.gradient = weights, gradient
                return
        raise FitError("the line search found no descent")

    def _gradient(self, weights: np.ndarray) -> np.ndarray:
        return self.model.grad(_flat(weights))[self.positions]


def _flat(weights: np.ndarray) -> np.ndarray:
    return np.append(weights[:, 0], weights[:, 1:])
