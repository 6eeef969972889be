"""Products and inverses of matrices so small that a call to BLAS costs more than the sums.

A matrix stands in the top left corner of a square array whose side is a multiple of `SIDE`, with zeros elsewhere.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from mdlh.hawkes.jit import compiled_in_place

SIDE, _ROWS = 8, 4


def padded(matrix: np.ndarray) -> np.ndarray:
    return np.pad(matrix, (0, -len(matrix) % SIDE))


@compiled_in_place
def multiply(left: np.ndarray, right: np.ndarray, out: np.ndarray, size: int) -> None:
    side = len(out)
    for row in range(0, size, _ROWS):
        for column in range(0, size, SIDE):
            _block(left, right, out, row * side, column, size, side)


@compiled_in_place
def transpose(matrix: np.ndarray, out: np.ndarray, size: int) -> None:
    for row in range(np.uint64(size)):
        for column in range(np.uint64(size)):
            out[column, row] = matrix[row, column]


@compiled_in_place
def invert(matrix: np.ndarray, out: np.ndarray, pivots: np.ndarray, size: int) -> None:
    """Gauss–Jordan elimination with partial pivoting. A singular matrix gives infinities or NaN."""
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
                for column in range(0, size, SIDE):
                    _subtract(out, np.int64(row) * len(out) + column, np.int64(k) * len(out) + column, factor)
                out[row, k] = -factor * scale
    for step in range(size - 1, -1, -1):
        other = np.int64(pivots[step])
        if other != step:
            for row in range(n):
                out[row, step], out[row, other] = out[row, other], out[row, step]


# Numba has no vector type, and does not vectorise loops this short, so the two inner steps are written for LLVM.
# Plain loops, unrolled ones and BLAS all give the same bits, but NPHC's descent then takes two to three times as long,
# which adds over a tenth to the paper's whole run.
_VECTOR = ir.VectorType(ir.DoubleType(), SIDE)
_for_llvm: Callable[..., Any] = intrinsic


def _vector_at(builder: Any, data: Any, offset: Any) -> Any:
    return builder.bitcast(builder.gep(data, [offset]), _VECTOR.as_pointer())


def _plus_multiple(builder: Any, vector: Any, factor: Any, other: Any) -> Any:
    first, everywhere = ir.IntType(32)(0), ir.VectorType(ir.IntType(32), SIDE)(None)
    factors = builder.shuffle_vector(builder.insert_element(_VECTOR(None), factor, first), _VECTOR(None), everywhere)
    return builder.fadd(vector, builder.fmul(factors, other, flags=["contract"]), flags=["contract"])


@_for_llvm
def _block(typing: Any, left: Any, right: Any, out: Any, start: Any, column: Any, size: Any, side: Any) -> Any:
    """`_ROWS` rows and `SIDE` columns of a product, summed in registers. ``start`` is the first row's offset."""

    def write(context: Any, builder: Any, signature: Any, values: Any) -> None:
        start, column, size, side = values[3:]
        left, right, out = (context.make_array(signature.args[k])(context, builder, values[k]).data for k in range(3))
        rows = [builder.add(start, builder.mul(side, side.type(k))) for k in range(_ROWS)]
        sums = [cgutils.alloca_once_value(builder, _VECTOR(None)) for _ in rows]
        with cgutils.for_range(builder, size) as loop:
            vector = builder.load(
                _vector_at(builder, right, builder.add(builder.mul(loop.index, side), column)), align=8
            )
            for row, total in zip(rows, sums, strict=True):
                factor = builder.load(builder.gep(left, [builder.add(row, loop.index)]))
                builder.store(_plus_multiple(builder, builder.load(total), factor, vector), total)
        for row, total in zip(rows, sums, strict=True):
            builder.store(builder.load(total), _vector_at(builder, out, builder.add(row, column)), align=8)

    return types.void(left, right, out, start, column, size, side), write


@_for_llvm
def _subtract(typing: Any, matrix: Any, here: Any, there: Any, factor: Any) -> Any:
    """Takes a multiple of the `SIDE` entries at one offset from those at another."""

    def write(context: Any, builder: Any, signature: Any, values: Any) -> None:
        data = context.make_array(matrix)(context, builder, values[0]).data
        places = [_vector_at(builder, data, offset) for offset in values[1:3]]
        own, other = (builder.load(place, align=8) for place in places)
        builder.store(_plus_multiple(builder, own, builder.fneg(values[3]), other), places[0], align=8)

    return types.void(matrix, here, there, factor), write
