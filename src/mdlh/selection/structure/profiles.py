"""A profile as a product of factors, each of which must pay its way: groups, cycles, a trend and sudden changes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Literal

import numpy as np
from scipy.special import gammaln

from mdlh.model.profile import Profile
from mdlh.selection.structure.levels import best_blocks, best_curve
from mdlh.selection.structure.periods import likely_periods

_MOST_CYCLES, _PHASES, _MOST_HARMONICS = 3, 672, 4
_MOST_JUDGED = 3
_TREND_STEPS, _MOST_DEGREES = 256, 6
_KNOWN_PERIOD_PRICE, _GROUPS_PRICE, _DRIFT_PRICE = 3.0, 5.0, 5.0
_CONCENTRATIONS = np.geomspace(0.1, 1000, 13)[:, None]


@dataclass(frozen=True, eq=False)
class Factor:
    """``levels`` are by group for the kind "groups", and otherwise by cell. A cycle's ``period`` is in cells.

    ``gain`` is what it adds to the Poisson likelihood of the counts. Its ``price`` includes that of ``naming`` it.
    """

    kind: Literal["groups", "cycle", "trend", "changes"]
    naming: float
    period: float = 0.0
    levels: np.ndarray | None = None
    gain: float = 0.0
    price: float = 0.0


@dataclass(frozen=True, eq=False)
class Tally:
    """Events by cell and by group, each weighted by the chance that it is background, beside a ``base`` profile.

    If the base has a cycle, it has shown where a further one will turn, and those cuts are cheap.
    """

    base: Profile
    by_cell: np.ndarray
    by_group: np.ndarray
    has_cycle: bool = False

    def profile(self, factors: Sequence[Factor]) -> Profile:
        """Scaled to a mean of 1."""
        levels, group_levels = self.base.levels, self.base.group_levels
        for factor in factors:
            if factor.kind == "groups":
                group_levels = group_levels * factor.levels
            else:
                levels = levels * factor.levels
        cells = self.base.cells
        observed = cells.observed(group_levels)
        mean_level = levels @ observed / observed.sum()
        return Profile(cells, levels / mean_level, group_levels * cells.timeline.duration / observed.sum())

    def expected(self, profile: Profile) -> np.ndarray:
        shares = profile.levels * profile.cells.observed(profile.group_levels)
        return shares * (self.total / shares.sum())

    @cached_property
    def total(self) -> float:
        return float(self.by_group.sum())

    def fitted(self, factor: Factor, profile: Profile, expected: np.ndarray) -> Factor:
        """The factor's best levels on top of ``profile``, whose counts by cell are ``expected``."""
        if factor.kind == "groups":
            shares = profile.spans * profile.group_levels
            return _by_group(factor, self.by_group, shares * self.total / shares.sum())
        counts, price = self.by_cell, 0.5 * math.log(max(self.total, 8))
        steps = np.arange(len(counts))
        if factor.kind == "cycle":
            n_steps, turns = min(round(factor.period), _PHASES), (steps + 0.5) / factor.period
            steps = ((turns - np.floor(turns)) * n_steps).astype(int)
        elif factor.kind == "trend":
            n_steps = min(len(counts), _TREND_STEPS)
            steps = steps * n_steps // len(counts)
        if factor.kind != "changes":
            counts, expected = (np.bincount(steps, values, n_steps) for values in (counts, expected))

        options = []
        if factor.kind != "trend":
            block_price = price + (
                1.0
                if self.has_cycle and factor.kind == "cycle"
                else 0.5 * math.log(min(len(counts), max(self.total, 8)))
            )
            options.append((*best_blocks(counts, expected, block_price), block_price))
        if factor.kind != "changes":
            options.append((*best_curve(counts, expected, *_basis(factor.kind, n_steps), price), price))
        fits = [(counts @ np.log(levels) - expected @ (levels - 1), n * each, levels) for levels, n, each in options]
        gain, cost, levels = max(fits, key=lambda fit: fit[0] - fit[1])
        return replace(factor, levels=levels[steps], gain=float(gain), price=factor.naming + cost)

    def refitted(self, factors: Sequence[Factor]) -> list[Factor]:
        """Each factor again, given the others. One that they make needless is dropped."""
        kept = list(factors)
        for factor in factors if len(factors) > 1 else ():
            kept.remove(factor)
            rest = self.profile(kept)
            again = self.fitted(factor, rest, self.expected(rest))
            kept += [again] * (again.gain > again.price)
        return kept


def choose_factors(
    tally: Tally, periods: Sequence[float], nll: Callable[[Profile], float], start: float
) -> list[Factor]:
    """The factors that shorten the description. ``nll`` judges a profile in the whole model; it was ``start``.

    Bursts of offspring look like changes in the counts, so the counts only propose. ``periods`` are cheap to name.
    """
    choice = _Choice(tally, nll, start)
    choice.adopt([Factor("groups", _GROUPS_PRICE)] * (len(tally.by_group) > 1))
    choice.adopt_cycles(periods)
    # A strong trend can hide a cycle.
    if choice.adopt(drifts := [Factor("trend", _DRIFT_PRICE), Factor("changes", _DRIFT_PRICE)]):
        choice.adopt(drifts)
        choice.adopt_cycles(periods)
    return choice.factors


class _Choice:
    """The factors so far, with their profile, its counts by cell, and the length of the description."""

    def __init__(self, tally: Tally, nll: Callable[[Profile], float], length: float) -> None:
        self.tally, self.nll, self.length = tally, nll, length
        self.factors: list[Factor] = []
        self.profile, self.expected = tally.base, tally.expected(tally.base)

    def adopt(self, proposals: Sequence[Factor]) -> bool:
        """Takes the best of them, if it shortens the description."""
        tally, taken = self.tally, [(factor.kind, factor.period) for factor in self.factors]
        fitted = [tally.fitted(f, self.profile, self.expected) for f in proposals if (f.kind, f.period) not in taken]
        hopeful = sorted((f for f in fitted if f.gain > f.price), key=lambda factor: factor.price - factor.gain)
        # A load lends counts to any long period, so the cheaply named are tried even if they seem to gain less.
        # So is the one that gains most for its price.
        thrifty = max(hopeful, key=lambda factor: factor.gain / max(factor.price, 1), default=None)
        judged = [f for f in hopeful if f is hopeful[0] or f is thrifty or f.naming <= _DRIFT_PRICE]
        trials = []
        for factor in judged[:_MOST_JUDGED]:
            factors = tally.refitted([*self.factors, factor])
            trial = tally.profile(factors)
            trials.append((self.nll(trial) + sum(part.price for part in factors), factors, trial))
        if not trials:
            return False
        best = min(trials, key=lambda trial: trial[0])
        # Slow edges can code who is busy in which group just as briefly, but that is no influence.
        if best[0] >= self.length and judged[0].kind != "groups":
            return False
        self.length, self.factors, self.profile = best
        self.expected = tally.expected(self.profile)
        return True

    def adopt_cycles(self, periods: Sequence[float]) -> None:
        size = len(self.expected)
        known = [Factor("cycle", _KNOWN_PERIOD_PRICE, period) for period in periods if 2 <= period <= size / 2]
        for _ in range(_MOST_CYCLES):
            found = likely_periods(self.tally.by_cell - self.expected)
            # Two periods are one if they drift apart by under half a turn over the whole log.
            new = [p for p in found if all(abs(size / p - size / factor.period) > 0.5 for factor in known)]
            if not self.adopt(
                known + [Factor("cycle", math.log(size) + _KNOWN_PERIOD_PRICE, period) for period in new]
            ):
                break
            known += [Factor("cycle", _KNOWN_PERIOD_PRICE, period) for period in new]


@cache
def _basis(kind: str, n_steps: int) -> tuple[np.ndarray, range]:
    """Harmonics for a cycle and polynomials for a trend, and how many of them may be used."""
    middles = (np.arange(n_steps) + 0.5) / n_steps
    if kind == "trend":
        return np.polynomial.legendre.legvander(2 * middles - 1, _MOST_DEGREES).T, range(2, _MOST_DEGREES + 2)
    waves = [wave(2 * np.pi * k * middles) for k in range(1, _MOST_HARMONICS + 1) for wave in (np.cos, np.sin)]
    return np.array([np.ones(n_steps), *waves]), range(3, 2 * _MOST_HARMONICS + 2, 2)


def _by_group(factor: Factor, counts: np.ndarray, expected: np.ndarray) -> Factor:
    """Levels from a gamma distribution whose spread is learned. The price is what the mixture over them costs."""
    a = _CONCENTRATIONS
    marginal = (gammaln(a + counts) - gammaln(a) + a * np.log(a) - (a + counts) * np.log(a + expected) + expected).sum(
        1
    )
    concentration = a[marginal.argmax()]
    levels = (counts + concentration) / (expected + concentration)
    gain = float(counts @ np.log(levels) - expected @ (levels - 1))
    return replace(factor, levels=levels, gain=gain, price=factor.naming + gain - float(marginal.max()))
