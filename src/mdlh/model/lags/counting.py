"""Source events, counted by their lag before each target event. Bin b holds the lags in [edges[b], edges[b + 1])."""

import numpy as np

from mdlh.hawkes.jit import compiled, compiled_in_place, compiled_inside
from mdlh.model.lags.bisection import advance, last_up_to, padded, sparse_bins

# Up to so many pairs are listed for each target event. One takes as long as moving some ten cursors.
_WORTH_LISTING = 0.5
_TILE = 256


def count_by_lag(sources: np.ndarray, targets: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """``[bin, target event]``"""
    counts, passed = np.zeros((len(edges) - 1, len(targets)), np.float32), np.empty((len(edges), _TILE), np.int32)
    listed = sparse_bins(sources, targets, edges, _WORTH_LISTING)
    _count_by_lag(padded(sources), targets, edges, listed, np.zeros(len(edges), np.uint64), passed, counts)
    return counts


@compiled_in_place
def _count_by_lag(
    sources: np.ndarray,
    targets: np.ndarray,
    edges: np.ndarray,
    listed: int,
    cursors: np.ndarray,
    passed: np.ndarray,
    counts: np.ndarray,
) -> None:
    """The pairs of the first bins are ``listed``. Each further edge has a cursor, and ``passed`` is scratch."""
    for first in range(0, len(targets), _TILE):
        tile = targets[first : first + _TILE]
        for event in range(np.uint64(len(tile))):
            cursors[0] = passed[0, event] = advance(sources, cursors[0], tile[event] - edges[0])
            for b in range(np.uint64(max(listed, 1)), np.uint64(len(edges))):
                cursors[b] = passed[b, event] = advance(sources, cursors[b], tile[event] - edges[b])
        for event in range(len(tile)):
            for source in range(passed[listed, event], passed[0, event]):
                counts[last_up_to(edges, listed, tile[event] - sources[source]), first + event] += 1
        for wide in range(listed, len(edges) - 1):
            out, newer, older = counts[wide, first : first + _TILE], passed[wide], passed[wide + 1]
            for event in range(len(out)):
                out[event] = newer[event] - older[event]


@compiled
def exposure_by_lag(
    types: np.ndarray, n_types: int, starts: np.ndarray, lives: np.ndarray, edges: np.ndarray
) -> np.ndarray:
    """``[source type, bin]``: Σ over the type's events of the part of [start, life) that falls into the bin.

    A start lies within the first tick, so within the first bin or before it.
    """
    exposure, outliving = np.zeros((n_types, len(edges) - 1)), np.zeros((n_types, len(edges)))
    last = at_zero = last_up_to(edges, len(edges) - 1, edges[0])
    for event in range(len(types)):
        kind, life = types[event], lives[event]
        if life <= edges[0]:
            continue
        # Neighbours often die in the same bin.
        if life < edges[last] or (last < len(edges) - 1 and life >= edges[last + 1]):
            last = last_up_to(edges, len(edges), int(life))
        outliving[kind, last] += 1
        if last < len(edges) - 1:
            exposure[kind, last] += life - edges[last]
        if edges[0] == 0:
            exposure[kind, at_zero] -= min(starts[event], life)
    for kind in range(n_types):
        covering = 0.0
        for b in range(len(edges) - 2, -1, -1):
            covering += outliving[kind, b + 1]
            exposure[kind, b] = max(exposure[kind, b] + covering * (edges[b + 1] - edges[b]), 0.0)
    return exposure


@compiled
def area_before(
    sources: np.ndarray,
    starts: np.ndarray,
    lives: np.ndarray,
    edges: np.ndarray,
    heights: np.ndarray,
    points: np.ndarray,
) -> np.ndarray:
    """Σ_ticks Σ_sources heights[bin of the lag], over the ticks before each of the sorted points.

    A source acts from its start to its life, which may both be fractions of a tick. Sources die in their order.
    """
    areas = np.zeros(len(points))
    for b in range(len(heights)):
        if heights[b] == 0 or edges[b] == edges[b + 1]:
            continue
        # In whole ticks, each source enters the bin and leaves it again, or does both when it dies.
        entered = left = k = now = 0
        area = 0.0
        while left < len(sources) and k < len(points):
            whole = np.int64(lives[left])
            at, enters = sources[left] + min(edges[b + 1], whole), False
            if entered < len(sources):
                entering = sources[entered] + min(edges[b], np.int64(lives[entered]))
                if entered == left or entering <= at:
                    at, enters = entering, True
            while k < len(points) and points[k] <= at and (entered > left or area != 0):
                areas[k] += heights[b] * (area + float(entered - left) * (points[k] - now))
                area, now, k = 0.0, points[k], k + 1
            k = _first_after(points, k, at)
            area, now = area + float(entered - left) * (at - now), at
            if enters:
                area -= min(starts[entered], lives[entered]) if edges[b] == 0 else 0.0
                entered += 1
            else:
                area += lives[left] - whole if edges[b] <= whole < edges[b + 1] else 0.0
                left += 1
        if k < len(points):
            areas[k] += heights[b] * area
    for k in range(1, len(areas)):
        areas[k] += areas[k - 1]
    return areas


@compiled_inside
def _first_after(points: np.ndarray, start: int, value: int) -> int:
    """From ``start`` on, in strides that double, since most points lie where no source acts."""
    stride = 1
    while start + stride <= len(points) and points[start + stride - 1] <= value:
        start, stride = start + stride, 2 * stride
    while stride > 1:
        stride //= 2
        if start + stride <= len(points) and points[start + stride - 1] <= value:
            start += stride
    return start


@compiled
def nearest_to_peak(
    sources: np.ndarray,
    firsts: np.ndarray,
    ends: np.ndarray,
    targets: np.ndarray,
    edges: np.ndarray,
    heights: np.ndarray,
) -> np.ndarray:
    """For each target event, the source under the highest step of a kernel that has one peak, or -1.

    A source acts on the target events from its first up to its end. Within a step, the one nearest to the peak wins.
    """
    peak, chosen = 0, np.full(len(targets), -1)
    for b in range(len(heights)):
        peak = b if heights[b] > heights[peak] else peak
    oldest = middle = begun = 0
    for event in range(len(targets)):
        while begun < len(sources) and firsts[begun] <= event:
            begun += 1
        while oldest < begun and (ends[oldest] <= event or targets[event] - sources[oldest] >= edges[-1]):
            oldest += 1
        while middle < begun and targets[event] - sources[middle] >= edges[peak]:
            middle += 1
        older, newer, best = middle - 1, max(middle, oldest), 0.0
        while older >= oldest and ends[older] <= event:
            older -= 1
        while newer < begun and ends[newer] <= event:
            newer += 1
        for source in (newer, older):
            if oldest <= source and source < begun and targets[event] - sources[source] >= edges[0]:
                height = heights[last_up_to(edges, len(heights), targets[event] - sources[source])]
                if height > best:
                    chosen[event], best = source, height
    return chosen
