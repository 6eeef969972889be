"""The form of a dip: a source event at s multiplies the rate by exp(θ h(s) ψ(lag)).

θ < 0 is its depth, ψ a kernel of height 1, and h its strength, which follows the target's rate.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mdlh.inference.search.candidates import CandidateSet
from mdlh.inference.search.equations import EquationSearch
from mdlh.model.lags.correlograms import sums_by_lag
from mdlh.model.terms.gates import Strength
from mdlh.model.terms.responses import Kernel
from mdlh.model.time.log import Log

# From a dip of a seventh to silence. A long log would show any slight misfit to be real, so none is shallower.
DEPTHS = -np.geomspace(0.15, 40, 14)
# A dip must lie below its flanks: the lags from and to these multiples of its delay, on both sides of 0.
_FLANKS = 4.0, 24.0
# A background whose logarithm spreads less than this is steady.
_STEADY = 0.3
# Bins whose factors differ by under the first share of the whole effect are one step. Under the second, there is none.
_STEP, _FAINT = 0.2, 0.02
# A factor of exp(-12) is silence for any log.
_DEEPEST = -12.0
# The blocks' gains may vary this many times more than the model says, and still be those of a steady dip.
_USUAL_EXCESS = 2.0


class DipShapes:
    """Each kernel ψ over the lags from 1 on, and exp(θ ψ) - 1 for each depth θ. ``both_sides`` are the same bins of lag
    with their mirror image and lag 0, among which they are the ``after``."""

    def __init__(self, log: Log, candidates: CandidateSet) -> None:
        self.log, self.candidates, self.edges = log, candidates, candidates.kernels.grid.edges[1:]
        heights = candidates.kernels.heights[:, 1:]
        self._shapes = heights / np.maximum(heights.max(axis=1, keepdims=True), 1e-300)
        self._effects = np.expm1(DEPTHS[:, None, None] * self._shapes)
        self.both_sides, self.after = np.append(1 - self.edges[::-1], self.edges), slice(len(self.edges), None)
        middles = np.abs(self.both_sides[:-1] + self.both_sides[1:] - 1) / 2 * log.timeline.tick
        scaled = middles / candidates.kernels.medians[:, None]
        self.flanks = (scaled > _FLANKS[0]) & (scaled < _FLANKS[1])
        self._own_events: dict[int, np.ndarray] = {}

    def own_events(self, kind: int) -> np.ndarray:
        """How many of a type's events follow one of its own in each bin, on average."""
        ticks = self.log.rows.by_type[kind]
        if kind not in self._own_events:
            self._own_events[kind] = sums_by_lag(self.log.timeline, ticks, np.ones(len(ticks)), self.edges, kind)
        return self._own_events[kind] / len(ticks)

    def delays(self, target: int, source: int) -> np.ndarray:
        return self.candidates.kernels.medians[self.candidates.choices(target, source)]

    def of(self, target: int, source: int) -> tuple[np.ndarray, np.ndarray]:
        kernels = self.candidates.choices(target, source)
        return self._shapes[kernels], self._effects[:, kernels]

    def most_gains(self, observed: np.ndarray, expected: np.ndarray) -> np.ndarray:
        """For the counts ``[source, bin]``: what each source gains at its best kernel and depth, in nats."""
        losses = (self._effects.reshape(-1, expected.shape[1]) @ expected.T).reshape(len(DEPTHS), -1, len(expected))
        return (DEPTHS[:, None, None] * (self._shapes @ observed.T) - losses).max(axis=(0, 1))

    def in_steps(self, logs: np.ndarray) -> Kernel:
        """A log factor for each bin, in a few steps that keep the integral of the effect."""
        effects, widths = np.expm1(np.maximum(logs, _DEEPEST)), np.diff(self.edges)
        size = np.abs(effects).max()
        used = np.flatnonzero(np.abs(effects) >= _FAINT * size)
        firsts = [used[0]]
        for b in range(used[0], used[-1] + 1):
            if abs(effects[b] - effects[firsts[-1]]) > _STEP * size:
                firsts.append(b)
        areas, spans = (np.add.reduceat(part[: used[-1] + 1], firsts) for part in (effects * widths, widths))
        return Kernel(self.edges[[*firsts, used[-1] + 1]] * self.log.timeline.tick, np.log1p(areas / spans))


def strengths_for(equation: EquationSearch) -> list[Strength]:
    """The forms of h. The first lies halfway between the other two, and so finds both.

    Each is scaled to Σ h² = Σ h over the target's events, so that counts weighted by it have Poisson noise.
    """
    fit, events = equation.fit, equation.log.rows.by_type[equation.target]
    used = [k for k, column in enumerate(fit.columns) if column.term.is_background]
    level = fit.part(np.isin(np.arange(len(fit.columns)), used))
    if not level.all() or np.log(level).std() < _STEADY:
        return [Strength()]
    terms, weights = [fit.columns[k].term for k in used], [fit.caused[k] / fit.columns[k].exposure for k in used]
    forms = [Strength(terms, weights, power, float(np.median(level))) for power in (0.5, 1.0)]
    values = [form.on(equation.log).at(events) for form in forms]
    return [*(replace(form, scale=h.sum() / (h @ h)) for form, h in zip(forms, values, strict=True)), Strength()]


class DipFit(NamedTuple):
    """``gains`` are in nats, for each block of time. ``information`` is Fisher's, on the ``depth``."""

    depth: float
    gains: np.ndarray
    information: float

    @property
    def steady_share(self) -> float:
        """The share of the gain that is left if its noise is judged by how much the blocks differ.

        Under the model, a gain has twice its mean as its variance. One odd incident has all of it in a few blocks.
        """
        return float(np.clip(2 * _USUAL_EXCESS * self.gains.sum() / (self.gains @ self.gains + 1e-300), 0, 1))


def deepest_fit(
    totals: np.ndarray, values: np.ndarray, shares: np.ndarray, blocks: np.ndarray, counts: np.ndarray, depth: float
) -> DipFit:
    """The θ that maximises Σ_k θ · totals_k - counts_k log mean_k exp(θ · values), from this ``depth`` on.

    A mean is over the points of a block, by their ``shares``. So each block has a level of its own, and a background
    that was fitted without the dip neither hides it nor mimics it.
    """
    acting = values > 1e-5
    rest = np.bincount(blocks[~acting], shares[~acting], len(counts)) + 1e-300
    values, shares, blocks = values[acting], shares[acting], blocks[acting]
    for _ in range(20):
        passed = shares * np.exp(depth * values)
        whole = rest + np.bincount(blocks, passed, len(counts))
        means, squares = (np.bincount(blocks, passed * values**power, len(counts)) / whole for power in (1, 2))
        fit = DipFit(depth, depth * totals - counts * np.log(whole), counts @ (squares - means**2) + 1e-9)
        step = (totals.sum() - counts @ means) / fit.information
        depth = min(float(np.clip(depth + step, max(3 * depth, DEPTHS[-1]), depth / 3)), DEPTHS[0])
        if (depth - fit.depth) ** 2 * fit.information < 0.01:
            break
    return fit
