"""What changed between two fits.

Two graphs also differ by what each fit merely missed. So every edge of either is estimated afresh in both logs, with
the kernels and the other terms of both, and the difference is tested. A kernel norm counts effects for each cause, so
it does not move when a log is only busier.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import stdtr

from mdlh.errors import InputError
from mdlh.model.terms.base import Term
from mdlh.model.terms.exponentials import Exponential
from mdlh.model.terms.load import Load
from mdlh.model.terms.pauses import PacedPause
from mdlh.model.terms.profile import Profile
from mdlh.model.terms.responses import Response
from mdlh.model.terms.triggers import Rows
from mdlh.model.time.log import Log
from mdlh.results.refits import N_BLOCKS, refitted
from mdlh.results.result import Result

# The share of unchanged pairs of logs that may show any change.
_LEVEL = 0.02
# Two backgrounds are never fitted quite alike, which leaves each norm uncertain by this share of itself.
_MISFIT = 0.04
# Delays count as different only beyond this ratio, since each fit's kernel suits its own log best by chance too.
_OTHER_DELAY = 1.5
# An edge has vanished, or has appeared, if under this share of it is there in the other log.
_NEXT_TO_NOTHING = 0.25
_COLUMNS = ["source", "target", "before", "after", "p_value", "change", "delay_before", "delay_after"]


@dataclass(frozen=True, eq=False)
class _Side:
    """One fit. Types go by their labels as text, since a file has text where a DataFrame has numbers."""

    result: Result
    log: Log
    places: dict[str, int]

    @classmethod
    def of(cls, result: Result) -> "_Side":
        return cls(result, result.on_its_clock(), {str(label): place for place, label in enumerate(result.labels)})

    def pair(self, source: str, target: str) -> tuple[int, int] | None:
        """As an index ``[target, source]``, if both types are in the log."""
        has_both = source in self.places and target in self.places
        return (self.places[target], self.places[source]) if has_both else None

    def norm(self, source: str, target: str) -> float:
        pair = self.pair(source, target)
        return float(self.result.found.estimate.kernel_norms[pair]) if pair else 0.0

    def delay(self, source: str, target: str) -> float:
        return float(self.result.found.delays[self.pair(source, target)]) if self.norm(source, target) else np.nan

    def terms(self, source: str, target: str) -> list[Term]:
        if self.norm(source, target) <= 0:
            return []
        equation = self.result.found.model.equations[self.places[target]]
        return [term for term in equation.terms if term.source == self.places[source]]

    def rivals_from(self, other: "_Side", target: str) -> list[Term]:
        """The other fit's terms for this target that this log can have too: loads, pauses, repeats and parents."""
        terms = other.result.found.model.equations[other.places[target]].terms if target in other.places else []
        own = self.result.found.model.equations[self.places[target]].terms
        profile = next((term.profile for term in own if isinstance(term, Load)), None) or max(
            (term for term in own if isinstance(term, Profile)), key=lambda term: len(term.factors)
        )
        rivals: list[Term] = []
        for term in terms:
            if isinstance(term, Load):
                rivals.append(Load.of(self.log, profile, term.scale))
            elif isinstance(term, PacedPause):
                rivals.append(PacedPause(term.kernel, profile))
            elif isinstance(term, Response) and term.follows_own_past:
                rivals.append(Response(term.trigger, term.kernel))
            elif term.source >= 0 and (name := str(other.result.labels[term.source])) in self.places:
                rivals.append(_with_source(term, self.places[name], self.log))
        return rivals

    def measure(self, source: str, target: str, terms: list[Term], weights: np.ndarray, other: "_Side") -> np.ndarray:
        """``[row of weights, (mean, variance)]`` of weighted sums of the terms' effects for each source event."""
        n_causes = self.log.timeline.counts[self.places[source]] if source in self.places else 0
        if not n_causes:
            return np.tile([np.nan, np.inf], (len(weights), 1))
        if target not in self.places:
            return np.tile([0, 1 / n_causes**2], (len(weights), 1))
        moved = [_with_source(term, self.places[source], self.log) for term in terms]
        model, rivals = self.result.found.model, self.rivals_from(other, target)
        refit = refitted(model, self.log, self.places[target], self.places[source], moved, rivals, by_blocks=True)
        return np.array([refit.total(row / n_causes) for row in weights])

    def reported(self, source: str, target: str) -> np.ndarray:
        """The norm and its variance, for an edge that multiplies its target's rate. Off the graph, that is NaN."""
        sampled, norm = self.result.found.sampled, self.norm(source, target)
        if sampled is None or not norm:
            return np.array([0, np.nan])
        return np.array([norm, (np.ptp(sampled.intervals[self.pair(source, target)]) / 4) ** 2])


def change_table(first: Result, second: Result) -> pd.DataFrame:
    if first.log.clock.unit != second.log.clock.unit:
        units = " and ".join(each.log.clock.unit or "no known unit" for each in (first, second))
        raise InputError(f"The two logs count their times in {units}. Fit both with the same kind of time.")
    before, after = _Side.of(first), _Side.of(second)
    if not before.places.keys() & after.places.keys():
        raise InputError("The two fits have no type in common. Fit both with the same column of types.")
    edges = {
        (str(result.labels[source]), str(result.labels[target])): (result.labels[source], result.labels[target])
        for result in (second, first)
        for source, target in np.argwhere(result.found.graph.T).tolist()
    }
    rows = [
        dict(zip(_COLUMNS, labels, strict=False)) | _compared(before, after, *pair) for pair, labels in edges.items()
    ]
    table = pd.DataFrame(rows, columns=_COLUMNS)
    table["p_value"] = (table["p_value"] * len(table)).clip(upper=1).astype(float)
    table["change"] = table["change"].where(table["p_value"] < _LEVEL, "same")
    return table.sort_values("p_value", kind="stable", ignore_index=True)


def _compared(before: _Side, after: _Side, source: str, target: str) -> dict[str, object]:
    """With the change that the pair would show if its p-value were small."""
    sides = before, after
    norms, delays = [side.norm(source, target) for side in sides], [side.delay(source, target) for side in sides]
    old_terms, new_terms = (side.terms(source, target) for side in sides)
    shift = 0.0
    if min(norms) < 0 or not old_terms + new_terms:
        (old, new), variances = np.array([side.reported(source, target) for side in sides]).T
        variance = 2 * np.nanmean(variances)
    else:
        # The second sum is what comes with the new kernel, less what comes with the old.
        weights = np.array([[1] * len(old_terms + new_terms), [-1] * len(old_terms) + [1] * len(new_terms)])
        was = before.measure(source, target, old_terms + new_terms, weights, after)
        now = after.measure(source, target, old_terms + new_terms, weights, before)
        old, new, variance = was[0, 0], now[0, 0], was[0, 1] + now[0, 1]
        if abs(np.log(delays[1] / delays[0])) > np.log(_OTHER_DELAY) and min(old, new) > 0:
            shift = (now[1, 0] / new - was[1, 0] / old) / np.sqrt(now[1, 1] / new**2 + was[1, 1] / old**2)
    score = np.nan_to_num(abs(new - old) / np.sqrt(variance + _MISFIT**2 * (old**2 + new**2) + 1e-300))

    if shift > score:
        change = "slower" if delays[1] > delays[0] else "faster"
    elif abs(new) > abs(old):
        change = "appeared" if not norms[0] and abs(old) < _NEXT_TO_NOTHING * abs(new) else "stronger"
    else:
        change = "vanished" if not norms[1] and abs(new) < _NEXT_TO_NOTHING * abs(old) else "weaker"
    # Two tests, each with two sides. The variances are estimated from blocks of time, hence Student's t.
    p_value = 4 * stdtr(N_BLOCKS - 1, -max(score, shift))
    return dict(zip(_COLUMNS[2:], (old, new, p_value, change, *delays), strict=True))


def _with_source(term: Term, source: int, log: Log) -> Term:
    """For another log, without what is particular to its own: a schedule, and sizes or ends that the other lacks."""
    if isinstance(term, Exponential):
        return replace(term, source=source)
    assert isinstance(term, Response) and isinstance(term.trigger, Rows)
    trigger = replace(term.trigger, source=source)
    if log.events.sizes is None:
        trigger = replace(trigger, sizes=None)
    if log.events.durations is None and trigger.lifetime == "while open":
        trigger = replace(trigger, lifetime="lasting")
    return Response(trigger, term.kernel)
