"""The kernels that the search tries: a few shapes of delay, at every time scale that the log can show."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import gammainc, gammaincinv

from mdlh.model.terms.responses import Kernel
from mdlh.model.time.log import Log

PER_OCTAVE = 3
# A tail under this share of the offspring is cut off, since each bin of lag takes time to count.
_NEGLIGIBLE = 1e-5
# Heights within this share of each other cost under a nat in a million events when they are made equal.
_LEVEL = 0.02


@dataclass(frozen=True)
class Shape:
    """``cdf`` takes delays in units of their median. Its medians are tried at every ``stride``-th bin."""

    name: str
    cdf: Callable[[np.ndarray], np.ndarray]
    stride: int
    prior: float


def _gamma(shape: float) -> Callable[[np.ndarray], np.ndarray]:
    return lambda delay: gammainc(shape, delay * gammaincinv(shape, 0.5))


# The exponential is the field's default, and gets nearly half of the prior. Narrow shapes need close medians.
EXPONENTIAL = Shape("exponential", _gamma(1), stride=1, prior=0.45)
RISING = Shape("rising", _gamma(3), stride=2, prior=0.2)
PEAKED = Shape("peaked", _gamma(20), stride=1, prior=0.2)
HEAVY_TAILED = Shape("heavy-tailed", lambda delay: delay / (1 + delay), stride=3, prior=0.15)
SHAPES = (EXPONENTIAL, RISING, PEAKED, HEAVY_TAILED)


@dataclass(frozen=True, eq=False)
class Grid:
    """Bins of lag, three an octave. ``edges`` are in ticks, and the first bin is lag 0.

    Median delays from ``shortest`` to ``longest``, in the user's unit, can be told apart. A source's event leaves
    ``rest_of_tick`` of its tick to the target, on average.
    """

    edges: np.ndarray
    tick: float
    shortest: float
    longest: float
    rest_of_tick: float

    @classmethod
    def of(cls, log: Log, max_delay: float | None = None, including: np.ndarray | None = None) -> Self:
        """``including`` are delays that must be resolved, whatever the data shows."""
        timeline = log.timeline
        tick, window = timeline.tick, int(timeline.lengths.max())
        mean_gap = timeline.duration / len(log.rows.ticks)
        # A delay needs some fifty repeats to be told from a trend. With many groups, it may be as long as one.
        longest = min(window * tick / 2, max(timeline.duration / 50, 4 * mean_gap))
        gaps = np.diff(np.sort(np.concatenate([stream.ticks for stream in timeline.streams]), kind="stable"))
        gaps = gaps[gaps < window]
        # A shorter delay would leave too few pairs of events to be seen.
        rank = 4 + len(gaps) // 5000
        steps = gaps[gaps > 0]
        shortest = np.sort(steps)[: rank + 1][-1] * tick / 2 if len(steps) else mean_gap / 8
        # In whole steps from the mean gap, so that rounding in the times does not move every bin.
        shortest = mean_gap * 2 ** (math.floor(PER_OCTAVE * math.log2(shortest / mean_gap)) / PER_OCTAVE)
        if including is not None:
            shortest, longest = including.min(), min(including.max(), window * tick / 2)
        if max_delay is not None:
            longest = max_delay if including is None else min(longest, max_delay)
        longest = min(longest, window * tick / 2)
        shortest = max(min(shortest, longest / 16), tick / 2)
        first = max(shortest / tick / 2, 1)
        if timeline.coarse and len(gaps) - len(steps) > rank:
            # At this median, one effect in a hundred falls into the next tick.
            shortest, first = tick / 128, 1
        longest = max(longest, shortest)

        last = max(min(32 * longest / tick, window), 2)
        if max_delay is not None:
            last = min(max(math.floor(max_delay / tick + 1e-6), 1) + 1, last)
        powers = np.arange(math.ceil(PER_OCTAVE * math.log2(max(last / first, 1)))) / PER_OCTAVE
        # Just under a half, so that rounding is the same in every unit of time.
        edges = np.unique(np.floor(np.r_[0, 1, first * 2**powers, last] + 0.4999).astype(np.int64))
        return cls(edges, tick, float(shortest), float(longest), 0.5 if log.order.by_rows else 1.0)

    def heights(self, shape: Shape, medians: np.ndarray) -> np.ndarray:
        """``[median, bin]``: densities of the lag in whole ticks. A cause lies anywhere in its tick."""
        within_tick = (np.arange(16) + 0.5) / 16
        delays = (self.edges[1:, None] - within_tick) * self.tick / medians[:, None, None]
        below = shape.cdf(delays).mean(axis=2)
        masses = np.diff(below, prepend=0) / below[:, -1:]
        heights = masses / np.append(self.rest_of_tick, np.diff(self.edges)[1:]) / self.tick
        # A bin far under the median holds little, but is no tail if the density is high there.
        is_tail = (masses < _NEGLIGIBLE) & (heights < 1e-3 * heights.max(axis=1, keepdims=True))
        return np.where(is_tail, 0, heights)

    def kernel(self, heights: np.ndarray) -> Kernel:
        """The many short bins after lag 0 that are all but level become one step."""
        used = np.flatnonzero(heights)
        is_level = np.logical_and.accumulate(np.abs(heights[1:] - heights[1:2]) < _LEVEL * heights[1:2])
        firsts = np.arange(used[0], used[-1] + 1)
        firsts = firsts[(firsts < 2) | (firsts > is_level.sum())]
        edges, masses = self.edges[np.append(firsts, used[-1] + 1)], (heights * np.diff(self.edges))[: used[-1] + 1]
        return Kernel(edges * self.tick, np.add.reduceat(masses, firsts) / np.diff(edges))


@dataclass(frozen=True, eq=False)
class Kernels:
    """A list of kernels on a grid. ``heights`` is ``[kernel, bin]``, and ``shapes`` holds positions in `SHAPES`."""

    grid: Grid
    shapes: np.ndarray
    medians: np.ndarray
    heights: np.ndarray

    @classmethod
    def spanning(cls, grid: Grid, shapes: Sequence[Shape] = SHAPES) -> Self:
        """Each shape at every median that the grid resolves. Within one tick, all shapes look alike."""
        n_steps = math.floor(PER_OCTAVE * math.log2(grid.longest / grid.shortest) + 1e-6) + 1
        medians = grid.shortest * 2 ** (np.arange(n_steps) / PER_OCTAVE)
        resolved = medians[medians >= min(0.499 * grid.tick, medians[-1])]
        parts = [(shape, medians if shape is EXPONENTIAL else resolved[:: shape.stride]) for shape in shapes]
        return cls(
            grid,
            np.concatenate([np.full(len(delays), SHAPES.index(shape)) for shape, delays in parts]),
            np.concatenate([delays for _, delays in parts]),
            np.concatenate([grid.heights(shape, delays) for shape, delays in parts]),
        )

    @classmethod
    def exponentials(cls, grid: Grid, half_lives: np.ndarray) -> Self:
        return cls(grid, np.zeros(len(half_lives), dtype=int), half_lives, grid.heights(EXPONENTIAL, half_lives))

    @cached_property
    def scaled(self) -> np.ndarray:
        """The heights with a peak of 1, in single precision."""
        return (self.heights / self.heights.max(axis=1, keepdims=True)).astype(np.float32)

    def __len__(self) -> int:
        return len(self.medians)
