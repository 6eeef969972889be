"""One target's fit on terms that come and go, and what a further term would gain."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from mdlh.hawkes.columns import BACKGROUND
from mdlh.hawkes.jit import compiled, compiled_in_place
from mdlh.hawkes.likelihood import Row, sum_log
from mdlh.hawkes.solver import fit_row
from mdlh.model.gates import Gate
from mdlh.model.terms import Term


@dataclass(frozen=True, eq=False)
class Column:
    """A term with its values at the target's events."""

    term: Term
    values: np.ndarray
    exposure: float

    @classmethod
    def of(cls, term: Term, target: int) -> Self:
        return cls(term, term.at(target), term.exposure)

    def under(self, gate: Gate | None) -> "Column":
        """A gate multiplies all terms alike at the events, so it changes a fit through the exposures alone."""
        return self if gate is None else replace(self, exposure=self.term.exposure * gate.share_of(self.term))

    @property
    def owner(self) -> int:
        return self.term.owner


@dataclass(frozen=True, eq=False)
class Fit:
    """The maximum of the likelihood. The first column is the constant, and ``caused`` counts events by column.

    Every column's exposure is under the ``gate``, if there is one.
    """

    columns: list[Column]
    caused: np.ndarray
    nll: float
    intensity: np.ndarray
    gate: Gate | None = None

    @classmethod
    def of(cls, columns: Sequence[Column], start: np.ndarray | None = None, gate: Gate | None = None) -> Self:
        """Most columns of a background stay at zero, so only those with a negative gradient reach the solver."""
        features = np.array([column.values for column in columns])
        exposure = np.array([column.exposure for column in columns])
        row, n = Row(features, exposure, np.array([column.owner for column in columns])), features.shape[1]
        caused = np.zeros(len(columns)) if start is None else start.copy()
        caused[0] += 1e-3 * n
        weights = caused * n / caused.sum() / np.maximum(exposure, 1e-300)
        intensity, fit = weights @ features, None
        for _ in range(4):
            wanted = features @ (1 / intensity) > exposure * (1 + 0.1 / np.sqrt(n))
            if fit is not None and not (wanted & (weights == 0)).any():
                break
            wanted[0] = True
            fit = fit_row(row, np.flatnonzero((wanted | (weights > 0)) & (exposure > 0)), weights)
            weights, intensity = fit.weights, fit.weights @ features
        assert fit is not None
        return cls(list(columns), weights * exposure, fit.nll, intensity, gate)

    @cached_property
    def passing(self) -> float:
        """The share of events that the gate lets through."""
        if self.gate is None:
            return 1.0
        shares = [column.exposure / column.term.exposure if column.exposure > 0 else 1.0 for column in self.columns]
        return float(self.caused.sum() / (self.caused / shares).sum())

    @property
    def owners(self) -> np.ndarray:
        return np.array([column.owner for column in self.columns])

    @property
    def parents(self) -> list[int]:
        return sorted({column.owner for column in self.columns if column.owner >= 0})

    def changed(self, drop: np.ndarray | None = None, add: Sequence[Column] = (), share: float = 0.0) -> "Fit":
        """The fit without the columns of a mask, and with others, of which the first starts at this share of events."""
        kept = np.arange(len(self.columns)) if drop is None else np.flatnonzero(~drop)
        start = np.append(self.caused[kept], np.zeros(len(add)))
        start[0] += 0.1 * (len(self.intensity) - start.sum()) * (start.sum() < 0.999 * len(self.intensity))
        if add:
            start *= (1 - share) / max(start.sum(), 1e-300)
            start[len(kept)] = share
            start *= len(self.intensity)
        return Fit.of(
            [*(self.columns[index] for index in kept), *(column.under(self.gate) for column in add)], start, self.gate
        )

    def under(self, gate: Gate) -> "Fit":
        return Fit.of([column.under(gate) for column in self.columns], self.caused, gate)

    def on(self, background: Sequence[Column]) -> "Fit":
        """The same edges on another background."""
        old = self.owners == BACKGROUND
        start = np.append(np.full(len(background), self.caused[old].sum() / len(background)), self.caused[~old])
        edges = [column for column in self.columns if column.owner != BACKGROUND]
        return Fit.of([*(column.under(self.gate) for column in background), *edges], start, self.gate)

    def part(self, mask: np.ndarray) -> np.ndarray:
        """The intensity that these columns add at each event."""
        total = np.zeros(len(self.intensity))
        for index in np.flatnonzero(mask & (self.caused > 0)):
            total += self.columns[index].values * (self.caused[index] / self.columns[index].exposure)
        return total

    def inverse(self, without: int | None = None) -> np.ndarray:
        """1 / intensity, with the gate at its mean. Without a source, the rest grows to make up for its events."""
        rest = np.ones(len(self.columns), dtype=bool) if without is None else self.owners != without
        # The floor keeps an event that only this source explains from being impossible.
        intensity = (self.intensity if rest.all() else self.part(rest)) + 0.05 / self.columns[0].exposure
        return (self.caused[rest].sum() + 0.05) / len(intensity) / intensity / self.passing

    def rough_gain(self, source: int) -> float:
        """What a parent gains if the rest may only grow as a whole, which is no less than if it may shift."""
        return sum_log(self.intensity * self.inverse(without=source))


@compiled
def gains_of(features: np.ndarray, exposure: np.ndarray, inverse: np.ndarray) -> np.ndarray:
    """``[(gain, share), candidate]``: the maximum of Σ log(1 + share · (y - 1)) over the share of events that one
    candidate takes from the present intensity, where y is its density over the intensity's."""
    n = len(inverse)
    result, slopes, ratios = np.zeros((2, len(exposure))), np.empty(n, np.float32), np.empty(n)
    for candidate in range(len(exposure)):
        if not exposure[candidate] > 0:
            continue
        scale = n / exposure[candidate]
        for event in range(n):
            slopes[event] = min(features[candidate, event] * inverse[event] * scale, 1e15) - 1
        first, second = _derivatives(slopes, 0.0)
        if first <= 0:
            continue
        share = min(first / second, 0.5)
        for _ in range(30):
            first, second = _derivatives(slopes, share)
            if first * first < 0.01 * second or (share >= 0.999 and first > 0):
                break
            # Newton's method on share × slope, which is exact where the candidate alone explains its events.
            share = min(share * share * second / max(share * second - first, 0.01 * share * second), 0.999)
        for event in range(n):
            ratios[event] = 1 + share * slopes[event]
        result[0, candidate], result[1, candidate] = max(sum_log(ratios), 0.0), share
    return result


@compiled_in_place
def _derivatives(slopes: np.ndarray, share: float) -> tuple[float, float]:
    first = second = np.float32(0)
    step, one = np.float32(share), np.float32(1)
    for event in range(len(slopes)):
        value = slopes[event] / (one + step * slopes[event])
        first += value
        second += value * value
    return float(first), float(second)
