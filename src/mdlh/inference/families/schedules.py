"""Causes that wait for their one effect, which then comes at the times of the target's profile.

Tickets are closed in batches, weeks after they were resolved. The calendar tells when, and the cause tells which. If
the two could only be added, the calendar would take all the credit.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mdlh.inference.search.equations import Candidate, EquationSearch
from mdlh.inference.search.fits import Column
from mdlh.model.terms.pauses import LastOwnRow, PacedPause
from mdlh.model.terms.profile import Profile
from mdlh.model.terms.responses import Response
from mdlh.model.terms.schedules import ScheduledResponse

# A term that is under so many times as high at its own events as on average is spread over time much like a background.
# A cause that waits is the more peaked for ending with its effect.
_DIFFUSE, _DIFFUSE_WAIT = 2.0, 10.0


class Schedules:
    """The profile is paid for already, so a term may follow it at no further penalty."""

    @classmethod
    def of(cls, equation: EquationSearch) -> "Schedules":
        return cls()

    def propose(self, equation: EquationSearch) -> Iterator[Candidate]:
        if not equation.profiles[-1].over_time:
            return
        for column in [
            each for each in equation.fit.columns if each.term.has_single_offspring and type(each.term) is Response
        ]:
            is_own = np.array([each is column for each in equation.fit.columns])
            if is_own.any():
                share = min(equation.fit.caused[is_own].sum() / equation.fit.caused.sum(), 0.999)
                yield Candidate([scheduled(equation, column, equation.profiles[-1])], share, is_own)


def scheduled(equation: EquationSearch, column: Column, profile: Profile) -> Column:
    term = column.term
    if isinstance(term, PacedPause):
        return equation.with_term(column, replace(term, pace=profile))
    assert isinstance(term, Response)
    return equation.with_term(column, ScheduledResponse(term.trigger, term.kernel, profile))


def long_waits(equation: EquationSearch) -> np.ndarray:
    """A mask of the columns that wait for their one effect, and are `diffuse`."""
    waits = [column.term.has_single_offspring or column.term.kind == LastOwnRow.tag for column in equation.fit.columns]
    return diffuse(equation, _DIFFUSE_WAIT) & waits


def diffuse(equation: EquationSearch, peak: float = _DIFFUSE) -> np.ndarray:
    """A mask of the columns that are spread over so much of the time that a profile could take their place."""

    def is_diffuse(column: Column) -> bool:
        if isinstance(column.term, ScheduledResponse | PacedPause):
            return True
        at_own_events = np.average(column.density, weights=column.density / equation.fit.intensity + 1e-300)
        return bool(at_own_events * equation.log.timeline.duration < peak)

    return np.array([is_diffuse(column) for column in equation.fit.columns])
