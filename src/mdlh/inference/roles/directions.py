"""Dependences whose direction the timestamps blur, since they are tied or a little off.

These are heuristic scores, whose constants were fitted to development logs and rounded.
"""

import numpy as np
from scipy.special import expit

from mdlh.inference.roles.dependences import Dependences, of_opposite

# A dependence that is only within the tick is still credited with a few later events. If under this share of its
# events lie in their cause's tick, the later ticks show it too.
_MERE_TIES = 0.8
# From this share on, its ties blur the sides of the opposite pair, and more and more its own.
_MANY_TIES = 0.4
# A spill has under this share of its edge's events and delay. With more, the edge would hardly have a direction.
_SLIGHT = 0.35


def spill_scores(pairs: Dependences) -> np.ndarray:
    """The probability that a dependence is only the opposite edge, spilling over lag 0 since times are a little off.

    A spill is far weaker and quicker than its edge, and goes on without a drop on the other side of lag 0.
    """

    def is_slight(values: np.ndarray) -> np.ndarray:
        bar = _SLIGHT * of_opposite(pairs, values * (pairs.share > 0) * ~pairs.is_dip)
        return bar**4 / (bar**4 + values**4 + 1e-300)

    goes_on = np.minimum(2 * pairs.before / (pairs.after + 1e-9), 1)
    return (pairs.share > 0) * goes_on * is_slight(np.where(pairs.share > 0, pairs.events, 0)) * is_slight(pairs.delay)


def has_sides(pairs: Dependences, spills: np.ndarray, are_ties_ordered: bool) -> np.ndarray:
    """From 0 to 1: how far an excess before lag 0 is evidence of a common cause.

    A dependence may be too slight to show on either side. A case's next step has two if the procedure has a loop.
    An edge with one of the ``spills`` has two as well, and so has the opposite of a dependence within a time step.
    """
    sides = (pairs.next_step <= 0.5) * ~pairs.is_dip * np.minimum(pairs.after / pairs.error, 1)
    sides = sides * (1 - spills) * (1 - of_opposite(pairs, spills))
    if are_ties_ordered:
        return sides
    is_partly_tied = (pairs.probability > 0.5) & (pairs.tied > _MANY_TIES) & (pairs.tied < _MERE_TIES)
    outside_ties = np.interp(pairs.tied, [_MANY_TIES, 1 - _MANY_TIES], [1, 0])
    return sides * (1 - of_opposite(pairs, is_partly_tied)) * outside_ties


def no_lead_scores(pairs: Dependences, precedence: np.ndarray, as_edge: np.ndarray) -> np.ndarray:
    """The probability that a dependence lies mostly in ties, and the log does not show which type leads. ``as_edge`` is
    each dependence's probability of being an edge, apart from this doubt.

    If a and b excite each other, neither leads, but both are edges. The learned order gives all their ties to one, say
    a → b, so b → a rests on later ticks alone. If that is an edge, and later ticks show a → b too, the doubt goes.
    """
    odds = precedence[pairs.source, pairs.target]
    is_mutual = of_opposite(pairs, as_edge * ~pairs.is_dip) * (pairs.tied < _MERE_TIES)
    return (pairs.tied > 0.5) * np.minimum(2 * expit(-2 * odds), 1) * (1 - is_mutual)
