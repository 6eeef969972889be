"""Effects after a fixed delay, such as a timeout: a window of lags that is narrower than any candidate kernel."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from mdlh.inference.search.equations import Candidate, EquationSearch
from mdlh.inference.search.windows import best_window
from mdlh.model.terms.responses import Kernel, Response
from mdlh.model.terms.triggers import Trigger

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
    rate = term.on(equation.log, equation.target)
    effects = equation.log.rows.by_type[equation.target]
    tick = equation.log.timeline.tick
    impulses, (low, high) = rate.impulses, np.maximum(rate.edges[[0, -1]], 1)
    firsts, ends = np.searchsorted(effects, [impulses.ticks + low, impulses.ticks + high])
    sizes = np.maximum(np.minimum(ends, impulses.ends_among(effects)) - firsts, 0)
    if sizes.sum() > _MOST_PAIRS:
        return None
    events = np.arange(sizes.sum()) + np.repeat(firsts - (sizes.cumsum() - sizes), sizes)
    lags = effects[events] - np.repeat(impulses.ticks, sizes)
    lives = np.sort(impulses.lives)
    window = best_window(
        lags, equation.inverse()[events], lambda at: tick * (len(lives) - np.searchsorted(lives, at)), high - low
    )
    if window is None or window.gain < window.penalty + equation.hyperparameters.rare_term_penalty:
        return None
    return Candidate(
        [
            equation.column(
                Response(term.trigger, window.kernel(tick)), window.penalty + equation.hyperparameters.rare_term_penalty
            )
        ]
    )
