"""The parts that a survey chose, in words."""

import math
import warnings
from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from mdlh.errors import CommonCauseWarning, InhibitionWarning, listing
from mdlh.model.profile import Cells
from mdlh.selection.structure.modulations import Effect
from mdlh.selection.structure.profiles import Factor
from mdlh.selection.structure.survey import Survey

_CALENDAR = {1.0: "a daily cycle", 7.0: "a weekly cycle", 365.2425: "a yearly cycle"}
# A level under this share of the usual one means that the logger was off.
_OFF = 0.03
# Inhibition is clear from this many standard errors.
_CLEAR = 6.0

VARIED_DELAYS = "delays that differ by edge or are not exponential"
COMMON_CAUSES = "common causes outside the log"
LAGGED_INPUT = "an input that reaches each type after a lag of its own"
FAINT = "faint dependence between all types"


def background_parts(found: Survey, day: float | None) -> list[str]:
    background = found.background
    names = [
        name
        for factor in _factors(found, background.own_factors)
        for name in _names(factor, background.constant.cells, day)
    ]
    return list(dict.fromkeys(names + ["a shared load"] * bool(len(background.scales))))


def periods_of(found: Survey) -> list[list[float]]:
    """For each type, those of its cycles in the user's unit, shortest first."""
    length, periods = found.background.constant.cells.length, []
    for kind in range(len(found.candidates.fixed)):
        own = [factor.period * length for factor in _factors(found, [kind]) if factor.period]
        # A type's own cycle may only refine one that all share.
        periods.append([period for last, period in zip([0, *own], own, strict=False) if period > 1.01 * last])
    return periods


def in_words(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def warn_of_common_causes(doubted: np.ndarray, labels: Sequence[Hashable]) -> None:
    """``doubted`` is ``[target, source]``."""
    if pairs := [f"{labels[a]} and {labels[b]}" for a, b in np.argwhere(np.triu(doubted | doubted.T))]:
        warnings.warn(
            f"These types rise together, both before and after each other: {listing(pairs, 4)}. A common cause "
            "outside the log would look the same as edges both ways, and their probabilities show that doubt.",
            CommonCauseWarning,
            stacklevel=5,
        )


def warn_of_inhibition(effects: Sequence[Effect], labels: Sequence[Hashable]) -> None:
    clear = [effect for effect in effects if effect.probability > 0.99 and -effect.norm > _CLEAR * effect.error]
    clear.sort(key=lambda effect: (effect.source == effect.target, effect.norm / effect.error))
    if pairs := [f"{labels[effect.source]} ⊣ {labels[effect.target]}" for effect in clear]:
        warnings.warn(
            f"Some events clearly lower the rate of others: {listing(pairs, 4)}. Only excitation is reported; "
            "ask for inhibition too with --inhibition, or inhibition=True.",
            InhibitionWarning,
            stacklevel=5,
        )


def warn_of_fast_load() -> None:
    warnings.warn(
        "All types rise together over short times, which was taken for a shared load. Edges between all pairs would "
        "look the same; if you believe in those, ask for a constant background.",
        CommonCauseWarning,
        stacklevel=5,
    )


def _factors(found: Survey, kinds: Iterable[int]) -> list[Factor]:
    background = found.background
    factors = [*background.factors, *(factor for kind in kinds for factor in background.own_factors.get(kind, ()))]
    # A cycle that is a low harmonic of another only sharpens it.
    periods = np.array([factor.period for factor in factors])
    factors = [
        f for f in factors if not (f.period and any(np.isclose(periods / f.period, k, 0.01).any() for k in (2, 3, 4)))
    ]
    return sorted(factors, key=lambda factor: (factor.kind != "cycle", factor.period))


def _names(factor: Factor, cells: Cells, day: float | None) -> list[str]:
    if factor.kind == "groups":
        return ["groups of unequal activity"]
    if factor.kind == "cycle":
        period = factor.period * cells.length
        known = [name for days, name in _CALENDAR.items() if day and math.isclose(period, days * day, rel_tol=0.01)]
        return known or [
            f"a cycle of {period:.3g} time units" if not day else f"a cycle of {period / day * 24:.3g} hours"
        ]
    if factor.kind == "trend":
        return ["a trend"]
    assert factor.levels is not None
    off = factor.levels < _OFF
    changing = not off.all() and factor.levels[~off].max() > 1.3 * factor.levels[~off].min()
    return ["changes of level"] * bool(changing or not off.any()) + ["stretches without events"] * bool(off.any())
