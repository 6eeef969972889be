"""A target's events by their lag from a source's, beside what the model expects with and without the edge.

An intensity predicts only what follows. So the lags before 0 are those of the opposite pair, mirrored.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from mdlh.inference.rules_of_thumb import LONG_LOG
from mdlh.model.expectation import Expectation
from mdlh.model.lags.correlograms import sums_by_lag
from mdlh.model.time.timeline import Timeline

N_BINS = 16
_BINS_IN_A_DELAY = 3
# The table of all pairs grows with the square of this.
_MOST_TYPES = 300
# Its time grows with the types times the events. Past this product, or past so many events for an average type, it
# counts only the log's first events.
_MOST_WORK, _ENOUGH_EVENTS = 30_000_000, 4000

Pair = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Correlograms:
    """``close[pair, (observed, with, without), bin]`` has both sides of lag 0, for the ``(target, source)`` pairs
    that are or may be edges, in bins of their own ``widths``. For all others, ``table[(observed, expected), target,
    source, bin]`` has the side after 0, in bins of one ``width``. Widths are in ticks."""

    timeline: Timeline
    pairs: list[Pair]
    widths: list[int]
    close: np.ndarray
    width: int
    table: np.ndarray

    @classmethod
    def empty(cls, timeline: Timeline, delays: Mapping[Pair, float], typical_delay: float) -> Self:
        def width(delay: float) -> int:
            return max(round(min(delay / _BINS_IN_A_DELAY / timeline.tick, timeline.lengths.max() / 2 / N_BINS)), 1)

        side = timeline.n_types * (timeline.n_types <= _MOST_TYPES)
        close, table = np.zeros((len(delays), 3, 2 * N_BINS)), np.zeros((2, side, side, N_BINS))
        return cls(timeline, list(delays), list(map(width, delays.values())), close, width(typical_delay), table)

    @property
    def table_share(self) -> float:
        """The share of the log's events that the table counts."""
        n_types, n_events = self.timeline.n_types, len(self.timeline.events.ticks)
        return min(_MOST_WORK / n_types, max(_ENOUGH_EVENTS * n_types, LONG_LOG), n_events) / n_events

    def fill(self, kind: int, expectation: Expectation, weights: np.ndarray) -> None:
        """All that concerns one type's events. ``weights`` are those of its whole model."""
        events = self.timeline.events.by_type[kind]
        observed, expected = (events, np.ones(len(events))), (expectation.ticks, weights)
        if self.table.size:
            self.table[:, kind] = [self._sums(self._for_table(*points), self.width) for points in (observed, expected)]
        for (target, source), width, curves in zip(self.pairs, self.widths, self.close, strict=True):
            if target == kind:
                rivals = [(expectation.ticks, expectation.weights(**{how: source})) for how in ("adding", "without")]
                curves[:, N_BINS:] = [self._sums(points, width, source) for points in (observed, *rivals)]
            if source == kind == target:
                curves[:, :N_BINS] = curves[:, : N_BINS - 1 : -1]
            elif source == kind:
                before = [self._sums(points, width, target)[::-1] for points in (observed, expected)]
                curves[:, :N_BINS] = [*before, before[1]]

    def _for_table(self, ticks: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rows = self.timeline.events.ticks
        size = np.searchsorted(ticks, rows[int(self.table_share * len(rows))]) if self.table_share < 1 else len(ticks)
        return ticks[:size], weights[:size]

    def _sums(self, points: tuple[np.ndarray, np.ndarray], width: int, source: int | None = None) -> np.ndarray:
        # Beyond the window lies the next realization.
        edges = np.minimum(1 + width * np.arange(N_BINS + 1), self.timeline.lengths.max())
        return sums_by_lag(self.timeline, *points, edges, source)
