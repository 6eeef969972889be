"""Searches in sorted arrays, for kernels that make very many."""

import numpy as np

from mdlh.hawkes.jit import compiled, compiled_inside

# How full the bins of lag are is judged on every so many-th target event, and on at most so many.
_STRIDE, _MOST_JUDGED = 16, 512


@compiled_inside
def last_up_to(values: np.ndarray, size: int, limit: float) -> int:
    """The position of the last of the sorted ``values[:size]`` that is at most the limit, or else 0."""
    low = 0
    while size > 1:
        half = size >> 1
        low += half * (values[low + half] <= limit)
        size -= half
    return low


@compiled
def count_up_to(values: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """How many of the sorted values are at most each of the sorted limits. Several times as fast as `searchsorted`."""
    counts, passed = np.empty(len(limits), np.int64), 0
    if len(limits) < len(values):
        counts[:] = len(values)
        count_before(values, limits, 0, counts, counts)
        return counts
    for k in range(len(limits)):
        while passed < len(values) and values[passed] <= limits[k]:
            passed += 1
        counts[k] = passed
    return counts


@compiled_inside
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


@compiled
def sparse_bins(sources: np.ndarray, targets: np.ndarray, edges: np.ndarray, most: float) -> int:
    """How many of the first bins of lag hold, on average, up to so many sources before a target event."""
    some = targets[:: max(_STRIDE, len(targets) // _MOST_JUDGED)].copy()
    newer, older = np.full(len(some), len(sources)), np.empty(len(some), np.int64)
    count_before(sources, some, edges[0], newer, newer)
    low, high = 0, len(edges) - 1
    while low < high:
        middle, n_pairs = (low + high + 1) // 2, 0
        count_before(sources, some, edges[middle], newer, older)
        for event in range(len(some)):
            n_pairs += newer[event] - older[event]
        low, high = (middle, high) if n_pairs <= most * middle * len(some) else (low, middle - 1)
    return low
