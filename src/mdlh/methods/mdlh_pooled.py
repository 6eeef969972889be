"""MDLH with COMP pooled over parent sets that are equivalent by symmetry."""

from mdlh.hawkes.events import Events
from mdlh.hawkes.likelihood import build_design
from mdlh.methods.mdlh import Probability
from mdlh.selection.comp import CompTable, select_by_mdl
from mdlh.selection.priors import Prior
from mdlh.selection.result import Estimate


def fit(data: Events, comp: CompTable, prior: Prior = "uniform", edge_probability: Probability = 0.3) -> Estimate:
    return select_by_mdl(build_design(data, comp.spec.decay), comp, True, prior, edge_probability)
