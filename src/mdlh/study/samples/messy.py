"""Logs with the troubles of real ones. A trouble changes the immigrants, their offspring, or how they are recorded."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy

from mdlh.hawkes.cascades import Offspring, with_offspring
from mdlh.hawkes.events import Events
from mdlh.hawkes.process import spectral_radius
from mdlh.study.samples.recording import RECORDERS, Recorded

Trouble = Literal[
    "office_hours",
    "growth",
    "load",
    "incidents",
    "timers",
    "hidden_cause",
    "hidden_types",
    "unequal_groups",
    "rare_types",
    "peaked_delays",
    "mixed_delays",
    "power_law",
    "timeouts",
    "outages",
    "jitter",
    "duplicates",
    "polling",
    "coarse_clock",
    "same_tick",
    "shuffled_rows",
    "sorted_rows",
]
DAY = 86400.0
_CELLS, _N_GROUPS, _N_INCIDENTS = 20_000, 20, 5


@dataclass(frozen=True)
class Size:
    """``n_events`` is a rough aim, and ``delay`` the mean of an ordinary edge. The defaults are in seconds."""

    n_types: int = 10
    horizon: float = 60 * DAY
    n_events: int = 20_000
    edge_probability: float = 0.11
    kernel_norm: tuple[float, float] = (0.15, 0.45)
    loop_probability: float = 0.3
    delay: float = 600.0
    day: float = DAY


def draw_graph(rng: np.random.Generator, size: Size, has_rare_types: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """The kernel norms, and how many events each type's background brings."""
    n_types = size.n_types
    chances = np.where(np.eye(n_types), size.loop_probability, size.edge_probability)
    norms = (rng.random(chances.shape) < chances) * rng.uniform(*size.kernel_norm, chances.shape)
    norms *= 0.8 / max(spectral_radius(norms), 0.8)
    shares = rng.uniform(0.5, 1.5, n_types)
    if has_rare_types:
        shares *= 10 ** rng.uniform(-2, 0, n_types)
    return norms, shares * size.n_events / np.linalg.solve(np.eye(n_types) - norms, shares).sum()


def messy_log(rng: np.random.Generator, troubles: Collection[Trouble], size: Size) -> tuple[Events, np.ndarray]:
    """The events, and the true ``[target, source]`` kernel norms."""
    n_types, horizon = size.n_types, size.horizon
    norms, immigrants = draw_graph(rng, size, "rare_types" in troubles)
    activity = rng.lognormal(0, 1.2, _N_GROUPS) if "unequal_groups" in troubles else np.ones(1)

    rates = background_rates(rng, troubles, size)
    counts = rng.poisson(rates * (immigrants / rates.sum(axis=1))[:, None]).ravel()
    types, cells = np.divmod(np.repeat(np.arange(len(counts)), counts), _CELLS)
    times = (cells + rng.random(len(cells))) * horizon / _CELLS
    for trouble, change in _IMMIGRANTS.items():
        if trouble in troubles:
            times, types = change(rng, times, types, size)
    groups = rng.choice(len(activity), len(times), p=activity / activity.sum())
    cascades = with_offspring(rng, times, types, _offspring(rng, troubles, norms, size), horizon)

    log = Recorded(cascades.times, cascades.types, groups[cascades.roots], horizon).in_time_order()
    for name, record in RECORDERS.items():
        if name in troubles:
            log = record(rng, log, size.delay)
    rows, horizons = np.arange(len(log.times)), np.full(len(activity), horizon)
    return Events.from_columns(log.times, log.types, log.groups, horizons, range(n_types), rows), norms


def background_rates(rng: np.random.Generator, troubles: Collection[Trouble], size: Size) -> np.ndarray:
    """``[type, cell]``, on any scale. Each type has its own opening hours, growth, and response to the load."""
    times = (np.arange(_CELLS) + 0.5) * size.horizon / _CELLS
    rates = np.ones((size.n_types, _CELLS))

    def for_each_type(low: float, high: float) -> np.ndarray:
        return rng.uniform(low, high, (size.n_types, 1))

    if "office_hours" in troubles:
        hours, opens = times % size.day / (size.day / 24), for_each_type(8, 9.5)
        is_open = (opens < hours) & (hours < opens + 9) & (times // size.day % 7 < 5)
        rates *= np.where(is_open, 1 + 0.3 * np.sin(hours), for_each_type(0.05, 0.2))
    if "growth" in troubles:
        rates *= np.exp(for_each_type(1.5, 2.5) * times / size.horizon)
    if "load" in troubles:
        memory = np.exp(-size.horizon / _CELLS / (size.delay * 10 ** rng.uniform(1, 2.5)))
        load = scipy.signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.standard_normal(_CELLS))
        rates *= np.exp(for_each_type(0.5, 1.0) * load)
    if "incidents" in troubles:
        # Each sets in at once and fades over some ten delays. Together they add about a quarter to every type.
        since = times - rng.uniform(0, size.horizon, (_N_INCIDENTS, 1))
        lengths = size.delay * rng.uniform(5, 20, (_N_INCIDENTS, 1))
        storms = np.where(since > 0, np.exp(-since.clip(0) / lengths), 0).sum(axis=0)
        rates *= 1 + for_each_type(0.15, 0.35) * storms / max(storms.mean(), 1e-300)
    return rates


def _with_hidden_cause(
    rng: np.random.Generator, times: np.ndarray, types: np.ndarray, size: Size
) -> tuple[np.ndarray, np.ndarray]:
    """A third of the events of about a third of the types move to just after events that the log lacks."""
    driven = rng.permutation(size.n_types)[: max(size.n_types // 3 + 1, 2)]
    moved = np.isin(types, driven) & (rng.random(len(types)) < 1 / 3)
    causes = rng.uniform(0, size.horizon, 1 + int(moved.sum() / len(driven) / 0.7))
    times = np.where(moved, rng.choice(causes, len(times)) + rng.exponential(size.delay, len(times)), times)
    return times % size.horizon, types


def _with_hidden_types(
    rng: np.random.Generator, times: np.ndarray, types: np.ndarray, size: Size
) -> tuple[np.ndarray, np.ndarray]:
    """For every three types there is one that the log lacks. It drives a random three, each at its own speed."""
    n_types, n_hidden = size.n_types, max(size.n_types // 3, 1)
    norms = np.zeros((n_types + n_hidden,) * 2)
    for hidden in range(n_types, n_types + n_hidden):
        driven = rng.permutation(n_types)[:3]
        norms[driven, hidden] = rng.uniform(0.4, 0.8, len(driven))
    causes = np.repeat(np.arange(n_types, n_types + n_hidden), len(times) // (2 * n_types))
    offspring = Offspring(norms, 2 ** rng.uniform(-1, 1, norms.shape) / size.delay)
    effects = with_offspring(rng, rng.uniform(0, size.horizon, len(causes)), causes, offspring, size.horizon)
    shown = effects.types < n_types
    return np.append(times, effects.times[shown]), np.append(types, effects.types[shown])


def _with_timers(
    rng: np.random.Generator, times: np.ndarray, types: np.ndarray, size: Size
) -> tuple[np.ndarray, np.ndarray]:
    """Half of the types are jobs on one hourly timer. Each starts at its own minute, some seconds late, or skips."""
    hour, jobs = size.day / 24, rng.permutation(size.n_types)[: size.n_types // 2]
    due = np.arange(0, size.horizon, hour) + rng.integers(60, size=(len(jobs), 1)) * hour / 60
    starts = due + rng.exponential(hour / 1800, due.shape)
    runs, others = (rng.random(due.shape) < 0.9) & (starts < size.horizon), ~np.isin(types, jobs)
    return np.append(times[others], starts[runs]), np.append(types[others], jobs[np.nonzero(runs)[0]])


_IMMIGRANTS = {"timers": _with_timers, "hidden_cause": _with_hidden_cause, "hidden_types": _with_hidden_types}


def _offspring(rng: np.random.Generator, troubles: Collection[Trouble], norms: np.ndarray, size: Size) -> Offspring:
    means = size.delay * (10 ** rng.uniform(-2.2, 0.8, norms.shape) if "mixed_delays" in troubles else 1.0)
    if "timeouts" in troubles:
        # A gamma delay of this shape is exact to a thousandth. A timeout fires once or not at all.
        return Offspring(norms, 1e6 / (means * 2 ** rng.uniform(-2, 2, norms.shape)), 1e6, litter="one_each")
    if "power_law" in troubles:
        return Offspring(norms, 3 / means, tail=0.8)
    shapes = rng.uniform(4, 30, norms.shape) if "peaked_delays" in troubles else 1.0
    return Offspring(norms, shapes / means, shapes)
