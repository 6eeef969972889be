"""A type's rate over the window and over each cycle, split by what the model takes its events to come from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mdlh.inference.rules_of_thumb import ENOUGH_EVENTS
from mdlh.model.expectation import Expectation
from mdlh.model.time.log import Log

# A day has so many quarters of an hour.
_MOST_BINS = 96
# A background that swings by less than this share of its mean has no cycle worth showing.
_LEAST_SWING = 0.12


@dataclass(frozen=True, eq=False)
class Rates:
    """Each array is ``[(background, itself, other types, observed), bin]``, in events for each unit of time, summed
    over the groups. ``cycles`` are by period, in local time from the window's start. ``shares`` add up to 1."""

    over_time: np.ndarray
    cycles: dict[float, np.ndarray]
    shares: np.ndarray


def rates_of(
    log: Log,
    kind: int,
    parents: np.ndarray,
    periods: Sequence[float],
    expectation: Expectation,
    weights: np.ndarray,
) -> Rates:
    """A dependence on a type that is none of the ``parents`` counts as background."""
    timeline, offsets = log.timeline, log.events.utc_offsets
    owners, events = expectation.sources, timeline.events.by_type[kind]
    origins = np.append(np.where(np.isin(owners, parents), 1 + (owners != kind), 0), np.full(len(events), 3))
    ticks, weights = np.append(expectation.ticks, events), np.append(weights, np.ones(len(events)))
    clock = timeline.on_the_clock(ticks)
    shifts = offsets.at(log.zero + clock * timeline.tick) - offsets.at(np.array(log.zero)) if offsets else 0.0
    span, n_bins = (timeline.origins + timeline.lengths).max(), np.clip(len(events) // ENOUGH_EVENTS, 8, _MOST_BINS)

    def folded(clock: np.ndarray, period: float, size: int) -> np.ndarray:
        size = min(size, max(round(period), 1))
        edges = np.arange(size + 1) * period / size
        bins = np.minimum(((clock + 0.5) % period * (size / period)).astype(int), size - 1)
        counts = np.bincount(origins * size + bins, weights, 4 * size).reshape(4, size)
        # A bin of a coarse clock holds a whole number of ticks.
        time = np.diff(span // period * np.ceil(edges - 0.5) + np.minimum(np.ceil(edges - 0.5), span % period))
        return counts / np.maximum(time, 1) / timeline.tick

    cycles = {
        period: folded(clock + shifts / timeline.tick, period / timeline.tick, 84 if n_bins > 84 else 28)
        for period in periods
    }
    shown = {period: rates for period, rates in cycles.items() if rates[0].std() > _LEAST_SWING * rates[0].mean()}
    expected = np.bincount(origins, weights, 4)[:3]
    return Rates(folded(clock, float(span), int(n_bins)), shown, expected / expected.sum())
