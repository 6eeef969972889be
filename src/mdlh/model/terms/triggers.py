"""What sets a response off, and for how long each occurrence can have an effect."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from mdlh.model.lags.bisection import count_up_to
from mdlh.model.terms.base import SINGLE_OFFSPRING, Lifetime, Offspring, Scope, Tagged
from mdlh.model.time.log import Log
from mdlh.model.time.streams import Audience, Stream


class Heard(NamedTuple):
    """A hub's ``impulses``, in the first group of its ``audience``. Their effects are the target's ``events`` at these
    positions."""

    audience: Audience
    events: np.ndarray
    impulses: "Impulses"


@dataclass(frozen=True, eq=False)
class Impulses:
    """The occurrences of a trigger, in order, as one target sees them. ``effects`` are the ticks of its events.

    Each acts from ``starts`` to ``lives``, both in ticks from the beginning of its own tick. ``firsts`` is the first
    of the effects that comes after it. If it can reach only that one, ``reaches`` says whether it does.
    If it can reach several but ``closes`` before the window does, it reaches those within its life. ``rows`` has
    the position in the log of the row that each comes from, or -1. Those that come from ``hubs`` are listed apart.
    """

    effects: np.ndarray
    ticks: np.ndarray
    starts: np.ndarray
    lives: np.ndarray
    firsts: np.ndarray
    rows: np.ndarray
    reaches: np.ndarray | None = None
    closes: bool = False
    hubs: Sequence[Heard] = ()

    @property
    def size(self) -> int:
        """Their number. A hub's count once for each group that hears them."""
        return len(self.ticks) + sum(len(hub.audience) * hub.impulses.size for hub in self.hubs)

    def reach_by_lag(
        self, points: np.ndarray, edges: np.ndarray, are_events: bool = True
    ) -> Iterator[tuple[int, np.ndarray, np.ndarray, np.ndarray]]:
        """For each bin of lag: the impulses that live that long, and the first and the end of the sorted points that
        each has in the bin. Points other than the target's events lie at the start of their ticks."""
        alive = np.arange(len(self.ticks))
        # What is used up by an event still acts at the start of that event's tick.
        lives = (self.lives if self.reaches is None else np.floor(self.lives) + 1).astype(np.int64)
        for step in range(len(edges) - 1):
            alive = alive[lives[alive] > edges[step]]
            ticks, nearest = self.ticks[alive], edges[step] if are_events else max(edges[step], 1)
            firsts, ends = np.searchsorted(points, [ticks + nearest, ticks + np.minimum(edges[step + 1], lives[alive])])
            firsts = np.maximum(firsts, self.firsts[alive]) if are_events else firsts
            yield step, alive, firsts, np.maximum(firsts, ends)

    @property
    def ends(self) -> np.ndarray:
        """For each impulse, the first of the target's events that it no longer lives to reach."""
        if self.reaches is not None:
            return self.firsts + self.reaches
        return np.searchsorted(self.effects, self.ticks + self.lives.astype(np.int64))

    def of_rows(self, log: Log, rows: np.ndarray) -> np.ndarray:
        """For each event of the target: the impulse that comes from this row, if it acts on the event; or -1."""
        if not len(self.ticks):
            return np.full(len(rows), -1)
        effects, homes = self.effects, log.timeline.homes
        keys, wanted = (homes(ticks) * len(log.places) + of for ticks, of in ((self.ticks, self.rows), (effects, rows)))
        order = np.argsort(keys, kind="stable")
        found = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
        events, firsts = np.arange(len(effects)), self.firsts[found]
        if self.reaches is None:
            acts = (events >= firsts) & (effects - self.ticks[found] < self.lives[found])
        else:
            acts = (events == firsts) & self.reaches[found]
        return np.where(acts & (rows >= 0) & (keys[found] == wanted), found, -1)


class Trigger(Tagged):
    """What sets a `Response` off. The response answers as its trigger does."""

    @abstractmethod
    def impulses(self, log: Log, target: int) -> Impulses: ...

    @abstractmethod
    def offspring(self, target: int, lags: np.ndarray, cumulative: np.ndarray) -> list[Offspring]:
        """As `Term.offspring`, under a kernel with this integral."""


@dataclass(frozen=True)
class Rows(Trigger):
    """The events of one type, or those of them whose size lies strictly between two ``sizes``.

    A cause that is used up does not cross a link. One that lives until answered ignores the target's events during its
    ``transit``, in the user's unit of time, so its kernel must begin no earlier than that.
    """

    source: int = field()
    lifetime: Lifetime = "lasting"
    scope: Scope = "own group"
    sizes: tuple[float, float] | None = None
    transit: float = 0.0

    tag = "rows"

    def describe(self) -> str | None:
        return "causes with at most one effect" if self.has_single_offspring else None

    @property
    def has_single_offspring(self) -> bool:
        return self.lifetime in SINGLE_OFFSPRING

    def offspring(self, target: int, lags: np.ndarray, cumulative: np.ndarray) -> list[Offspring]:
        return [Offspring([self.source], lags, cumulative, self.lifetime, self.scope, self.sizes, self.transit)]

    def impulses(self, log: Log, target: int) -> Impulses:
        rows = log.rows.members[self.source]
        if self.sizes:
            assert log.events.sizes is not None
            rows = rows[(self.sizes[0] < log.events.sizes[rows]) & (log.events.sizes[rows] < self.sizes[1])]
        own = row_impulses(log, rows, target, self.lifetime, round(self.transit / log.timeline.tick))
        if self.scope == "own group" or len(log.timeline.streams) == 1:
            return own
        linked = linked_impulses(log, target, self.lifetime, self.source)
        if self.scope == "linked groups":
            return linked
        order = np.argsort(np.append(own.ticks, linked.ticks), kind="stable")
        ticks, starts, lives, firsts, rows = (
            np.append(getattr(own, name), getattr(linked, name))[order]
            for name in ("ticks", "starts", "lives", "firsts", "rows")
        )
        return replace(linked, ticks=ticks, starts=starts, lives=lives, firsts=firsts, rows=rows)


@dataclass(frozen=True)
class Ends(Trigger):
    """The ends of one type's events. What merely follows an end is no effect of the event, so this is no edge."""

    kind: int

    tag = "ends"

    def describe(self) -> None:
        """It has a table of its own."""

    def offspring(self, target: int, lags: np.ndarray, cumulative: np.ndarray) -> list[Offspring]:
        return [Offspring([self.kind], lags, cumulative, from_its_end=True)]

    def impulses(self, log: Log, target: int) -> Impulses:
        return end_impulses(log, log.rows.members[self.kind], target)


def row_impulses(log: Log, rows: np.ndarray, target: int, lifetime: Lifetime, transit: int = 0) -> Impulses:
    """Of the log's rows at these rising positions. The ``transit`` is in ticks."""
    stream, effects = log.rows, log.rows.members[target]
    ticks, homes, firsts = stream.ticks[rows], stream.realizations[rows], count_up_to(effects, rows)
    starts, lives = log.phases(rows, target), (log.ends[homes] - ticks).astype(float)
    lasting = Impulses(stream.by_type[target], ticks, starts, lives, firsts, rows)
    if lifetime == "lasting":
        return lasting
    if lifetime == "while open":
        return _while_open(log, lasting)
    if transit:
        firsts = np.searchsorted(log.rows.by_type[target], np.minimum(ticks + transit, log.ends[homes]))
    enders = rows + 1 if lifetime == "until the next row" else np.append(effects, len(stream.ticks))[firsts]
    is_ended = enders < log.events.offsets[homes + 1]
    enders = np.where(is_ended, enders, rows)
    lives = np.where(is_ended, stream.ticks[enders] - ticks + log.phases(enders, target), lives)
    return replace(lasting, lives=lives, firsts=firsts, reaches=is_ended & (stream.types[enders] == target))


def linked_impulses(log: Log, target: int, lifetime: Lifetime, source: int | None = None) -> Impulses:
    """Of one type's rows in linked groups, or of all types'. Within a tick, they follow the order of the types."""

    def of_copies(stream: Stream, effects: np.ndarray) -> Impulses:
        assert stream.originals is not None
        copies = slice(None) if source is None else stream.members[source]
        ticks, is_later = stream.ticks[copies], log.order.ranks[stream.types[copies]] >= log.order.ranks[target]
        lives = (log.ends[stream.realizations[copies]] - ticks).astype(float)
        firsts = np.searchsorted(effects, ticks + is_later)
        lasting = Impulses(effects, ticks, is_later.astype(float), lives, firsts, stream.originals[copies])
        return _while_open(log, lasting) if lifetime == "while open" else lasting

    effects, hubs = log.rows.by_type[target], []
    for stream in log.timeline.streams:
        if stream.audience and (source is None or len(stream.members[source])):
            events, moved = log.shared((stream, target), partial(stream.audience.gather, effects))
            hubs.append(Heard(stream.audience, events, of_copies(stream, moved)))
    return replace(of_copies(log.timeline.streams[1], effects), hubs=hubs)


def _while_open(log: Log, lasting: Impulses) -> Impulses:
    return replace(lasting, lives=np.clip(log.open_for[lasting.rows], 1, lasting.lives), closes=True)


def end_impulses(log: Log, rows: np.ndarray, target: int) -> Impulses:
    """Of these rows' ends within the window. An end acts in its own tick, unless its start lies there too."""
    homes, lengths = log.rows.realizations[rows], np.maximum(log.open_for[rows], 1)
    seen = lengths < log.ends[homes] - log.rows.ticks[rows]
    rows, homes, clock = rows[seen], homes[seen], log.timeline.clock[rows[seen]] + lengths[seen].astype(np.int64)
    order = np.lexsort((clock, homes))
    return replace(from_the_clock(log, clock[order], homes[order], log.rows.by_type[target]), rows=rows[order])


def from_the_clock(log: Log, clock: np.ndarray, homes: np.ndarray, effects: np.ndarray) -> Impulses:
    """Lasting impulses at these ticks of the shared clock, which come before all rows of their ticks."""
    ticks = clock + (log.timeline.starts - log.timeline.origins)[homes]
    lives, firsts = (log.ends[homes] - ticks).astype(float), np.searchsorted(effects, ticks)
    return Impulses(effects, ticks, np.zeros(len(ticks)), lives, firsts, np.full(len(ticks), -1))
