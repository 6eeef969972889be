"""Whether a weak dependence only makes up for what the background, or a type's own past, describes too crudely.

Such a dependence takes the time scale of that misfit, which is slow, or at least unlike the edges'. It gains far less
than its source's true edges do. And where no target's parents stand out, all in the log may be of this kind. But many
weak dependences with one quick delay are a dense graph. This is a heuristic score, whose constants were fitted to
development logs and rounded.
"""

import numpy as np

from mdlh.inference.roles.dependences import Dependences, best_of_each

# The odds for a dependence with a typical delay, which gains so many nats and is its source's best.
_ODDS, _WEAK = 0.01, 24.0
# Their logarithm grows by this for each spread by which its delay is unlike the others'.
_UNLIKE = 2.0
# The logarithms of delays are taken to spread by at least this.
_LEAST_SPREAD = 1.2
# Responses that overlap add up to a smooth level, much like a background. At this overlap the odds double.
_SMOOTH = 0.1
# Gains are compared after adding the few nats that chance gives. To be more than so many times behind says no more.
_BY_CHANCE, _MOST_BEHIND = 4.0, 20.0
# A misfit is rarely worth over so many nats to one source, unless it is smooth.
_LARGE = 100.0
# A target's parents stand out if they gain over this many times the root of its count: a misfit grows with the log.
_STANDS_OUT = 3.5
# A smooth parent's gain counts a little less for that: it is divided by this power of its smoothness. With a higher
# power, a busy log would lose all its edges.
_SMOOTH_POWER = 0.25
# A graph counts as dense from so many parents a type that are quick and alike.
_MANY_PARENTS = 2.0


def misfit_scores(pairs: Dependences, as_edge: np.ndarray, n_types: int) -> np.ndarray:
    """For each dependence. ``as_edge`` is its probability of being an edge, apart from this doubt.

    The search for dips has its own checks.
    """
    gains = pairs.loss + _BY_CHANCE
    behind = np.minimum(best_of_each(pairs.source, gains) / gains, _MOST_BEHIND)
    # An effect within its cause's time step is as sharp as the clock can show.
    untied = np.maximum(1 - pairs.tied, 0)
    # The steps of a procedure each take their own time.
    unlike = np.exp(_UNLIKE * _spreads_from_typical(pairs)) ** (1 - pairs.is_step)
    smoothness = (1 + pairs.overlap * untied / _SMOOTH) ** (1 - pairs.is_step)
    clearest = np.bincount(pairs.target, as_edge * pairs.loss / smoothness**_SMOOTH_POWER).max() + _BY_CHANCE
    none_stands_out = (1 + _STANDS_OUT * untied * np.sqrt(pairs.target_events) / clearest) ** 2
    weakness = _WEAK / gains / (1 + (pairs.loss / smoothness / _LARGE) ** 4)
    n_parents = (as_edge / smoothness / unlike).sum() / n_types
    sparseness = 1 / (1 + (n_parents / _MANY_PARENTS) ** 4)
    odds = _ODDS * weakness * behind * unlike * smoothness * none_stands_out * sparseness
    return ~pairs.is_dip * odds / (1 + odds)


def _spreads_from_typical(pairs: Dependences) -> np.ndarray:
    """How far each delay is from the others, on a logarithmic scale. Clear dependences count most, and ties not."""
    weights = pairs.probability * np.sqrt(pairs.loss + 1) * np.maximum(1 - pairs.tied, 0) + 1e-9
    logs = np.log(pairs.delay)
    deviations = logs - np.average(logs, weights=weights)
    spread = np.sqrt(_LEAST_SPREAD**2 + np.average(deviations**2, weights=weights))
    return np.abs(deviations) / spread
