"""The negative log-likelihood of one type's events (Eq. 23), as a function of linear weights:

    nll(w) = exposure · w - Σ_events log(w · features[:, event])

A column is a part of the background, or an edge whose weight is its kernel norm, so a parent set is a
choice of columns. Events at one instant do not excite each other.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mdlh.hawkes.columns import Columns
from mdlh.hawkes.events import Events
from mdlh.hawkes.jit import compiled, compiled_in_place, compiled_inside
from mdlh.hawkes.process import decay_matrix

_BLOCK, _TILE = 128, 64
# Subnormal numbers are slow, and an excitation this small can't matter. The anchor moves once all has faded so far.
_NEGLIGIBLE, _FADED = 1e-45, 1e-15


@dataclass(frozen=True, eq=False)
class Row:
    """One target's likelihood. ``features`` is ``[column, event]``, and ``sources`` is as in `Columns`."""

    features: np.ndarray
    exposure: np.ndarray
    sources: np.ndarray

    @property
    def is_edge(self) -> np.ndarray:
        return self.sources >= 0

    def columns_of(self, sources: np.ndarray) -> np.ndarray:
        """The column of each of these sources."""
        return (self.sources == sources[:, None]).argmax(axis=1)

    def model_with(self, parents: np.ndarray) -> np.ndarray:
        """The columns that are no edge, and then those of the ``parents``."""
        return np.concatenate([np.flatnonzero(~self.is_edge), self.columns_of(parents)])

    @property
    def n_events(self) -> int:
        return self.features.shape[1]

    def nll(self, weights: np.ndarray) -> float:
        return float(self.exposure @ weights - sum_log(weights @ self.features))


@dataclass(frozen=True, eq=False)
class Design:
    """All rows in one buffer; target i's features are ``buffer[starts[i]:starts[i + 1]]``.

    ``exposure`` is ``[target, column]``. ``decay`` is ``[target, source]``; for a kernel that is no
    exponential, it is that of the exponential with the same median.
    """

    buffer: np.ndarray
    starts: np.ndarray
    exposure: np.ndarray
    columns: Columns
    decay: np.ndarray
    duration: float

    @property
    def rows(self) -> list[Row]:
        parts = zip(
            self.starts, self.starts[1:], self.columns.widths, self.exposure, self.columns.sources, strict=False
        )
        return [
            Row(self.buffer[start:stop].reshape(width, -1), exposure[:width], sources[:width])
            for start, stop, width, exposure, sources in parts
        ]


def build_design(events: Events, decay: ArrayLike) -> Design:
    """The paper's model, in one pass over the events for each distinct row of decays."""
    n_types = events.n_types
    decays, columns = decay_matrix(decay, n_types), Columns.plain(n_types)
    starts = np.append(0, (events.counts * columns.widths).cumsum())
    design = Design(np.empty(starts[-1]), starts, np.empty(columns.sources.shape), columns, decays, events.duration)
    pending = np.ones(n_types, dtype=bool)
    while pending.any():
        rates = decays[pending.argmax()]
        targets = (decays == rates).all(axis=1)
        _fill_features(events.times, events.types, events.offsets, rates, targets, starts, design.buffer)
        design.exposure[targets] = _exposure(events.times, events.types, events.offsets, events.horizons, rates)
        pending &= ~targets
    return design


@compiled
def _fill_features(
    times: np.ndarray,
    types: np.ndarray,
    offsets: np.ndarray,
    decay: np.ndarray,
    targets: np.ndarray,
    starts: np.ndarray,
    buffer: np.ndarray,
) -> None:
    """features[1 + j, t] = Σ_{s < t of type j} β_j exp(-β_j (t - s)), by the exponential recursion.

    Where the decays are alike, ``state`` stays as it was at an ``anchor`` in time, and one number carries the fading
    since. A target's events wait in a tile, so that each column is written a run at a time.
    """
    p = len(decay)
    # A loop compiles faster than min and max.
    alike = True
    for rate in decay:
        alike &= rate == decay[0]
    cursor, waiting = starts.copy(), np.zeros(p, np.int64)
    state, tiles = np.zeros(p), np.empty((p, _TILE, p))
    for r in range(len(offsets) - 1):
        state[:] = 0.0
        first_tied, fade = offsets[r], 1.0
        anchor = times[first_tied] if first_tied < len(times) else 0.0
        for event in range(offsets[r], offsets[r + 1]):
            if times[event] > times[first_tied]:
                for earlier in range(first_tied, event):
                    state[np.uint64(types[earlier])] += 1 / fade
                first_tied, fade = event, np.exp(decay[0] * (anchor - times[event]))
                if not alike or fade < _FADED:
                    for j in range(p):
                        faded = state[j] * (fade if alike else np.exp(decay[j] * (anchor - times[event])))
                        state[j] = faded * (faded > _NEGLIGIBLE)
                    anchor, fade = times[event], 1.0
            i = types[event]
            if targets[i]:
                place = np.uint64(waiting[i])
                for j in range(p):
                    tiles[np.uint64(i), place, j] = fade * decay[j] * state[j]
                waiting[i] += 1
                if waiting[i] == _TILE:
                    _write(tiles[i], waiting[i], cursor[i], (starts[i + 1] - starts[i]) // (p + 1), buffer)
                    cursor[i], waiting[i] = cursor[i] + _TILE, 0
    for i in range(p):
        _write(tiles[i], waiting[i], cursor[i], (starts[i + 1] - starts[i]) // (p + 1), buffer)


@compiled_inside
def _write(tile: np.ndarray, size: int, first: int, stride: int, buffer: np.ndarray) -> None:
    for event in range(size):
        buffer[np.uint64(first + event)] = 1.0
    for j in range(tile.shape[1]):
        for event in range(size):
            buffer[np.uint64(first + (1 + j) * stride + event)] = tile[event, j]


@compiled
def _exposure(
    times: np.ndarray, types: np.ndarray, offsets: np.ndarray, horizons: np.ndarray, decay: np.ndarray
) -> np.ndarray:
    """exposure[0] = T, and exposure[1 + j] = Σ_{s of type j} (1 - exp(-β_j (T - s)))."""
    exposure = np.zeros(len(decay) + 1)
    for r in range(len(horizons)):
        exposure[0] += horizons[r]
        for event in range(offsets[r], offsets[r + 1]):
            left = decay[types[event]] * (horizons[r] - times[event])
            exposure[1 + types[event]] += 1.0 if left > 40 else -np.expm1(-left)
    return exposure


@compiled_in_place
def sum_log(values: np.ndarray) -> float:
    """Σ log(values), with one logarithm for each block whose product stays well within range."""
    total = 0.0
    for start in range(0, len(values), _BLOCK):
        block = values[start : start + _BLOCK]
        product = 1.0
        for index in range(len(block)):
            product *= max(block[index], 0.0)
        if 1e-150 < product < 1e150:
            total += np.log(product)
        else:
            for index in range(len(block)):
                total += np.log(max(block[index], 0.0))
    return total


@compiled_in_place
def dot(left: np.ndarray, right: np.ndarray) -> float:
    """A dot product without the cost of a call into BLAS."""
    total = 0.0
    for index in range(len(left)):
        total += left[index] * right[index]
    return total


@compiled_in_place
def combine(features: np.ndarray, columns: np.ndarray, weights: np.ndarray, out: np.ndarray) -> None:
    """out = Σ_a weights[a] · features[columns[a]]"""
    out[:] = 0.0
    for a in range(len(columns)):
        weight, column = weights[a], columns[a]
        if weight != 0:
            for event in range(len(out)):
                out[event] += weight * features[column, event]
