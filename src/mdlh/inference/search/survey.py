"""Search all equations, learn the prior and the profiles from them, and search again."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from mdlh.inference.background.profiles import with_profiles
from mdlh.inference.families.drivers import Drives, Switches
from mdlh.inference.families.ends import AfterEnds
from mdlh.inference.families.fixed_delays import FixedDelays
from mdlh.inference.families.loads import Loads
from mdlh.inference.families.profiles import Profiles
from mdlh.inference.families.recovery import Recovery
from mdlh.inference.families.repeats import Repeats
from mdlh.inference.families.responses import Responses
from mdlh.inference.families.schedules import Schedules
from mdlh.inference.families.starts import Starts
from mdlh.inference.families.timers import Timers
from mdlh.inference.search.candidates import CandidateSet, ModelOptions
from mdlh.inference.search.equations import EquationSearch, Family, search_equation
from mdlh.inference.search.prior import Hyperprior, Prior
from mdlh.inference.sources import terms_by_source
from mdlh.model.terms.base import Term
from mdlh.model.time.log import Log
from mdlh.selection.parents import ParentSpace
from mdlh.selection.threads import Workers

FAMILIES: dict[str, tuple[type[Family], Literal["nothing", "background", "shapes", "profiles"]]] = {
    "cases": (Starts, "nothing"),
    "repeats": (Repeats, "nothing"),
    "drivers": (Drives, "nothing"),
    "switches": (Switches, "nothing"),
    "backgrounds": (Profiles, "background"),
    "pauses": (Recovery, "background"),
    "loads": (Loads, "background"),
    "responses": (Responses, "nothing"),
    "schedules": (Schedules, "shapes"),
    "fixed_delays": (FixedDelays, "shapes"),
    "timers": (Timers, "profiles"),
}
"""In the order of their turns, each with what it needs: a free background, free shapes of delay, or chosen profiles.

The background comes first, or slow false edges would stand for it. A timetable could take the place of any profile, and
of an edge from a type that keeps one, so it comes last.
"""


@dataclass(frozen=True, eq=False)
class Survey:
    """``equations`` are those of the types that have events."""

    log: Log
    equations: list[EquationSearch]
    prior: Prior

    @property
    def terms(self) -> list[Term]:
        return [column.term for equation in self.equations for column in equation.fit.columns]

    @property
    def nll(self) -> float:
        return sum(equation.fit.nll for equation in self.equations)

    @property
    def is_plain(self) -> bool:
        """Whether it has only a constant background and lasting responses, as the paper's model does."""
        return all(term.is_plain for term in self.terms)


def search_with(equation: EquationSearch, options: ModelOptions, has_profiles: bool = True) -> EquationSearch:
    """With all families that the user allows."""
    is_met = {
        "nothing": True,
        "background": options.background,
        "shapes": options.shapes,
        "profiles": options.background and has_profiles,
    }
    return search_equation(equation, {name: family for name, (family, need) in FAMILIES.items() if is_met[need]})


def first_survey(log: Log, space: ParentSpace, options: ModelOptions, workers: Workers) -> Survey:
    """Search every target under a vague prior. Then choose the profiles, and learn the prior."""
    vague = Hyperprior.of(log, CandidateSet.of(log, space, options)).before_the_data
    equations = [EquationSearch.empty(log, target, vague) for target in np.flatnonzero(log.timeline.counts).tolist()]
    equations = workers.map(
        lambda equation: search_with(equation, options, has_profiles=False), equations, "Searching for edges"
    )
    if options.background:
        equations = with_profiles(equations, workers)
    return _with_learned_prior(equations)


def second_survey(first: Survey, workers: Workers) -> Survey:
    """Search again under the learned prior, and learn it once more."""
    options = first.prior.candidates.options
    equations = workers.map(lambda equation: search_with(equation, options), first.equations, "Searching again")
    if first.log.events.durations is not None:
        equations = workers.map(
            lambda equation: search_equation(equation, {"ends": AfterEnds}), equations, "Looking after the ends"
        )
    return _with_learned_prior(equations)


def _with_learned_prior(equations: list[EquationSearch]) -> Survey:
    log, last = equations[0].log, equations[0].prior
    prior = Hyperprior.of(log, last.candidates).learned_from(
        [pair for equation in equations for pair in equation.evidence.values()], last
    )
    return Survey(log, [replace(equation, prior=prior) for equation in equations], prior)


def typical_delay(found: Survey) -> float:
    """The median over all parents, weighted by the roots of their gains; 0 without any."""
    parents = [
        b for equation in found.equations for b in terms_by_source(equation, np.inf) if b.source in equation.fit.parents
    ]
    weights = [np.sqrt(1 + source_terms.equation.evidence[source_terms.source].gains.max()) for source_terms in parents]
    delays = [source_terms.delay for source_terms in parents]
    return float(np.quantile(delays, 0.5, weights=weights, method="inverted_cdf")) if parents else 0.0
