"""Whether a model's cascades die out."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from mdlh.hawkes.process import spectral_radius
from mdlh.model.fitted import Model
from mdlh.model.time.log import Log


def growth_factors(model: Model, log: Log, norms: np.ndarray) -> np.ndarray:
    """For each type, by how much a cascade grows with each generation in its strongly connected component, under these
    kernel norms. Under 1, it dies out.

    A cause that is used up passes one event on, as along a chain, so its part of a norm does not count.
    """
    norms = norms.clip(0)
    for target, equation in enumerate(model.equations):
        sources = np.array([term.source for term in equation.terms])
        are_used_up = np.array([term.has_single_offspring for term in equation.terms])
        if are_used_up.any():
            caused = model.intensity(log, target).caused + 1e-300
            for source in np.unique(sources[are_used_up]):
                norms[target, source] *= np.average(~are_used_up[sources == source], weights=caused[sources == source])
    n_components, components = connected_components(norms > 0, connection="strong")
    radii = [spectral_radius(norms[np.ix_(components == k, components == k)]) for k in range(n_components)]
    return np.array(radii)[components]
