"""The narrow window of lags in which a target's events most exceed what its fit expects."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mdlh.inference.search.gains import rough_gains
from mdlh.model.terms.responses import Kernel

# Fewer events in a window can't pay for naming it.
_FEWEST_EVENTS = 4


@dataclass(frozen=True)
class Window:
    """``start`` and ``width`` are in ticks, and its rough ``gain`` and the ``penalty`` of naming it in nats."""

    start: int
    width: int
    gain: float
    penalty: float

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
    # Of events at one lag, a window begins with the first. One that has too few events stays so as it narrows.
    firsts = np.flatnonzero(np.diff(lags, prepend=lags[:1] - 1))
    while width >= 1:
        ends = np.searchsorted(lags, lags[firsts] + width)
        is_full = ends - firsts >= _FEWEST_EVENTS
        firsts, ends = firsts[is_full], ends[is_full]
        if not len(firsts):
            break
        starts = lags[firsts]
        gains = rough_gains(total[ends] - total[firsts], squares[ends] - squares[firsts], exposure(starts) * width)
        # The place costs its share of the span, and each halving of the width a bit.
        windows.append(Window(int(starts[gains.argmax()]), width, gains.max(), 2 * np.log(span / width)))
        width //= 2
    return max(windows, key=lambda window: window.gain - window.penalty, default=None)
