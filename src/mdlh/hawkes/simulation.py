"""Exact simulation by generations of offspring (Hawkes and Oakes, 1974)."""

from collections.abc import Sequence

import numpy as np

from mdlh.errors import InputError
from mdlh.hawkes.events import Events
from mdlh.hawkes.jit import compiled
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
    return _branch(process.baseline, process.kernel_norms, process.decay, float(horizon), rng)


@compiled
def _branch(
    baseline: np.ndarray, norms: np.ndarray, decay: np.ndarray, horizon: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Immigrants are Poisson. An event of type j has Poisson(norms[i, j]) children of type i, each
    an exponential delay later. The event list is its own queue of parents."""
    p = len(baseline)
    fertility = np.zeros(p)
    times, types = [0.0 for _ in range(0)], [np.int32(0) for _ in range(0)]
    for i in range(p):
        for j in range(p):
            fertility[j] += norms[i, j]
        for _ in range(rng.poisson(baseline[i] * horizon)):
            times.append(horizon * rng.random())
            types.append(np.int32(i))
    # A unit-rate Poisson process runs along the parents' fertilities laid end to end, so a childless
    # parent costs no random number.
    arrival = rng.standard_exponential()
    parent = 0
    while parent < len(times):
        j = int(types[parent])
        while arrival < fertility[j]:
            i, reach = 0, norms[0, j]
            while reach <= arrival and i < p - 1:
                i += 1
                reach += norms[i, j]
            time = times[parent] + rng.standard_exponential() / decay[i, j]
            if time <= horizon:
                times.append(time)
                types.append(np.int32(i))
            arrival += rng.standard_exponential()
        arrival -= fertility[j]
        parent += 1
    return np.array(times), np.array(types)
