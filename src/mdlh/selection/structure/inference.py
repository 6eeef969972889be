"""From events to a posterior over graphs under the wider model: survey, find inhibition, sample, and doubt."""

from dataclasses import dataclass, replace

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.model.intensity import Model
from mdlh.selection.decay import warn_at_limits, warn_of_no_signal
from mdlh.selection.mixture.posterior import Posterior
from mdlh.selection.mixture.sampler import sample_posterior
from mdlh.selection.parents import ParentSpace
from mdlh.selection.structure.assembly import assemble
from mdlh.selection.structure.common_causes import edge_credences
from mdlh.selection.structure.contrasts import sharp_edges
from mdlh.selection.structure.faint import chances_of_standing_out
from mdlh.selection.structure.inhibition import GLANCE, THOROUGH, find_inhibition
from mdlh.selection.structure.modulations import Effect, gates_of, with_effects
from mdlh.selection.structure.parts import (
    COMMON_CAUSES,
    FAINT,
    LAGGED_INPUT,
    VARIED_DELAYS,
    background_parts,
    periods_of,
    warn_of_common_causes,
    warn_of_fast_load,
    warn_of_inhibition,
)
from mdlh.selection.structure.survey import Freedom, Survey, survey, under_gates
from mdlh.selection.threads import Workers

# The share of events that a load must explain before it is expected to leave faint dependence.
_LOADED = 0.05


@dataclass(frozen=True, eq=False)
class Inference:
    """The ``model`` has the background and each dependence that is likely, be it an edge or a common cause."""

    posterior: Posterior
    decay: float | np.ndarray
    delays: np.ndarray
    parts: list[str]
    model: Model
    periods: list[list[float]]


def infer(
    events: Events,
    space: ParentSpace,
    freedom: Freedom,
    rng: np.random.Generator,
    n_rounds: int | None,
    workers: Workers,
) -> Inference:
    found = survey(events, space, freedom, workers)
    effects, adding = _multiplying_effects(found, freedom, workers)
    if not freedom.inhibition:
        warn_of_inhibition(effects, events.labels)
        effects = [effect for effect in effects if effect.norm > 0]
    gates, (credences, standing_out) = gates_of(effects), np.ones((2, events.n_types, events.n_types))
    if freedom.background and adding.all():
        found = under_gates(found, gates, workers)
        credences = edge_credences(found.candidates, found.lesson.belief, found.rows, workers)
        standing_out = _standing_out(found)
    trust = np.maximum(credences * standing_out, 1e-9)
    assembly = assemble(found, adding, gates, workers)
    posterior = sample_posterior(assembly.design, space, rng, n_rounds, workers, assembly.handicaps, trust)
    likely, delays = posterior.probabilities / trust > 0.5, np.log(2) / assembly.design.decay
    terms = [[t for t in row if t.owner < 0 or likely[target, t.owner]] for target, row in enumerate(assembly.terms)]

    parts = background_parts(found, events.day) + [COMMON_CAUSES] * bool((likely & (credences < 0.5)).any())
    parts += [FAINT] * bool((likely & (standing_out < 0.5)).any()) + [LAGGED_INPUT] * (not adding.all())
    parts += [VARIED_DELAYS] * bool(found.has_varied_delays and likely.any())
    warn_of_common_causes(likely & (standing_out > 0.5) & (credences > 0.1) & (credences < 0.95), events.labels)
    if found.has_fast_load:
        warn_of_fast_load()
    if freedom.decay is None and (likely.any() or not gates):
        _warn_of_doubtful_delays(events, found, delays, likely)
    shared = float(np.median(assembly.design.decay))
    if freedom.max_delay is not None and found.lesson.half_life is not None:
        # An exponential that is cut off has a median under its half-life.
        delays = -delays * np.log2((1 + 2 ** (-freedom.max_delay / delays)) / 2)
    for effect in effects:
        pair = effect.target, effect.source
        if effect.probability > (1 - effect.probability) * posterior.probabilities[pair]:
            delays[pair], likely[pair] = effect.delay, likely[pair] or effect.probability > 0.5
    decay = np.log(2) / _filled(delays, likely) if VARIED_DELAYS in parts or gates else shared
    model = Model(found.candidates.lags, terms, gates)
    return Inference(with_effects(posterior, effects, rng), decay, delays, parts, model, periods_of(found))


def _multiplying_effects(found: Survey, freedom: Freedom, workers: Workers) -> tuple[list[Effect], np.ndarray]:
    """The effects, and the ``[target, source]`` pairs that may still add to a rate."""
    candidates, effort = found.candidates, THOROUGH if freedom.inhibition else GLANCE
    if (sharp := sharp_edges(found, workers) if freedom.background else None) is None:
        return find_inhibition(candidates, found.rows, effort, workers), np.ones_like(candidates.fixed)
    own = np.eye(len(candidates.fixed), dtype=bool)
    loops = replace(candidates, fixed=candidates.fixed & own, optional=candidates.optional & own)
    return sharp + find_inhibition(loops, found.rows, effort, workers), own | candidates.fixed


def _standing_out(found: Survey) -> np.ndarray:
    belief, chances = found.lesson.belief, np.ones(found.candidates.optional.shape)
    optional = found.candidates.optional & ~np.eye(len(chances), dtype=bool)
    has_load = found.load_share(np.inf) > _LOADED and not found.has_fast_load
    pairs = [pair for pair in found.pairs if optional[pair.target, pair.source]]
    factors = np.array([belief.worth(pair.gains, False) - belief.log_odds[0] for pair in pairs])
    chances[[p.target for p in pairs], [p.source for p in pairs]] = chances_of_standing_out(
        factors, optional.sum(), has_load
    )
    return chances


def _filled(delays: np.ndarray, graph: np.ndarray) -> np.ndarray:
    """Off the graph, the median over the target's edges, or else over all."""
    typical = [
        np.median(row[edges] if edges.any() else delays[graph]) for row, edges in zip(delays, graph, strict=True)
    ]
    return np.where(graph, delays, np.array(typical)[:, None])


def _warn_of_doubtful_delays(events: Events, found: Survey, delays: np.ndarray, graph: np.ndarray) -> None:
    if not graph.any():
        warn_of_no_signal(events)
        return
    lags = found.candidates.lags
    fastest, slowest = np.where(graph, delays, np.inf).min(axis=1), np.where(graph, delays, 0).max(axis=1)
    warn_at_limits(events, np.log(2) / np.minimum(fastest, 1e300), slowest > 0.7 * lags.longest)
