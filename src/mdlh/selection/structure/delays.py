"""What the pairs of a log teach about each other's kernels: whether they share one decay, or how delays are spread."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from scipy.special import betainc, expit

from mdlh.model.kernels import SHAPES
from mdlh.selection.mixture.prior import DENSITY_PRIORS
from mdlh.selection.structure.candidates import Candidates

# The prior probability of one exponential for all edges, and the share of edges that may be unlike the others.
_SHARED, _UNLIKE = 0.7, 0.1
# Even in a dense graph, an edge needs some evidence of its own to enter a stepwise search.
_MOST_ODDS = np.array([-1.0, 1.0])
_FINER = 5
_DENSITIES = np.append(np.geomspace(3e-4, 0.2, 7), [0.4, 0.65, 0.9])
_DENSITY_BOUNDS = np.r_[0, np.sqrt(_DENSITIES[1:] * _DENSITIES[:-1]), 1]


@dataclass(frozen=True, eq=False)
class Evidence:
    """A pair's gain under each kernel, given the row's other terms. ``excess`` of it is due to a blend of kernels."""

    target: int
    source: int
    gains: np.ndarray
    excess: float = 0.0


@dataclass(frozen=True, eq=False)
class Belief:
    """The prior of a further pair: ``log_kernels[is a self-loop, kernel]`` and ``log_odds[is a self-loop]``."""

    log_kernels: np.ndarray
    log_odds: np.ndarray

    def worth(self, gains: np.ndarray, is_loop: bool) -> float:
        """The log odds of an edge with these gains."""
        return float(self.worths(gains, np.array(is_loop)))

    def worths(self, gains: np.ndarray, is_loop: np.ndarray) -> np.ndarray:
        """The same for several pairs."""
        kinds = is_loop.astype(int)
        return self.log_odds[kinds] + log_sum(self.log_kernels[kinds] + log_factor(gains))

    def best(self, gains: np.ndarray, is_loop: bool) -> int:
        return int(np.argmax(self.log_kernels[int(is_loop)] + gains))


@dataclass(frozen=True, eq=False)
class Lesson:
    """``saving`` is what all edges together take off the description length.

    ``half_life`` is set if they share one. For each pair, ``kernels`` has its likeliest kernel, and ``handicaps``
    what it costs not to have known that kernel, given the other pairs.
    """

    belief: Belief
    saving: float
    half_life: float | None
    kernels: np.ndarray
    handicaps: np.ndarray


def log_factor(gains: np.ndarray) -> np.ndarray:
    """A gain less the price of the weight: about the Bayes factor under a prior some three standard errors wide."""
    return gains - 0.5 * np.log(8 + 2 * np.maximum(gains, 0))


def log_sum(values: np.ndarray, axis: int = -1) -> np.ndarray:
    peak = values.max(axis=axis, keepdims=True)
    return np.log(np.exp(values - peak).sum(axis=axis)) + peak.squeeze(axis)


@dataclass(frozen=True, eq=False)
class DelayPrior:
    """A mixture over hypotheses: one exponential for all pairs, or kernels spread narrowly or widely round a centre.

    In the second case, self-loops and cross edges have a centre each.
    """

    candidates: Candidates

    @property
    def ignorance(self) -> Belief:
        n_types = len(self.candidates.fixed)
        return Belief(np.log([self._flat] * 2), np.array([-np.log(max(n_types, 4)), -1.0]))

    def learn(self, pairs: Sequence[Evidence]) -> Lesson:
        gains = np.array([pair.gains for pair in pairs]).reshape(len(pairs), len(self._flat))
        loops = np.array([pair.target == pair.source for pair in pairs], dtype=int)
        factors, (half_lives, interpolation), (spreads, log_prior) = log_factor(gains), self._shared, self._spreads
        # The grid of kernels is too coarse to show the last few thousandths of a large gain.
        excess = np.array([pair.excess for pair in pairs]) - 2e-3 * gains.max(axis=1)
        shared = log_factor(gains[:, : len(interpolation)] @ interpolation - excess[:, None])
        peaks = factors.max(axis=1, keepdims=True)
        varied = np.log(np.exp(factors - peaks) @ spreads.T) + peaks

        joint_shared, joint_varied = ([self._joint(table[loops == k], k) for k in (0, 1)] for table in (shared, varied))
        by_half_life = sum(log_sum(joint, 0) for joint in joint_shared) - np.log(len(half_lives))
        by_spread = np.array([log_sum(joint, 0) + log_prior for joint in joint_varied])
        totals = np.array([log_sum(by_half_life) + np.log(_SHARED), log_sum(by_spread).sum() + np.log(1 - _SHARED)])
        is_shared = totals[0] >= totals[1] or self.candidates.told is not None

        joints = joint_shared if is_shared else joint_varied
        posteriors = np.array([by_half_life] * 2) if is_shared else by_spread
        densities = np.array(
            [_DENSITIES @ _shares(joint, 0) @ _shares(logs) for joint, logs in zip(joints, posteriors, strict=True)]
        )
        log_odds = np.log(densities / (1 - densities))
        # Each pair's prior comes from the other pairs, or noise would vouch for its own best kernel.
        table = shared if is_shared else varied
        others = posteriors[loops] - np.logaddexp(0, log_odds[loops, None] + table)
        others -= log_sum(others)[:, None]
        if is_shared:
            # The posterior median, which on a short log wanders less than the mode.
            best = int(np.searchsorted(_shares(by_half_life).cumsum(), 0.499))
            kernels = np.full(len(pairs), round(best / _FINER))
            expected = np.zeros(len(self._flat))
            expected[: len(interpolation)] = np.bincount(
                np.rint(np.arange(len(half_lives)) / _FINER).astype(int), _shares(by_half_life)
            )
            predicted, used = np.array([(1 - _UNLIKE) * expected + _UNLIKE * self._flat] * 2), table[:, best]
        else:
            kernels = np.argmax(np.log(np.exp(others) @ spreads) + factors, axis=1)
            predicted, used = _shares(by_spread) @ spreads, factors[np.arange(len(pairs)), kernels]
        handicaps = np.maximum(used - log_sum(others + table), -2.0 if is_shared else 0.0)
        half_life = float(half_lives[best]) if is_shared else None
        return Lesson(
            Belief(np.log(predicted), np.minimum(log_odds, _MOST_ODDS)),
            float(log_sum(totals)),
            half_life,
            kernels,
            handicaps,
        )

    def chances(self, pairs: Sequence[Evidence]) -> tuple[list[int], list[float]]:
        """Each pair's likeliest kernel and its chance of being an edge, for edges that the sampler does not weigh."""
        lesson = self.learn(pairs)
        gains = np.array([pair.gains[kernel] for pair, kernel in zip(pairs, lesson.kernels, strict=True)])
        log_odds = lesson.belief.log_odds[[int(pair.target == pair.source) for pair in pairs]]
        return lesson.kernels.tolist(), expit(log_odds + log_factor(gains) - lesson.handicaps).tolist()

    def _joint(self, factors: np.ndarray, is_loop: int) -> np.ndarray:
        """``[density, hypothesis]``: the log prior of the density, and the log evidence of one class of pairs."""
        allowed = self.candidates.allowed
        n_pairs = allowed.trace() if is_loop else allowed.sum() - allowed.trace()
        prior = np.diff(betainc(*DENSITY_PRIORS[is_loop], _DENSITY_BOUNDS))
        capped = np.minimum(factors, 50)
        ratios, rest = np.exp(capped), (factors - capped).sum(axis=0)
        evidence = np.array([np.log1p(density / (1 - density) * ratios).sum(axis=0) for density in _DENSITIES])
        return evidence + rest + (np.log(prior) + n_pairs * np.log1p(-_DENSITIES))[:, None]

    @cached_property
    def _flat(self) -> np.ndarray:
        if self.candidates.told is not None:
            return np.ones(1)
        shapes = self.candidates.kernels.shapes
        prior = np.array([shape.prior for shape in SHAPES])[shapes] / np.bincount(shapes)[shapes]
        prior = prior * self.candidates.briskness
        return prior / prior.sum()

    @cached_property
    def _shared(self) -> tuple[np.ndarray, np.ndarray]:
        """A finer grid of half-lives, and the matrix that takes the exponentials' gains to it."""
        kernels = self.candidates.kernels
        known = np.log(kernels.delays[kernels.shapes == 0][: len(self._flat)])
        if len(known) == 1:
            return np.exp(known), np.ones((1, 1))
        finer = np.linspace(known[0], known[-1], _FINER * (len(known) - 1) + 1)
        return np.exp(finer), scipy.interpolate.CubicSpline(known, np.eye(len(known)))(finer).T

    @cached_property
    def _spreads(self) -> tuple[np.ndarray, np.ndarray]:
        """``[hypothesis, kernel]``, and each hypothesis's log prior."""
        kernels, flat = self.candidates.kernels, self._flat
        octaves, shapes = np.log2(kernels.delays[: len(flat)]), kernels.shapes[: len(flat)]
        narrow = np.exp(-0.5 * ((octaves[:, None] - octaves) / 0.4) ** 2) * np.where(shapes[:, None] == shapes, 1, 0.1)
        centres = np.arange(octaves.min(), octaves.max() + 0.5)
        wide = [np.exp(-0.5 * ((centres[:, None] - octaves) / width) ** 2) for width in (1.2, 3.0)]
        spreads = np.concatenate([narrow, *wide]) * flat
        prior = np.append(flat / 2, np.full(2 * len(centres), 0.25 / len(centres)))
        return (1 - _UNLIKE) * spreads / spreads.sum(axis=1, keepdims=True) + _UNLIKE * flat, np.log(prior)


def _shares(logs: np.ndarray, axis: int = -1) -> np.ndarray:
    return np.exp(logs - np.expand_dims(log_sum(logs, axis), axis))
