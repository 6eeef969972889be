"""Timestamps that are not the moments of their events: a collector's polls, a bulk import, and a type's own clock."""

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.inference.rules_of_thumb import CLEAR_SCORE, ENOUGH_EVENTS, MANY_EVENTS
from mdlh.model.time.order import in_bunches, sizes_of_instants
from mdlh.model.time.timeline import clock_resolution

# Polls show as a void of this factor between the short gaps and the rest, with many gaps past it.
_VOID = 5.0
# A bulk import has so many times as many rows as the instant of this rank.
_BULK_FACTOR, _ORDINARY_RANK = 10, 10
# A type's shortest gap may be up to so many steps of its clock.
_MOST_STEPS = 30
# A type whose typical gap is under so many steps may be a job on a timer, with the step as its period.
_STEPS_IN_A_GAP = 2.5
# A time is off a clock if it misses it by over this share of a step. The step is not known exactly, so only times
# within so many steps of a stamp tell.
_OFF_THE_CLOCK, _NEAR = 0.05, 300


def length_of_polls(events: Events) -> float:
    """The length of a collector's bunches, or 0: the gaps must have a void, and those past it lie on a clock."""
    gaps = np.sort(events.gaps[events.gaps > 0])
    # A bunch is at most a few hundredths of the gaps after it; a few gaps may stray into the void.
    strays = 1 + len(gaps) // 1000
    lower, upper = gaps[:-strays], gaps[strays:]
    voids = np.flatnonzero(upper > _VOID * lower)
    for place in voids[voids < len(gaps) - MANY_EVENTS][-1:]:
        moment = float(np.sqrt(lower[place] * upper[place]))
        if (step := clock_resolution(in_bunches(events, moment))) and step > moment:
            return moment
    return 0.0


def largest_real_tie(events: Events) -> int:
    """The number of rows beyond which an instant is a bulk import, or 0 if the log has none."""
    sizes = np.sort(sizes_of_instants(events)[1])[::-1]
    if len(sizes) <= _ORDINARY_RANK:
        return 0
    limit = max(ENOUGH_EVENTS, _BULK_FACTOR * int(sizes[_ORDINARY_RANK]))
    return limit if sizes[0] > limit else 0


def own_steps(events: Events) -> np.ndarray:
    """For each type, the step of its clock if that is coarser than another type's and blurs its times, or else 0."""
    trains = _on_one_axis(events)
    steps = np.array([_step_of(times) for times in trains])
    return steps * [step > 0 and _is_blurred(kind, trains, steps) for kind, step in enumerate(steps)]


def _is_blurred(kind: int, trains: list[np.ndarray], steps: np.ndarray) -> bool:
    """A job that runs on the minute has whole minutes too. But its times are exact, so what goes with it is not spread
    over the minute. Where nothing shows which it is, a clock that another type shares is taken to be coarse."""
    stamps, step = trains[kind], steps[kind]
    finer = [times for times, own in zip(trains, steps, strict=True) if own < step / 2]
    finer = [times for times in finer if _lies_between(times, stamps, step)]
    if not finer:
        return False
    weaker, stronger = np.array([_excess_in_halves(stamps, step, times) for times in finer]).T
    # Once one half has singled a type out, the other needs less evidence.
    if ((stronger > CLEAR_SCORE) & (weaker > np.maximum(CLEAR_SCORE / 2, stronger / 3))).any():
        return True
    is_shared = np.isclose(steps, step, rtol=0.01).sum() > 1
    return bool(is_shared and stronger.max() < CLEAR_SCORE and np.median(np.diff(stamps)) > _STEPS_IN_A_GAP * step)


def precedence_across_clocks(events: Events, steps: np.ndarray) -> np.ndarray:
    """``[a, b]``: the log odds that a comes before b within a step of the coarser one's clock; 0 if both are fine.

    A cause sometimes falls into the step before its effect's, and never into the one after.
    """
    trains, odds = _on_one_axis(events), np.zeros((events.n_types,) * 2)
    for coarse, other in np.argwhere((steps[:, None] > 0) & (steps[:, None] > steps / 2)):
        before, within, after = (
            _pairs_within(trains[coarse], trains[other], steps[coarse], k, k + 1) for k in (-1, 0, 1)
        )
        usual = min(before, after)
        if within - usual > CLEAR_SCORE * np.sqrt(usual + 1):
            odds[other, coarse] = (before - after) * abs(before - after) / (2 * max(before + after, 1))
            odds[coarse, other] = -odds[other, coarse]
    return odds


def _on_one_axis(events: Events) -> list[np.ndarray]:
    """Each type's distinct times, on the clock that the groups share."""
    times = events.times + (
        0 if events.origins is None else (events.origins - events.origins.min())[events.realizations]
    )
    order = np.argsort(events.types, kind="stable")
    return [np.unique(part) for part in np.split(times[order], events.counts.cumsum()[:-1])]


def _step_of(times: np.ndarray) -> float:
    """The longest of which the shortest gaps are all whole multiples, or 0."""
    gaps = np.diff(times)
    gaps = np.sort(gaps[gaps > 1e-12 * np.abs(times).max(initial=0)])[: 5 * ENOUGH_EVENTS]
    for n_steps in range(1, _MOST_STEPS + 1) if len(gaps) >= ENOUGH_EVENTS else ():
        multiples = gaps / gaps[0] * n_steps
        if np.abs(multiples - np.rint(multiples)).max() < 0.01:
            return float(gaps[0] / n_steps)
    return 0.0


def _lies_between(times: np.ndarray, stamps: np.ndarray, step: float) -> bool:
    """Whether the times are off the clock of these stamps. A sparse type shows no step, although it may be on it."""
    lags = np.abs(times - stamps[np.searchsorted(stamps, times).clip(max=len(stamps) - 1)])
    multiples = lags[lags < _NEAR * step] / step
    n_off = np.count_nonzero(np.abs(multiples - np.rint(multiples)) > _OFF_THE_CLOCK)
    return bool(n_off > max(len(multiples), ENOUGH_EVENTS) / 4)


def _excess_in_halves(stamps: np.ndarray, step: float, others: np.ndarray) -> list[float]:
    """Of the other type's events in each half of the steps that begin at these stamps: in standard errors, sorted."""
    usual = min(_pairs_within(stamps, others, step, start, start + 4) for start in (-8, 5)) / 8
    halves = (_pairs_within(stamps, others, step, start, start + 0.5) for start in (0, 0.5))
    return sorted((count - usual) / np.sqrt(usual + 1) for count in halves)


def _pairs_within(stamps: np.ndarray, others: np.ndarray, step: float, start: float, end: float) -> int:
    """The other type's events from ``start`` to ``end`` steps after a stamp. The margin allows for rounding."""
    first, last = (np.searchsorted(others, stamps + (limit - 1e-6) * step) for limit in (start, end))
    return int((last - first).sum())
