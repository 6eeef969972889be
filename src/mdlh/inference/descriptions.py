"""What a model allows for, in words."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from mdlh.hawkes.units import in_handy_unit
from mdlh.model.fitted import Equation
from mdlh.model.terms.base import Term
from mdlh.model.terms.profile import Factor

CALENDAR = {1.0: "a daily cycle", 7.0: "a weekly cycle", 365.2425: "a yearly cycle"}
# A level under this share of the usual one means that the logger was off, and levels within this factor are alike.
_OFF, _ALIKE = 0.03, 1.3

_PAUSES = "pauses after a type's events"
VARIED_DELAYS = "delays that differ by edge or are not exponential"
LAGGED_INPUT = "an input that reaches each type after a lag of its own"
ROLES = {
    "common_cause": "common causes outside the log",
    "side_effect": "indirect dependence",
    "artefact": "dependence that only makes up for the background",
}


def parts_of(terms: Iterable[Term], day: float | None) -> list[str]:
    terms = list(terms)
    return list(dict.fromkeys(patterns_of(terms, day) + [name for term in terms if (name := term.describe())]))


def patterns_of(terms: Sequence[Term], day: float | None) -> list[str]:
    """The parts that follow the clock or the group."""
    names = [name for factor in _factors(terms) for name in _factor_names(factor, day)]
    return list(dict.fromkeys(names + [str(term.describe()) for term in terms if term.repeats_after]))


def dips_beside(equations: Sequence[Equation], norms: np.ndarray) -> list[str]:
    """Names for the model's dips that are not reported as edges, that is, whose kernel norm is not negative."""
    return [
        _PAUSES if dip.source == target else "dips after other types' events"
        for target, equation in enumerate(equations)
        for dip in equation.modulations
        if norms[target, dip.source] >= 0
    ]


def periods_of(terms: Sequence[Term]) -> list[float]:
    """Of their cycles and timers in the user's unit, shortest first."""
    timers = [term.repeats_after for term in terms if term.repeats_after]
    periods = sorted(timers + [factor.period for factor in _factors(terms) if factor.period])
    # A type's own cycle may only refine one that all share.
    return [period for last, period in zip([0, *periods], periods, strict=False) if period > 1.01 * last]


def _factors(terms: Sequence[Term]) -> list[Factor]:
    profiles = [profile for term in terms for profile in term.profiles]
    factors = list(dict.fromkeys(factor for profile in profiles for factor in profile.factors))
    # A cycle that is a low harmonic of another only sharpens it.
    periods = np.array([factor.period for factor in factors])
    factors = [
        f for f in factors if not (f.period and any(np.isclose(periods / f.period, k, 0.01).any() for k in (2, 3, 4)))
    ]
    return sorted(factors, key=lambda factor: (factor.kind != "cycle", factor.period))


def _factor_names(factor: Factor, day: float | None) -> list[str]:
    if factor.kind == "groups":
        return ["groups of unequal activity"]
    if factor.kind == "cycle":
        period = factor.period
        known = [name for days, name in CALENDAR.items() if day and math.isclose(period, days * day, rel_tol=0.01)]
        return known or [f"a cycle of {in_handy_unit(period, day)}{'' if day else ' time units'}"]
    if factor.kind == "trend":
        return ["a trend"]
    on = factor.levels[factor.levels >= _OFF]
    names = ["changes of level"] if len(on) == len(factor.levels) or (len(on) and on.max() > _ALIKE * on.min()) else []
    return [*names, "stretches without events"] if len(on) < len(factor.levels) else names
