"""Effects that multiply a target's rate. A factor under 1 inhibits, and never makes the rate negative."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdlh.hawkes.steps import Steps
from mdlh.model.terms.base import Rate, Term
from mdlh.model.terms.responses import Kernel
from mdlh.model.time.log import Log

# A dip's strength stays within this factor of its median.
_STRONGEST = 6.0


@dataclass(frozen=True, eq=False)
class Strength:
    """``scale`` × (level / ``usual``) to the power -``power``, where the level is the weighted sum of some terms.

    A source may prevent a share of its target's events (power 0), or a number of them (power 1).
    """

    terms: Sequence[Term] = ()
    weights: Sequence[float] = ()
    power: float = 0.0
    usual: float = 1.0
    scale: float = 1.0

    def on(self, log: Log) -> Steps:
        """Held from each row of the log to the next."""
        if not self.power:
            return Steps(np.zeros(1, np.int64), np.full(1, self.scale))
        return Steps(log.rows.ticks, self.at_level(self.level(log)))

    def at_level(self, level: np.ndarray) -> np.ndarray:
        relative = np.clip(self.usual / np.maximum(level, 1e-300), _STRONGEST**-2, _STRONGEST**2)
        return self.scale * relative**self.power

    def level(self, log: Log) -> np.ndarray:
        level = np.zeros(len(log.rows.ticks))
        for kind, rows in enumerate(log.rows.members):
            for term, weight in zip(self.terms, self.weights, strict=True):
                level[rows] += weight * term.on(log, kind).at_events()
        return level


@dataclass(frozen=True, eq=False)
class Modulation:
    """Each event of the source multiplies the rate by exp(strength × ``logs``(lag))."""

    source: int
    logs: Kernel
    strength: Strength = Strength()


@dataclass(frozen=True, eq=False)
class Gate:
    """The product of a target's modulations on one log, over the events of its own group and the linked ones."""

    log: Log
    modulations: Sequence[Modulation] = ()

    def at(self, ticks: np.ndarray) -> np.ndarray:
        return self._steps.at(ticks)

    def steps_with(self, ticks: np.ndarray) -> np.ndarray:
        """These ticks, and all at which it changes, in order."""
        return np.sort(np.append(self._steps.starts, ticks))

    def integral(self, rate: Rate, ticks: np.ndarray) -> np.ndarray:
        """`Rate.up_to` of the rate times the gate. It is exact, since the gate is a step function."""
        if not self.modulations:
            return rate.up_to(ticks)
        points = self.steps_with(ticks)
        areas = np.diff(rate.up_to(points)) * self.at(points[:-1])
        return np.append(0, areas.cumsum())[np.searchsorted(points, ticks)]

    def share_of(self, rate: Rate) -> float:
        """The part of the rate's events that pass."""
        if not self.modulations or not rate.exposure > 0:
            return 1.0
        starts, values = self._steps
        return max(float(np.diff(rate.up_to(starts), append=rate.exposure) @ values) / rate.exposure, 1e-9)

    @cached_property
    def _steps(self) -> Steps:
        timeline, ticks, changes = self.log.timeline, [np.zeros(1, np.int64)], [np.zeros(1)]
        for modulation in self.modulations:
            edges = modulation.logs.edges_on(self.log)
            strengths = modulation.strength.on(self.log)
            jumps = np.diff(modulation.logs.heights, prepend=0, append=0)
            for stream in timeline.streams:
                sources = stream.in_every_group(modulation.source)
                ticks.append(np.minimum(edges[:, None] + sources, self.log.ends[timeline.homes(sources)]).ravel())
                changes.append(np.outer(jumps, strengths.at(sources)).ravel())
        starts = np.concatenate(ticks)
        order = np.argsort(starts, kind="stable")
        last = np.diff(starts[order], append=-1) != 0
        return Steps(starts[order][last], np.exp(np.concatenate(changes)[order].cumsum()[last].clip(-60, 20)))
