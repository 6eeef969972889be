"""A quick sparse fit of one row, for choosing the decay and starting the sampler."""

import numpy as np

from mdlh.hawkes.jit import compiled
from mdlh.hawkes.likelihood import Row
from mdlh.hawkes.solver import RowFit, fit_row

_PATIENCE = 3


def forward_fit(row: Row, fixed: np.ndarray, optional: np.ndarray, penalty: float) -> RowFit:
    """Start from the ``fixed`` sources, and add ``optional`` ones while each saves over ``penalty`` nats.

    Both are masks over sources. Candidates are tried in the order of their score statistics.
    """
    columns = row.model_with(np.flatnonzero(fixed))
    fit = fit_row(row, columns)
    untried = row.is_edge & (optional & ~fixed)[np.maximum(row.sources, 0)]
    while row.n_events and untried.any():
        scores = untried * _scores(row.features, row.exposure, 1 / (fit.weights @ row.features))
        for column in np.argsort(-scores, kind="stable")[:_PATIENCE]:
            # The statistic understates the gain from a source whose effect is sharp, hence the low bar.
            if scores[column] < min(0.3, penalty):
                return fit
            untried[column] = False
            larger = fit_row(row, np.append(columns, column), fit.weights)
            if fit.nll - larger.nll > penalty:
                fit, columns = larger, np.append(columns, column)
                break
        else:
            break
    return fit


@compiled
def _scores(features: np.ndarray, exposure: np.ndarray, inverse: np.ndarray) -> np.ndarray:
    """g² / 2h for each column that the likelihood would raise, with the total count held level."""
    n = len(inverse)
    scores = np.zeros(len(exposure))
    for column in range(len(exposure)):
        total = square = 0.0
        for event in range(n):
            value = features[column, event] * inverse[event] - exposure[column] / n
            total += value
            square += value * value
        if total > 0:
            scores[column] = total * total / (2 * square)
    return scores
