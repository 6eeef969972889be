"""What every term of an intensity offers. A `Term` holds no data; on a log it becomes a `Rate`."""

from typing import Protocol, runtime_checkable

import numpy as np

from mdlh.model.drawing import Draws
from mdlh.model.time.log import Log


class Rate(Protocol):
    """A function of time on one log, as one target sees it."""

    @property
    def exposure(self) -> float:
        """Its integral over all observed time."""

    def at_events(self) -> np.ndarray:
        """Its value at each event of the target."""

    def at(self, ticks: np.ndarray) -> np.ndarray:
        """Its value at these sorted ticks, before any event in them."""

    def up_to(self, ticks: np.ndarray) -> np.ndarray:
        """Its integral before each of these sorted ticks, with the realizations joined end to end."""

    def draw(self, size: float, draws: Draws) -> tuple[np.ndarray, np.ndarray]:
        """About this many ticks with the rate as their density, and the type of event that each follows, or -1."""


@runtime_checkable
class Parented(Protocol):
    """A rate that is a sum over earlier rows of the log. Arrays have an entry for each event of the target."""

    def likeliest_parents(self) -> np.ndarray:
        """The position of the row that adds most to the rate, or -1."""

    def from_rows(self, rows: np.ndarray) -> np.ndarray:
        """What the row at each of these positions adds to the rate."""


class Term(Protocol):
    """One part of a target's rate."""

    @property
    def name(self) -> str:
        """Its kind, in a word or two."""

    @property
    def source(self) -> int:
        """The type whose events set it off, or `BACKGROUND`."""

    def on(self, log: Log, target: int) -> Rate: ...
