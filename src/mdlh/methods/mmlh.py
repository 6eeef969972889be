"""MMLH, the follow-up method as its authors' program has it, over the same parent sets as MDLH."""

from pydantic import PositiveFloat

from mdlh.hawkes.events import Events
from mdlh.hawkes.likelihood import build_design
from mdlh.selection.message_length import Hessian, ParameterPrior, select_by_message_length
from mdlh.selection.parents import ParentSpace
from mdlh.selection.result import Estimate


def fit(
    data: Events,
    decay: float,
    space: ParentSpace,
    prior: ParameterPrior = "uniform",
    scale: PositiveFloat = 1e5,
    hessian: Hessian = "full",
    allow_empty: bool = False,
) -> Estimate:
    return select_by_message_length(build_design(data, decay), space, prior, scale, hessian, allow_empty)
