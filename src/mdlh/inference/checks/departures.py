"""What a log has that the paper's model lacks. A fit of that model is only tried with backgrounds and other kernels."""

from dataclasses import replace

import numpy as np

from mdlh.hawkes.events import Events
from mdlh.inference.background.profiles import with_profiles
from mdlh.inference.descriptions import VARIED_DELAYS, parts_of
from mdlh.inference.families.loads import Loads
from mdlh.inference.families.recovery import Recovery
from mdlh.inference.families.repeats import Repeats
from mdlh.inference.rules_of_thumb import CLEAR_GAIN
from mdlh.inference.search.candidates import CandidateSet, ModelOptions
from mdlh.inference.search.equations import EquationSearch, search_equation
from mdlh.inference.search.gains import exact_gains
from mdlh.inference.search.prior import Hyperprior
from mdlh.model.fitted import Model
from mdlh.model.terms.triggers import Rows
from mdlh.model.time.log import Log
from mdlh.selection.parents import ParentSpace
from mdlh.selection.threads import Workers

# An edge has another kernel if that gains clearly more than the fit's exponential does, and this share more.
_CLEAR_SHARE = 0.05


def departures_from(model: Model, events: Events, workers: Workers) -> list[str]:
    """In words."""
    log = Log.of(events, model.order)
    prior = Hyperprior.of(log, CandidateSet.of(log, ParentSpace(events.n_types), ModelOptions())).before_the_data

    def with_backgrounds(target: int) -> EquationSearch:
        equation = EquationSearch.empty(log, target, prior)
        edges = [equation.column(term) for term in model.equations[target].terms if term.source >= 0]
        equation = replace(equation, fit=equation.fit.changed(None, edges, 0.3 * bool(edges)))
        return search_equation(equation, {"repeats": Repeats, "pauses": Recovery, "loads": Loads})

    equations = with_profiles(workers.map(with_backgrounds, np.flatnonzero(log.timeline.counts).tolist()), workers)
    parts = parts_of((column.term for equation in equations for column in equation.fit.columns), events.day)
    return parts + [VARIED_DELAYS] * any(workers.map(_has_another_kernel, equations))


def _has_another_kernel(equation: EquationSearch) -> bool:
    """For the parent that brings most events."""
    if not equation.fit.parents:
        return False
    kernels = equation.candidates.kernels
    source = equation.fit.sources[np.argmax(equation.fit.caused * (equation.fit.sources >= 0))]
    own, impulses = equation.fit.sources == source, Rows(int(source)).impulses(equation.log, equation.target)
    gains = exact_gains(
        equation.log, equation.target, impulses, kernels.grid.edges, kernels.scaled, equation.inverse(own)
    )[0]
    present = equation.fit.changed(own).nll - equation.fit.nll
    return bool(gains.max() > (1 + _CLEAR_SHARE) * present + CLEAR_GAIN)
