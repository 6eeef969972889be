"""What a target's model expects at any time, with all its edges or without one, as weights on fixed points."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from mdlh.hawkes.likelihood import Row
from mdlh.hawkes.solver import fit_row
from mdlh.model.drawing import Draws
from mdlh.model.fitted import Equation
from mdlh.model.terms.base import Rate, Term
from mdlh.model.terms.gates import Gate
from mdlh.model.time.log import Log

# Before a gate that is all but closed, the terms may bring any number of events. Only this many times the real ones
# get points.
_MOST_UNGATED = 10.0


@dataclass(frozen=True, eq=False)
class Expected:
    """Points whose ``weights`` sum, over any stretch of time, to about the number of events that some rates give there.

    They turn integrals against all sources at all lags into one correlogram. Each comes from one of the ``rates``, and
    is the offspring of an event of the type in ``causes``, or of none (-1).
    """

    ticks: np.ndarray
    weights: np.ndarray
    rates: np.ndarray
    causes: np.ndarray

    @classmethod
    def of(cls, rates: Sequence[Rate], caused: np.ndarray, density: float, rng: np.random.Generator) -> Self:
        """``density`` points stand for each of the events that are ``caused`` by a rate."""
        drawn = {k: rates[k].draw(density * caused[k], Draws(rng)) for k in np.flatnonzero(caused > 0).tolist()}
        ticks, causes = (np.concatenate(parts) for parts in zip(*drawn.values(), strict=True))
        origins = np.repeat(list(drawn), [len(points) for points, _ in drawn.values()])
        order, weights = np.argsort(ticks, kind="stable"), caused[origins] / np.bincount(origins)[origins]
        return cls(ticks[order], weights[order], origins[order], causes[order])

    def up_to(self, tick: int) -> Self:
        kept = slice(np.searchsorted(self.ticks, tick, side="right"))
        return type(self)(self.ticks[kept], self.weights[kept], self.rates[kept], self.causes[kept])


class Expectation:
    """``spare`` terms are edges that the model lacks, to be tried. About ``density`` points stand for an event."""

    def __init__(self, equation: Equation, log: Log, target: int, spare: Sequence[Term], density: float) -> None:
        terms = [*equation.terms, *spare]
        rates = [term.on(log, target) for term in terms]
        self._spare, self._sources = {term.source for term in spare}, np.array([term.source for term in terms])
        self._target = target
        self._features = np.array([rate.at_events() for rate in rates])
        self._exposure = np.maximum([rate.exposure for rate in rates], 1e-300)
        self._weights = np.append(equation.weights, np.zeros(len(spare)))
        sizes = self._weights * self._exposure
        sizes *= min(_MOST_UNGATED * self._features.shape[1] / max(sizes.sum(), 1e-300), 1)
        # Any term may have to take over from one that is left out, and the background most of all.
        sizes += sizes.sum() * np.where(np.arange(len(sizes)), 0.25 / len(sizes), 0.25)
        points = Expected.of(rates, sizes + 10 / density, density, np.random.default_rng(target))
        self.ticks, self._origins = points.ticks, points.rates
        self._factors = {each.source: Gate(log, [each]).at(self.ticks).astype("f4") for each in equation.modulations}

    @property
    def sources(self) -> np.ndarray:
        """Of the term behind each point."""
        return self._sources[self._origins]

    def weights(self, adding: int | None = None, without: int | None = None) -> np.ndarray:
        """The model's own; or fitted again with one source's spare edge, or without one source's edge."""
        gate = np.ones(len(self.ticks))
        for source, factors in self._factors.items():
            if source != without:
                gate *= factors
        passed, drawn = (np.bincount(self._origins, part, len(self._sources)) + 1e-6 for part in (gate, None))
        exposure, weights = self._exposure * passed / drawn, self._weights
        # A self-loop that is in doubt has only a part of its weight in the model.
        if adding in self._spare or adding == self._target or without is not None:
            weights = self._refitted((self._spare - {adding}) | {without}, exposure)
        return (weights * exposure / passed)[self._origins] * gate

    def _refitted(self, left_out: Collection[int | None], exposure: np.ndarray) -> np.ndarray:
        row, kept = Row(self._features, exposure, self._sources), [source not in left_out for source in self._sources]
        start = np.where(exposure > 1e-200, row.n_events / sum(kept) / exposure, 0)
        return fit_row(row, np.flatnonzero(kept & (exposure > 1e-200)), start).weights
