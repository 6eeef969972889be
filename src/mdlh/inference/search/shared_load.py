"""A load that the whole log shares.

Row by row, a few weak edges are often cheaper than a load. Once most rows have paid for one, the others need not.
"""

from collections.abc import Sequence
from dataclasses import replace

from mdlh.inference.search.equations import RowSearch
from mdlh.model.terms.load import Load

# An edge is weak if it gains under so many nats for each event that it brings.
_WEAK = 0.15


def has_a_load(row: RowSearch) -> bool:
    return any(isinstance(column.term, Load) for column in row.fit.columns)


def most_have_a_load(rows: Sequence[RowSearch]) -> bool:
    return sum(map(has_a_load, rows)) > len(rows) / 2


def without_weak_edges(row: RowSearch) -> RowSearch:
    """Under a shared load, whose events they may have taken. True ones come back in the next search."""
    if Load.tag not in row.paid_entries:
        return row
    fit = row.fit
    is_weak = (fit.sources >= 0) & (fit.sources != row.target) & (fit.least_losses < _WEAK * fit.caused)
    return replace(row, fit=fit.changed(is_weak)) if is_weak.any() else row
