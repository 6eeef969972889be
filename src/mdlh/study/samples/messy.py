"""Logs with the troubles of real ones, simulated exactly by generations of offspring."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy

from mdlh.hawkes.events import Events
from mdlh.hawkes.process import spectral_radius

Trouble = Literal[
    "office_hours",
    "growth",
    "load",
    "hidden_cause",
    "outages",
    "unequal_groups",
    "rare_types",
    "peaked_delays",
    "mixed_delays",
    "power_law",
    "coarse_clock",
]
DAY = 86400.0
_CELLS, _N_GROUPS = 20_000, 20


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


def messy_log(rng: np.random.Generator, troubles: Collection[Trouble], size: Size) -> tuple[Events, np.ndarray]:
    """The events, and the true ``[target, source]`` kernel norms."""
    n_types, horizon = size.n_types, size.horizon
    chances = np.where(np.eye(n_types), size.loop_probability, size.edge_probability)
    norms = (rng.random(chances.shape) < chances) * rng.uniform(*size.kernel_norm, chances.shape)
    norms *= 0.8 / max(spectral_radius(norms), 0.8)
    shares = rng.uniform(0.5, 1.5, n_types)
    if "rare_types" in troubles:
        shares *= 10 ** rng.uniform(-2, 0, n_types)
    immigrants = shares * size.n_events / np.linalg.solve(np.eye(n_types) - norms, shares).sum()
    activity = rng.lognormal(0, 1.2, _N_GROUPS) if "unequal_groups" in troubles else np.ones(1)

    rates = background_rates(rng, troubles, size)
    counts = rng.poisson(rates * (immigrants / rates.sum(axis=1))[:, None]).ravel()
    types, cells = np.divmod(np.repeat(np.arange(len(counts)), counts), _CELLS)
    times = (cells + rng.random(len(cells))) * horizon / _CELLS
    if "hidden_cause" in troubles:
        times, types = _with_hidden_cause(rng, times, types, size)
    groups = rng.choice(len(activity), len(times), p=activity / activity.sum())
    times, types, groups = _with_offspring(rng, (times, types, groups), norms, _delays(rng, troubles, size), horizon)

    seen = np.ones(len(times), dtype=bool)
    if "outages" in troubles:
        seen = (rng.random(60) > 0.2)[(times / horizon * 60).astype(int)]
    if "coarse_clock" in troubles:
        times = np.floor(times / size.delay) * size.delay
    events = Events.from_columns(
        times[seen], types[seen], groups[seen], np.full(len(activity), horizon), range(n_types)
    )
    return events, norms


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


def _delays(rng: np.random.Generator, troubles: Collection[Trouble], size: Size) -> Callable[..., np.ndarray]:
    """Draws a delay for each of some edges, given as targets and sources."""
    shape = (size.n_types, size.n_types)
    means = size.delay * (10 ** rng.uniform(-2.2, 0.8, shape) if "mixed_delays" in troubles else np.ones(shape))
    peaks = rng.uniform(4, 30, shape) if "peaked_delays" in troubles else np.ones(shape)

    def draw(targets: np.ndarray, sources: np.ndarray) -> np.ndarray:
        mean, peak = means[targets, sources], peaks[targets, sources]
        return mean / 3 * rng.pareto(0.8, len(mean)) if "power_law" in troubles else rng.gamma(peak, mean / peak)

    return draw


def _with_offspring(
    rng: np.random.Generator,
    immigrants: tuple[np.ndarray, np.ndarray, np.ndarray],
    norms: np.ndarray,
    delays: Callable[..., np.ndarray],
    horizon: float,
) -> tuple[np.ndarray, ...]:
    """Events are times, types and groups."""
    generations, (targets, sources) = [immigrants], np.nonzero(norms)
    while len(generations[-1][0]) and len(targets):
        times, types, groups = generations[-1]
        members = [np.flatnonzero(types == kind) for kind in range(len(norms))]
        sizes = rng.poisson(norms[targets, sources] * np.bincount(types, minlength=len(norms))[sources])
        parents = np.concatenate([rng.choice(members[source], n) for source, n in zip(sources, sizes, strict=True)])
        kinds = np.repeat(targets, sizes)
        born = times[parents] + delays(kinds, types[parents])
        generations.append((born[born < horizon], kinds[born < horizon], groups[parents][born < horizon]))
    return tuple(map(np.concatenate, zip(*generations, strict=True)))
