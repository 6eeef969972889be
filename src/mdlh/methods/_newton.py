"""What ML and LS share: their grid points, a projected Newton step, and tick's own way to the optimum."""

import importlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from mdlh.errors import FitError
from mdlh.hawkes.events import Events
from mdlh.hawkes.quadratic import minimize_quadratic
from mdlh.methods._tick import Penalty, row_hessians

_TICK_STEPS = 20_000


@dataclass(frozen=True)
class Point(Penalty):
    """tick's learner penalises the baseline along with the kernel norms, which makes graphs denser."""

    penalize_baseline: bool = True

    def strengths(self, n_types: int) -> tuple[np.ndarray, np.ndarray]:
        """The lasso and ridge strength on each column of a row."""
        covered = np.append(self.penalize_baseline, np.ones(n_types))
        return self.lasso * covered, self.ridge * covered


def newton_goal(hessians: np.ndarray, ridge: np.ndarray, gradient: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Each row's minimum, over weights ≥ 0, of the quadratic with this gradient and Hessian + ridge."""
    regular = hessians + np.diag(ridge + 1e-12 * hessians.max())
    return np.array([minimize_quadratic(*row) for row in zip(regular, gradient, weights, strict=True)])


def descend_by_tick(model: Any, data: Events, point: Point) -> np.ndarray:
    """tick's penalty and accelerated descent on one of its models, put together as its learner does.

    The learner itself takes no end time. Its line search leaves the positive cone, so the step is fixed, and halved
    until the descent stays inside.
    """
    proxes, solvers = (importlib.import_module(f"tick.{part}") for part in ("prox", "solver"))
    n_types, strength = data.n_types, point.lasso + point.ridge
    first = 0 if point.penalize_baseline else n_types
    penalty = proxes.ProxElasticNet(strength, point.lasso / (strength or 1), (first, model.n_coeffs), positive=True)
    prox = proxes.ProxMulti((penalty, proxes.ProxPositive()))
    start = np.append(np.maximum(data.counts, 1) / data.duration, np.full(n_types**2, 0.01))
    largest = 1 / np.linalg.eigvalsh(row_hessians(model, start)).max()
    for halvings in range(1, 6):
        solver = solvers.AGD(
            largest / 2**halvings, 1e-14, _TICK_STEPS, linesearch=False, verbose=False, record_every=50
        )
        try:
            solution = solver.set_model(model).set_prox(prox).solve(start)
        except RuntimeError:
            continue
        # At the optimum, a further step changes nothing.
        if np.abs(prox.call(solution - largest * model.grad(solution), largest) - solution).max() < 1e-6:
            return solution[n_types:].reshape(n_types, n_types)
    raise FitError("its descent did not converge")
