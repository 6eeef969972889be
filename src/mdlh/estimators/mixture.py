"""The mixture code as an estimator."""

import datetime
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, PositiveInt

from mdlh.errors import InputError
from mdlh.estimators.base import Estimator, RandomState, beyond_the_paper
from mdlh.hawkes.events import Events
from mdlh.hawkes.likelihood import Design
from mdlh.hawkes.process import decay_matrix
from mdlh.inference.descriptions import LAGGED_INPUT, ROLES, VARIED_DELAYS, dips_beside, parts_of
from mdlh.inference.found import Found, Sampled
from mdlh.inference.mechanisms import MECHANISMS, Mechanisms
from mdlh.inference.sampling.posterior import Posterior, Rule
from mdlh.inference.sampling.sampler import sample_posterior
from mdlh.inference.search.candidates import ModelOptions
from mdlh.inference.search.ties import TieChoice
from mdlh.inference.steps import Inference, infer
from mdlh.inference.warnings import warn_of_common_causes, warn_of_doubtful_delays, warn_of_inhibition
from mdlh.reading.times.clock import Clock
from mdlh.results import tables
from mdlh.results.result import Result
from mdlh.selection.parents import ParentSpace
from mdlh.selection.result import Estimate, Progress
from mdlh.selection.threads import open_workers
from mdlh.validation import Fraction

BackgroundChoice = Literal["auto", "constant"]
KernelChoice = Literal["auto", "exponential"]

# Among many pairs, noise alone gives one a fair chance of some role. So a role is named only if it is this likely.
_WORTH_NAMING = 0.8


@dataclass(eq=False)
class MixtureMDL(Estimator):
    """A posterior over graphs under the code  -log ∫ p(x | θ) p(θ) dθ, whose prior is learned from the data.

    Type i has the intensity  b_i(t) + Σ_j a_ij Σ_{events s < t of type j} φ_ij(t - s),  with a background b,
    kernel norms a and densities of delay φ. Cycles, trends, loads and varied delays enter only where they shorten
    the description of the log, so a clean log keeps a constant background and one exponential.

    Parameters
    ----------
    decay : "auto", float or array of shape (p, p), default "auto"
        A given decay, or ``[target, source]`` matrix of them, makes the kernels exponential.
    self_loops : {"free", "forced", "excluded"}, default "free"
    required, forbidden : (source, target) pairs of labels, or a boolean ``[target, source]`` array, optional
    background : {"auto", "constant"}, default "auto"
    kernels : {"auto", "exponential"}, default "auto"
        With ``background="constant"``, "exponential" is the paper's model.
    max_delay : float, str or timedelta, optional
        No effect comes later than this: a number in the unit of the times (seconds, for dates), or like "10min".
        By default it is learned.
    inhibition : bool, default False
        Also find edges that lower their target's rate, and refractory periods. Their kernel norms are negative.
        Without it, the model allows for the clearest but does not report them, and `fit` raises an `InhibitionWarning`.
    tie_order : {"auto", "rows", "learned"}, default "auto"
        Which of two events with one timestamp came first: the one in the earlier row, or the one whose type comes
        first in a learned order. "auto" takes the rows where their order is neither sorted by type nor random.
    rule : {"median", "f1"}, default "median"
        The edges with probability over 0.5, or the graph of best expected F1.
    interval : float, default 0.95
        The level of the intervals.
    n_rounds : int, optional
        Rounds in a stage of sampling; by default 40 to 300, more for small data.
    random_state : int, Generator or None, default 0
    n_jobs : int, optional
        Threads; -1 is all that are allowed. Results do not depend on it.
    without : list of str, optional
        Mechanisms of the search to take out, as `make ablation` does. docs/benchmark.md lists them.

    Attributes
    ----------
    graph_, edge_probabilities_ : array of shape (p, p)
        ``[target, source]``, like every matrix. A type with under two events gets no edge, unless it is required.
    inhibition_probabilities_ : array of shape (p, p)
        The part of each edge's probability in which it inhibits. In the rest, it excites.
    kernel_norms_ : array of shape (p, p)
        The mean number of direct offspring of a source event, given that the edge is present; 0 off the graph.
        For an edge that inhibits, it is minus the mean number of events that a source event prevents.
    kernel_norm_intervals_ : array of shape (p, p, 2)
        Lower and upper bounds. An interval reaches 0 where the edge is in doubt.
    delays_ : array of shape (p, p)
        Each edge's median delay, which for an exponential is its half-life; NaN off the graph.
    decay_ : float or array of shape (p, p)
        One number if all edges share an exponential. Otherwise log 2 over each edge's median delay, with the
        typical value for the target where there is no edge.
    baseline_ : array of shape (p,)
        Each type's mean rate, less what its edges bring.
    edge_strengths_ : array of shape (p, p)
        An edge's probability times the share of the target's events that it brings or prevents. It ranks the edges
        where many probabilities are near 1.
    edges_ : DataFrame
        ``source``, ``target``, ``kernel_norm``, ``probability``, ``delay`` and ``strength``. Then come the ``grade``
        ("strong", "fair" or "weak"), the number of ``events`` that the edge brings or prevents, and ``holds_in``:
        in how many of the log's four quarters it shows.
    pairs_ : DataFrame
        Every pair, with whether it was ``chosen``, and the ``lower`` and ``upper`` bound of its norm.
    expected_false_edges_ : float
        How many of the edges between types to expect to be false, by their probabilities, which allow for the placebo.
    verdict_ : {"good", "mixed", "poor"}
        How far to trust the graph as a whole. `summary` gives the reasons.
    drivers_ : DataFrame
        Each ``driver`` that acts on a ``target``: its ``effect``, its ``delay``, and the ``share`` of the target's
        events that it brings. Drivers are no part of ``graph_``.
    size_effects_ : DataFrame
        For each edge that depends on the source's size: the ``kernel_norm`` of the ``events`` in each range of size,
        from ``smallest`` to ``largest``.
    after_ends_ : DataFrame
        Each ``target`` that merely follows the end of a ``source``, with the ``delay`` and ``share``. It is no edge.
    together_ : DataFrame
        ``type``, ``other_type`` and ``probability`` of the pairs that go together within one tick of the clock, where
        the log does not show which comes first. They are no edges.
    tie_order_ : {"rows", "learned"} or None
        The order that was used; None if no two types share a timestamp, or under the paper's model.
    parts_ : list of str
        What was allowed for, such as "a daily cycle".
    mechanisms_ : list of str
        Those that acted in this fit. Without any other, it would be the same.
    labels_ : list
        The types, in the order of the matrices.
    converged_ : bool
        False if `fit` warned of edges on which its chains disagree.

    Examples
    --------
    >>> from mdlh import HawkesProcess, MixtureMDL, simulate
    >>> process = HawkesProcess(baseline=[0.5, 0.3], kernel_norms=[[0, 0], [0.6, 0]], decay=4.0)
    >>> model = MixtureMDL().fit(simulate(process, end_time=5000, random_state=0))
    >>> model.edges_[["source", "target"]].to_numpy().tolist()
    [[0, 1]]
    """

    _: KW_ONLY
    background: BackgroundChoice = "auto"
    kernels: KernelChoice = "auto"
    max_delay: Annotated[float, Field(gt=0, allow_inf_nan=False)] | str | datetime.timedelta | np.timedelta64 | None = (
        None
    )
    inhibition: bool = False
    tie_order: TieChoice = "auto"
    rule: Rule = "median"
    interval: Fraction = 0.95
    n_rounds: PositiveInt | None = None
    random_state: RandomState = 0
    n_jobs: int | None = None
    without: Sequence[str] | set[str] | str = ()

    def _check(self, events: Events, space: ParentSpace) -> None:
        if self.n_jobs == 0:
            raise InputError("n_jobs is 0; give a number of threads, or -1 for all cores.")

    def _method(self) -> str:
        return "mixture"

    def _for_a_placebo(self) -> Self:
        # Shifted rows meet by chance, so their order means nothing.
        return super()._for_a_placebo().set_params(tie_order="learned" if self.tie_order == "rows" else self.tie_order)

    def _model_options(self, events: Events, clock: Clock) -> ModelOptions:
        given = self._given_decay(events)
        decays = None if given is None else decay_matrix(given, events.n_types)
        shapes = self.kernels == "auto" and given is None
        longest = None if self.max_delay is None else clock.read_length("max_delay", self.max_delay)
        mechanisms = Mechanisms(frozenset([self.without] if isinstance(self.without, str) else self.without))
        return ModelOptions(self.background == "auto", shapes, decays, longest, bool(self.inhibition), mechanisms)

    def _find(self, events: Events, clock: Clock, space: ParentSpace, progress: Progress) -> Found:
        given, options = self._given_decay(events), self._model_options(events, clock)
        if options.is_the_papers and not beyond_the_paper(events) and self.tie_order == "auto":
            return self._find_plain(events, space, progress)
        rng = np.random.default_rng(self.random_state)
        with open_workers(self.n_jobs, progress) as workers:
            found = infer(events, space, options, self.tie_order, self.rule, rng, self.n_rounds, workers)
        sampled = self._sampled(found.posterior, events)
        warn_of_common_causes(found)
        if not self.inhibition:
            warn_of_inhibition(found)
        if given is None:
            warn_of_doubtful_delays(found)
        has_ties = ((np.diff(found.log.rows.ticks) == 0) & (np.diff(found.log.rows.types) != 0)).any()
        return Found(
            model=found.model,
            estimate=found.estimate,
            decay=_decay_of(found) if given is None else given,
            delays=found.delays,
            shares=found.shares,
            parts=_parts(found),
            tie_order=None if not has_ties else "rows" if found.model.order.by_rows else "learned",
            sampled=sampled,
            could_be_a_load=found.could_be_a_load,
            together=found.role_probabilities["together"],
            common_cause=found.role_probabilities["common_cause"],
            side_effect=found.role_probabilities["side_effect"],
            artefact=found.role_probabilities["artefact"],
            mechanisms=[name for name in MECHANISMS if name in options.mechanisms.acted],
        )

    def _select(
        self, events: Events, design: Design, space: ParentSpace, progress: Progress
    ) -> tuple[Estimate, Sampled | None]:
        with open_workers(self.n_jobs, progress) as workers:
            posterior = sample_posterior(
                design, space, np.random.default_rng(self.random_state), self.n_rounds, workers
            )
        return posterior.estimate(self.rule), self._sampled(posterior, events)

    def _sampled(self, posterior: Posterior, events: Events) -> Sampled:
        inhibitory = posterior.inhibitory + np.zeros_like(posterior.probabilities)
        return Sampled(posterior.intervals(self.interval), inhibitory, not posterior.warn_if_unsettled(events.labels))

    def _adopt(self, result: Result) -> None:
        super()._adopt(result)
        found = result.found
        assert found.sampled
        self.edge_probabilities_ = found.probabilities.copy()
        self.inhibition_probabilities_ = found.sampled.inhibitory.copy()
        self.kernel_norm_intervals_, self.converged_ = found.sampled.intervals.copy(), found.sampled.converged
        self.tie_order_, self.drivers_ = found.tie_order, tables.driver_table(result)
        self.mechanisms_, self.expected_false_edges_ = list(found.mechanisms), found.expected_false_edges
        self.after_ends_, self.size_effects_ = tables.after_end_table(result), tables.size_table(result)


def _parts(found: Inference) -> list[str]:
    terms = [term for equation in found.model.equations for term in equation.terms]
    parts = parts_of(terms, found.log.events.day) + dips_beside(found.model.equations, found.estimate.kernel_norms)
    parts += [words for role, words in ROLES.items() if (found.role_probabilities[role] > _WORTH_NAMING).any()]
    if found.has_lagged_input:
        parts.append(LAGGED_INPUT)
    parts += found.model.order.describe()
    if found.half_life is None and found.model.graph.any():
        parts.append(VARIED_DELAYS)
    return list(dict.fromkeys(parts))


def _decay_of(found: Inference) -> float | np.ndarray:
    """Off the graph, it is from the median delay of the target's edges, or else of all."""
    graph, delays = found.model.graph, found.delays
    if found.half_life or not graph.any():
        return float(np.log(2) / (found.half_life or np.median(delays)))
    typical = [
        np.median(row[edges] if edges.any() else delays[graph]) for row, edges in zip(delays, graph, strict=True)
    ]
    return np.log(2) / np.where(graph, delays, np.array(typical)[:, None])
