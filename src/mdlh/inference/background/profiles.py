"""The profile that all types share and those of single types, each judged by the code length of the equations."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from mdlh.inference.background.factors import Tally, choose_factors
from mdlh.inference.families.loads import load_under
from mdlh.inference.families.schedules import diffuse, long_waits, scheduled
from mdlh.inference.search.equations import EquationSearch
from mdlh.model.terms.load import Load
from mdlh.model.terms.profile import Profile, cells_of
from mdlh.selection.threads import Workers

# Fewer events can't pay for naming a factor and two of its levels.
_FEWEST_FOR_OWN = 30
_CALENDAR_DAYS = (1, 7, 365.2425)


def with_profiles(equations: Sequence[EquationSearch], workers: Workers) -> list[EquationSearch]:
    log = equations[0].log
    cell, day = cells_of(log).length, log.events.day
    periods = [days * day / cell for days in _CALENDAR_DAYS] if day else []

    def total_length(profile: Profile) -> float:
        return sum(workers.map(lambda equation: _length(_under(equation, [profile])), equations))

    everything = _tally(equations, Profile())
    chosen = choose_factors(everything, periods, total_length, sum(map(_length, equations)))
    if chosen and not equations[0].mechanisms.use("profiles"):
        chosen = []
    if chosen:
        shared = everything.profile(chosen)
        equations = workers.map(lambda equation: _under(equation, [shared]), equations)
    # A type's own hours may differ within a day, where only the week was needed for all.
    for period in [each.period * ratio for each in chosen if each.period for ratio in (1, 7, 1 / 7)]:
        if all(abs(period / other - 1) > 0.01 for other in periods):
            periods.append(period)

    def with_own(equation: EquationSearch) -> EquationSearch:
        shared, tally = equation.profiles[0], _tally([equation], equation.profiles[0])
        if tally.total < _FEWEST_FOR_OWN or len(equations) == 1:
            return equation
        # Naming the type is part of the penalty.
        start = _length(equation) - np.log(len(equations))
        own = choose_factors(tally, periods, lambda profile: _length(_under(equation, [shared, profile])), start)
        return (
            _under(equation, [shared, tally.profile(own)])
            if own and equation.mechanisms.use("own_profiles")
            else equation
        )

    return workers.map(with_own, equations, "Looking for cycles and trends")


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
