"""Fit every parent set of every row, and keep the set with the shortest code (Algorithm 3)."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np

from mdlh.errors import require_choice
from mdlh.hawkes.jit import compiled
from mdlh.hawkes.likelihood import Design, Row, dot
from mdlh.hawkes.solver import MAX_STEPS, require_converged, solve, solve_small
from mdlh.selection.parents import ParentSpace, RowSets
from mdlh.selection.result import Estimate, Progress, silent

Luckiness = Literal["uniform", "exponential"]


@dataclass(frozen=True, eq=False)
class SetFits:
    """For each set, the least -log p - log v, and its weights: baseline, then ``sets.parents(s)``."""

    row: Row
    sets: RowSets
    losses: np.ndarray
    weights: np.ndarray


def fit_sets(design: Design, space: ParentSpace, luckiness: Luckiness = "uniform") -> Iterable[SetFits]:
    """Line 1 of Algorithm 2 for all sets, a row at a time."""
    require_choice("luckiness", luckiness, get_args(Luckiness))
    for row, sets, decay in zip(design.rows, space.rows, design.decay, strict=True):
        # -log v = μ + Σ α is linear in the weights, so it only adds to the exposure.
        cost = row.exposure + np.append(1.0, decay) if luckiness == "exponential" else row.exposure
        base, optional = row.model_with(sets.fixed), row.columns_of(sets.optional)
        losses, weights = _fit_lattice(row.features, cost, base, optional, sets.members, sets.subsets, MAX_STEPS)
        require_converged(losses)
        yield SetFits(row, sets, losses, weights)


def select(
    design: Design,
    space: ParentSpace,
    penalty: Callable[[SetFits], Any],
    luckiness: Luckiness = "uniform",
    progress: Progress = silent,
) -> Estimate:
    """Each row takes the set with the least loss plus ``penalty``; a tie goes to the smaller set."""
    shape = (space.n_types, space.n_types)
    graph, norms, baseline = np.zeros(shape, dtype=bool), np.zeros(shape), np.zeros(space.n_types)
    for target, fits in enumerate(fit_sets(design, space, luckiness)):
        best = int(np.argmin(fits.losses + penalty(fits)))
        parents = fits.sets.parents(best)
        graph[target, parents] = True
        baseline[target] = fits.weights[best, 0]
        norms[target, parents] = fits.weights[best, 1 : 1 + len(parents)]
        progress("Searching parent sets", target + 1, space.n_types)
    return Estimate(norms, graph, baseline)


@compiled
def _fit_lattice(
    features: np.ndarray,
    exposure: np.ndarray,
    base: np.ndarray,
    optional: np.ndarray,
    members: np.ndarray,
    subsets: np.ndarray,
    max_steps: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Each set starts from its best subset. If the one new column has a gradient ≥ 0 there, the KKT
    conditions already hold and no fit is needed, which settles most sets."""
    n_sets, width = members.shape
    n_base = len(base)
    losses, weights = np.empty(n_sets), np.zeros((n_sets, n_base + width))
    n_extendable = subsets.max() + 1 if width else 0
    helps = np.zeros((n_extendable, len(optional)), np.bool_)
    scratch = np.empty((n_base + width + 2, features.shape[1]))
    columns = np.empty(n_base + width, np.int64)
    for a in range(n_base):
        columns[a] = base[a]

    for s in range(n_sets):
        size, new, settled = 0, -1, False
        while size < width and members[s, size] >= 0:
            columns[n_base + size] = optional[members[s, size]]
            if not settled:
                settled = not helps[subsets[s, size], members[s, size]]
                if settled or new < 0 or losses[subsets[s, size]] < losses[subsets[s, new]]:
                    new = size
            size += 1
        k = n_base + size
        if size:
            for a in range(k - 1):
                weights[s, a + (a >= n_base + new)] = weights[subsets[s, new], a]
        if settled:
            losses[s] = losses[subsets[s, new]]
        else:
            chosen, start = columns[:k], weights[s, :k]
            losses[s] = solve_small(features, exposure, chosen, start, scratch[0]) if 1 < k < 4 else np.nan
            if np.isnan(losses[s]):
                losses[s] = solve(features, exposure, chosen, start, scratch, max_steps)
        if s < n_extendable:
            for j in range(len(optional)):
                if settled:
                    helps[s, j] = helps[subsets[s, new], j]
                else:
                    helps[s, j] = dot(features[optional[j]], scratch[0]) > exposure[optional[j]]
    return losses, weights
