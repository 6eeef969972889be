"""Akaike's criterion: 1 nat a parameter."""

from mdlh.hawkes.events import Events
from mdlh.hawkes.likelihood import build_design
from mdlh.selection.criteria import select_by_criterion
from mdlh.selection.parents import ParentSpace
from mdlh.selection.result import Estimate


def fit(data: Events, decay: float, space: ParentSpace) -> Estimate:
    return select_by_criterion(build_design(data, decay), space, "aic")
