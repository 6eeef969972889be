"""The placebo that an edge must beat: its own source, shifted in time by whole cycles.

The shifted source keeps its timetable, its pace and its trend, but can cause nothing. It is added to the target's
equation with the edge's own kernel. If the edge is real, the copy has nothing left to explain. If the two types only
keep the same hours, the copy is worth about as much as the original.

Short groups leave no room for a shift. There the placebo is the events of all types that are not the target's parents.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mdlh.inference.rules_of_thumb import NEGLIGIBLE
from mdlh.inference.search.equations import EquationSearch
from mdlh.inference.search.fits import Column, gains_of
from mdlh.model.terms.responses import Response
from mdlh.model.terms.triggers import Impulses, Rows, from_the_clock, row_impulses
from mdlh.model.time.log import Log

# By chance, one more weight gains over so many nats about one time in twenty.
_BY_CHANCE = 1.25


def placebo_ratio(equation: EquationSearch, source: int, step: int, parents: Sequence[int]) -> float:
    """What the shifted source adds beside the real one, as a share of what the real one adds beside it.

    Both are log-likelihood ratios, averaged over a shift of ``step`` time steps each way.
    """
    fit, of_copy, of_source = equation.fit, [], []
    own = [column for column in fit.columns if column.source == source]
    for shift in (step, -step):
        copies = [copy for column in own if (copy := _placebo_column(equation, column, shift, parents)).exposure > 0]
        if not copies or _rough_gain(equation, copies) < NEGLIGIBLE * fit.least_losses[fit.sources == source].sum():
            of_copy.append(0.0)
            continue
        with_both = fit.changed(add=copies, share=0.05)
        with_copy = with_both.changed(np.array([column in own for column in with_both.columns]))
        of_copy.append(fit.nll - with_both.nll)
        of_source.append(with_copy.nll - with_both.nll)
    if not of_source:
        return 0.0
    return max(float(np.mean(of_copy)) - _BY_CHANCE, 0) / max(float(np.mean(of_source)), _BY_CHANCE)


def _rough_gain(equation: EquationSearch, columns: list[Column]) -> float:
    inverse = equation.inverse()
    densities = np.array([column.density * inverse for column in columns], dtype=np.float32)
    return float(gains_of(densities, np.ones(len(columns)), np.ones(len(inverse)), len(inverse))[0].sum())


def _placebo_column(equation: EquationSearch, column: Column, shift: int, parents: Sequence[int]) -> Column:
    log, target, term = equation.log, equation.target, column.term
    assert isinstance(term, Response)
    real = term.trigger.impulses(log, target)
    impulses = _shifted(log, real, shift)
    is_too_short = 2 * impulses.size < real.size
    if is_too_short and isinstance(term.trigger, Rows) and not equation.candidates.has_cases:
        bystanders = np.flatnonzero(~np.isin(log.rows.types, [target, *parents]))
        impulses = row_impulses(log, bystanders, target, term.trigger.lifetime)
    return equation.column(term, rate=term.on(log, target, impulses))


def _shifted(log: Log, impulses: Impulses, shift: int) -> Impulses:
    """Round each group's window, which is cut to whole shifts. A group too short for two is left out."""
    timeline = log.timeline
    homes = timeline.homes(impulses.ticks)
    elapsed, spans = impulses.ticks - timeline.starts[homes], timeline.lengths[homes] // abs(shift) * abs(shift)
    kept = np.flatnonzero((elapsed < spans) & (spans > abs(shift)))
    clock = timeline.origins[homes[kept]] + (elapsed[kept] + shift) % spans[kept]
    order = np.lexsort((clock, homes[kept]))
    hubs = [hub._replace(impulses=_shifted(log, hub.impulses, shift)) for hub in impulses.hubs]
    moved = replace(from_the_clock(log, clock[order], homes[kept][order], impulses.effects), hubs=hubs)
    if impulses.closes:
        return replace(moved, lives=np.minimum(moved.lives, impulses.lives[kept][order]), closes=True)
    if impulses.reaches is None:
        return moved
    # A cause with one effect lives until the target's next event, which lies mid-way in its time step.
    waits = np.append(impulses.effects, np.iinfo(np.int64).max // 2)[moved.firsts] - moved.ticks + 0.5
    return replace(moved, lives=np.minimum(waits, moved.lives), reaches=waits < moved.lives)
