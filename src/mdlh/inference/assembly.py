"""The sources' terms as a design for the sampler, and the sampler's answer as a `Model`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mdlh.hawkes.columns import BACKGROUND, PADDING, Columns
from mdlh.hawkes.likelihood import Design
from mdlh.inference.sampling.posterior import Posterior
from mdlh.inference.sources import SourceTerms
from mdlh.model.fitted import Equation, Model
from mdlh.model.terms.base import Term
from mdlh.model.terms.profile import Profile
from mdlh.model.terms.responses import Kernel, Response
from mdlh.model.time.log import Log
from mdlh.model.time.timeline import Tick
from mdlh.selection.result import Estimate

# Past the longest life in the log, a single-offspring cause may keep a kernel whose integral is up to this.
_UNSEEN = 2.0
# A self-loop with over this probability stays in the model at its mean weight. Without it, a type that was rare in the
# log and then comes in a burst would be all but impossible.
_DOUBTFUL_LOOP = 0.1

ByTarget = Sequence[Sequence[SourceTerms]]


def of_sources(by_source: ByTarget) -> Iterator[SourceTerms]:
    return (source_terms for own in by_source for source_terms in own if source_terms.source != BACKGROUND)


def penalties_of(log: Log, by_source: ByTarget) -> np.ndarray:
    """``[target, source]``: the nats that it takes to name each pair's terms."""
    n_types = log.timeline.n_types
    # A few pairs can't teach the prior that the graph is empty, so each needs more evidence of its own.
    penalties = np.full((n_types, n_types), np.log1p((4 / max(n_types * (n_types - 1), 2)) ** 2))
    for source_terms in of_sources(by_source):
        penalties[source_terms.equation.target, source_terms.source] += source_terms.penalty
    return penalties


def delays_of(log: Log, by_source: ByTarget, half_life: float | None) -> np.ndarray:
    """A pair without a column gets the typical delay."""
    delays, parents = np.full((log.timeline.n_types,) * 2, np.nan), []
    for source_terms in of_sources(by_source):
        delays[source_terms.equation.target, source_terms.source] = source_terms.delay
        parents += [source_terms.delay] if source_terms.source in source_terms.equation.fit.parents else []
    typical = np.median(parents) if parents else half_life or log.timeline.duration / len(log.rows.ticks)
    return np.where(delays > 0, delays, typical)


def design_of(log: Log, by_source: ByTarget, delays: np.ndarray) -> Design:
    timeline, by_target = log.timeline, {own[0].equation.target: own for own in by_source}
    widths = np.array([len(by_target.get(target, [None])) for target in range(timeline.n_types)])
    sources, exposure = np.full((len(widths), widths.max()), PADDING), np.zeros((len(widths), widths.max()))
    sources[:, 0], exposure[:, 0] = BACKGROUND, timeline.duration
    starts = np.append(0, (timeline.counts * widths).cumsum())
    buffer = np.empty(starts[-1])
    for target, own in by_target.items():
        features = buffer[starts[target] : starts[target + 1]].reshape(len(own), -1)
        for column, source_terms in enumerate(own):
            sources[target, column], exposure[target, column] = source_terms.source, source_terms.unit
            features[column] = source_terms.density * source_terms.unit
    return Design(buffer, starts, exposure, Columns(sources), np.log(2) / delays, timeline.duration)


def model_of(log: Log, by_source: ByTarget, dependent: Posterior, estimate: Estimate) -> tuple[Model, np.ndarray]:
    """The edges with their reported norms, the other likely dependences, and a background that brings the rest.

    With it comes the share of its target's events that each source brings or prevents.
    """
    assert estimate.graph is not None
    counts, norms = log.timeline.counts, estimate.kernel_norms
    present = dependent.draws > 0
    means = dependent.draws.sum(axis=0, dtype=float) / np.maximum(present.sum(axis=0), 1)
    equations = [Equation([Profile()], np.zeros(1)) for _ in counts]
    shares = np.abs(norms) * counts / np.maximum(counts, 1)[:, None]
    for own in by_source:
        target, sources = own[0].equation.target, np.array([source_terms.source for source_terms in own])
        is_source, units = sources != BACKGROUND, np.array([source_terms.unit for source_terms in own])
        is_edge = is_source & (norms[target, sources] > 0)
        caused = np.where(is_edge, norms[target, sources], means[target, : len(own)]) * units
        probabilities = present[:, target, : len(own)].mean(axis=0)
        is_doubtful_loop = (sources == target) & (probabilities > _DOUBTFUL_LOOP)
        caused *= np.where(is_edge | (probabilities > 0.5), 1, probabilities * is_doubtful_loop)
        caused[~is_source] *= max(counts[target] - caused[is_source].sum(), 0.5) / caused[~is_source].sum()
        shares[target, sources[is_edge]] = caused[is_edge] / counts[target]
        parts = [
            (_within_what_was_seen(column.term, weight, log, target), weight)
            for source_terms, events in zip(own, caused, strict=True)
            for column, share in zip(source_terms.columns, source_terms.shares, strict=True)
            if (weight := events * share / column.exposure) > 0
        ]
        gate = own[0].equation.gate
        equations[target] = Equation(
            [term for term, _ in parts], np.array([weight for _, weight in parts]), gate.modulations if gate else []
        )
    tick = Tick(log.timeline.tick, log.timeline.coarse)
    return Model(log.events.labels, log.order, tick, equations, estimate.graph), shares


def _within_what_was_seen(term: Term, weight: float, log: Log, target: int) -> Term:
    """A cause that was always answered early has any rate at all at later lags, which no event has tested.

    Its kernel then ends with the longest life. On another log, a cause that outlives that simply has no effect.
    """
    if not (isinstance(term, Response) and term.has_single_offspring):
        return term
    edges, heights = term.kernel.edges, term.kernel.heights
    end = (np.floor(term.trigger.impulses(log, target).lives.max()) + 1) * log.timeline.tick
    if weight * heights @ np.diff(np.maximum(edges, end)) <= _UNSEEN:
        return term
    n_steps = np.count_nonzero(edges[:-1] < end - log.timeline.tick / 2)
    return replace(term, kernel=Kernel(np.append(edges[:n_steps], end), heights[:n_steps]))
