"""MMLH (Hlaváčková-Schindler, Melnykova and Tubikanec, arXiv:2309.02027).

A row with k of p parents and maximum-likelihood parameters θ = (μ, α) has the message length

    nll(θ) + P(θ) + ½ log det H(θ) - (k/2) log 2π + ½ log(kπ) + ψ(1) + log C(p, k) + log(p + 1),

where P is (k + 1) log b for the uniform prior or c Σθ - (k + 1) log c for the exponential one. In the authors'
program, H is the Hessian of nll over all p + 1 parameters, and k is at least 1. In the MML formula, H covers the
model's own k + 1.
"""

import math
from typing import Literal, get_args

import numpy as np

from mdlh.errors import require_choice
from mdlh.hawkes.columns import BASELINE
from mdlh.hawkes.jit import compiled
from mdlh.hawkes.likelihood import Design, combine
from mdlh.hawkes.quadratic import cholesky
from mdlh.hawkes.solver import derivatives
from mdlh.selection.parents import ParentSpace
from mdlh.selection.result import Estimate, Progress, silent
from mdlh.selection.search import SetFits, select

ParameterPrior = Literal["uniform", "exponential"]
Hessian = Literal["full", "own"]


def select_by_message_length(
    design: Design,
    space: ParentSpace,
    prior: ParameterPrior = "uniform",
    scale: float = 1e5,
    hessian: Hessian = "full",
    allow_empty: bool = False,
    progress: Progress = silent,
) -> Estimate:
    """``scale`` is b, and 1 / c. The defaults are those of the authors' program."""
    require_choice("prior", prior, get_args(ParameterPrior))

    def penalty(fits: SetFits) -> np.ndarray:
        sets = fits.sets
        lengths = message_penalty(fits, design.decay[sets.target], prior, scale, hessian)
        # A set with an optional edge fitted at zero is its own subset, and must not win in that one's place.
        n_fitted = np.count_nonzero(fits.weights[:, 1 + len(sets.fixed) :], axis=1)
        barred = n_fitted < sets.n_optional
        if not allow_empty:
            barred = (barred & (sets.n_parents > 1)) | (sets.n_parents == 0)
        return np.where(barred, np.inf, lengths)

    return select(design, space, penalty, progress=progress)


def message_penalty(
    fits: SetFits, decay: np.ndarray, prior: ParameterPrior, scale: float, hessian: Hessian = "own"
) -> np.ndarray:
    """The message length of each set, less its nll."""
    sets, row, n_types = fits.sets, fits.row, len(decay)
    # Padding in `members` is -1, which picks the appended column; its weight is zero.
    optional = np.append(row.columns_of(sets.optional), BASELINE)[sets.members]
    columns = np.column_stack([np.tile(row.model_with(sets.fixed), (len(sets), 1)), optional])
    to_alpha = np.append(1.0, decay)
    sizes = sets.n_parents + 1
    log_det = _log_determinants(
        row.features, row.exposure, to_alpha, scale, columns, fits.weights, sizes, hessian == "full"
    )
    size_terms = np.array([_size_terms(k, n_types) for k in range(sizes.max())])
    penalty = log_det / 2 + sizes * math.log(scale) + size_terms[sets.n_parents]
    if prior == "exponential":
        penalty += (fits.weights * to_alpha[columns]).sum(axis=1) / scale
    return penalty


def _size_terms(k: int, p: int) -> float:
    """The terms that depend on k alone. The lattice constant has no value at k = 0, and is left out there."""
    lattice = -k / 2 * math.log(2 * math.pi) + math.log(k * math.pi) / 2 - np.euler_gamma if k else 0.0
    return lattice + math.log(math.comb(p, k)) + math.log(p + 1)


@compiled
def _log_determinants(
    features: np.ndarray,
    exposure: np.ndarray,
    to_alpha: np.ndarray,
    scale: float,
    columns: np.ndarray,
    weights: np.ndarray,
    sizes: np.ndarray,
    full: bool,
) -> np.ndarray:
    """log det(H + I / b²) in terms of (μ, α).

    The addition keeps a parameter from being stated less precisely than its prior. Without it, a
    source that the data says nothing about would shorten the message without bound.
    """
    width = len(exposure) if full else columns.shape[1]
    scratch = np.empty((width + 2, features.shape[1]))
    gradient, hessian, factor = np.empty(width), np.empty((width, width)), np.empty((width, width))
    result = np.zeros(len(sizes))
    for s in range(len(sizes)):
        chosen = columns[s, : sizes[s]].copy()
        combine(features, chosen, weights[s], scratch[0])
        if full:
            chosen = np.arange(width)
        derivatives(features, exposure, chosen, scratch, gradient, hessian)
        for a in range(len(chosen)):
            hessian[a, a] += (to_alpha[chosen[a]] / scale) ** 2
        cholesky(hessian, np.arange(len(chosen)), factor)
        for a in range(len(chosen)):
            result[s] += 2 * np.log(factor[a, a] / to_alpha[chosen[a]])
    return result
