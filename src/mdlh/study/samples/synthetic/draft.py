"""A log in the making, and what a part may do to it."""

from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Literal, Self

import numpy as np

from mdlh.hawkes.cascades import Litter
from mdlh.hawkes.drivers import Drivers

DAY = 86400.0
# Background rates are constant on so many equal cells of time, which resolves minutes in a log of weeks.
N_CELLS = 20_000


@dataclass(frozen=True)
class Size:
    """What every log has. The defaults are in seconds.

    ``n_events`` is a rough aim, and ``delay`` the mean delay of an ordinary edge. ``edge_probability`` applies to the
    layout "random", and ``loop_probability`` to all.
    """

    n_types: int = 10
    horizon: float = 60 * DAY
    n_events: int = 20_000
    edge_probability: float = 0.11
    kernel_norm: tuple[float, float] = (0.15, 0.45)
    loop_probability: float = 0.3
    delay: float = 600.0
    day: float = DAY
    layout: Literal["random", "chain", "hub", "cycle"] = "random"


@dataclass(eq=False)
class Draft:
    """Each field is set before the stage of `Part` under which it stands. Matrices are ``[target, source]``."""

    rng: np.random.Generator
    size: Size

    # on_graph
    norms: np.ndarray
    """Negative for an edge that inhibits."""
    shares: np.ndarray
    """Of each type in the background, on any scale."""
    n_immigrants: float | None = None
    """By default, so many that the log has about the events that it aims at."""
    activity: np.ndarray = field(default_factory=lambda: np.ones(1))
    """Of each group, on any scale."""

    # on_rates
    rates: np.ndarray = field(init=False)
    """``[type, cell]``: the background, on any scale. From the next stage on, it is the events expected in a cell."""

    # on_immigrants
    times: np.ndarray = field(init=False)
    types: np.ndarray = field(init=False)

    # on_effects
    groups: np.ndarray = field(init=False)
    delays: Any = field(init=False)
    """The mean delay, as a number or a matrix. The next three are as in `Offspring`."""
    shapes: Any = 1.0
    tail: float = 0.0
    litter: Litter = "poisson"

    # on_cascades
    parents: np.ndarray = field(init=False)
    """The position of each event's cause, which comes before it, or -1."""

    # What parts may add to the log.
    sizes: np.ndarray | None = None
    drivers: Drivers | None = None
    links: np.ndarray | None = None
    has_cases: bool = False
    """Whether each group is observed only from its first row to its last."""
    blur: float = 0.0
    """By how much the recording may move a time."""

    def some_types(self, share: float) -> np.ndarray:
        """About this share of the types, and at least one, in random order."""
        return self.rng.permutation(self.size.n_types)[: max(int(share * self.size.n_types), 1)]

    def for_each_type(self, low: float, high: float) -> np.ndarray:
        """A column of uniform draws."""
        return self.rng.uniform(low, high, (self.size.n_types, 1))

    @property
    def cell_middles(self) -> np.ndarray:
        return (np.arange(N_CELLS) + 0.5) * self.size.horizon / N_CELLS

    def replace_immigrants(self, replaced: np.ndarray, times: np.ndarray, types: np.ndarray) -> None:
        """Drop those of the ``replaced`` types, and add the new ones that lie within the window."""
        is_kept, is_inside = ~np.isin(self.types, replaced), (times >= 0) & (times < self.size.horizon)
        self.times = np.append(self.times[is_kept], times[is_inside])
        self.types = np.append(self.types[is_kept], types[is_inside])

    def keep_cascades(self, is_kept: np.ndarray) -> None:
        """The parent of an event that is kept must be kept too."""
        positions = np.append(is_kept.cumsum() - 1, -1)
        self.parents = positions[self.parents[is_kept]]
        self.take_rows(np.flatnonzero(is_kept))

    def take_rows(self, rows: np.ndarray) -> None:
        """A row may be taken several times."""
        self.times, self.types, self.groups = self.times[rows], self.types[rows], self.groups[rows]
        self.sizes = None if self.sizes is None else self.sizes[rows]

    def add_copies(self, rows: np.ndarray, waits: np.ndarray) -> None:
        """These rows again, so much later."""
        n_rows = len(self.times)
        self.take_rows(np.append(np.arange(n_rows), rows))
        self.times[n_rows:] += waits
        self.sort_rows()

    def sort_rows(self) -> None:
        """Rows of one time keep their order, and those outside the window are lost."""
        order = np.argsort(self.times, kind="stable")
        self.take_rows(order[(self.times[order] >= 0) & (self.times[order] < self.size.horizon)])


def ranging(default: float, low: float, high: float) -> Any:
    """A parameter of a part. Random logs draw it between these limits, evenly on a logarithmic scale."""
    return field(default=default, metadata={"range": (low, high)})


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


@dataclass(frozen=True)
class Part:
    """One trouble. It overrides the stages at which it acts, which come in this order.

    A random log has it with this ``probability``. Unless its docstring says otherwise, lengths of time are counted in
    mean delays of an ordinary edge.
    """

    name: ClassVar[str]
    probability: ClassVar[float] = 0.1

    @classmethod
    def at_random(cls, rng: np.random.Generator, size: Size) -> Self:
        ranges = {each.name: each.metadata["range"] for each in fields(cls) if each.metadata}
        return cls(**{name: log_uniform(rng, *limits) for name, limits in ranges.items()})

    def on_graph(self, draft: Draft) -> None:
        """Change the edges, the types' shares or the groups."""

    def on_rates(self, draft: Draft) -> None:
        """Multiply the background rates."""

    def on_immigrants(self, draft: Draft) -> None:
        """Change the events that no edge brings."""

    def on_effects(self, draft: Draft) -> None:
        """Change the delays or the number of effects."""

    def on_cascades(self, draft: Draft) -> None:
        """Change the events, whose causes are known."""

    def on_rows(self, draft: Draft) -> None:
        """Change how the events are written down. They come in the order of their rows."""
