"""Exact simulation of the paper's process."""

from collections.abc import Sequence

import numpy as np

from mdlh.errors import InputError
from mdlh.hawkes.cascades import Offspring, with_offspring
from mdlh.hawkes.events import Events
from mdlh.hawkes.process import HawkesProcess

MAX_EVENTS = 200_000_000


def simulate(
    process: HawkesProcess, end_time: float, random_state: int | np.random.Generator | None = None
) -> list[np.ndarray]:
    """Draw one realization on ``[0, end_time]`` with an empty past: an array of times for each type."""
    times, types = _unsorted(process, end_time, np.random.default_rng(random_state))
    grouped = times[np.argsort(types.astype(np.min_scalar_type(process.n_types)), kind="stable")]
    ends = np.bincount(types, minlength=process.n_types).cumsum()
    return [np.sort(part) for part in np.split(grouped, ends[:-1])]


def simulate_events(process: HawkesProcess, horizons: Sequence[float], rng: np.random.Generator) -> Events:
    """Draw an independent realization for each horizon."""
    all_times, all_types = [], []
    for horizon in horizons:
        times, types = _unsorted(process, horizon, rng)
        order = np.argsort(times)
        all_times.append(times[order])
        all_types.append(types[order])
    return Events(
        np.concatenate(all_times),
        np.concatenate(all_types),
        np.cumsum([0, *map(len, all_times)]),
        np.array(horizons, dtype=float),
        tuple(range(process.n_types)),
    )


def _unsorted(process: HawkesProcess, horizon: float, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    if not 0 <= horizon < np.inf:
        raise InputError(f"The end time must be finite and not negative, but is {horizon}.")
    expected = process.stationary_rates().sum() * horizon
    if expected > MAX_EVENTS:
        raise InputError(f"This would make about {expected:.2g} events; shorten the end time.")
    immigrants = [horizon * rng.random(rng.poisson(rate * horizon)) for rate in process.baseline]
    types = np.repeat(np.arange(process.n_types), list(map(len, immigrants)))
    offspring = Offspring(process.kernel_norms, process.decay)
    return with_offspring(rng, np.concatenate(immigrants), types, offspring, horizon)[:2]
