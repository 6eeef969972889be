"""Weighted points, summed by their lag from the events of each type."""

import numpy as np

from mdlh.model.counting import correlograms, weights_by_lag
from mdlh.model.timeline import Timeline


def sums_by_lag(
    timeline: Timeline, ticks: np.ndarray, weights: np.ndarray, edges: np.ndarray, source: int | None = None
) -> np.ndarray:
    """``[source, bin]``, or ``[bin]`` for one source, over the events of a point's own group and the linked ones."""
    total = np.zeros(1)
    for stream in timeline.streams:
        own = stream.ticks if source is None else stream.by_type[source]
        types, n_types = (stream.types, stream.n_types) if source is None else (np.zeros(len(own), np.int32), 1)
        arguments = own, types, n_types, ticks, weights, edges
        total = total + (weights_by_lag(*arguments) if len(own) < len(ticks) else correlograms(*arguments)[:, :, 0]).T
    return total if source is None else total[0]
