"""A model's responses and dips as flat arrays, for the simulator. A *channel* is one term that rows set off."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mdlh.model.fitted import Model
from mdlh.model.terms.base import Term
from mdlh.model.terms.exponentials import Exponential
from mdlh.model.terms.gates import Strength
from mdlh.model.terms.load import Load
from mdlh.model.terms.profile import Profile, cells_of
from mdlh.model.terms.responses import Response
from mdlh.model.terms.scheduled_loads import ScheduledLoad
from mdlh.model.terms.schedules import ScheduledResponse
from mdlh.model.terms.triggers import Ends, LastOwnRow, OwnRows, Rows
from mdlh.model.time.log import Log

LASTING, UNTIL_ANSWERED, UNTIL_NEXT_ROW, WHILE_OPEN, AFTER_END = range(5)
OWN_GROUP, OWN_AND_LINKED, LINKED = range(3)
NONE = -1

_LIFETIMES = {"lasting": LASTING, "until answered": UNTIL_ANSWERED, "until the next row": UNTIL_NEXT_ROW}
_LIFETIMES["while open"] = WHILE_OPEN
_SCOPES = {"own group": OWN_GROUP, "own and linked groups": OWN_AND_LINKED, "linked groups": LINKED}
_ANY_SIZE = -np.inf, np.inf
# An exponential is tabled at these multiples of its mean. Its density changes by a twentieth from one to the next.
_MEANS = np.linspace(0, 20, 401)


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


def rows_behind(term: Term, target: int) -> Rows | Ends | None:
    """The rows that set a response off; None for a load, and for a term that follows the clock or a driver."""
    if isinstance(term, Exponential):
        return Rows(term.source, scope="own and linked groups")
    trigger = term.trigger if isinstance(term, Response) else None
    if isinstance(trigger, OwnRows | LastOwnRow):
        return Rows(target, "lasting" if isinstance(trigger, OwnRows) else "until answered")
    return trigger if isinstance(trigger, Rows | Ends) else None


def flatten(model: Model, log: Log, responding: Collection[int]) -> tuple[Channels, Dips, PointTables]:
    """Of the terms at the ``responding`` positions, over this log's windows."""
    tables, n_types, entries = _TableMaker(log), len(model.labels), []
    for position, (target, term) in enumerate(model.terms):
        if position not in responding:
            continue
        if isinstance(term, Load):
            tabled = tables.kernel(term), tables.pace(term.profile), tables.schedule(term)
            entries += [(j, target, position, LASTING, OWN_GROUP, *tabled, 0, *_ANY_SIZE) for j in range(n_types)]
        elif isinstance(rows := rows_behind(term, target), Ends):
            tabled = tables.kernel(term), NONE, NONE
            entries.append((rows.kind, target, position, AFTER_END, OWN_GROUP, *tabled, 0, *_ANY_SIZE))
        elif rows:
            how = _LIFETIMES[rows.lifetime], _SCOPES[rows.scope]
            tabled = tables.kernel(term), NONE, tables.schedule(term)
            transit = round(rows.transit / log.timeline.tick)
            entries.append((rows.source, target, position, *how, *tabled, transit, *(rows.sizes or _ANY_SIZE)))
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

    def kernel(self, term: Term) -> int:
        """At the peak of the term's schedule."""
        tick, peak = self.log.timeline.tick, self._schedule_of(term).max()
        if isinstance(term, Load | Exponential):
            mean = term.scale if isinstance(term, Load) else 1 / (term.decay * tick)
            return self.add(mean * _MEANS, -peak * np.expm1(-_MEANS))
        assert isinstance(term, Response)
        edges = self.in_ticks(term.kernel.edges)
        return self.add(edges, np.append(0, (peak * term.kernel.heights * np.diff(edges) * tick).cumsum()))

    def schedule(self, term: Term) -> int:
        levels = self._schedule_of(term)
        if len(levels) == 1:
            return NONE
        width = cells_of(self.log).width
        return self.add(np.arange(len(levels) + 1) * width, np.append(0, levels.cumsum()) * width / levels.max())

    def _schedule_of(self, term: Term) -> np.ndarray:
        """Its level in each cell of time, or a single 1."""
        if isinstance(term, ScheduledResponse | ScheduledLoad):
            return term.schedule.levels_on(self.log).levels
        return np.ones(1)

    def pace(self, profile: Profile) -> int:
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
            assert isinstance(term, Profile | Load)
            profile, rate = (term.profile, term.rate) if isinstance(term, Load) else (term, 1.0)
            level += weight * rate * profile.levels_on(self.log).levels * self._schedule_of(term)
        return self.add(np.arange(cells.size) * cells.width, strength.at_level(level))

    def joined(self) -> PointTables:
        xs, ys = (np.concatenate([np.empty(0), *(part[axis] for part in self.parts)]) for axis in (0, 1))
        return PointTables(xs, ys, np.cumsum([0, *(len(part[0]) for part in self.parts)]))
