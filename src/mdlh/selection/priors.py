"""Priors π over one row's parent sets."""

from typing import Literal, get_args

import numpy as np

from mdlh.errors import InputError, require_choice
from mdlh.selection.parents import RowSets

Prior = Literal["uniform", "bernoulli", "size_uniform"]


def check_prior(prior: Prior, edge_probability: float) -> None:
    require_choice("prior", prior, get_args(Prior))
    if not 0 < edge_probability < 1:
        raise InputError(f"edge_probability is {edge_probability}; it must lie strictly between 0 and 1.")


def prior_lengths(sets: RowSets, prior: Prior, edge_probability: float) -> np.ndarray:
    """-log π of each set, normalised over the row's sets. Only optional edges count."""
    check_prior(prior, edge_probability)
    sizes = sets.n_optional
    if prior == "bernoulli":
        log_mass = sizes * np.log(edge_probability / (1 - edge_probability))
    elif prior == "size_uniform":
        log_mass = -np.log(np.bincount(sizes))[sizes]
    else:
        log_mass = np.zeros(len(sets))
    return np.logaddexp.reduce(log_mass) - log_mass
