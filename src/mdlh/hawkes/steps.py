"""A function of time that is constant between its steps."""

from typing import NamedTuple

import numpy as np


class Steps(NamedTuple):
    """Each value holds from its start to the next. The first also holds before its start."""

    starts: np.ndarray
    values: np.ndarray

    def at(self, times: np.ndarray) -> np.ndarray:
        return self.values[np.maximum(np.searchsorted(self.starts, times, side="right") - 1, 0)]
