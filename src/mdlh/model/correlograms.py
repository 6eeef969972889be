"""Weighted points, summed by their lag from the events of each type."""

import numpy as np

from mdlh.hawkes.jit import compiled, compiled_inside
from mdlh.model.bisection import count_before, last_up_to, sparse_bins
from mdlh.model.timeline import Timeline

# Pairs are listed while an average bin has up to so many for each source. A pass over the sources is quicker then.
_WORTH_LISTING = 0.25
# Rounding to blocks adds a few hundredths to the noise of a bin that holds this many of them. All but a share of the
# target events must have so many, since in a quiet stretch a block spans a long time. Fewer sources are quick as it is.
_FEWEST_BLOCKS, _NARROW_SHARE, _VERY_MANY = 2, 0.1, 200_000


def sums_by_lag(
    timeline: Timeline, ticks: np.ndarray, weights: np.ndarray, edges: np.ndarray, source: int | None = None
) -> np.ndarray:
    """``[source, bin]``, or ``[bin]`` for one source, over the events of a point's own group and the linked ones."""
    total = np.zeros(1)
    for stream in timeline.streams:
        own = stream.ticks if source is None else stream.by_type[source]
        types, n_types = (stream.types, stream.n_types) if source is None else (np.zeros(len(own), np.int32), 1)
        arguments = own, types, n_types, ticks, weights, edges
        total = total + (weights_by_lag(*arguments) if len(own) < len(ticks) else correlograms(*arguments)[:, :, 0]).T
    return total if source is None else total[0]


@compiled
def correlograms(
    sources: np.ndarray, types: np.ndarray, n_types: int, targets: np.ndarray, weights: np.ndarray, edges: np.ndarray
) -> np.ndarray:
    """``[bin, source type, (Σ w, Σ w²)]`` over the pairs of a source event and a target event of weight w.

    Narrow bins list their pairs. Wide ones are the difference of two running sums, at one pass over the sources.
    Among very many sources, the edges of the widest are rounded to blocks of about one source of each type.
    """
    sums, beyond, further = np.zeros((len(edges) - 1, n_types, 2)), np.empty((2, n_types)), np.empty((2, n_types))
    listed = sparse_bins(sources, targets, edges, _WORTH_LISTING * len(sources) / max(len(targets), 1))
    newer, older = np.full(len(targets), len(sources)), np.empty(len(targets), np.int64)
    count_before(sources, targets, edges[0], newer, newer)
    _list_pairs(sources, types, targets, weights, edges[: listed + 1], newer, sums)
    if listed < len(sums):
        _sum_over_earlier(types, newer, weights, beyond)
    # Once the edges are rounded, the blocks' middles stand for the sources.
    size, before = max(n_types, 16) | 1, np.zeros((0, n_types), np.int32)
    for b in range(listed, len(sums)):
        count_before(sources, targets, edges[b + 1], newer, older)
        if len(before):
            _sum_over_blocks(before, older, weights, further)
        else:
            _sum_over_earlier(types, older, weights, further)
        for kind in range(n_types):
            for power in range(2):
                sums[b, kind, power] = max(beyond[power, kind] - further[power, kind], 0.0)
        if not len(before) and len(sources) > _VERY_MANY and _is_wide(newer, older, _FEWEST_BLOCKS * size):
            sources = sources[size // 2 :: size].copy()
            before, older[:] = np.zeros((len(sources) + 1, n_types), np.int32), len(sources)
            _count_by_block(types, size, before)
        newer, older, beyond, further = older, newer, further, beyond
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
        count_before(points, sources, 1 - edges[b], reached, reached)
        for source in range(len(sources)):
            below[b, types[source]] += totals[reached[source]]
    return np.maximum(below[1:] - below[:-1], 0.0)


@compiled
def sum_over_ranges(
    cells: np.ndarray, firsts: np.ndarray, ends: np.ndarray, weights: np.ndarray, n_cells: int
) -> np.ndarray:
    """``[cell, (Σ w, Σ w²)]`` over the target events from each first up to its end."""
    sums, below = np.zeros((n_cells, 2)), np.zeros((len(weights) + 1, 2))
    for event in range(len(weights)):
        below[event + 1, 0] = below[event, 0] + weights[event]
        below[event + 1, 1] = below[event, 1] + weights[event] ** 2
    for k in range(len(cells)):
        first, end = firsts[k], ends[k]
        # A small weight would be lost in the difference of two large sums.
        is_one = end == first + 1
        sums[cells[k], 0] += weights[first] if is_one else below[end, 0] - below[first, 0]
        sums[cells[k], 1] += weights[first] ** 2 if is_one else below[end, 1] - below[first, 1]
    return sums


@compiled_inside
def _list_pairs(
    sources: np.ndarray,
    types: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
    edges: np.ndarray,
    counts: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Back from the last of each target event's ``counts`` of sources, which end as those beyond the last edge."""
    for event in range(len(targets)):
        left, weight, time = counts[event], weights[event], targets[event]
        b = last_up_to(edges, len(edges), time - sources[left - 1]) if left else len(edges)
        while b < len(edges) - 1:
            oldest = time - edges[b + 1]
            while left and sources[np.uint64(left - 1)] > oldest:
                left -= 1
                kind = np.uint32(types[np.uint64(left)])
                sums[np.uint64(b), kind, 0] += weight
                sums[np.uint64(b), kind, 1] += weight * weight
            b += 1
        counts[event] = left


@compiled_inside
def _sum_over_earlier(types: np.ndarray, counts: np.ndarray, weights: np.ndarray, out: np.ndarray) -> None:
    """``[(Σ w, Σ w²), type]`` over the pairs of a target event and one of the first ``counts[event]`` sources."""
    out[:] = 0.0
    total = squares = 0.0
    for event in range(len(counts) - 1, -1, -1):
        total += weights[event]
        squares += weights[event] ** 2
        for source in range(np.uint64(counts[event - 1] if event else 0), np.uint64(counts[event])):
            kind = np.uint32(types[source])
            out[0, kind] += total
            out[1, kind] += squares


@compiled_inside
def _is_wide(newer: np.ndarray, older: np.ndarray, fewest: int) -> bool:
    n_narrow = 0
    for event in range(len(newer)):
        n_narrow += newer[event] - older[event] < fewest
    return n_narrow < _NARROW_SHARE * len(newer)


@compiled_inside
def _count_by_block(types: np.ndarray, size: int, before: np.ndarray) -> None:
    """``before[block, type]``: the sources before each block of this size."""
    for block in range(1, len(before)):
        for kind in range(before.shape[1]):
            before[block, kind] = before[block - 1, kind]
        for source in range(np.uint64((block - 1) * size), np.uint64(min(block * size, len(types)))):
            before[block, np.uint32(types[source])] += 1


@compiled_inside
def _sum_over_blocks(before: np.ndarray, counts: np.ndarray, weights: np.ndarray, out: np.ndarray) -> None:
    """`_sum_over_earlier`, for ``counts`` of whole blocks."""
    out[:] = 0.0
    for event in range(len(counts)):
        weight, block = weights[event], np.uint64(counts[event])
        for kind in range(np.uint64(before.shape[1])):
            out[0, kind] += weight * before[block, kind]
            out[1, kind] += weight * weight * before[block, kind]
