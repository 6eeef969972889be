"""Whether a log's groups are cases: short runs through a procedure, such as the steps of one ticket."""

import numpy as np

from mdlh.hawkes.events import Events

# Groups with more rows than this, on average, are days or sessions rather than cases.
LONGEST_CASE = 30


def windows_close_with_a_row(events: Events) -> bool:
    """Whether there are several groups, and most are observed just up to their last row."""
    closed = np.unique(events.realizations[events.times == events.horizons[events.realizations]])
    return len(closed) > max(len(events.horizons) / 2, 1)


def are_cases(events: Events) -> bool:
    return len(events.times) <= LONGEST_CASE * len(events.horizons) and windows_close_with_a_row(events)
