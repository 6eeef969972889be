"""Logs that know more than times and types: a stimulus, sizes, and columns that say nothing."""

from dataclasses import replace

import numpy as np

from mdlh.hawkes.cascades import Offspring, with_offspring
from mdlh.hawkes.drivers import Drivers
from mdlh.hawkes.events import Events
from mdlh.study.samples.messy import Size, draw_graph

# A stimulus is on for about so many delays, and off for so many. It multiplies a driven type's background by this.
_ON, _OFF, _GAIN = 4.0, 20.0, 8.0
# The share of the events that are large, and the offspring of one on an edge that only they have.
_LARGE, _LARGE_NORM = 0.01, (2.0, 4.0)
_USELESS_DRIVERS, _ROWS_OF_A_DRIVER = 10, 500


def stimulus_log(rng: np.random.Generator, size: Size) -> tuple[Events, np.ndarray]:
    """Half of the types follow one stimulus, each after a fixed delay of its own."""
    norms, immigrants = draw_graph(rng, size)
    n_turns = int(2 * size.horizon / size.delay / (_ON + _OFF)) + 10
    switches = np.append(0, (rng.exponential([_OFF, _ON], (n_turns, 2)) * size.delay).cumsum())
    levels = np.arange(len(switches)) % 2
    gains = np.where(rng.permutation(size.n_types) < size.n_types / 2, _GAIN, 1)
    peaks = immigrants * gains / (1 + (gains - 1) * _ON / (_ON + _OFF))
    types = np.repeat(np.arange(size.n_types), rng.poisson(peaks))
    times, delays = rng.uniform(0, size.horizon, len(types)), rng.uniform(0, 6 * size.delay, size.n_types)
    is_on = levels[np.maximum(np.searchsorted(switches, times - delays[types]) - 1, 0)] == 1
    kept = is_on | (rng.random(len(types)) * gains[types] < 1)
    cascades = with_offspring(rng, times[kept], types[kept], Offspring(norms, 1 / size.delay), size.horizon)
    drivers = Drivers(("stimulus",), switches, levels[:, None].astype(float), np.array([0, len(switches)]))
    return replace(_events(cascades.times, cascades.types, size), drivers=drivers), norms


def sized_log(rng: np.random.Generator, size: Size) -> tuple[Events, np.ndarray]:
    """On a third of the edges between types, only the largest hundredth of the source's events have an effect."""
    norms, immigrants = draw_graph(rng, size)
    cross = np.argwhere(norms * (1 - np.eye(size.n_types)))
    of_large = norms.copy()
    for target, source in rng.permutation(cross)[: -(-len(cross) // 3)]:
        norms[target, source], of_large[target, source] = 0, rng.uniform(*_LARGE_NORM)
    # The large events of each type are a type of their own, which comes after all the ordinary ones.
    shares = np.array([[1 - _LARGE], [_LARGE]])
    offspring = Offspring(np.kron(shares, np.hstack([norms, of_large])), 1 / size.delay)
    types = np.repeat(np.arange(2 * size.n_types), rng.poisson(shares * immigrants).ravel())
    cascades = with_offspring(rng, rng.uniform(0, size.horizon, len(types)), types, offspring, size.horizon)
    is_large, types = np.divmod(cascades.types, size.n_types)
    ranks = np.where(is_large, _LARGE * (1 - rng.random(len(types))), rng.uniform(_LARGE, 1, len(types)))
    return _events(cascades.times, types, size, sizes=-np.log(ranks)), of_large


def with_useless_columns(rng: np.random.Generator, events: Events) -> Events:
    """Random sizes, and drivers of which half are noise and half wander."""
    noise = rng.standard_normal((_ROWS_OF_A_DRIVER, _USELESS_DRIVERS))
    values = np.where(np.arange(_USELESS_DRIVERS) % 2, noise, noise.cumsum(axis=0))
    names = tuple(f"driver_{number}" for number in range(_USELESS_DRIVERS))
    times = np.linspace(0, events.horizons.max(), _ROWS_OF_A_DRIVER)
    drivers = Drivers(names, times, values, np.array([0, _ROWS_OF_A_DRIVER]))
    return replace(events, sizes=rng.lognormal(size=len(events.times)), drivers=drivers)


def _events(times: np.ndarray, types: np.ndarray, size: Size, sizes: np.ndarray | None = None) -> Events:
    return Events.from_columns(times, types, 0 * types, np.array([size.horizon]), range(size.n_types), sizes=sizes)
