"""Typed events in one or more independent realizations."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np


@dataclass(frozen=True, eq=False)
class Events:
    """Realization ``r`` is ``times[offsets[r]:offsets[r + 1]]``, sorted, within ``[0, horizons[r]]``.

    ``types`` holds each event's position in ``labels``. Where they are known: ``origins`` has each realization's
    start on a clock that all share, ``groups`` its name, and ``day`` the length of a day in the unit of time.
    ``links`` lists each pair of realizations whose events may excite each other once. After `rescaled`,
    ``unit`` is the unit of time, in that of the original.

    Where the events come from a table, ``rows`` has each one's position there, from 0, and events that share a
    timestamp stand in the order in which they were written. Without ``rows`` they stand by type, which means nothing.
    """

    times: np.ndarray
    types: np.ndarray
    offsets: np.ndarray
    horizons: np.ndarray
    labels: tuple[Hashable, ...]
    origins: np.ndarray | None = None
    groups: tuple[Hashable, ...] | None = None
    day: float | None = None
    links: np.ndarray | None = None
    unit: float = 1.0
    rows: np.ndarray | None = None

    @classmethod
    def from_columns(
        cls,
        times: np.ndarray,
        types: np.ndarray,
        realizations: np.ndarray,
        horizons: np.ndarray,
        labels: Sequence[Hashable],
        rows: np.ndarray | None = None,
    ) -> Self:
        """Gather events given in any order, with times counted from their realization's start."""
        within_tick = types if rows is None else _writing_order(times, realizations, rows)
        order = np.lexsort((within_tick, times, realizations))
        offsets = np.searchsorted(realizations[order], np.arange(len(horizons) + 1))
        return cls(
            times[order].astype(float),
            types[order].astype(np.int32),
            offsets,
            np.array(horizons, dtype=float),
            tuple(labels),
            rows=None if rows is None else rows[order],
        )

    @classmethod
    def from_arrays(cls, arrays: Sequence[np.ndarray], horizon: float) -> Self:
        """One realization as tick takes it."""
        types = np.repeat(np.arange(len(arrays)), list(map(len, arrays)))
        return cls.from_columns(np.concatenate(arrays), types, 0 * types, np.array([horizon]), range(len(arrays)))

    @property
    def n_types(self) -> int:
        return len(self.labels)

    @property
    def duration(self) -> float:
        """The time observed, over all realizations."""
        return float(self.horizons.sum())

    @cached_property
    def counts(self) -> np.ndarray:
        return np.bincount(self.types, minlength=self.n_types)

    @property
    def realizations(self) -> np.ndarray:
        """The realization that each event belongs to."""
        return np.repeat(np.arange(len(self.horizons)), np.diff(self.offsets))

    @property
    def gaps(self) -> np.ndarray:
        """The times between consecutive events of a realization, whatever their types."""
        return np.diff(self.times)[np.diff(self.realizations) == 0]

    @property
    def joined_times(self) -> np.ndarray:
        """With the realizations laid end to end."""
        return self.times + np.append(0, self.horizons.cumsum())[self.realizations]

    def joined(self) -> Self:
        """As one realization, for a method that takes no more."""
        if len(self.horizons) == 1:
            return self
        times = np.minimum(self.joined_times, self.duration)
        if self.rows is None:
            return self.from_columns(times, self.types, 0 * self.types, np.array([self.duration]), self.labels)
        offsets, horizons = np.array([0, len(times)]), np.array([self.duration])
        return type(self)(times, self.types, offsets, horizons, self.labels, rows=self.rows)

    def rescaled(self, factor: float) -> Self:
        """With all times multiplied by this."""
        lengths = {name: getattr(self, name) for name in ("times", "horizons", "origins", "day")}
        scaled = {name: value * factor for name, value in lengths.items() if value is not None}
        return replace(self, **scaled, unit=self.unit / factor)

    def by_type(self, realization: int = 0) -> list[np.ndarray]:
        """One realization as tick takes it: a fresh, sorted array of times for each type."""
        times, types = self.sequence(realization)
        return [times[types == index] for index in range(self.n_types)]

    def sequence(self, realization: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """One realization's times and types, in order, as fresh arrays."""
        part = slice(self.offsets[realization], self.offsets[realization + 1])
        return self.times[part].copy(), self.types[part].copy()


def _writing_order(times: np.ndarray, realizations: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """A key that sorts rows as they were written: from the top, or from the bottom where the newest come first."""
    order = np.lexsort((rows, realizations))
    steps = np.diff(times[order])[np.diff(realizations[order]) == 0]
    # A few rows are out of place in most logs, while a shuffled table steps back only half of the time.
    newest_first = np.count_nonzero(steps < 0) > 9 * np.count_nonzero(steps > 0)
    return -rows if newest_first else rows
