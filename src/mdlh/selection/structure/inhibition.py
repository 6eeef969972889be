"""The search for sources that lower a target's rate, on top of its row of the survey.

A source event multiplies the rate by exp(θ ψ(lag)), with θ < 0 and ψ a kernel of height 1. Correlograms of the
target's events and of those that its row expects screen all sources; the likeliest get the exact likelihood.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from mdlh.model.gates import Modulation
from mdlh.model.intensity import Expected
from mdlh.model.terms import Response
from mdlh.selection.structure.candidates import Candidates
from mdlh.selection.structure.delays import Belief, DelayPrior, Evidence, log_factor
from mdlh.selection.structure.fits import Fit
from mdlh.selection.structure.modulations import Effect, sums_by_lag
from mdlh.selection.structure.rows import SearchedRow
from mdlh.selection.threads import Workers

# From a dip of a seventh to silence. A long log would show any slight misfit to be real, so none is shallower.
_DEPTHS = -np.geomspace(0.15, 40, 14)
# Expected points for each event: as many as a row can afford, within these limits.
_POINTS, _DENSITY = 60_000, (3.0, 20.0)
_ROUNDS, _LOOKS_IN_A_ROUND, _WORTH_A_LOOK = 4, 8, -2.5
# A dip whose delay spans this many events, and that is there before the source's events too, is two backgrounds
# that take turns.
_SLOW, _MANY_EVENTS = 1.0, 3.0


@dataclass(frozen=True, eq=False)
class _Dip:
    """A source's gain under each kernel, and the best kernel with its depth θ. ``logs`` is θ Σ ψ at each point."""

    gains: np.ndarray
    shape: np.ndarray
    depth: float
    logs: np.ndarray
    prevented: float
    error: float
    delay: float


class _Tables:
    """Each kernel ψ over the causal bins, and exp(θ ψ) - 1 for each depth θ."""

    def __init__(self, candidates: Candidates) -> None:
        self.candidates, self._shapes = candidates, candidates.kernels.heights(candidates.lags)
        self._effects = np.expm1(_DEPTHS[:, None, None] * self._shapes)

    def of(self, target: int, source: int) -> tuple[np.ndarray, np.ndarray]:
        told = self.candidates.told
        kernels = slice(None) if told is None else slice(told[target, source], told[target, source] + 1)
        return self._shapes[kernels], self._effects[:, kernels]


def find_inhibition(candidates: Candidates, rows: list[SearchedRow], workers: Workers) -> list[Effect]:
    prior, tables = DelayPrior(candidates), _Tables(candidates)

    def search(row: SearchedRow) -> dict[int, tuple[Evidence, Effect]]:
        return _Search(tables, prior.ignorance, row).run()

    found = [pair for row in workers.map(search, rows, "Looking for inhibition") for pair in row.values()]
    if not found:
        return []
    lesson = prior.learn([evidence for evidence, _ in found])
    return [
        replace(effect, probability=float(expit(odds)))
        for (evidence, effect), kernel, handicap in zip(found, lesson.kernels, lesson.handicaps, strict=True)
        for is_loop in [int(effect.source == effect.target)]
        for odds in [lesson.belief.log_odds[is_loop] + log_factor(evidence.gains[kernel]) - handicap]
    ]


class _Search:
    def __init__(self, tables: _Tables, belief: Belief, row: SearchedRow) -> None:
        self.tables, self.belief, self.target, self.lags = tables, belief, row.target, tables.candidates.lags
        self.excitation = {s: row.evidence[s].gains.max() for s in row.fit.parents if s != row.target}
        self.fit, self.events = row.fit, self.lags.timeline.events.by_type[row.target]
        self.density = float(np.clip(_POINTS / len(self.events), *_DENSITY))
        terms = [column.term for column in row.fit.columns]
        self.points = Expected.of(terms, row.fit.caused, self.density, np.random.default_rng(row.target))
        self.ungated, self.ones = self.points.weights, np.ones(len(self.events))
        self.observed = sums_by_lag(self.lags, self.events, self.ones, self.lags.causal)
        self.dips: dict[int, _Dip] = {}

    def run(self) -> dict[int, tuple[Evidence, Effect]]:
        allowed = self.tables.candidates.allowed[self.target]
        seen: dict[int, _Dip | None] = {}
        for _ in range(_ROUNDS):
            expected = sums_by_lag(self.lags, self.points.ticks, self._weights(), self.lags.causal)
            others = [source for source in np.flatnonzero(allowed).tolist() if source not in self.dips]
            screened = {source: self._screen(source, self.observed[source], expected[source])[0] for source in others}
            worths = {source: self._worth(source, gains) for source, gains in screened.items()}
            n_before = len(self.dips)
            for source in sorted(others, key=lambda s: -worths[s])[:_LOOKS_IN_A_ROUND]:
                if worths[source] > _WORTH_A_LOOK and screened[source].max() > 2:
                    seen[source] = self._try(source)
            if len(self.dips) == n_before:
                break
            self._refit()
        for source in sorted(self.dips, key=lambda source: self.dips[source].gains.max()):
            seen[source] = self._try(source)
        return {source: self._result(source, dip) for source, dip in seen.items() if dip}

    def _try(self, source: int) -> _Dip | None:
        self.dips.pop(source, None)
        if (dip := self._examine(source)) and self._worth(source, dip.gains) > 0:
            self.dips[source] = dip
        return dip

    def _worth(self, source: int, gains: np.ndarray) -> float:
        return self.belief.worth(gains, source == self.target)

    def _weights(self) -> np.ndarray:
        """Of the points, under the dips that stand."""
        weights = self.ungated * np.exp(sum(dip.logs for dip in self.dips.values()))
        return weights * (len(self.events) / weights.sum())

    def _refit(self) -> None:
        """The terms' weights under the gate, which changes their exposures alone."""
        terms, size = self.points.terms, len(self.fit.columns)
        gate = np.exp(sum(dip.logs for dip in self.dips.values())) * np.ones(len(terms))
        passed, used = np.bincount(terms, gate, size), np.unique(terms)
        shares = passed / np.maximum(np.bincount(terms, minlength=size), 1) + 1e-6
        columns = [replace(self.fit.columns[k], exposure=self.fit.columns[k].exposure * float(shares[k])) for k in used]
        caused = np.zeros(size)
        caused[used] = Fit.of(columns, self.fit.caused[used]).caused
        self.ungated = (caused / (passed + 1e-6))[terms]

    def _screen(self, source: int, observed: np.ndarray, expected: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each kernel's gain and depth, as if the source's events were far apart. Where many lie under a kernel,
        any slow misfit counts many times over, so the gain is cut."""
        shapes, effects = self.tables.of(self.target, source)
        gains = np.outer(_DEPTHS, shapes @ observed) - effects @ expected
        crowding = (shapes @ expected / len(self.events) / _MANY_EVENTS) ** 2
        return np.maximum(gains.max(axis=0), 0) / (1 + 1 / self.density + crowding), _DEPTHS[gains.argmax(axis=0)]

    def _examine(self, source: int) -> _Dip | None:
        lags, points, weights = self.lags, self.points, self._weights()
        expected, own = sums_by_lag(lags, points.ticks, weights, lags.causal, source), points.causes == source
        # A kernel or a load that overshoots is no inhibition, so the source's own part stays at its mean level.
        rest = expected - sums_by_lag(lags, points.ticks[own], weights[own], lags.causal, source)
        rest = np.clip(rest * weights.sum() / max(weights[~own].sum(), 1e-9), 0, expected)
        gains, depths = self._screen(source, self.observed[source], rest)
        gains *= ~self._takes_turns(source, weights, gains)
        if self._worth(source, gains) < _WORTH_A_LOOK or gains.max() < 1:
            return None
        kernel = self.belief.best(gains, source == self.target)
        shape = np.zeros(len(lags.widths))
        shape[lags.causal] = self.tables.of(self.target, source)[0][kernel]
        response = Response(lags, source, np.tile(shape * lags.widths, (len(lags.timeline.streams), 1)))
        at_points = response.at_ticks(points.ticks)
        depth, gain, information = _deepest_fit(response.at(self.target).sum(), at_points, weights, depths[kernel])
        # A pair has one sign. A type may both be refractory and burst, though, and then the first is reported.
        if gain <= self.excitation.get(source, 0):
            return None
        gains *= min(gain / (1 + 1 / self.density) / gains[kernel], 1.5 if not own.any() else 1)
        delay = lags.median(-np.expm1(depth * shape) * lags.widths)
        passed = weights * np.exp(depth * at_points)
        scale = len(self.events) / passed.sum() / lags.timeline.counts[source]
        prevented = scale * (weights.sum() - passed.sum())
        # The count before the gate is known about as well as that of the events, and the depth by its information.
        error = scale * weights.sum() * (passed @ at_points) / passed.sum() / np.sqrt(information)
        error = np.hypot(error * np.sqrt(1 + 1 / self.density), prevented / np.sqrt(len(self.events)))
        return _Dip(gains, shape, depth, (depth * at_points).astype(np.float32), prevented, error, delay)

    def _takes_turns(self, source: int, weights: np.ndarray, gains: np.ndarray) -> np.ndarray:
        """For each kernel."""
        lags, timeline, candidates = self.lags, self.lags.timeline, self.tables.candidates
        slow = candidates.kernels.delays * timeline.counts[[source, self.target]].min() / timeline.duration > _SLOW
        if source == self.target or candidates.told is not None or gains[slow].max(initial=0) < 1:
            return np.zeros(len(gains), dtype=bool)
        mirror = slice(lags.tie - (lags.causal.stop - lags.causal.start), lags.tie)
        observed = sums_by_lag(lags, self.events, self.ones, mirror, source)[::-1]
        expected = sums_by_lag(lags, self.points.ticks, weights, mirror, source)[::-1]
        return slow & (self._screen(source, observed, expected)[0] > gains / 8)

    def _result(self, source: int, dip: _Dip) -> tuple[Evidence, Effect]:
        modulation = Modulation.of(self.lags, source, dip.depth * dip.shape)
        effect = Effect(self.target, modulation, 0.0, -dip.prevented, dip.error, dip.delay)
        return Evidence(self.target, source, dip.gains), effect


def _deepest_fit(total: float, values: np.ndarray, weights: np.ndarray, depth: float) -> tuple[float, float, float]:
    """The θ that maximises θ · total - n log mean exp(θ · values), that maximum, and the information there.

    The mean is over the points, whose weights sum to the number of events n.
    """
    n, acting = weights.sum(), values > 1e-5
    rest, values, weights = weights[~acting].sum(), values[acting], weights[acting]
    for _ in range(20):
        passed = weights * np.exp(depth * values)
        whole = rest + passed.sum() + 1e-300
        mean = passed @ values / whole
        information = n * (passed @ values**2 / whole - mean**2) + 1e-9
        better = float(np.clip(depth + (total - n * mean) / information, max(3 * depth, _DEPTHS[-1]), depth / 3))
        better = min(better, _DEPTHS[0])
        if (better - depth) ** 2 * information < 0.01:
            break
        depth = better
    return depth, depth * total - n * np.log((rest + weights @ np.exp(depth * values) + 1e-300) / n), information
