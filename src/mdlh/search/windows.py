"""The narrow window of lags in which a target's events most exceed what its fit expects."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mdlh.model.responses import Kernel
from mdlh.search.gains import rough_gains

# Fewer events in a window can't pay for naming it.
_FEWEST_EVENTS = 4


@dataclass(frozen=True)
class Window:
    """``start`` and ``width`` are in ticks, and its rough ``gain`` and the ``price`` of naming it in nats."""

    start: int
    width: int
    gain: float
    price: float

    def kernel(self, tick: float) -> Kernel:
        return Kernel(np.array([self.start, self.start + self.width]) * tick, np.array([1 / (self.width * tick)]))


def best_window(
    lags: np.ndarray, inverse: np.ndarray, exposure: Callable[[np.ndarray], np.ndarray], span: float
) -> Window | None:
    """Of all places, and of the widths from half the ``span`` down by halves.

    Events at these ``lags`` have this ``inverse`` of the intensity. ``exposure`` gives the time observed at each lag.
    """
    order = np.argsort(lags)
    lags, windows, width = lags[order], [], int(span / 2)
    total, squares = (np.append(0, (inverse[order] ** power).cumsum()) for power in (1, 2))
    while width >= 1:
        ends = np.searchsorted(lags, lags + width)
        if (ends - np.arange(len(lags))).max(initial=0) < _FEWEST_EVENTS:
            break
        gains = rough_gains(total[ends] - total[:-1], squares[ends] - squares[:-1], exposure(lags) * width)
        gains[ends - np.arange(len(lags)) < _FEWEST_EVENTS] = 0
        # The place costs its share of the span, and each halving of the width a bit.
        windows.append(Window(int(lags[gains.argmax()]), width, gains.max(), 2 * np.log(span / width)))
        width //= 2
    return max(windows, key=lambda window: window.gain - window.price, default=None)
