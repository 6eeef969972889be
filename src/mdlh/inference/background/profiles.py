"""The profile that all types share and those of single types, each judged by the code length of the rows under it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from mdlh.inference.background.factors import Tally, choose_factors
from mdlh.inference.families.loads import load_under
from mdlh.inference.families.schedules import diffuse, long_waits, scheduled
from mdlh.inference.search.equations import RowSearch
from mdlh.model.terms.load import Load
from mdlh.model.terms.profile import Profile, cells_of
from mdlh.selection.threads import Workers

# Fewer events can't pay for naming a factor and two of its levels.
_FEWEST_FOR_OWN = 30
_CALENDAR_DAYS = (1, 7, 365.2425)


def with_profiles(rows: Sequence[RowSearch], workers: Workers) -> list[RowSearch]:
    log = rows[0].log
    cell, day = cells_of(log).length, log.events.day
    periods = [days * day / cell for days in _CALENDAR_DAYS] if day else []

    def total_length(profile: Profile) -> float:
        return sum(workers.map(lambda row: _length(_under(row, [profile])), rows))

    everything = _tally(rows, Profile())
    chosen = choose_factors(everything, periods, total_length, sum(map(_length, rows)))
    if chosen and not rows[0].mechanisms.use("profiles"):
        chosen = []
    if chosen:
        shared = everything.profile(chosen)
        rows = workers.map(lambda row: _under(row, [shared]), rows)
    # A type's own hours may differ within a day, where only the week was needed for all.
    for period in [each.period * ratio for each in chosen if each.period for ratio in (1, 7, 1 / 7)]:
        if all(abs(period / other - 1) > 0.01 for other in periods):
            periods.append(period)

    def with_own(row: RowSearch) -> RowSearch:
        shared, tally = row.profiles[0], _tally([row], row.profiles[0])
        if tally.total < _FEWEST_FOR_OWN or len(rows) == 1:
            return row
        # Naming the type is part of the price.
        start = _length(row) - np.log(len(rows))
        own = choose_factors(tally, periods, lambda profile: _length(_under(row, [shared, profile])), start)
        return _under(row, [shared, tally.profile(own)]) if own and row.mechanisms.use("own_profiles") else row

    return workers.map(with_own, rows, "Looking for cycles and trends")


def _length(row: RowSearch) -> float:
    return row.length(row.fit)


def _is_background(row: RowSearch) -> np.ndarray:
    return np.array([column.term.is_background for column in row.fit.columns])


def _may_follow_a_profile(row: RowSearch) -> np.ndarray:
    """A self-loop that brings most of the events may be standing in for a strong cycle, and so may a slow edge."""
    is_loop = row.fit.sources == row.target
    is_busy_loop = is_loop & (row.fit.caused[is_loop].sum() > row.fit.caused.sum() / 2)
    return _is_background(row) | is_busy_loop | diffuse(row) | long_waits(row)


def _tally(rows: Sequence[RowSearch], base: Profile) -> Tally:
    log = rows[0].log
    cells, members = cells_of(log), np.concatenate([log.rows.members[row.target] for row in rows])
    chances = np.concatenate([row.fit.part(_may_follow_a_profile(row)) / row.fit.intensity for row in rows])
    by_cell = np.bincount(cells.of_events[members], chances, cells.size)
    return Tally(log, base, by_cell, np.bincount(log.rows.realizations[members], chances, len(log.ends)))


def _under(row: RowSearch, profiles: Sequence[Profile]) -> RowSearch:
    """The row with these profiles in place of its own. Its long waits follow the last, if that is shorter."""
    waits = long_waits(row) & bool(profiles[-1].over_time)
    trials = (
        [np.zeros_like(waits), waits] if waits.any() and row.mechanisms.use("schedules") else [np.zeros_like(waits)]
    )
    return min((_replaced(row, profiles, following) for following in trials), key=_length)


def _replaced(row: RowSearch, profiles: Sequence[Profile], following: np.ndarray) -> RowSearch:
    """The loads move to these profiles too, and the columns of the mask are ``following`` the last."""
    loads = [
        row.with_term(column, load_under(row.log, column.term, profiles))
        for column in row.fit.columns
        if isinstance(column.term, Load)
    ]
    waits = [scheduled(row, column, profiles[-1]) for column in compress(row.fit.columns, following)]
    columns = [*(row.column(profile) for profile in profiles if profile.factors), *loads, *waits]
    old = _is_background(row) | following
    share = 0.9 * row.fit.caused[old].sum() / row.fit.caused.sum()
    # The constant always stays.
    old[0] = False
    moved = replace(row, profiles=profiles, fit=row.fit.changed(old, columns, share))
    moved.prune()
    return moved
