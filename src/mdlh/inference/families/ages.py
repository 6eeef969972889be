"""A rate that rises with the age of a group.

A window that closes with its last row always holds one more event, so the longer a short group lasts, the sooner that
event is due. Without this term, the events so far would tell the group's age, and look like slow causes.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from mdlh.inference.search.equations import Offer, RowSearch
from mdlh.model.terms.base import Offspring
from mdlh.model.terms.responses import Kernel, Response, exposure_of
from mdlh.model.terms.triggers import Impulses, Trigger, from_the_clock
from mdlh.model.time.cases import windows_close_with_a_row
from mdlh.model.time.log import Log

# The rate may step at so many quantiles of the rows' ages. In fewer groups than this, their last rows weigh nothing.
_STEPS, _FEWEST_GROUPS = 16, 30


@dataclass(frozen=True)
class GroupAge(Trigger):
    """The start of each group's window. It lasts, so the lag from it is the group's age."""

    tag = "group age"

    def describe(self) -> str:
        return "a rate that rises with a group's age"

    def offspring(self, target: int, lags: np.ndarray, cumulative: np.ndarray) -> list[Offspring]:
        return []

    def impulses(self, log: Log, target: int) -> Impulses:
        return from_the_clock(log, log.timeline.origins, np.arange(len(log.ends)), target)


class Ages:
    @classmethod
    def of(cls, row: RowSearch) -> "Ages":
        return cls()

    def propose(self, row: RowSearch) -> Iterator[Offer]:
        """All types share the shape, so a row pays for its weight alone."""
        rise = row.log.shared(GroupAge, lambda: _rise_with_age(row.log))
        if rise and not any(column.term.kind == GroupAge.tag for column in row.fit.columns):
            yield Offer([row.column(rise)])


def _rise_with_age(log: Log) -> Response | None:
    """By how much the rate of all rows exceeds that in young groups. In a case, a step waits for the one before it."""
    if len(log.ends) < _FEWEST_GROUPS or log.has_cases or not windows_close_with_a_row(log.events):
        return None
    timeline, ages = log.timeline, log.rows.ticks - log.timeline.starts[log.rows.realizations]
    ages = ages[ages > 0]
    if len(ages) < _STEPS:
        return None
    quantiles = np.quantile(ages, np.arange(1, _STEPS) / _STEPS, method="lower")
    edges = np.unique(np.r_[1, quantiles, timeline.lengths.max()])
    exposure = exposure_of(GroupAge().impulses(log, 0), edges)
    rates = isotonic_regression(np.histogram(ages, edges)[0] / exposure, weights=exposure).x
    if not rates[-1] > rates[0] > 0:
        return None
    return Response(GroupAge(), Kernel(edges * timeline.tick, rates / rates[0] - 1))
