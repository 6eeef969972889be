"""A type's whole intensity: a weighted sum of terms, times a gate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from mdlh.hawkes.likelihood import Row
from mdlh.hawkes.solver import fit_row
from mdlh.model.gates import Gate, Modulation
from mdlh.model.lags import Lags
from mdlh.model.terms import Sum, Term


@dataclass(frozen=True, eq=False)
class Intensity:
    target: int
    ungated: Sum
    gate: Gate

    @property
    def ticks(self) -> np.ndarray:
        """Of the target's events."""
        return self.gate.lags.timeline.events.by_type[self.target]

    def at_events(self) -> np.ndarray:
        return self.ungated.at(self.target) * self.gate.at(self.ticks)

    def up_to(self, ticks: np.ndarray) -> np.ndarray:
        return self.gate.integral(self.ungated, ticks)


@dataclass(frozen=True, eq=False)
class Model:
    """The terms of each target's intensity, and the modulations of those that have a gate."""

    lags: Lags
    terms: list[list[Term]]
    modulations: Mapping[int, Sequence[Modulation]] = field(default_factory=dict)

    def gate(self, target: int) -> Gate:
        """A fresh one, since its steps take much memory."""
        return Gate(self.lags, self.modulations.get(target, ()))

    def fitted(self, target: int) -> Intensity:
        """With the weights of greatest likelihood. The target must have events.

        At the events, a gate adds a constant to the log-likelihood, so it acts on the exposures alone.
        """
        terms, gate = [t for t in self.terms[target] if t.exposure > 0], self.gate(target)
        exposure = np.array([term.exposure * gate.share_of(term) for term in terms])
        row = Row(np.array([term.at(target) for term in terms]), exposure, np.array([term.owner for term in terms]))
        weights = fit_row(row, np.arange(len(terms)), row.n_events / len(terms) / exposure).weights
        return Intensity(target, Sum(terms, weights), gate)


@dataclass(frozen=True, eq=False)
class Expected:
    """Points whose ``weights`` sum, over any stretch of time, to about the number of events that some terms give there.

    They turn integrals against all sources at all lags into one correlogram. Each comes from a term, and is the
    offspring of an event of the type in ``causes``, or of none (-1).
    """

    ticks: np.ndarray
    weights: np.ndarray
    terms: np.ndarray
    causes: np.ndarray

    @classmethod
    def of(cls, terms: Sequence[Term], caused: np.ndarray, density: float, rng: np.random.Generator) -> Self:
        """``density`` points stand for each of the events that are ``caused`` by a term."""
        drawn = {k: terms[k].draw(density * caused[k], rng) for k in np.flatnonzero(caused > 0).tolist()}
        ticks, causes = (np.concatenate(parts) for parts in zip(*drawn.values(), strict=True))
        origins = np.repeat(list(drawn), [len(points) for points, _ in drawn.values()])
        order, weights = np.argsort(ticks, kind="stable"), caused[origins] / np.bincount(origins)[origins]
        return cls(ticks[order], weights[order], origins[order], causes[order])
