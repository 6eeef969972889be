"""All that an edge may be: its kernels, how long its cause lives, and whether it crosses links."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mdlh.errors import InputError
from mdlh.model.log import Log
from mdlh.model.responses import Response
from mdlh.model.triggers import Lifetime, Rows, Scope
from mdlh.search.shapes import EXPONENTIAL, SHAPES, Grid, Kernels
from mdlh.selection.parents import ParentSpace

Mode = tuple[Lifetime, Scope]


@dataclass(frozen=True)
class Freedom:
    """What the user lets the model learn. ``decay`` is a ``[target, source]`` matrix, where one was given."""

    background: bool = True
    shapes: bool = True
    decay: np.ndarray | None = None
    max_delay: float | None = None
    inhibition: bool = False

    @property
    def is_the_papers(self) -> bool:
        return not self.background and not self.shapes and self.max_delay is None and not self.inhibition


@dataclass(frozen=True, eq=False)
class Menu:
    """``required`` and ``optional`` are ``[target, source]`` masks. ``told[target, source]`` is each pair's only
    kernel, where the user gave the decay. With ``shapes``, a pair may have several terms."""

    kernels: Kernels
    modes: list[Mode]
    required: np.ndarray
    optional: np.ndarray
    shapes: bool
    told: np.ndarray | None = None

    @classmethod
    def of(cls, log: Log, space: ParentSpace, freedom: Freedom) -> Self:
        timeline = log.timeline
        if timeline.coarse and freedom.max_delay is not None and freedom.max_delay < 0.999 * timeline.tick:
            raise InputError(
                f"The longest delay, {freedom.max_delay:g}, is under the clock's resolution of {timeline.tick:g}. "
                "Give a longer one, in the unit of the times (seconds, for dates)."
            )
        required, optional = (mask & np.outer(timeline.counts > 0, timeline.counts > 0) for mask in space.masks())
        modes: list[Mode] = [("lasting", "own group")]
        if len(timeline.streams) > 1:
            modes += [("lasting", "own and linked groups"), ("lasting", "linked groups")]
        if freedom.shapes:
            modes += [("until answered", "own group"), ("until the next row", "own group")]
        if freedom.decay is None:
            kernels = Kernels.spanning(Grid.of(log, freedom.max_delay), SHAPES if freedom.shapes else [EXPONENTIAL])
            return cls(kernels, modes, required, optional, freedom.shapes)
        # Decays within a hundredth of each other share a kernel.
        steps, told = np.unique(np.rint(100 * np.log(freedom.decay / freedom.decay.min())), return_inverse=True)
        half_lives = np.log(2) / (freedom.decay.min() * np.exp(steps / 100))
        kernels = Kernels.exponentials(Grid.of(log, freedom.max_delay, half_lives), half_lives)
        return cls(kernels, modes, required, optional, False, told.reshape(required.shape))

    @property
    def allowed(self) -> np.ndarray:
        return self.required | self.optional

    def choices(self, target: int, source: int) -> slice:
        """The kernels that this pair may have."""
        return slice(None) if self.told is None else slice(self.told[target, source], self.told[target, source] + 1)

    def response(self, target: int, source: int, mode: int, choice: int) -> Response:
        heights = self.kernels.heights[self.choices(target, source)][choice]
        return Response(Rows(source, *self.modes[mode]), self.kernels.grid.kernel(heights))
