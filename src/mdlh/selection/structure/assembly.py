"""A survey as a design for the sampler: a few columns of background, and one for each candidate edge."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mdlh.hawkes.columns import BACKGROUND, PADDING, SIMULTANEOUS, Columns
from mdlh.hawkes.likelihood import Design
from mdlh.model.gates import Modulation
from mdlh.model.intensity import Model
from mdlh.model.kernels import EXPONENTIAL, masses_of
from mdlh.model.terms import Response, Sum, Term
from mdlh.selection.structure.background import is_load
from mdlh.selection.structure.delays import log_factor, log_sum
from mdlh.selection.structure.fits import Fit
from mdlh.selection.structure.rows import SearchedRow, response_of
from mdlh.selection.structure.survey import Survey
from mdlh.selection.threads import Workers

# In a design with more features than this, pairs under these log odds get no column.
_SMALL, _NEGLIGIBLE = 1_500_000, -5.5


@dataclass(frozen=True, eq=False)
class Assembly:
    """``terms[target]`` go with the design's columns. ``handicaps[target, source]`` lower the prior log odds."""

    design: Design
    terms: list[list[Term]]
    handicaps: np.ndarray


def assemble(
    found: Survey, wanted: np.ndarray, gates: Mapping[int, Sequence[Modulation]], workers: Workers
) -> Assembly:
    """Only the ``wanted[target, source]`` pairs get a column."""
    candidates, lesson = found.candidates, found.lesson
    timeline, n_types = candidates.lags.timeline, len(candidates.fixed)
    learned = {
        (p.target, p.source): rest for p, *rest in zip(found.pairs, lesson.kernels, lesson.handicaps, strict=True)
    }
    large = sum(len(row.evidence) * timeline.counts[row.target] for row in found.rows) > _SMALL
    terms: list[list[Term]] = [[found.background.constant] for _ in range(n_types)]
    handicaps, delays = np.zeros((n_types, n_types)), np.full((n_types, n_types), lesson.half_life or 0.0)
    for row in found.rows:
        target, terms[row.target] = row.target, _background(row.fit)
        for source, evidence in row.evidence.items():
            unlikely = lesson.belief.worth(evidence.gains, source == target) < _NEGLIGIBLE
            needless = large and unlikely and not (source in row.rivals or candidates.fixed[target, source])
            if needless or not wanted[target, source]:
                continue
            response, handicaps[target, source] = _edge(found, row, source, *learned[target, source])
            terms[target].append(response.with_unit_norm())
            delays[target, source] = lesson.half_life or response.delay
    # A few pairs can't teach the prior that the graph is empty, so each needs more evidence of its own.
    handicaps += np.log1p((4 / max(n_types * (n_types - 1), 2)) ** 2)
    if candidates.told is not None:
        delays = candidates.kernels.delays[candidates.told]
    delays[delays == 0] = found.typical_delay or timeline.duration / timeline.counts.sum()
    return Assembly(_design(Model(candidates.lags, terms, gates), np.log(2) / delays, workers), terms, handicaps)


def _background(fit: Fit) -> list[Term]:
    """The profiles as one term, the loads as another, and the ties as a third, each in its fitted proportions."""
    owners, loads, terms = fit.owners, is_load(fit), [column.term for column in fit.columns]
    profiles = (owners == BACKGROUND) & ~loads
    caused = fit.caused + 0.5 * profiles / profiles.sum()
    weights = caused / np.maximum([column.exposure for column in fit.columns], 1e-300)
    parts = [mask for mask in (profiles, loads, owners == SIMULTANEOUS) if caused[mask].sum() > 0]
    return [Sum.with_exposure(terms, weights * mask, terms[0].exposure) for mask in parts]


def _edge(found: Survey, row: SearchedRow, source: int, kernel: int, handicap: float) -> tuple[Response, float]:
    candidates, lesson, target = found.candidates, found.lesson, row.target
    examined, is_loop = row.examined[source], source == target
    if source in row.rivals and lesson.belief.worth(examined.gains, is_loop) < -2 and lesson.half_life is None:
        # A twin of a parent has no gain left, but may take its place.
        examined = row.rivals[source]
        kernel, factors = lesson.belief.best(examined.gains, is_loop), log_factor(examined.gains)
        handicap = factors[kernel] - log_sum(lesson.belief.log_kernels[int(is_loop)] + factors)
    response = candidates.response(target, source, kernel, examined)
    if lesson.half_life is not None and candidates.told is None:
        masses = masses_of(candidates.lags, EXPONENTIAL, np.array([lesson.half_life]))
        response = Response(candidates.lags, source, np.outer(examined.scopes[kernel], masses))
    elif source in row.fit.parents and row.evidence[source].excess > 0:
        response = response_of(row.fit, source)
    return response, handicap


def _design(model: Model, decay: np.ndarray, workers: Workers) -> Design:
    """A column is scaled by what passes its gate, so that its weight counts the offspring that do occur."""
    terms, counts, duration = model.terms, model.lags.timeline.counts, model.lags.timeline.duration
    widths = np.array([len(row) for row in terms])
    sources, exposure = np.full((len(terms), widths.max()), PADDING), np.zeros((len(terms), widths.max()))
    starts = np.append(0, (counts * widths).cumsum())
    buffer = np.empty(starts[-1])

    def fill(target: int) -> None:
        features = buffer[starts[target] : starts[target + 1]].reshape(widths[target], -1)
        gate = model.gate(target)
        for column, term in enumerate(terms[target]):
            features[column], exposure[target, column] = term.at(target) / gate.share_of(term), term.exposure
            sources[target, column] = term.owner

    workers.map(fill, range(len(terms)), "Building the rows")
    return Design(buffer, starts, exposure, Columns(sources), decay, duration)
