"""From events to a model and a posterior over its graph: survey, find inhibition, and weigh."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.inference.assembly import ByTarget, delays_of, design_of, model_of, of_sources, penalties_of
from mdlh.inference.checks.placebo import placebo_step
from mdlh.inference.descriptions import periods_of
from mdlh.inference.inhibition.contrasts import sharp_edges, with_few_stand_ins
from mdlh.inference.inhibition.effects import Effect, dips_on, with_effects
from mdlh.inference.inhibition.search import GLANCE, THOROUGH, find_inhibition
from mdlh.inference.roles.dependences import dependences_of
from mdlh.inference.roles.probabilities import Context, roles_of
from mdlh.inference.sampling.posterior import Posterior, Rule
from mdlh.inference.sampling.sampler import FEWEST_ROUNDS, sample_posterior
from mdlh.inference.search.candidates import ModelOptions
from mdlh.inference.search.dense import edges_for_a_load
from mdlh.inference.search.equations import EquationSearch
from mdlh.inference.search.size_laws import with_size_laws
from mdlh.inference.search.survey import Survey, first_survey, search_with, second_survey
from mdlh.inference.search.ties import TieChoice, choose_order, precedence
from mdlh.inference.sources import terms_by_source
from mdlh.model.fitted import Model
from mdlh.model.terms.gates import Gate, Modulation
from mdlh.model.time.log import Log
from mdlh.selection.parents import ParentSpace
from mdlh.selection.result import Estimate
from mdlh.selection.threads import Workers

# In a design that is over the budget, pairs under these log odds get no column.
_NEGLIGIBLE = -4.5
# If it is still over, the search has left few edges in doubt. Sampling then starts short, and goes on only if over this
# share of the edges have not settled.
_FEW_EDGES = 0.02


@dataclass(frozen=True, eq=False)
class Inference:
    """Matrices are ``[target, source]``. ``role_probabilities`` has, for each role but "edge", the probability that a
    pair has a dependence in that role. ``shares`` are those of the target's events that an edge brings or prevents.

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
    role_probabilities: dict[str, np.ndarray]
    effects: list[Effect]
    has_lagged_input: bool
    could_be_a_load: bool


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
    """Choose each target's terms, weigh the graphs, and tell edges from other dependence."""
    found = first_survey(Log.of(events, choose_order(events, ties, options.mechanisms)), space, options, workers)
    if sharp := sharp_edges(found, workers):
        found, dense = with_few_stand_ins(found, sharp, workers), None
    else:
        found = second_survey(found, workers)
        dense = edges_for_a_load(found, space, workers)
    found = dense or found
    multipliers = _multipliers_of(found, sharp, options, workers)
    by_source = _terms_under(found, multipliers, options, workers)
    delays = delays_of(found.log, by_source, found.prior.half_life)
    dependent = _weighed(found.log, by_source, delays, space, rng, n_rounds, workers)
    roles = _roles(found.log, by_source, multipliers.reported_dips, dependent.probabilities, found.is_plain, workers)

    as_edge = np.maximum(roles.pop("edge"), 1e-9)
    reported = [replace(e, probability=e.probability * as_edge[e.target, e.source]) for e in multipliers.reported]
    posterior = with_effects(dependent.discounted(as_edge, rng), reported, rng)
    estimate = posterior.estimate(rule)
    model, shares = model_of(found.log, by_source, dependent, estimate)
    for effect in reported:
        if estimate.kernel_norms[effect.target, effect.source] * effect.norm > 0:
            delays[effect.target, effect.source] = effect.delay

    timeline, norms = found.log.timeline, estimate.kernel_norms
    from_edges = np.where(norms > 0, shares, 0).sum(axis=1)
    edges = [each for each in of_sources(by_source) if model.graph[each.equation.target, each.source]]
    is_shared = all(edge.is_shared for edge in edges) and not multipliers.sharp and norms.min() >= 0
    return Inference(
        log=found.log,
        model=model,
        posterior=posterior,
        estimate=replace(estimate, baseline=timeline.counts * (1 - from_edges).clip(0) / timeline.duration),
        delays=delays,
        half_life=found.prior.half_life if is_shared else None,
        longest_delay=found.prior.candidates.kernels.grid.longest,
        shares=shares,
        role_probabilities={role: probability * dependent.probabilities for role, probability in roles.items()},
        effects=multipliers.effects,
        has_lagged_input=bool(multipliers.sharp),
        could_be_a_load=dense is not None,
    )


@dataclass(frozen=True, eq=False)
class _Multipliers:
    """What multiplies a target's rate, where terms add to it: ``dips``, and under a lagged input the ``sharp`` edges.

    ``undecided[target, source]`` marks the pairs that are left to the sampler.
    """

    sharp: list[Effect]
    dips: list[Effect]
    undecided: np.ndarray
    with_inhibition: bool

    @property
    def effects(self) -> list[Effect]:
        return self.sharp + self.dips

    @property
    def reported(self) -> list[Effect]:
        return [effect for effect in self.effects if self.with_inhibition or effect.norm > 0]

    @property
    def reported_dips(self) -> list[Effect]:
        return [dip for dip in self.dips if self.with_inhibition and dip.probability > 0.5]


def _multipliers_of(found: Survey, sharp: list[Effect], options: ModelOptions, workers: Workers) -> _Multipliers:
    # Sharp edges, where there are any, decide all cross pairs that the user has left open.
    undecided = (not sharp) | np.eye(found.log.timeline.n_types, dtype=bool) | found.prior.candidates.required
    if options.inhibition:
        dips = find_inhibition(found.equations, undecided, THOROUGH, workers)
    else:
        # A gate holds a hub's events once for each link, which is too dear for a dip that nobody asked for.
        dips = find_inhibition(found.equations, undecided & ~found.log.timeline.types_of_hubs, GLANCE, workers)
    if any(dip.probability > 0.5 for dip in dips) and not options.mechanisms.use("dips"):
        dips = []
    return _Multipliers(sharp, dips, undecided, options.inhibition)


def _terms_under(found: Survey, multipliers: _Multipliers, options: ModelOptions, workers: Workers) -> ByTarget:
    """A dip that is no edge is still allowed for. Otherwise it would hide some edges, and mimic others."""
    gating = multipliers.effects if options.background else multipliers.reported
    to_search_again = None if multipliers.sharp else options
    equations = workers.map(
        lambda equation: _under(equation, dips_on(equation.target, gating), to_search_again), found.equations
    )

    is_large = (
        sum(len(equation.evidence) * len(equation.fit.intensity) for equation in equations)
        > options.budget.sampled_values
    )
    least_odds = _NEGLIGIBLE if is_large else -np.inf
    by_source = workers.map(
        lambda equation: terms_by_source(equation, least_odds, multipliers.undecided[equation.target]),
        equations,
        "Building the equations",
    )
    return by_source if found.log.events.sizes is None else with_size_laws(by_source, workers)


def _under(equation: EquationSearch, dips: Sequence[Modulation], options: ModelOptions | None) -> EquationSearch:
    """Under its gate. With ``options`` it is searched again, or weak edges would make up for the dips in a load."""
    if not dips:
        return equation
    gate = Gate(equation.log, dips)
    gated = search_with(equation.under(gate), options) if options else equation.under(gate)
    if options and not options.inhibition:
        at_events = np.log(gate.at(equation.log.rows.by_type[equation.target])).sum()
        gate_length = equation.hyperparameters.dip_penalty * len(dips) - at_events
        if gated.length(gated.fit) + gate_length > equation.length(equation.fit):
            if any(dip.source != equation.target for dip in dips):
                return equation
            # A pause is as brief, but holds back only the background. The gate lets the sampler see edges beside it.
            gated = equation.under(gate)
    return replace(gated, prior=gated.prior.holding_out(gated.evidence.values()))


def _weighed(
    log: Log,
    by_source: ByTarget,
    delays: np.ndarray,
    space: ParentSpace,
    rng: np.random.Generator,
    n_rounds: int | None,
    workers: Workers,
) -> Posterior:
    """The posterior over the dependences, of which some will turn out to be no edges."""
    design, may_stay_rough = design_of(log, by_source, delays), 0.0
    if n_rounds is None and design.buffer.size > by_source[0][0].equation.budget.sampled_values:
        n_rounds, may_stay_rough = FEWEST_ROUNDS, _FEW_EDGES
    return sample_posterior(design, space, rng, n_rounds, workers, penalties_of(log, by_source), may_stay_rough)


def _roles(
    log: Log, by_source: ByTarget, dips: Sequence[Effect], probabilities: np.ndarray, is_plain: bool, workers: Workers
) -> dict[str, np.ndarray]:
    """By its name, each role's probability ``[target, source]``, given a dependence. A self-loop is an edge."""
    equations, n_types = [own[0].equation for own in by_source], log.timeline.n_types
    terms = [column.term for equation in equations for column in equation.fit.columns]
    candidates = equations[0].prior.candidates
    delays = [
        each.delay
        for each in of_sources(by_source)
        if each.source in set(each.equation.fit.parents) - {each.equation.target}
    ]
    shift = placebo_step(log.events, periods_of(terms), float(np.median(delays or [0])))
    step = max(round(shift / log.timeline.tick), 1)
    by_target = workers.map(
        lambda own: dependences_of(own, dips, probabilities, step), by_source, "Testing against a placebo"
    )
    found = [each for own in by_target for each in own if not candidates.required[each.target, each.source]]

    loops = np.zeros(n_types)
    for equation in equations:
        loops[equation.target] = equation.fit.caused[equation.fit.sources == equation.target].sum()
    leads = None if log.order.by_rows else precedence(log.timeline, candidates.has_cases)
    trains = [ticks * log.timeline.tick for ticks in log.rows.by_type] if len(log.timeline.streams) == 1 else []
    context = Context(loops=loops, precedence=leads, is_plain=is_plain, trains=trains)
    matrices = {}
    for name, values in vars(roles_of(found, context, candidates.mechanisms)).items():
        matrices[name] = np.full((n_types, n_types), float(name == "edge"))
        matrices[name][[each.target for each in found], [each.source for each in found]] = values
    return matrices
