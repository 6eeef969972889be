"""Time-rescaled residuals, which are independent Exp(1) draws if the model is right."""

import numpy as np

from mdlh.hawkes.columns import BASELINE
from mdlh.hawkes.events import Events
from mdlh.hawkes.likelihood import Row


def rescaled_gaps(events: Events, target: int, row: Row, weights: np.ndarray, decay: np.ndarray) -> np.ndarray:
    """The growth of the integrated intensity from each event of ``target`` to the next, where

        Λ(t) = μ t + Σ_j a_j (number of events of j before t - features[j](t) / β_j).

    Realizations are joined end to end in rescaled time, so that no gap is cut short.
    """
    baseline, norms, realizations = weights[BASELINE], weights[row.is_edge], events.realizations
    own, pushes = np.flatnonzero(events.types == target), norms[events.types]
    new_instant = np.append(True, (np.diff(events.times) != 0) | (np.diff(realizations) != 0))
    first_tied = np.maximum.accumulate(np.arange(len(pushes)) * new_instant)
    pushed = np.append(0, pushes.cumsum())[first_tied[own]]

    # What an event would have caused after its realization ended never happens.
    cut_off = pushes * np.exp(-decay[events.types] * (events.horizons[realizations] - events.times))
    totals = baseline * events.horizons - np.bincount(realizations, cut_off, len(events.horizons))
    earlier = np.append(0, totals.cumsum())[realizations[own]]
    integrated = earlier + baseline * events.times[own] + pushed - (norms / decay) @ row.features[row.is_edge]
    return np.maximum(np.diff(integrated, prepend=0), 0)
