"""From events to a model and a posterior over its graph: survey, find inhibition, and weigh."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.inference.assembly import ByRow, delays_of, design_of, model_of, of_sources, prices_of
from mdlh.inference.inhibition.contrasts import sharp_edges
from mdlh.inference.inhibition.effects import Effect, dips_on, with_effects
from mdlh.inference.inhibition.search import GLANCE, THOROUGH, find_inhibition
from mdlh.inference.roles.dependences import dependences_of
from mdlh.inference.roles.probabilities import roles_of
from mdlh.inference.sampling.posterior import Posterior, Rule
from mdlh.inference.sampling.sampler import FEWEST_ROUNDS, sample_posterior
from mdlh.inference.search.candidates import ModelOptions
from mdlh.inference.search.equations import RowSearch
from mdlh.inference.search.size_laws import with_size_laws
from mdlh.inference.search.survey import search_with, survey
from mdlh.inference.search.ties import TieChoice, precedence
from mdlh.inference.sources import bundles_of
from mdlh.model.fitted import Model
from mdlh.model.terms.gates import Gate, Modulation
from mdlh.model.time.log import Log
from mdlh.selection.parents import ParentSpace
from mdlh.selection.result import Estimate
from mdlh.selection.threads import Workers

# In a design with more features than this, pairs under these log odds get no column.
_SMALL, _NEGLIGIBLE = 1_000_000, -4.5
# If it still has more than this, the search has left few edges in doubt. Sampling then starts short, and goes on
# only if over this share of the edges have not settled.
_LARGE, _FEW_EDGES = 1_000_000, 0.02
# The nats that it takes to name a dip.
_DIP = 6.0


@dataclass(frozen=True, eq=False)
class Inference:
    """Matrices are ``[target, source]``. ``chances`` has, for each role but "edge", the chance that a pair has a
    dependence in that role. ``shares`` are those of the target's events that an edge brings or prevents.

    ``half_life`` is set if all edges share one exponential. ``effects`` include any inhibition that was not asked for.
    """

    log: Log
    model: Model
    posterior: Posterior
    estimate: Estimate
    delays: np.ndarray
    half_life: float | None
    longest_delay: float
    shares: np.ndarray
    chances: dict[str, np.ndarray]
    effects: list[Effect]
    has_lagged_input: bool


def infer(
    events: Events,
    space: ParentSpace,
    options: ModelOptions,
    ties: TieChoice,
    rule: Rule,
    rng: np.random.Generator,
    n_rounds: int | None,
    workers: Workers,
) -> Inference:
    found = survey(events, space, options, ties, workers)
    log, sharp = found.log, sharp_edges(found, workers) if options.background else None
    mechanisms = options.mechanisms
    if sharp and not mechanisms.use("contrasts"):
        sharp = None
    # Sharp edges, where there are any, decide all cross pairs that the user has left open.
    undecided = (sharp is None) | np.eye(events.n_types, dtype=bool) | found.prior.menu.required
    effort = THOROUGH if options.inhibition else GLANCE
    dips = find_inhibition(found.rows, undecided, effort, workers)
    if any(dip.probability > 0.5 for dip in dips) and not mechanisms.use("dips"):
        dips = []
    effects = (sharp or []) + dips
    acting = [effect for effect in effects if options.inhibition or effect.norm > 0]
    # A dip that is no edge is still allowed for, like the background. Else it would hide some edges, and mimic others.
    gating = effects if options.background else acting
    to_search_again = options if sharp is None else None
    rows = workers.map(lambda row: _under(row, dips_on(row.target, gating), to_search_again), found.rows)

    is_large = sum(len(row.evidence) * len(row.fit.intensity) for row in rows) > _SMALL
    least_worth = _NEGLIGIBLE if is_large and mechanisms.use("short_sampling") else -np.inf
    bundles = workers.map(lambda row: bundles_of(row, least_worth, undecided[row.target]), rows, "Building the rows")
    if events.sizes is not None and mechanisms.use("size_laws"):
        bundles = with_size_laws(bundles, workers)
    dips = [each for each in dips if options.inhibition and each.probability > 0.5]
    delays = delays_of(log, bundles, found.prior.half_life)
    design, prices = design_of(log, bundles, delays), prices_of(log, bundles)
    may_stay_rough = 0.0
    if n_rounds is None and design.buffer.size > _LARGE and mechanisms.use("short_sampling"):
        n_rounds, may_stay_rough = FEWEST_ROUNDS, _FEW_EDGES
    dependent = sample_posterior(design, space, rng, n_rounds, workers, prices, may_stay_rough)
    roles = _roles(log, bundles, dips, dependent.probabilities, found.is_clean, workers)
    as_edge = np.maximum(roles.pop("edge"), 1e-9)
    as_edges = [replace(each, probability=each.probability * as_edge[each.target, each.source]) for each in acting]
    posterior = with_effects(dependent.discounted(as_edge, rng), as_edges, rng)

    estimate = posterior.estimate(rule)
    norms, (model, shares) = estimate.kernel_norms, model_of(log, bundles, dependent, estimate)
    for effect in (each for each in acting if norms[each.target, each.source] * each.norm > 0):
        delays[effect.target, effect.source] = effect.delay
    from_edges = np.where(norms > 0, shares, 0).sum(axis=1)
    estimate = replace(estimate, baseline=log.timeline.counts * (1 - from_edges).clip(0) / log.timeline.duration)
    edges = [each for each in of_sources(bundles) if model.graph[each.row.target, each.source]]
    is_shared = all(edge.is_shared for edge in edges) and not sharp and norms.min() >= 0
    chances = {role: chance * dependent.probabilities for role, chance in roles.items()}
    half_life, longest = found.prior.half_life if is_shared else None, found.prior.menu.kernels.grid.longest
    return Inference(log, model, posterior, estimate, delays, half_life, longest, shares, chances, effects, bool(sharp))


def _under(row: RowSearch, dips: Sequence[Modulation], options: ModelOptions | None) -> RowSearch:
    """Under its gate. With ``options`` it is searched again, or weak edges would make up for the dips in a load."""
    if not dips:
        return row
    again = row.under(Gate(row.log, dips))
    if options:
        again = search_with(again, options)
    at_events = np.log(Gate(row.log, dips).at(row.log.rows.by_type[row.target])).sum()
    if (
        options
        and not options.inhibition
        and again.length(again.fit) - at_events + _DIP * len(dips) > row.length(row.fit)
    ):
        return row
    return replace(again, prior=again.prior.holding_out(again.evidence.values()))


def _roles(
    log: Log, bundles: ByRow, dips: Sequence[Effect], chances: np.ndarray, is_clean: bool, workers: Workers
) -> dict[str, np.ndarray]:
    """By its name, each role's chance ``[target, source]``, given a dependence. A self-loop is an edge."""
    n_types, menu = log.timeline.n_types, bundles[0][0].row.prior.menu
    rows = workers.map(lambda own: dependences_of(own, dips, chances), bundles, "Telling edges from other dependence")
    found = [each for row in rows for each in row if not menu.required[each.target, each.source]]
    order = None if log.order.by_rows else precedence(log.timeline, menu.has_cases)
    loops, matrices = np.zeros(n_types), {}
    for row in (own[0].row for own in bundles):
        loops[row.target] = row.fit.caused[row.fit.sources == row.target].sum()
    for name, values in vars(roles_of(found, loops, order, menu.mechanisms, is_clean)).items():
        matrices[name] = np.full((n_types, n_types), float(name == "edge"))
        matrices[name][[each.target for each in found], [each.source for each in found]] = values
    return matrices
