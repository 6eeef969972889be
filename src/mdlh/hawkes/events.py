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

    @classmethod
    def from_columns(
        cls,
        times: np.ndarray,
        types: np.ndarray,
        realizations: np.ndarray,
        horizons: np.ndarray,
        labels: Sequence[Hashable],
    ) -> Self:
        """Gather events given in any order, with times counted from their realization's start."""
        order = np.lexsort((types, times, realizations))
        offsets = np.searchsorted(realizations[order], np.arange(len(horizons) + 1))
        return cls(
            times[order].astype(float),
            types[order].astype(np.int32),
            offsets,
            np.array(horizons, dtype=float),
            tuple(labels),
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
        return self.from_columns(times, self.types, 0 * self.types, np.array([self.duration]), self.labels)

    def rescaled(self, factor: float) -> Self:
        """With all times multiplied by this."""
        lengths = {name: getattr(self, name) for name in ("times", "horizons", "origins", "day")}
        scaled = {name: value * factor for name, value in lengths.items() if value is not None}
        return replace(self, **scaled, unit=self.unit / factor)

    def by_type(self, realization: int = 0) -> list[np.ndarray]:
        """One realization as tick takes it: a fresh, sorted array of times for each type."""
        part = slice(self.offsets[realization], self.offsets[realization + 1])
        times, types = self.times[part], self.types[part]
        return [times[types == index] for index in range(self.n_types)]
