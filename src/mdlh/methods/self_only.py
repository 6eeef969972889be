"""Self-loops and nothing else, whatever the data: what the diagonal alone is worth in F1."""

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.selection.result import Estimate


def fit(data: Events) -> Estimate:
    return Estimate(np.eye(data.n_types), np.eye(data.n_types, dtype=bool))
