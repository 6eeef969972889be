"""What sets a response off, and for how long each occurrence can have an effect."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, Protocol

import numpy as np

from mdlh.hawkes.columns import BACKGROUND
from mdlh.model.lags.bisection import count_up_to
from mdlh.model.time.log import Log

Lifetime = Literal["lasting", "until answered", "until the next row", "while open"]
"""An event acts for good; or until the target's next event, its group's next row, or its own end."""

USED_UP: tuple[Lifetime, ...] = ("until answered", "until the next row")
"""The lifetimes under which a cause has at most one effect."""

Scope = Literal["own group", "own and linked groups", "linked groups"]


@dataclass(frozen=True, eq=False)
class Impulses:
    """The occurrences of a trigger, in order, as one target sees them.

    Each acts from ``starts`` to ``lives``, both in ticks from the beginning of its own tick. ``firsts`` is the first
    of the target's events that comes after it. If it can reach only that one, ``reaches`` says whether it does.
    If it can reach several but ``closes`` before the window does, it reaches those within its life. ``rows`` has
    the position in the log of the row that each comes from, or -1.
    """

    ticks: np.ndarray
    starts: np.ndarray
    lives: np.ndarray
    firsts: np.ndarray
    rows: np.ndarray
    reaches: np.ndarray | None = None
    closes: bool = False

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

    def ends_among(self, effects: np.ndarray) -> np.ndarray:
        """For each impulse, the first of the target's events that it no longer lives to reach."""
        if self.reaches is not None:
            return self.firsts + self.reaches
        return np.searchsorted(effects, self.ticks + self.lives.astype(np.int64))

    def of_rows(self, log: Log, target: int, rows: np.ndarray) -> np.ndarray:
        """For each event of the target: the impulse that comes from this row, if it acts on the event; or -1."""
        if not len(self.ticks):
            return np.full(len(rows), -1)
        effects, homes = log.rows.by_type[target], log.timeline.homes
        keys, wanted = (homes(ticks) * len(log.places) + of for ticks, of in ((self.ticks, self.rows), (effects, rows)))
        order = np.argsort(keys, kind="stable")
        found = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
        events, firsts = np.arange(len(effects)), self.firsts[found]
        if self.reaches is None:
            acts = (events >= firsts) & (effects - self.ticks[found] < self.lives[found])
        else:
            acts = (events == firsts) & self.reaches[found]
        return np.where(acts & (rows >= 0) & (keys[found] == wanted), found, -1)


class Trigger(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def source(self) -> int: ...

    def impulses(self, log: Log, target: int) -> Impulses: ...


@dataclass(frozen=True)
class Rows:
    """The events of one type, or those of them whose size lies strictly between two ``sizes``.

    A cause that is used up does not cross a link. One that lives until answered ignores the target's events during its
    ``transit``, in the user's unit of time, so its kernel must begin no earlier than that.
    """

    source: int
    lifetime: Lifetime = "lasting"
    scope: Scope = "own group"
    sizes: tuple[float, float] | None = None
    transit: float = 0.0

    name = "response"

    def impulses(self, log: Log, target: int) -> Impulses:
        rows = log.rows.members[self.source]
        if self.sizes:
            assert log.events.sizes is not None
            rows = rows[(self.sizes[0] < log.events.sizes[rows]) & (log.events.sizes[rows] < self.sizes[1])]
        own = row_impulses(log, rows, target, self.lifetime, round(self.transit / log.timeline.tick))
        if self.scope == "own group" or len(log.timeline.streams) == 1:
            return own
        linked = linked_impulses(log, log.timeline.streams[1].members[self.source], target, self.lifetime)
        if self.scope == "linked groups":
            return linked
        order = np.argsort(np.append(own.ticks, linked.ticks), kind="stable")
        ticks, starts, lives, firsts, rows = (
            np.append(getattr(own, name), getattr(linked, name))[order]
            for name in ("ticks", "starts", "lives", "firsts", "rows")
        )
        return Impulses(ticks, starts, lives, firsts, rows, closes=own.closes)


@dataclass(frozen=True)
class Ends:
    """The ends of one type's events. What merely follows an end is no effect of the event, so this is no edge."""

    kind: int

    name, source = "end of an event", BACKGROUND

    def impulses(self, log: Log, target: int) -> Impulses:
        return end_impulses(log, log.rows.members[self.kind], target)


@dataclass(frozen=True)
class OwnRows:
    """The target's own events, where they are no cause but copies of each other."""

    name, source = "repeats", BACKGROUND

    def impulses(self, log: Log, target: int) -> Impulses:
        return row_impulses(log, log.rows.members[target], target, "lasting")


@dataclass(frozen=True)
class LastOwnRow:
    """The target's latest event, from which it recovers."""

    name, source = "recovery", BACKGROUND

    def impulses(self, log: Log, target: int) -> Impulses:
        return row_impulses(log, log.rows.members[target], target, "until answered")


@dataclass(frozen=True)
class Timer:
    """The times ``phase`` + k · ``period`` on the user's clock, in every group."""

    period: float
    phase: float

    name, source = "timer", BACKGROUND

    def impulses(self, log: Log, target: int) -> Impulses:
        timeline = log.timeline
        period, phase = self.period / timeline.tick, (self.phase - log.zero) / timeline.tick
        first, last = (
            np.ceil((at - phase) / period).astype(int) for at in (timeline.origins, timeline.origins + timeline.lengths)
        )
        homes = np.repeat(np.arange(len(first)), last - first)
        turns = np.arange(len(homes)) - np.repeat((last - first).cumsum() - last, last - first)
        return from_the_clock(log, np.floor(phase + turns * period).astype(np.int64), homes, target)


@dataclass(frozen=True)
class GroupAge:
    """The start of each group's window. It lasts, so the lag from it is the group's age."""

    name, source = "age of a group", BACKGROUND

    def impulses(self, log: Log, target: int) -> Impulses:
        return from_the_clock(log, log.timeline.origins, np.arange(len(log.ends)), target)


@dataclass(frozen=True)
class GroupStart:
    """The start of each group's window. It acts until the first row, which in a log of cases lies right there."""

    name, source = "start of a group", BACKGROUND

    def impulses(self, log: Log, target: int) -> Impulses:
        timeline, offsets = log.timeline, log.events.offsets
        starts = GroupAge().impulses(log, target)
        filled = np.diff(offsets) > 0
        if not filled.any():
            return starts
        rows = np.minimum(offsets[:-1], len(log.rows.ticks) - 1)
        lives = np.where(filled, log.rows.ticks[rows] - timeline.starts + log.phases(rows, target), starts.lives)
        return replace(starts, lives=lives, reaches=filled & (log.rows.types[rows] == target))


def row_impulses(log: Log, rows: np.ndarray, target: int, lifetime: Lifetime, transit: int = 0) -> Impulses:
    """Of the log's rows at these rising positions. The ``transit`` is in ticks."""
    stream, effects = log.rows, log.rows.members[target]
    ticks, homes, firsts = stream.ticks[rows], stream.realizations[rows], count_up_to(effects, rows)
    starts, lives = log.phases(rows, target), (log.ends[homes] - ticks).astype(float)
    if lifetime == "lasting":
        return Impulses(ticks, starts, lives, firsts, rows)
    if lifetime == "while open":
        return Impulses(ticks, starts, np.clip(log.open_for[rows], 1, lives), firsts, rows, closes=True)
    if transit:
        firsts = np.searchsorted(log.rows.by_type[target], np.minimum(ticks + transit, log.ends[homes]))
    enders = rows + 1 if lifetime == "until the next row" else np.append(effects, len(stream.ticks))[firsts]
    is_ended = enders < log.events.offsets[homes + 1]
    enders = np.where(is_ended, enders, rows)
    lives = np.where(is_ended, stream.ticks[enders] - ticks + log.phases(enders, target), lives)
    return Impulses(ticks, starts, lives, firsts, rows, is_ended & (stream.types[enders] == target))


def linked_impulses(log: Log, copies: np.ndarray, target: int, lifetime: Lifetime) -> Impulses:
    """Of the rows' copies in linked groups. Within a tick, they follow the order of the types."""
    stream, ranks = log.timeline.streams[1], log.order.ranks
    ticks, is_later = stream.ticks[copies], ranks[stream.types[copies]] >= ranks[target]
    lives = (log.ends[stream.realizations[copies]] - ticks).astype(float)
    assert stream.originals is not None
    rows, firsts = stream.originals[copies], np.searchsorted(log.rows.by_type[target], ticks + is_later)
    if closes := lifetime == "while open":
        lives = np.clip(log.open_for[rows], 1, lives)
    return Impulses(ticks, is_later.astype(float), lives, firsts, rows, closes=closes)


def end_impulses(log: Log, rows: np.ndarray, target: int) -> Impulses:
    """Of these rows' ends within the window. An end acts in its own tick, unless its start lies there too."""
    homes, lengths = log.rows.realizations[rows], np.maximum(log.open_for[rows], 1)
    seen = lengths < log.ends[homes] - log.rows.ticks[rows]
    rows, homes, clock = rows[seen], homes[seen], log.timeline.clock[rows[seen]] + lengths[seen].astype(np.int64)
    order = np.lexsort((clock, homes))
    return replace(from_the_clock(log, clock[order], homes[order], target), rows=rows[order])


def from_the_clock(log: Log, clock: np.ndarray, homes: np.ndarray, target: int) -> Impulses:
    """Lasting impulses at these ticks of the shared clock, which come before all rows of their ticks."""
    ticks = clock + (log.timeline.starts - log.timeline.origins)[homes]
    lives, firsts = (log.ends[homes] - ticks).astype(float), np.searchsorted(log.rows.by_type[target], ticks)
    return Impulses(ticks, np.zeros(len(ticks)), lives, firsts, np.full(len(ticks), -1))
