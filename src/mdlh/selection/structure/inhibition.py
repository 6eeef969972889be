"""The search for sources that lower a target's rate, on top of its row of the survey.

Correlograms of the target's events and of those that its row expects screen all sources for a dip (`dips`); the
likeliest get the exact likelihood.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mdlh.model.gates import Modulation, Steps
from mdlh.model.intensity import Expected
from mdlh.model.terms import Response
from mdlh.selection.structure.candidates import Candidates
from mdlh.selection.structure.delays import Belief, DelayPrior, Evidence
from mdlh.selection.structure.dips import DEPTHS, Tables, deepest_fit, strengths_between
from mdlh.selection.structure.fits import Fit
from mdlh.selection.structure.modulations import Effect, sums_by_lag
from mdlh.selection.structure.rows import SearchedRow
from mdlh.selection.threads import Workers

_WORTH_A_LOOK = -2.5
# A dip whose delay spans this many events, and that is there before the source's events too, is two backgrounds
# that take turns.
_SLOW, _MANY_EVENTS = 1.5, 3.0
_EVENTS_IN_A_BLOCK, _DELAYS_IN_A_BLOCK = 20, 24


class Effort(NamedTuple):
    """Each of the busiest ``rows`` gets about ``points`` expected points, within the limits of ``density`` for each
    event. In each of the ``rounds``, it has this many ``looks`` at sources with a screened gain over ``least_gain``."""

    rows: int | None
    points: int
    density: tuple[float, float]
    rounds: int
    looks: int
    least_gain: float


THOROUGH = Effort(None, 60_000, (3.0, 20.0), 4, 8, 2.0)
GLANCE = Effort(24, 10_000, (1.0, 10.0), 1, 1, 10.0)


@dataclass(frozen=True, eq=False)
class _Dip:
    """A source's effect under its best kernel, and its gain under each. ``logs`` is θ h Σ ψ at each point."""

    effect: Effect
    gains: np.ndarray
    logs: np.ndarray


def find_inhibition(candidates: Candidates, rows: list[SearchedRow], effort: Effort, workers: Workers) -> list[Effect]:
    prior, tables = DelayPrior(candidates), Tables(candidates)

    def search(row: SearchedRow) -> list[tuple[Evidence, Effect]]:
        return _Search(tables, prior.ignorance, row, effort).run()

    busiest = np.argsort(-candidates.lags.timeline.counts, kind="stable")[: effort.rows]
    rows = [row for row in rows if row.target in busiest]
    found = [pair for row in workers.map(search, rows, "Looking for inhibition") for pair in row]
    if not found:
        return []
    chances = prior.chances([evidence for evidence, _ in found])[1]
    return [replace(effect, probability=chance) for (_, effect), chance in zip(found, chances, strict=True)]


class _View(NamedTuple):
    """A dip's strength over time, at the target's events and at its expected points."""

    strengths: Steps
    at_events: np.ndarray
    at_points: np.ndarray


class _Search:
    def __init__(self, tables: Tables, belief: Belief, row: SearchedRow, effort: Effort) -> None:
        self.tables, self.belief, self.target, self.lags = tables, belief, row.target, tables.candidates.lags
        self.excitation = {s: row.evidence[s].gains.max() for s in row.fit.parents if s != row.target}
        self.fit, self.events = row.fit, self.lags.timeline.events.by_type[row.target]
        self.effort, self.density = effort, float(np.clip(effort.points / len(self.events), *effort.density))
        terms = [column.term for column in row.fit.columns]
        self.points = Expected.of(terms, row.fit.caused, self.density, np.random.default_rng(row.target))
        self.ungated, self.block = self.points.weights, int(_EVENTS_IN_A_BLOCK * self.density)
        forms = strengths_between(self.points.ticks[:: self.block])
        self.views = [_View(form, form.at(self.events), form.at(self.points.ticks)) for form in forms]
        self.observed = self._sums(self.events, self.views[0].at_events, self.views[-1].at_events)
        self.dips: dict[int, _Dip] = {}

    def run(self) -> list[tuple[Evidence, Effect]]:
        allowed = self.tables.candidates.allowed[self.target]
        seen: dict[int, _Dip | None] = {}
        for done in range(self.effort.rounds):
            if done:
                self._refit()
            weights = self._weights()
            expected = self._sums(self.points.ticks, weights * self.views[0].at_points, weights)
            others = [source for source in np.flatnonzero(allowed).tolist() if source not in self.dips]
            screened = {source: self._screen(source, self.observed[source], expected[source])[0] for source in others}
            worths = {source: self._worth(source, gains) for source, gains in screened.items()}
            n_before = len(self.dips)
            for source in sorted(others, key=lambda s: -worths[s])[: self.effort.looks]:
                if worths[source] > _WORTH_A_LOOK and screened[source].max() > self.effort.least_gain:
                    seen[source] = self._try(source)
            if len(self.dips) == n_before:
                break
        # Each dip again, now that the others are known.
        for source in sorted(self.dips, key=lambda s: self.dips[s].gains.max()) if done else []:
            seen[source] = self._try(source)
        return [(Evidence(self.target, source, dip.gains), dip.effect) for source, dip in seen.items() if dip]

    def _try(self, source: int) -> _Dip | None:
        self.dips.pop(source, None)
        if (dip := self._examine(source)) and self._worth(source, dip.gains) > 0:
            self.dips[source] = dip
        return dip

    def _views(self, source: int) -> list[_View]:
        """The first serves the search. A refractory period does not depend on the rate."""
        return self.views[-1:] if source == self.target else self.views

    def _sums(self, ticks: np.ndarray, for_others: np.ndarray, for_itself: np.ndarray) -> np.ndarray:
        """``[source, causal bin]``, under each source's weights."""
        sums = sums_by_lag(self.lags, ticks, for_others, self.lags.causal)
        sums[self.target] = sums_by_lag(self.lags, ticks, for_itself, self.lags.causal, self.target)
        return sums

    def _worth(self, source: int, gains: np.ndarray) -> float:
        return self.belief.worth(gains, source == self.target)

    def _gate(self) -> np.ndarray:
        """At the points. It never quite closes, so that every block keeps some weight."""
        return np.exp(sum((dip.logs for dip in self.dips.values()), np.zeros(len(self.ungated))).clip(-60))

    def _weights(self) -> np.ndarray:
        """Of the points, under the dips that stand."""
        weights = self.ungated * self._gate()
        return weights * (len(self.events) / weights.sum())

    def _refit(self) -> None:
        """The terms' weights under the gate, which changes their exposures alone."""
        terms, size = self.points.terms, len(self.fit.columns)
        passed, used = np.bincount(terms, self._gate(), size), np.unique(terms)
        shares = passed / np.maximum(np.bincount(terms, minlength=size), 1) + 1e-6
        columns = [replace(self.fit.columns[k], exposure=self.fit.columns[k].exposure * float(shares[k])) for k in used]
        caused = np.zeros(size)
        caused[used] = Fit.of(columns, self.fit.caused[used]).caused
        # A term that has lost its weight may hold all the points of a block.
        self.ungated = ((caused + 1e-9) / (passed + 1e-6))[terms]

    def _screen(
        self, source: int, observed: np.ndarray, expected: np.ndarray, levels: np.ndarray | float = 1.0
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each kernel's gain and depth, as if the source's events were far apart. Where many lie under a kernel,
        any slow misfit counts many times over, so the gain is cut."""
        shapes, effects = self.tables.of(self.target, source)
        gains = np.outer(DEPTHS, shapes @ observed) - levels * (effects @ expected)
        crowding = (shapes @ expected / len(self.events) / _MANY_EVENTS) ** 2
        return np.maximum(gains.max(axis=0), 0) / (1 + 1 / self.density + crowding), DEPTHS[gains.argmax(axis=0)]

    def _examine(self, source: int) -> _Dip | None:
        lags, points, overall, view = self.lags, self.points, self._weights(), self._views(source)[0]
        blocks, counts = self._blocks(source, overall * view.at_points)
        shares = overall / np.bincount(blocks, overall)[blocks]
        weights = view.at_points * shares * counts[blocks]
        all_lags, own = slice(0, len(lags.widths)), points.causes == source
        around = sums_by_lag(lags, self.events, view.at_events, all_lags, source)
        expected_around = sums_by_lag(lags, points.ticks, weights, all_lags, source)
        expected = expected_around[lags.causal]
        # A kernel or a load that overshoots is no inhibition, so the source's own part stays at its mean level.
        rest = expected - sums_by_lag(lags, points.ticks[own], weights[own], lags.causal, source)
        rest = np.clip(rest * weights.sum() / max(weights[~own].sum(), 1e-9), 0, expected)
        levels = self._flank_levels(source, around, expected_around)
        plain, depths = self._screen(source, self.observed[source], rest)
        gains = self._screen(source, self.observed[source], rest, levels)[0]
        gains *= ~self._takes_turns(source, around, expected_around, plain)
        kernel = self.belief.best(gains, source == self.target)
        if self._worth(source, gains) < _WORTH_A_LOOK or gains.max() < 1 or not gains[kernel]:
            return None
        shape = np.zeros(len(lags.widths))
        shape[lags.causal] = self.tables.of(self.target, source)[0][kernel]
        response = Response(lags, source, np.tile(shape * lags.widths, (len(lags.timeline.streams), 1)))
        sums = response.at(self.target), response.at_ticks(points.ticks)

        def fitted(view: _View) -> tuple[float, float, float, _View]:
            total, at_points = view.at_events @ sums[0], view.at_points * sums[1]
            return *deepest_fit(total, at_points, shares, blocks, counts, depths[kernel]), view

        _, gain, *_ = first = fitted(view)
        gains *= min(gain / (1 + 1 / self.density) / plain[kernel], 1.5 if not own.any() else 1)
        # A pair has one sign. A type may both be refractory and burst, though, and then the first is reported.
        if gains[kernel] <= self.excitation.get(source, 0):
            return None
        depth, _, information, view = max([first, *map(fitted, self._views(source)[1:])], key=lambda fit: fit[1])
        at_points = view.at_points * sums[1]
        prevented, error = self._prevented(source, overall, depth, at_points, information)
        modulation = Modulation.of(lags, source, depth * shape, view.strengths)
        delay = lags.median(-np.expm1(depth * shape) * lags.widths)
        effect = Effect(self.target, modulation, 0.0, -prevented, error, delay)
        return _Dip(effect, gains, (depth * at_points).astype(np.float32))

    def _prevented(
        self, source: int, weights: np.ndarray, depth: float, at_points: np.ndarray, information: float
    ) -> tuple[float, float]:
        """The events that a source event prevents, and the standard error of that."""
        passed = weights * np.exp(depth * at_points)
        scale = len(self.events) / passed.sum() / self.lags.timeline.counts[source]
        prevented = scale * (weights.sum() - passed.sum())
        # The count before the gate is known about as well as that of the events, and the depth by its information.
        error = scale * weights.sum() * (passed @ at_points) / passed.sum() / np.sqrt(information)
        return prevented, np.hypot(error * np.sqrt(1 + 1 / self.density), prevented / np.sqrt(len(self.events)))

    def _blocks(self, source: int, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each point's block of time, and the events in each. A block is long beside the source's likeliest delay.

        A type's own events decide how many fall into a block, so a self-loop gets one block for all.
        """
        expected = sums_by_lag(self.lags, self.points.ticks, weights, self.lags.causal, source)
        kernel = self.belief.best(self._screen(source, self.observed[source], expected)[0], False)
        delay = np.inf if source == self.target else self.tables.delay(self.target, source, kernel)
        ticks, step = self.points.ticks, self.block
        starts = ticks[: max(len(ticks) - step, 1) : step]
        starts = starts[
            np.unique(starts // (_DELAYS_IN_A_BLOCK * delay / self.lags.timeline.tick), return_index=True)[1]
        ]
        of_points, of_events = (np.searchsorted(starts[1:], some, side="right") for some in (ticks, self.events))
        return of_points, np.bincount(of_events, minlength=len(starts))

    def _flank_levels(self, source: int, observed: np.ndarray, expected: np.ndarray) -> np.ndarray:
        """For each kernel, the share of the expected events that do come where no dip acts, if clearly under 1."""
        flanks = self.tables.flanks[self.tables.kernels(self.target, source)]
        due = flanks @ expected + 1e-9
        return np.minimum((flanks @ observed + np.sqrt(due)) / due, 1)

    def _takes_turns(self, source: int, observed: np.ndarray, expected: np.ndarray, gains: np.ndarray) -> np.ndarray:
        """For each kernel."""
        lags, candidates = self.lags, self.tables.candidates
        if source == self.target or candidates.told is not None:
            return np.zeros(len(gains), dtype=bool)
        # Counted around the types' own events, since they may crowd into some groups or times.
        spanned = [self.tables.of(kind, kind)[0] @ self.tables.own_events(kind) for kind in (source, self.target)]
        slow = np.minimum(*spanned) > _SLOW
        mirror = slice(lags.tie - (lags.causal.stop - lags.causal.start), lags.tie)
        return slow & (self._screen(source, observed[mirror][::-1], expected[mirror][::-1])[0] > gains / 8)
