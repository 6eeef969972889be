"""The profile that all types share and those of single types, each judged by the code length of the equations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from mdlh.inference.background.factors import Candidate, Tally, choose_factors
from mdlh.inference.families.loads import load_under
from mdlh.inference.families.recovery import Recovery
from mdlh.inference.families.schedules import diffuse, long_waits, scheduled
from mdlh.inference.search.equations import EquationSearch, search_equation
from mdlh.model.terms.load import Load
from mdlh.model.terms.profile import Profile, cells_of
from mdlh.selection.threads import Workers

# Fewer events can't pay for naming a factor and two of its levels.
_FEWEST_FOR_OWN = 30
_CALENDAR_DAYS = (1, 7, 365.2425)


@dataclass(frozen=True, eq=False)
class _Shared:
    """The ``factors`` of a shared profile. For each target, ``starts`` has the equations under it that may be kept."""

    factors: list[Candidate]
    starts: list[list[EquationSearch]]

    @property
    def length(self) -> float:
        return sum(each.penalty for each in self.factors) + sum(min(map(_length, own)) for own in self.starts)


def with_profiles(equations: Sequence[EquationSearch], workers: Workers) -> list[EquationSearch]:
    log = equations[0].log
    cell, day = cells_of(log).length, log.events.day
    periods = [days * day / cell for days in _CALENDAR_DAYS] if day else []
    shared = _beside_the_edges(equations, periods, workers)
    if (afresh := _in_place_of_edges(equations, periods, workers)) and afresh.length < shared.length:
        shared = afresh
    # A type's own hours may differ within a day, where only the week was needed for all.
    for period in [each.period * ratio for each in shared.factors if each.period for ratio in (1, 7, 1 / 7)]:
        if all(abs(period / other - 1) > 0.01 for other in periods):
            periods.append(period)

    def shortest_of(starts: list[EquationSearch]) -> EquationSearch:
        found = [_with_own(start, periods, len(equations)) for start in starts]
        if len(found) > 1:
            found = [(_with_a_pause(equation), penalty) for equation, penalty in found]
        return min(found, key=lambda each: _length(each[0]) + each[1])[0]

    return workers.map(shortest_of, shared.starts, "Looking for cycles and trends")


def _beside_the_edges(equations: Sequence[EquationSearch], periods: Sequence[float], workers: Workers) -> _Shared:
    """From the events that the equations leave to the background."""

    def total_length(profile: Profile) -> float:
        return sum(workers.map(lambda equation: _length(_under(equation, [profile])), equations))

    everything = _tally(equations, Profile())
    chosen = choose_factors(everything, periods, total_length, sum(map(_length, equations)))
    if not chosen or not equations[0].mechanisms.use("profiles"):
        return _Shared([], [[equation] for equation in equations])
    profile = everything.profile(chosen)
    return _Shared(chosen, workers.map(lambda equation: [_under(equation, [profile])], equations))


def _in_place_of_edges(
    equations: Sequence[EquationSearch], periods: Sequence[float], workers: Workers
) -> _Shared | None:
    """From all events, if they show a cycle. Edges can mimic steep office hours so well that no background is left."""
    empty = [EquationSearch.empty(each.log, each.target, each.prior) for each in equations]
    by_counts = _beside_the_edges(empty, periods, workers)
    if not any(each.period for each in by_counts.factors):
        return None

    def with_and_without_edges(place: int) -> list[EquationSearch]:
        [bare] = by_counts.starts[place]
        return [_under(equations[place], bare.profiles), _with_a_pause(bare)]

    starts = workers.map(with_and_without_edges, range(len(equations)))
    # Raw counts take bursts of offspring for cycles too, so their profile is only worth having if it spares an edge.
    spares_edges = any(set(kept.fit.parents) - {kept.target} and _length(bare) < _length(kept) for kept, bare in starts)
    return _Shared(by_counts.factors, starts) if spares_edges else None


def _with_a_pause(equation: EquationSearch) -> EquationSearch:
    return search_equation(replace(equation), {"pauses": Recovery})


def _with_own(equation: EquationSearch, periods: Sequence[float], n_types: int) -> tuple[EquationSearch, float]:
    """With a profile of its own if one shortens it, and that profile's penalty."""
    shared, tally = equation.profiles[0], _tally([equation], equation.profiles[0])
    if tally.total < _FEWEST_FOR_OWN or n_types == 1:
        return equation, 0.0
    naming = float(np.log(n_types))
    own = choose_factors(
        tally, periods, lambda profile: _length(_under(equation, [shared, profile])), _length(equation) - naming
    )
    if not own or not equation.mechanisms.use("own_profiles"):
        return equation, 0.0
    return _under(equation, [shared, tally.profile(own)]), naming + sum(each.penalty for each in own)


def _length(equation: EquationSearch) -> float:
    return equation.length(equation.fit)


def _is_background(equation: EquationSearch) -> np.ndarray:
    return np.array([column.term.is_background for column in equation.fit.columns])


def _may_follow_a_profile(equation: EquationSearch) -> np.ndarray:
    """A self-loop that brings most of the events may be standing in for a strong cycle, and so may a slow edge."""
    is_loop = equation.fit.sources == equation.target
    is_busy_loop = is_loop & (equation.fit.caused[is_loop].sum() > equation.fit.caused.sum() / 2)
    return _is_background(equation) | is_busy_loop | diffuse(equation) | long_waits(equation)


def _tally(equations: Sequence[EquationSearch], base: Profile) -> Tally:
    log = equations[0].log
    cells, members = cells_of(log), np.concatenate([log.rows.members[equation.target] for equation in equations])
    probabilities = np.concatenate(
        [equation.fit.part(_may_follow_a_profile(equation)) / equation.fit.intensity for equation in equations]
    )
    by_cell = np.bincount(cells.of_events[members], probabilities, cells.size)
    return Tally(log, base, by_cell, np.bincount(log.rows.realizations[members], probabilities, len(log.ends)))


def _under(equation: EquationSearch, profiles: Sequence[Profile]) -> EquationSearch:
    """The equation with these profiles in place of its own. Its long waits follow the last, if that is shorter."""
    waits = long_waits(equation) & bool(profiles[-1].over_time)
    trials = (
        [np.zeros_like(waits), waits]
        if waits.any() and equation.mechanisms.use("schedules")
        else [np.zeros_like(waits)]
    )
    return min((_replaced(equation, profiles, following) for following in trials), key=_length)


def _replaced(equation: EquationSearch, profiles: Sequence[Profile], following: np.ndarray) -> EquationSearch:
    """The loads move to these profiles too, and the columns of the mask are ``following`` the last."""
    loads = [
        equation.with_term(column, load_under(equation.log, column.term, profiles))
        for column in equation.fit.columns
        if isinstance(column.term, Load)
    ]
    waits = [scheduled(equation, column, profiles[-1]) for column in compress(equation.fit.columns, following)]
    columns = [*(equation.column(profile) for profile in profiles if profile.factors), *loads, *waits]
    old = _is_background(equation) | following
    share = 0.9 * equation.fit.caused[old].sum() / equation.fit.caused.sum()
    # The constant always stays.
    old[0] = False
    moved = replace(equation, profiles=profiles, fit=equation.fit.changed(old, columns, share))
    moved.prune()
    return moved
