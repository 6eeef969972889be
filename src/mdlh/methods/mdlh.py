"""MDLH: Algorithms 1 to 3 as written."""

from typing import Annotated

from pydantic import Field

from mdlh.hawkes.events import Events
from mdlh.hawkes.likelihood import build_design
from mdlh.selection.comp import CompTable, select_by_mdl
from mdlh.selection.priors import Prior
from mdlh.selection.result import Estimate

Probability = Annotated[float, Field(gt=0, lt=1)]


def fit(data: Events, comp: CompTable, prior: Prior = "uniform", edge_probability: Probability = 0.3) -> Estimate:
    return select_by_mdl(build_design(data, comp.spec.decay), comp, False, prior, edge_probability)
