"""Quantities outside the log that may drive its events, such as a stimulus or the weather."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Drivers:
    """``values[row, driver]`` hold from ``times[row]`` to the next row of their series.

    Series s is the rows ``offsets[s]:offsets[s + 1]``, in the order of time. There is one for each of the ``groups``,
    or else one for all. Times are on the clock that the groups share.
    """

    names: tuple[str, ...]
    times: np.ndarray
    values: np.ndarray
    offsets: np.ndarray
    groups: tuple[Hashable, ...] | None = None

    @property
    def series(self) -> np.ndarray:
        """The series that each row belongs to."""
        return np.repeat(np.arange(len(self.offsets) - 1), np.diff(self.offsets))

    def series_of(self, groups: tuple[Hashable, ...]) -> np.ndarray:
        """The series that each of these groups follows."""
        if self.groups is None:
            return np.zeros(len(groups), dtype=int)
        places = {name: place for place, name in enumerate(self.groups)}
        return np.array([places[name] for name in groups])
