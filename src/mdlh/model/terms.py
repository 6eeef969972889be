"""The terms whose weighted sum is a type's intensity."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from mdlh.hawkes.columns import SIMULTANEOUS
from mdlh.model.counting import area_between, count_by_lag
from mdlh.model.drawing import spread
from mdlh.model.lags import Lags

_POINTS_AT_ONCE = 100_000


class Term(Protocol):
    """A rate that is constant within a tick. ``owner`` is as a column's source in `Columns`."""

    @property
    def owner(self) -> int: ...

    @property
    def exposure(self) -> float:
        """Its integral over all observed time."""

    def at(self, target: int) -> np.ndarray:
        """Its value at each event of the target."""

    def up_to(self, ticks: np.ndarray) -> np.ndarray:
        """Its integral before each of these sorted ticks, with realizations joined end to end."""

    def draw(self, size: float, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """About this many ticks with the term as their density, and the type of event that each follows, or -1."""


@dataclass(frozen=True, eq=False)
class Sum:
    terms: Sequence[Term]
    weights: np.ndarray

    @classmethod
    def with_exposure(cls, terms: Sequence[Term], weights: np.ndarray, exposure: float) -> Self:
        """The terms in these proportions, leaving out those of no weight."""
        kept = cls([term for term, weight in zip(terms, weights, strict=True) if weight > 0], weights[weights > 0])
        return cls(kept.terms, kept.weights * exposure / kept.exposure)

    @property
    def owner(self) -> int:
        return self.terms[0].owner

    @property
    def exposure(self) -> float:
        return float(self.weights @ [term.exposure for term in self.terms])

    def at(self, target: int) -> np.ndarray:
        return self.weights @ [term.at(target) for term in self.terms]

    def up_to(self, ticks: np.ndarray) -> np.ndarray:
        parts = (weight * term.up_to(ticks) for term, weight in zip(self.terms, self.weights, strict=True) if weight)
        return sum(parts, np.zeros(len(ticks)))

    def draw(self, size: float, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        sizes = size / self.exposure * self.weights * [term.exposure for term in self.terms]
        ticks, causes = zip(*(term.draw(part, rng) for term, part in zip(self.terms, sizes, strict=True)), strict=True)
        return np.concatenate(ticks), np.concatenate(causes)


@dataclass(frozen=True, eq=False)
class Response:
    """Σ_s φ(t - s) over the events s of a source, where φ has ``masses[stream, bin]`` in each bin of lag.

    The mass at lag 0 belongs to the kernel's norm, but only a ``simultaneous`` response acts there.
    """

    lags: Lags
    source: int
    masses: np.ndarray
    simultaneous: bool = False

    @property
    def owner(self) -> int:
        return SIMULTANEOUS if self.simultaneous else self.source

    @cached_property
    def heights(self) -> np.ndarray:
        acting = (np.arange(len(self.lags.widths)) == self.lags.tie) == self.simultaneous
        return self.masses * acting / self.lags.widths

    @property
    def exposure(self) -> float:
        return float(np.vdot(self.heights, self.lags.exposure[:, self.source]))

    @property
    def delay(self) -> float:
        return self.lags.median(self._copies @ self.masses)

    def with_unit_norm(self) -> "Response":
        """Scaled so that a source event has one offspring on average, over its own group and the linked ones."""
        return Response(self.lags, self.source, self.masses / (self._copies @ self.masses).sum())

    def at(self, target: int) -> np.ndarray:
        return self.at_ticks(self.lags.timeline.events.by_type[target])

    def at_ticks(self, ticks: np.ndarray) -> np.ndarray:
        values = np.zeros(len(ticks))
        for stream, heights in zip(self.lags.timeline.streams, self.heights, strict=True):
            if (used := np.flatnonzero(heights)).size:
                edges, scaled = self.lags.edges[used[0] : used[-1] + 2], heights[used[0] : used[-1] + 1] / heights.max()
                for part in (slice(first, first + _POINTS_AT_ONCE) for first in range(0, len(ticks), _POINTS_AT_ONCE)):
                    counts = count_by_lag(stream.by_type[self.source], ticks[part], edges)
                    values[part] += heights.max() * (scaled.astype("f4") @ counts)
        return values

    def up_to(self, ticks: np.ndarray) -> np.ndarray:
        timeline = self.lags.timeline
        limits = np.column_stack([timeline.starts, timeline.starts + timeline.lengths]).ravel()
        places = np.searchsorted(ticks, limits)
        points = np.insert(ticks, places, limits)
        areas, is_limit = np.zeros(len(points)), np.insert(np.zeros(len(ticks), bool), places, True)
        for stream, heights in zip(timeline.streams, self.heights, strict=True):
            areas[1:] += area_between(stream.by_type[self.source], points, self.lags.edges, heights)
        # Nothing is observed on the way to a realization's start.
        areas[(places + np.arange(len(places)))[::2]] = 0
        return areas.cumsum()[~is_limit] * timeline.tick

    def draw(self, size: float, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        timeline, edges, parts = self.lags.timeline, self.lags.edges, []
        for stream, heights in zip(timeline.streams, self.heights, strict=True):
            members, masses = stream.members[self.source], heights * self.lags.widths
            total = size * masses.sum() * len(members) / max(self.exposure, 1e-300)
            bins, within = spread(masses, total, rng)
            parents = members[rng.permutation(spread(np.ones(len(members)), len(bins), rng)[0])] if len(bins) else bins
            ticks = stream.ticks[parents] + edges[bins] + (within * np.diff(edges)[bins]).astype(np.int64)
            elapsed = ticks - timeline.starts[stream.realizations[parents]]
            parts.append(ticks[(elapsed >= 0) & (elapsed < timeline.lengths[stream.realizations[parents]])])
        return np.concatenate(parts), np.full(sum(map(len, parts)), self.source)

    @property
    def _copies(self) -> np.ndarray:
        """How often a source event stands in each stream, on average."""
        sizes = np.array([len(stream.members[self.source]) for stream in self.lags.timeline.streams])
        return np.append(1, sizes[1:] / max(sizes[0], 1))
