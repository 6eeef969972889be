"""Whether a dependence is the trace of a cause outside the log, which shows before lag 0 as well as after it.

An opposite edge also shows before lag 0. So that side is evidence only as far as opposite edges are rare, and in a
dense graph it is none. The powers and scales below were set on the development half of the random logs.
"""

import numpy as np
from scipy.special import logit, ndtri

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
# A dependence that is so many times slower than the log's typical one is twice as likely a drift that types share.
_SLOW = 10.0
# Of many weak traces, those are found whose side after lag 0 is high by luck: twice too high at a gain of so many nats.
_SELECTED = 12.0
# Gains are compared after adding the few nats that chance gives. One of `_LARGE` nats halves the odds of a mere trace.
_BY_CHANCE, _LARGE = 4.0, 100.0


def chances_of_common_cause(pairs: Dependences, has_sides: np.ndarray, n_types: int) -> np.ndarray:
    """For each dependence. A mask says which can show sides at all."""
    density = (pairs.chance.sum() + 0.5) / (n_types * (n_types - 1) + 2)
    prior_odds = _PRIOR_ODDS * np.exp(-logit(density) / 2)
    evidence = np.where(has_sides, _evidence_from_sides(pairs, density), 1.0)
    odds = prior_odds * evidence * _likeness_to_a_trace(pairs, density, n_types)
    return odds / (1 + odds)


def _evidence_from_sides(pairs: Dependences, density: float) -> np.ndarray:
    """The likelihood ratio of a common cause to an edge, whose opposite is there with the graph's ``density``."""
    one_sided = _likelihood(pairs, pairs.after, _ONE_SIDED)
    two_sided = _likelihood(pairs, pairs.after * pairs.loss / (pairs.loss + _SELECTED), _TWO_SIDED)
    as_common = _LOPSIDED * one_sided + (1 - _LOPSIDED) * two_sided
    as_edge = (1 - density) * one_sided + density * two_sided
    return as_common / as_edge


def _likelihood(pairs: Dependences, after: np.ndarray, ratios: np.ndarray) -> np.ndarray:
    """Of the excess before lag 0, averaged over these true ratios to the excess ``after`` it."""
    after, before, error = after[:, None], pairs.before[:, None], pairs.error[:, None]
    spread = np.hypot(error, _MISFIT * after * np.maximum(ratios, 1))
    scores = (np.minimum(before, _LARGEST_RATIO * after) - ratios * after) / spread
    return (np.exp(-0.5 * scores**2) / spread).mean(axis=1) + 1e-300


def _likeness_to_a_trace(pairs: Dependences, density: float, n_types: int) -> np.ndarray:
    """A factor on the odds. Traces are slower and weaker than the log's edges, and weaker than an opposite edge that
    spills over lag 0. A step of a procedure may take any time, and may be rare."""
    weights, gains = pairs.chance * np.sqrt(pairs.loss) + 1e-9, pairs.loss + _BY_CHANCE
    typical_delay = np.quantile(pairs.delay, 0.5, weights=weights, method="inverted_cdf")
    typical_gain = np.quantile(gains, 0.5, weights=weights, method="inverted_cdf")
    by_pair = np.zeros((n_types, n_types))
    by_pair[pairs.target, pairs.source] = gains * ~pairs.is_dip

    slow = 1 + pairs.delay / typical_delay / _SLOW
    weak = np.sqrt(np.clip(typical_gain / gains, 1, _LARGE / _BY_CHANCE))
    dwarfed = np.maximum(by_pair[pairs.source, pairs.target] / gains, 1)
    return (slow * weak) ** (1 - pairs.is_step) * dwarfed ** (1 - density) / (1 + pairs.loss / _LARGE)
