"""An example of a method. Change it, or add a file like it and name that in my_study.yaml."""

import numpy as np


def fit(events, end_time, lag):
    """The excess of target events within `lag` after a source event, as a [target, source] matrix."""
    norms = np.zeros((len(events), len(events)))
    for target, effects in enumerate(events):
        for source, causes in enumerate(events):
            after = np.searchsorted(effects, causes + lag, "right") - np.searchsorted(effects, causes, "right")
            if len(causes):
                norms[target, source] = after.mean() - lag * len(effects) / end_time
    return norms
