"""The steps, or the smooth curve, that describe a row of counts most briefly."""

from collections.abc import Sequence

import numpy as np

from mdlh.hawkes.jit import compiled, compiled_in_place, compiled_inside

_CANDIDATE_CUTS = 192


def best_blocks(counts: np.ndarray, expected: np.ndarray, penalty: float) -> tuple[np.ndarray, int]:
    """Each cell's ratio of ``counts`` to ``expected``, constant within blocks that cost ``penalty`` each; and the
    number of cuts. A half is added to both, so that no level is zero."""
    total, exposure = np.append(0, counts.cumsum()), np.append(0, expected.cumsum())
    cuts = np.arange(len(total))
    if len(cuts) > 2 * _CANDIDATE_CUTS:
        # Even steps in both sums see busy stretches and empty ones.
        steps = np.linspace(0, 1, _CANDIDATE_CUTS)[1:-1]
        inner = [np.searchsorted(sums, steps * sums[-1]) for sums in (total, exposure)]
        cuts = np.unique(np.r_[0, *inner, len(counts)])
    cuts = cuts[_partition(total[cuts], exposure[cuts], penalty)]
    if len(cuts) > 2:
        _sharpen(total, exposure, cuts)
        cuts = cuts[_partition(total[cuts], exposure[cuts], penalty)]
    levels = (np.diff(total[cuts]) + 0.5) / (np.diff(exposure[cuts]) + 0.5)
    return np.repeat(levels, np.diff(cuts)), len(cuts) - 2


def best_curve(
    counts: np.ndarray, expected: np.ndarray, basis: np.ndarray, sizes: Sequence[int], penalty: float
) -> tuple[np.ndarray, int]:
    """The same ratio as exp(weights · ``basis[:size]``), for the best of the ``sizes``, where each row of the basis
    but the first costs ``penalty``; and that number of rows."""
    best, shortest, weights = (np.ones(len(counts)), 0), 0.0, np.zeros(len(basis))
    for size in sizes:
        rows = basis[:size]
        for _ in range(8):
            means = expected * np.exp(weights[:size] @ rows)
            # The ridge keeps a stretch without events from sending a weight to infinity.
            step = np.linalg.solve(
                rows * means @ rows.T + 0.1 * np.eye(size), rows @ (counts - means) - 0.1 * weights[:size]
            )
            weights[:size] += step / max(np.abs(step @ rows).max() / 2, 1)
            if np.abs(step).max() < 0.01:
                break
        log_levels = weights[:size] @ rows
        length = expected @ np.expm1(log_levels) - counts @ log_levels + penalty * (size - 1)
        if length < shortest:
            best, shortest = (np.exp(log_levels), size - 1), length
        elif length > shortest + 2.5 * penalty:
            break
    return best


@compiled_inside
def _score(count: float, expected: float) -> float:
    return count * np.log((count + 0.5) / (expected + 0.5))


@compiled
def _partition(total: np.ndarray, exposure: np.ndarray, penalty: float) -> np.ndarray:
    """The best of these cuts, as a mask, by dynamic programming (Jackson and others, 2005)."""
    best, previous = np.zeros(len(total)), np.zeros(len(total), np.int64)
    for end in range(1, len(total)):
        best[end] = -np.inf
        for start in range(end):
            value = best[start] + _score(total[end] - total[start], exposure[end] - exposure[start]) - penalty
            if value > best[end]:
                best[end], previous[end] = value, start
    kept, at = np.zeros(len(total), np.bool_), len(total) - 1
    kept[0] = True
    while at:
        kept[at], at = True, previous[at]
    return kept


@compiled_in_place
def _sharpen(total: np.ndarray, exposure: np.ndarray, cuts: np.ndarray) -> None:
    """Move each cut to the best cell between its neighbours, with the two levels held."""
    for k in range(1, len(cuts) - 1):
        low, cut, high = cuts[k - 1], cuts[k], cuts[k + 1]
        left = (total[cut] - total[low] + 0.5) / (exposure[cut] - exposure[low] + 0.5)
        right = (total[high] - total[cut] + 0.5) / (exposure[high] - exposure[cut] + 0.5)
        log_ratio, best = np.log(left / right), -np.inf
        for cell in range(low + 1, high):
            value = total[cell] * log_ratio - exposure[cell] * (left - right)
            if value > best:
                best, cuts[k] = value, cell
