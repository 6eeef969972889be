"""What ML and LS share: their grid points, and a projected Newton step on tick's models."""

from dataclasses import dataclass

import numpy as np

from mdlh.hawkes.quadratic import minimize_quadratic
from mdlh.methods._tick import Penalty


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
