"""Effects that grow smoothly with the cause's size, as the aftershocks of an earthquake do.

An event that a share q of its type's events exceed has the weight q to the power -γ. For magnitudes that is the
exponential law of seismology. It is drawn as a staircase on the candidates' limits of size, with one parameter in place
of one for each step, so it pays on far less evidence than those steps would one by one.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mdlh.inference.search.fits import gains_of
from mdlh.inference.search.prior import log_sum
from mdlh.inference.sources import SourceTerms
from mdlh.model.terms.responses import Response
from mdlh.model.terms.triggers import Rows
from mdlh.selection.threads import Workers

# The values of γ. Where sizes matter at all, the first, which is no dependence, keeps this share of the prior.
_POWERS, _NO_DEPENDENCE = np.array([0, 0.25, 0.5, 0.75, 1.0]), 0.4


def with_size_laws(by_source: Sequence[Sequence[SourceTerms]], workers: Workers) -> list[list[SourceTerms]]:
    """Each source's terms under the law that describes them most briefly, if the laws pay over the whole log."""
    penalties = -np.log(np.where(_POWERS == 0, _NO_DEPENDENCE, (1 - _NO_DEPENDENCE) / (len(_POWERS) - 1)))
    plain = [source_terms for own in by_source for source_terms in own if _may_have_a_law(source_terms)]
    trials = dict(zip(plain, workers.map(_under_each_law, plain), strict=True))
    if (
        sum(log_sum(gains - gains[0] - penalties) for _, gains in trials.values())
        < by_source[0][0].equation.hyperparameters.rare_term_penalty
    ):
        return [list(own) for own in by_source]
    best = {source_terms: forms[(gains - penalties).argmax()] for source_terms, (forms, gains) in trials.items()}
    return [[best.get(source_terms, source_terms) for source_terms in own] for own in by_source]


def _may_have_a_law(source_terms: SourceTerms) -> bool:
    triggers = [column.term.trigger if isinstance(column.term, Response) else None for column in source_terms.columns]
    are_plain = all(isinstance(each, Rows) and each.sizes is None and each.scope == "own group" for each in triggers)
    return are_plain and source_terms.source in source_terms.equation.fit.parents


def _under_each_law(source_terms: SourceTerms) -> tuple[list[SourceTerms], np.ndarray]:
    """With what each adds to the log-likelihood."""
    equation, all_sizes = source_terms.equation, source_terms.equation.log.events.sizes
    assert all_sizes is not None
    sizes = all_sizes[equation.log.rows.members[source_terms.source]]
    limits = np.unique(
        [limits[source_terms.source, 0] for share, limits in equation.candidates.sizes.items() if share > 0]
    )
    limits = limits[np.isfinite(limits)].tolist()
    # The share of the events that exceed the middle of each step.
    above = np.array([1, *((sizes > limit).mean() for limit in limits), 0])
    middles = (above[:-1] + above[1:]) / 2
    columns, plain_events = list(source_terms.columns), source_terms.caused
    for limit in limits:
        for column in source_terms.columns:
            assert isinstance(column.term, Response) and isinstance(column.term.trigger, Rows)
            columns.append(
                equation.column(Response(replace(column.term.trigger, sizes=(limit, np.inf)), column.term.kernel))
            )
    exposures = np.array([column.exposure for column in columns]).reshape(len(middles), -1)
    forms = [source_terms]
    for power in _POWERS[1:]:
        caused = (np.diff(middles**-power, prepend=0)[:, None] * exposures * plain_events / exposures[0]).ravel()
        used = np.flatnonzero(caused > 0)
        forms.append(
            replace(
                source_terms,
                columns=[columns[k] for k in used],
                caused=caused[used] * plain_events.sum() / caused.sum(),
            )
        )
    inverse = equation.inverse(equation.fit.sources == source_terms.source)
    features = np.array([form.density * inverse for form in forms], dtype=np.float32)
    return forms, gains_of(features, np.ones(len(forms)), np.ones(len(inverse)), len(inverse))[0]
