"""Typed events in one or more independent realizations."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from mdlh.hawkes.drivers import Drivers
from mdlh.hawkes.steps import Steps

_FOR_EACH_EVENT = ("times", "types", "rows", "sizes", "durations")


@dataclass(frozen=True, eq=False)
class Events:
    """Realization ``r`` is ``times[offsets[r]:offsets[r + 1]]``, sorted, within ``[0, horizons[r]]``.

    ``types`` holds each event's position in ``labels``. Where they are known: ``origins`` has each realization's
    start on a clock that all share, ``groups`` its name, and ``day`` the length of a day in the unit of time.
    ``links`` lists each pair of realizations whose events may excite each other once. After `rescaled`,
    ``unit`` is the unit of time, in that of the original.

    Where the events come from a table, ``rows`` has each one's position there, from 0, and events that share a
    timestamp stand in the order in which they were written. Without ``rows`` they stand by type, which means nothing.

    A log may also know each event's ``sizes`` and ``durations`` (infinite while it is open), outside ``drivers``, and
    the ``utc_offsets`` by which people's clocks are ahead of the shared one.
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
    sizes: np.ndarray | None = None
    durations: np.ndarray | None = None
    drivers: Drivers | None = None
    utc_offsets: Steps | None = None

    @classmethod
    def from_columns(
        cls,
        times: np.ndarray,
        types: np.ndarray,
        realizations: np.ndarray,
        horizons: np.ndarray,
        labels: Sequence[Hashable],
        rows: np.ndarray | None = None,
        **marks: Any,
    ) -> Self:
        """Gather events given in any order, with times counted from their realization's start.

        ``marks`` are their sizes and durations.
        """
        order = sorting_order(times, types, realizations, rows)
        offsets = np.searchsorted(realizations[order], np.arange(len(horizons) + 1))
        columns = np.asarray(times, float), np.asarray(types, np.int32), offsets, np.array(horizons, dtype=float)
        return cls(*columns, tuple(labels), rows=rows, **marks).taking(order, offsets)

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
        if len(self.horizons) == 1:
            # Zeros that are never written to take no memory.
            return np.zeros(len(self.times), int)
        return np.repeat(np.arange(len(self.horizons)), np.diff(self.offsets))

    @property
    def gaps(self) -> np.ndarray:
        """The times between consecutive events of a realization, whatever their types."""
        return np.diff(self.times)[np.diff(self.realizations) == 0]

    @property
    def joined_times(self) -> np.ndarray:
        """With the realizations laid end to end."""
        return self.times + np.append(0, self.horizons.cumsum())[self.realizations]

    def taking(self, positions: np.ndarray, offsets: np.ndarray | None = None) -> Self:
        """The events at these positions. Without new ``offsets``, each must stay in its realization."""
        if offsets is None:
            offsets = np.searchsorted(self.realizations[positions], np.arange(len(self.offsets)))
        columns: dict[str, Any] = {name: getattr(self, name) for name in _FOR_EACH_EVENT}
        taken = {name: values[positions] for name, values in columns.items() if values is not None}
        return replace(self, offsets=offsets, **taken)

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
        lengths = {name: getattr(self, name) for name in ("times", "horizons", "origins", "day", "durations")}
        scaled = {name: value * factor for name, value in lengths.items() if value is not None}
        if self.drivers:
            scaled["drivers"] = replace(self.drivers, times=self.drivers.times * factor)
        if self.utc_offsets:
            scaled["utc_offsets"] = Steps(*(part * factor for part in self.utc_offsets))
        return replace(self, **scaled, unit=self.unit / factor)

    def by_type(self, realization: int = 0) -> list[np.ndarray]:
        """One realization as tick takes it: a fresh, sorted array of times for each type."""
        times, types = self.sequence(realization)
        return [times[types == index] for index in range(self.n_types)]

    def sequence(self, realization: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """One realization's times and types, in order, as fresh arrays."""
        part = slice(self.offsets[realization], self.offsets[realization + 1])
        return self.times[part].copy(), self.types[part].copy()


def sorting_order(
    times: np.ndarray, types: np.ndarray, realizations: np.ndarray, rows: np.ndarray | None = None
) -> np.ndarray:
    """The positions of events in the order that `Events` keeps."""
    return np.lexsort((types if rows is None else _writing_order(times, realizations, rows), times, realizations))


def _writing_order(times: np.ndarray, realizations: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """A key that sorts rows as they were written: from the top, or from the bottom where the newest come first."""
    order = np.lexsort((rows, realizations))
    steps = np.diff(times[order])[np.diff(realizations[order]) == 0]
    # A few rows are out of place in most logs, while a shuffled table steps back only half of the time.
    newest_first = np.count_nonzero(steps < 0) > 9 * np.count_nonzero(steps > 0)
    return -rows if newest_first else rows
