"""Weights under which a simulation has as many effects for each cause as the log has.

The likelihood spreads the rows of one time step evenly over it. A simulation gives each effect only what its cause has
left of the step, so along a chain within one step, time runs out. And a kernel that ends can't make a cause's one
effect certain. A few trial runs show how many effects are lost in these ways.
"""

import numpy as np

from mdlh.errors import InputError
from mdlh.model.fitted import Model
from mdlh.model.prediction.runs import Runs, Situation
from mdlh.model.time.log import Log

# With a smaller share of the rows in ties, the loss is within the noise of a trial.
_FEW_TIES = 0.02
# So many trials, with about so many events each, match an edge to about a hundredth.
_TRIALS, _EVENTS_IN_A_TRIAL = 6, 100_000
# No finite rate makes an effect certain, so a cause with one effect is taken to have it at most so often.
_SURE = 0.998
# A term that other terms always forestall would be raised without end.
_LARGEST_FACTOR = 30.0


def matching_factors(model: Model, fitted: Log, like_the_log: Situation) -> np.ndarray:
    """On the weights of all terms. In a case, a step that does not come is proposed anew, so nothing is lost."""
    factors = np.ones(len(model.terms))
    causes = np.array([target if term.makes_copies else term.source for target, term in model.terms])
    is_single = np.array([term.has_single_offspring for _, term in model.terms])
    has_ties = np.count_nonzero(np.diff(fitted.rows.ticks) == 0) > _FEW_TIES * len(fitted.places)
    if fitted.has_cases or not has_ties:
        return factors

    def rates(effects: np.ndarray, counts: np.ndarray) -> np.ndarray:
        """Each term's integral over a cause's life. One effect is added, so that a rare term is not chased."""
        each = (effects + 1) / (counts[causes] + 1)
        return np.where(is_single, -np.log1p(-np.minimum(each, _SURE)), each)

    caused = np.concatenate([model.intensity(fitted, target).caused for target in range(len(model.labels))])
    wanted, rng, stable = rates(caused, fitted.timeline.counts), np.random.default_rng(0), factors
    n_runs = int(np.clip(_EVENTS_IN_A_TRIAL / len(fitted.places), 1, 100))
    for _ in range(_TRIALS):
        try:
            outcome = Runs.of(model, fitted, like_the_log, np.tile(model.weights * factors, (n_runs, 1)), rng).run()
        except InputError:
            return stable
        ratios = wanted / rates(outcome.by_term / n_runs, outcome.counts.mean(axis=0))
        stable, factors = factors, np.where(causes >= 0, factors * ratios, 1).clip(1 / _LARGEST_FACTOR, _LARGEST_FACTOR)
    return factors
