"""The period with which one type's events repeat: that of a timer, or of a whole timetable."""

import numpy as np
import scipy

from mdlh.inference.rules_of_thumb import FEW_EVENTS, MANY_EVENTS

# The period is looked for among the lags to so many next events, since others may fall between two runs of a job.
_NEIGHBOURS = 6
# Lags within this share of each other count as equal, and one lag must be this many times as common as those nearby.
_TOLERANCE, _STANDS_OUT = 0.01, 4.0
# A shorter period could be the clock itself.
_FEWEST_TICKS = 4
# Of the sorted lags, every so many-th is tried. That still leaves two for the rarest timer.
_TRIED_EVERY = 5
# A timetable shows in cells this much finer than the mean gap. With many events, chance stays under this correlation.
_CELLS_IN_A_GAP, _LEAST_CORRELATION = 8, 0.3


def timer_period(ticks: np.ndarray, longest: int) -> float | None:
    """In ticks: the lag between a type's nearby events that stands out most."""
    ticks = ticks[np.diff(ticks, prepend=-1) > 0]
    lags = np.concatenate([ticks[k:] - ticks[:-k] for k in range(1, _NEIGHBOURS + 1)])
    lags = np.sort(lags[(lags >= _FEWEST_TICKS) & (lags < longest / FEW_EVENTS)])
    if len(lags) < FEW_EVENTS:
        return None

    tried = lags[::_TRIED_EVERY]

    def within(share: float) -> np.ndarray:
        reach = np.maximum(share * tried, share / _TOLERANCE)
        return np.searchsorted(lags, tried + reach, side="right") - np.searchsorted(lags, tried - reach)

    close = within(_TOLERANCE)
    excess = close - _STANDS_OUT * (within(10 * _TOLERANCE) - close + 1) / 9
    if excess.max() < FEW_EVENTS:
        return None
    # Multiples of the period stand out too.
    period = float(tried[np.argmax(excess > 0.6 * excess.max())])
    return _sharpened(ticks, period, max(2 * _TOLERANCE * period, 1), longest)


def timetable_period(ticks: np.ndarray, longest: int) -> float | None:
    """In ticks: the shortest lag after which a whole pattern of a type's events comes again, by autocorrelation."""
    if len(ticks) < MANY_EVENTS:
        return None
    width = max(int(np.ptp(ticks) / len(ticks) / _CELLS_IN_A_GAP), 1)
    counts = (np.bincount((ticks - ticks[0]) // width) > 0).astype(float)
    # What is smoother than a few gaps is left to the profiles.
    counts -= scipy.ndimage.uniform_filter1d(counts, 4 * _CELLS_IN_A_GAP)
    lags = np.arange(_CELLS_IN_A_GAP // 2, min(longest // width, len(counts)) // 4)
    products = np.fft.irfft(np.abs(np.fft.rfft(counts, 2 * scipy.fft.next_fast_len(len(counts), real=True))) ** 2)
    # The period need not be a whole number of cells.
    correlations = (products[lags] + products[lags + 1]) / (products[0] + 1e-300) / (1 - lags / len(counts))
    if correlations.max(initial=0) < _LEAST_CORRELATION:
        return None
    lag = lags[np.argmax(correlations > 0.8 * correlations.max())] + 0.5
    return _sharpened(ticks, lag * width, 2 * width, longest) if lag > 2 * _CELLS_IN_A_GAP else None


def _sharpened(ticks: np.ndarray, period: float, reach: float, longest: int) -> float:
    """On ever longer multiples of the period, from the lags that lie within ``reach`` of each."""
    turns = 1
    while turns * period < longest / 2:
        nearest = ticks[np.minimum(np.searchsorted(ticks, ticks + int(turns * period - reach)), len(ticks) - 1)] - ticks
        nearest = nearest[np.abs(nearest - turns * period) <= reach]
        if len(nearest) < FEW_EVENTS:
            break
        period, turns = float(np.mean(np.quantile(nearest, [0.4, 0.5, 0.6]))) / turns, turns * 3
    return period
