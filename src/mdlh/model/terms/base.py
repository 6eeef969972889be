"""What every term of an intensity must answer. A `Term` holds no events; on a log it becomes a `Rate`."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Protocol, runtime_checkable

import numpy as np

from mdlh.hawkes.columns import BACKGROUND
from mdlh.model.drawing import Draws
from mdlh.model.time.log import Log

if TYPE_CHECKING:
    from mdlh.model.terms.profile import Profile

Lifetime = Literal["lasting", "until answered", "until the next row", "while open"]
"""An event acts for good; or until the target's next event, its group's next row, or its own end."""

SINGLE_OFFSPRING: tuple[Lifetime, ...] = ("until answered", "until the next row")
"""The lifetimes under which a cause has at most one effect."""

Scope = Literal["own group", "own and linked groups", "linked groups"]

TAGGED: dict[str, type] = {}
"""Every kind of term and of trigger, by its tag."""

# An exponential is tabled at these multiples of its mean. Its density changes by a twentieth from one to the next.
_MULTIPLES_OF_THE_MEAN = np.linspace(0, 20, 401)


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


@dataclass(frozen=True, eq=False)
class Offspring:
    """How the events of the types in ``sources`` set a term off in a simulation.

    At a weight of 1, an event brings ``cumulative[k]`` effects within ``lags[k]``, which are in the user's unit of
    time. With a ``pace``, lags count in the time that passes at that profile's pace; with ``from_its_end``, they count
    from the event's end. A ``schedule`` multiplies the rate of the effects. The rest is as in `Rows`.
    """

    sources: Sequence[int]
    lags: np.ndarray
    cumulative: np.ndarray
    lifetime: Lifetime = "lasting"
    scope: Scope = "own group"
    sizes: tuple[float, float] | None = None
    transit: float = 0.0
    from_its_end: bool = False
    pace: "Profile | None" = None
    schedule: "Profile | None" = None

    @classmethod
    def exponential(cls, sources: Sequence[int], mean_lag: float, **details: Any) -> "Offspring":
        return cls(sources, mean_lag * _MULTIPLES_OF_THE_MEAN, -np.expm1(-_MULTIPLES_OF_THE_MEAN), **details)


class Tagged(ABC):
    """A frozen dataclass that a saved model may hold. What it says of itself here has defaults that suit most."""

    tag: ClassVar[str]
    """Its name in a saved file, so that the class may be renamed. The names of its fields are saved too."""

    source: int = BACKGROUND
    """The type on which it makes the target depend, and that may so become a parent."""

    def __init_subclass__(cls) -> None:
        if "tag" in vars(cls):
            TAGGED[cls.tag] = cls

    @abstractmethod
    def describe(self) -> str | None:
        """What a fit that has it "allowed for", such as "jobs on a timer". None if that is not worth a word."""

    @property
    def repeats_after(self) -> float | None:
        """Its period, in the user's unit of time."""
        return None

    @property
    def driver_name(self) -> str | None:
        """The driver outside the log that it follows."""
        return None

    @property
    def has_single_offspring(self) -> bool:
        """Whether another type's event has at most one effect through it."""
        return False

    @property
    def follows_own_past(self) -> bool:
        """Whether the target's own events set it off, although it is no self-loop."""
        return False

    @property
    def makes_copies(self) -> bool:
        """Whether the events that it brings are copies of an earlier one, which `explain` names as their cause."""
        return False

    @property
    def opens_groups(self) -> bool:
        """Whether it brings the rows with which groups begin. Those are given, and not predicted."""
        return False


class Term(Tagged):
    """One part of a target's rate, which is multiplied by a weight."""

    is_background: ClassVar[bool] = False
    """Whether it is part of the target's slowly changing level. It must then have a `usual_level`."""

    @abstractmethod
    def on(self, log: Log, target: int) -> Rate:
        """If it has a source or makes copies, the rate must be `Parented`."""

    @abstractmethod
    def offspring(self, log: Log, target: int) -> list[Offspring]:
        """Which events set it off in a simulation on this log's clock. Empty if it follows no event."""

    @property
    def kind(self) -> str:
        """The tag that tells terms of one family from others."""
        return self.tag

    @property
    def is_plain(self) -> bool:
        """Whether it is a constant or a lasting response to a type, as the paper's terms are."""
        return self.source >= 0 and not self.has_single_offspring

    @property
    def profiles(self) -> "list[Profile]":
        """Those that it follows."""
        return []

    def without_changes_of_level(self) -> "Term":
        """The same effect of its source, as if it had kept one strength throughout the log."""
        return self

    def usual_level(self, log: Log) -> np.ndarray:
        """Of a background term, in each of the log's cells of time, whatever the events are."""
        raise NotImplementedError
