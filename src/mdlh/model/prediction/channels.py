"""A model's responses and dips as flat arrays, for the simulator. A *channel* is one term that rows set off."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mdlh.model.fitted import Model
from mdlh.model.terms.base import Offspring
from mdlh.model.terms.gates import Strength
from mdlh.model.terms.profile import Profile, cells_of
from mdlh.model.time.log import Log

LASTING, UNTIL_ANSWERED, UNTIL_NEXT_ROW, WHILE_OPEN, AFTER_END = range(5)
OWN_GROUP, OWN_AND_LINKED, LINKED = range(3)
NONE = -1

_LIFETIMES = {"lasting": LASTING, "until answered": UNTIL_ANSWERED, "until the next row": UNTIL_NEXT_ROW}
_LIFETIMES["while open"] = WHILE_OPEN
_SCOPES = {"own group": OWN_GROUP, "own and linked groups": OWN_AND_LINKED, "linked groups": LINKED}
_ANY_SIZE = -np.inf, np.inf


class PointTables(NamedTuple):
    """Table k is the points ``bounds[k]:bounds[k + 1]``."""

    xs: np.ndarray
    ys: np.ndarray
    bounds: np.ndarray


class Channels(NamedTuple):
    """Those that a row of type j sets off are ``offsets[j]:offsets[j + 1]``, if its size is from ``low`` to ``high``.

    ``terms`` has the position among all terms. The table of a ``kernel`` is its integral over the lag. That lag is in
    ticks, or in the time that passes by the table of a ``pace``. ``transits`` are those of `Rows`, in ticks.
    The table of a ``schedule`` is the integral over the clock of its levels, with their peak taken as 1.
    """

    offsets: np.ndarray
    targets: np.ndarray
    terms: np.ndarray
    lifetimes: np.ndarray
    scopes: np.ndarray
    kernels: np.ndarray
    paces: np.ndarray
    schedules: np.ndarray
    transits: np.ndarray
    low: np.ndarray
    high: np.ndarray


class Dips(NamedTuple):
    """Those on type i are ``offsets[i]:offsets[i + 1]``. Each has tables of its ``logs`` and its ``strengths``."""

    offsets: np.ndarray
    sources: np.ndarray
    logs: np.ndarray
    strengths: np.ndarray


def flatten(model: Model, log: Log, responding: Collection[int]) -> tuple[Channels, Dips, PointTables]:
    """Of the terms at the ``responding`` positions, over this log's windows."""
    tables, n_types, entries = _TableMaker(log), len(model.labels), []
    for position, (target, term) in enumerate(model.terms):
        for offspring in term.offspring(log, target) if position in responding else []:
            lifetime = AFTER_END if offspring.from_its_end else _LIFETIMES[offspring.lifetime]
            tabled = tables.kernel(offspring), tables.pace(offspring.pace), tables.schedule(offspring.schedule)
            transit = round(offspring.transit / log.timeline.tick)
            channel = target, position, lifetime, _SCOPES[offspring.scope], *tabled, transit
            entries += [(source, *channel, *(offspring.sizes or _ANY_SIZE)) for source in offspring.sources]
    columns = np.array(sorted(entries), dtype=float).reshape(-1, 11).T.copy()
    sources, *whole = columns[:9].astype(np.int64)
    channels = Channels(np.searchsorted(sources, np.arange(n_types + 1)), *whole, *columns[9:])

    dips = [
        (target, dip.source, tables.add(tables.in_ticks(dip.logs.edges), np.append(dip.logs.heights, 0)), strength)
        for target, equation in enumerate(model.equations)
        for dip, strength in ((each, tables.strength(each.strength)) for each in equation.modulations)
    ]
    targets, *rest = np.array(dips, dtype=np.int64).reshape(-1, 4).T.copy()
    return channels, Dips(np.searchsorted(targets, np.arange(n_types + 1)), *rest), tables.joined()


@dataclass(eq=False)
class _TableMaker:
    """Each method adds a table, and returns its number."""

    log: Log
    parts: list[tuple[np.ndarray, np.ndarray]] = field(default_factory=list)
    paces: dict[Profile, int] = field(default_factory=dict)

    def add(self, xs: np.ndarray, ys: np.ndarray) -> int:
        self.parts.append((xs, ys))
        return len(self.parts) - 1

    def in_ticks(self, lags: np.ndarray) -> np.ndarray:
        return np.rint(lags / self.log.timeline.tick)

    def kernel(self, offspring: Offspring) -> int:
        """At the peak of its schedule."""
        peak = offspring.schedule.usual_level(self.log).max() if offspring.schedule else 1.0
        return self.add(
            offspring.lags if offspring.pace else self.in_ticks(offspring.lags), peak * offspring.cumulative
        )

    def schedule(self, schedule: Profile | None) -> int:
        if schedule is None:
            return NONE
        levels, width = schedule.usual_level(self.log), cells_of(self.log).width
        return self.add(np.arange(len(levels) + 1) * width, np.append(0, levels.cumsum()) * width / levels.max())

    def pace(self, profile: Profile | None) -> int:
        if profile is None:
            return NONE
        if profile not in self.paces:
            levels = profile.levels_on(self.log)
            borders = np.arange(levels.cells.size + 1) * levels.cells.width
            self.paces[profile] = self.add(borders, levels.elapsed(borders))
        return self.paces[profile]

    def strength(self, strength: Strength) -> int:
        """A load counts at its usual level."""
        if not strength.power:
            return self.add(np.zeros(1), np.full(1, strength.scale))
        cells = cells_of(self.log)
        level = np.zeros(cells.size)
        for term, weight in zip(strength.terms, strength.weights, strict=True):
            level += weight * term.usual_level(self.log)
        return self.add(np.arange(cells.size) * cells.width, strength.at_level(level))

    def joined(self) -> PointTables:
        xs, ys = (np.concatenate([np.empty(0), *(part[axis] for part in self.parts)]) for axis in (0, 1))
        return PointTables(xs, ys, np.cumsum([0, *(len(part[0]) for part in self.parts)]))
