"""The likelihood of a log's events under a model."""

import numpy as np

from mdlh.model.fitted import Model
from mdlh.model.time.log import Log


def opening_rows(model: Model, log: Log) -> np.ndarray:
    """In a log of cases, the rows with which the windows open. They set the windows, so no model predicts them."""
    if not any(term.opens_groups for _, term in model.terms):
        return np.empty(0, dtype=int)
    firsts = log.events.offsets[:-1][np.diff(log.events.offsets) > 0]
    return firsts[log.events.times[firsts] == 0]


def mean_log_likelihood(model: Model, log: Log, given: np.ndarray | None = None) -> float:
    """In nats for each event, with rates in the user's unit of time. The ``given`` rows, or else the opening ones,
    are not scored."""
    is_scored, total = np.ones(len(log.places), dtype=bool), 0.0
    is_scored[opening_rows(model, log) if given is None else given] = False
    for target, (equation, rows) in enumerate(zip(model.equations, log.rows.members, strict=True)):
        intensity = model.intensity(log, target)
        expected = intensity.caused[[not term.opens_groups for term in equation.terms]].sum()
        with np.errstate(divide="ignore"):
            total += np.log(intensity.at_events()[is_scored[rows]]).sum() - expected
    return float(total / max(is_scored.sum(), 1))
