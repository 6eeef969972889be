"""Directly-follows counts, as in process mining: how often the target is the very next row after the source.

A pair is an edge if its count is ``min_score`` standard errors over that of rows in random order, and its dependency
(ab - ba) / (ab + ba + 1), the measure of the Heuristics Miner, is at least ``min_dependency``. The "norm" is the
excess count for each source event.
"""

from typing import Annotated

import numpy as np
from pydantic import Field, NonNegativeFloat

from mdlh.hawkes.events import Events
from mdlh.selection.result import Estimate


def fit(
    data: Events, min_score: NonNegativeFloat = 4.0, min_dependency: Annotated[float, Field(ge=-1, le=1)] = -1.0
) -> Estimate:
    within_group = np.diff(data.realizations) == 0
    steps = np.zeros((data.n_types, data.n_types))
    np.add.at(steps, (data.types[1:][within_group], data.types[:-1][within_group]), 1)
    expected = np.outer(steps.sum(axis=1), steps.sum(axis=0)) / max(steps.sum(), 1)
    # Anscombe's root gives a Poisson count a standard error near 1, also where few are expected.
    scores = 2 * (np.sqrt(steps + 3 / 8) - np.sqrt(expected + 3 / 8))
    dependency = (steps - steps.T) / (steps + steps.T + 1)
    np.fill_diagonal(dependency, 1)
    graph = (scores > min_score) & (dependency >= min_dependency)
    return Estimate(np.maximum(steps - expected, 0) / np.maximum(data.counts, 1), graph)
