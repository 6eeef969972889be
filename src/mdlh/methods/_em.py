"""ADM4's EM steps for a whole grid, with few passes over the events.

A step needs S(w) = Σ_e x_e / (x_e · w) over a row's events e, with features x. An anchor holds S and
H = Σ_e x_e x_eᵀ / (x_e · v)² at some weights v, and gives

    S(v + d) ≈ (1 + δ²) S(v) - H d,    δ² = dᵀ H d / n

where δ is the root mean square of the relative change in the n intensities, and the error is of order δ². So one
anchor serves every grid point and every step that comes within `REACH` of it.
"""

from typing import NamedTuple, Self

import numpy as np

from mdlh.hawkes.jit import compiled, compiled_into_caller
from mdlh.hawkes.likelihood import Design

REACH = 5e-3


class Anchors(NamedTuple):
    """``[target, slot]``. A grid point has the slot ``used[target, point]``; ``newest[target]`` was made last."""

    weights: np.ndarray
    sums: np.ndarray
    hessians: np.ndarray
    used: np.ndarray
    newest: np.ndarray

    @classmethod
    def none(cls, n_points: int, n_types: int) -> Self:
        shape = (n_types, n_points + 1, n_types + 1)
        slots = np.zeros((n_types, n_points), np.int64), np.zeros(n_types, np.int64)
        return cls(np.full(shape, np.nan), np.zeros(shape), np.zeros((*shape, n_types + 1)), *slots)


def em_step(
    design: Design, anchors: Anchors, points: np.ndarray, weights: np.ndarray, linear: np.ndarray, rho: np.ndarray
) -> np.ndarray:
    """Moves ``weights[point, target, column]`` for these points, and gives how far each went, as `distance` does."""
    return _step(design.buffer, design.starts, design.duration, anchors, points, weights, linear, rho, REACH**2)


@compiled
def _step(
    buffer: np.ndarray,
    starts: np.ndarray,
    horizon: float,
    anchors: Anchors,
    points: np.ndarray,
    weights: np.ndarray,
    linear: np.ndarray,
    rho: np.ndarray,
    limit: float,
) -> np.ndarray:
    """With m the events that a column is expected to have caused, a norm solves 2ρa² + linear·a = m."""
    centres, totals, hessians, used, newest = anchors
    n_types, width = weights.shape[1:]
    pull, squares = np.empty(width), np.zeros((len(points), 4))
    for i in range(n_types):
        n = (starts[i + 1] - starts[i]) // width
        for place in range(len(points)):
            g, slot, spread = points[place], used[i, points[place]], 0.0
            for attempt in range(3):
                if attempt == 1:
                    slot = newest[i]
                elif attempt == 2:
                    slot = newest[i] = _anchor(buffer[starts[i] : starts[i + 1]], weights[g, i], anchors, i)
                spread = 0.0
                for j in range(width):
                    total = 0.0
                    for k in range(width):
                        total += hessians[i, slot, j, k] * (weights[g, i, k] - centres[i, slot, k])
                    pull[j] = total
                    spread += total * (weights[g, i, j] - centres[i, slot, j])
                if spread <= limit * n:
                    break
            used[i, g], growth, change, size = slot, 1 + spread / max(n, 1), 0.0, 0.0
            for j in range(width):
                pull[j] = weights[g, i, j] * max(growth * totals[i, slot, j] - pull[j], 0.0)
            for j in range(1, width):
                old, slope = weights[g, i, j], linear[g, i, j - 1]
                weights[g, i, j] = new = (np.sqrt(slope**2 + 8 * rho[g] * pull[j]) - slope) / (4 * rho[g])
                change, size = change + (new - old) ** 2, size + old**2
            old, weights[g, i, 0] = weights[g, i, 0], pull[0] / horizon
            squares[place, 0] += (pull[0] / horizon - old) ** 2
            squares[place, 1] += old**2
            squares[place, 2] += change
            squares[place, 3] += size
    distances = np.zeros(len(points))
    for place in range(len(points)):
        for k in (0, 2):
            distances[place] = max(distances[place], np.sqrt(squares[place, k] / (squares[place, k + 1] or 1.0)))
    return distances


@compiled_into_caller
def _anchor(flat: np.ndarray, weights: np.ndarray, anchors: Anchors, i: int) -> int:
    """Makes one in a slot that no grid point uses. H only gives a small correction, so single precision will do."""
    centres, totals, hessians, used, _ = anchors
    taken = np.zeros(used.shape[1] + 1, np.bool_)
    for slot in used[i]:
        taken[slot] = True
    slot = 0
    while taken[slot]:
        slot += 1
    width = len(weights)
    n = len(flat) // width
    inverse, scaled = np.zeros(n), np.empty((width, n), np.float32)
    for j in range(width):
        column = flat[j * n : (j + 1) * n]
        for e in range(n):
            inverse[e] += weights[j] * column[e]
    for e in range(n):
        inverse[e] = 1 / inverse[e]
    for j in range(width):
        column, total = flat[j * n : (j + 1) * n], 0.0
        for e in range(n):
            share = column[e] * inverse[e]
            total += share
            # Subnormal numbers are slow.
            scaled[j, e] = share + 1e-18 * inverse[e]
        centres[i, slot, j], totals[i, slot, j] = weights[j], total
    hessian = np.dot(scaled, scaled.T)
    for j in range(width):
        for k in range(width):
            hessians[i, slot, j, k] = hessian[j, k]
    return slot
