"""The search for sources that lower a target's rate, on top of its equation.

Correlograms of the target's events and of those that its equation expects screen all sources for a dip (`dips`); the
most promising get the exact likelihood.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mdlh.inference.inhibition.dips import DEPTHS, DipFit, DipShapes, deepest_fit, strengths_for
from mdlh.inference.inhibition.effects import Effect
from mdlh.inference.rules_of_thumb import DELAYS_APART, ENOUGH_EVENTS
from mdlh.inference.search.equations import EquationSearch
from mdlh.inference.search.fits import Fit
from mdlh.inference.search.prior import Hyperprior, PairEvidence, Prior
from mdlh.inference.search.shapes import PER_OCTAVE
from mdlh.model.expectation import Expected
from mdlh.model.lags.correlograms import sums_by_lag
from mdlh.model.lags.counting import count_by_lag
from mdlh.model.terms.gates import Modulation, Strength
from mdlh.model.terms.pauses import LastOwnRow
from mdlh.model.terms.responses import median_lag
from mdlh.selection.threads import Workers

# Log odds from the screen that earn a source the exact likelihood.
_ODDS_TO_EVALUATE = -2.5
# A dip whose delay spans this many events, and that is there before the source's events too, is two backgrounds
# that take turns.
_SLOW, _MANY_EVENTS = 1.5, 3.0
# A dip is looked for on so many time scales, each quicker than the last by at least this factor.
_TIME_SCALES, _QUICKER = 3, 4.0
_POINTS_AT_ONCE = 100_000
# The share of a term that passes the gate leans on that of all terms by so many points. A term with a few, which by
# luck lie in dips, would otherwise seem to cost nothing, and take all events.
_FEW_POINTS = 50
# Where a dip lets under this share of its target's events pass, nothing shows how many it prevents.
_LEAST_PASSING = 0.01


class Effort(NamedTuple):
    """Each of the busiest ``equations`` gets about ``points`` expected points, within the limits of ``density`` for
    each event. In each of the ``rounds``, it has this many exact ``evaluations`` of sources with a screened gain over
    ``least_gain``. Only its first ``events`` count.
    """

    equations: int | None
    points: int
    density: tuple[float, float]
    rounds: int
    evaluations: int
    least_gain: float
    events: int | None


# For `inhibition=True`, where dips are reported as edges.
THOROUGH = Effort(None, 40_000, (3.0, 20.0), 4, 8, 2.0, None)
# Otherwise, only dips that are deep enough to distort the exciting edges matter, and a quick search finds those.
GLANCE = Effort(24, 10_000, (1.0, 10.0), 1, 3, 10.0, 10_000)


@dataclass(frozen=True, eq=False)
class _Examined:
    """A source's dip under its best kernel, and its gain under each. ``logs`` is θ h Σ ψ at each point."""

    dip: Effect
    gains: np.ndarray
    logs: np.ndarray


def find_inhibition(
    equations: list[EquationSearch], pairs: np.ndarray, effort: Effort, workers: Workers
) -> list[Effect]:
    """Among a mask of ``pairs``. Dips have the prior of responses, and learn it from each other."""
    log, candidates = equations[0].log, equations[0].prior.candidates
    candidates = replace(candidates, required=candidates.required & pairs, optional=candidates.optional & pairs)
    hyperprior = Hyperprior.of(log, replace(candidates, variants=candidates.variants[:1]))
    tables = DipShapes(log, candidates)
    first = hyperprior.before_the_data
    busiest = np.argsort(-log.timeline.counts, kind="stable")[: effort.equations]
    equations = [equation for equation in equations if equation.target in busiest]
    found = workers.map(
        lambda equation: _Search(tables, first, equation, effort).run(), equations, "Looking for inhibition"
    )
    examined = [each for own in found for each in own]
    prior = hyperprior.learned_from([PairEvidence(e.dip.target, e.dip.source, e.gains[None]) for e in examined], first)
    return [replace(each.dip, probability=prior.probability(each.dip.target, each.dip.source)) for each in examined]


class _View(NamedTuple):
    """A dip's strength over time, at the target's events and at its expected points."""

    strength: Strength
    at_events: np.ndarray
    at_points: np.ndarray


class _Search:
    def __init__(self, tables: DipShapes, prior: Prior, equation: EquationSearch, effort: Effort) -> None:
        self.tables, self.prior, self.target, self.timeline = tables, prior, equation.target, equation.log.timeline
        self.excitation = {s: equation.evidence[s].gains.max() for s in equation.fit.parents if s != equation.target}
        # A pause after the target's own events is a dip too, and the equation's term for it would hide that.
        self.fit = equation.fit.changed(
            np.array([column.term.kind == LastOwnRow.tag for column in equation.fit.columns])
        )
        self.events = equation.log.rows.by_type[equation.target][: effort.events]
        self.effort, self.density = effort, float(np.clip(effort.points / len(self.events), *effort.density))
        rates = [column.term.on(equation.log, equation.target) for column in self.fit.columns]
        self.points = Expected.of(rates, self.fit.caused, self.density, np.random.default_rng(equation.target))
        if len(self.events) < self.timeline.counts[equation.target]:
            self.points = self.points.up_to(self.events[-1])
        self.ungated, self.block = self.points.weights, int(ENOUGH_EVENTS * self.density)
        forms = [(form, form.on(equation.log)) for form in strengths_for(equation)]
        self.views = [_View(form, steps.at(self.events), steps.at(self.points.ticks)) for form, steps in forms]
        self.observed = self._sums(self.events, self.views[0].at_events, self.views[-1].at_events)
        self.dips: dict[int, _Examined] = {}

    def run(self) -> list[_Examined]:
        allowed = self.tables.candidates.allowed[self.target]
        seen: dict[int, _Examined | None] = {}
        for done in range(self.effort.rounds):
            if done:
                self._refit()
            weights = self._weights()
            expected = self._sums(self.points.ticks, weights * self.views[0].at_points, weights)
            may_dip = allowed & (self.tables.most_gains(self.observed, expected) > self.effort.least_gain)
            others = [source for source in np.flatnonzero(may_dip).tolist() if source not in self.dips]
            screened = {source: self._screen(source, self.observed[source], expected[source])[0] for source in others}
            log_odds = {
                s: self._worth(s, gains) for s, gains in screened.items() if gains.max() > self.effort.least_gain
            }
            n_before = len(self.dips)
            for source in sorted(log_odds, key=lambda s: -log_odds[s])[: self.effort.evaluations]:
                if log_odds[source] > _ODDS_TO_EVALUATE:
                    seen[source] = self._try(source)
            if len(self.dips) == n_before:
                break
        # Each dip again, now that the others are known.
        for source in sorted(self.dips, key=lambda s: self.dips[s].gains.max()) if done else []:
            seen[source] = self._try(source)
        return [each for each in seen.values() if each]

    def _try(self, source: int) -> _Examined | None:
        self.dips.pop(source, None)
        if (dip := self._examine(source)) and self._worth(source, dip.gains) > 0:
            self.dips[source] = dip
        return dip

    def _views(self, source: int) -> list[_View]:
        """The first serves the search. A refractory period does not depend on the rate."""
        return self.views[-1:] if source == self.target else self.views

    def _sums(self, ticks: np.ndarray, for_others: np.ndarray, for_itself: np.ndarray) -> np.ndarray:
        """``[source, bin]``, under each source's weights. Other types are counted by the octave, which is quicker."""
        edges = self.tables.edges
        octaves, wide = np.arange(len(edges) - 1) // PER_OCTAVE, np.append(edges[:-1:PER_OCTAVE], edges[-1])
        sums = (sums_by_lag(self.timeline, ticks, for_others, wide) / np.diff(wide))[:, octaves] * np.diff(edges)
        sums[self.target] = sums_by_lag(self.timeline, ticks, for_itself, edges, self.target)
        return sums

    def _worth(self, source: int, gains: np.ndarray) -> float:
        return self.prior.log_odds_of(PairEvidence(self.target, source, gains[None]))

    def _best(self, source: int, gains: np.ndarray) -> int:
        return self.prior.choose(PairEvidence(self.target, source, gains[None]))[1]

    def _gate(self) -> np.ndarray:
        """At the points. It never quite closes, so that every block keeps some weight."""
        return np.exp(sum((dip.logs for dip in self.dips.values()), np.zeros(len(self.ungated))).clip(-60))

    def _weights(self) -> np.ndarray:
        """Of the points, under the dips that stand."""
        weights = self.ungated * self._gate()
        return weights * (len(self.events) / weights.sum())

    def _refit(self) -> None:
        """The terms' weights under the gate, which changes their exposures alone."""
        terms, size = self.points.rates, len(self.fit.columns)
        passed, used = np.bincount(terms, self._gate(), size), np.unique(terms)
        n_points, usual = np.bincount(terms, minlength=size), _FEW_POINTS * passed.sum() / len(terms)
        shares = (passed + usual) / (n_points + _FEW_POINTS) + 1e-6
        columns = [replace(self.fit.columns[k], density=self.fit.columns[k].density / shares[k]) for k in used]
        refit, caused = Fit.of(columns, self.fit.caused[used]), np.zeros(size)
        caused[[used[columns.index(column)] for column in refit.columns]] = refit.caused
        # A term that has lost its weight may hold all the points of a block.
        self.ungated = ((caused + 1e-9) / shares / np.maximum(n_points, 1))[terms]

    def _screen(
        self, source: int, observed: np.ndarray, expected: np.ndarray, levels: np.ndarray | float = 1.0
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each kernel's gain and depth, as if the source's events were far apart. Where many lie under a kernel,
        any slow misfit counts many times over, so the gain is cut."""
        shapes, effects = self.tables.of(self.target, source)
        gains = np.outer(DEPTHS, shapes @ observed) - levels * (effects @ expected)
        crowding = (shapes @ expected / len(self.events) / _MANY_EVENTS) ** 2
        return np.maximum(gains.max(axis=0), 0) / (1 + 1 / self.density + crowding), DEPTHS[gains.argmax(axis=0)]

    def _examine(self, source: int) -> _Examined | None:
        """A slow misfit of the background may outdo a true dip on the screen, so quicker kernels get their turn too."""
        timeline, tables, view = self.timeline, self.tables, self._views(source)[0]
        around = sums_by_lag(timeline, self.events, view.at_events, tables.both_sides, source)
        expected = sums_by_lag(timeline, self.points.ticks, self._weights() * view.at_points, tables.edges, source)
        screened, delays = self._screen(source, around[tables.after], expected)[0], tables.delays(self.target, source)
        are_open, dip = np.ones(len(delays), dtype=bool), None
        for _ in range(_TIME_SCALES):
            delay = delays[self._best(source, screened * are_open)]
            dip = self._fitted(source, around, delay, are_open) or dip
            are_open = delays < delay / _QUICKER
            if dip and self._worth(source, dip.gains) > 0:
                break
            if not are_open.any() or self._worth(source, screened * are_open) < _ODDS_TO_EVALUATE:
                break
        return dip

    def _fitted(self, source: int, around: np.ndarray, best_delay: float, are_open: np.ndarray) -> _Examined | None:
        """Under the best kernel of those that ``are_open``, whose ``best_delay`` sets the blocks of time."""
        timeline, tables, points = self.timeline, self.tables, self.points
        overall, view, observed = self._weights(), self._views(source)[0], around[tables.after]
        # A type's own events decide how many fall into a block, so a self-loop gets one block for all.
        blocks, event_blocks, counts = self._blocks(np.inf if source == self.target else best_delay)
        shares = overall / np.bincount(blocks, overall)[blocks]
        weights = view.at_points * shares * counts[blocks]
        own = points.causes == source
        expected_around = sums_by_lag(timeline, points.ticks, weights, tables.both_sides, source)
        expected = expected_around[tables.after]
        # A kernel or a load that overshoots is no inhibition, so the source's own part stays at its mean level.
        rest = expected - sums_by_lag(timeline, points.ticks[own], weights[own], tables.edges, source)
        rest = np.clip(rest * weights.sum() / max(weights[~own].sum(), 1e-9), 0, expected)
        levels = self._flank_levels(source, around, expected_around)
        plain, depths = self._screen(source, observed, rest)
        gains = self._screen(source, observed, rest, levels)[0]
        gains *= are_open & ~self._takes_turns(source, around, expected_around, plain)
        kernel = self._best(source, gains)
        if self._worth(source, gains) < _ODDS_TO_EVALUATE or gains.max() < 1 or not gains[kernel]:
            return None
        shape = tables.of(self.target, source)[0][kernel]
        sums = [self._under(shape, source, ticks) for ticks in (self.events, points.ticks)]

        def fitted(view: _View) -> tuple[DipFit, _View]:
            totals = np.bincount(event_blocks, view.at_events * sums[0], len(counts))
            return deepest_fit(totals, view.at_points * sums[1], shares, blocks, counts, depths[kernel]), view

        fit, _ = first = fitted(view)
        gains *= min(fit.gains.sum() / (1 + 1 / self.density) / plain[kernel], 1.5 if not own.any() else 1)
        # A pair has one sign. A type may both be refractory and burst, though, and then the first is reported.
        if gains[kernel] <= self.excitation.get(source, 0):
            return None
        if source != self.target:
            # A fit that ends at the least depth would rather be shallower still.
            gains *= fit.steady_share * (fit.depth < DEPTHS[0])
        fit, view = max([first, *map(fitted, self._views(source)[1:])], key=lambda each: each[0].gains.sum())
        at_points = view.at_points * sums[1]
        prevented, error = self._prevented(source, overall, at_points, fit)
        modulation = Modulation(source, tables.in_steps(fit.depth * shape), view.strength)
        delay = median_lag(tables.edges, -np.expm1(fit.depth * shape) * np.diff(tables.edges)) * timeline.tick
        dip = Effect(self.target, modulation, -prevented, error, delay, float(gains[kernel]))
        return _Examined(dip, gains, (fit.depth * at_points).astype(np.float32))

    def _under(self, shape: np.ndarray, source: int, ticks: np.ndarray) -> np.ndarray:
        """Σ ψ over the source's events before each tick."""
        first, last = np.flatnonzero(shape)[[0, -1]]
        edges, heights = self.tables.edges[first : last + 2], shape[first : last + 1].astype(np.float32)
        sums = np.zeros(len(ticks))
        for stream in self.timeline.streams:
            positions, points = stream.listening(ticks)
            parts = np.array_split(points, 1 + len(points) // _POINTS_AT_ONCE)
            sums[positions] += np.hstack([heights @ count_by_lag(stream.by_type[source], at, edges) for at in parts])
        return sums

    def _prevented(self, source: int, weights: np.ndarray, at_points: np.ndarray, fit: DipFit) -> tuple[float, float]:
        """The events that a source event prevents, and the standard error of that."""
        passed = weights * np.exp(fit.depth * at_points)
        n_passed = max(passed.sum(), _LEAST_PASSING * weights.sum())
        scale = self.timeline.counts[self.target] / n_passed / self.timeline.counts[source]
        prevented = scale * (weights.sum() - passed.sum())
        # The count before the gate is known about as well as that of the events, and the depth by its information.
        error = scale * weights.sum() * (passed @ at_points) / passed.sum() / np.sqrt(fit.information)
        return prevented, np.hypot(error * np.sqrt(1 + 1 / self.density), prevented / np.sqrt(len(self.events)))

    def _blocks(self, delay: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The block of time of each point and of each event, and each block's count.

        A block has a level of its own, so it must be long beside the delay, and hold enough events to show that level.
        """
        ticks, step = self.points.ticks, self.block
        starts = ticks[: max(len(ticks) - step, 1) : step]
        starts = starts[np.unique(starts // (DELAYS_APART * delay / self.timeline.tick), return_index=True)[1]]
        of_points, of_events = (np.searchsorted(starts[1:], some, side="right") for some in (ticks, self.events))
        return of_points, of_events, np.bincount(of_events, minlength=len(starts))

    def _flank_levels(self, source: int, observed: np.ndarray, expected: np.ndarray) -> np.ndarray:
        """For each kernel, the share of the expected events that do come where no dip acts, if clearly under 1."""
        flanks = self.tables.flanks[self.tables.candidates.choices(self.target, source)]
        due = flanks @ expected + 1e-9
        return np.minimum((flanks @ observed + np.sqrt(due)) / due, 1)

    def _takes_turns(self, source: int, observed: np.ndarray, expected: np.ndarray, gains: np.ndarray) -> np.ndarray:
        """For each kernel."""
        if source == self.target or self.tables.candidates.given is not None:
            return np.zeros(len(gains), dtype=bool)
        # Counted around the types' own events, since they may crowd into some groups or times.
        spanned = [self.tables.of(kind, kind)[0] @ self.tables.own_events(kind) for kind in (source, self.target)]
        slow = np.minimum(*spanned) > _SLOW
        mirror = slice(len(self.tables.edges) - 1)
        return slow & (self._screen(source, observed[mirror][::-1], expected[mirror][::-1])[0] > gains / 8)
