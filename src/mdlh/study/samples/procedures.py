"""Cases that walk once through a procedure, as in the logs of process mining."""

from dataclasses import replace

import numpy as np

from mdlh.hawkes.cascades import Offspring, with_offspring
from mdlh.hawkes.events import Events

# A case goes on after a step with this chance, and the next step is one of the few that follow in the procedure.
_GOES_ON, _NEARBY = 0.95, 3


def procedure_log(
    rng: np.random.Generator, n_types: int, horizon: float, n_cases: int, delay: float
) -> tuple[Events, np.ndarray]:
    """Each case is a group, observed from its first step to its last. The norms are the chances of the next step."""
    norms = _transitions(rng, n_types)
    steps = rng.permutation(n_types)
    norms[np.ix_(steps, steps)] = norms.copy()
    # People and queues give delays of every shape, and steps that differ a thousandfold.
    shapes, means = rng.uniform(0.5, 3, norms.shape), delay * 10 ** rng.uniform(-1, 2, norms.shape)
    starts = np.sort(rng.uniform(0, horizon, n_cases))
    offspring = Offspring(norms, shapes / means, shapes, litter="one_in_all")
    walks = with_offspring(rng, starts, np.full(n_cases, steps[0]), offspring, horizon)
    cases, lengths = walks.roots, np.zeros(n_cases)
    elapsed = walks.times - starts[cases]
    np.maximum.at(lengths, cases, elapsed)
    events = Events.from_columns(elapsed, walks.types, cases, lengths, range(n_types), np.arange(len(cases)))
    return replace(events, origins=starts), norms


def _transitions(rng: np.random.Generator, n_types: int) -> np.ndarray:
    """``[next step, step]``. Each step may lead to the one after it, and every other one may also skip ahead."""
    chances = np.zeros((n_types, n_types))
    for step in range(n_types - 1):
        further = min(step + int(rng.integers(2, _NEARBY + 1)), n_types - 1)
        skipping = rng.uniform(0.2, 0.5) * (rng.random() < 0.5)
        chances[step + 1, step] = _GOES_ON * (1 - skipping)
        chances[further, step] += _GOES_ON * skipping
    return chances
