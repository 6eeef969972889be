"""A log's background: a constant, a profile that all types share, one of a type's own, and loads."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from mdlh.hawkes.columns import BACKGROUND
from mdlh.model.lags import Lags
from mdlh.model.load import Load, Pace, ScaledLoad
from mdlh.model.profile import Cells, Profile
from mdlh.model.terms import Term
from mdlh.selection.structure.fits import Column, Fit
from mdlh.selection.structure.profiles import Factor, Tally, choose_factors
from mdlh.selection.structure.rows import SearchedRow, response_of
from mdlh.selection.threads import Workers

_LOAD_OCTAVES, _WEIGHT_PRICE = 1.5, 1.5
# An edge may stand for a changing background if it gains under this for each event that it causes, or if its delay
# is over this share of the window.
_DIFFUSE, _SLOW, _EDGE_PRICE = 0.15, 0.004, 8.0
_FEWEST_FOR_OWN = 30


@dataclass(frozen=True, eq=False)
class Background:
    """``factors`` make the ``shared`` profile, and ``own_factors`` a type's ``own`` on top of it."""

    constant: Profile
    shared: Profile
    scales: np.ndarray
    factors: Sequence[Factor] = ()
    own: dict[int, Profile] = field(default_factory=dict)
    own_factors: dict[int, list[Factor]] = field(default_factory=dict)

    @cached_property
    def loads(self) -> list[Load]:
        pace = Pace(self.shared)
        return [Load(pace, scale) for scale in self.scales]

    def columns(self, target: int) -> list[Column]:
        terms: list[Term] = [self.constant, *[self.shared] * (self.shared is not self.constant), *self.loads]
        own = self.own_columns(self.own[target], target) if target in self.own else []
        return [Column.of(term, target) for term in terms] + own

    def own_columns(self, profile: Profile, target: int) -> list[Column]:
        """The profile, alone and under some of the loads that span several events."""
        timeline = profile.cells.timeline
        slow = [load for load in self.loads if load.scale * len(timeline.clock) > timeline.duration]
        terms: list[Term] = [profile, *(ScaledLoad(load, profile) for load in slow[:5:2])]
        return [Column.of(term, target) for term in terms]

    def prepared(self, workers: Workers) -> "Background":
        """With the loads computed, which every row then only reads."""
        workers.map(lambda load: load.exposure, self.loads)
        return self

    def price(self, fits: Sequence[Fit]) -> float:
        factors = [*self.factors, *(factor for own in self.own_factors.values() for factor in own)]
        return sum(factor.price for factor in factors) + sum(map(weights_price, fits))


def constant_background(lags: Lags, with_loads: bool) -> Background:
    constant = Profile.constant(Cells.of(lags.timeline))
    octaves = np.arange(2, np.log2(lags.longest / lags.shortest) + 2, _LOAD_OCTAVES)
    return Background(constant, constant, lags.shortest * 2**octaves if with_loads else np.empty(0))


def weights_price(fit: Fit) -> float:
    return _WEIGHT_PRICE * np.count_nonzero(fit.caused[fit.owners == BACKGROUND])


def is_load(fit: Fit) -> np.ndarray:
    return np.array([isinstance(column.term, Load | ScaledLoad) for column in fit.columns])


def with_profiles(start: Background, rows: Sequence[SearchedRow], day: float | None, workers: Workers) -> Background:
    """The shared profile and then the types' own, each judged with the rows' edges as they are."""
    cells = start.constant.cells
    events, chances = cells.timeline.events, np.zeros(len(cells.timeline.clock))
    suspects = {row.target: _suspects(row) for row in rows}
    for row in rows:
        background = np.isin(row.fit.owners, [BACKGROUND, *suspects[row.target]])
        chances[events.members[row.target]] = row.fit.part(background) / row.fit.intensity

    def tally(base: Profile, members: np.ndarray | slice, has_cycle: bool = False) -> Tally:
        by_cell = np.bincount(cells.of_events[members], chances[members], cells.size)
        by_group = np.bincount(events.realizations[members], chances[members], len(base.group_levels))
        return Tally(base, by_cell, by_group, has_cycle)

    def refit(background: Background) -> list[Fit]:
        background.prepared(workers)
        return workers.map(lambda row: _thinned(row.fit.on(background.columns(row.target)), suspects[row.target]), rows)

    def length(fits: Sequence[Fit]) -> float:
        return sum(fit.nll + weights_price(fit) + _EDGE_PRICE * np.count_nonzero(fit.owners >= 0) for fit in fits)

    periods = [days * day / cells.length for days in (1, 7, 365.2425)] if day else []
    everything = tally(start.constant, slice(None))
    fits = workers.map(lambda row: _thinned(row.fit, suspects[row.target]), rows)
    factors = choose_factors(
        everything, periods, lambda trial: length(refit(replace(start, shared=trial))), length(fits)
    )
    shared = replace(start, shared=everything.profile(factors), factors=factors) if factors else start
    # A type's own hours may differ within a day, where only the week was needed for all.
    related = [factor.period * ratio for factor in factors if factor.period for ratio in (1, 7, 1 / 7)]
    for period in related:
        periods += [period] * all(abs(period / other - 1) > 0.01 for other in periods)

    def own_profile(item: tuple[SearchedRow, Fit]) -> tuple[Profile, list[Factor]] | None:
        target, fit = item[0].target, item[1]
        counts = tally(shared.shared, events.members[target], any(factor.period for factor in factors))
        if counts.total < _FEWEST_FOR_OWN:
            return None
        columns = shared.columns(target)
        # Naming the type is part of the price.
        own = choose_factors(
            counts,
            periods,
            lambda trial: length([_thinned(fit.on(columns + shared.own_columns(trial, target)), suspects[target])]),
            length([fit]) - np.log(len(rows)),
        )
        return (counts.profile(own), own) if own else None

    items = list(zip(rows, refit(shared) if factors else fits, strict=True)) if len(rows) > 1 else []
    found = zip(rows, workers.map(own_profile, items, "Looking for cycles and trends"), strict=False)
    own = {row.target: result for row, result in found if result}
    if not own:
        return shared
    return replace(
        shared, own={t: result[0] for t, result in own.items()}, own_factors={t: r[1] for t, r in own.items()}
    )


def _suspects(row: SearchedRow) -> list[int]:
    fit, suspects = row.fit, []
    for source in fit.parents:
        response, caused = response_of(fit, source), fit.caused[fit.owners == source].sum()
        window = response.lags.timeline.lengths.max() * response.lags.timeline.tick
        if row.evidence[source].gains.max() < _DIFFUSE * caused or response.delay > _SLOW * window:
            suspects.append(source)
    return suspects


def _thinned(fit: Fit, suspects: Sequence[int]) -> Fit:
    """Without the suspects that no longer pay on this background."""
    for source in suspects:
        own = fit.owners == source
        if own.any() and fit.rough_gain(source) < 3 * _EDGE_PRICE:
            without = fit.changed(drop=own)
            fit = without if without.nll - fit.nll < _EDGE_PRICE else fit
    return fit
