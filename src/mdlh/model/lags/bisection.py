"""Searches in sorted arrays, for kernels that make very many."""

import numpy as np

from mdlh.hawkes.jit import compiled_in_place, compiled_inside

# How full the bins of lag are is judged on every so many-th target event, and on at most so many.
_STRIDE, _MOST_JUDGED = 16, 512
# With over so many values for each limit, it pays to skip most of them.
_FEW_LIMITS = 16
_PADDING = np.full(8, np.iinfo(np.int64).max)


@compiled_inside
def last_up_to(values: np.ndarray, size: int, limit: float) -> int:
    """The position of the last of the sorted ``values[:size]`` that is at most the limit, or else 0."""
    low = 0
    while size > 1:
        half = size >> 1
        low += half * (values[low + half] <= limit)
        size -= half
    return low


def joined_ranges(firsts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The positions from each first up to its end, one range after another."""
    sizes = ends - firsts
    return np.arange(sizes.sum()) + np.repeat(ends - sizes.cumsum(), sizes)


def count_up_to(values: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """How many of the sorted values are at most each of the sorted limits. Several times as fast as `searchsorted`."""
    counts = np.full(len(limits), len(values))
    if _FEW_LIMITS * len(limits) < len(values):
        count_before(values, limits, 0, counts, counts)
    else:
        _count_by_merging(padded(values), limits, counts)
    return counts


@compiled_in_place
def _count_by_merging(values: np.ndarray, limits: np.ndarray, counts: np.ndarray) -> None:
    passed = np.uint64(0)
    for k in range(len(limits)):
        counts[k] = passed = advance(values, passed, limits[k])


@compiled_in_place
def count_before(sources: np.ndarray, targets: np.ndarray, lag: int, most: np.ndarray, out: np.ndarray) -> None:
    """How many sources are at least ``lag`` before each target: between the last target's answer and ``most``."""
    low = 0
    for event in range(len(targets)):
        limit, high = targets[event] - lag, most[event]
        if high == 0 or sources[high - 1] <= limit:
            low = high
        else:
            step = 4
            while low + step < high and sources[low + step] <= limit:
                low += step
                step *= 2
            high = min(low + step, high - 1)
            size = high - low + 1
            while size > 1:
                half = size >> 1
                low += half * (sources[low + half - 1] <= limit)
                size -= half
        out[event] = low


def sparse_bins(sources: np.ndarray, targets: np.ndarray, edges: np.ndarray, most: float) -> int:
    """How many of the first bins of lag together hold, on average, up to so many sources before a target event."""
    some = targets[:: max(_STRIDE, len(targets) // _MOST_JUDGED)].copy()
    return _sparse_bins(sources, some, edges, most, np.full(len(some), len(sources)), np.empty(len(some), np.int64))


@compiled_in_place
def _sparse_bins(
    sources: np.ndarray, targets: np.ndarray, edges: np.ndarray, most: float, newer: np.ndarray, older: np.ndarray
) -> int:
    count_before(sources, targets, edges[0], newer, newer)
    low, high = 0, len(edges) - 1
    while low < high:
        middle, n_pairs = (low + high + 1) // 2, 0
        count_before(sources, targets, edges[middle], newer, older)
        for event in range(len(targets)):
            n_pairs += newer[event] - older[event]
        low, high = (middle, high) if n_pairs <= most * len(targets) else (low, middle - 1)
    return low


def padded(values: np.ndarray) -> np.ndarray:
    """With an end that `advance` never passes."""
    return np.concatenate([values, _PADDING])


@compiled_inside
def advance(padded: np.ndarray, at: np.uint64, limit: int) -> np.uint64:
    """To the first value over the limit. The last seven steps take no branch."""
    while padded[at + np.uint64(7)] <= limit:
        at += np.uint64(8)
    at += np.uint64(4) * np.uint64(padded[at + np.uint64(3)] <= limit)
    at += np.uint64(2) * np.uint64(padded[at + np.uint64(1)] <= limit)
    return at + np.uint64(padded[at] <= limit)
