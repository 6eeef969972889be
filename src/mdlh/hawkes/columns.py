"""What each column of a row's likelihood is, and whose it is."""

import functools
from dataclasses import dataclass
from typing import Self

import numpy as np

BACKGROUND, PADDING = -1, -2
"""What stands for the source where a column is no edge: a part of the background, or a place beyond the row's end."""

BASELINE = 0
"""Every row starts with this column: the rate of events that nothing in the log explains."""


@dataclass(frozen=True, eq=False)
class Columns:
    """``sources[target, column]`` is the source of an edge, or one of the two above.

    A source has at most one column in a row. One that has none is no candidate for that target.
    """

    sources: np.ndarray

    @classmethod
    @functools.cache
    def plain(cls, n_types: int) -> Self:
        """The paper's model: in every row, the baseline and then each source."""
        return cls(np.tile(np.append(BACKGROUND, np.arange(n_types)), (n_types, 1)))

    @functools.cached_property
    def is_edge(self) -> np.ndarray:
        return self.sources >= 0

    @functools.cached_property
    def widths(self) -> np.ndarray:
        return (self.sources != PADDING).sum(axis=1)

    def including(self, pairs: np.ndarray) -> "Columns":
        """With a further column for each (target, source) pair that has none."""
        rows = [row[:width].tolist() for row, width in zip(self.sources, self.widths, strict=True)]
        for target, source in pairs.tolist():
            rows[target] += [source] * (source not in rows[target])
        return Columns(np.array([row + [PADDING] * (max(map(len, rows)) - len(row)) for row in rows]))

    def by_column(self, matrix: np.ndarray) -> np.ndarray:
        """``[target, source]`` as ``[target, column]``, with zeros where a column is no edge."""
        values = np.take_along_axis(matrix, np.maximum(self.sources, 0), axis=1)
        return np.where(self.is_edge, values, np.zeros_like(values))

    def by_source(self, values: np.ndarray) -> np.ndarray:
        """``[target, column, ...]`` as ``[target, source, ...]``, with zeros where a source has no column."""
        matrix = np.zeros((len(values), len(values), *values.shape[2:]), values.dtype)
        matrix[np.nonzero(self.is_edge)[0], self.sources[self.is_edge]] = values[self.is_edge]
        return matrix
