"""The constrained maximum of a row's likelihood, by a projected Newton method.

The loss is self-concordant. So the Newton decrement bounds the distance to the optimum, in nats and
in any unit of time, and near the optimum a full step needs no line search.
"""

from dataclasses import dataclass

import numpy as np

from mdlh.errors import FitError
from mdlh.hawkes.jit import compiled, compiled_in_place, compiled_inside
from mdlh.hawkes.likelihood import Row, combine, dot, sum_log
from mdlh.hawkes.quadratic import minimize_quadratic

MAX_STEPS = 200
# A full step from a squared decrement of d leaves a gap under about d², here 1e-10 nats.
_TOLERANCE = 1e-5
_FULL_STEP_BELOW = 0.08


@dataclass(frozen=True, eq=False)
class RowFit:
    """``weights`` has an entry for every column, zero outside the model."""

    weights: np.ndarray
    nll: float


def fit_row(row: Row, columns: np.ndarray, start: np.ndarray | None = None) -> RowFit:
    """Fit the given columns, of which the first is the baseline. Raises `FitError` short of the optimum."""
    weights = np.zeros(len(row.exposure))
    chosen = np.zeros(len(columns)) if start is None else start[columns]
    scratch = np.empty((len(columns) + 2, row.n_events))
    nll = solve(row.features, row.exposure, np.asarray(columns, dtype=np.int64), chosen, scratch, MAX_STEPS)
    require_converged(nll)
    weights[columns] = chosen
    return RowFit(weights, nll)


def require_converged(losses: float | np.ndarray) -> None:
    if not np.isfinite(losses).all():
        raise FitError(
            f"The likelihood had no optimum within {MAX_STEPS} Newton steps. "
            "Check that the decay suits the unit of time."
        )


@compiled
def solve(
    features: np.ndarray,
    exposure: np.ndarray,
    columns: np.ndarray,
    weights: np.ndarray,
    scratch: np.ndarray,
    max_steps: int,
) -> float:
    """Move ``weights`` (one for each of ``columns``) to the optimum; return the loss, or NaN on failure.

    All zeros ask for a cold start. ``scratch`` has two more rows than there are columns; its first
    ends as 1 / intensity at the optimum.
    """
    k, n = len(columns), features.shape[1]
    if n == 0:
        weights[:] = 0.0
        return 0.0
    inverse, change = scratch[0], scratch[1]
    gradient, direction, hessian = np.empty(k), np.empty(k), np.empty((k, k))
    combine(features, columns, weights, inverse)
    if weights[0] == 0 and not np.isfinite(sum_log(inverse)):
        weights[0] = n / exposure[0]
        combine(features, columns, weights, inverse)

    for _ in range(max_steps):
        derivatives(features, exposure, columns, scratch, gradient, hessian)
        for a in range(k):
            # Twin or empty columns, or fewer events than columns, make the Hessian singular.
            hessian[a, a] += 1e-11 * (hessian[a, a] + exposure[columns[a]] ** 2 / n)
        goal = minimize_quadratic(hessian, gradient, weights)
        decrement = linear = 0.0
        for a in range(k):
            direction[a] = goal[a] - weights[a]
            decrement -= gradient[a] * direction[a]
            linear += exposure[columns[a]] * direction[a]
        if not decrement > -_TOLERANCE:
            return np.nan

        length = 1.0
        if decrement > _FULL_STEP_BELOW:
            combine(features, columns, direction, change)
            length = _line_search(change, inverse, linear, decrement, scratch[2])
        for a in range(k):
            weights[a] = goal[a] if length == 1 else weights[a] + length * direction[a]
        combine(features, columns, weights, inverse)
        if decrement < _TOLERANCE:
            return _loss(exposure, columns, weights, inverse)
    return np.nan


@compiled_in_place
def solve_small(
    features: np.ndarray, exposure: np.ndarray, columns: np.ndarray, weights: np.ndarray, inverse: np.ndarray
) -> float:
    """`solve` for the commonest sets, a baseline and one or two edges, whose sums fit into registers.

    Each event's three shares add up to 1, so the baseline's sums follow from the edges'. It takes plain Newton steps.
    Before one that would end an edge or nearly end the baseline it gives NaN, and `solve` can go on from there.
    """
    a, b, c = features[columns[0]], features[columns[1]], features[columns[-1]]
    three, rate = len(columns) == 3, len(a) / exposure[columns[0]]
    u, v, w, least = weights[0], weights[1], weights[-1] * three, 1e-3 * rate
    if u == v == w == 0:
        u = rate
    for _ in range(20 * (u > least)):
        gb = gc = bb = bc = cc = 0.0
        for event in range(len(a)):
            scale = 1.0 / (u * a[event] + v * b[event] + w * c[event])
            y, z = b[event] * scale, c[event] * scale
            gb, gc, bb, bc, cc = gb + y, gc + z, bb + y * y, bc + y * z, cc + z * z
        ga, ab, ac = (len(a) - v * gb - w * gc) / u, (gb - v * bb - w * bc) / u, (gc - v * bc - w * cc) / u
        aa = (ga - v * ab - w * ac) / u
        ga, gb, gc = ga - exposure[columns[0]], gb - exposure[columns[1]], gc - exposure[columns[-1]]
        # Gaussian elimination.
        bb, bc, cc = bb - ab * ab / aa, bc - ab * ac / aa, cc - ac * ac / aa
        dw = (gc - ga * ac / aa - (gb - ga * ab / aa) * bc / bb) / (cc - bc * bc / bb) if three else 0.0
        dv = (gb - ga * ab / aa - bc * dw) / bb
        du = (ga - ab * dv - ac * dw) / aa
        decrement = ga * du + gb * dv + gc * dw
        if not (decrement > 0 and u + du > least and v + dv >= 0 and w + dw >= 0):
            break
        u, v, w = u + du, v + dv, w + dw
        weights[0], weights[1], weights[-1] = u, v, (w if three else v)
        if decrement < _TOLERANCE:
            for event in range(len(a)):
                inverse[event] = u * a[event] + v * b[event] + w * c[event]
            return _loss(exposure, columns, weights, inverse)
    return np.nan


@compiled_in_place
def derivatives(
    features: np.ndarray,
    exposure: np.ndarray,
    columns: np.ndarray,
    scratch: np.ndarray,
    gradient: np.ndarray,
    hessian: np.ndarray,
) -> None:
    """g = c - Σ x / λ and H = Σ x xᵀ / λ². ``scratch[0]`` comes as λ and leaves as 1 / λ."""
    inverse = scratch[0]
    for event in range(len(inverse)):
        inverse[event] = 1.0 / inverse[event]
    for a in range(len(columns)):
        column, scaled = features[columns[a]], scratch[2 + a]
        total = square = 0.0
        for event in range(len(inverse)):
            value = column[event] * inverse[event]
            scaled[event] = value
            total += value
            square += value * value
        gradient[a], hessian[a, a] = exposure[columns[a]] - total, square
        for b in range(a):
            hessian[a, b] = hessian[b, a] = dot(scaled, scratch[2 + b])


@compiled_inside
def _line_search(change: np.ndarray, inverse: np.ndarray, linear: float, decrement: float, ratio: np.ndarray) -> float:
    """Armijo backtracking. No intensity may fall a hundredfold, for Newton climbs back only by doubling."""
    length = 1.0
    for _ in range(60):
        collapsed = 0
        for event in range(len(ratio)):
            ratio[event] = 1.0 + length * change[event] * inverse[event]
            collapsed += ratio[event] < 0.01
        if collapsed == 0 and length * linear - sum_log(ratio) <= -1e-4 * length * decrement:
            break
        length *= 0.5
    return length


@compiled_inside
def _loss(exposure: np.ndarray, columns: np.ndarray, weights: np.ndarray, intensity: np.ndarray) -> float:
    """The loss, with intensities in units of the mean rate so that `sum_log` keeps its fast path.

    ``intensity`` leaves as its inverse.
    """
    n = len(intensity)
    unit = exposure[0] / n
    for event in range(n):
        intensity[event] *= unit
    loss = n * np.log(unit) - sum_log(intensity)
    for event in range(n):
        intensity[event] = unit / intensity[event]
    for a in range(len(columns)):
        loss += exposure[columns[a]] * weights[a]
    return loss
