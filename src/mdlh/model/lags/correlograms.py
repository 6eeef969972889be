"""Weighted points, summed by their lag from the events of each type."""

import numpy as np

from mdlh.hawkes.jit import compiled_in_place
from mdlh.model.lags.bisection import advance, count_before, count_up_to, last_up_to, padded, sparse_bins
from mdlh.model.time.timeline import Timeline

# Up to so many pairs are listed for each source. For the bins beyond, a pass over the sources is quicker.
_WORTH_LISTING = 2.0
# Rounding to blocks adds a few hundredths to the noise of a bin that holds this many of them. All but a share of the
# target events must have so many, since in a quiet stretch a block spans a long time. Fewer sources are quick as it is.
_FEWEST_BLOCKS, _NARROW_SHARE, _VERY_MANY = 2, 0.1, 200_000
# That is judged on so many target events.
_JUDGED = 64


def sums_by_lag(
    timeline: Timeline, ticks: np.ndarray, weights: np.ndarray, edges: np.ndarray, source: int | None = None
) -> np.ndarray:
    """``[source, bin]``, or ``[bin]`` for one source, over the events of a point's own group and the linked ones."""
    total = np.zeros(1)
    for stream in timeline.streams:
        own = stream.ticks if source is None else stream.by_type[source]
        types, n_types = (stream.types, stream.n_types) if source is None else (np.zeros(len(own), np.int32), 1)
        positions, points = stream.listening(ticks)
        arguments = own, types, n_types, points, weights[positions], edges
        total = total + (weights_by_lag(*arguments) if len(own) <= len(points) else correlograms(*arguments)[..., 0]).T
    return total if source is None else total[0]


def correlograms(
    sources: np.ndarray, types: np.ndarray, n_types: int, targets: np.ndarray, weights: np.ndarray, edges: np.ndarray
) -> np.ndarray:
    """``[bin, source type, (Σ w, Σ w²)]`` over the pairs of a source event and a target event of weight w.

    Narrow bins list their pairs. Wide ones are the difference of two running sums, at one pass over the sources.
    Among very many sources, the edges of the widest are rounded to blocks of about one source of each type.
    """
    sums = np.zeros((len(edges) - 1, n_types, 2))
    first_wide = sparse_bins(sources, targets, edges, _WORTH_LISTING * len(sources) / max(len(targets), 1))
    earlier = count_up_to(sources, targets - edges[0])
    _list_pairs(sources, types, targets, weights, edges[: first_wide + 1], earlier, sums)
    if first_wide < len(sums) and len(targets):
        beyond = _sums_beyond(sources, types, n_types, targets, weights, edges[first_wide:])
        sums[first_wide:] = np.maximum(beyond[:-1] - beyond[1:], 0).transpose(0, 2, 1)
    return sums


def _sums_beyond(
    sources: np.ndarray, types: np.ndarray, n_types: int, targets: np.ndarray, weights: np.ndarray, lags: np.ndarray
) -> np.ndarray:
    """``[lag, (Σ w, Σ w²), source type]`` over the pairs that lie at least so far apart."""
    sums, block = np.zeros((len(lags), 2, n_types)), max(n_types, 16) | 1
    n_exact = len(lags) if len(sources) <= _VERY_MANY else 2 + _narrow_bins(sources, targets, lags, block)
    _sum_exactly(sources, types, targets, weights, lags[:n_exact], np.full(len(targets), len(sources)), sums)
    if n_exact < len(lags):
        middles = sources[block // 2 :: block].copy()
        before = np.zeros((len(middles) + 1, n_types), np.int32)
        _count_by_block(types, block, before)
        for lag, out in zip(lags[n_exact:], sums[n_exact:], strict=True):
            _sum_over_blocks(before, count_up_to(middles, targets - lag), weights, out)
    return sums


def _narrow_bins(sources: np.ndarray, targets: np.ndarray, edges: np.ndarray, block: int) -> int:
    """How many of the first bins hold too few blocks of this many sources to be rounded."""
    counts = np.searchsorted(sources, targets[:: 1 + len(targets) // _JUDGED] - edges[:, None])
    are_wide = (counts[:-1] - counts[1:] < _FEWEST_BLOCKS * block).mean(axis=1) < _NARROW_SHARE
    return int(np.append(are_wide, True).argmax())


def weights_by_lag(
    sources: np.ndarray, types: np.ndarray, n_types: int, points: np.ndarray, weights: np.ndarray, edges: np.ndarray
) -> np.ndarray:
    """``[bin, source type]``: the first sums of `correlograms`, more quickly where the sources are no more."""
    below, totals = np.zeros((n_types, len(edges))), np.append(0.0, weights.cumsum())
    _add_weights_below(sources, types, padded(points), totals, edges, np.zeros(len(edges), np.uint64), below)
    return np.maximum(np.diff(below), 0.0).T


@compiled_in_place
def _add_weights_below(
    sources: np.ndarray,
    types: np.ndarray,
    points: np.ndarray,
    totals: np.ndarray,
    edges: np.ndarray,
    cursors: np.ndarray,
    below: np.ndarray,
) -> None:
    """``below[type, edge]`` gains the weight of the points that lie less than the edge after each of its sources."""
    for source in range(len(sources)):
        of_type = below[types[source]]
        for b in range(np.uint64(len(edges))):
            cursors[b] = advance(points, cursors[b], sources[source] + edges[b] - 1)
            of_type[b] += totals[cursors[b]]


def sum_over_ranges(
    cells: np.ndarray, firsts: np.ndarray, ends: np.ndarray, weights: np.ndarray, n_cells: int
) -> np.ndarray:
    """``[cell, (Σ w, Σ w²)]`` over the target events from each first up to its end."""
    sums, powers = np.zeros((n_cells, 2)), np.column_stack([weights, weights**2])
    _add_ranges(cells, firsts, ends, powers, np.vstack([np.zeros(2), powers.cumsum(axis=0)]), sums)
    return sums


@compiled_in_place
def _add_ranges(
    cells: np.ndarray, firsts: np.ndarray, ends: np.ndarray, powers: np.ndarray, below: np.ndarray, sums: np.ndarray
) -> None:
    for k in range(len(cells)):
        first, end = firsts[k], ends[k]
        for power in range(2):
            # A small weight would be lost in the difference of two large sums.
            total = powers[first, power] if end == first + 1 else below[end, power] - below[first, power]
            sums[cells[k], power] += total


@compiled_in_place
def _list_pairs(
    sources: np.ndarray,
    types: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
    edges: np.ndarray,
    counts: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Back from the last of each target event's ``counts`` of sources."""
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


@compiled_in_place
def _sum_exactly(
    sources: np.ndarray,
    types: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
    lags: np.ndarray,
    counts: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Into the ``sums`` of `_sums_beyond`. ``counts`` come as the number of sources, for each target event."""
    for k in range(len(lags)):
        count_before(sources, targets, lags[k], counts, counts)
        out, total, squares = sums[k], 0.0, 0.0
        for event in range(len(counts) - 1, -1, -1):
            total += weights[event]
            squares += weights[event] ** 2
            for source in range(np.uint64(counts[event - 1] if event else 0), np.uint64(counts[event])):
                kind = np.uint32(types[source])
                out[0, kind] += total
                out[1, kind] += squares


@compiled_in_place
def _count_by_block(types: np.ndarray, size: int, before: np.ndarray) -> None:
    """``before[block, type]``: the sources before each block of this size."""
    for block in range(1, len(before)):
        for kind in range(before.shape[1]):
            before[block, kind] = before[block - 1, kind]
        for source in range(np.uint64((block - 1) * size), np.uint64(min(block * size, len(types)))):
            before[block, np.uint32(types[source])] += 1


@compiled_in_place
def _sum_over_blocks(before: np.ndarray, blocks: np.ndarray, weights: np.ndarray, out: np.ndarray) -> None:
    """Over the pairs of each target event and the sources in its first ``blocks``."""
    for event in range(len(blocks)):
        weight, counts = weights[event], before[blocks[event]]
        for kind in range(np.uint64(len(counts))):
            out[0, kind] += weight * counts[kind]
            out[1, kind] += weight * weight * counts[kind]
