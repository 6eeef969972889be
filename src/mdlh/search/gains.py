"""The gain of a response under each mode and kernel: roughly for all sources at once, and exactly for one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdlh.model.counting import correlograms, exposure_by_lag
from mdlh.model.log import Log
from mdlh.model.responses import counts_of, exposure_of
from mdlh.model.triggers import Impulses, Lifetime, linked_impulses, row_impulses
from mdlh.search.fits import gains_of
from mdlh.search.menu import Menu

_FEATURES_AT_ONCE = 250_000
# More nats than any log can give. Ties on a fine clock could otherwise overflow single precision.
_MOST_GAIN = 1e9


@dataclass(frozen=True, eq=False)
class Screen:
    """From each source's correlogram, with the target's events weighted by 1 / intensity, in bins two by two."""

    log: Log
    menu: Menu
    target: int

    def gains(self, inverse: np.ndarray) -> np.ndarray:
        """``[source, mode, kernel]``"""
        sums = {key: self._sums(*key, inverse) for key in self._impulses}
        gains = np.empty((self.log.timeline.n_types, len(self.menu.modes), len(self._heights)), np.float32)
        for mode, (lifetime, scope) in enumerate(self.menu.modes):
            streams = {"own group": [0], "linked groups": [1], "own and linked groups": [0, 1]}[scope]
            total, squares = np.moveaxis(np.sum([sums[stream, lifetime] for stream in streams], axis=0), 2, 0)
            expected = np.sum([self._exposure[stream, lifetime] for stream in streams], axis=0)
            gains[:, mode] = rough_gains(
                self._heights @ total, self._heights**2 @ squares, self._heights @ expected.T
            ).T
        if self.menu.told is None:
            return gains
        return np.take_along_axis(gains, self.menu.told[self.target][:, None, None], axis=2)

    def _sums(self, stream: int, lifetime: Lifetime, inverse: np.ndarray) -> np.ndarray:
        """``[bin, source, (Σ w, Σ w²)]``"""
        rows, impulses = self.log.timeline.streams[stream], self._impulses[stream, lifetime]
        effects, n_types, n_bins = self.log.rows.by_type[self.target], rows.n_types, len(self._edges) - 1
        if impulses.reaches is None:
            sums = np.zeros((n_bins, n_types, 2))
            sums[1:] = correlograms(rows.ticks, rows.types, n_types, effects, inverse, self._edges[1:])
            tied = np.flatnonzero(np.append(effects, -1)[impulses.firsts] == rows.ticks)
            ends = np.searchsorted(effects, rows.ticks[tied], side="right")
            for power in (1, 2):
                below = np.append(0, (inverse**power).cumsum())
                later = np.maximum(below[ends] - below[impulses.firsts[tied]], 0)
                sums[0, :, power - 1] = np.bincount(rows.types[tied], later, n_types)
            return sums
        reached = impulses.firsts[impulses.reaches]
        bins = np.searchsorted(self._edges, effects[reached] - rows.ticks[impulses.reaches], side="right") - 1
        cells = bins * n_types + rows.types[impulses.reaches]
        by_cell = [np.bincount(cells, inverse[reached] ** power, (n_bins + 1) * n_types) for power in (1, 2)]
        return np.stack(by_cell, axis=1).reshape(n_bins + 1, n_types, 2)[:-1]

    @cached_property
    def _impulses(self) -> dict[tuple[int, Lifetime], Impulses]:
        """Of all rows, by stream and lifetime."""
        log, everything = self.log, np.arange(len(self.log.rows.ticks))
        found = {(0, life): row_impulses(log, everything, self.target, life) for life in dict(self.menu.modes)}
        for copies in log.timeline.streams[1:]:
            found[1, "lasting"] = linked_impulses(log, np.arange(len(copies.ticks)), self.target)
        return found

    @cached_property
    def _exposure(self) -> dict[tuple[int, Lifetime], np.ndarray]:
        """``[source, bin]``"""
        timeline = self.log.timeline
        return {
            key: timeline.tick
            * exposure_by_lag(timeline.streams[key[0]].types, timeline.n_types, each.starts, each.lives, self._edges)
            for key, each in self._impulses.items()
        }

    @cached_property
    def _firsts(self) -> np.ndarray:
        """The fine bin with which each wide one begins. Lag 0 and lag 1 stay by themselves."""
        return np.unique(np.r_[0, 1, np.arange(2, len(self.menu.kernels.grid.edges) - 1, 2)])

    @cached_property
    def _edges(self) -> np.ndarray:
        edges = self.menu.kernels.grid.edges
        return np.append(edges[self._firsts], edges[-1])

    @cached_property
    def _heights(self) -> np.ndarray:
        widths = np.diff(self.menu.kernels.grid.edges)
        return np.add.reduceat(self.menu.kernels.scaled * widths, self._firsts, axis=1) / np.diff(self._edges)


def rough_gains(total: np.ndarray, squares: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """From S, the sum of 1 / intensity under a kernel, Q, that of its squares, and r, the ratio of S to what is
    ``expected``: (log r - 1 + 1 / r) S² / Q. That is the Poisson deviance if the intensity is constant."""
    ratio = np.where(expected > 0, np.maximum(total / np.maximum(expected, 1e-300), 1), 1)
    return np.minimum((np.log(ratio) - 1 + 1 / ratio) * total**2 / np.maximum(squares, 1e-300), _MOST_GAIN)


def exact_gains(
    log: Log, target: int, impulses: Impulses, edges: np.ndarray, heights: np.ndarray, inverse: np.ndarray
) -> np.ndarray:
    """``[(gain, share), kernel]``, as in `gains_of`, for the kernels with these ``heights[kernel, bin]``."""
    used = np.flatnonzero(heights.any(axis=0))
    edges, heights = edges[used[0] : used[-1] + 2], heights[:, used[0] : used[-1] + 1]
    events, counts = counts_of(impulses, log.rows.by_type[target], edges)
    exposure, reached = heights @ exposure_of(impulses, edges) * log.timeline.tick, inverse[events]
    results, step = np.empty((2, len(heights))), max(_FEATURES_AT_ONCE // max(len(events), 1), 16)
    for part in (slice(first, first + step) for first in range(0, len(heights), step)):
        bins = np.flatnonzero(heights[part].any(axis=0))
        span = slice(bins[0], bins[-1] + 1)
        results[:, part] = gains_of(heights[part, span] @ counts[span], exposure[part], reached, len(inverse))
    return results
