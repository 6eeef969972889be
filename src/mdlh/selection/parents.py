"""The parent sets that a search may choose from (the paper's Γ_i)."""

import functools
import itertools
import math
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from mdlh.errors import InputError, require_choice

SelfLoops = Literal["forced", "free", "excluded"]
Edges = tuple[tuple[int, int], ...]

MAX_SETS = 12_000_000
# Fits times events a fit: minutes of one core, not hours.
MAX_WORK = 1e11


@dataclass(frozen=True, eq=False)
class RowSets:
    """One target's parent sets, smallest first: set s is ``fixed`` and ``optional[members[s]]``.

    ``members`` is padded with -1. ``subsets[s, a]`` is the set without member a.
    """

    target: int
    fixed: np.ndarray
    optional: np.ndarray
    members: np.ndarray
    subsets: np.ndarray

    def __len__(self) -> int:
        return len(self.members)

    @functools.cached_property
    def n_optional(self) -> np.ndarray:
        return (self.members >= 0).sum(axis=1)

    @property
    def n_parents(self) -> np.ndarray:
        return len(self.fixed) + self.n_optional

    @property
    def has_self(self) -> np.ndarray:
        own = np.flatnonzero(self.optional == self.target)
        return np.isin(self.members, own).sum(axis=1) + (self.target in self.fixed) > 0

    def parents(self, index: int) -> np.ndarray:
        members = self.members[index]
        return np.concatenate([self.fixed, self.optional[members[members >= 0]]])


@dataclass(frozen=True)
class ParentSpace:
    """``max_parents`` bounds a type's parents other than itself. Edges are ``(target, source)`` pairs,
    and a required or forbidden self-loop overrides ``self_loops``."""

    n_types: int
    max_parents: int | None = None
    self_loops: SelfLoops = "free"
    required: Edges = ()
    forbidden: Edges = ()

    def __post_init__(self) -> None:
        require_choice("self_loops", self.self_loops, get_args(SelfLoops))
        bound = self.max_parents
        if bound is not None and not (isinstance(bound, int | np.integer) and bound >= 0):
            raise InputError(f"max_parents is {bound!r}; give a whole number from 0 up, or None.")
        if bound is not None and (most := self._required_others().max()) > bound:
            raise InputError(f"A type has {most} required parents; raise max_parents from {bound}.")

    def masks(self) -> tuple[np.ndarray, np.ndarray]:
        """The edges that every graph has, and those that a graph may have besides."""
        diagonal = np.eye(self.n_types, dtype=bool)
        fixed = diagonal & (self.self_loops == "forced")
        allowed = ~diagonal | (self.self_loops != "excluded")
        for edge in self.forbidden:
            fixed[edge] = allowed[edge] = False
        for edge in self.required:
            fixed[edge] = True
        return fixed, allowed & ~fixed

    @functools.cached_property
    def rows(self) -> list[RowSets]:
        fixed, optional = self.masks()
        rows = []
        for target, (n_others, room, own) in enumerate(self._shapes()):
            others = np.flatnonzero(optional[target] & (np.arange(self.n_types) != target))
            candidates = np.append(others, target) if own else others
            rows.append(RowSets(target, np.flatnonzero(fixed[target]), candidates, *_lattice(n_others, room, own)))
        return rows

    @property
    def size(self) -> int:
        """The number of parent sets over all rows, counted without listing them."""
        return sum(_count(*shape) for shape in self._shapes())

    def require_searchable(self, n_events: float, n_data_sets: int = 1) -> None:
        """Refuse a search of this many data sets, of ``n_events`` each, if it would not finish."""
        cost = n_data_sets * max(n_events / self.n_types, 200)
        most_sets = min(MAX_SETS, MAX_WORK / cost)
        if self.size <= most_sets:
            return
        bounds = range(int(self._required_others().max()), self.n_types)
        fitting = list(itertools.takewhile(lambda m: replace(self, max_parents=m).size <= most_sets, bounds))
        way_out = f"Set max_parents to {fitting[-1]} or less, or use" if fitting and fitting[-1] else "Use"
        size = f"{self.size:,}" if self.size < 1e15 else f"about 10^{math.log10(self.size):.0f}"
        times = f", each fitted {n_data_sets:,} times" if n_data_sets > 1 else ""
        raise InputError(
            f"The search is too large: {size} parent sets{times}. {way_out} the mixture method, which needs no bound."
        )

    def _required_others(self) -> np.ndarray:
        targets = [target for target, source in set(self.required) if target != source]
        return np.bincount(np.array(targets, dtype=int), minlength=self.n_types)

    def _shapes(self) -> list[tuple[int, int, bool]]:
        """For each row: its optional other sources, how many it may take, and if its self-loop is optional."""
        _, optional = self.masks()
        n_others = optional.sum(axis=1) - optional.diagonal()
        room = n_others
        if self.max_parents is not None:
            room = np.minimum(n_others, self.max_parents - self._required_others())
        return list(zip(n_others.tolist(), room.tolist(), optional.diagonal().tolist(), strict=True))


@functools.cache
def _count(n_others: int, room: int, own: bool) -> int:
    return (1 + own) * sum(math.comb(n_others, size) for size in range(room + 1))


@functools.lru_cache(maxsize=8)
def _lattice(n_others: int, room: int, own: bool) -> tuple[np.ndarray, np.ndarray]:
    """The members and subsets of `RowSets`. The self-loop, if optional, is candidate ``n_others``."""
    sets = [chosen for size in range(room + 1) for chosen in itertools.combinations(range(n_others), size)]
    if own:
        sets = sorted(sets + [(*chosen, n_others) for chosen in sets], key=len)
    position = {chosen: index for index, chosen in enumerate(sets)}
    members = np.full((len(sets), room + own), -1, dtype=np.int32)
    subsets = members.copy()
    for index, chosen in enumerate(sets):
        members[index, : len(chosen)] = chosen
        subsets[index, : len(chosen)] = [position[chosen[:a] + chosen[a + 1 :]] for a in range(len(chosen))]
    return members, subsets
