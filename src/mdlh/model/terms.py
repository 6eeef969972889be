"""The terms whose weighted sum is a type's intensity, and the model that they make."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from mdlh.hawkes.columns import SIMULTANEOUS
from mdlh.hawkes.likelihood import Row
from mdlh.hawkes.solver import fit_row
from mdlh.model.counting import area_between, count_by_lag
from mdlh.model.lags import Lags


class Term(Protocol):
    """A rate that is constant within a tick. ``owner`` is as a column's source in `Columns`."""

    @property
    def owner(self) -> int: ...

    @property
    def exposure(self) -> float:
        """Its integral over all observed time."""

    def at(self, target: int) -> np.ndarray:
        """Its value at each event of the target."""

    def before(self, target: int) -> np.ndarray:
        """Its integral up to the tick of each event of the target, with realizations joined end to end."""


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

    def before(self, target: int) -> np.ndarray:
        return self.weights @ [term.before(target) for term in self.terms]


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
        timeline = self.lags.timeline
        targets = timeline.events.by_type[target]
        values = np.zeros(len(targets))
        for stream, heights in zip(timeline.streams, self.heights, strict=True):
            if (used := np.flatnonzero(heights)).size:
                counts = count_by_lag(stream.by_type[self.source], targets, self.lags.edges[used[0] : used[-1] + 2])
                values += heights.max() * ((heights[used[0] : used[-1] + 1] / heights.max()).astype("f4") @ counts)
        return values

    def before(self, target: int) -> np.ndarray:
        timeline = self.lags.timeline
        targets, ends = timeline.events.by_type[target], timeline.starts + timeline.lengths
        points = np.sort(np.concatenate([timeline.starts, targets, ends]))
        areas = np.zeros(len(points) - 1)
        for stream, heights in zip(timeline.streams, self.heights, strict=True):
            areas += area_between(stream.by_type[self.source], points, self.lags.edges, heights)
        areas[np.isin(points[:-1], ends)] = 0
        return np.append(0, areas.cumsum())[np.searchsorted(points, targets)] * timeline.tick

    @property
    def _copies(self) -> np.ndarray:
        """How often a source event stands in each stream, on average."""
        sizes = np.array([len(stream.members[self.source]) for stream in self.lags.timeline.streams])
        return np.append(1, sizes[1:] / max(sizes[0], 1))


@dataclass(frozen=True, eq=False)
class Model:
    """The terms of each target's intensity."""

    lags: Lags
    terms: list[list[Term]]

    def fitted(self, target: int) -> Sum:
        """The intensity of greatest likelihood. The target must have events."""
        terms = [term for term in self.terms[target] if term.exposure > 0]
        exposure, owners = np.array([term.exposure for term in terms]), np.array([term.owner for term in terms])
        row = Row(np.array([term.at(target) for term in terms]), exposure, owners)
        return Sum(terms, fit_row(row, np.arange(len(terms)), row.n_events / len(terms) / exposure).weights)
