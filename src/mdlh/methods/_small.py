"""Transposes and inverses of small matrices, in place, for a loop that needs millions of them.

A matrix stands in the top left corner of a square array whose side is a multiple of `SIDE`, with zeros elsewhere, so
that each of its rows fills whole vectors of the processor.
"""

import numpy as np

from mdlh.hawkes.jit import compiled_in_place

SIDE = 8


def padded(matrix: np.ndarray) -> np.ndarray:
    return np.pad(matrix, (0, -len(matrix) % SIDE))


@compiled_in_place
def transpose(matrix: np.ndarray, out: np.ndarray, size: int) -> None:
    for row in range(np.uint64(size)):
        for column in range(np.uint64(size)):
            out[column, row] = matrix[row, column]


@compiled_in_place
def invert(matrix: np.ndarray, out: np.ndarray, pivots: np.ndarray, size: int) -> None:
    """Gauss–Jordan elimination with partial pivoting. A singular matrix gives infinities or NaN.

    LAPACK would round otherwise, and NPHC's descent never settles, so its published scores would move.
    """
    n = np.uint64(size)
    for row in range(n):
        for column in range(n):
            out[row, column] = matrix[row, column]
    for k in range(n):
        best = k
        for row in range(k, n):
            best = row if abs(out[row, k]) > abs(out[best, k]) else best
        pivots[k], scale = best, 1 / out[best, k]
        out[best, k] = 1.0
        for column in range(n):
            out[best, column], out[k, column] = out[k, column], out[best, column] * scale
        for row in range(n):
            if row != k:
                factor = out[row, k]
                for column in range(n):
                    out[row, column] -= factor * out[k, column]
                out[row, k] = -factor * scale
    for step in range(size - 1, -1, -1):
        other = np.int64(pivots[step])
        if other != step:
            for row in range(n):
                out[row, step], out[row, other] = out[row, other], out[row, step]
