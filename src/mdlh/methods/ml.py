"""Penalised maximum likelihood, with the loss and penalties of tick's learner.

tick's own solvers step out of the positive cone or stop early, so this takes projected Newton steps.
The grid is walked from the weakest penalty to the strongest, each point starting where the last ended.
"""

import numpy as np

from mdlh.errors import FitError
from mdlh.hawkes.events import Events
from mdlh.hawkes.likelihood import Row, build_design
from mdlh.methods._newton import Point, descend_by_tick, newton_goal
from mdlh.methods._tick import tick_hawkes

TICK_TOLERANCE = 2e-3
_MAX_STEPS = 200
# The squared Newton decrement, in nats, from which one last step ends the fit.
_TOLERANCE = 1e-5


def fit_grid(
    events: list[np.ndarray], end_time: float, decay: float | np.ndarray, grid: list[Point]
) -> list[np.ndarray | Exception]:
    rows = build_design(Events.from_arrays(events, end_time), decay).rows
    start = np.full((len(events), len(events) + 1), 0.01)
    start[:, 0] = [max(len(times), 1) / end_time for times in events]
    results: dict[Point, np.ndarray | Exception] = {}
    path = _Path(rows, start)
    for point in sorted(
        grid, key=lambda point: (point.penalize_baseline, point.penalty == "l2", point.lasso, point.ridge)
    ):
        try:
            results[point] = path.solve(*point.strengths(len(events)))[:, 1:]
        except FitError as error:
            results[point], path = error, _Path(rows, start)
    return [results[point] for point in grid]


def fit_by_tick(data: Events, decay: float | np.ndarray, rng: np.random.Generator, point: Point) -> np.ndarray:
    if np.ptp(decay) > 0:
        raise FitError("its likelihood takes one decay for all pairs")
    model = tick_hawkes().ModelHawkesExpKernLogLik(float(np.max(decay))).fit(data.by_type(), data.duration)
    return descend_by_tick(model, data, point)


class _Path:
    """Keeps the weights, gradient and Hessians from one grid point to the next. The loss is the nll per event."""

    def __init__(self, rows: list[Row], weights: np.ndarray) -> None:
        self.rows, self.n_events = rows, max(sum(row.n_events for row in rows), 1)
        self.weights, self.gradient = weights, self._gradient(weights)
        self.hessians = self._hessians()

    def solve(self, lasso: np.ndarray, ridge: np.ndarray) -> np.ndarray:
        previous = np.inf
        for _ in range(_MAX_STEPS):
            slope = self.gradient + lasso + ridge * self.weights
            step = newton_goal(self.hessians, ridge, slope, self.weights) - self.weights
            decrement = -np.vdot(slope, step) * self.n_events
            if decrement < _TOLERANCE:
                return self.weights + step
            # A Hessian costs several gradients, so it is renewed only once progress slows.
            if decrement > 0.02 * previous:
                self.hessians, previous = self._hessians(), np.inf
                continue
            self._advance(lasso, ridge, step, -np.vdot(slope, step))
            previous = decrement
        raise FitError(f"no optimum within {_MAX_STEPS} Newton steps")

    def _advance(self, lasso: np.ndarray, ridge: np.ndarray, step: np.ndarray, descent: float) -> None:
        """Halve the step until intensities stay positive and it does not overshoot by much."""
        for halvings in range(40):
            weights = self.weights + step / 2**halvings
            gradient = self._gradient(weights)
            if np.isfinite(gradient).all() and np.vdot(gradient + lasso + ridge * weights, step) < 0.5 * descent:
                self.weights, self.gradient = weights, gradient
                return
        raise FitError("the line search found no descent")

    def _gradient(self, weights: np.ndarray) -> np.ndarray:
        """Not finite where an event has no intensity."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            slopes = [
                row.exposure - row.features @ (1 / (own @ row.features))
                for row, own in zip(self.rows, weights, strict=True)
            ]
        return np.array(slopes) / self.n_events

    def _hessians(self) -> np.ndarray:
        scaled = (row.features / (own @ row.features) for row, own in zip(self.rows, self.weights, strict=True))
        return np.array([part @ part.T for part in scaled]) / self.n_events
