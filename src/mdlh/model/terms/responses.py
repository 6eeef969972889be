"""A response: Σ kernel(t - s) over the occurrences s of a trigger that are still alive at t."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdlh.model.drawing import Draws
from mdlh.model.lags.bisection import count_up_to
from mdlh.model.lags.counting import area_before, count_by_lag, exposure_by_lag, nearest_to_peak
from mdlh.model.terms.base import Offspring, Term
from mdlh.model.terms.hubs import ParentedRate, with_hubs
from mdlh.model.terms.triggers import Impulses, Trigger
from mdlh.model.time.log import Log

# The counts of so many events times steps of the kernel are held at once.
_COUNTS_AT_ONCE = 4_000_000


@dataclass(frozen=True, eq=False)
class Kernel:
    """A step function of the lag: ``heights[b]`` from ``edges[b]`` to the next edge, in the user's unit of time.

    Lags count in whole ticks of the clock, so a step that begins at 0 acts on what follows within the same tick.
    That of an edge has one peak.
    """

    edges: np.ndarray
    heights: np.ndarray

    def edges_on(self, log: Log) -> np.ndarray:
        """In its ticks."""
        return np.rint(self.edges / log.timeline.tick).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Response(Term):
    trigger: Trigger
    kernel: Kernel

    tag = "response"

    @property
    def kind(self) -> str:
        return self.trigger.tag

    @property
    def source(self) -> int:  # type: ignore[override]
        return self.trigger.source

    def describe(self) -> str | None:
        return self.trigger.describe()

    @property
    def repeats_after(self) -> float | None:
        return self.trigger.repeats_after

    @property
    def driver_name(self) -> str | None:
        return self.trigger.driver_name

    @property
    def has_single_offspring(self) -> bool:
        return self.trigger.has_single_offspring

    @property
    def follows_own_past(self) -> bool:
        return self.trigger.follows_own_past

    @property
    def makes_copies(self) -> bool:
        return self.trigger.makes_copies

    @property
    def opens_groups(self) -> bool:
        return self.trigger.opens_groups

    def offspring(self, log: Log, target: int) -> list[Offspring]:
        lags = self.kernel.edges_on(log) * log.timeline.tick
        return self.trigger.offspring(target, lags, np.append(0, (self.kernel.heights * np.diff(lags)).cumsum()))

    def on(self, log: Log, target: int, impulses: Impulses | None = None) -> ParentedRate:
        """Whoever has the trigger's ``impulses`` at hand can spare their making."""
        edges, impulses = self.kernel.edges_on(log), impulses or self.trigger.impulses(log, target)
        return with_hubs(impulses, lambda part: ResponseRate(log, self.source, part, edges, self.kernel.heights))


@dataclass(frozen=True, eq=False)
class ResponseRate:
    """``edges`` are in ticks."""

    log: Log
    source: int
    impulses: Impulses
    edges: np.ndarray
    heights: np.ndarray

    @cached_property
    def by_lag(self) -> np.ndarray:
        """Its integral over each step of the kernel."""
        return self.heights * exposure_of(self.impulses, self.edges) * self.log.timeline.tick

    @property
    def exposure(self) -> float:
        return float(self.by_lag.sum())

    @property
    def delay(self) -> float:
        """The median lag of its events, in the user's unit."""
        return median_lag(self.edges, self.by_lag) * self.log.timeline.tick

    def at_events(self) -> np.ndarray:
        effects, scale = self.impulses.effects, self.heights.max()
        values = np.zeros(len(effects))
        at_once = _COUNTS_AT_ONCE // len(self.edges)
        for first in range(0, len(effects), at_once):
            events, counts = counts_of(self.impulses, self.edges, slice(first, first + at_once))
            values[events] = scale * ((self.heights / scale).astype(np.float32) @ counts).astype(float)
        return values

    def at(self, ticks: np.ndarray) -> np.ndarray:
        values = np.zeros(len(ticks))
        for step, _, firsts, ends in self.impulses.reach_by_lag(ticks, self.edges, are_events=False):
            values += self.heights[step] * _covering(firsts, ends, len(ticks))
        return values

    def up_to(self, ticks: np.ndarray) -> np.ndarray:
        impulses = self.impulses
        if impulses.closes:
            return _area_in_any_order(impulses, self.edges, self.heights, ticks) * self.log.timeline.tick
        areas = area_before(impulses.ticks, impulses.starts, impulses.lives, self.edges, self.heights, ticks)
        return areas * self.log.timeline.tick

    def likeliest_parents(self) -> np.ndarray:
        impulses = self.impulses
        chosen = nearest_to_peak(
            impulses.ticks, impulses.firsts, impulses.ends, impulses.effects, self.edges, self.heights
        )
        return np.append(impulses.rows, -1)[chosen]

    def from_rows(self, rows: np.ndarray) -> np.ndarray:
        found = self.impulses.of_rows(self.log, rows)
        lags = self.impulses.effects - np.append(self.impulses.ticks, 0)[found]
        return np.where(found >= 0, np.r_[0, self.heights, 0][np.searchsorted(self.edges, lags, side="right")], 0)

    def draw(self, size: float, draws: Draws) -> tuple[np.ndarray, np.ndarray]:
        impulses, parts = self.impulses, [np.empty(0, np.int64)]
        sizes = size * self.by_lag / max(self.exposure, 1e-300)
        for step in np.flatnonzero(sizes):
            begins = np.maximum(impulses.starts, self.edges[step])
            lengths = np.maximum(np.minimum(impulses.lives, self.edges[step + 1]) - begins, 0)
            parents = draws.spread(lengths, sizes[step])[0]
            lags = begins[parents] + draws.shares(len(parents)) * lengths[parents]
            parts.append(impulses.ticks[parents] + lags.astype(np.int64))
        ticks = np.concatenate(parts)
        return ticks, np.full(len(ticks), max(self.source, -1))


def exposure_of(impulses: Impulses, edges: np.ndarray) -> np.ndarray:
    """The ticks for which the impulses are alive at the lags of each bin."""
    near = exposure_by_lag(np.zeros(len(impulses.ticks), np.int32), 1, impulses.starts, impulses.lives, edges)[0]
    return near + sum(len(hub.audience) * exposure_of(hub.impulses, edges) for hub in impulses.hubs)


def counts_of(impulses: Impulses, edges: np.ndarray, part: slice = slice(None)) -> tuple[np.ndarray, np.ndarray]:
    """The ``part`` of the target's events that an impulse may reach, and ``[bin, event]``: how many do, by lag."""
    events, counts = _counts_at(impulses, edges, np.arange(*part.indices(len(impulses.effects))))
    for hub in impulses.hubs:
        wanted = np.flatnonzero(np.isin(hub.events, events))
        counts[:, np.searchsorted(events, hub.events[wanted])] += _counts_at(hub.impulses, edges, wanted)[1]
    return events, counts


def _counts_at(impulses: Impulses, edges: np.ndarray, events: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`counts_of` without the hubs, at these rising positions."""
    effects = impulses.effects
    if impulses.closes:
        reach = impulses.reach_by_lag(effects, edges)
        return events, np.array([_covering(firsts, ends, len(effects))[events] for _, _, firsts, ends in reach], "f4")
    if impulses.reaches is None:
        ticks = effects[events]
        first, end = np.searchsorted(impulses.ticks, [ticks[0] - edges[-1], ticks[-1] + 1]) if len(ticks) else (0, 0)
        counts = count_by_lag(impulses.ticks[first:end], ticks, edges)
        if edges[0] == 0 < edges[-1]:
            # Those of the event's own tick were all counted, but some come after it.
            at_zero = counts[np.argmax(edges > 0) - 1]
            tied = np.flatnonzero(at_zero)
            at_zero[tied] -= count_up_to(impulses.ticks, ticks[tied]) - count_up_to(impulses.firsts, events[tied])
        return events, counts
    is_listed = np.zeros(len(effects) + 1, dtype=bool)
    is_listed[events] = True
    acting = np.flatnonzero(impulses.reaches & is_listed[impulses.firsts])
    bins = np.searchsorted(edges, effects[impulses.firsts[acting]] - impulses.ticks[acting], side="right") - 1
    inside = (bins >= 0) & (bins < len(edges) - 1)
    reached = impulses.firsts[acting[inside]]
    is_new = np.diff(reached, prepend=-1) != 0
    counts = np.zeros((len(edges) - 1, np.count_nonzero(is_new)), np.float32)
    np.add.at(counts.ravel(), bins[inside] * counts.shape[1] + is_new.cumsum() - 1, np.float32(1))
    return reached[is_new], counts


def _covering(firsts: np.ndarray, ends: np.ndarray, size: int) -> np.ndarray:
    """How many of the ranges hold each position."""
    return (np.bincount(firsts, minlength=size + 1) - np.bincount(ends, minlength=size + 1)).cumsum()[:size]


def _area_in_any_order(impulses: Impulses, edges: np.ndarray, heights: np.ndarray, points: np.ndarray) -> np.ndarray:
    """`area_before` for impulses that live for whole ticks, and need not die in their order."""
    areas, lives = np.zeros(len(points)), impulses.lives.astype(np.int64)
    for low, high, height in zip(edges[:-1], edges[1:], heights, strict=True):
        alive = lives > low
        entering, leaving = impulses.ticks[alive] + low, (impulses.ticks + np.minimum(high, lives))[alive]
        ticks = np.sort(np.concatenate([entering, leaving, points]))
        n_acting = np.searchsorted(entering, ticks, side="right") - np.searchsorted(
            np.sort(leaving), ticks, side="right"
        )
        areas += (
            height * np.append(0, (n_acting[:-1] * np.diff(ticks).astype(float)).cumsum())[ticks.searchsorted(points)]
        )
        if low == 0 < high:
            areas -= height * np.append(0, impulses.starts.cumsum())[np.searchsorted(impulses.ticks, points)]
    return areas


def median_lag(edges: np.ndarray, masses: np.ndarray) -> float:
    """In ticks, of a distribution with these masses in the bins. A lag of k ticks is a delay from k - ½ to k + ½."""
    below = np.append(0, masses.cumsum())
    return float(np.interp(below[-1] / 2, below, np.maximum(edges - 0.5, 0)))
