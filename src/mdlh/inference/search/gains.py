"""What a response would gain under each kernel: roughly from a correlogram, or exactly."""

import numpy as np

from mdlh.inference.search.fits import gains_of
from mdlh.model.terms.profile import Levels
from mdlh.model.terms.responses import counts_of, exposure_of
from mdlh.model.terms.schedules import exposure_under
from mdlh.model.terms.triggers import Impulses
from mdlh.model.time.log import Log

_FEATURES_AT_ONCE = 250_000
# More nats than any log can give. Ties on a fine clock could otherwise overflow single precision.
_MOST_GAIN = 1e9


def rough_gains(total: np.ndarray, squares: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """From S, the sum of 1 / intensity under a kernel, Q, that of its squares, and r, the ratio of S to what is
    ``expected``: (log r - 1 + 1 / r) S² / Q. That is the Poisson deviance if the intensity is constant."""
    ratio = np.where(expected > 0, np.maximum(total / np.maximum(expected, 1e-300), 1), 1)
    return np.minimum((np.log(ratio) - 1 + 1 / ratio) * total**2 / np.maximum(squares, 1e-300), _MOST_GAIN)


def exact_gains(
    log: Log,
    target: int,
    impulses: Impulses,
    edges: np.ndarray,
    heights: np.ndarray,
    inverse: np.ndarray,
    stride: int = 1,
    schedule: Levels | None = None,
) -> np.ndarray:
    """``[(gain, share), kernel]``, as in `gains_of`, for the kernels with these ``heights[kernel, bin]``.

    With a ``stride``, only every so many-th event of the target counts. A ``schedule`` multiplies the responses.
    """
    used = np.flatnonzero(heights.any(axis=0))
    edges, heights = edges[used[0] : used[-1] + 2], heights[:, used[0] : used[-1] + 1]
    events, counts = counts_of(impulses, edges, slice(None, None, stride))
    if schedule is None:
        exposure = heights @ exposure_of(impulses, edges) * log.timeline.tick
    else:
        exposure = heights @ exposure_under(schedule, impulses, edges)
        inverse = inverse * schedule.at_rows(log.rows.members[target])
    n_events = len(inverse[::stride])
    reached = inverse[events] * (len(inverse) / n_events)
    results, step = np.empty((2, len(heights))), max(_FEATURES_AT_ONCE // max(len(events), 1), 16)
    for part in (slice(first, first + step) for first in range(0, len(heights), step)):
        bins = np.flatnonzero(heights[part].any(axis=0))
        span = slice(bins[0], bins[-1] + 1)
        results[:, part] = gains_of(heights[part, span] @ counts[span], exposure[part], reached, n_events)
    return results
