"""Edges as sharp departures from a smooth correlogram, where an input outside the log reaches all types.

If it reaches each type after a lag of its own, every pair gets a hump, on either side of lag 0, and a regression
takes each for an edge. Here a pair's log correlogram is a smooth curve, whose roughness is learned from all pairs,
plus θ ψ(lag) for an edge each way, with θ of either sign. The curves look ahead, and serve this comparison only.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy

from mdlh.inference.inhibition.effects import Effect
from mdlh.inference.rules_of_thumb import SLIGHT_SHARE
from mdlh.inference.search.candidates import CandidateSet
from mdlh.inference.search.equations import EquationSearch
from mdlh.inference.search.prior import Hyperprior, PairEvidence, log_sum
from mdlh.inference.search.shapes import Kernels
from mdlh.inference.search.survey import Survey, typical_delay
from mdlh.model.lags.correlograms import sums_by_lag
from mdlh.model.terms.gates import Modulation
from mdlh.model.terms.responses import Kernel, median_lag
from mdlh.model.time.log import Log
from mdlh.selection.threads import Workers

# The survey must have given a type this share of its possible parents, of which it looks at about a dozen. Among fewer
# types, that is common for a graph.
_FEWEST_TYPES, _DENSE, _ENOUGH_PARENTS = 10, 0.5, 20
# The curves reach this many of the survey's typical delays each way, and edges are looked for around this much faster.
_REACH, _FASTER = 3.0, 3.0
# Those that are found must be this much faster than the typical delay, which they have themselves pulled down.
_APART = 2.0
# A curve has so many knots. Its penalty on bends is chosen from these, on at most so many pairs.
_KNOTS, _STIFFNESS, _PAIRS_TO_LEARN_FROM = 48, np.geomspace(3, 3e4, 13), 300
# About one pair in 400 has edges both ways.
_OPPOSITE_PENALTY = 6.0
# Without a few sure edges, nothing shows that the humps are not the edges themselves.
_FEWEST_CLEAR, _CLEAR = 3, 0.99
# Humps that are about even on both sides of lag 0 are left to the model's own account of common causes.
_LOPSIDED = 6.0
# So many sources, beside its edges, tell a target of the input. Each further one adds little, and is slow to gate.
_STAND_INS = 4


class _Curve(NamedTuple):
    """A smooth fit: its expected counts, the information that it leaves in the bins, and its log evidence."""

    counts: np.ndarray
    information: np.ndarray
    log_evidence: float


def sharp_edges(found: Survey, workers: Workers) -> list[Effect]:
    """Empty unless most pairs depend on each other at some lag, and far fewer do so on a clearly shorter time scale."""
    candidates, n_types = found.prior.candidates, len(found.equations)
    n_parents = sum(source != equation.target for equation in found.equations for source in equation.fit.parents)
    if not candidates.options.background:
        return []
    if n_types < _FEWEST_TYPES or n_parents < _DENSE * n_types * min(n_types - 1, _ENOUGH_PARENTS):
        return []
    # With single-offspring causes, the graph is dense because it is a procedure.
    from_single_causes = sum(each.fit.caused[each.fit.are_single_offspring].sum() for each in found.equations)
    if from_single_causes > SLIGHT_SHARE * len(found.log.rows.ticks):
        return []
    kernels, slowest = candidates.kernels, typical_delay(found) / _FASTER
    shortest = max(kernels.grid.shortest, kernels.grid.tick / 2)
    if candidates.given is not None or slowest < 4 * shortest:
        return []
    fast = (kernels.medians >= 0.99 * shortest) & (kernels.medians < 2 * slowest)
    kernels = Kernels(kernels.grid, kernels.shapes[fast], kernels.medians[fast], kernels.heights[fast])
    candidates = replace(candidates, kernels=kernels, variants=candidates.variants[:1])
    contrast = _Contrast(found.log, candidates, _REACH * _FASTER * slowest, workers)
    if not contrast.pairs or contrast.lopsidedness(stiffness := contrast.stiffness([])) < _LOPSIDED:
        return []
    effects = contrast.effects(stiffness)
    # Edges make their pairs look rough, so the roughness is learned again without them.
    effects = contrast.effects(contrast.stiffness([e for e in effects if e.probability > 0.5]))
    clear = [effect.delay for effect in effects if effect.probability > _CLEAR and effect.norm > 0]
    are_apart = _FEWEST_CLEAR <= len(clear) < n_parents / 2 and np.median(clear) < contrast.reach / _REACH / _APART
    return effects if are_apart and candidates.mechanisms.use("contrasts") else []


def with_few_stand_ins(found: Survey, sharp: list[Effect], workers: Workers) -> Survey:
    """Of the parents that only stand for the input, each equation keeps those that bring the most events."""
    is_edge = found.prior.candidates.required | np.eye(found.log.timeline.n_types, dtype=bool)
    for effect in sharp:
        is_edge[effect.target, effect.source] |= effect.probability > 0.5 and effect.norm > 0

    def pruned(equation: EquationSearch) -> EquationSearch:
        fit = equation.fit
        stand_ins = [source for source in fit.parents if not is_edge[equation.target, source]]
        stand_ins.sort(key=lambda source: -fit.caused[fit.sources == source].sum())
        return replace(equation, fit=fit.changed(np.isin(fit.sources, stand_ins[_STAND_INS:])))

    return replace(found, equations=workers.map(pruned, found.equations))


@dataclass(eq=False)
class _Contrast:
    log: Log
    candidates: CandidateSet
    reach: float
    workers: Workers

    def __post_init__(self) -> None:
        timeline, after = self.log.timeline, self.candidates.kernels.grid.edges[1:]
        self.after = after = after[after <= self.reach / timeline.tick]
        self.side, both_sides = len(after) - 1, np.append(1 - after[::-1], after)
        # Events in one tick are no evidence, and a detector may lose them.
        kept = np.arange(2 * self.side + 1) != self.side
        by_target = self.log.rows.by_type
        counts = self.workers.map(
            lambda ticks: sums_by_lag(timeline, ticks, np.ones(len(ticks)), both_sides), by_target
        )
        # The reach is short beside the window, so next to nothing is cut off at its ends.
        self.counts, self.widths = np.array(counts)[:, :, kept], np.diff(both_sides)[kept].astype(float)
        edges = both_sides - 0.5
        inside = (edges[:-1, None] + np.diff(edges)[:, None] * (np.arange(8) + 0.5) / 8)[kept] / edges[-1]
        knots = np.arange(-3, _KNOTS + 4) * 2 / _KNOTS - 1
        splines = scipy.interpolate.BSpline.design_matrix(inside.ravel(), knots, 3)
        self.basis = splines.toarray().reshape(len(inside), 8, -1).mean(axis=1)
        bends = np.diff(np.eye(_KNOTS + 3), 2, axis=0)
        self.penalty = bends.T @ bends
        heights = self.candidates.kernels.heights[:, 1 : 1 + self.side]
        self.shapes = np.pad(heights / heights.max(axis=1, keepdims=True), ((0, 0), (self.side, 0)))
        either = self.candidates.allowed | self.candidates.allowed.T
        self.pairs = [
            (t, s) for t, s in np.argwhere(np.triu(either, 1)).tolist() if self.counts[t, s].sum() > 2 * self.side
        ]

    def stiffness(self, edges: list[Effect]) -> float:
        linked = {frozenset((edge.target, edge.source)) for edge in edges}
        pairs = [pair for pair in self.pairs if frozenset(pair) not in linked]
        pairs = pairs[:: 1 + len(pairs) // _PAIRS_TO_LEARN_FROM]
        totals = self.workers.map(lambda s: sum(self._smooth(*pair, s).log_evidence for pair in pairs), _STIFFNESS)
        return float(_STIFFNESS[np.argmax(totals)])

    def lopsidedness(self, stiffness: float) -> float:
        """The χ² of the odd part of a pair's curve, for the median pair."""

        def of(target: int, source: int) -> float:
            counts = self._smooth(target, source, stiffness).counts
            logs = np.log((counts + 1e-300) / self.widths)
            return float(counts @ (logs - logs[::-1]) ** 2 / 4)

        return float(np.median([of(*pair) for pair in self.pairs[:: 1 + len(self.pairs) // _PAIRS_TO_LEARN_FROM]]))

    def effects(self, stiffness: float) -> list[Effect]:
        both_ways = self.workers.map(lambda pair: self._compare(*pair, stiffness), self.pairs, "Comparing nearby lags")
        found = [each for pair in both_ways for each in pair if self.candidates.allowed[each[0].target, each[0].source]]
        if not found:
            return []
        hyperprior = Hyperprior.of(self.log, self.candidates)
        prior = hyperprior.learned_from([pair for pair, _ in found], hyperprior.before_the_data)
        return [
            self._effect(pair.target, pair.source, prior.choose(pair)[1], opposite, stiffness, probability)
            for pair, opposite in found
            if (probability := prior.probability(pair.target, pair.source)) > 0.01
        ]

    def _fit(self, target: int, source: int, stiffness: float, shapes: np.ndarray) -> tuple[np.ndarray, ...]:
        """Penalised Poisson regression on the curve and some kernels: the weights, counts and Hessian."""
        counts, exposure = self.counts[target, source], self.widths
        design = np.column_stack([self.basis, shapes.T])
        # A kernel's θ has a standard normal prior, times two.
        penalty = np.diag(np.append(np.full(len(self.penalty), 1e-6), np.full(len(shapes), 0.25)))
        penalty[: len(self.penalty), : len(self.penalty)] += stiffness * self.penalty
        base, weights = exposure * counts.sum() / exposure.sum(), np.zeros(design.shape[1])
        for _ in range(30):
            expected = base * np.exp(design @ weights)
            hessian = design.T * expected @ design + penalty
            slope = design.T @ (counts - expected) - penalty @ weights
            if (step := np.linalg.solve(hessian, slope)) @ slope < 1e-3:
                break
            weights = weights + step / max(np.abs(design @ step).max() / 1.5, 1)
        return weights, expected, hessian

    def _smooth(self, target: int, source: int, stiffness: float) -> _Curve:
        weights, expected, hessian = self._fit(target, source, stiffness, self.shapes[:0])
        weighted = self.basis.T * expected
        fit = self.counts[target, source] @ np.log(expected + 1e-300) - stiffness / 2 * weights @ self.penalty @ weights
        evidence = fit + (len(hessian) - 2) / 2 * np.log(stiffness) - np.linalg.slogdet(hessian)[1] / 2
        return _Curve(expected, np.diag(expected) - weighted.T @ np.linalg.solve(hessian, weighted), evidence)

    def _compare(self, first: int, second: int, stiffness: float) -> list[tuple[PairEvidence, int | None]]:
        """Each way: the kernels' score tests beside a possible opposite edge, and that edge's kernel, if any."""
        curve, results = self._smooth(first, second, stiffness), []
        residuals = self.counts[first, second] - curve.counts
        for target, source, own in ((first, second, self.shapes), (second, first, self.shapes[:, ::-1])):
            other = own[:, ::-1]
            score, other_score = own @ residuals, other @ residuals
            size, other_size = ((shapes @ curve.information * shapes).sum(axis=1) + 0.25 for shapes in (own, other))
            overlap = own @ curve.information @ other.T
            alone, other_alone = score**2 / size / 2, other_score**2 / other_size / 2
            beside = (score[:, None] - overlap * other_score / other_size) ** 2
            beside /= 2 * np.maximum(size[:, None] - overlap**2 / other_size, 0.25)
            priors = np.append(0, other_alone - _OPPOSITE_PENALTY - np.log(len(other)) / 2)
            joint = np.column_stack([alone, beside]) + priors
            opposite = int(joint.max(axis=0).argmax()) - 1
            # The sign costs a bit.
            gains = np.maximum(log_sum(joint) - log_sum(priors) - np.log(2), 0)
            results.append((PairEvidence(target, source, gains[None]), None if opposite < 0 else opposite))
        return results

    def _effect(
        self, target: int, source: int, kernel: int, opposite: int | None, stiffness: float, probability: float
    ) -> Effect:
        timeline, shape = self.log.timeline, self.shapes[kernel]
        shapes = np.array([*([] if opposite is None else [self.shapes[opposite, ::-1]]), shape])
        weights, expected, hessian = self._fit(target, source, stiffness, shapes)
        logs, n_sources = weights[-1] * shape[self.side :], timeline.counts[source]
        without = expected * np.exp(-weights[-1] * shape)
        error = np.sqrt(np.linalg.inv(hessian)[-1, -1]) * (np.sqrt(expected * without) @ shape) / n_sources
        delay = median_lag(self.after, np.abs(np.expm1(logs)) * np.diff(self.after)) * timeline.tick
        modulation = Modulation(source, Kernel(self.after * timeline.tick, logs))
        norm = (expected - without).sum() / n_sources
        return Effect(target, modulation, norm, error, delay, (norm / error) ** 2 / 2, probability)
