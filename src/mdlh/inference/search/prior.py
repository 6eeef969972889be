"""The prior on a log's responses, which is learned from the log itself: how many pairs have one, and of what kind.

The sampler learns the density of the graph that is reported. The one here admits candidates to it, and weighs the
dips and the sharp edges, which are not sampled. With fixed odds, logs without inhibition get false dips.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.special import betainc, expit, logit

from mdlh.inference.hyperparameters import Hyperparameters
from mdlh.inference.sampling.prior import DENSITY_PRIORS
from mdlh.inference.search.candidates import CandidateSet
from mdlh.inference.search.fits import weight_penalty
from mdlh.inference.search.shapes import SHAPES
from mdlh.model.time.log import Log

# Before the data, a plain variant has the weight of this many pairs. A single-offspring one has that of one pair, and
# so have all those by size together.
_PLAIN_PAIRS = 3.0
# A step of a case mostly comes from the step before it, so in a log of cases that variant has the weight of this many.
_NEXT_STEP_PAIRS = 30.0
# Even in a dense graph, a pair needs some evidence of its own to enter the search. For cross pairs and self-loops.
_MOST_LOG_ODDS = np.array([-1.0, 1.0])
# A required edge starts with this lead. The search may still leave it out, and the sampler then puts it in.
_LEAD = 3.0
# A kernel that spans this many events of a type sees little but the target's own drift, and loses half of its prior.
_MANY_EVENTS = 4.0
# The shared half-life is tried at this many points between two kernels.
_FINER = 5
_DENSITIES = np.append(np.geomspace(3e-4, 0.2, 7), [0.4, 0.65, 0.9])
_DENSITY_BOUNDS = np.r_[0, np.sqrt(_DENSITIES[1:] * _DENSITIES[:-1]), 1]


@dataclass(frozen=True, eq=False)
class PairEvidence:
    """``gains[variant, kernel]``: what one response to the source adds to the target's log-likelihood, in nats."""

    target: int
    source: int
    gains: np.ndarray


@dataclass(frozen=True, eq=False)
class Prior:
    """Log probabilities. The first axis of ``log_odds`` and ``log_kernels`` is whether the pair is a self-loop.

    ``half_life`` is set if one exponential serves all pairs. ``held_out`` has the log Bayes factor of each ``(target,
    source)`` pair under what the other pairs teach, since noise would vouch for its own best kernel.
    """

    candidates: CandidateSet
    log_odds: np.ndarray
    log_variants: np.ndarray
    log_kernels: np.ndarray
    half_life: float | None = None
    held_out: Mapping[tuple[int, int], float] = field(default_factory=dict)

    @property
    def typical_delay(self) -> float | None:
        """Of a cross pair; None before the data."""
        if not self.held_out or self.candidates.given is not None:
            return None
        return self.half_life or float(np.exp(np.exp(self.log_kernels[0]) @ np.log(self.candidates.kernels.medians)))

    def pair_penalty(self, target: int, source: int) -> float:
        """Of saying that the source acts on the target at all."""
        return -_LEAD if self.candidates.required[target, source] else -float(self.log_odds[int(target == source)])

    def log_choices(self, is_loop: bool) -> np.ndarray:
        """``[variant, kernel]``"""
        return self.log_variants[:, None] + self.log_kernels[int(is_loop)]

    def log_factor(self, pair: PairEvidence) -> float:
        """The log Bayes factor of a response of any kind against none."""
        return float(self.log_factors([pair])[0])

    def log_factors(self, pairs: Sequence[PairEvidence]) -> np.ndarray:
        """`log_factor` of many at once."""
        joint = self.log_joint(pairs, log_factor(np.array([pair.gains for pair in pairs])))
        return log_sum(joint.reshape(len(pairs), -1))

    def log_joint(self, pairs: Sequence[PairEvidence], logs: np.ndarray) -> np.ndarray:
        """``logs[pair, variant, kernel]`` with the prior of each choice."""
        choices = np.array([self.log_choices(False), self.log_choices(True)], logs.dtype)
        return choices[[int(pair.target == pair.source) for pair in pairs]] + logs

    def log_odds_of(self, pair: PairEvidence) -> float:
        """The posterior log odds of a response."""
        return self.log_factor(pair) - self.pair_penalty(pair.target, pair.source)

    def probability(self, target: int, source: int) -> float:
        """The probability of a response, for one of the pairs that the prior was learned from."""
        return float(expit(self.held_out[target, source] - self.pair_penalty(target, source)))

    def holding_out(self, pairs: Iterable[PairEvidence]) -> "Prior":
        """For pairs whose evidence has changed since. Their small part in the prior is no longer taken out."""
        return replace(self, held_out={(pair.target, pair.source): self.log_factor(pair) for pair in pairs})

    def choose(self, pair: PairEvidence) -> tuple[int, int, float]:
        """The most probable variant and kernel, and their penalty. Neighbours that would do as well share the cost."""
        joint = self.log_choices(pair.target == pair.source) + pair.gains
        variant, kernel = np.unravel_index(joint.argmax(), joint.shape)
        return int(variant), int(kernel), max(float(pair.gains[variant, kernel] - log_sum(joint.ravel())), 0.0)


def log_factor(gains: np.ndarray) -> np.ndarray:
    """A gain less the penalty of the weight. Near its threshold, a weight's information is twice its gain."""
    return gains - weight_penalty(2 * gains)


def log_sum(values: np.ndarray, axis: int = -1) -> np.ndarray:
    peak = values.max(axis=axis, keepdims=True)
    return np.log(np.exp(values - peak).sum(axis=axis)) + peak.squeeze(axis)


@dataclass(frozen=True, eq=False)
class Hyperprior:
    """A mixture over hypotheses: one exponential for all pairs, or kernels spread narrowly or widely round a centre.

    In the second case, self-loops and cross pairs have a centre each. ``mean_gap`` is that of an average type.
    """

    candidates: CandidateSet
    mean_gap: float

    @classmethod
    def of(cls, log: Log, candidates: CandidateSet) -> "Hyperprior":
        return cls(candidates, log.timeline.duration / float(log.timeline.counts.mean()))

    @property
    def hyperparameters(self) -> Hyperparameters:
        return self.candidates.options.hyperparameters

    @property
    def before_the_data(self) -> Prior:
        """About one parent for a type, and a self-loop for one type in four."""
        log_odds = np.array([-np.log(max(len(self.candidates.required), 4)), -1.0])
        return Prior(
            self.candidates, log_odds, np.log(_shares(np.log(self._variant_weights))), np.log([self._flat] * 2)
        )

    def learned_from(self, pairs: Sequence[PairEvidence], last: Prior) -> Prior:
        """The prior of a further pair, given these. Pairs that are not listed have no evidence of a response."""
        if not pairs:
            return last
        loops = np.array([pair.target == pair.source for pair in pairs], dtype=int)
        present = expit(last.log_factors(pairs) - [last.pair_penalty(pair.target, pair.source) for pair in pairs])
        all_gains = np.array([pair.gains for pair in pairs])
        by_variant = log_sum(last.log_joint(pairs, all_gains))
        log_variants = np.log(_shares(np.log(self._variant_weights + present @ _shares(by_variant))))

        all_gains = all_gains + log_variants[:, None].astype(all_gains.dtype)
        gains, plain = (log_sum(all_gains[:, variants], 1).astype(float) for variants in (slice(None), self._lasting))
        half_lives, (spreads, log_prior) = np.exp(_on_finer_grid(np.log(self._half_lives))), self._spreads
        # The grid of kernels is too coarse to show the last few thousandths of a large gain.
        shared = log_factor(_on_finer_grid(plain[:, : len(self._half_lives)]) + 2e-3 * gains.max(axis=1, keepdims=True))
        factors = log_factor(gains)
        peaks = factors.max(axis=1, keepdims=True)
        varied = np.log(np.exp(factors - peaks) @ spreads.T) + peaks

        joint_shared, joint_varied = ([self._joint(table[loops == k], k) for k in (0, 1)] for table in (shared, varied))
        by_half_life = sum(log_sum(joint, 0) for joint in joint_shared) - np.log(len(half_lives))
        by_spread = np.array([log_sum(joint, 0) + log_prior for joint in joint_varied])
        for_shared = logit(self.hyperparameters.shared_kernel_probability)
        for_shared += log_sum(by_half_life) - log_sum(by_spread).sum()
        if for_shared >= 0 or self.candidates.given is not None:
            table, joints, posteriors = shared, joint_shared, np.array([by_half_life] * 2)
            nearest = np.rint(np.arange(len(half_lives)) / _FINER).astype(int)
            expected = np.bincount(nearest, _shares(by_half_life), len(self._flat))
            kernels = np.array([self._with_unlike(expected)] * 2)
            # The posterior median, which on a short log wanders less than the mode.
            half_life = float(half_lives[np.searchsorted(_shares(by_half_life).cumsum(), 0.499)])
        else:
            table, joints, posteriors = varied, joint_varied, by_spread
            kernels, half_life = _shares(by_spread) @ spreads, None
        densities = np.array(
            [_DENSITIES @ _shares(joint, 0) @ _shares(logs) for joint, logs in zip(joints, posteriors, strict=True)]
        )
        log_odds = np.log(densities / (1 - densities))
        others = posteriors[loops] - np.logaddexp(0, log_odds[loops, None] + table)
        held_out = dict(
            zip([(p.target, p.source) for p in pairs], log_sum(others + table) - log_sum(others), strict=True)
        )
        return Prior(
            self.candidates, np.minimum(log_odds, _MOST_LOG_ODDS), log_variants, np.log(kernels), half_life, held_out
        )

    def _joint(self, factors: np.ndarray, is_loop: int) -> np.ndarray:
        """``[density, hypothesis]``: the log prior of the density, and the log evidence of one class of pairs."""
        allowed = self.candidates.allowed
        n_pairs = allowed.trace() if is_loop else allowed.sum() - allowed.trace()
        prior = np.diff(betainc(*DENSITY_PRIORS[is_loop], _DENSITY_BOUNDS))
        capped = np.minimum(factors, 50)
        ratios, rest = np.exp(capped.astype(np.float32)), (factors - capped).sum(axis=0)
        all_odds = (_DENSITIES / (1 - _DENSITIES)).astype(np.float32)
        evidence = np.array([np.log(1 + odds * ratios).sum(axis=0, dtype=float) for odds in all_odds])
        return evidence + rest + (np.log(prior) + n_pairs * np.log1p(-_DENSITIES))[:, None]

    @property
    def _lasting(self) -> np.ndarray:
        return np.array([not variant.is_single_offspring for variant in self.candidates.variants])

    @property
    def _variant_weights(self) -> np.ndarray:
        by_size = np.array([variant.by_size != 0 for variant in self.candidates.variants])
        weights = np.where(by_size, 1 / max(by_size.sum(), 1), np.where(self._lasting, _PLAIN_PAIRS, 1.0))
        is_next_step = [
            self.candidates.has_cases and variant.lifetime == "until the next row"
            for variant in self.candidates.variants
        ]
        return np.where(is_next_step, _NEXT_STEP_PAIRS, weights)

    @cached_property
    def _flat(self) -> np.ndarray:
        if self.candidates.given is not None:
            return np.ones(1)
        kernels = self.candidates.kernels
        prior = (
            np.array([shape.prior for shape in SHAPES])[kernels.shapes] / np.bincount(kernels.shapes)[kernels.shapes]
        )
        prior /= 1 + kernels.medians / self.mean_gap / _MANY_EVENTS
        return prior / prior.sum()

    @cached_property
    def _half_lives(self) -> np.ndarray:
        """Those of the exponentials."""
        kernels = self.candidates.kernels
        return kernels.medians[kernels.shapes == 0][: len(self._flat)]

    @cached_property
    def _spreads(self) -> tuple[np.ndarray, np.ndarray]:
        """``[hypothesis, kernel]``, and each hypothesis's log prior.

        A narrow one is within 0.4 octaves of one kernel and mostly of its shape. Wide ones span 1.2 or 3 octaves.
        """
        kernels, flat = self.candidates.kernels, self._flat
        octaves, shapes = np.log2(kernels.medians[: len(flat)]), kernels.shapes[: len(flat)]
        narrow = np.exp(-0.5 * ((octaves[:, None] - octaves) / 0.4) ** 2) * np.where(shapes[:, None] == shapes, 1, 0.1)
        centres = np.arange(octaves.min(), octaves.max() + 0.5)
        wide = [np.exp(-0.5 * ((centres[:, None] - octaves) / width) ** 2) for width in (1.2, 3.0)]
        spreads = np.concatenate([narrow, *wide]) * flat
        prior = np.append(flat / 2, np.full(2 * len(centres), 0.25 / len(centres)))
        return self._with_unlike(spreads / spreads.sum(axis=1, keepdims=True)), np.log(prior)

    def _with_unlike(self, kernels: np.ndarray) -> np.ndarray:
        """Probabilities ``[..., kernel]``, with room for a pair that is unlike all others."""
        unlike = self.hyperparameters.unlike_share
        return (1 - unlike) * kernels + unlike * self._flat


def _shares(logs: np.ndarray, axis: int = -1) -> np.ndarray:
    return np.exp(logs - np.expand_dims(log_sum(logs, axis), axis))


def _on_finer_grid(values: np.ndarray) -> np.ndarray:
    """Along the last axis, by a parabola through the three nearest points. Gains that were not evaluated exactly are 0,
    and beside such a cliff a parabola would overshoot, so there it is a line."""
    n_points = values.shape[-1]
    if n_points == 1:
        return values
    places = np.arange(_FINER * (n_points - 1) + 1) / _FINER
    below = np.minimum(places.astype(int), n_points - 2)
    points = np.eye(n_points)
    line = values @ (points[:, below] + (places - below) * np.diff(points)[:, below])
    if n_points == 2:
        return line
    middle = np.clip(np.rint(places).astype(int), 1, n_points - 2)
    (left, centre, right), step = (points[:, middle + shift] for shift in (-1, 0, 1)), places - middle
    parabola = values @ (centre + step * (right - left) / 2 + step**2 * (right - 2 * centre + left) / 2)
    three = np.stack([values[..., :-2], values[..., 1:-1], values[..., 2:]])
    return np.where((three.min(axis=0) > three.max(axis=0) / 2)[..., middle - 1], parabola, line)
