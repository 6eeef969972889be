"""The bins of lag on which kernels are constant: three an octave, over all time scales that a log can show."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from mdlh.model.counting import exposure_by_lag
from mdlh.model.timeline import Timeline

PER_OCTAVE = 3


@dataclass(frozen=True, eq=False)
class Lags:
    """``edges`` are in ticks. They lie alike on both sides of the bin for lag 0, which holds ties.

    Delays from ``shortest`` to ``longest``, in the user's unit, can be told apart. No effect lasts beyond the
    ``causal`` bins.
    """

    timeline: Timeline
    edges: np.ndarray
    causal: slice
    shortest: float
    longest: float

    @classmethod
    def of(cls, timeline: Timeline, max_delay: float | None = None, including: np.ndarray | None = None) -> Self:
        """``including`` are delays that must be resolved, whatever the data shows."""
        tick, window = timeline.tick, int(timeline.lengths.max())
        mean_gap = timeline.duration / len(timeline.events.ticks)
        longest = min(window * tick / 4, max(timeline.duration / 50, 4 * mean_gap))
        gaps = np.diff(timeline.events.ticks)
        gaps = gaps[(gaps > 0) & (gaps < window)]
        # A shorter delay would leave too few pairs of events to be seen.
        rank = min(4 + len(gaps) // 5000, len(gaps) - 1)
        shortest = np.partition(gaps, rank)[rank] * tick / 2 if len(gaps) else mean_gap / 8
        # In whole steps from the mean gap, so that rounding in the times does not move every bin.
        shortest = mean_gap * 2 ** (math.floor(PER_OCTAVE * math.log2(shortest / mean_gap)) / PER_OCTAVE)
        if including is not None:
            shortest, longest = including.min(), including.max()
        if max_delay is not None:
            longest = max_delay if including is None else min(longest, max_delay)
        longest = min(longest, window * tick / 2)
        shortest = max(min(shortest, longest / 16), tick / 2)
        longest = max(longest, shortest)

        first, last = max(shortest / tick / 2, 1), max(min(32 * longest / tick, window), 2)
        steps = np.arange(math.ceil(PER_OCTAVE * math.log2(max(last / first, 1))))
        reach = last if max_delay is None else min(max(math.floor(max_delay / tick + 1e-6), 1) + 1, last)
        # Just under a half, so that rounding is the same in every unit of time.
        forward = np.unique(
            np.floor(np.r_[1, first * 2 ** (steps / PER_OCTAVE), reach, last] + 0.4999).astype(np.int64)
        )
        causal = slice(len(forward), len(forward) + int(np.searchsorted(forward, math.floor(reach + 0.4999))))
        return cls(timeline, np.append(1 - forward[::-1], forward), causal, float(shortest), float(longest))

    @property
    def tie(self) -> int:
        return self.causal.start - 1

    @cached_property
    def widths(self) -> np.ndarray:
        """In the user's unit."""
        return np.diff(self.edges) * self.timeline.tick

    @cached_property
    def exposure(self) -> np.ndarray:
        """``[stream, source, bin]``: the time observed at these lags from the source's events."""
        timeline, parts = self.timeline, []
        for stream in timeline.streams:
            elapsed = stream.ticks - timeline.starts[stream.realizations]
            remaining = timeline.lengths[stream.realizations] - elapsed
            parts.append(exposure_by_lag(stream.types, stream.n_types, elapsed, remaining, self.edges))
        return np.array(parts) * timeline.tick

    def median(self, masses: np.ndarray) -> float:
        """The median delay of a kernel with these masses in the bins."""
        bounds, below = np.maximum(self.edges[self.tie :] - 0.5, 0), np.append(0, masses[self.tie :].cumsum())
        return float(np.interp(below[-1] / 2, below, bounds)) * self.timeline.tick
