"""The paper's response: Σ β exp(-β (t - s)) over a type's events s, exactly and not in steps."""

from dataclasses import dataclass, field

import numpy as np

from mdlh.hawkes.jit import compiled
from mdlh.model.drawing import Draws
from mdlh.model.terms.base import Offspring, Term
from mdlh.model.terms.hubs import ParentedRate, with_hubs
from mdlh.model.terms.triggers import Impulses, Rows
from mdlh.model.time.log import Log


@dataclass(frozen=True)
class Exponential(Term):
    """Events in one tick do not excite each other. ``decay`` is β, in the user's unit of time."""

    source: int = field()
    decay: float

    tag = "exponential"

    def describe(self) -> None:
        """It is what every edge has, unless the log shows otherwise."""

    def offspring(self, log: Log, target: int) -> list[Offspring]:
        return [Offspring.exponential([self.source], 1 / self.decay, scope="own and linked groups")]

    def on(self, log: Log, target: int) -> ParentedRate:
        impulses = Rows(self.source, scope="own and linked groups").impulses(log, target)
        return with_hubs(impulses, lambda part: ExponentialRate(log, self, part))


@dataclass(frozen=True, eq=False)
class ExponentialRate:
    log: Log
    term: Exponential
    impulses: Impulses

    @property
    def exposure(self) -> float:
        return float(self._within_window.sum())

    def at_events(self) -> np.ndarray:
        return self.at(self.impulses.effects)

    def at(self, ticks: np.ndarray) -> np.ndarray:
        return self.term.decay * self._still_to_come(ticks)

    def up_to(self, ticks: np.ndarray) -> np.ndarray:
        sources, timeline = self.impulses.ticks, self.log.timeline
        before, in_earlier_groups = np.searchsorted(sources, [ticks, timeline.starts[timeline.homes(ticks)]])
        closed = np.append(0, self._within_window.cumsum())[in_earlier_groups]
        return closed + (before - in_earlier_groups) - self._still_to_come(ticks)

    def draw(self, size: float, draws: Draws) -> tuple[np.ndarray, np.ndarray]:
        parents = draws.spread(self._within_window, size)[0]
        lags = -np.log1p(-draws.shares(len(parents)) * self._within_window[parents]) / self._by_tick
        lags = np.minimum(lags + 0.5, self.impulses.lives[parents] - 1).astype(np.int64)
        return self.impulses.ticks[parents] + lags, np.full(len(parents), self.term.source)

    def likeliest_parents(self) -> np.ndarray:
        effects, timeline = self.impulses.effects, self.log.timeline
        latest = np.searchsorted(self.impulses.ticks, effects) - 1
        is_in_group = np.append(self.impulses.ticks, -1)[latest] >= timeline.starts[timeline.homes(effects)]
        return np.where(is_in_group, np.append(self.impulses.rows, -1)[latest], -1)

    def from_rows(self, rows: np.ndarray) -> np.ndarray:
        found = self.impulses.of_rows(self.log, rows)
        lags = self.impulses.effects - np.append(self.impulses.ticks, 0)[found]
        return np.where((found >= 0) & (lags > 0), self.term.decay * np.exp(-self._by_tick * lags.clip(0)), 0)

    @property
    def _by_tick(self) -> float:
        return self.term.decay * self.log.timeline.tick

    @property
    def _within_window(self) -> np.ndarray:
        """The share of each source event's offspring."""
        return -np.expm1(-self._by_tick * self.impulses.lives)

    def _still_to_come(self, ticks: np.ndarray) -> np.ndarray:
        timeline = self.log.timeline
        return decayed_sums(self.impulses.ticks, ticks, timeline.starts[timeline.homes(ticks)], self._by_tick)


@compiled
def decayed_sums(sources: np.ndarray, points: np.ndarray, starts: np.ndarray, decay: float) -> np.ndarray:
    """Σ exp(-decay · (point - s)) over the sources s from each point's start up to just before the point."""
    sums, total, passed, now = np.zeros(len(points)), 0.0, 0, 0
    for k in range(len(points)):
        while passed < len(sources) and sources[passed] < points[k]:
            total = total * np.exp(-decay * (sources[passed] - now)) * (now >= starts[k])
            now = sources[passed]
            total += now >= starts[k]
            passed += 1
        sums[k] = total * np.exp(-decay * (points[k] - now)) * (now >= starts[k])
    return sums
