"""What a logger does to events on their way into a file. Each recorder takes the mean delay of an ordinary edge."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np


@dataclass(frozen=True, eq=False)
class Recorded:
    """The rows of a log, in the order in which they are written."""

    times: np.ndarray
    types: np.ndarray
    groups: np.ndarray
    horizon: float

    def take(self, rows: np.ndarray) -> "Recorded":
        return Recorded(self.times[rows], self.types[rows], self.groups[rows], self.horizon)

    def in_time_order(self) -> "Recorded":
        """Rows of one time keep their order, and those outside the window are lost."""
        order = np.argsort(self.times, kind="stable")
        return self.take(order[(self.times[order] >= 0) & (self.times[order] < self.horizon)])


def outages(rng: np.random.Generator, log: Recorded, delay: float) -> Recorded:
    """The logger is off in a fifth of 60 equal stretches."""
    return log.take((rng.random(60) > 0.2)[(log.times / log.horizon * 60).astype(int)])


def jitter(rng: np.random.Generator, log: Recorded, delay: float) -> Recorded:
    """Each time is a little off, as by 3 s where delays are 20 s. Some effects then stand before their causes."""
    return replace(log, times=log.times + rng.normal(0, 0.15 * delay, len(log.times))).in_time_order()


def duplicates(rng: np.random.Generator, log: Recorded, delay: float) -> Recorded:
    """Two rows in five come two to five times. A copy has the first one's time, or that of a quick retry."""
    n_rows = len(log.times)
    copied = np.repeat(np.arange(n_rows), (rng.random(n_rows) < 0.4) * rng.integers(1, 5, n_rows))
    waits = (rng.random(len(copied)) < 0.5) * rng.exponential(delay / 100, len(copied))
    delivered = log.take(np.append(np.arange(n_rows), copied))
    return replace(delivered, times=delivered.times + np.append(np.zeros(n_rows), waits)).in_time_order()


def polling(rng: np.random.Generator, log: Recorded, delay: float) -> Recorded:
    """A collector comes by about twice in a delay, and stamps all that it finds within moments, in no order."""
    gap = delay / 2
    polls = np.cumsum(gap * rng.uniform(0.9, 1.1, int(log.horizon / (0.9 * gap)) + 1))
    stamps = polls[np.searchsorted(polls, log.times)] + rng.uniform(0, gap / 100, len(log.times))
    return replace(log, times=stamps).in_time_order()


def coarse_clock(rng: np.random.Generator, log: Recorded, delay: float) -> Recorded:
    """A tick is as long as a delay, and the order within it is lost."""
    return sorted_rows(rng, replace(log, times=np.floor(log.times / delay) * delay), delay)


def same_tick(rng: np.random.Generator, log: Recorded, delay: float) -> Recorded:
    """As with delays of 50 ms on a clock of seconds. The rows stay in their true order."""
    return replace(log, times=np.floor(log.times / (20 * delay)) * (20 * delay))


def shuffled_rows(rng: np.random.Generator, log: Recorded, delay: float) -> Recorded:
    return log.take(rng.permutation(len(log.times))).in_time_order()


def sorted_rows(rng: np.random.Generator, log: Recorded, delay: float) -> Recorded:
    return log.take(np.lexsort((log.types, log.times)))


RECORDERS: dict[str, Callable[[np.random.Generator, Recorded, float], Recorded]] = {
    record.__name__: record
    for record in (outages, jitter, duplicates, polling, coarse_clock, same_tick, shuffled_rows, sorted_rows)
}
"""By the names of their troubles, in the order in which they act."""
