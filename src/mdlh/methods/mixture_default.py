"""The mixture code as `MixtureMDL()` has it: it learns the background and the delays, and is told no decay."""

import numpy as np

from mdlh.estimators.mixture import MixtureMDL
from mdlh.hawkes.events import Events
from mdlh.selection.mixture.posterior import Rule
from mdlh.selection.parents import SelfLoops
from mdlh.selection.result import Estimate


def fit(
    data: Events, self_loops: SelfLoops, rng: np.random.Generator, rule: Rule = "median", inhibition: bool = False
) -> Estimate:
    model = MixtureMDL(self_loops=self_loops, rule=rule, inhibition=inhibition, random_state=rng).fit(data)
    return Estimate(model.kernel_norms_, model.graph_, model.baseline_, model.edge_probabilities_)
