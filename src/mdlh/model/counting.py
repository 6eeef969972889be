"""Source events, counted by their lag before each target event. Bin b holds the lags in [edges[b], edges[b + 1])."""

import numpy as np

from mdlh.hawkes.jit import compiled, compiled_in_place


@compiled
def count_by_lag(sources: np.ndarray, targets: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """``[bin, target event]``. Each edge has a cursor, which moves with few branches and apart from the others."""
    padded = np.full(len(sources) + 17, np.iinfo(np.int64).max)
    for source in range(len(sources)):
        padded[source] = sources[source]
    counts, cursors = np.empty((len(edges) - 1, len(targets)), np.float32), np.zeros(len(edges), np.int64)
    for event in range(len(targets)):
        for b in range(len(edges)):
            limit, at = targets[event] - edges[b], np.uint64(cursors[b])
            while padded[at + np.uint64(3)] <= limit:
                at += np.uint64(16 if padded[at + np.uint64(15)] <= limit else 4)
            passed = (padded[at] <= limit) + (padded[at + np.uint64(1)] <= limit) + (padded[at + np.uint64(2)] <= limit)
            cursors[b] = np.int64(at) + passed
        for b in range(len(edges) - 1):
            counts[b, event] = cursors[b] - cursors[b + 1]
    return counts


@compiled
def correlograms(
    sources: np.ndarray, types: np.ndarray, n_types: int, targets: np.ndarray, weights: np.ndarray, edges: np.ndarray
) -> np.ndarray:
    """``[bin, source type, (Σ w, Σ w²)]`` over the pairs of a source event and a target event of weight w.

    Narrow bins list their pairs. Wide ones are the difference of two running sums, at one pass over the sources.
    """
    sums = np.zeros((len(edges) - 1, n_types, 2))
    newer, older = np.full(len(targets), len(sources)), np.empty(len(targets), np.int64)
    _count_up_to(sources, targets, edges[0], newer, newer)
    beyond, further, running = np.empty((n_types, 2)), np.empty((n_types, 2)), False
    for b in range(len(sums)):
        _count_up_to(sources, targets, edges[b + 1], newer, older)
        n_pairs = 0
        for event in range(len(targets)):
            n_pairs += newer[event] - older[event]
        if not running and n_pairs > len(sources):
            running = True
            _sum_over_earlier(types, newer, weights, beyond)
        if running:
            _sum_over_earlier(types, older, weights, further)
            for kind in range(n_types):
                for power in range(2):
                    sums[b, kind, power] = max(beyond[kind, power] - further[kind, power], 0.0)
            beyond, further = further, beyond
        else:
            for event in range(len(targets)):
                for source in range(older[event], newer[event]):
                    sums[b, types[source], 0] += weights[event]
                    sums[b, types[source], 1] += weights[event] ** 2
        newer, older = older, newer
    return sums


@compiled
def weights_by_lag(
    sources: np.ndarray, types: np.ndarray, n_types: int, points: np.ndarray, weights: np.ndarray, edges: np.ndarray
) -> np.ndarray:
    """``[bin, source type]``: the first sums of `correlograms`, more quickly where the sources are the fewer."""
    totals, below = np.zeros(len(points) + 1), np.zeros((len(edges), n_types))
    for point in range(len(points)):
        totals[point + 1] = totals[point] + weights[point]
    reached = np.full(len(sources), len(points))
    for b in range(len(edges) - 1, -1, -1):
        _count_up_to(points, sources, 1 - edges[b], reached, reached)
        for source in range(len(sources)):
            below[b, types[source]] += totals[reached[source]]
    return np.maximum(below[1:] - below[:-1], 0.0)


@compiled
def exposure_by_lag(
    types: np.ndarray, n_types: int, starts: np.ndarray, lives: np.ndarray, edges: np.ndarray
) -> np.ndarray:
    """``[source type, bin]``: Σ over the type's events of the part of [start, life) that falls into the bin.

    A start lies within the first tick, so within the first bin or before it.
    """
    exposure, outliving = np.zeros((n_types, len(edges) - 1)), np.zeros((n_types, len(edges)))
    for event in range(len(types)):
        kind, life = types[event], lives[event]
        if life <= edges[0]:
            continue
        last = len(edges) - 1 if life >= edges[-1] else bin_of(edges, life)
        outliving[kind, last] += 1
        if last < len(edges) - 1:
            exposure[kind, last] += life - edges[last]
        if edges[0] == 0:
            exposure[kind, bin_of(edges, 0.0)] -= min(starts[event], life)
    for kind in range(n_types):
        covering = 0.0
        for b in range(len(edges) - 2, -1, -1):
            covering += outliving[kind, b + 1]
            exposure[kind, b] = max(exposure[kind, b] + covering * (edges[b + 1] - edges[b]), 0.0)
    return exposure


@compiled_in_place
def bin_of(edges: np.ndarray, lag: float) -> int:
    """The last bin that begins at or before the lag."""
    low, size = 0, len(edges) - 1
    while size > 1:
        half = size >> 1
        low += half * (edges[low + half] <= lag)
        size -= half
    return low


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
    areas = np.zeros(len(points) + 1)
    for b in range(len(heights)):
        if heights[b] == 0 or edges[b] == edges[b + 1]:
            continue
        # In whole ticks, each source enters the bin and leaves it again, or does both when it dies.
        entered = left = 0
        for k in range(len(points)):
            area = float(entered - left) * (points[k] - points[max(k - 1, 0)])
            while entered < len(sources):
                at = sources[entered] + min(edges[b], np.int64(lives[entered]))
                if at >= points[k]:
                    break
                area += points[k] - at - (min(starts[entered], lives[entered]) if edges[b] == 0 else 0.0)
                entered += 1
            while left < len(sources):
                whole = np.int64(lives[left])
                at = sources[left] + min(edges[b + 1], whole)
                if at >= points[k]:
                    break
                area -= points[k] - at - (lives[left] - whole if edges[b] <= whole < edges[b + 1] else 0.0)
                left += 1
            areas[k] += heights[b] * area
    return areas[:-1].cumsum()


@compiled_in_place
def _count_up_to(sources: np.ndarray, targets: np.ndarray, lag: int, most: np.ndarray, out: np.ndarray) -> None:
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


@compiled_in_place
def _sum_over_earlier(types: np.ndarray, counts: np.ndarray, weights: np.ndarray, out: np.ndarray) -> None:
    """The same sums over all pairs of a target event and one of the first ``counts[event]`` sources."""
    out[:] = 0.0
    total = squares = 0.0
    for event in range(len(counts) - 1, -1, -1):
        total += weights[event]
        squares += weights[event] ** 2
        for source in range(np.uint64(counts[event - 1] if event else 0), np.uint64(counts[event])):
            kind = np.uint32(types[source])
            out[kind, 0] += total
            out[kind, 1] += squares
