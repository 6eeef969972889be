"""One pair's terms fitted afresh beside the rest of its target's equation, with their uncertainty."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mdlh.inference.search.fits import Column, Fit
from mdlh.model.fitted import Model
from mdlh.model.terms.base import Term
from mdlh.model.terms.profile import Profile
from mdlh.model.terms.responses import Response
from mdlh.model.time.log import Log

# Enough for a variance, and each still long beside an edge's delay.
N_BLOCKS = 16


@dataclass(frozen=True, eq=False)
class Refit:
    """The ``events`` that each of some terms brings, and their ``covariance`` under the model.

    The ``empirical`` one is from how much the log's blocks of time differ, which also holds where the model is wrong.
    """

    events: np.ndarray
    covariance: np.ndarray
    empirical: np.ndarray

    def total(self, weights: np.ndarray) -> tuple[float, float]:
        """A weighted sum of the events, and the larger of its two variances."""
        variance = max(weights @ matrix @ weights for matrix in (self.covariance, self.empirical))
        return float(weights @ self.events), float(variance)


def refitted(
    model: Model,
    log: Log,
    target: int,
    source: int,
    terms: Sequence[Term],
    rivals: Sequence[Term] = (),
    by_blocks: bool = False,
) -> Refit:
    """With these terms in place of those that the pair has in the model, and with ``rivals`` beside its others.

    The empirical covariance takes time, and means something only ``by_blocks``.
    """
    others = [term for term in (*model.equations[target].terms, *rivals) if term.source != source]
    gate, columns, by_block = model.intensity(log, target).gate, [], []
    impulses_of = functools.lru_cache(1)(lambda trigger: trigger.impulses(log, target))
    cuts = log.rows.ticks[np.arange(1, N_BLOCKS) * len(log.rows.ticks) // N_BLOCKS]
    for term in (Profile(), *others, *terms):
        rate = term.on(log, target, impulses_of(term.trigger)) if isinstance(term, Response) else term.on(log, target)
        exposure = rate.exposure * gate.share_of(rate) if rate.exposure else 0.0
        columns.append(Column(term, rate.at_events() / max(exposure, 1e-300) * (exposure > 0), exposure))
        below = gate.integral(rate, np.append(cuts, log.ends[-1])) if exposure and by_blocks else np.zeros(N_BLOCKS)
        by_block.append(np.diff(below, prepend=0) / max(below[-1], 1e-300))
    if not log.timeline.counts[target]:
        return Refit(np.zeros(len(terms)), np.eye(len(terms)), np.eye(len(terms)))
    fit = Fit.of(columns)
    brought = dict(zip(fit.columns, fit.caused, strict=True))
    events = np.array([brought.get(column, 0.0) for column in columns])

    # Fisher's information, from the pair's terms and the others that are in use. No term brings more than all events,
    # which keeps the variance finite where two are alike. One that reaches no event has that of a count of one.
    is_used = events > 0
    is_used[-len(terms) :] = True
    slopes = np.array([column.density for column in columns])[is_used] / fit.intensity
    covariance = np.linalg.inv(slopes @ slopes.T + np.eye(len(slopes)) / len(fit.intensity) ** 2)
    blocks = np.searchsorted(cuts, log.rows.by_type[target], side="right")
    scores = np.array([np.bincount(blocks, each, N_BLOCKS) for each in slopes]) - np.array(by_block)[is_used]
    errors = covariance @ (scores - scores.mean(axis=1, keepdims=True))
    own = slice(-len(terms), None)
    unreached = ~slopes[own].any(axis=1)
    covariance = np.where(unreached | unreached[:, None], np.eye(len(terms)), covariance[own, own])
    return Refit(events[own], covariance, errors[own] @ errors[own].T)
