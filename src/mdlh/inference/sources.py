"""A searched equation as a few columns for the sampler: its background, and one for each source that may act on it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mdlh.hawkes.columns import BACKGROUND
from mdlh.inference.rules_of_thumb import ENOUGH_EVENTS
from mdlh.inference.search.equations import EquationSearch
from mdlh.inference.search.fits import Column, gains_of, weight_penalty
from mdlh.inference.search.prior import log_factor
from mdlh.inference.search.shapes import EXPONENTIAL
from mdlh.model.terms.load import Load
from mdlh.model.terms.responses import Response, counts_of, exposure_of, median_lag
from mdlh.model.terms.triggers import Impulses, Rows
from mdlh.model.time.cases import windows_close_with_a_row
from mdlh.model.time.log import Log

# What the other pairs teach about kernels can lower the penalty of a pair's own by this much at most.
_LARGEST_DISCOUNT = 2.0
# A kernel may reach past the end of the window. Where over half of it does, a norm is not corrected any further.
_LEAST_OBSERVED = 0.5


@dataclass(frozen=True, eq=False)
class SourceTerms:
    """Terms of one source in fixed proportions: as many events as each has ``caused``.

    ``penalty`` is that of having chosen them, and ``gain`` what a single term adds to the rest of the fit.
    ``is_shared`` says that this term is the exponential of all pairs.
    """

    equation: EquationSearch
    source: int
    columns: Sequence[Column]
    caused: np.ndarray
    penalty: float = 0.0
    gain: float = 0.0
    is_shared: bool = False

    @property
    def shares(self) -> np.ndarray:
        return self.caused / self.caused.sum()

    @property
    def density(self) -> np.ndarray:
        return self.shares @ [column.density for column in self.columns]

    @property
    def unit(self) -> float:
        """The events that a weight of 1 brings. A source's weight is its kernel norm, and the background's its rate."""
        timeline = self.equation.log.timeline
        return timeline.duration if self.source == BACKGROUND else timeline.counts[self.source] * self._by_lag[2]

    @property
    def by_lag(self) -> tuple[np.ndarray, np.ndarray]:
        """Bins of lag in ticks, and the share of the offspring in each."""
        return self._by_lag[:2]

    @property
    def delay(self) -> float:
        """The median. That of an exponential is its half-life, unless it is cut off."""
        prior, tick = self.equation.prior, self.equation.log.timeline.tick
        candidates, median = prior.candidates, median_lag(*self.by_lag) * tick
        if not self.is_shared:
            return median
        half_life = (
            prior.half_life
            if candidates.given is None
            else candidates.kernels.medians[candidates.given[self.equation.target, self.source]]
        )
        assert half_life
        return float(-half_life * np.log2((1 + 2 ** (-(candidates.kernels.grid.edges[-1] - 1) * tick / half_life)) / 2))

    @cached_property
    def _by_lag(self) -> tuple[np.ndarray, np.ndarray, float]:
        """With the share of the offspring that fall within the window."""
        log, grid = self.equation.log, self.equation.candidates.kernels.grid
        terms = [column.term for column in self.columns if isinstance(column.term, Response)]
        steps = [_steps_of(term, log, grid.edges) for term in terms]
        all_edges = np.unique(np.concatenate([edges for edges, _ in steps]))
        masses, observed = np.zeros(len(all_edges) - 1), 0.0
        for column, term, share, (edges, heights) in zip(self.columns, terms, self.shares, steps, strict=True):
            impulses = term.trigger.impulses(log, self.equation.target)
            offspring = exposed = heights * exposure_of(impulses, edges)
            if column.density.any() and (impulses.reaches is not None or self.caused.sum() >= ENOUGH_EVENTS):
                probabilities = column.density / self.equation.fit.intensity
                offspring = _offspring_by_lag(impulses, edges, heights, probabilities)
            below = np.append(0, offspring.cumsum()) / max(offspring.sum(), 1e-300)
            masses += share * np.diff(np.interp(all_edges, edges, below))
            whole = impulses.size * heights @ np.where(edges[:-1] == 0, grid.rest_of_tick, np.diff(edges))
            within = np.clip(exposed.sum() / (whole + 1e-300), _LEAST_OBSERVED, 1)
            observed += share * (float(within) if _may_be_cut_off(log, impulses) else 1.0)
        return all_edges, masses, observed


def _steps_of(term: Response, log: Log, finest: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Its kernel's edges in ticks, and heights. Single offspring come early in a level step, so that is cut up."""
    edges, heights = term.kernel.edges_on(log), term.kernel.heights
    if not term.has_single_offspring:
        return edges, heights
    finer = np.union1d(edges, finest.clip(edges[0], edges[-1]))
    return finer, heights[np.searchsorted(edges, finer[:-1], side="right") - 1]


def _offspring_by_lag(
    impulses: Impulses, edges: np.ndarray, heights: np.ndarray, probabilities: np.ndarray
) -> np.ndarray:
    """For each step of the kernel, on any scale. ``probabilities`` say how likely each event is to be one of them.

    The events show when the effects came, even where no candidate kernel has that shape.
    """
    events, counts = counts_of(impulses, edges)
    parts = heights[:, None] * counts
    return parts @ (probabilities[events] / np.maximum(parts.sum(axis=0), 1e-300))


def _may_be_cut_off(log: Log, impulses: Impulses) -> bool:
    """No effect is lost where a cause has only one or has an end, or where windows end with a row, as in cases."""
    are_closed = log.shared(windows_close_with_a_row, lambda: windows_close_with_a_row(log.events))
    return impulses.reaches is None and not impulses.closes and not are_closed


def terms_by_source(
    equation: EquationSearch, least_log_odds: float, open_sources: np.ndarray | None = None
) -> list[SourceTerms]:
    """The loads stand apart from the rest of the background, since they trade events with the edges.

    The terms of a source that is not in the mask of ``open_sources`` are known to be no edge, and join the loads.
    """
    fit, required = equation.fit, equation.candidates.required[equation.target]
    closed = [] if open_sources is None else np.flatnonzero(~open_sources).tolist()
    is_load = np.array([isinstance(column.term, Load) or column.source in closed for column in fit.columns])
    # Half an event keeps the constant in, so that no event is impossible.
    caused = fit.caused + 0.5 * (np.arange(len(fit.columns)) == 0)
    by_source = [
        SourceTerms(equation, BACKGROUND, [fit.columns[k] for k in np.flatnonzero(mask)], caused[mask])
        for mask in ((fit.sources == BACKGROUND) & ~is_load, is_load)
        if mask.any()
    ]
    for source in sorted(equation.evidence):
        log_odds = equation.prior.held_out[equation.target, source] - equation.prior.pair_penalty(
            equation.target, source
        )
        if source not in closed and (
            source in fit.sources or required[source] or log_odds > least_log_odds + equation.long_log_penalty
        ):
            by_source.append(_of_source(equation, source))
    return [source_terms for source_terms in by_source if all(column.exposure > 0 for column in source_terms.columns)]


def _of_source(equation: EquationSearch, source: int) -> SourceTerms:
    fit, prior, candidates, pair = (equation.fit, equation.prior, equation.candidates, equation.evidence[source])
    own = np.flatnonzero(fit.sources == source)
    columns, (variant, kernel, _) = [fit.columns[k] for k in own], prior.choose(pair)
    if len(own) > 1:
        penalty = sum(column.penalty for column in columns) + np.sort(weight_penalty(fit.information[own]))[:-1].sum()
        return SourceTerms(equation, source, columns, fit.caused[own], penalty)
    term = columns[0].term if columns else candidates.response(equation.target, source, variant, kernel)
    assert isinstance(term, Response) and isinstance(term.trigger, Rows)
    is_shared = prior.half_life is not None and candidates.given is not None
    if prior.half_life is not None and candidates.given is None and not (columns and _is_special(term)):
        grid, is_shared = candidates.kernels.grid, True
        trigger = replace(term.trigger, lifetime=candidates.variants[0].lifetime)
        term = Response(trigger, grid.kernel(grid.heights(EXPONENTIAL, np.array([prior.half_life]))[0]))
        variant = [candidates.trigger(source, each) for each in range(len(candidates.variants))].index(trigger)
        kernel = int(
            np.abs(np.log(candidates.kernels.medians[candidates.kernels.shapes == 0] / prior.half_life)).argmin()
        )
    column = columns[0] if columns and columns[0].term is term else equation.column(term)
    gain = float(pair.gains[variant, kernel])
    penalty = (
        float(log_factor(np.array(gain))) - prior.held_out[equation.target, source] if candidates.given is None else 0.0
    )
    # The evidence on a source that the fit lacks may be only the screen's, which under a gate can be far too high.
    gain, caused = (gain, fit.caused[own]) if columns else _beside(equation, column)
    return SourceTerms(
        equation, source, [column], caused, max(penalty, -_LARGEST_DISCOUNT * is_shared), gain, is_shared
    )


def _is_special(term: Response) -> bool:
    """A term that no exponential could stand in for."""
    return isinstance(term.trigger, Rows) and (term.trigger.lifetime != "lasting" or len(term.kernel.heights) == 1)


def _beside(equation: EquationSearch, column: Column) -> tuple[float, np.ndarray]:
    """What a column that the fit lacks would gain, and the events that it would bring: at least half of one."""
    n_events, ratios = len(column.density), column.density / equation.fit.intensity
    gain, share = gains_of(ratios[None].astype(np.float32), np.ones(1), np.ones(n_events), n_events)[:, 0]
    return float(gain), np.array([max(share * n_events, 0.5)])
