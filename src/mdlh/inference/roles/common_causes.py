"""Whether a dependence is the trace of a cause outside the log, which shows before lag 0 as well as after it.

An opposite edge also shows before lag 0. So that side is evidence only as far as opposite edges are rare, and in a
dense graph it is none. These are heuristic scores, whose constants were set on the development logs.
"""

import numpy as np
from scipy.special import betaln, expit, gammaln, ndtri

from mdlh.inference.roles.dependences import Dependences

# The ratio of the excess before lag 0 to that after it. An edge leaves next to none, and a common cause about as much,
# within a factor of 2.
_ONE_SIDED, _TWO_SIDED = np.array([0.03]), np.exp(0.7 * ndtri((np.arange(15) + 0.5) / 15))
# A larger ratio says no more. The model is never quite right, so no ratio is known better than to this share.
_LARGEST_RATIO, _MISFIT = 4.0, 0.2
# The share of common causes that reach one type so much later that they look like an edge.
_LOPSIDED = 0.2
# The prior odds of a common cause, for a typical dependence in a graph with half of all pairs.
_PRIOR_ODDS = 0.135
# A dependence that is so many times slower than the log's typical one is twice as likely a drift that types share. That
# counts up to the same factor.
_SLOW = 10.0
# A hidden cause also makes each of its types seem to excite itself, about as much as the other. Self-loops of at least
# this share of the dependence multiply its odds by this factor.
_LOOP_SHARE, _WITH_LOOPS = 0.5, 2.0
# Of many weak traces, those are found whose side after lag 0 is high by luck: twice too high at a gain of so many nats.
_SELECTED = 12.0
# Gains are compared after adding the few nats that chance gives. Traces that gain over `_LARGE` nats are rare.
_BY_CHANCE, _LARGE = 4.0, 50.0
# However weak a dependence is beside the typical one, that multiplies its odds by no more than this.
_MOST_FOR_WEAKNESS = 5.0
# The prior odds that a log which fits the paper's model has a hidden cause.
_HIDDEN_IN_CLEAN_LOG = 0.2


def chances_in_a_clean_log(pairs: Dependences, loops: np.ndarray) -> np.ndarray:
    """Where the paper's model fits, no misfit leaves traces. A hidden cause then shows only as pairs that depend on
    each other both ways and have self-loops, and there are more such pairs than the graph's density accounts for."""
    n_types = len(loops)
    chances = np.zeros((n_types, n_types))
    chances[pairs.target, pairs.source] = pairs.chance * ~pairs.is_dip
    n_pairs, mutual = n_types * (n_types - 1) / 2, (chances * chances.T).sum() / 2
    one_way = chances.sum() - 2 * mutual
    neither = n_pairs - mutual - one_way
    # The log evidence, under flat priors: for any shares of these three kinds of pair, and for independent directions.
    if_any = gammaln([mutual + 1, one_way + 1, neither + 1]).sum() - gammaln(n_pairs + 3) + (1 - one_way) * np.log(2)
    if_independent = betaln(2 * mutual + one_way + 1, 2 * neither + one_way + 1)
    has_hidden_cause = expit(if_any - if_independent + np.log(_HIDDEN_IN_CLEAN_LOG))
    surplus = max(1 - one_way**2 / (4 * neither + 1) / (mutual + 1e-9), 0)
    return has_hidden_cause * surplus * chances[pairs.source, pairs.target] * _have_loops(pairs, loops)


def chances_of_common_cause(pairs: Dependences, loops: np.ndarray) -> np.ndarray:
    """For each dependence. ``loops`` counts the events of each self-loop."""
    n_types = len(loops)
    density = (pairs.chance.sum() + 0.5) / (n_types * (n_types - 1) + 2)
    one_sided = _likelihood(pairs, pairs.after, _ONE_SIDED)
    unselected = pairs.after * pairs.loss / (pairs.loss + _SELECTED)
    two_sided = _likelihood(pairs, unselected, _TWO_SIDED)

    # A step of a procedure may take any time, and may be rare.
    slowness = np.minimum(1 + pairs.delay / _typical(pairs.delay, pairs) / _SLOW, _SLOW) ** (1 - pairs.is_step)
    gains = pairs.loss + _BY_CHANCE
    weakness = np.sqrt(_typical(gains, pairs) / gains).clip(1, _MOST_FOR_WEAKNESS) ** (1 - pairs.is_step)
    smallness = 1 / (1 + (pairs.loss / _LARGE) ** 2)
    support = np.where(_have_loops(pairs, loops), _WITH_LOOPS, np.sqrt(smallness))
    # A far stronger edge the other way may spill over lag 0, as under jitter.
    by_pair = np.zeros((n_types, n_types))
    by_pair[pairs.target, pairs.source] = gains * ~pairs.is_dip
    spill = np.maximum(by_pair[pairs.source, pairs.target] / gains, 1) ** (1 - density)

    as_lopsided = _LOPSIDED * one_sided * smallness
    as_even = (1 - _LOPSIDED) * two_sided * slowness * support
    as_edge = (1 - density) * one_sided + density * two_sided
    odds = _PRIOR_ODDS * np.sqrt((1 - density) / density) * weakness * spill * (as_lopsided + as_even) / as_edge
    return odds / (1 + odds)


def _have_loops(pairs: Dependences, loops: np.ndarray) -> np.ndarray:
    return np.sqrt(loops[pairs.target] * loops[pairs.source]) > _LOOP_SHARE * pairs.events


def _typical(values: np.ndarray, pairs: Dependences) -> float:
    """The median over the log's dependences, in which the clearer ones count for more."""
    return float(np.quantile(values, 0.5, weights=pairs.chance * np.sqrt(pairs.loss) + 1e-9, method="inverted_cdf"))


def _likelihood(pairs: Dependences, after: np.ndarray, ratios: np.ndarray) -> np.ndarray:
    """Of the excess before lag 0, averaged over these true ratios to the excess ``after`` it."""
    after, before, error = after[:, None], pairs.before[:, None], pairs.error[:, None]
    spread = np.hypot(error, _MISFIT * after * np.maximum(ratios, 1))
    scores = (np.minimum(before, _LARGEST_RATIO * after) - ratios * after) / spread
    return (np.exp(-0.5 * scores**2) / spread).mean(axis=1) + 1e-300
