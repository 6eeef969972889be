"""Small quadratic programs over the positive cone."""

import numpy as np

from mdlh.hawkes.jit import compiled, compiled_in_place


@compiled
def minimize_quadratic(hessian: np.ndarray, gradient: np.ndarray, start: np.ndarray) -> np.ndarray:
    """The z ≥ 0 that minimises g·(z - w) + ½ (z - w)·H·(z - w), by the active-set method.

    H is positive definite, and g is the gradient at the feasible point w = ``start``. Every step
    descends, so even a search that rounding cuts short returns a better point.
    """
    k = len(start)
    point, slope = start.copy(), gradient.copy()
    free = np.empty(k, np.int64)
    factor, step = np.empty((k, k)), np.empty(k)
    n_free = 0
    for a in range(k):
        if start[a] > 0 or gradient[a] < 0:
            free[n_free] = a
            n_free += 1
    for _ in range(10 * k + 10):
        cholesky(hessian, free[:n_free], factor)
        for a in range(n_free):
            value = -slope[free[a]]
            for b in range(a):
                value -= factor[a, b] * step[b]
            step[a] = value / factor[a, a]
        for a in range(n_free - 1, -1, -1):
            value = step[a]
            for b in range(a + 1, n_free):
                value -= factor[b, a] * step[b]
            step[a] = value / factor[a, a]

        length, blocked = 1.0, -1
        for a in range(n_free):
            if point[free[a]] + length * step[a] < 0:
                length, blocked = -point[free[a]] / step[a], a
        for a in range(n_free):
            point[free[a]] = max(point[free[a]] + length * step[a], 0.0)
            for b in range(k):
                slope[b] += length * step[a] * hessian[free[a], b]
        if blocked >= 0:
            point[free[blocked]] = 0.0
            n_free -= 1
            free[blocked] = free[n_free]
            continue

        for a in range(n_free):
            slope[free[a]] = 0.0
        entering, steepest = -1, -1e-10
        for b in range(k):
            if slope[b] < steepest * np.sqrt(hessian[b, b]):
                entering, steepest = b, slope[b] / np.sqrt(hessian[b, b])
        if entering < 0:
            break
        free[n_free] = entering
        n_free += 1
    return point


@compiled_in_place
def cholesky(matrix: np.ndarray, chosen: np.ndarray, factor: np.ndarray) -> None:
    """The lower factor of the chosen rows and columns. Pivots lost to rounding are held above zero."""
    for a in range(len(chosen)):
        for b in range(a + 1):
            value = matrix[chosen[a], chosen[b]]
            for c in range(b):
                value -= factor[a, c] * factor[b, c]
            if a == b:
                factor[a, a] = np.sqrt(max(value, 1e-13 * matrix[chosen[a], chosen[a]], 1e-300))
            else:
                factor[a, b] = value / factor[b, b]
