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
    types: np.ndarray, n_types: int, elapsed: np.ndarray, remaining: np.ndarray, edges: np.ndarray
) -> np.ndarray:
    """``[source type, bin]``: the observed ticks at these lags from all events of the type."""
    exposure = np.zeros((n_types, len(edges) - 1))
    whole = np.zeros((n_types, len(edges)))
    for event in range(len(types)):
        low, high = 0, len(edges) - 1
        while low < high and edges[low] < -elapsed[event]:
            exposure[types[event], low] += max(min(edges[low + 1], remaining[event]) + elapsed[event], 0)
            low += 1
        while low < high and edges[high] > remaining[event]:
            high -= 1
            exposure[types[event], high] += max(remaining[event] - edges[high], 0)
        whole[types[event], low] += 1
        whole[types[event], high] -= 1
    for kind in range(n_types):
        covering = 0.0
        for b in range(len(edges) - 1):
            covering += whole[kind, b]
            exposure[kind, b] += covering * (edges[b + 1] - edges[b])
    return exposure


@compiled
def area_between(sources: np.ndarray, points: np.ndarray, edges: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """Σ_ticks Σ_sources heights[bin of the lag], over the ticks from each of the sorted points up to the next."""
    areas = np.zeros(len(points) - 1)
    for b in range(len(heights)):
        if heights[b] == 0:
            continue
        entered = left = 0
        for k in range(len(points)):
            area = float(entered - left) * (points[k] - points[max(k - 1, 0)])
            while entered < len(sources) and sources[entered] + edges[b] < points[k]:
                area += points[k] - sources[entered] - edges[b]
                entered += 1
            while left < len(sources) and sources[left] + edges[b + 1] < points[k]:
                area -= points[k] - sources[left] - edges[b + 1]
                left += 1
            if k:
                areas[k - 1] += heights[b] * area
    return areas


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
