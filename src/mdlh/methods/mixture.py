"""The mixture code. It takes the setting's rule for self-loops, but never its bound on parents."""

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.hawkes.likelihood import build_design
from mdlh.inference.sampling.posterior import Rule
from mdlh.inference.sampling.sampler import sample_posterior
from mdlh.selection.parents import ParentSpace, SelfLoops
from mdlh.selection.result import Estimate


def fit(data: Events, decay: float, self_loops: SelfLoops, rng: np.random.Generator, rule: Rule = "median") -> Estimate:
    posterior = sample_posterior(build_design(data, decay), ParentSpace(data.n_types, self_loops=self_loops), rng)
    posterior.warn_if_unsettled(data.labels)
    return posterior.estimate(rule)
