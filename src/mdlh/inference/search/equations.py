"""The search of one target's equation: families propose candidates, and it takes those that shorten its code."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from mdlh.inference.hyperparameters import Budget, Hyperparameters
from mdlh.inference.mechanisms import Mechanisms
from mdlh.inference.search.candidates import CandidateSet
from mdlh.inference.search.fits import Column, Fit
from mdlh.inference.search.prior import PairEvidence, Prior
from mdlh.model.terms.base import Rate, Term
from mdlh.model.terms.gates import Gate
from mdlh.model.terms.profile import Profile
from mdlh.model.terms.schedules import ScheduledResponse
from mdlh.model.time.log import Log

# A term whose loss is surely over its penalty by this factor is not tried without.
_SAFE = 2.0
# A fit whose likelihood has moved by under so many nats an event, and so many in all, is much the same.
_STILL, _MOST_STILL = 1e-3, 20.0
# With more events than this, an effect that is barely seen is too small for the sampler's prior on an edge.
_SHORT = 1000


@dataclass(frozen=True, eq=False)
class Candidate:
    """Columns to add, at about this ``share`` of the events, and a mask of the fit's columns that they replace."""

    columns: Sequence[Column]
    share: float = 0.05
    replacing: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Screened:
    """What was learned of the most promising sources at a fit with this ``nll`` and these ``parents``.

    ``evaluations`` has exact evidence and the best shares of the events, by the source and whether it was a parent.
    """

    nll: float = np.inf
    parents: Sequence[int] = ()
    rough: dict[int, PairEvidence] = field(default_factory=dict)
    evaluations: dict[tuple[int, bool], tuple[PairEvidence, np.ndarray]] = field(default_factory=dict)


@dataclass(eq=False)
class EquationSearch:
    """``profiles`` are those that the target may use: the one that all types share, and perhaps its own.

    ``evidence`` has what is known of the most promising sources, in the ``fit`` or not. A ``gate`` multiplies all
    terms alike at the events, so it acts through their exposures alone. It lets a share of them, ``passing``, through.
    ``reviewed`` is the nll at which the parents' kernels were last compared.
    """

    log: Log
    target: int
    prior: Prior
    fit: Fit
    profiles: Sequence[Profile]
    evidence: dict[int, PairEvidence] = field(default_factory=dict)
    gate: Gate | None = None
    passing: float = 1.0
    screened: Screened = field(default_factory=Screened)
    reviewed: float = np.inf

    @classmethod
    def empty(cls, log: Log, target: int, prior: Prior) -> "EquationSearch":
        constant, duration = Profile(), log.timeline.duration
        column = Column(constant, np.full(log.timeline.counts[target], 1 / duration), duration)
        return cls(log, target, prior, Fit.of([column]), [constant])

    def under(self, gate: Gate) -> "EquationSearch":
        gated = replace(self, gate=gate)
        columns = [gated.gated(each) for each in self.fit.columns]
        shares = [new.exposure / old.exposure for new, old in zip(columns, self.fit.columns, strict=True)]
        passing = float(np.average(shares, weights=self.fit.caused + 1e-9))
        return replace(gated, fit=Fit.of(columns, self.fit.caused), passing=passing)

    def inverse(self, without: np.ndarray | None = None) -> np.ndarray:
        """As `Fit.inverse`, with the gate at its mean."""
        return self.fit.inverse(without) / self.passing

    def has_moved_from(self, nll: float) -> bool:
        """If not, what was computed at that fit still holds."""
        return abs(self.fit.nll - nll) > min(_STILL * len(self.fit.intensity), _MOST_STILL)

    def has_moved_far_from(self, nll: float) -> bool:
        """If not, what was estimated roughly at that fit is still good enough."""
        return abs(self.fit.nll - nll) > self.budget.stale_per_event * len(self.fit.intensity)

    @property
    def needs_a_screen(self) -> bool:
        """Whether the sources' rough gains are out of date.

        Among few types a screen is cheap, so a smaller move of the fit is enough. A parent that has been dropped since
        has no gain in the old screen.
        """
        is_worth_it = abs(self.fit.nll - self.screened.nll) > self.budget.stale_per_type * self.log.timeline.n_types
        has_lost_a_parent = not set(self.screened.parents) <= set(self.fit.parents)
        return self.has_moved_far_from(self.screened.nll) or is_worth_it or has_lost_a_parent

    @property
    def candidates(self) -> CandidateSet:
        return self.prior.candidates

    @property
    def mechanisms(self) -> Mechanisms:
        return self.candidates.mechanisms

    @property
    def hyperparameters(self) -> Hyperparameters:
        return self.candidates.options.hyperparameters

    @property
    def budget(self) -> Budget:
        return self.candidates.options.budget

    @property
    def long_log_penalty(self) -> float:
        """The nats by which a weight costs more than on a short log. A source that can't pay them is not pursued."""
        return 0.5 * max(float(np.log(len(self.fit.intensity) / _SHORT)), 0.0)

    @property
    def schedule(self) -> Profile | None:
        """Once a cause that waits follows a profile, all that are looked at do."""
        terms = [column.term for column in self.fit.columns]
        return next((term.schedule for term in terms if isinstance(term, ScheduledResponse) and term.source >= 0), None)

    def length(self, fit: Fit) -> float:
        """The code length of the target's events and of this fit, in nats."""
        parents = sum(self.prior.pair_penalty(self.target, source) for source in fit.parents)
        return fit.nll + fit.terms_penalty + sum(fit.kind_penalties.values()) + parents

    def column(self, term: Term, penalty: float = 0.0, rate: Rate | None = None) -> Column:
        rate = rate or term.on(self.log, self.target)
        exposure = rate.exposure * (self.gate.share_of(rate) if self.gate else 1.0)
        return Column(term, rate.at_events() / max(exposure, 1e-300), exposure, penalty)

    def gated(self, column: Column) -> Column:
        """A column that was made without the gate, under it."""
        share = self.gate.share_of(column.term.on(self.log, self.target)) if self.gate else 1.0
        return replace(column, density=column.density / share, exposure=column.exposure * share)

    def with_term(self, column: Column, term: Term) -> Column:
        """This term at the column's penalties."""
        return replace(self.column(term, column.penalty), fewest=column.fewest, kind_penalty=column.kind_penalty)

    def consider(self, candidate: Candidate) -> bool:
        return self._take(self.fit.changed(candidate.replacing, candidate.columns, candidate.share))

    def prune(self) -> None:
        """Drop the terms that no longer pay, the weakest first."""
        tried: set[Column] = set()
        while True:
            fit = self.fit
            if fit.too_weak.any():
                self.fit = fit.changed(fit.too_weak)
                continue
            stakes = (
                np.array([column.penalty + column.kind_penalty + self._pair_penalty(column) for column in fit.columns])
                + 5
            )
            margins = fit.least_losses / stakes
            doubtful = [k for k in np.argsort(margins) if k and margins[k] < _SAFE and fit.columns[k] not in tried]
            if not doubtful:
                return
            tried.add(fit.columns[doubtful[0]])
            self._take(fit.changed(np.arange(len(fit.columns)) == doubtful[0]))

    def _pair_penalty(self, column: Column) -> float:
        return self.prior.pair_penalty(self.target, column.source) if column.source >= 0 else 0.0

    def _take(self, fit: Fit) -> bool:
        # The margin keeps a term from being swapped for its own copy without end.
        if shorter := self.length(fit) < self.length(self.fit) - 0.01:
            self.fit = fit
        return shorter


class Family(Protocol):
    """A kind of term, and how to find the ones that may pay."""

    @classmethod
    def of(cls, equation: EquationSearch) -> "Family":
        """For one search of this equation."""

    def propose(self, equation: EquationSearch) -> Iterator[Candidate]:
        """Each candidate is decided before the next is asked for, so ``equation.fit`` is always current."""


def search_equation(equation: EquationSearch, families: Mapping[str, type[Family]]) -> EquationSearch:
    """``families`` go by the names of their mechanisms."""
    proposers = {name: family.of(equation) for name, family in families.items() if name not in equation.mechanisms.off}
    for _ in range(equation.budget.rounds):
        before = equation.length(equation.fit)
        for name, family in proposers.items():
            for candidate in family.propose(equation):
                if equation.consider(candidate):
                    equation.mechanisms.use(name)
        equation.prune()
        # What is left to gain would not pay for one more term.
        if before - equation.length(equation.fit) < 2:
            break
    return equation
