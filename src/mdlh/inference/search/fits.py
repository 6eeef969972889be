"""One target's fit on terms that come and go, its code length, and what a further term would gain."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any, Self

import numpy as np

from mdlh.hawkes.jit import compiled, compiled_inside
from mdlh.hawkes.likelihood import Row, sum_log
from mdlh.hawkes.solver import fit_row
from mdlh.model.terms.base import Term


@dataclass(frozen=True, eq=False)
class Column:
    """A term with its values at the target's events, scaled to an integral of 1.

    ``exposure`` is the term's own integral, under the target's gate. ``penalty`` is the nats that it takes to name the
    term, given that its source is known to act on the target. An equation pays the ``kind_penalty`` once for all terms
    of one kind. Under its prior, the term brings at least ``fewest`` events.
    """

    term: Term
    density: np.ndarray
    exposure: float
    penalty: float = 0.0
    fewest: float = 0.0
    kind_penalty: float = 0.0

    @property
    def source(self) -> int:
        return self.term.source


@dataclass(frozen=True, eq=False)
class Fit:
    """The maximum of the likelihood. The first column is the constant, and ``caused`` counts events by column."""

    columns: list[Column]
    caused: np.ndarray
    nll: float
    intensity: np.ndarray

    @classmethod
    def of(cls, columns: Sequence[Column], start: np.ndarray | None = None) -> Self:
        features, n = np.array([column.density for column in columns]), len(columns[0].density)
        caused = np.ones(len(columns)) if start is None else start.copy()
        # Every event must be possible at the start.
        caused[0] += 1e-3 * n
        fit = fit_row(Row(features, np.ones(len(columns)), caused), np.arange(len(columns)), caused * n / caused.sum())
        kept = (fit.weights > 0) | (np.arange(len(columns)) == 0)
        return cls(list(compress(columns, kept)), fit.weights[kept], fit.nll, fit.weights @ features)

    @cached_property
    def sources(self) -> np.ndarray:
        return np.array([column.source for column in self.columns])

    @cached_property
    def parents(self) -> list[int]:
        return np.unique(self.sources[self.sources >= 0]).tolist()

    @cached_property
    def information(self) -> np.ndarray:
        """Fisher's, on the logarithm of each weight: Σ over the events of the squared share that the column has."""
        shares = (
            caused * column.density / self.intensity for column, caused in zip(self.columns, self.caused, strict=True)
        )
        return np.array([share @ share for share in shares])

    @property
    def are_single_offspring(self) -> np.ndarray:
        """Whether each column's cause has at most one effect."""
        return np.array([column.term.has_single_offspring or column.term.opens_groups for column in self.columns])

    @property
    def too_weak(self) -> np.ndarray:
        """The columns whose weights lie outside their prior."""
        return self.caused < [column.fewest for column in self.columns]

    @property
    def terms_penalty(self) -> float:
        """Of naming all terms and giving their weights."""
        return sum(column.penalty for column in self.columns) + float(weight_penalty(self.information[1:]).sum())

    @property
    def kind_penalties(self) -> dict[str, float]:
        """By the kind of term."""
        return {column.term.kind: column.kind_penalty for column in self.columns if column.kind_penalty}

    def changed(self, drop: np.ndarray | None = None, add: Sequence[Column] = (), share: float = 0.0) -> "Fit":
        """The fit without the columns of a mask, and with others, which start at this share of the events."""
        kept = np.arange(len(self.columns)) if drop is None else np.flatnonzero(~drop)
        start, n = self.caused[kept].copy(), len(self.intensity)
        unexplained = n - start.sum()
        if start.sum() < 0.999 * n:
            # The constant keeps the events of the dropped terms possible.
            start[0] += 0.1 * unexplained
        start = np.append(start * (1 - share) / max(start.sum(), 1e-300), np.full(len(add), share / max(len(add), 1)))
        return Fit.of([*(self.columns[index] for index in kept), *add], n * start)

    def part(self, mask: np.ndarray) -> np.ndarray:
        """The intensity that these columns add at each event."""
        total = np.zeros(len(self.intensity))
        for index in np.flatnonzero(mask):
            total += self.columns[index].density * self.caused[index]
        return total

    def inverse(self, without: np.ndarray | None = None) -> np.ndarray:
        """1 / intensity. Without the columns of a mask, the rest grows to make up for their events."""
        rest = np.ones(len(self.columns), dtype=bool) if without is None else ~without
        # The floor keeps an event that only those columns explain from being impossible.
        intensity = (self.intensity if rest.all() else self.part(rest)) + 0.05 * self.columns[0].density
        return (self.caused[rest].sum() + 0.05) / len(intensity) / intensity

    @cached_property
    def least_losses(self) -> np.ndarray:
        """For each column, about the least that the likelihood loses without it, when the others may shift."""
        shares = np.array([column.density for column in self.columns]) * self.caused[:, None] / self.intensity
        curvature = shares @ shares.T
        covariance = np.linalg.inv(curvature + np.diag(1e-9 * curvature.diagonal() + 1e-12))
        return 0.5 / covariance.diagonal()


def weight_penalty(information: np.ndarray) -> np.ndarray:
    """Half the logarithm of the information, as in BIC, but never under that of a prior three standard errors wide."""
    return 0.5 * np.log(8 + np.maximum(information, 0))


@compiled
def gains_of(features: np.ndarray, exposure: np.ndarray, inverse: np.ndarray, n_events: int) -> np.ndarray:
    """``[(gain, share), candidate]``: the maximum of Σ log(1 + share · (y - 1)) over the share of events that one
    candidate takes from the present intensity, where y is its density over the intensity's.

    The candidates are 0 at those of the ``n_events`` that are not listed.
    """
    result, slopes, ratios = np.zeros((2, len(exposure))), np.empty(len(inverse), np.float32), np.empty(len(inverse))
    for candidate in range(len(exposure)):
        if not exposure[candidate] > 0:
            continue
        scale, size = n_events / exposure[candidate], 0
        # Where y is all but 0, the events are only counted.
        for event in range(len(inverse)):
            y = features[candidate, event] * inverse[event] * scale
            slopes[size] = min(y, 1e15) - 1
            size += y > 1e-4
        reached, n_others = slopes[:size], n_events - size
        first, second = _derivatives(reached, n_others, 0.0)
        if first <= 0:
            continue
        share = min(first / second, 0.5)
        for _ in range(30):
            first, second = _derivatives(reached, n_others, share)
            if first * first < 0.01 * second or (share >= 0.999 and first > 0):
                break
            # Newton's method on share × slope, which is exact where the candidate alone explains its events.
            share = min(share * share * second / max(share * second - first, 0.01 * share * second), 0.999)
        for event in range(size):
            ratios[event] = 1 + share * reached[event]
        result[0, candidate] = max(sum_log(ratios[:size]) + n_others * np.log1p(-share), 0.0)
        result[1, candidate] = share
    return result


@compiled_inside
def _derivatives(slopes: np.ndarray, n_others: int, share: float) -> tuple[float, float]:
    first: Any = np.float32(0)
    second: Any = np.float32(0)
    step, one = np.float32(share), np.float32(1)
    for event in range(len(slopes)):
        value = slopes[event] / (one + step * slopes[event])
        first += value
        second += value * value
    return first - n_others / (1 - share), second + n_others / (1 - share) ** 2
