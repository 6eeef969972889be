"""Events on the axis of ticks: in their own groups, and again in the groups that are linked to those."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdlh.memory import require_memory
from mdlh.model.lags.bisection import joined_ranges

# What a fit with a gate holds for each event and each group that it is copied into.
_BYTES_A_COPY = 600
# A group is a hub to those that have under a tenth of its events. Their ticks are then cheaper to move than its events.
_BUSIER = 10
# An audience takes about as long to evaluate as so many copies.
_WORTH_AN_AUDIENCE = 20_000


@dataclass(frozen=True, eq=False)
class Audience:
    """Rising ``groups`` that have one window and are all linked to one hub, so that they hear the same.

    The hub's events are copied into the first group alone, and the others' ticks are moved there to be evaluated. The
    work then grows with the events plus the links, and not with their product. Groups begin ``spacing`` ticks apart.
    """

    groups: np.ndarray
    spacing: int

    def __len__(self) -> int:
        return len(self.groups)

    @property
    def shifts(self) -> np.ndarray:
        """The ticks from the first group to each."""
        return (self.groups - self.groups[0]) * self.spacing

    def gather(self, ticks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Those of the sorted ticks that lie in its groups: their positions, and their places in the first, sorted."""
        firsts, ends = np.searchsorted(ticks, [self.groups * self.spacing, (self.groups + 1) * self.spacing])
        positions = joined_ranges(firsts, ends)
        moved = ticks[positions] - np.repeat(self.shifts, ends - firsts)
        order = np.argsort(moved, kind="stable")
        return positions[order], moved[order]

    def n_before(self, ticks: np.ndarray) -> np.ndarray:
        """How many of its groups lie wholly before each tick."""
        return np.searchsorted(self.groups, ticks // self.spacing)


@dataclass(frozen=True, eq=False)
class Stream:
    """Events in the order of their ``ticks``, with the realization in which each is a source.

    Copies in linked groups have the positions of their ``originals`` in the log. Those of a hub have an ``audience``.
    """

    ticks: np.ndarray
    types: np.ndarray
    realizations: np.ndarray
    n_types: int
    originals: np.ndarray | None = None
    audience: Audience | None = None

    @cached_property
    def members(self) -> list[np.ndarray]:
        """The positions of each type's events."""
        ends = np.bincount(self.types, minlength=self.n_types).cumsum()
        return np.split(np.argsort(self.types, kind="stable"), ends[:-1])

    @cached_property
    def by_type(self) -> list[np.ndarray]:
        return [self.ticks[members] for members in self.members]

    def listening(self, ticks: np.ndarray) -> tuple[np.ndarray | slice, np.ndarray]:
        """Which of these sorted ticks it may reach, and where they lie beside its events."""
        return self.audience.gather(ticks) if self.audience else (slice(None), ticks)

    def in_every_group(self, kind: int) -> np.ndarray:
        """The ticks of one type's events, with a copy for each group of the audience."""
        if not self.audience:
            return self.by_type[kind]
        _require_room(len(self.audience) * len(self.by_type[kind]))
        return np.add.outer(self.audience.shifts, self.by_type[kind]).ravel()


def linked_streams(own: Stream, links: np.ndarray, spacing: int, origins: np.ndarray, ends: np.ndarray) -> list[Stream]:
    """Each event again in every linked group that was observed at the time: a stream for each audience of a hub,
    after one for all other links. A group's window runs from its origin to its end on the clock that all share."""
    senders, receivers = np.concatenate([links, links[:, ::-1]]).T
    windows = np.array([origins[receivers], ends[receivers]])
    in_senders_window = windows.clip(origins[senders], ends[senders]) - origins[senders]
    firsts, lasts = np.searchsorted(own.ticks, senders * spacing + in_senders_window)
    shifts = (receivers - senders) * spacing + origins[senders] - origins[receivers]

    def copies_along(chosen: np.ndarray, audience: Audience | None = None) -> Stream:
        sizes = (lasts - firsts)[chosen]
        _require_room(int(sizes.sum()))
        copied = joined_ranges(firsts[chosen], lasts[chosen])
        ticks = own.ticks[copied] + np.repeat(shifts[chosen], sizes)
        order = np.argsort(ticks, kind="stable")
        ticks, copied = ticks[order], copied[order]
        return Stream(ticks, own.types[copied], ticks // spacing, own.n_types, copied, audience)

    n_copies, n_own = lasts - firsts, np.bincount(own.realizations, minlength=len(origins))
    from_hubs = np.flatnonzero(n_copies > _BUSIER * n_own[receivers])
    audiences = np.unique(np.vstack([senders, windows])[:, from_hubs], axis=1, return_inverse=True)[1].ravel()
    is_copied, of_hubs = np.ones(len(senders), dtype=bool), []
    for audience in np.flatnonzero(np.bincount(audiences, n_copies[from_hubs]) > _WORTH_AN_AUDIENCE):
        chosen = from_hubs[audiences == audience]
        if len(chosen) > _BUSIER:
            chosen = chosen[np.argsort(receivers[chosen])]
            of_hubs.append(copies_along(chosen[:1], Audience(receivers[chosen], spacing)))
            is_copied[chosen] = False
    return [copies_along(np.flatnonzero(is_copied)), *of_hubs]


def _require_room(n_copies: int) -> None:
    require_memory(_BYTES_A_COPY * n_copies, f"Following {n_copies:,} events across links", "Keep fewer linked groups")
