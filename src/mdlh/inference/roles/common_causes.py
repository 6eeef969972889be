"""Whether a dependence is the trace of a cause outside the log, which shows before lag 0 as well as after it.

An opposite edge also shows before lag 0. So that side is evidence only as far as opposite edges are rare, and in a
dense graph it is none. These are heuristic scores, whose constants were set on the development logs.
"""

import numpy as np
from scipy.special import betaln, expit, gammaln, ndtri, softmax

from mdlh.inference.roles.dependences import Dependences

# The ratio of the excess before lag 0 to that after it. An edge leaves next to none, and a common cause about as much,
# within a factor of 2.
_ONE_SIDED, _TWO_SIDED = np.array([0.03]), np.exp(0.7 * ndtri((np.arange(15) + 0.5) / 15))
# A larger ratio says no more. The model is never quite right, so no ratio is known better than to this share.
_LARGEST_RATIO, _MISFIT = 4.0, 0.2
# The share of common causes that reach one type so much later that they look like an edge.
_LOPSIDED = 0.1
# The prior odds of a common cause, for a type's strongest dependence in a graph with half of all pairs.
_PRIOR_ODDS = 0.45
# All dependences together decide between these factors on those odds: a log has few common causes, or many.
_LEVELS = np.array([[0.3], [1.0]])
# A log that fits the paper's model is as likely to have none at all. Without that choice, the prior odds alone would
# discard the weak edges of a sparse graph.
_LEVELS_IF_CLEAN = np.vstack([np.zeros_like(_LEVELS), _LEVELS])
# The odds grow with this power of how far a dependence is behind its source's strongest, and its target's.
_BEHIND = 0.25
# A dependence within this factor of a load's time scale may be more of that load. Its odds are multiplied by it too.
_LIKE_A_LOAD = 3.0
# Gains are compared after adding the few nats that chance gives. Traces that gain over `_LARGE` nats are rare.
_BY_CHANCE, _LARGE = 4.0, 30.0
# A hidden cause also makes each of its types seem to excite itself, with at least this share of the dependence.
_LOOP_SHARE = 0.5
# The prior odds that a log which fits the paper's model has a hidden cause.
_HIDDEN_IN_CLEAN_LOG = 0.2


def common_cause_in_a_clean_log(pairs: Dependences, loops: np.ndarray) -> np.ndarray:
    """Where the paper's model fits, no misfit leaves traces, so a suspect pair has a self-loop on each type.

    Weak traces are scored as in any log. Strong ones look like edges both ways, and show only by their number.
    """
    both_loops = np.sqrt(loops[pairs.target] * loops[pairs.source])
    # A dependence that the fit lacks is weaker than any loop that it has.
    have_loops = both_loops > _LOOP_SHARE * np.where(pairs.share > 0, pairs.events, 0)
    as_weak_trace = common_cause_scores(pairs, len(loops), np.empty(0), _LEVELS_IF_CLEAN * have_loops)
    return np.maximum(as_weak_trace, have_loops * _surplus_of_mutual_pairs(pairs, len(loops)))


def _surplus_of_mutual_pairs(pairs: Dependences, n_types: int) -> np.ndarray:
    """The probability that a dependence is mutual, and one of more such pairs than the graph's density accounts for."""
    probabilities = np.zeros((n_types, n_types))
    probabilities[pairs.target, pairs.source] = pairs.probability * ~pairs.is_dip
    n_pairs, mutual = n_types * (n_types - 1) / 2, (probabilities * probabilities.T).sum() / 2
    one_way = probabilities.sum() - 2 * mutual
    neither = n_pairs - mutual - one_way
    # The log evidence, under flat priors: for any shares of these three kinds of pair, and for independent directions.
    if_any = gammaln([mutual + 1, one_way + 1, neither + 1]).sum() - gammaln(n_pairs + 3) + (1 - one_way) * np.log(2)
    if_independent = betaln(2 * mutual + one_way + 1, 2 * neither + one_way + 1)
    has_hidden_cause = expit(if_any - if_independent + np.log(_HIDDEN_IN_CLEAN_LOG))
    surplus = max(1 - one_way**2 / (4 * neither + 1) / (mutual + 1e-9), 0)
    return has_hidden_cause * surplus * probabilities[pairs.source, pairs.target]


def common_cause_scores(
    pairs: Dependences, n_types: int, load_scales: np.ndarray, levels: np.ndarray = _LEVELS
) -> np.ndarray:
    """For each dependence. ``load_scales`` are the mean lags of the log's loads, in the unit of the times.

    Each row of ``levels`` is one story of the whole log: a factor on the prior odds, for all dependences or for each.
    """
    density = (pairs.probability.sum() + 0.5) / (n_types * (n_types - 1) + 2)
    # A step of a procedure may be rare beside the others.
    behind = (_behind(pairs, pairs.source) * _behind(pairs, pairs.target)) ** (_BEHIND * (1 - pairs.is_step))
    mean_lags = pairs.delay / np.log(2)
    is_like_a_load = (np.abs(np.log(mean_lags[:, None] / load_scales)) < np.log(_LIKE_A_LOAD)).any(axis=1)
    prior_odds = _PRIOR_ODDS * (1 - density) / density * behind * np.where(is_like_a_load, _LIKE_A_LOAD, 1)

    one_sided, two_sided = _likelihood(pairs, _ONE_SIDED), _likelihood(pairs, _TWO_SIDED)
    smallness = 1 / (1 + (pairs.loss / _LARGE) ** 2)
    odds = levels * prior_odds * smallness
    as_common_cause = odds * (_LOPSIDED * one_sided + (1 - _LOPSIDED) * two_sided)
    either = as_common_cause + (1 - density) * one_sided + density * two_sided
    log_evidence = np.log(either / (1 + odds)) @ pairs.probability
    return softmax(log_evidence) @ (as_common_cause / either)


def _behind(pairs: Dependences, types: np.ndarray) -> np.ndarray:
    """The greatest gain among the dependences with the same entry in ``types``, over each one's own."""
    gains, best = pairs.loss + _BY_CHANCE, np.zeros(types.max() + 1)
    np.maximum.at(best, types, gains)
    return best[types] / gains


def _likelihood(pairs: Dependences, ratios: np.ndarray) -> np.ndarray:
    """Of the excess before lag 0, averaged over these true ratios to the excess after it."""
    after, before, error = pairs.after[:, None], pairs.before[:, None], pairs.error[:, None]
    spread = np.hypot(error, _MISFIT * after * np.maximum(ratios, 1))
    scores = (np.minimum(before, _LARGEST_RATIO * after) - ratios * after) / spread
    return (np.exp(-0.5 * scores**2) / spread).mean(axis=1) + 1e-300
