"""NPHC (Achab et al., 2017): match the integrated cumulants that tick estimates.

With R = (I - G)⁻¹, L the diagonal matrix of mean rates, C the covariance and K the sliced skewness,

    loss = κ · mean (R L Rᵀ - C)² + (1 - κ) · mean (C (R∘R)ᵀ + 2 R (R ∘ (C - R L))ᵀ - K)² + penalty(G)

where κ = ‖K‖² / (‖K‖² + ‖C‖²). The start, the optimiser (Adam) and its settings are those of tick's
TensorFlow class, whose ridge term has no factor ½. All penalties of one support run as one batch.
"""

from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import PositiveFloat

from mdlh.errors import FitError
from mdlh.hawkes.events import Events
from mdlh.methods._tick import Penalty, tick_hawkes
from mdlh.model.timeline import clock_resolution

NEEDS_TICK = True
_STEPS, _STEP_SIZE, _TOLERANCE, _CHECK_EVERY = 1000, 1e-2, 1e-8, 10


@dataclass(frozen=True)
class Point(Penalty):
    integration_support: PositiveFloat = 1.0


@dataclass(frozen=True, eq=False)
class Cumulants:
    rates: np.ndarray
    covariance: np.ndarray
    skewness: np.ndarray

    @classmethod
    def estimate(cls, events: list[np.ndarray], end_time: float, support: float) -> Self:
        # On a coarse clock, only a window that ends between two ticks holds as much time as tick takes it to.
        if step := clock_resolution(Events.from_arrays(events, end_time)):
            support = (np.floor(support / step + 1e-9) + 0.5) * step
        learner = tick_hawkes().HawkesCumulantMatching(support)
        # This class takes the data in `fit`, and then has no solver to call.
        with suppress(NotImplementedError):
            learner.fit(events, end_time)
        return cls(learner.mean_intensity, learner.covariance, learner.skewness)

    def start(self) -> np.ndarray:
        """√C L^(-½). A noisy C may have negative eigenvalues; this is the real part of its root."""
        values, vectors = np.linalg.eigh(self.covariance)
        return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T / np.sqrt(self.rates)


def fit_grid(events: list[np.ndarray], end_time: float, grid: list[Point]) -> list[np.ndarray | Exception]:
    if not all(map(len, events)):
        raise FitError("NPHC needs an event of every type")
    results: dict[Point, np.ndarray | Exception] = {}
    for support in {point.integration_support for point in grid}:
        points = [point for point in grid if point.integration_support == support]
        with np.errstate(all="ignore"):
            solutions = _adam(Cumulants.estimate(events, end_time, support), points)
        for point, norms in zip(points, np.eye(len(events)) - _inverse(solutions), strict=True):
            results[point] = norms if np.isfinite(norms).all() else FitError("R turned singular")
    return [results[point] for point in grid]


def loss_and_gradient(
    r: np.ndarray, cumulants: Cumulants, lasso: np.ndarray, ridge: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For a stack of matrices R, each with its own penalty strengths of shape (stack, 1, 1)."""
    rates, covariance, skewness = cumulants.rates, cumulants.covariance, cumulants.skewness
    kappa = (skewness**2).sum() / ((skewness**2).sum() + (covariance**2).sum())
    weight_second, weight_third = kappa / covariance.size, (1 - kappa) / covariance.size
    scaled = r * rates
    rest = covariance - scaled
    mixed = r * rest
    second = scaled @ _transposed(r) - covariance
    # The transposed residual of the skewness, which spares a transposition in each product below.
    third = (r * r) @ covariance + 2 * mixed @ _transposed(r) - skewness.T
    inverse = _inverse(r)
    norms = np.eye(len(rates)) - inverse

    pull = lasso * np.sign(norms) + ridge * norms
    loss = weight_second * _dots(second, second) + weight_third * _dots(third, third) + _dots(pull, norms)
    gradient = r * (third @ covariance) + (rest - scaled) * (third @ r) + third.mT @ mixed
    gradient *= 4 * weight_third
    gradient += (4 * weight_second * second) @ scaled
    gradient += inverse.mT @ (pull + ridge * norms) @ _transposed(inverse)
    return loss, gradient


def _adam(cumulants: Cumulants, points: list[Point]) -> np.ndarray:
    lasso, ridge = np.array([[point.lasso, point.ridge] for point in points]).T[:, :, None, None]
    solutions = np.tile(cumulants.start(), (len(points), 1, 1))
    running, r = np.arange(len(points)), solutions.copy()
    mean, square, last = np.zeros_like(r), np.zeros_like(r), np.zeros(len(r))
    for step in range(1, _STEPS + 1):
        loss, gradient = loss_and_gradient(r, cumulants, lasso[running], ridge[running])
        # tick compares the loss before and after steps 1, 11, 21 and so on.
        if step % _CHECK_EVERY == 2:
            solutions[running] = r
            go_on = np.abs(loss - last) >= _TOLERANCE * np.abs(last)
            running, r, mean, square, loss, gradient = (
                part[go_on] for part in (running, r, mean, square, loss, gradient)
            )
            if not running.size:
                break
        last = loss
        mean += 0.1 * (gradient - mean)
        square += 0.001 * (gradient * gradient - square)
        r -= _STEP_SIZE * np.sqrt(1 - 0.999**step) / (1 - 0.9**step) * mean / (np.sqrt(square) + 1e-8)
    solutions[running] = r
    return solutions


def _inverse(stack: np.ndarray) -> np.ndarray:
    """NaN for a singular matrix, so that it spoils no other."""
    try:
        return np.linalg.inv(stack)
    except np.linalg.LinAlgError:
        return np.full_like(stack, np.nan) if stack.ndim == 2 else np.array([_inverse(one) for one in stack])


def _transposed(stack: np.ndarray) -> np.ndarray:
    """A copy, since BLAS is slower on small transposed operands."""
    return np.ascontiguousarray(stack.mT)


def _dots(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return np.einsum("sij,sij->s", left, right)
