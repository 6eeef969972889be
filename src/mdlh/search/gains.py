"""The gain of a response under each mode and kernel: roughly for all sources at once, and exactly for one."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Self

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
    """From each source's correlogram, with the target's events weighted by 1 / intensity, in bins two by two.

    Each of the ``modes`` is a list of parts, with the impulses of all types.
    """

    log: Log
    menu: Menu
    target: int
    modes: Sequence[Sequence[Impulses]]

    @classmethod
    def of_modes(cls, log: Log, menu: Menu, target: int) -> Self:
        """Of those in the menu."""

        @cache
        def own(lifetime: Lifetime, by_size: float) -> Impulses:
            rows = np.arange(len(log.rows.ticks))
            if by_size:
                low, high = menu.sizes[by_size][log.rows.types].T
                rows = rows[(low < log.events.sizes) & (log.events.sizes < high)]
            return row_impulses(log, rows, target, lifetime)

        @cache
        def linked(lifetime: Lifetime) -> Impulses:
            return linked_impulses(log, np.arange(len(log.timeline.streams[1].ticks)), target, lifetime)

        modes = [
            ([] if scope == "linked groups" else [own(lifetime, by_size)])
            + ([] if scope == "own group" else [linked(lifetime)])
            for lifetime, scope, by_size in menu.modes
        ]
        return cls(log, menu, target, modes)

    def gains(self, inverse: np.ndarray) -> np.ndarray:
        """``[source, mode, kernel]``"""
        sums = {part: self._sums(part, inverse) for part in self._exposure}
        gains = np.empty((self.log.timeline.n_types, len(self.modes), len(self._heights)), np.float32)
        for mode, parts in enumerate(self.modes):
            total, squares = np.moveaxis(np.sum([sums[part] for part in parts], axis=0), 2, 0)
            expected = np.sum([self._exposure[part] for part in parts], axis=0)
            gains[:, mode] = rough_gains(
                self._heights @ total, self._heights**2 @ squares, self._heights @ expected.T
            ).T
        if self.menu.told is None:
            return gains
        return np.take_along_axis(gains, self.menu.told[self.target][:, None, None], axis=2)

    def _sums(self, impulses: Impulses, inverse: np.ndarray) -> np.ndarray:
        """``[bin, source, (Σ w, Σ w²)]``"""
        ticks, types, effects = impulses.ticks, self.log.rows.types[impulses.rows], self.log.rows.by_type[self.target]
        n_types, n_bins = self.log.timeline.n_types, len(self._edges) - 1
        if impulses.reaches is not None:
            reached = impulses.firsts[impulses.reaches]
            bins = np.searchsorted(self._edges, effects[reached] - ticks[impulses.reaches], side="right") - 1
            cells = bins * n_types + types[impulses.reaches]
            by_cell = [np.bincount(cells, inverse[reached] ** power, (n_bins + 1) * n_types) for power in (1, 2)]
            return np.stack(by_cell, axis=1).reshape(n_bins + 1, n_types, 2)[:-1]
        sums, below = np.zeros((n_bins, n_types, 2)), [np.append(0, (inverse**power).cumsum()) for power in (1, 2)]
        if impulses.closes:
            reach = impulses.reach_by_lag(effects, self._edges)
        else:
            sums[1:] = correlograms(ticks, types, n_types, effects, inverse, self._edges[1:])
            tied = np.flatnonzero(np.append(effects, -1)[impulses.firsts] == ticks)
            reach = iter([(0, tied, impulses.firsts[tied], np.searchsorted(effects, ticks[tied], side="right"))])
        for step, acting, firsts, ends in reach:
            for power, running in enumerate(below):
                sums[step, :, power] = np.bincount(types[acting], (running[ends] - running[firsts]).clip(0), n_types)
        return sums

    @cached_property
    def _exposure(self) -> dict[Impulses, np.ndarray]:
        """``[source, bin]``, for each part of a mode."""
        rows, tick = self.log.rows, self.log.timeline.tick
        return {
            part: tick * exposure_by_lag(rows.types[part.rows], rows.n_types, part.starts, part.lives, self._edges)
            for part in dict.fromkeys(part for parts in self.modes for part in parts)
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
