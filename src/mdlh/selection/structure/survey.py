"""Search every row under a few backgrounds, and keep the one with the shortest description of the whole log."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mdlh.errors import InputError
from mdlh.hawkes.events import Events
from mdlh.model.gates import Gate, Modulation
from mdlh.model.kernels import EXPONENTIAL, SHAPES, Kernels
from mdlh.model.lags import Lags
from mdlh.model.load import Load, ScaledLoad
from mdlh.model.timeline import Timeline
from mdlh.selection.parents import ParentSpace
from mdlh.selection.structure.background import Background, constant_background, is_load, weights_price, with_profiles
from mdlh.selection.structure.candidates import Candidates
from mdlh.selection.structure.delays import DelayPrior, Evidence, Lesson
from mdlh.selection.structure.fits import Fit
from mdlh.selection.structure.rows import SearchedRow, response_of, search_row
from mdlh.selection.threads import Workers

# Many weak parents look like a load on their own time scale, so a load so fast must win by a margin.
_SLOWER_THAN_EDGES, _FAST_LOAD_PRICE, _LOAD_PRICE = 10.0, 10.0, 8.0
# Edges are credible as such if their delay spans under this many of a type's events.
_FEW_EVENTS = 1.5
# A background that loses by this much on a few rows is not tried on the rest.
_TRIAL_ROWS, _HOPELESS = 12, 100.0


@dataclass(frozen=True)
class Freedom:
    """What the model may learn. ``decay`` is a ``[target, source]`` matrix, where the user gave one."""

    background: bool = True
    shapes: bool = True
    decay: np.ndarray | None = None
    max_delay: float | None = None
    inhibition: bool = False

    @property
    def is_the_papers(self) -> bool:
        return not self.background and not self.shapes and self.max_delay is None and not self.inhibition


@dataclass(frozen=True, eq=False)
class Survey:
    """``rows`` are those of the types that have events."""

    candidates: Candidates
    background: Background
    rows: list[SearchedRow]
    lesson: Lesson

    @property
    def pairs(self) -> list[Evidence]:
        return _pairs(self.rows)

    @property
    def length(self) -> float:
        nll = sum(row.nll_without_parents for row in self.rows)
        return nll + self.background.price([row.fit for row in self.rows]) - self.lesson.saving

    @property
    def mean_gap(self) -> float:
        """Between the events of an average type."""
        timeline = self.candidates.lags.timeline
        return timeline.duration / float(timeline.counts.mean())

    @property
    def has_fast_load(self) -> bool:
        """Whether most of the load is as fast as edges are, so that a dense graph would mimic it."""
        return self.load_share(_FEW_EVENTS * self.mean_gap) > max(0.1, 0.7 * self.load_share(np.inf))

    def load_share(self, faster_than: float) -> float:
        """The share of all events that such loads explain."""
        parts = [part for row in self.rows for part in zip(row.fit.columns, row.fit.caused, strict=True)]
        caused = sum(n for c, n in parts if isinstance(c.term, Load | ScaledLoad) and c.term.scale < faster_than)
        return float(caused / self.candidates.lags.timeline.counts.sum())

    @property
    def has_varied_delays(self) -> bool:
        return self.lesson.half_life is None and any(row.fit.parents for row in self.rows)

    @property
    def typical_delay(self) -> float:
        """The median over the edges, weighted by their gains; 0 without edges."""
        edges = [(row, source) for row in self.rows for source in row.fit.parents]
        delays = [response_of(row.fit, source).delay for row, source in edges]
        gains = [np.sqrt(1 + row.evidence[source].gains.max()) for row, source in edges]
        return float(np.quantile(delays, 0.5, weights=gains, method="inverted_cdf")) if edges else 0.0


def survey(events: Events, space: ParentSpace, freedom: Freedom, workers: Workers) -> Survey:
    """Loads are in from the start: without them, slow false edges would explain every change in the rates."""
    timeline = Timeline.of(events)
    if timeline.coarse and freedom.max_delay is not None and freedom.max_delay < 0.999 * timeline.tick:
        raise InputError(
            f"The longest delay, {freedom.max_delay:g}, is under the clock's resolution of {timeline.tick:g}, so no "
            "effect could be seen. Give a longer one, in the unit of the times (seconds, for dates)."
        )
    searcher = _Searcher(_candidates(timeline, space, freedom), workers)
    with_loads = freedom.background and bool(np.count_nonzero(timeline.counts) > 1)
    best = searcher.first(constant_background(Lags.of(timeline), with_loads))
    background = (
        with_profiles(best.background, best.rows, events.day, workers) if freedom.background else best.background
    )
    if background is not best.background or not len(background.scales):
        best = searcher.surveyed(background, searcher.again(background, best, best.rows, "on the new background"))
    return _with_needed_loads(best, searcher) if len(background.scales) else best


def under_gates(found: Survey, gates: Mapping[int, Sequence[Modulation]], workers: Workers) -> Survey:
    """The gated rows, searched again. A load holds the events that inhibit, so a row that was fitted without its dips
    misjudges it, and weak edges from the other types make up for that."""

    def work(row: SearchedRow) -> SearchedRow:
        if row.target not in gates:
            return row
        start = replace(row, fit=row.fit.under(Gate(found.candidates.lags, gates[row.target])))
        return search_row(found.candidates, found.lesson.belief, start)

    if not gates or not len(found.background.scales):
        return found
    rows = workers.map(work, found.rows, "Searching again, with the inhibition")
    return _Searcher(found.candidates, workers).surveyed(found.background, rows)


class _Searcher:
    def __init__(self, candidates: Candidates, workers: Workers) -> None:
        self.candidates, self.prior, self.workers = candidates, DelayPrior(candidates), workers

    def first(self, background: Background) -> Survey:
        def work(target: int) -> SearchedRow:
            start = SearchedRow(target, Fit.of(background.columns(target)))
            return search_row(self.candidates, self.prior.ignorance, start)

        background.prepared(self.workers)
        targets = np.flatnonzero(self.candidates.lags.timeline.counts).tolist()
        return self.surveyed(background, self.workers.map(work, targets, "Searching for edges"))

    def again(self, background: Background, last: Survey, rows: Sequence[SearchedRow], how: str) -> list[SearchedRow]:
        """From these rows' edges, and with what the ``last`` survey learned of delays."""

        def work(row: SearchedRow) -> SearchedRow:
            start = replace(row, fit=row.fit.on(background.columns(row.target)))
            return search_row(self.candidates, last.lesson.belief, start)

        background.prepared(self.workers)
        return self.workers.map(work, rows, f"Searching {how}")

    def with_fewer_loads(self, last: Survey, background: Background) -> Survey | None:
        """None if that is hopeless on the rows that use the loads most."""
        used = sorted(last.rows, key=lambda row: -row.fit.caused[is_load(row.fit)].sum())
        rows = self.again(background, last, used[:_TRIAL_ROWS], "with fewer loads")
        if len(used) > _TRIAL_ROWS:
            if _rough_length(rows) > _rough_length(used[:_TRIAL_ROWS]) + _HOPELESS:
                return None
            rows += self.again(background, last, used[_TRIAL_ROWS:], "with fewer loads")
        return self.surveyed(background, sorted(rows, key=lambda row: row.target))

    def surveyed(self, background: Background, rows: list[SearchedRow]) -> Survey:
        return Survey(self.candidates, background, rows, self.prior.learn(_pairs(rows)))


def _with_needed_loads(loaded: Survey, searcher: _Searcher) -> Survey:
    """Tries no load, then those far slower than the edges, then those no faster than they."""
    best, full, fastest = loaded, loaded.background, _SLOWER_THAN_EDGES * loaded.typical_delay
    if unloaded := searcher.with_fewer_loads(best, replace(full, scales=np.empty(0))):
        # The load may have taken all the edges, and then only the search without it shows their delay.
        if unloaded.typical_delay < _FEW_EVENTS * unloaded.mean_gap:
            fastest = max(fastest, _SLOWER_THAN_EDGES * unloaded.typical_delay)
        if _priced_length(unloaded, fastest) <= _priced_length(best, fastest):
            best = unloaded
    tried = {0, len(full.scales)}
    for limit in (fastest, fastest / _SLOWER_THAN_EDGES):
        slow = replace(full, scales=full.scales[full.scales >= limit])
        if len(slow.scales) not in tried and (best is loaded or _gains(slow, best.rows, searcher.workers)):
            tried.add(len(slow.scales))
            found = searcher.with_fewer_loads(best, slow)
            if found and _priced_length(found, fastest) <= _priced_length(best, fastest):
                return found
    return best


def _priced_length(found: Survey, fastest: float) -> float:
    """With a price for having loads, and more for those faster than ``fastest``."""
    scales = found.background.scales
    n_faster = np.count_nonzero(scales.min(initial=np.inf) < np.array([fastest, fastest / _SLOWER_THAN_EDGES]))
    return found.length + _FAST_LOAD_PRICE * n_faster + _LOAD_PRICE * bool(len(scales))


def _gains(background: Background, rows: Sequence[SearchedRow], workers: Workers) -> bool:
    """Whether this background is about worth its weights, with the rows' edges as they are."""
    background.prepared(workers)
    fits = workers.map(lambda row: row.fit.on(background.columns(row.target)), rows)
    before, after = (sum(fit.nll + weights_price(fit) for fit in some) for some in ([row.fit for row in rows], fits))
    return after < before


def _candidates(timeline: Timeline, space: ParentSpace, freedom: Freedom) -> Candidates:
    fixed, optional = (mask & (timeline.counts > 0) & (timeline.counts > 0)[:, None] for mask in space.masks())
    if freedom.decay is None:
        lags = Lags.of(timeline, freedom.max_delay)
        kernels = Kernels.spanning(lags, SHAPES if freedom.shapes else [EXPONENTIAL])
        return Candidates(lags, kernels, fixed, optional, freedom.shapes)
    # Decays within a hundredth of each other share a kernel.
    steps, told = np.unique(np.rint(100 * np.log(freedom.decay / freedom.decay.min())), return_inverse=True)
    half_lives = np.log(2) / (freedom.decay.min() * np.exp(steps / 100))
    lags = Lags.of(timeline, freedom.max_delay, half_lives)
    return Candidates(lags, Kernels.exponentials(lags, half_lives), fixed, optional, False, told.reshape(fixed.shape))


def _pairs(rows: Sequence[SearchedRow]) -> list[Evidence]:
    return [pair for row in rows for pair in row.evidence.values()]


def _rough_length(rows: Sequence[SearchedRow]) -> float:
    return sum(row.fit.nll + 5.0 * len(row.fit.parents) for row in rows)
