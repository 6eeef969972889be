"""A load that the whole log shares.

For one target, a few weak edges are often cheaper than a load. Once most have paid for one, the others need not.
"""

from collections.abc import Sequence
from dataclasses import replace

from mdlh.inference.search.equations import EquationSearch
from mdlh.model.terms.load import Load

# An edge is weak if it gains under so many nats for each event that it brings.
_WEAK = 0.15


def has_a_load(equation: EquationSearch) -> bool:
    return any(isinstance(column.term, Load) for column in equation.fit.columns)


def most_have_a_load(equations: Sequence[EquationSearch]) -> bool:
    return sum(map(has_a_load, equations)) > len(equations) / 2


def without_weak_edges(equation: EquationSearch) -> EquationSearch:
    """Under a shared load, whose events they may have taken. True ones come back in the next search."""
    if Load.tag not in equation.paid_kinds:
        return equation
    fit = equation.fit
    is_weak = (fit.sources >= 0) & (fit.sources != equation.target) & (fit.least_losses < _WEAK * fit.caused)
    return replace(equation, fit=fit.changed(is_weak)) if is_weak.any() else equation
