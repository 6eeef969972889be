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
# The model is never quite right, so no ratio is known better than to this share.
_MISFIT = 0.15
# The prior odds of a common cause, for a weak dependence in a graph with half of all pairs. All dependences together
# choose among these. Without the zeros, the prior alone would discard the weak edges of a sparse graph.
_PRIOR_ODDS = np.array([[0.0], [0.0], [1.0], [3.0], [10.0]])
# Where every type excites itself, as in the paper's model, loops are no sign of a hidden cause. The zeros then start
# with a lead of so many nats.
_ALL_LOOPS = 1.0
# In a sparser graph the prior odds grow with the square of the odds against an edge, up to these.
_SPARSEST = 3.0
# Traces that gain over so many nats are rare: they have this share of the odds.
_LARGE, _SHARE_IF_LARGE = 30.0, 0.01
# A hidden cause with many effects also makes each of its types seem to excite itself, with at least this share of the
# dependence.
_LOOP_SHARE = 0.5


def common_cause_scores(
    pairs: Dependences, loops: np.ndarray, against_echoes: np.ndarray, has_sides: np.ndarray
) -> np.ndarray:
    """For each dependence. ``loops`` counts the events of each type's self-loop.

    ``against_echoes`` is as in `evidence_against_echoes`. ``has_sides`` says, from 0 to 1, how far what comes before
    lag 0 can be told from what comes after.
    """
    n_types = len(loops)
    density = (pairs.probability.sum() + 0.5) / (n_types * (n_types - 1) + 2)
    odds = _PRIOR_ODDS * min((1 - density) / density, _SPARSEST) ** 2 * _suspicion(pairs, loops, against_echoes)

    one_sided, two_sided = _likelihood(pairs, _ONE_SIDED), _likelihood(pairs, _TWO_SIDED)
    as_common_cause, as_edge = odds * two_sided, (1 - density) * one_sided + density * two_sided
    log_evidence = np.log((as_common_cause + as_edge) / (1 + odds)) @ (pairs.probability * has_sides)
    log_evidence += _ALL_LOOPS * loops.all() * (_PRIOR_ODDS[:, 0] == 0)
    return has_sides * (softmax(log_evidence) @ (as_common_cause / (as_common_cause + as_edge)))


def _suspicion(pairs: Dependences, loops: np.ndarray, against_echoes: np.ndarray) -> np.ndarray:
    """A factor on the prior odds, which is about 1 for a weak dependence.

    A strong one is suspect if both types excite themselves where few others do, or if they lack echoes.
    """
    smallness = (1 + (pairs.loss / _LARGE) ** 2) ** -4
    # A dependence that the fit lacks is weaker than any loop that it has.
    events = np.where(pairs.share > 0, pairs.events, 0)
    have_loops = np.sqrt(loops[pairs.target] * loops[pairs.source]) > _LOOP_SHARE * events
    # By Laplace's rule, from the other types.
    loop_probability = max(int(np.count_nonzero(loops)) - 1, 1) / len(loops)
    return np.where(
        have_loops,
        (2 * smallness + _SHARE_IF_LARGE) / loop_probability**2,
        smallness + _SHARE_IF_LARGE * against_echoes,
    )


def _likelihood(pairs: Dependences, ratios: np.ndarray) -> np.ndarray:
    """Of the excess before lag 0, averaged over these true ratios to the excess after it."""
    after, before, error = pairs.after[:, None], pairs.before[:, None], pairs.error[:, None]
    spread = np.hypot(error, _MISFIT * after * np.maximum(ratios, 1))
    scores = (before - ratios * after) / spread
    return (np.exp(-0.5 * scores**2) / spread).mean(axis=1) + 1e-300
