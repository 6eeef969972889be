"""A profile as a product of factors, each of which must pay its way: groups, cycles, a trend and sudden changes."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Literal

import numpy as np
from scipy.special import gammaln

from mdlh.inference.background.levels import best_blocks, best_curve
from mdlh.inference.background.periods import likely_periods
from mdlh.model.terms.profile import Factor, Levels, Profile, cell_middles
from mdlh.model.time.log import Log

# A day, a week and a year. A week has 672 quarters of an hour, and four harmonics draw a working day.
_MOST_CYCLES, _PHASES, _MOST_HARMONICS = 3, 672, 4
# Judging a candidate fits every equation again.
_MOST_JUDGED = 3
# What a polynomial of this degree can't follow is left to changes of level.
_TREND_STEPS, _MOST_DEGREES = 256, 6
# Prior odds of 1 to 20 for a cycle of the calendar, and of 1 to 150 for any other kind of factor.
_KNOWN_PERIOD_PENALTY, _KIND_PENALTY = 3.0, 5.0
# Shapes of the gamma distribution of the groups' levels, from a type that only one group has to all but equal.
_CONCENTRATIONS = np.geomspace(1e-6, 1000, 28)[:, None]


@dataclass(frozen=True, eq=False)
class Candidate:
    """A factor to try. A cycle's ``period`` is in cells, and ``naming`` is the penalty of its kind and period.

    Once fitted, it has its ``factor``, the ``gain`` in the Poisson likelihood of the counts, and its whole ``penalty``.
    """

    kind: Literal["groups", "cycle", "trend", "changes"]
    naming: float
    period: float = 0.0
    factor: Factor | None = None
    gain: float = 0.0
    penalty: float = 0.0


@dataclass(frozen=True, eq=False)
class Tally:
    """Events by cell and by group, weighted by their probability of being background, beside a ``base`` profile."""

    log: Log
    base: Profile
    by_cell: np.ndarray
    by_group: np.ndarray

    def profile(self, chosen: Sequence[Candidate]) -> Profile:
        return profile_of(chosen, self.base, self.log)

    def expected(self, levels: Levels) -> np.ndarray:
        shares = levels.levels * levels.cells.observed(levels.group_levels)
        return shares * (self.total / shares.sum())

    @cached_property
    def total(self) -> float:
        return float(self.by_group.sum())

    def fitted(self, candidate: Candidate, levels: Levels, expected: np.ndarray) -> Candidate:
        """Its best factor on top of these ``levels``, whose counts by cell are ``expected``."""
        kind = candidate.kind
        if kind == "groups":
            shares = levels.spans * levels.group_levels
            return _by_group(candidate, self.by_group, shares * self.total / shares.sum(), self.log.groups)
        counts, penalty = self.by_cell, 0.5 * math.log(max(self.total, 8))
        n_steps = {"cycle": min(round(candidate.period), _PHASES), "trend": _TREND_STEPS}.get(kind, len(counts))
        n_steps = min(n_steps, len(counts))
        width = (candidate.period or len(counts)) / n_steps
        steps = np.floor(cell_middles(self.log, local=kind == "cycle") / width).astype(int) % n_steps
        counts, expected = (np.bincount(steps, values, n_steps) for values in (counts, expected))

        options = []
        if kind != "trend":
            # A cycle of the base has shown where a further one will turn, so those cuts are cheap to name.
            follows_base = kind == "cycle" and any(factor.period for factor in self.base.factors)
            block_penalty = penalty + (1.0 if follows_base else 0.5 * math.log(min(n_steps, max(self.total, 8))))
            options.append((*best_blocks(counts, expected, block_penalty), block_penalty))
        if kind != "changes":
            options.append((*best_curve(counts, expected, *_basis(kind, n_steps), penalty), penalty))
        fits = [(counts @ np.log(ratios) - expected @ (ratios - 1), n * each, ratios) for ratios, n, each in options]
        gain, cost, ratios = max(fits, key=lambda fit: fit[0] - fit[1])
        factor = Factor(kind, ratios, self.log.zero, width * levels.cells.length)
        return replace(candidate, factor=factor, gain=float(gain), penalty=candidate.naming + cost)

    def refitted(self, chosen: Sequence[Candidate]) -> list[Candidate]:
        """Each again, given the others. One that they make needless is dropped."""
        kept = list(chosen)
        for candidate in chosen if len(chosen) > 1 else ():
            kept.remove(candidate)
            rest = self.profile(kept).levels_on(self.log)
            again = self.fitted(candidate, rest, self.expected(rest))
            if again.gain > again.penalty:
                kept.append(again)
        return kept


def profile_of(chosen: Sequence[Candidate], base: Profile, log: Log) -> Profile:
    factors = (*base.factors, *(each.factor for each in chosen if each.factor))
    return Profile(factors).with_mean_of_one(log) if factors else Profile()


def choose_factors(
    tally: Tally, periods: Sequence[float], length: Callable[[Profile], float], start: float
) -> list[Candidate]:
    """The factors that shorten the description. ``length`` is that of the equations under a profile; it was ``start``.

    Bursts of offspring look like changes in the counts, so the counts only propose. ``periods`` are cheap to name.
    """
    choice = _Choice(tally, length, start)
    if len(tally.by_group) > 1:
        choice.adopt([Candidate("groups", _KIND_PENALTY)])
    choice.adopt_cycles(periods)
    # A strong trend can hide a cycle.
    if choice.adopt(drifts := [Candidate("trend", _KIND_PENALTY), Candidate("changes", _KIND_PENALTY)]):
        choice.adopt(drifts)
        choice.adopt_cycles(periods)
    return choice.chosen


class _Choice:
    """The factors so far, with their levels, their counts by cell, and the length of the description."""

    def __init__(self, tally: Tally, judge: Callable[[Profile], float], length: float) -> None:
        self.tally, self.judge, self.length = tally, judge, length
        self._take([])

    def adopt(self, proposals: Sequence[Candidate]) -> bool:
        """Takes the best of them, if it shortens the description."""
        tally, taken = self.tally, [(each.kind, each.period) for each in self.chosen]
        fitted = [tally.fitted(c, self.levels, self.expected) for c in proposals if (c.kind, c.period) not in taken]
        hopeful = sorted((c for c in fitted if c.gain > c.penalty), key=lambda each: each.penalty - each.gain)
        # A load lends counts to any long period, so the cheaply named are tried even if they seem to gain less.
        judged = [c for c in hopeful if c is hopeful[0] or c.naming <= _KIND_PENALTY]
        trials = [tally.refitted([*self.chosen, candidate]) for candidate in judged[:_MOST_JUDGED]]
        lengths = [self.judge(tally.profile(trial)) + sum(each.penalty for each in trial) for trial in trials]
        if not trials or min(lengths) >= self.length:
            return False
        self.length = min(lengths)
        self._take(trials[int(np.argmin(lengths))])
        return True

    def adopt_cycles(self, periods: Sequence[float]) -> None:
        size, local_cells = len(self.expected), np.floor(cell_middles(self.tally.log, local=True)).astype(int)
        known = [Candidate("cycle", _KNOWN_PERIOD_PENALTY, period) for period in periods if 2 <= period <= size / 2]
        for _ in range(_MOST_CYCLES):
            found = likely_periods(np.bincount(local_cells - local_cells.min(), self.tally.by_cell - self.expected))
            # Two periods are one if they drift apart by under half a turn over the whole log.
            new = [p for p in found if all(abs(size / p - size / each.period) > 0.5 for each in known)]
            # Three days of a short log fit it better than one, if they happen to hold its weekend. So one goes first.
            multiples = [p for p in new if any(_is_multiple(p, each.period, size) for each in known)]
            others = [p for p in new if p not in multiples]
            if not (self.adopt(known + _unknown_cycles(others, size)) or self.adopt(_unknown_cycles(multiples, size))):
                break
            known += [Candidate("cycle", _KNOWN_PERIOD_PENALTY, period) for period in others]

    def _take(self, chosen: list[Candidate]) -> None:
        self.chosen, self.levels = chosen, self.tally.profile(chosen).levels_on(self.tally.log)
        self.expected = self.tally.expected(self.levels)


def _unknown_cycles(periods: Sequence[float], n_cells: int) -> list[Candidate]:
    return [Candidate("cycle", math.log(n_cells) + _KNOWN_PERIOD_PENALTY, period) for period in periods]


def _is_multiple(period: float, of: float, n_cells: int) -> bool:
    """To within a twentieth of the shorter cycle over the whole log."""
    turns = round(period / of)
    return turns > 1 and abs(period / turns - of) * n_cells / of < 0.05 * of


@cache
def _basis(kind: str, n_steps: int) -> tuple[np.ndarray, range]:
    """Harmonics for a cycle and polynomials for a trend, and how many of them may be used."""
    middles = (np.arange(n_steps) + 0.5) / n_steps
    if kind == "trend":
        return np.polynomial.legendre.legvander(2 * middles - 1, _MOST_DEGREES).T, range(2, _MOST_DEGREES + 2)
    waves = [wave(2 * np.pi * k * middles) for k in range(1, _MOST_HARMONICS + 1) for wave in (np.cos, np.sin)]
    return np.array([np.ones(n_steps), *waves]), range(3, 2 * _MOST_HARMONICS + 2, 2)


def _by_group(candidate: Candidate, counts: np.ndarray, expected: np.ndarray, names: tuple[Hashable, ...]) -> Candidate:
    """Levels from a gamma distribution whose spread is learned. The penalty is what the mixture over them costs."""
    a = _CONCENTRATIONS
    marginal = (gammaln(a + counts) - gammaln(a) + a * np.log(a) - (a + counts) * np.log(a + expected) + expected).sum(
        1
    )
    concentration = a[marginal.argmax()]
    levels = (counts + concentration) / (expected + concentration)
    gain = float(counts @ np.log(levels) - expected @ (levels - 1))
    penalty = candidate.naming + gain - float(marginal.max())
    return replace(candidate, factor=Factor("groups", levels, groups=names), gain=gain, penalty=penalty)
