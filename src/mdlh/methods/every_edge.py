"""Every edge, whatever the data: the F1 that a dense true graph gives away."""

import numpy as np

from mdlh.hawkes.events import Events


def fit(data: Events) -> np.ndarray:
    return np.ones((data.n_types, data.n_types))
