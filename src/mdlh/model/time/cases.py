"""Whether a log's groups are cases: short runs through a procedure, such as the steps of one ticket."""

import numpy as np

from mdlh.hawkes.events import Events

# Groups with more rows than this, on average, are days or sessions rather than cases.
LONGEST_CASE = 30
# A procedure's steps tell about a nat of what comes next. Under this many, the groups are only bursts of events.
_ORDERED = 0.3


def windows_close_with_a_row(events: Events) -> bool:
    """Whether there are several groups, and most are observed just up to their last row."""
    closed = np.unique(events.realizations[events.times == events.horizons[events.realizations]])
    return len(closed) > max(len(events.horizons) / 2, 1)


def are_cases(events: Events) -> bool:
    are_short = len(events.times) <= LONGEST_CASE * len(events.horizons)
    return are_short and windows_close_with_a_row(events) and _order_in_nats(events) > _ORDERED


def _order_in_nats(events: Events) -> float:
    """How much a group's start, or the type of its last row, tells of the next other type to come, for each step."""
    n_types = events.n_types
    before = np.where(np.diff(events.realizations, prepend=-1) != 0, n_types, np.roll(events.types, 1))
    steps = np.zeros((n_types + 1, n_types))
    np.add.at(steps, (before, events.types), before != events.types)
    by_chance = steps.sum(axis=0) * (1 - np.eye(n_types + 1, n_types))
    by_chance *= (steps.sum(axis=1) / np.maximum(by_chance.sum(axis=1), 1))[:, None]
    seen = steps > 0
    # Each kind of step that occurs gains about half a nat by luck.
    return float((steps[seen] @ np.log(steps[seen] / by_chance[seen]) - seen.sum() / 2) / max(steps.sum(), 1))
