"""Effects that multiply a target's rate. A factor under 1 inhibits, and never makes the rate negative."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mdlh.model.lags import Lags
from mdlh.model.terms import Term

# Neighbouring bins whose factors differ by under this share of the whole effect are one step.
_STEP, _FAINT = 0.2, 0.02
_DEEPEST = -12.0


class Steps(NamedTuple):
    """A function of time: the tick at which each step starts, from 0, and its value."""

    starts: np.ndarray
    values: np.ndarray

    def at(self, ticks: np.ndarray) -> np.ndarray:
        return self.values[np.searchsorted(self.starts, ticks, side="right") - 1]


EVEN = Steps(np.zeros(1, np.int64), np.ones(1))


@dataclass(frozen=True, eq=False)
class Modulation:
    """Each event of the source multiplies the rate by exp(``logs[k]``) at the lags from ``edges[k]`` to the next,
    to the power of the ``strengths`` at its time."""

    source: int
    edges: np.ndarray
    logs: np.ndarray
    strengths: Steps = EVEN

    @classmethod
    def of(cls, lags: Lags, source: int, logs: np.ndarray, strengths: Steps = EVEN) -> "Modulation":
        """From a log factor for each bin of lag, in a few steps that keep the integral of the effect."""
        effects = np.expm1(np.maximum(logs, _DEEPEST))
        size = np.abs(effects).max()
        used = np.flatnonzero(np.abs(effects) >= _FAINT * size)
        firsts = [used[0]]
        for b in range(used[0], used[-1] + 1):
            if abs(effects[b] - effects[firsts[-1]]) > _STEP * size:
                firsts.append(b)
        areas, widths = (np.add.reduceat(part[: used[-1] + 1], firsts) for part in (effects * lags.widths, lags.widths))
        return cls(source, lags.edges[[*firsts, used[-1] + 1]], np.log1p(areas / widths), strengths)


@dataclass(frozen=True, eq=False)
class Gate:
    """The product of a target's modulations, over the events of its own group and the linked ones."""

    lags: Lags
    modulations: Sequence[Modulation] = ()

    def at(self, ticks: np.ndarray) -> np.ndarray:
        return self._steps.at(ticks)

    def integral(self, term: Term, ticks: np.ndarray) -> np.ndarray:
        """`Term.up_to` of the term times the gate. It is exact, since the gate is a step function."""
        if not self.modulations:
            return term.up_to(ticks)
        points = np.sort(np.append(self._steps.starts, ticks))
        areas = np.diff(term.up_to(points)) * self.at(points[:-1])
        return np.append(0, areas.cumsum())[np.searchsorted(points, ticks)]

    def share_of(self, term: Term) -> float:
        """The part of the term's events that pass."""
        if not self.modulations or not term.exposure > 0:
            return 1.0
        starts, values = self._steps
        return max(float(np.diff(term.up_to(starts), append=term.exposure) @ values) / term.exposure, 1e-9)

    @cached_property
    def _steps(self) -> Steps:
        timeline = self.lags.timeline
        ends, ticks, changes = timeline.starts + timeline.lengths, [np.zeros(1, np.int64)], [np.zeros(1)]
        for modulation in self.modulations:
            for stream in timeline.streams:
                sources, limits = stream.by_type[modulation.source], ends[stream.realizations]
                limits = limits[stream.members[modulation.source]]
                ticks.append(np.minimum(modulation.edges[:, None] + sources, limits).ravel())
                jumps = np.diff(modulation.logs, prepend=0, append=0)
                changes.append(np.outer(jumps, modulation.strengths.at(sources)).ravel())
        starts = np.concatenate(ticks)
        order = np.argsort(starts, kind="stable")
        last = np.diff(starts[order], append=-1) != 0
        return Steps(starts[order][last], np.exp(np.concatenate(changes)[order].cumsum()[last].clip(-60, 20)))
