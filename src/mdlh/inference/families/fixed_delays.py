"""Effects after a fixed delay, such as a timeout: a window of lags that is narrower than any candidate kernel."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from mdlh.inference.search.equations import Candidate, EquationSearch
from mdlh.inference.search.windows import best_window
from mdlh.model.lags.bisection import joined_ranges
from mdlh.model.terms.responses import Kernel, Response
from mdlh.model.terms.triggers import Impulses, Trigger

# Only a kernel whose lags vary by under this share of their mean may hide such a window. The peaked shape has 0.22.
_NARROW = 0.35
_MOST_PAIRS = 1_000_000


@dataclass(frozen=True)
class FixedDelays:
    """``zoomed`` are the triggers and lags that were searched already."""

    zoomed: set[tuple[Trigger, float, float]] = field(default_factory=set)

    @classmethod
    def of(cls, equation: EquationSearch) -> "FixedDelays":
        return cls()

    def propose(self, equation: EquationSearch) -> Iterator[Candidate]:
        for term in [column.term for column in equation.fit.columns if column.source >= 0]:
            assert isinstance(term, Response)
            place = term.trigger, term.kernel.edges[0], term.kernel.edges[-1]
            if place not in self.zoomed and _is_narrow(term.kernel):
                if candidate := _zoomed(equation, term):
                    yield candidate
                else:
                    self.zoomed.add(place)


def _is_narrow(kernel: Kernel) -> bool:
    masses, middles = kernel.heights * np.diff(kernel.edges), (kernel.edges[1:] + kernel.edges[:-1]) / 2
    mean = np.average(middles, weights=masses)
    return bool(np.average((middles / mean - 1) ** 2, weights=masses) < _NARROW**2)


def _zoomed(equation: EquationSearch, term: Response) -> Candidate | None:
    """The window within the term's lags that gains most, of all widths and places."""
    impulses, tick = term.trigger.impulses(equation.log, equation.target), equation.log.timeline.tick
    low, high = np.maximum(term.kernel.edges_on(equation.log)[[0, -1]], 1)
    if (pairs := _pairs_within(impulses, low, high)) is None:
        return None
    events, lags = pairs
    window = best_window(lags, equation.inverse()[events], lambda at: tick * _alive_at(impulses, at), high - low)
    if window is None or window.gain < (penalty := window.penalty + equation.hyperparameters.rare_term_penalty):
        return None
    return Candidate([equation.column(Response(term.trigger, window.kernel(tick)), penalty)])


def _pairs_within(impulses: Impulses, low: int, high: int) -> np.ndarray | None:
    """``[(event, lag), pair]`` of an impulse and an event that it reaches at these lags; None if there are too many."""
    firsts, ends = np.searchsorted(impulses.effects, [impulses.ticks + low, impulses.ticks + high])
    ends = np.maximum(np.minimum(ends, impulses.ends), firsts)
    if (ends - firsts).sum() > _MOST_PAIRS:
        return None
    events = joined_ranges(firsts, ends)
    pairs = [np.array([events, impulses.effects[events] - np.repeat(impulses.ticks, ends - firsts)])]
    for hub in impulses.hubs:
        if (of_hub := _pairs_within(hub.impulses, low, high)) is None:
            return None
        pairs.append(np.array([hub.events[of_hub[0]], of_hub[1]]))
    return np.hstack(pairs)


def _alive_at(impulses: Impulses, lags: np.ndarray) -> np.ndarray:
    """How many live to each lag."""
    near = len(impulses.lives) - np.searchsorted(np.sort(impulses.lives), lags)
    return near + sum(len(hub.audience) * _alive_at(hub.impulses, lags) for hub in impulses.hubs)
