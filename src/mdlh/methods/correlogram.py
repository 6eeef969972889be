"""The cross-correlogram test of neuroscience: target events in a window after the source's, against its two flanks.

The window is ``window`` mean delays long, in whole ticks. The flanks are as long, just before the source's event and
just after the window. With ``ties``, the rows that follow within the source's own tick count too, and those before it
count against it. A pair is an edge if the excess is over ``min_score`` standard errors. Its norm is the excess for
each source event.
"""

import numpy as np
from pydantic import NonNegativeFloat, PositiveFloat

from mdlh.hawkes.events import Events
from mdlh.model.time.timeline import Timeline
from mdlh.selection.result import Estimate


def fit(
    data: Events,
    decay: float | np.ndarray,
    window: PositiveFloat = 3.0,
    min_score: NonNegativeFloat = 4.0,
    ties: bool = False,
) -> Estimate:
    timeline = Timeline.of(data)
    ticks, positions = timeline.events.ticks, np.arange(len(data.times))
    # Realizations lie their greatest length apart, so this far no flank reaches the next.
    width = int(np.clip(np.rint(window / np.median(decay) / timeline.tick), 1, max(timeline.lengths.max() // 2, 1)))
    start, middle, end = np.searchsorted(ticks, [ticks - width, ticks + width + 1, ticks + 2 * width + 1])
    before, after = (positions, positions + 1) if ties else np.searchsorted(ticks, [ticks, ticks + 1])

    def pairs(first: np.ndarray, last: np.ndarray) -> np.ndarray:
        """``[target, source]``: the events from position ``first`` up to ``last``, summed over each source's events."""
        passed = (np.append(0, np.cumsum(data.types == target)) for target in range(data.n_types))
        return np.array([np.bincount(data.types, each[last] - each[first], data.n_types) for each in passed])

    inside, flanks = pairs(after, middle), pairs(start, before) + pairs(middle, end)
    # Without an edge, each of these pairs falls inside with a chance of a third.
    excess = inside - flanks / 2
    scores = excess / np.sqrt(np.maximum(inside + flanks, 1) / 2)
    return Estimate(np.maximum(excess, 0) / np.maximum(data.counts, 1), scores > min_score)
