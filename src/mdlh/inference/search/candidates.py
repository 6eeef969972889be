"""The candidates for an edge: its kernels, how long its cause lives, whether it crosses links, and at what sizes."""

from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from mdlh.errors import InputError
from mdlh.inference.hyperparameters import Budget, Hyperparameters
from mdlh.inference.mechanisms import Mechanisms
from mdlh.inference.search.shapes import EXPONENTIAL, SHAPES, Grid, Kernels
from mdlh.model.terms.base import SINGLE_OFFSPRING, Lifetime, Scope
from mdlh.model.terms.responses import Response
from mdlh.model.terms.triggers import Rows
from mdlh.model.time.log import Log
from mdlh.selection.parents import ParentSpace

# The shares of a type's events that may act by themselves: the largest, and with a minus the smallest. Several terms on
# one source add up to a staircase, so an effect may rise or fall with the size in any way.
_SHARES_BY_SIZE = (0.5, 0.2, 0.07, 0.025, 0.01, 0.003, -0.5, -0.15)
# One or two events could take the credit for any burst that happens to follow them.
_FEWEST_ACTING = 5


class Variant(NamedTuple):
    """Which of a source's events act, where, and for how long. ``by_size`` is one of the shares above, or 0 for all."""

    lifetime: Lifetime
    scope: Scope = "own group"
    by_size: float = 0.0

    @property
    def is_single_offspring(self) -> bool:
        return self.lifetime in SINGLE_OFFSPRING


@dataclass(frozen=True)
class ModelOptions:
    """What the user lets the model learn. ``decay`` is a ``[target, source]`` matrix, where one was given."""

    background: bool = True
    shapes: bool = True
    decay: np.ndarray | None = None
    max_delay: float | None = None
    inhibition: bool = False
    mechanisms: Mechanisms = field(default_factory=Mechanisms)
    hyperparameters: Hyperparameters = field(default_factory=Hyperparameters)
    budget: Budget = field(default_factory=Budget)

    @property
    def is_the_papers(self) -> bool:
        return not self.background and not self.shapes and self.max_delay is None and not self.inhibition


@dataclass(frozen=True, eq=False)
class CandidateSet:
    """``required`` and ``optional`` are ``[target, source]`` masks. ``given[target, source]`` is each pair's only
    kernel, where the user gave the decay. With ``shapes``, a pair may have several terms.

    ``sizes`` has, for each share of the events by size, each source's lower and upper limit.
    """

    kernels: Kernels
    variants: list[Variant]
    required: np.ndarray
    optional: np.ndarray
    shapes: bool
    sizes: dict[float, np.ndarray]
    has_cases: bool
    options: ModelOptions
    given: np.ndarray | None = None

    @classmethod
    def of(cls, log: Log, space: ParentSpace, options: ModelOptions) -> Self:
        timeline = log.timeline
        if timeline.coarse and options.max_delay is not None and options.max_delay < 0.999 * timeline.tick:
            raise InputError(
                f"The longest delay, {options.max_delay:g}, is under the clock's resolution of {timeline.tick:g}. "
                "Give a longer one, in the unit of the times (seconds, for dates)."
            )
        required, optional = (mask & np.outer(timeline.counts > 0, timeline.counts > 0) for mask in space.masks())
        sizes = {} if log.events.sizes is None else _limits_of_size(log.events.sizes, log.rows.members)
        mechanisms = options.mechanisms
        has_cases = log.has_cases and mechanisms.use("cases")
        variants = _variants(log, options.shapes and mechanisms.use("single_effects"), has_cases, list(sizes))
        if options.decay is None:
            kernels = Kernels.spanning(Grid.of(log, options.max_delay), SHAPES if options.shapes else [EXPONENTIAL])
            return cls(kernels, variants, required, optional, options.shapes, sizes, has_cases, options)
        # Decays within a hundredth of each other share a kernel.
        steps, given = np.unique(np.rint(100 * np.log(options.decay / options.decay.min())), return_inverse=True)
        half_lives = np.log(2) / (options.decay.min() * np.exp(steps / 100))
        kernels = Kernels.exponentials(Grid.of(log, options.max_delay, half_lives), half_lives)
        return cls(
            kernels, variants, required, optional, False, sizes, has_cases, options, given.reshape(required.shape)
        )

    @property
    def mechanisms(self) -> Mechanisms:
        return self.options.mechanisms

    @property
    def allowed(self) -> np.ndarray:
        return self.required | self.optional

    def choices(self, target: int, source: int) -> slice:
        """The kernels that this pair may have."""
        return slice(None) if self.given is None else slice(self.given[target, source], self.given[target, source] + 1)

    def trigger(self, source: int, variant: int) -> Rows:
        lifetime, scope, share = self.variants[variant]
        return Rows(source, lifetime, scope, tuple(self.sizes[share][source].tolist()) if share else None)

    def response(self, target: int, source: int, variant: int, choice: int) -> Response:
        heights = self.kernels.heights[self.choices(target, source)][choice]
        return Response(self.trigger(source, variant), self.kernels.grid.kernel(heights))


def _variants(log: Log, may_be_single_offspring: bool, has_cases: bool, shares_by_size: list[float]) -> list[Variant]:
    """The first is the plain one. Where the log has ends, they say how long a cause lives."""
    lifetime: Lifetime = "lasting" if log.events.durations is None else "while open"
    variants = [Variant(lifetime)]
    if len(log.timeline.streams) > 1:
        variants += [Variant(lifetime, "own and linked groups"), Variant(lifetime, "linked groups")]
    if may_be_single_offspring and lifetime == "lasting":
        # A step of a case hands over to the next. If it could also outlive that, it would take the next one's credit.
        variants += [Variant("until the next row")] if has_cases else map(Variant, SINGLE_OFFSPRING)
    return variants + [Variant(lifetime, by_size=share) for share in shares_by_size]


def _limits_of_size(sizes: np.ndarray, members: list[np.ndarray]) -> dict[float, np.ndarray]:
    """A limit lies midway between two different sizes, as near to its share as ties and the count of events allow."""
    limits = {share: np.full((len(members), 2), np.inf) for share in _SHARES_BY_SIZE}
    for source, rows in enumerate(members):
        values, counts = np.unique(sizes[rows], return_counts=True)
        below = counts.cumsum()[:-1]
        for share in _SHARES_BY_SIZE:
            acting = len(rows) - below if share > 0 else below
            if not (cuts := np.flatnonzero(acting >= _FEWEST_ACTING)).size:
                continue
            cut = cuts[np.abs(np.log(acting[cuts] / len(rows) / abs(share))).argmin()]
            limit = (values[cut] + values[cut + 1]) / 2
            limits[share][source] = (limit, np.inf) if share > 0 else (-np.inf, limit)
    return limits
