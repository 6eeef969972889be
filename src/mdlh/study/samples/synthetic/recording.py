"""Parts for what a logger does to events on their way into a file."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mdlh.hawkes.drivers import Drivers
from mdlh.study.samples.synthetic.draft import DAY, Draft, Part, Size, log_uniform, ranging

# The steps that real clocks have, in seconds.
_CLOCKS = np.array([0.01, 0.1, 1, 10, 60, 300, 900, 3600])


@dataclass(frozen=True)
class Outages(Part):
    """The logger is off in this share of 60 equal stretches."""

    name = "outages"
    share: float = ranging(0.2, 0.03, 0.4)

    def on_rows(self, draft: Draft) -> None:
        is_on = draft.rng.random(60) > self.share
        draft.take_rows(np.flatnonzero(is_on[(draft.times / draft.size.horizon * 60).astype(int)]))


@dataclass(frozen=True)
class Jitter(Part):
    """Each time is off by a normal error with this spread. Some effects then stand before their causes."""

    name = "jitter"
    spread: float = ranging(0.15, 0.01, 0.3)

    def on_rows(self, draft: Draft) -> None:
        draft.times = draft.times + draft.rng.normal(0, self.spread * draft.size.delay, len(draft.times))
        draft.blur += self.spread * draft.size.delay
        draft.sort_rows()


@dataclass(frozen=True)
class Duplicates(Part):
    """This share of the rows come two to five times. A copy has the first one's time, or that of a quick retry."""

    name = "duplicates"
    share: float = ranging(0.4, 0.03, 0.5)

    def on_rows(self, draft: Draft) -> None:
        rng, n_rows = draft.rng, len(draft.times)
        rows = np.repeat(np.arange(n_rows), (rng.random(n_rows) < self.share) * rng.integers(1, 5, n_rows))
        draft.add_copies(rows, (rng.random(len(rows)) < 0.5) * rng.exponential(draft.size.delay / 100, len(rows)))


@dataclass(frozen=True)
class BulkImport(Part):
    """Further rows, this share of the log, were loaded at once and have one timestamp."""

    name, probability = "bulk_import", 0.06
    share: float = ranging(1.0, 0.05, 2.0)

    def on_rows(self, draft: Draft) -> None:
        n_rows = len(draft.times)
        draft.take_rows(np.append(np.arange(n_rows), draft.rng.integers(n_rows, size=int(self.share * n_rows))))
        draft.times[n_rows:] = draft.rng.uniform(0, draft.size.horizon)
        draft.sort_rows()


@dataclass(frozen=True)
class Polling(Part):
    """A collector comes by at about this gap, and stamps all that it finds within moments, in no order."""

    name, probability = "polling", 0.07
    gap: float = ranging(0.5, 0.1, 1.0)

    def on_rows(self, draft: Draft) -> None:
        gap = self.gap * draft.size.delay
        polls = np.cumsum(gap * draft.rng.uniform(0.9, 1.1, int(draft.size.horizon / (0.9 * gap)) + 1))
        draft.times = polls[np.searchsorted(polls, draft.times)] + draft.rng.uniform(0, gap / 100, len(draft.times))
        draft.blur += gap
        draft.sort_rows()


@dataclass(frozen=True)
class Clock(Part):
    """Times are cut to whole steps, and the rows stay in their true order."""

    name, probability = "clock", 0.35
    step: float = 1.0

    @classmethod
    def at_random(cls, rng: np.random.Generator, size: Size) -> Self:
        """That of a real clock, from about a hundredth of a delay to three delays."""
        steps = _CLOCKS * size.day / DAY / size.delay
        return cls(float(steps[np.abs(np.log(steps / log_uniform(rng, 0.01, 3))).argmin()]))

    def on_rows(self, draft: Draft) -> None:
        step = self.step * draft.size.delay
        draft.times = np.floor(draft.times / step) * step
        draft.blur += step


@dataclass(frozen=True)
class OwnClocks(Clock):
    """The same, for a third of the types only. They come from another system."""

    name, probability = "own_clocks", 0.08

    def on_rows(self, draft: Draft) -> None:
        step, is_cut = self.step * draft.size.delay, np.isin(draft.types, draft.some_types(1 / 3))
        draft.times = np.where(is_cut, np.floor(draft.times / step) * step, draft.times)
        draft.blur += step
        draft.sort_rows()


@dataclass(frozen=True)
class ShuffledRows(Part):
    """Rows with one timestamp are in random order."""

    name, probability = "shuffled_rows", 0.15

    def on_rows(self, draft: Draft) -> None:
        draft.take_rows(draft.rng.permutation(len(draft.times)))
        draft.sort_rows()


@dataclass(frozen=True)
class SortedRows(Part):
    """Rows with one timestamp are sorted by their type."""

    name, probability = "sorted_rows", 0.15

    def on_rows(self, draft: Draft) -> None:
        draft.take_rows(np.lexsort((draft.types, draft.times)))


@dataclass(frozen=True)
class UselessColumns(Part):
    """Random sizes, and so many drivers, of which half are noise and half wander."""

    name, probability = "useless_columns", 0.0
    n_drivers: int = 10

    def on_rows(self, draft: Draft) -> None:
        noise = draft.rng.standard_normal((500, self.n_drivers))
        values = np.where(np.arange(self.n_drivers) % 2, noise, noise.cumsum(axis=0))
        names = tuple(f"driver_{number}" for number in range(self.n_drivers))
        times = np.linspace(0, draft.size.horizon, len(noise))
        draft.drivers = Drivers(names, times, values, np.array([0, len(noise)]))
        draft.sizes = draft.rng.lognormal(size=len(draft.times))
