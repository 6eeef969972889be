"""The rough gain of a response to each source at once, under each variant and kernel."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from typing import NamedTuple, Self

import numpy as np

from mdlh.inference.rules_of_thumb import CLEAR_GAIN
from mdlh.inference.search.candidates import CandidateSet
from mdlh.inference.search.gains import rough_gains
from mdlh.model.lags.bisection import count_up_to, joined_ranges
from mdlh.model.lags.correlograms import correlograms, sum_over_ranges
from mdlh.model.lags.counting import count_by_lag, exposure_by_lag
from mdlh.model.terms.base import SINGLE_OFFSPRING, Lifetime
from mdlh.model.terms.profile import Levels
from mdlh.model.terms.triggers import Heard, Impulses, linked_impulses, row_impulses
from mdlh.model.time.log import Log

# A single-offspring cause has an effect a fifth of the time, which shows in a sample. It has at least so many.
_FEWEST_CAUSES = 128
# So many of the target's events give a variance to about a tenth.
_FOR_A_VARIANCE = 256

Part = Callable[[], Iterator[Impulses]]
"""Gives the impulses of all types, a stretch of the log at a time."""


class _Reach(NamedTuple):
    """Which of the target's events the impulses of one part reach, at which lags. It does not depend on the fit.

    ``exposure[source, bin]`` is the time for which they are alive at those lags. ``ranges`` has three arrays: a cell
    (bin × types + source), and the first and the end of the events that one impulse reaches in it. Impulses that last
    reach too many events to list. Only their lag 0 is in the ranges, and the rest follows from ``ticks`` and ``types``.
    ``effects`` are the ticks of the target's events. Each of the ``hubs`` has the positions of those that hear it.
    """

    exposure: np.ndarray
    ranges: Sequence[np.ndarray]
    ticks: np.ndarray
    types: np.ndarray
    effects: np.ndarray
    hubs: Sequence[tuple[np.ndarray, "_Reach"]] = ()


@dataclass(frozen=True, eq=False)
class Screen:
    """The gains come from each source's correlogram, in which the target's events are weighted by 1 / intensity.

    Its bins are twice as wide as the kernels'. Each of the ``variants`` has one or two parts: the events of the
    target's own group, and those of linked ones. The ``plain`` part is all events of the own group, acting for good.
    """

    log: Log
    candidates: CandidateSet
    target: int
    variants: Sequence[Sequence[Part]]
    plain: Part | None = None
    _reaches: dict[Part, _Reach] = field(default_factory=dict, repr=False)

    @classmethod
    def of_variants(cls, log: Log, candidates: CandidateSet, target: int) -> Self:
        """Of the candidate set."""

        def own(lifetime: Lifetime, by_size: float) -> Iterator[Impulses]:
            for rows in (
                _stretches(len(log.rows.ticks), candidates)
                if lifetime not in SINGLE_OFFSPRING
                else _sample(log, candidates)[0]
            ):
                if by_size:
                    assert log.events.sizes is not None
                    low, high = candidates.sizes[by_size][log.rows.types[rows]].T
                    rows = rows[(low < log.events.sizes[rows]) & (log.events.sizes[rows] < high)]
                yield row_impulses(log, rows, target, lifetime)

        def linked(lifetime: Lifetime) -> Iterator[Impulses]:
            yield linked_impulses(log, target, lifetime)

        # Variants share their parts.
        part = cache(partial)
        variants = [
            ([] if scope == "linked groups" else [part(own, lifetime, by_size)])
            + ([] if scope == "own group" else [part(linked, lifetime)])
            for lifetime, scope, by_size in candidates.variants
        ]
        return cls(log, candidates, target, variants, part(own, "lasting", 0.0))

    def gains(self, inverse: np.ndarray, schedule: Levels | None = None) -> np.ndarray:
        """``[source, variant, kernel]``. A ``schedule`` multiplies single-offspring causes, and averages about 1."""
        scheduled = inverse * schedule.at_rows(self.log.rows.members[self.target]) if schedule else inverse
        weights = {
            part: scheduled if variant.is_single_offspring else inverse
            for variant, parts in zip(self.candidates.variants, self.variants, strict=False)
            for part in parts
        }
        sums = {part: self._sums(self._reach_of(part), weights[part]) for part in weights}
        gains = np.empty((self.log.timeline.n_types, len(self.variants), len(self._heights)), np.float32)
        for variant, parts in enumerate(self.variants):
            total, squares = np.moveaxis(np.sum([sums[part] for part in parts], axis=0), 2, 0).copy()
            expected = np.sum([self._reaches[part].exposure for part in parts], axis=0)
            gains[:, variant] = rough_gains(
                self._heights @ total, self._heights**2 @ squares, self._heights @ expected.T
            ).T
            if self.candidates.variants[variant].is_single_offspring:
                # What a sample gains beyond luck counts for the rest of the source's events too.
                gains[:, variant] += (_sample(self.log, self.candidates)[1] - 1)[:, None] * np.maximum(
                    gains[:, variant] - CLEAR_GAIN, 0
                )
        if self.candidates.given is None:
            return gains
        return np.take_along_axis(gains, self.candidates.given[self.target][:, None, None], axis=2)

    def overstatement(self, sources: np.ndarray, inverse: np.ndarray) -> np.ndarray:
        """``[source, variant, kernel]``: the factor, from 1 up, by which these sources' bursts raised their `gains`.

        Those take the variance of the sum under a kernel to be that of a Poisson source. A sample shows the true one.
        """
        some, edges = slice(None, None, 1 + len(inverse) // _FOR_A_VARIANCE), self._edges[1:]
        effects = self.log.rows.by_type[self.target][some].copy()
        weights = (inverse[some] / inverse.mean()).astype("f4")
        counts = [count_by_lag(self.log.rows.by_type[source], effects, edges) for source in sources]
        sums = np.array(counts, np.float32).reshape(len(sources), len(edges) - 1, len(effects)) * weights
        heights, centred = self._heights[:, 1:].astype(np.float32), sums - sums.mean(axis=2, keepdims=True)
        variances = (heights @ (centred @ centred.transpose(0, 2, 1)) * heights).sum(axis=2)
        factors = np.maximum(variances / (sums @ weights @ self._heights[:, 1:].T ** 2 + 1e-300), 1)
        if self.candidates.given is not None:
            factors = np.take_along_axis(factors, self.candidates.given[self.target, sources, None], axis=1)
        return np.where(
            [[variant.is_single_offspring or variant.by_size] for variant in self.candidates.variants],
            1,
            factors[:, None],
        )

    def _sums(self, reach: _Reach, inverse: np.ndarray) -> np.ndarray:
        """``[bin, source, (Σ w, Σ w²)]``"""
        n_types, n_bins = self.log.timeline.n_types, len(self._edges) - 1
        cells, firsts, ends = reach.ranges
        sums = sum_over_ranges(cells, firsts, ends, inverse, n_bins * n_types).reshape(n_bins, n_types, 2)
        if len(reach.ticks):
            sums[1:] = correlograms(reach.ticks, reach.types, n_types, reach.effects, inverse, self._edges[1:])
        return sums + sum(self._sums(of_hub, inverse[events]) for events, of_hub in reach.hubs)

    def _reach_of(self, part: Part) -> _Reach:
        if part not in self._reaches:
            self._reaches[part] = self._plain_reach() if part is self.plain else self._reach(part())
        return self._reaches[part]

    def _plain_reach(self) -> _Reach:
        """Past lag 0 it is the same for all targets, so only the rows in the ticks of the target's events are read."""
        log, rows, effects = self.log, self.log.rows, np.unique(self.log.rows.by_type[self.target])
        exposure = log.shared(self.candidates, self._lasting_exposure).copy()
        exposure[:, 0] = log.rest_of_ticks(self.target)
        firsts, ends = count_up_to(rows.ticks, effects - 1), count_up_to(rows.ticks, effects)
        tied = self._reach([row_impulses(log, joined_ranges(firsts, ends), self.target, "lasting")])
        return tied._replace(exposure=exposure * log.timeline.tick, ticks=rows.ticks, types=rows.types)

    def _lasting_exposure(self) -> np.ndarray:
        rows = self.log.rows
        lives = (self.log.ends[rows.realizations] - rows.ticks).astype(float)
        return exposure_by_lag(rows.types, rows.n_types, np.zeros(len(lives)), lives, self._edges)

    def _reach(self, stretches: Iterable[Impulses]) -> _Reach:
        rows, effects, edges = self.log.rows, self.log.rows.by_type[self.target], self._edges
        exposure, ranges = np.zeros((rows.n_types, len(edges) - 1)), [np.empty((3, 0), np.int32)]
        ticks, types, hubs = [np.empty(0, np.int64)], [np.empty(0, np.int32)], list[Heard]()
        for impulses in stretches:
            kinds, effects = rows.types[impulses.rows], impulses.effects
            hubs += impulses.hubs
            exposure += exposure_by_lag(kinds, rows.n_types, impulses.starts, impulses.lives, edges)
            for bins, acting, firsts, ends in _ranges(impulses, edges):
                ranges.append(np.array([bins * rows.n_types + kinds[acting], firsts, ends], np.int32))
            if impulses.reaches is None and not impulses.closes:
                ticks.append(impulses.ticks)
                types.append(kinds)
        exposure *= self.log.timeline.tick
        of_hubs = []
        for hub in hubs:
            reach = self._reach([hub.impulses])
            exposure += len(hub.audience) * reach.exposure
            of_hubs += [(hub.events, reach)] if len(hub.events) else []
        return _Reach(exposure, list(np.hstack(ranges)), np.concatenate(ticks), np.concatenate(types), effects, of_hubs)

    @cached_property
    def _firsts(self) -> np.ndarray:
        """The fine bin with which each wide one begins. Lag 0 and lag 1 stay by themselves."""
        return np.unique(np.r_[0, 1, np.arange(2, len(self.candidates.kernels.grid.edges) - 1, 2)])

    @cached_property
    def _edges(self) -> np.ndarray:
        edges = self.candidates.kernels.grid.edges
        return np.append(edges[self._firsts], edges[-1])

    @cached_property
    def _heights(self) -> np.ndarray:
        widths = np.diff(self.candidates.kernels.grid.edges)
        return np.add.reduceat(self.candidates.kernels.scaled * widths, self._firsts, axis=1) / np.diff(self._edges)


def _stretches(size: int, candidates: CandidateSet) -> Iterator[np.ndarray]:
    step = candidates.options.budget.rows_at_once
    return (np.arange(first, min(first + step, size)) for first in range(0, size, step))


def _sample(log: Log, candidates: CandidateSet) -> tuple[list[np.ndarray], np.ndarray]:
    """The positions of evenly spaced events of each type, in stretches, and each type's stride."""

    def make() -> tuple[list[np.ndarray], np.ndarray]:
        strides = 1 + log.timeline.counts // max(
            candidates.options.budget.screened_causes // log.timeline.n_types**2, _FEWEST_CAUSES
        )
        rows = np.sort(np.concatenate([rows[::step] for rows, step in zip(log.rows.members, strides, strict=True)]))
        return [rows[part] for part in _stretches(len(rows), candidates)], strides

    return log.shared("sample of causes", make)


def _ranges(
    impulses: Impulses, edges: np.ndarray
) -> Iterator[tuple[np.ndarray | int, np.ndarray, np.ndarray, np.ndarray]]:
    """Bins of lag, impulses, and the first and the end of the events that each reaches in its bin."""
    effects = impulses.effects
    if impulses.closes:
        for step, alive, firsts, ends in impulses.reach_by_lag(effects, edges):
            yield step, alive[ends > firsts], firsts[ends > firsts], ends[ends > firsts]
        return
    if not len(effects):
        return
    lags = effects.take(impulses.firsts, mode="clip") - impulses.ticks
    if impulses.reaches is None:
        tied = np.flatnonzero((lags == 0) & (impulses.firsts < len(effects)))
        yield 0, tied, impulses.firsts[tied], np.searchsorted(effects, impulses.ticks[tied], side="right")
    else:
        acting = np.flatnonzero(impulses.reaches & (lags < edges[-1]))
        firsts = impulses.firsts[acting]
        yield np.searchsorted(edges, lags[acting], side="right") - 1, acting, firsts, firsts + 1
