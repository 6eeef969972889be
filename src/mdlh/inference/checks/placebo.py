"""The same log with its types shifted against each other. Cycles and bursts stay, and no cross edge can be true."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.inference.descriptions import periods_of
from mdlh.inference.found import Found
from mdlh.inference.rules_of_thumb import DELAYS_APART, FEW_EVENTS, FEWEST_TURNS
from mdlh.model.time.timeline import clock_resolution

# A window is cut into at most so many steps, since a finer shift would test nothing more.
_MOST_STEPS = 1000
# A delay within this share of a step of some whole number of steps is the shift itself.
_AT_A_STEP = 0.1

Refit = Callable[[Events], np.ndarray]
"""Gives each edge's delay, and NaN off the graph."""


@dataclass(frozen=True)
class Placebo:
    """Each type moved by a whole number of ``step``s. Types that moved alike keep their edges, so ``n_pairs``
    counts the others; it is 0 where the ``window`` is too short. ``edges`` are (source, target) labels."""

    step: float
    window: float
    n_pairs: int = 0
    edges: Sequence[tuple[Hashable, Hashable]] = ()

    @property
    def needed(self) -> float:
        return FEWEST_TURNS * self.step


def placebo_of(found: Found, events: Events, fit: Refit, rng: np.random.Generator) -> Placebo:
    delays = found.delays[found.cross_edges]
    periods = periods_of([term for _, term in found.model.terms])
    return run_placebo(events, periods, np.quantile(delays, 0.9) if delays.size else 0, fit, rng)


def run_placebo(
    events: Events, periods: Sequence[float], delay: float, fit: Refit, rng: np.random.Generator
) -> Placebo:
    """``periods`` are those of the log's cycles, and ``delay`` is that of its edges."""
    step, window = placebo_step(events, periods, delay), _window(events)
    n_steps = int(_whole_steps(window, step)) if window else 0
    if n_steps < FEWEST_TURNS or events.n_types < 2:
        return Placebo(step, window)
    # As far apart as the window allows.
    shifts = rng.permutation(events.n_types) * n_steps // events.n_types
    steps, apart = fit(shifted(events, shifts, step, n_steps)) / step, shifts != shifts[:, None]
    # A sharp edge may be found again, later by its shift. It is still true, and so is no failure.
    graph = np.abs(steps - np.maximum(np.rint(steps), 1)) > _AT_A_STEP
    edges = [(events.labels[source], events.labels[target]) for target, source in np.argwhere(graph & apart).tolist()]
    return Placebo(step, window, int(apart.sum()), edges)


def shifted(events: Events, shifts: np.ndarray, step: float, n_steps: int) -> Events:
    """Each type goes round its realization by ``shifts[type]`` steps. Realizations are cut to whole steps, and
    those of under ``n_steps`` are left out. So are the drivers, which no longer go with the events."""
    lengths, homes = _whole_steps(events.horizons, step) * step, events.realizations
    kept = lengths >= n_steps * step
    places, inside = kept.cumsum() - 1, kept[homes] & (events.times < lengths[homes])
    rest, homes = events.taking(np.flatnonzero(inside)), homes[inside]
    times = (rest.times + step * shifts[rest.types]) % lengths[homes]
    moved = Events.from_columns(
        times, rest.types, places[homes], lengths[kept], events.labels, sizes=rest.sizes, durations=rest.durations
    )
    origins = None if events.origins is None else events.origins[kept]
    links = None if events.links is None else places[events.links[kept[events.links].all(axis=1)]]
    return replace(moved, origins=origins, links=links, day=events.day, utc_offsets=events.utc_offsets)


def _whole_steps(lengths: np.ndarray | float, step: float) -> np.ndarray:
    """A log of four weeks starts and ends with an event, a little inside them."""
    return np.floor(np.divide(lengths, step) + 0.05)


def _window(events: Events) -> float:
    """That of the realization in which the median event lies."""
    return float(np.median(events.horizons[events.realizations]))


def placebo_step(events: Events, periods: Sequence[float], delay: float) -> float:
    """Far past the ``delay``, and a whole number of each cycle. A calendar's cycles are kept even if none was found."""
    day, window = events.day or math.inf, _window(events)
    least = max(DELAYS_APART * delay, window / min(len(events.times) / FEW_EVENTS, _MOST_STEPS))
    calendar = [length for length in (day, 7 * day) if 2 * FEWEST_TURNS * length <= window]
    found = [next((p for p in (day, 7 * day) if math.isclose(period, p, rel_tol=0.01)), period) for period in periods]
    step = clock_resolution(events) or 0.0
    for period in sorted(found or calendar):
        # Rounding a period that is no multiple of the last would lose the longer cycle within a few steps.
        near = max(round(period / step), 1) * step if step else period
        step = near if abs(near - period) < 0.02 * period or step > period else period
    return math.ceil(least / step) * step if step else least
