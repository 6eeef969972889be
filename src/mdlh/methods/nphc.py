"""NPHC (Achab et al., 2017): match the integrated cumulants of the events.

With R = (I - G)⁻¹, L the diagonal matrix of mean rates, C the covariance and K the sliced skewness,

    loss = κ · mean (R L Rᵀ - C)² + (1 - κ) · mean (C (R∘R)ᵀ + 2 R (R ∘ (C - R L))ᵀ - K)² + penalty(G)

where κ = ‖K‖² / (‖K‖² + ‖C‖²). The start, the optimiser (Adam) and its settings are those of tick's
TensorFlow class, whose ridge term has no factor ½.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from pydantic import PositiveFloat

from mdlh.errors import FitError
from mdlh.hawkes.jit import compiled
from mdlh.methods._cumulants import Cumulants
from mdlh.methods._small import invert, padded, transpose
from mdlh.methods._tick import Penalty

_STEPS, _STEP_SIZE, _TOLERANCE, _CHECK_EVERY = 1000, 1e-2, 1e-8, 10
WORK_MATRICES = 12


@dataclass(frozen=True)
class Point(Penalty):
    integration_support: PositiveFloat = 1.0


class Problem(NamedTuple):
    """The loss's constants, padded. Every row of ``rates`` has the mean rates, and ``skewness`` is transposed."""

    size: int
    identity: np.ndarray
    rates: np.ndarray
    covariance: np.ndarray
    skewness: np.ndarray
    second_weight: float
    third_weight: float

    @classmethod
    def of(cls, cumulants: Cumulants) -> Self:
        rates, covariance, skewness = cumulants
        size, squares = len(rates), np.array([(skewness**2).sum(), (covariance**2).sum()])
        matrices = np.eye(size), np.tile(rates, (size, 1)), covariance, skewness.T.copy()
        identity, rates, covariance, skewness = map(padded, matrices)
        second_weight, third_weight = squares / squares.sum() / size**2
        return cls(size, identity, rates, covariance, skewness, second_weight, third_weight)


def start_of(cumulants: Cumulants) -> np.ndarray:
    """√C L^(-½). A noisy C may have negative eigenvalues; this is the real part of its root."""
    values, vectors = np.linalg.eigh(cumulants.covariance)
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T / np.sqrt(cumulants.rates)


def fit_grid(events: list[np.ndarray], end_time: float, grid: list[Point]) -> list[np.ndarray | Exception]:
    if not all(map(len, events)):
        raise FitError("NPHC needs an event of every type")
    results: dict[Point, np.ndarray | Exception] = {}
    for support in {point.integration_support for point in grid}:
        cumulants = Cumulants.estimate(events, end_time, support)
        problem, start, size = Problem.of(cumulants), padded(start_of(cumulants)), len(events)
        for point in (point for point in grid if point.integration_support == support):
            norms = _adam(start.copy(), problem, point.lasso, point.ridge)[:size, :size]
            results[point] = norms if np.isfinite(norms).all() else FitError("R turned singular")
    return [results[point] for point in grid]


@compiled
def loss_and_gradient(r: np.ndarray, problem: Problem, lasso: float, ridge: float, work: np.ndarray) -> float:
    """``work`` is a stack of padded matrices. The gradient is left in the first, and G in the second."""
    size, identity, rates, covariance, skewness, second_weight, third_weight = problem
    gradient, norms, scaled, mixed, second, third = work[0], work[1], work[2], work[3], work[4], work[5]
    flipped, inverse, a, b, c = work[6], work[7], work[8], work[9], work[10]
    n_rows, n_columns = np.uint64(size), np.uint64(len(r))
    for i in range(n_rows):
        for j in range(n_columns):
            scaled[i, j] = r[i, j] * rates[i, j]
            mixed[i, j], a[i, j] = r[i, j] * (covariance[i, j] - scaled[i, j]), r[i, j] ** 2
    transpose(r, flipped, size)
    np.dot(scaled, flipped, second)
    np.dot(a, covariance, third)
    np.dot(mixed, flipped, b)
    invert(r, inverse, work[11, 0], size)
    loss = 0.0
    for i in range(n_rows):
        for j in range(n_columns):
            second[i, j] -= covariance[i, j]
            third[i, j] += 2 * b[i, j] - skewness[i, j]
            norms[i, j] = g = identity[i, j] - inverse[i, j]
            loss += second_weight * second[i, j] ** 2 + third_weight * third[i, j] ** 2 + lasso * abs(g) + ridge * g**2
            c[i, j] = lasso * ((g > 0) - (g < 0)) + 2 * ridge * g
    transpose(inverse, flipped, size)
    np.dot(flipped, c, a)
    np.dot(a, flipped, gradient)
    transpose(third, flipped, size)
    np.dot(third, covariance, a)
    np.dot(third, r, b)
    np.dot(flipped, mixed, c)
    np.dot(second, scaled, mixed)
    for i in range(n_rows):
        for j in range(n_columns):
            of_third = r[i, j] * a[i, j] + (covariance[i, j] - 2 * scaled[i, j]) * b[i, j] + c[i, j]
            gradient[i, j] += 4 * third_weight * of_third + 4 * second_weight * mixed[i, j]
    return loss


@compiled
def _adam(r: np.ndarray, problem: Problem, lasso: float, ridge: float) -> np.ndarray:
    """G where the descent from this R ends."""
    work, last = np.zeros((WORK_MATRICES + 2, len(r), len(r))), 0.0
    gradient, mean, square = work[0], work[-2], work[-1]
    for step in range(1, _STEPS + 2):
        loss = loss_and_gradient(r, problem, lasso, ridge, work)
        # tick compares the loss before and after steps 1, 11, 21 and so on.
        if step % _CHECK_EVERY == 2 and not abs(loss - last) >= _TOLERANCE * abs(last):
            break
        last, rate = loss, _STEP_SIZE * np.sqrt(1 - 0.999 ** float(step)) / (1 - 0.9 ** float(step))
        for i in range(np.uint64(problem.size)):
            for j in range(np.uint64(len(r))):
                mean[i, j] += 0.1 * (gradient[i, j] - mean[i, j])
                square[i, j] += 0.001 * (gradient[i, j] ** 2 - square[i, j])
                r[i, j] -= rate * mean[i, j] / (np.sqrt(square[i, j]) + 1e-8)
    return work[1]
