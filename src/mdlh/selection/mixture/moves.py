"""Reversible-jump moves on the exact likelihood.

A row's state is u[column], the expected number of target events that each column causes, so

    log p = Σ_events log(Σ_column u[column] · features[column] / exposure[column]) - Σ u.

Every move but the last hands events from one column k to another j and keeps Σ u level. Handing over
δ multiplies each intensity by 1 + δ · slope, so a move costs one or two passes over the row.
"""

import math

import numpy as np

from mdlh.hawkes.jit import compiled, compiled_in_place
from mdlh.hawkes.likelihood import combine, sum_log

# The slab's fixed, wide part. It stands here because the kernels' cache follows only files with kernels.
WIDE_SHARE, WIDE_CENTRE, WIDE_SPREAD = 0.05, math.log(0.1), 1.5

_ROOT_TWO_PI = math.sqrt(2 * math.pi)
# No prior or proposal makes up for a loss of this many nats.
_HOPELESS = -100.0
# The rows of `work`, and the columns of `slabs`.
_INVERSE, _RATIO = 0, 1
_LOG_UNIT, _CENTRE, _SPREAD, _LOG_ODDS = 0, 1, 2, 3


@compiled
def sweep(
    buffer: np.ndarray,
    starts: np.ndarray,
    exposure: np.ndarray,
    optional: np.ndarray,
    classes: np.ndarray,
    log_unit: np.ndarray,
    log_odds: np.ndarray,
    centre: np.ndarray,
    spread: np.ndarray,
    anchors: np.ndarray,
    rivals: np.ndarray,
    attention: np.ndarray,
    caused: np.ndarray,
    n_sweeps: int,
    rng: np.random.Generator,
) -> None:
    """Update ``caused[chain, target, column]`` in place. A sweep visits an edge with chance ``attention``.

    An edge trades with an anchor, a column that explains much of the row, and with a rival, a source
    that fires at like times. ``anchors[target]`` and ``rivals[source]`` are cumulative probabilities.
    """
    p = len(optional)
    columns, weights, slabs = np.arange(p + 1), np.empty(p + 1), np.empty((p + 1, 4))
    for i in range(p):
        n = (starts[i + 1] - starts[i]) // (p + 1)
        if n == 0:
            continue
        features, cost = buffer[starts[i] : starts[i + 1]].reshape(p + 1, n), exposure[i]
        work = np.empty((2, n))
        for chain in range(len(caused)):
            u = caused[chain, i]
            slabs[0, _LOG_UNIT] = math.log(n)
            for source in range(p):
                own = int(source == i)
                slabs[source + 1, _LOG_UNIT] = log_unit[i, source]
                slabs[source + 1, _CENTRE] = centre[chain, own]
                slabs[source + 1, _SPREAD] = spread[chain, own]
                slabs[source + 1, _LOG_ODDS] = log_odds[chain, classes[i, source]]
            for _ in range(n_sweeps):
                for j in range(p + 1):
                    weights[j] = u[j] / cost[j] if u[j] > 0 else 0.0
                combine(features, columns, weights, work[_INVERSE])
                for event in range(n):
                    work[_INVERSE, event] = 1 / work[_INVERSE, event]
                for j in range(1, p + 1):
                    if rng.random() > attention[i, j - 1]:
                        continue
                    k = _pick(anchors[i], rng)
                    if k != j and u[k] > 0:
                        if optional[i, j - 1]:
                            _toggle(features, cost, slabs, work, u, j, k, rng)
                        if u[j] > 0:
                            _shift(features, cost, slabs, work, u, j, k, rng)
                    k = 1 + _pick(rivals[j - 1], rng)
                    if k == j or u[j] + u[k] == 0:
                        continue
                    if rng.random() < 0.3:
                        if optional[i, j - 1] and u[k] > 0:
                            _toggle(features, cost, slabs, work, u, j, k, rng)
                    elif u[j] > 0 and u[k] > 0:
                        _shift(features, cost, slabs, work, u, j, k, rng)
                    elif optional[i, j - 1] and optional[i, k - 1]:
                        _swap(features, cost, slabs, work, u, j, k, rng)
                _rescale(slabs, u, n, rng)


@compiled_in_place
def _toggle(
    features: np.ndarray,
    cost: np.ndarray,
    slabs: np.ndarray,
    work: np.ndarray,
    u: np.ndarray,
    j: int,
    k: int,
    rng: np.random.Generator,
) -> None:
    """Birth of edge j out of column k, or its death into k.

    A birth comes from the slab, which suits short logs, or from the likelihood's Gaussian approximation
    at the state without the edge, which suits long ones.
    """
    birth = u[j] == 0
    first = second = third = change = 0.0
    if birth:
        first, second, third = _slope_sums(features, cost, work, j, k)
    else:
        change = _log_likelihood_change(features, cost, work, j, k, -u[j])
        if change < _HOPELESS:
            return
        gain, loss = 1 / cost[j], 1 / cost[k]
        for event in range(work.shape[1]):
            slope = gain * features[j, event] - loss * features[k, event]
            slope *= work[_INVERSE, event] / work[_RATIO, event]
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
            size = math.exp(slabs[j, _LOG_UNIT] + WIDE_CENTRE + WIDE_SPREAD * noise)
        else:
            size = math.exp(slabs[j, _LOG_UNIT] + slabs[j, _CENTRE] + slabs[j, _SPREAD] * noise)
        if not 0 < size < total:
            return
    slab = _density(slabs, j, size)
    proposal = 0.5 * (slab + _normal(size, mode, width) + _normal(-size, mode, width))
    partner = _density(slabs, k, total - size if birth else u[k]) / _density(slabs, k, total)
    log_birth_odds = slabs[j, _LOG_ODDS] + np.log(slab / proposal * partner)
    bar = -rng.standard_exponential()
    if birth:
        # log(1 + x) ≤ x - x²/2 + x³/3, which turns most births down without a second pass.
        if log_birth_odds + size * (first - size * (second / 2 - size * third / 3)) < bar:
            return
        if log_birth_odds + _log_likelihood_change(features, cost, work, j, k, size) > bar:
            _accept(work, u, j, k, size, total - size)
    elif change - log_birth_odds > bar:
        _accept(work, u, j, k, 0.0, total)


@compiled_in_place
def _shift(
    features: np.ndarray,
    cost: np.ndarray,
    slabs: np.ndarray,
    work: np.ndarray,
    u: np.ndarray,
    j: int,
    k: int,
    rng: np.random.Generator,
) -> None:
    """A random walk in log(u[j] / u[k]), with steps that shrink as counting error does."""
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
    _try_transfer(features, cost, work, u, j, k, new_j, new_k, log_factor, rng)


@compiled_in_place
def _swap(
    features: np.ndarray,
    cost: np.ndarray,
    slabs: np.ndarray,
    work: np.ndarray,
    u: np.ndarray,
    j: int,
    k: int,
    rng: np.random.Generator,
) -> None:
    """The absent edge of the two takes all the events of the present one."""
    new, old = (j, k) if u[j] == 0 else (k, j)
    log_factor = np.log(_density(slabs, new, u[old]) / _density(slabs, old, u[old]))
    log_factor += slabs[new, _LOG_ODDS] - slabs[old, _LOG_ODDS]
    _try_transfer(features, cost, work, u, new, old, u[old], 0.0, log_factor, rng)


@compiled_in_place
def _rescale(slabs: np.ndarray, u: np.ndarray, n: int, rng: np.random.Generator) -> None:
    """A random walk in log Σ u, which needs no pass over the events."""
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


@compiled_in_place
def _try_transfer(
    features: np.ndarray,
    cost: np.ndarray,
    work: np.ndarray,
    u: np.ndarray,
    j: int,
    k: int,
    new_j: float,
    new_k: float,
    log_factor: float,
    rng: np.random.Generator,
) -> None:
    first, second, third = _slope_sums(features, cost, work, j, k)
    size, bar = new_j - u[j], -rng.standard_exponential() - log_factor
    hopeful = size * (first - size * (second / 2 - size * third / 3)) > bar
    if hopeful and _log_likelihood_change(features, cost, work, j, k, size) > bar:
        _accept(work, u, j, k, new_j, new_k)


@compiled_in_place
def _slope_sums(features: np.ndarray, cost: np.ndarray, work: np.ndarray, j: int, k: int) -> tuple[float, float, float]:
    """The sums of the first three powers of the events' slopes."""
    gain, loss = 1 / cost[j], 1 / cost[k]
    first = second = third = 0.0
    for event in range(work.shape[1]):
        # The baseline's feature is 1, and this loop is bound by its reads.
        losing = features[k, event] if k else 1.0
        slope = (gain * features[j, event] - loss * losing) * work[_INVERSE, event]
        first += slope
        second += slope * slope
        third += slope * slope * slope
    return first, second, third


@compiled_in_place
def _log_likelihood_change(
    features: np.ndarray, cost: np.ndarray, work: np.ndarray, j: int, k: int, size: float
) -> float:
    """Leaves the ratio of each new intensity to the old in ``work``, for `_accept`."""
    gain, loss = size / cost[j], size / cost[k]
    inverse, ratio = work[_INVERSE], work[_RATIO]
    for event in range(len(ratio)):
        ratio[event] = 1 + (gain * features[j, event] - loss * features[k, event]) * inverse[event]
    return sum_log(ratio)


@compiled_in_place
def _accept(work: np.ndarray, u: np.ndarray, j: int, k: int, new_j: float, new_k: float) -> None:
    inverse, ratio = work[_INVERSE], work[_RATIO]
    for event in range(len(ratio)):
        inverse[event] /= ratio[event]
    u[j], u[k] = new_j, new_k


@compiled_in_place
def _density(slabs: np.ndarray, column: int, size: float) -> float:
    """The prior density of u[column]. The baseline's is exponential, with the row's count as its mean."""
    if column == 0:
        return math.exp(-size * math.exp(-slabs[0, _LOG_UNIT]))
    strength = np.log(size) - slabs[column, _LOG_UNIT]
    usual = _normal(strength, slabs[column, _CENTRE], slabs[column, _SPREAD])
    return ((1 - WIDE_SHARE) * usual + WIDE_SHARE * _normal(strength, WIDE_CENTRE, WIDE_SPREAD)) / size


@compiled_in_place
def _normal(value: float, centre: float, spread: float) -> float:
    return math.exp(-0.5 * ((value - centre) / spread) ** 2) / (spread * _ROOT_TWO_PI)


@compiled_in_place
def _pick(cumulative: np.ndarray, rng: np.random.Generator) -> int:
    lottery, low, high = rng.random() * cumulative[-1], 0, len(cumulative) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if lottery < cumulative[middle] else (middle + 1, high)
    return low
