"""The mixture code as `MixtureMDL()` has it: it learns the background and the delays, and is told no decay."""

import numpy as np

from mdlh.estimators.mixture import MixtureMDL
from mdlh.hawkes.events import Events
from mdlh.inference.sampling.posterior import Rule
from mdlh.selection.parents import SelfLoops
from mdlh.selection.result import Estimate


def fit(
    data: Events, self_loops: SelfLoops, rng: np.random.Generator, rule: Rule = "median", inhibition: bool = False
) -> Estimate:
    model = MixtureMDL(self_loops=self_loops, rule=rule, inhibition=inhibition, random_state=rng).fit(data)
    return estimate_of(model)


def estimate_of(model: MixtureMDL) -> Estimate:
    strong, places = np.zeros_like(model.graph_), {label: place for place, label in enumerate(model.labels_)}
    for edge in model.edges_.itertuples():
        strong[places[edge.target], places[edge.source]] = edge.grade == "strong"
    return Estimate(
        kernel_norms=model.kernel_norms_,
        graph=model.graph_,
        baseline=model.baseline_,
        probabilities=model.edge_probabilities_,
        strong=strong,
        verdict=model.verdict_,
    )
