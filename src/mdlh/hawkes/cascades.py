"""Cascades for simulated logs: events have offspring, generation after generation (Hawkes and Oakes, 1974)."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from mdlh.hawkes.jit import compiled

Litter = Literal["poisson", "one_each", "one_in_all"]
"""How many offspring an event has: a Poisson number on each edge, at most one on each edge, or at most one in all."""

_POISSON, _ONE_EACH, _ONE_IN_ALL = range(3)


@dataclass(frozen=True, eq=False)
class Offspring:
    """``norms[target, source]`` is the mean number of offspring.

    A delay is g / ``rates``, where g is a gamma draw of these ``shapes``; both are numbers or matrices. With a
    ``tail`` it is (exp(g / tail) - 1) / ``rates``, which for shape 1 is a power law with that index.
    """

    norms: np.ndarray
    rates: ArrayLike
    shapes: ArrayLike = 1.0
    tail: float = 0.0
    litter: Litter = "poisson"


class Cascades(NamedTuple):
    """Events in the order of their birth. ``parents`` has the position of each one's cause, or -1 for an immigrant."""

    times: np.ndarray
    types: np.ndarray
    parents: np.ndarray

    @property
    def roots(self) -> np.ndarray:
        """The position of the immigrant from which each event descends."""
        return roots_of(self.parents)


def roots_of(parents: np.ndarray) -> np.ndarray:
    """The first ancestor of each event, by steps that double in length."""
    roots = np.where(parents < 0, np.arange(len(parents)), parents)
    for _ in range(len(parents).bit_length()):
        if np.array_equal(roots, further := roots[roots]):
            break
        roots = further
    return roots


def with_offspring(
    rng: np.random.Generator, times: np.ndarray, types: np.ndarray, offspring: Offspring, horizon: float
) -> Cascades:
    """The immigrants at these ``times``, and all their descendants up to the horizon."""
    norms = np.ascontiguousarray(offspring.norms, dtype=float)
    rates, shapes = (np.full(norms.shape, values, dtype=float) for values in (offspring.rates, offspring.shapes))
    laws = norms, rates, shapes, float(offspring.tail), get_args(Litter).index(offspring.litter)
    return Cascades(*_branch(times.astype(float), types.astype(np.int32), *laws, float(horizon), rng))


@compiled
def _branch(
    first_times: np.ndarray,
    first_types: np.ndarray,
    norms: np.ndarray,
    rates: np.ndarray,
    shapes: np.ndarray,
    tail: float,
    litter: int,
    horizon: float,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The event list is its own queue of parents.

    A parent of type j has a stretch of length Σ_i norms[i, j], and a point in its i-th part is a child of type i.
    For Poisson offspring, the points are one unit-rate process along all stretches laid end to end, so a childless
    parent costs no random number.
    """
    p = len(norms)
    ends = np.zeros((p, p))
    for j in range(p):
        for i in range(p):
            ends[j, i] = norms[i, j] + (ends[j, i - 1] if i else 0.0)
    times, types, parents = list(first_times), list(first_types), [-1 for _ in first_times]

    def part_with(point: float, j: int) -> int:
        i = 0
        while ends[j, i] <= point:
            i += 1
        return i

    def bear(parent: int, i: int, j: int) -> None:
        draw = rng.standard_exponential() if shapes[i, j] == 1 else rng.standard_gamma(shapes[i, j])
        time = times[parent] + (np.expm1(draw / tail) if tail else draw) / rates[i, j]
        if time <= horizon:
            times.append(time)
            types.append(np.int32(i))
            parents.append(parent)

    point, parent = rng.standard_exponential(), 0
    while parent < len(times):
        j = int(types[parent])
        if litter == _POISSON:
            while point < ends[j, -1]:
                bear(parent, part_with(point, j), j)
                point += rng.standard_exponential()
            point -= ends[j, -1]
        elif litter == _ONE_EACH:
            for i in range(p):
                if norms[i, j] > 0 and rng.random() < norms[i, j]:
                    bear(parent, i, j)
        else:
            point = rng.random()
            if point < ends[j, -1]:
                bear(parent, part_with(point, j), j)
        parent += 1
    return np.array(times), np.array(types), np.array(parents)
