"""The profile that all types share and those of single types, each judged by the code length of the equations."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from mdlh.inference.background.factors import Candidate, Tally, choose_factors, profile_of
from mdlh.inference.descriptions import CALENDAR
from mdlh.inference.families.loads import Loads, load_under
from mdlh.inference.families.recovery import Recovery
from mdlh.inference.families.schedules import diffuse, long_waits, scheduled
from mdlh.inference.rules_of_thumb import ENOUGH_EVENTS
from mdlh.inference.search.equations import EquationSearch, search_equation
from mdlh.model.terms.load import Load
from mdlh.model.terms.profile import Profile, cells_of
from mdlh.model.terms.responses import Response
from mdlh.selection.threads import Workers

# Responses overlap if, at their own events, they add up to over so many peaks of the kernel. One alone gives half.
_OVERLAPPING = 1.0


class _Profiled(NamedTuple):
    """Equations with their profiles, and the code length of both."""

    equations: list[EquationSearch]
    length: float


def with_profiles(equations: Sequence[EquationSearch], workers: Workers) -> list[EquationSearch]:
    """From the events that the equations leave to the background.

    Slow edges can mimic steep office hours so well that no background is left. So if the log shows a cycle without
    them, those profiles are also tried in their place.
    """
    cell, day = cells_of(equations[0].log).length, equations[0].log.events.day
    periods = [days * day / cell for days in CALENDAR] if day else []
    shared = _shared_factors(equations, periods, workers)
    trials = [_with_shared_and_own([[equation] for equation in equations], shared, periods, workers)]
    without_smooth = [_without_smooth_responses(equation) for equation in equations]
    if any(without_smooth):
        shared = _shared_factors(
            [new or old for new, old in zip(without_smooth, equations, strict=True)], periods, workers
        )
        if any(each.period for each in shared):
            starts = list(map(_starting_points, equations, without_smooth))
            trials.append(_with_shared_and_own(starts, shared, periods, workers))
    return min(trials, key=lambda trial: trial.length).equations


def _starting_points(equation: EquationSearch, without_smooth: EquationSearch | None) -> list[EquationSearch]:
    """With all its responses, without the smooth ones, and with none."""
    starts = [equation, without_smooth] if without_smooth else [equation]
    if starts[-1].fit.parents:
        starts.append(EquationSearch.empty(equation.log, equation.target, equation.prior))
    return starts


def _shared_factors(equations: Sequence[EquationSearch], periods: Sequence[float], workers: Workers) -> list[Candidate]:
    def total_length(profile: Profile) -> float:
        return sum(workers.map(lambda equation: _length(_under(equation, [profile])), equations))

    chosen = choose_factors(_tally(equations, Profile()), periods, total_length, sum(map(_length, equations)))
    return chosen if chosen and equations[0].mechanisms.use("profiles") else []


def _with_shared_and_own(
    starts: Sequence[Sequence[EquationSearch]], shared: list[Candidate], periods: Sequence[float], workers: Workers
) -> _Profiled:
    """Under the ``shared`` factors and any of its own, each target goes on from the shortest of its ``starts``."""
    profile, periods = profile_of(shared, Profile(), starts[0][0].log), list(periods)
    # A type's own hours may differ within a day, where only the week was needed for all.
    for period in [each.period * ratio for each in shared if each.period for ratio in (1, 7, 1 / 7)]:
        if all(abs(period / other - 1) > 0.01 for other in periods):
            periods.append(period)

    def shortest_of(own: Sequence[EquationSearch]) -> tuple[float, EquationSearch]:
        found = []
        for start in own:
            equation, penalty = _with_own(_under(start, [profile]) if shared else start, periods, len(starts))
            if len(own) > 1:
                equation = search_equation(replace(equation), {"pauses": Recovery, "loads": Loads})
            found.append((_length(equation) + penalty, equation))
        return min(found, key=lambda each: each[0])

    lengths, equations = zip(*workers.map(shortest_of, starts, "Looking for cycles and trends"), strict=True)
    return _Profiled(list(equations), sum(lengths) + sum(each.penalty for each in shared))


def _without_smooth_responses(equation: EquationSearch) -> EquationSearch | None:
    """Smooth responses overlap into a level, or wait long for their one effect. None if it has no such response."""
    fit, smooth = equation.fit, long_waits(equation)
    for place, column in enumerate(fit.columns):
        if isinstance(column.term, Response) and column.term.is_plain:
            in_peaks = column.density * column.exposure / column.term.kernel.heights.max()
            smooth[place] = np.average(in_peaks, weights=column.density / fit.intensity + 1e-300) > _OVERLAPPING
    smooth &= fit.sources >= 0
    return replace(equation, fit=fit.changed(smooth)) if smooth.any() else None


def _with_own(equation: EquationSearch, periods: Sequence[float], n_types: int) -> tuple[EquationSearch, float]:
    """With a profile of its own if one shortens it, and that profile's penalty."""
    shared, tally = equation.profiles[0], _tally([equation], equation.profiles[0])
    if tally.total < ENOUGH_EVENTS or n_types == 1:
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
