"""What sets a response off, and for how long each occurrence can have an effect."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from mdlh.hawkes.columns import BACKGROUND
from mdlh.model.log import Log

Lifetime = Literal["lasting", "until answered", "until the next row"]
"""An event may have any number of effects; or it acts until the target's next event; or until its group's next row."""

Scope = Literal["own group", "own and linked groups", "linked groups"]


@dataclass(frozen=True, eq=False)
class Impulses:
    """The occurrences of a trigger, in order, as one target sees them.

    Each acts from ``starts`` to ``lives``, both in ticks from the beginning of its own tick. ``firsts`` is the first
    of the target's events that comes after it. If it can reach only that one, ``reaches`` says whether it does.
    """

    ticks: np.ndarray
    starts: np.ndarray
    lives: np.ndarray
    firsts: np.ndarray
    reaches: np.ndarray | None = None


class Trigger(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def source(self) -> int: ...

    def impulses(self, log: Log, target: int) -> Impulses: ...


@dataclass(frozen=True)
class Rows:
    """The events of one type. Only a lasting effect crosses a link."""

    source: int
    lifetime: Lifetime = "lasting"
    scope: Scope = "own group"

    name = "response"

    def impulses(self, log: Log, target: int) -> Impulses:
        own = row_impulses(log, log.rows.members[self.source], target, self.lifetime)
        if self.scope == "own group" or len(log.timeline.streams) == 1:
            return own
        linked = linked_impulses(log, log.timeline.streams[1].members[self.source], target)
        if self.scope == "linked groups":
            return linked
        parts = zip(*((each.ticks, each.starts, each.lives, each.firsts) for each in (own, linked)), strict=True)
        ticks, starts, lives, firsts = map(np.concatenate, parts)
        order = np.argsort(ticks, kind="stable")
        return Impulses(ticks[order], starts[order], lives[order], firsts[order])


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
        clock = np.floor(phase + turns * period).astype(np.int64)
        return _from_outside(log, clock + (timeline.starts - timeline.origins)[homes], homes, target)


@dataclass(frozen=True)
class GroupStart:
    """The start of each group's window. It acts until the first row, which in a log of cases lies right there."""

    name, source = "start of a group", BACKGROUND

    def impulses(self, log: Log, target: int) -> Impulses:
        timeline, offsets = log.timeline, log.events.offsets
        starts = _from_outside(log, timeline.starts, np.arange(len(timeline.starts)), target)
        filled = np.diff(offsets) > 0
        rows = np.minimum(offsets[:-1], len(log.rows.ticks) - 1)
        lives = np.where(filled, log.rows.ticks[rows] - timeline.starts + log.phases(rows, target), starts.lives)
        return Impulses(starts.ticks, starts.starts, lives, starts.firsts, filled & (log.rows.types[rows] == target))


def row_impulses(log: Log, rows: np.ndarray, target: int, lifetime: Lifetime) -> Impulses:
    """Of the log's rows at these positions."""
    stream, effects = log.rows, log.rows.members[target]
    ticks, homes, firsts = stream.ticks[rows], stream.realizations[rows], np.searchsorted(effects, rows, side="right")
    starts, lives = log.phases(rows, target), (log.ends[homes] - ticks).astype(float)
    if lifetime == "lasting":
        return Impulses(ticks, starts, lives, firsts)
    enders = rows + 1 if lifetime == "until the next row" else np.append(effects, len(stream.ticks))[firsts]
    is_ended = enders < log.events.offsets[homes + 1]
    enders = np.where(is_ended, enders, rows)
    lives = np.where(is_ended, stream.ticks[enders] - ticks + log.phases(enders, target), lives)
    return Impulses(ticks, starts, lives, firsts, is_ended & (stream.types[enders] == target))


def linked_impulses(log: Log, copies: np.ndarray, target: int) -> Impulses:
    """Of the rows' copies in linked groups. Within a tick, they follow the order of the types."""
    stream, ranks = log.timeline.streams[1], log.order.ranks
    ticks, is_later = stream.ticks[copies], ranks[stream.types[copies]] >= ranks[target]
    lives = (log.ends[stream.realizations[copies]] - ticks).astype(float)
    return Impulses(ticks, is_later.astype(float), lives, np.searchsorted(log.rows.by_type[target], ticks + is_later))


def _from_outside(log: Log, ticks: np.ndarray, homes: np.ndarray, target: int) -> Impulses:
    """Lasting impulses that come before all rows of their ticks."""
    lives = (log.ends[homes] - ticks).astype(float)
    return Impulses(ticks, np.zeros(len(ticks)), lives, np.searchsorted(log.rows.by_type[target], ticks))
