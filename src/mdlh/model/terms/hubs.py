"""A rate that sums over impulses, some of which come from hubs. Each hub's part is computed once for its audience."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from mdlh.model.drawing import Draws
from mdlh.model.terms.base import Parented, Rate
from mdlh.model.terms.triggers import Heard, Impulses


class ParentedRate(Rate, Parented, Protocol):
    """What a sum over impulses answers."""


def with_hubs(impulses: Impulses, rate_of: Callable[[Impulses], ParentedRate]) -> ParentedRate:
    """``rate_of`` need know nothing of hubs."""
    if not impulses.hubs:
        return rate_of(impulses)
    return HubRate(rate_of(replace(impulses, hubs=())), [(hub, rate_of(hub.impulses)) for hub in impulses.hubs])


@dataclass(frozen=True, eq=False)
class HubRate:
    """``near`` is the rate without the ``hubs``. Each of those has its own, in the first group of its audience."""

    near: ParentedRate
    hubs: Sequence[tuple[Heard, ParentedRate]]

    @property
    def exposure(self) -> float:
        return self.near.exposure + sum(len(hub.audience) * rate.exposure for hub, rate in self.hubs)

    def at_events(self) -> np.ndarray:
        values = self.near.at_events()
        for hub, rate in self.hubs:
            values[hub.events] += rate.at_events()
        return values

    def at(self, ticks: np.ndarray) -> np.ndarray:
        values = self.near.at(ticks)
        for hub, rate in self.hubs:
            positions, moved = hub.audience.gather(ticks)
            values[positions] += rate.at(moved)
        return values

    def up_to(self, ticks: np.ndarray) -> np.ndarray:
        areas = self.near.up_to(ticks)
        for hub, rate in self.hubs:
            positions, moved = hub.audience.gather(ticks)
            areas[positions] += rate.up_to(moved)
            areas += hub.audience.n_before(ticks) * rate.exposure
        return areas

    def draw(self, size: float, draws: Draws) -> tuple[np.ndarray, np.ndarray]:
        density = size / max(self.exposure, 1e-300)
        parts = [self.near.draw(density * self.near.exposure, draws)]
        for hub, rate in self.hubs:
            ticks, causes = rate.draw(density * len(hub.audience) * rate.exposure, draws)
            groups = (draws.shares(len(ticks)) * len(hub.audience)).astype(int)
            parts.append((ticks + hub.audience.shifts.take(groups, mode="clip"), causes))
        ticks, causes = (np.concatenate(columns) for columns in zip(*parts, strict=True))
        return ticks, causes

    def likeliest_parents(self) -> np.ndarray:
        parents = self.near.likeliest_parents()
        highest = self.near.from_rows(parents)
        for hub, rate in self.hubs:
            rivals = rate.likeliest_parents()
            heights = rate.from_rows(rivals)
            wins = heights > highest[hub.events]
            parents[hub.events[wins]], highest[hub.events[wins]] = rivals[wins], heights[wins]
        return parents

    def from_rows(self, rows: np.ndarray) -> np.ndarray:
        values = self.near.from_rows(rows)
        for hub, rate in self.hubs:
            values[hub.events] += rate.from_rows(rows[hub.events])
        return values
