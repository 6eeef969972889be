"""Whether a dependence is the trace of a cause outside the log, which shows before lag 0 as well as after it.

One pair seldom shows that clearly. But a hidden cause leaves many traces that are alike in size and delay, so each
dependence learns its prior from those that are like it.
"""

import numpy as np
from scipy.special import ndtri

from mdlh.inference.roles.dependences import Dependences

# The ratio of the excess before lag 0 to that after it. An edge leaves next to none, and a common cause about as much,
# within a factor of 2.
_ONE_SIDED, _TWO_SIDED = np.array([0.03]), np.exp(0.7 * ndtri((np.arange(15) + 0.5) / 15))
# A drift is the same on both sides, within a third.
_EVEN = _TWO_SIDED**0.4
# A larger ratio says no more. The model is never quite right, so no ratio is known better than to this share.
_LARGEST_RATIO, _MISFIT = 4.0, 0.2
# The share of common causes that reach one type so much later that they look like an edge.
_LOPSIDED = 0.2
# Of the many weak traces of a common cause, those are found whose side after lag 0 is the higher by luck. At a loss of
# this many nats, the other side is taken to be half as high. No loss is taken as less than the second.
_SELECTED, _SOME = 12.0, 0.3
# Dependences are alike within these spreads of the logarithms of loss and delay. Unlike ones still count a little.
_LIKE_IN_LOSS, _LIKE_IN_DELAY, _UNLIKE = 0.7, 2.0, 0.003
# Before the others are heard, an edge has the weight of this many pairs, and a common cause of that many.
_AS_EDGE, _AS_COMMON = 0.6, 0.02
# A hidden cause also makes each of its types seem to excite itself. That is this much likelier if both do.
_WITH_LOOPS = 4.0
# A dependence that is so many times slower than the log's typical one doubles the weight of a common cause.
_SLOW = 10.0
# A load that brings all of a type's events multiplies the weight by this, for what it can leave: up to so many nats.
_UNDER_LOAD, _LEFT_BY_LOAD = 60.0, 20.0
# A dependence with less of a chance has no say. The votes settle well within so many rounds.
_LEAST_SAY, _ROUNDS = 0.02, 40


def chances_of_common_cause(
    pairs: Dependences, weights: np.ndarray, is_exempt: np.ndarray, loops: np.ndarray
) -> np.ndarray:
    """``weights`` are the chances that each is a dependence to reckon with.

    An exempt one has no common cause. If one is dwarfed by its other side, that side is the opposite pair's matter.
    """
    has_sides = ~is_exempt & (pairs.before - 2 * pairs.error <= _LARGEST_RATIO * pairs.after)
    unselected = pairs.after * (1 - _SELECTED / (np.maximum(pairs.loss, _SOME) + _SELECTED))
    one_sided, two_sided, even = (
        np.where(has_sides, _likelihood(pairs, after, ratios), 1)
        for after, ratios in ((pairs.after, _ONE_SIDED), (unselected, _TWO_SIDED), (unselected, _EVEN))
    )
    voters = np.flatnonzero(weights * has_sides > _LEAST_SAY)
    likeness = _likeness(pairs, voters) * weights[voters]
    alone = _AS_COMMON * np.where(loops[pairs.target] & loops[pairs.source], _WITH_LOOPS, 1 / _WITH_LOOPS)
    as_drift = alone * _weights_of_drift(pairs) * even
    common, n_pairs = np.full(len(weights), 0.3), len(loops) * (len(loops) - 1)
    for _ in range(_ROUNDS):
        # An edge has two sides too, if there is one the other way.
        density = (weights @ (1 - common) + 1) / (n_pairs + 4)
        as_edge = (_AS_EDGE + likeness @ (1 - common[voters])) * ((1 - density) * one_sided + density * two_sided)
        as_common = (alone + likeness @ common[voters]) * (_LOPSIDED * one_sided + (1 - _LOPSIDED) * two_sided)
        common = (as_common + as_drift) / (as_common + as_drift + as_edge)
    return common * ~is_exempt


def _likelihood(pairs: Dependences, after: np.ndarray, ratios: np.ndarray) -> np.ndarray:
    """Of the excess before lag 0, averaged over these true ratios to the excess ``after`` it."""
    after, before, error = after[:, None], pairs.before[:, None], pairs.error[:, None]
    spread = np.hypot(error, _MISFIT * after * np.maximum(ratios, 1))
    scores = (np.minimum(before, _LARGEST_RATIO * after) - ratios * after) / spread
    return (np.exp(-0.5 * scores**2) / spread).mean(axis=1) + 1e-300


def _likeness(pairs: Dependences, voters: np.ndarray) -> np.ndarray:
    """``[dependence, voter]``. The two directions of one pair show the same hump, and have no say on each other."""
    features = np.column_stack([np.log1p(pairs.loss) / _LIKE_IN_LOSS, np.log(pairs.delay) / _LIKE_IN_DELAY])
    likeness = np.exp(-0.5 * ((features[:, None] - features[voters]) ** 2).sum(axis=2)) + _UNLIKE
    low, high = np.minimum(pairs.target, pairs.source), np.maximum(pairs.target, pairs.source)
    return likeness * ((low[:, None] != low[voters]) | (high[:, None] != high[voters]))


def _weights_of_drift(pairs: Dependences) -> np.ndarray:
    """Of a shared drift that the background has missed, which is never lopsided. A step may take any time, though."""
    says = pairs.chance * np.sqrt(pairs.loss) + 1e-9
    typical = np.quantile(pairs.delay, 0.5, weights=says, method="inverted_cdf")
    slow = (1 - pairs.is_step) * pairs.delay / typical / _SLOW
    return slow + _UNDER_LOAD * pairs.load_share / (1 + pairs.loss / _LEFT_BY_LOAD)
