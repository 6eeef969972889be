"""Whether a dependence is the trace of a cause outside the log, which shows before lag 0 as well as after it.

An opposite edge also shows before lag 0. So that side is evidence only as far as opposite edges are rare, and in a
dense graph it is none. This is a heuristic score, whose constants were fitted to development logs and rounded.
"""

import numpy as np
from scipy.special import ndtri, softmax

from mdlh.inference.roles.dependences import Dependences

# The ratio of the excess before lag 0 to that after it. An edge leaves next to none, and a common cause about as much,
# within a factor of 2.
_ONE_SIDED, _TWO_SIDED = np.array([0.03]), np.exp(0.7 * ndtri((np.arange(15) + 0.5) / 15))
# A larger ratio says no more. The model is never quite right, so no ratio is known better than to this share.
_LARGEST_RATIO, _MISFIT = 4.0, 0.2
# The prior odds of a common cause, for a weak dependence in a graph with half of all pairs. All dependences together
# choose among these. Without the first, the prior alone would discard the weak edges of a sparse graph.
_PRIOR_ODDS = np.array([[0.0], [0.8], [2.7], [8.0]])
# Traces that gain over so many nats are rare.
_LARGE = 30.0
# A hidden cause also makes each of its types seem to excite itself, with at least this share of the dependence.
_LOOP_SHARE = 0.5
# Such self-loops raise the odds by this factor, and leave them at least this share however much the pair gains.
_WITH_LOOPS, _LEAST_WITH_LOOPS = 5.0, 0.002


def common_cause_scores(pairs: Dependences, loops: np.ndarray, has_sides: np.ndarray) -> np.ndarray:
    """For each dependence. ``loops`` counts the events of each type's self-loop.

    ``has_sides`` says, from 0 to 1, how far what comes before lag 0 can be told from what comes after.
    """
    n_types = len(loops)
    density = (pairs.probability.sum() + 0.5) / (n_types * (n_types - 1) + 2)
    # A dependence that the fit lacks is weaker than any loop that it has.
    events = np.where(pairs.share > 0, pairs.events, 0)
    have_loops = np.sqrt(loops[pairs.target] * loops[pairs.source]) > _LOOP_SHARE * events
    smallness = (1 + (pairs.loss / _LARGE) ** 2) ** -4
    suspicion = np.where(have_loops, _WITH_LOOPS * (smallness + _LEAST_WITH_LOOPS), smallness)
    odds = _PRIOR_ODDS * ((1 - density) / density) ** 2 * suspicion

    one_sided, two_sided = _likelihood(pairs, _ONE_SIDED), _likelihood(pairs, _TWO_SIDED)
    as_common_cause, as_edge = odds * two_sided, (1 - density) * one_sided + density * two_sided
    log_evidence = np.log((as_common_cause + as_edge) / (1 + odds)) @ (pairs.probability * has_sides)
    return has_sides * (softmax(log_evidence) @ (as_common_cause / (as_common_cause + as_edge)))


def _likelihood(pairs: Dependences, ratios: np.ndarray) -> np.ndarray:
    """Of the excess before lag 0, averaged over these true ratios to the excess after it."""
    after, before, error = pairs.after[:, None], pairs.before[:, None], pairs.error[:, None]
    spread = np.hypot(error, _MISFIT * after * np.maximum(ratios, 1))
    scores = (np.minimum(before, _LARGEST_RATIO * after) - ratios * after) / spread
    return (np.exp(-0.5 * scores**2) / spread).mean(axis=1) + 1e-300
