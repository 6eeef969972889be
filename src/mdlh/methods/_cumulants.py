"""The integrated cumulants of Achab et al. (2017), with tick's treatment of a log's two ends."""

from typing import NamedTuple, Self

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.hawkes.jit import compiled
from mdlh.model.time.timeline import clock_resolution


class Cumulants(NamedTuple):
    """The mean rates L, the covariance C, and the sliced skewness ``[i, j]`` = K_ijj."""

    rates: np.ndarray
    covariance: np.ndarray
    skewness: np.ndarray

    @classmethod
    def estimate(cls, events: list[np.ndarray], end_time: float, support: float) -> Self:
        data = Events.from_arrays(events, end_time)
        # On a coarse clock, only a window that ends between two ticks holds as much time as its width says.
        if step := clock_resolution(data):
            support = (np.floor(support / step + 1e-9) + 0.5) * step
        rates = data.counts / end_time
        sums = _window_sums(data.times, data.types, data.counts, rates, float(support)) / end_time
        excess, overlap, products, n_products, squares, n_squares = sums
        overlap = (overlap + overlap.T) / 2
        products, squares = products - n_products * overlap, squares - n_squares * overlap.diagonal()
        return cls(rates, (excess + excess.T) / 2, (2 * products.T + squares) / 3)


@compiled
def _window_sums(
    times: np.ndarray, types: np.ndarray, totals: np.ndarray, rates: np.ndarray, support: float
) -> np.ndarray:
    """``[sum, i, j]``, over the events of type i. With H the support, and x_j the events of j within H, less their
    mean: x_j; Σ (2H - |lag|)₊ over j's events, less its mean; x_i x_j and its number of terms; x_j² and its number.

    An event counts where its window lies after time 0, and the types that it looks at have a later event.
    """
    p = len(rates)
    # Each type's events, and the sum of their times, up to five marks: 2H and H before the event, at it, and after.
    passed, counts, moments, sums = np.zeros(5, np.int64), np.zeros((5, p)), np.zeros((5, p)), np.zeros((6, p, p))
    for event in range(len(times)):
        t, i, width = times[event], types[event], 2 * support
        if t < support:
            continue
        for mark in range(5):
            limit, k = t + (mark - 2) * support, passed[mark]
            while k < len(times) and (times[k] < limit or (mark < 2 and times[k] == limit)):
                counts[mark, types[k]] += 1
                moments[mark, types[k]] += times[k]
                k += 1
            passed[mark] = k
        own, own_goes_on = counts[3, i] - counts[1, i] - width * rates[i], counts[3, i] < totals[i]
        for j in range(p):
            excess = counts[3, j] - counts[1, j] - width * rates[j]
            before = (counts[2, j] - counts[0, j]) * (width - t) + (moments[2, j] - moments[0, j])
            after = (counts[4, j] - counts[2, j]) * (width + t) - (moments[4, j] - moments[2, j])
            goes_on, goes_far = counts[3, j] < totals[j], counts[4, j] < totals[j]
            sums[0, i, j] += goes_far * excess
            sums[1, i, j] += goes_far * (before + after - width * width * rates[j])
            sums[2, i, j] += (goes_on & own_goes_on) * own * excess
            sums[3, i, j] += goes_on & own_goes_on
            sums[4, i, j] += goes_on * excess * excess
            sums[5, i, j] += goes_on
    return sums
