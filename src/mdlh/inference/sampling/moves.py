"""Reversible-jump moves on the exact likelihood.

A row's state is u[column], the expected number of target events that each column causes, so

    log p = Σ_events log(Σ_column u[column] · features[column] / exposure[column]) - Σ u.

Every move but the last hands events from one column k to another j and keeps Σ u level. Handing over
δ multiplies each intensity by 1 + δ · slope, so a move costs one or two passes over the row.
"""

import math
from typing import NamedTuple

import numpy as np

from mdlh.hawkes.jit import compiled_in_place, compiled_inside, written_into_caller
from mdlh.hawkes.likelihood import combine, sum_log

# The slab's fixed, wide part. It stands here because the kernels' cache follows only files with kernels.
WIDE_SHARE, WIDE_CENTRE, WIDE_SPREAD = 0.05, math.log(0.1), 1.5

_SWEEPS = 2
_ROOT_TWO_PI = math.sqrt(2 * math.pi)
# No prior or proposal makes up for a loss of this many nats.
_HOPELESS = -100.0


class DesignArrays(NamedTuple):
    """A `Design`'s arrays. ``is_edge`` and ``exposure`` are ``[target, column]``."""

    buffer: np.ndarray
    starts: np.ndarray
    widths: np.ndarray
    exposure: np.ndarray
    is_edge: np.ndarray


class ColumnPriors(NamedTuple):
    """Each column's prior. The last three are ``[chain, target, column]``, and the others lack the chain.

    A present edge that causes u events has log u - ``log_unit`` in the slab of this centre and spread.
    """

    optional: np.ndarray
    log_unit: np.ndarray
    log_odds: np.ndarray
    centre: np.ndarray
    spread: np.ndarray


class Partners(NamedTuple):
    """With what a column trades events: an anchor explains much of the row, and a rival is high at like times.

    ``anchors[target]`` and ``rivals[target, column]`` are cumulative probabilities; rows with the same
    columns share one table of rivals. A sweep visits a column with chance ``attention[target, column]``.
    """

    anchors: np.ndarray
    rivals: np.ndarray
    attention: np.ndarray


class _Row(NamedTuple):
    """One chain's row. ``inverse`` is 1 / intensity, and ``ratio`` a proposal's intensity over the current one."""

    features: np.ndarray
    cost: np.ndarray
    u: np.ndarray
    inverse: np.ndarray
    ratio: np.ndarray


class _Slabs(NamedTuple):
    """The prior of that row's columns."""

    is_edge: np.ndarray
    log_unit: np.ndarray
    log_odds: np.ndarray
    centre: np.ndarray
    spread: np.ndarray


def sweep(
    rows: DesignArrays,
    prior: ColumnPriors,
    partners: Partners,
    targets: np.ndarray,
    caused: np.ndarray,
    rng: np.random.Generator,
) -> None:
    """Update ``caused[chain, target, column]`` in place, for the given targets."""
    width, most_events = caused.shape[2], (np.diff(rows.starts) // rows.widths).max()
    _sweep(rows, prior, partners, targets, caused, rng, np.arange(width), np.empty(width), np.empty((2, most_events)))


@compiled_in_place
def _sweep(
    rows: DesignArrays,
    prior: ColumnPriors,
    partners: Partners,
    targets: np.ndarray,
    caused: np.ndarray,
    rng: np.random.Generator,
    columns: np.ndarray,
    weights: np.ndarray,
    scratch: np.ndarray,
) -> None:
    for i in targets:
        width = rows.widths[i]
        n = (rows.starts[i + 1] - rows.starts[i]) // width
        if n == 0:
            continue
        features = rows.buffer[rows.starts[i] : rows.starts[i + 1]].reshape(width, n)
        inverse, ratio = scratch[0, :n], scratch[1, :n]
        for chain in range(len(caused)):
            row = _Row(features, rows.exposure[i], caused[chain, i, :width], inverse, ratio)
            slabs = _Slabs(
                rows.is_edge[i],
                prior.log_unit[i],
                prior.log_odds[chain, i],
                prior.centre[chain, i],
                prior.spread[chain, i],
            )
            for _ in range(_SWEEPS):
                for j in range(width):
                    weights[j] = row.u[j] / row.cost[j] if row.u[j] > 0 else 0.0
                combine(features, columns[:width], weights, inverse)
                _sweep_row(row, slabs, prior.optional[i], partners, i, rng)


@written_into_caller
def _sweep_row(
    row: _Row, slabs: _Slabs, optional: np.ndarray, partners: Partners, target: int, rng: np.random.Generator
) -> None:
    """``row.inverse`` comes as the intensity. The baseline moves as every other column's partner."""
    for event in range(len(row.inverse)):
        row.inverse[event] = 1 / row.inverse[event]
    rivals = partners.rivals[min(target, len(partners.rivals) - 1)]
    for j in range(1, len(row.u)):
        if rng.random() <= partners.attention[target, j]:
            _trade(row, slabs, optional, j, partners.anchors[target], rivals[j], rng)
    _rescale(row, slabs, rng)


@written_into_caller
def _trade(
    row: _Row,
    slabs: _Slabs,
    optional: np.ndarray,
    j: int,
    anchors: np.ndarray,
    rivals: np.ndarray,
    rng: np.random.Generator,
) -> None:
    """Column j's moves: first with an anchor, and then with a rival."""
    u = row.u
    k = _pick(anchors, rng)
    if k != j and u[k] > 0:
        if optional[j]:
            _toggle(row, slabs, j, k, rng)
        if u[j] > 0:
            _shift(row, slabs, j, k, rng)
    k = _pick(rivals, rng)
    if k == j or k >= len(u) or u[j] + u[k] == 0:
        return
    if rng.random() < 0.3:
        if optional[j] and u[k] > 0:
            _toggle(row, slabs, j, k, rng)
    elif u[j] > 0 and u[k] > 0:
        _shift(row, slabs, j, k, rng)
    elif optional[j] and optional[k]:
        _swap(row, slabs, j, k, rng)


@compiled_inside
def _toggle(row: _Row, slabs: _Slabs, j: int, k: int, rng: np.random.Generator) -> None:
    """Birth of edge j out of column k, or its death into k.

    A birth comes from the slab, which suits short logs, or from the likelihood's Gaussian approximation
    at the state without the edge, which suits long ones.
    """
    u = row.u
    birth = u[j] == 0
    first = second = third = change = 0.0
    if birth:
        first, second, third = _slope_sums(row, j, k)
    else:
        change = _log_likelihood_change(row, j, k, -u[j])
        if change < _HOPELESS:
            return
        gain, loss = 1 / row.cost[j], 1 / row.cost[k]
        for event in range(len(row.inverse)):
            slope = gain * row.features[j, event] - loss * row.features[k, event]
            slope *= row.inverse[event] / row.ratio[event]
            first += slope
            second += slope * slope
    total = u[j] + u[k]
    width = min(1.2 / math.sqrt(second + 1e-300), total)
    mode = min(max(first, 0.0) / (second + 1e-300), total)

    size = u[j]
    if birth:
        lottery, noise = rng.random(), rng.standard_normal()
        if lottery >= 0.5:
            size = abs(mode + width * noise)
        elif lottery < 0.5 * WIDE_SHARE:
            size = math.exp(slabs.log_unit[j] + WIDE_CENTRE + WIDE_SPREAD * noise)
        else:
            size = math.exp(slabs.log_unit[j] + slabs.centre[j] + slabs.spread[j] * noise)
        if not 0 < size < total:
            return
    slab = _density(slabs, j, size)
    proposal = 0.5 * (slab + _normal(size, mode, width) + _normal(-size, mode, width))
    partner = _density(slabs, k, total - size if birth else u[k]) / _density(slabs, k, total)
    log_birth_odds = slabs.log_odds[j] + np.log(slab / proposal * partner)
    bar = -rng.standard_exponential()
    if birth:
        # log(1 + x) ≤ x - x²/2 + x³/3, which turns most births down without a second pass.
        if log_birth_odds + size * (first - size * (second / 2 - size * third / 3)) < bar:
            return
        if log_birth_odds + _log_likelihood_change(row, j, k, size) > bar:
            _accept(row, j, k, size, total - size)
    elif change - log_birth_odds > bar:
        _accept(row, j, k, 0.0, total)


@compiled_inside
def _shift(row: _Row, slabs: _Slabs, j: int, k: int, rng: np.random.Generator) -> None:
    """A random walk in log(u[j] / u[k]), with steps that shrink as counting error does."""
    u = row.u
    total, reach = u[j] + u[k], math.exp(2.3 * rng.random())
    mass = u[j] * u[k] / total
    step = rng.standard_normal() * reach / math.sqrt(1 + mass)
    odds = u[j] / u[k] * math.exp(step)
    new_j, new_k = total * odds / (1 + odds), total / (1 + odds)
    new_mass = new_j * new_k / total
    # The Jacobian of the walk, and the odds of the step back against the step there.
    factor = new_mass / mass * math.sqrt((1 + new_mass) / (1 + mass))
    factor *= _density(slabs, j, new_j) / _density(slabs, j, u[j])
    factor *= _density(slabs, k, new_k) / _density(slabs, k, u[k])
    log_factor = np.log(factor) - 0.5 * (step / reach) ** 2 * (new_mass - mass)
    _try_transfer(row, j, k, new_j, new_k, log_factor, rng)


@written_into_caller
def _swap(row: _Row, slabs: _Slabs, j: int, k: int, rng: np.random.Generator) -> None:
    """The absent edge of the two takes all the events of the present one."""
    u = row.u
    new, old = (j, k) if u[j] == 0 else (k, j)
    log_factor = np.log(_density(slabs, new, u[old]) / _density(slabs, old, u[old]))
    log_factor += slabs.log_odds[new] - slabs.log_odds[old]
    _try_transfer(row, new, old, u[old], 0.0, log_factor, rng)


@written_into_caller
def _rescale(row: _Row, slabs: _Slabs, rng: np.random.Generator) -> None:
    """A random walk in log Σ u, which needs no pass over the events."""
    u, n = row.u, len(row.inverse)
    step = 2 * rng.standard_normal() / math.sqrt(n + 1)
    factor = math.exp(step)
    log_ratio = n * step
    for j in range(len(u)):
        if u[j] > 0:
            log_ratio += step - (factor - 1) * u[j]
            log_ratio += np.log(_density(slabs, j, factor * u[j]) / _density(slabs, j, u[j]))
    if log_ratio > -rng.standard_exponential():
        for j in range(len(u)):
            u[j] *= factor


@compiled_inside
def _try_transfer(
    row: _Row, j: int, k: int, new_j: float, new_k: float, log_factor: float, rng: np.random.Generator
) -> None:
    first, second, third = _slope_sums(row, j, k)
    size, bar = new_j - row.u[j], -rng.standard_exponential() - log_factor
    hopeful = size * (first - size * (second / 2 - size * third / 3)) > bar
    if hopeful and _log_likelihood_change(row, j, k, size) > bar:
        _accept(row, j, k, new_j, new_k)


@compiled_inside
def _slope_sums(row: _Row, j: int, k: int) -> tuple[float, float, float]:
    """The sums of the first three powers of the events' slopes."""
    gain, loss = 1 / row.cost[j], 1 / row.cost[k]
    first = second = third = 0.0
    for event in range(len(row.inverse)):
        slope = (gain * row.features[j, event] - loss * row.features[k, event]) * row.inverse[event]
        first += slope
        second += slope * slope
        third += slope * slope * slope
    return first, second, third


@compiled_inside
def _log_likelihood_change(row: _Row, j: int, k: int, size: float) -> float:
    """Leaves the ratio of each new intensity to the old in ``row.ratio``, for `_accept`."""
    gain, loss = size / row.cost[j], size / row.cost[k]
    inverse, ratio = row.inverse, row.ratio
    for event in range(len(ratio)):
        ratio[event] = 1 + (gain * row.features[j, event] - loss * row.features[k, event]) * inverse[event]
    return sum_log(ratio)


@compiled_inside
def _accept(row: _Row, j: int, k: int, new_j: float, new_k: float) -> None:
    inverse, ratio = row.inverse, row.ratio
    for event in range(len(ratio)):
        inverse[event] /= ratio[event]
    row.u[j], row.u[k] = new_j, new_k


@compiled_inside
def _density(slabs: _Slabs, column: int, size: float) -> float:
    """The prior density of u[column]. The background's is exponential, with the unit as its mean."""
    if not slabs.is_edge[column]:
        return math.exp(-size * math.exp(-slabs.log_unit[column]))
    strength = np.log(size) - slabs.log_unit[column]
    usual = _normal(strength, slabs.centre[column], slabs.spread[column])
    return ((1 - WIDE_SHARE) * usual + WIDE_SHARE * _normal(strength, WIDE_CENTRE, WIDE_SPREAD)) / size


@compiled_inside
def _normal(value: float, centre: float, spread: float) -> float:
    return math.exp(-0.5 * ((value - centre) / spread) ** 2) / (spread * _ROOT_TWO_PI)


@compiled_inside
def _pick(cumulative: np.ndarray, rng: np.random.Generator) -> int:
    lottery, low, high = rng.random() * cumulative[-1], 0, len(cumulative) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if lottery < cumulative[middle] else (middle + 1, high)
    return low
