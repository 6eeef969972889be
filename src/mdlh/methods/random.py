"""The paper's random row: as many edges as the average true graph has, placed anywhere."""

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.selection.result import Estimate


def fit(data: Events, expected_edges: float, rng: np.random.Generator) -> Estimate:
    graph = rng.permutation(data.n_types**2).reshape(data.n_types, -1) < round(expected_edges)
    return Estimate(graph.astype(float), graph)
