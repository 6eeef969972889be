"""Parts that several types share, and that make them look dependent without an edge."""

from dataclasses import dataclass

import numpy as np
import scipy

from mdlh.hawkes.cascades import Offspring, with_offspring
from mdlh.hawkes.drivers import Drivers
from mdlh.study.samples.synthetic.draft import N_CELLS, Draft, Part, ranging


@dataclass(frozen=True)
class OfficeHours(Part):
    """Each type is busy for so many hours of a weekday, and otherwise at up to this share of that."""

    name, probability = "office_hours", 0.25
    hours: float = ranging(9.0, 3.0, 14.0)
    night: float = ranging(0.2, 0.02, 0.6)

    def on_rates(self, draft: Draft) -> None:
        times, day = draft.cell_middles, draft.size.day
        hours, opens = times % day / (day / 24), draft.for_each_type(8, 9.5)
        is_open = (opens < hours) & (hours < opens + self.hours) & (times // day % 7 < 5)
        draft.rates *= np.where(is_open, 1 + 0.3 * np.sin(hours), draft.for_each_type(self.night / 4, self.night))


@dataclass(frozen=True)
class Growth(Part):
    """Each type grows exponentially, by about so many powers of e over the log."""

    name, probability = "growth", 0.08
    amount: float = ranging(2.0, 0.5, 5.0)

    def on_rates(self, draft: Draft) -> None:
        amounts = draft.for_each_type(0.75 * self.amount, 1.25 * self.amount)
        draft.rates *= np.exp(amounts * draft.cell_middles / draft.size.horizon)


@dataclass(frozen=True)
class Launch(Part):
    """All types grow from zero, with this power of time. In half of the logs they fall back to zero."""

    name, probability = "launch", 0.08
    power: float = ranging(1.0, 0.5, 3.0)

    def on_rates(self, draft: Draft) -> None:
        elapsed = draft.cell_middles / draft.size.horizon
        draft.rates *= (elapsed * (1 - elapsed) if draft.rng.random() < 0.5 else elapsed) ** self.power


@dataclass(frozen=True)
class Steps(Part):
    """At so many moments, all types jump to a new level. The logarithms of the levels have this spread."""

    name, probability = "steps", 0.08
    number: float = ranging(3, 1, 12)
    spread: float = ranging(0.7, 0.3, 1.2)

    def on_rates(self, draft: Draft) -> None:
        moments = np.sort(draft.rng.uniform(0, draft.size.horizon, round(self.number)))
        logs = draft.rng.normal(0, self.spread, len(moments) + 1)[np.searchsorted(moments, draft.cell_middles)]
        draft.rates *= np.exp(draft.for_each_type(0.6, 1.0) * logs)


@dataclass(frozen=True)
class Load(Part):
    """All types follow one random load, which is slower than the edges. Its logarithm has up to this spread."""

    name, probability = "load", 0.15
    spread: float = ranging(1.0, 0.4, 1.3)

    def on_rates(self, draft: Draft) -> None:
        memory = np.exp(-draft.size.horizon / N_CELLS / (draft.size.delay * 10 ** draft.rng.uniform(1, 2.5)))
        load = scipy.signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], draft.rng.standard_normal(N_CELLS))
        draft.rates *= np.exp(draft.for_each_type(self.spread / 2, self.spread) * load)


@dataclass(frozen=True)
class Incidents(Part):
    """So many storms set in at once, and fade over some ten delays. They add about this share to every type."""

    name = "incidents"
    number: float = ranging(5, 2, 40)
    share: float = ranging(0.25, 0.05, 0.5)

    def on_rates(self, draft: Draft) -> None:
        shape = (round(self.number), 1)
        since = draft.cell_middles - draft.rng.uniform(0, draft.size.horizon, shape)
        lengths = draft.size.delay * draft.rng.uniform(5, 20, shape)
        storms = np.where(since > 0, np.exp(-since.clip(0) / lengths), 0).sum(axis=0)
        draft.rates *= 1 + draft.for_each_type(0.6 * self.share, 1.4 * self.share) * storms / max(storms.mean(), 1e-300)


@dataclass(frozen=True)
class Timers(Part):
    """A share of the types are jobs on one hourly timer. Each starts at its own minute, so many seconds late."""

    name, probability = "timers", 0.08
    share: float = ranging(0.5, 0.2, 1.0)
    lateness: float = ranging(2.0, 0.2, 60.0)

    def on_immigrants(self, draft: Draft) -> None:
        rng, hour, jobs = draft.rng, draft.size.day / 24, draft.some_types(self.share)
        due = np.arange(0, draft.size.horizon, hour) + rng.integers(60, size=(len(jobs), 1)) * hour / 60
        starts = due + rng.exponential(hour * self.lateness / 3600, due.shape)
        runs = rng.random(due.shape) < 0.9
        draft.replace_immigrants(jobs, starts[runs], jobs[np.nonzero(runs)[0]])


@dataclass(frozen=True)
class Timetable(Part):
    """A share of the types have their own minutes of the day, and are so many minutes late on average."""

    name = "timetable"
    share: float = ranging(1.0, 0.4, 1.2)
    lateness: float = ranging(4.0, 0.5, 10.0)

    def on_immigrants(self, draft: Draft) -> None:
        minute, midnights = draft.size.day / 1440, np.arange(0, draft.size.horizon, draft.size.day)
        for kind in draft.some_types(self.share):
            n_a_day = max(round(np.count_nonzero(draft.types == kind) / len(midnights)), 1)
            planned = (midnights[:, None] + draft.rng.integers(6 * 60, 22 * 60, n_a_day) * minute).ravel()
            times = planned + draft.rng.exponential(self.lateness * minute, len(planned))
            draft.replace_immigrants(kind, times, np.full(len(times), kind))


@dataclass(frozen=True)
class HiddenCause(Part):
    """In about a third of the types, this share of the events move to just after events that the log lacks."""

    name, probability = "hidden_cause", 0.08
    share: float = ranging(1 / 3, 0.1, 0.6)

    def on_immigrants(self, draft: Draft) -> None:
        rng, size, n_events = draft.rng, draft.size, len(draft.times)
        driven = rng.permutation(size.n_types)[: max(size.n_types // 3 + 1, 2)]
        moves = np.isin(draft.types, driven) & (rng.random(n_events) < self.share)
        # A hidden event has 0.7 effects in each driven type.
        causes = rng.uniform(0, size.horizon, 1 + int(moves.sum() / len(driven) / 0.7))
        moved = rng.choice(causes, n_events) + rng.exponential(size.delay, n_events)
        draft.times = np.where(moves, moved, draft.times) % size.horizon


@dataclass(frozen=True)
class HiddenTypes(Part):
    """For every three types there is one that the log lacks. It drives a random three, with up to this norm."""

    name, probability = "hidden_types", 0.08
    norm: float = ranging(0.8, 0.2, 0.9)

    def on_immigrants(self, draft: Draft) -> None:
        rng, size = draft.rng, draft.size
        hidden = size.n_types + np.arange(max(size.n_types // 3, 1))
        norms = np.zeros((hidden[-1] + 1,) * 2)
        for source in hidden:
            driven = rng.permutation(size.n_types)[:3]
            norms[driven, source] = rng.uniform(self.norm / 2, self.norm, len(driven))
        causes = np.repeat(hidden, len(draft.times) // (2 * size.n_types))
        offspring = Offspring(norms, 2 ** rng.uniform(-1, 1, norms.shape) / size.delay)
        effects = with_offspring(rng, rng.uniform(0, size.horizon, len(causes)), causes, offspring, size.horizon)
        is_shown = effects.types < size.n_types
        draft.replace_immigrants(np.empty(0), effects.times[is_shown], effects.types[is_shown])


@dataclass(frozen=True)
class Stimulus(Part):
    """While a stimulus is on, a share of the types have their background multiplied by this gain.

    It is on for about so long, and off for five times that. It reaches each type after a lag of its own. If it
    ``is_given``, the log has it as a driver.
    """

    name, probability = "stimulus", 0.08
    share: float = ranging(0.5, 0.4, 1.2)
    gain: float = ranging(8.0, 2.0, 15.0)
    length: float = ranging(4.0, 3.0, 30.0)
    is_given: bool = False

    def on_immigrants(self, draft: Draft) -> None:
        rng, size, on = draft.rng, draft.size, self.length * draft.size.delay
        n_turns = int(2 * size.horizon / (6 * on)) + 10
        switches = np.append(0, rng.exponential([5 * on, on], (n_turns, 2)).cumsum())
        levels = np.arange(len(switches)) % 2
        for kind in draft.some_types(self.share):
            # Events are drawn at the rate that holds while it is on, and thinned where it is off.
            at_peak = draft.rates[kind] * self.gain / (1 + (self.gain - 1) / 6)
            cells = np.repeat(np.arange(N_CELLS), rng.poisson(at_peak))
            times = (cells + rng.random(len(cells))) * size.horizon / N_CELLS
            lag = rng.uniform(0, 1.5 * on)
            is_on = levels[np.maximum(np.searchsorted(switches, times - lag) - 1, 0)] == 1
            times = times[is_on | (rng.random(len(times)) < 1 / self.gain)]
            draft.replace_immigrants(kind, times, np.full(len(times), kind))
        if self.is_given:
            values = levels[:, None].astype(float)
            draft.drivers = Drivers(("stimulus",), switches, values, np.array([0, len(switches)]))
