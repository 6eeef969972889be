import itertools

import numpy as np
import pytest
from hypothesis import given
from support import a_triggers_b, awkward_events, events_of

from mdlh.hawkes.events import Events
from mdlh.methods import correlogram, follows


@pytest.mark.parametrize(("method", "arguments"), [(follows, {}), (correlogram, {"decay": 4.0})])
def test_one_edge_is_found_and_no_other(method, arguments):
    graph = method.fit(events_of(a_triggers_b(), 2000.0), **arguments).graph
    assert np.argwhere(graph & ~np.eye(3, dtype=bool)).tolist() == [[1, 0]]


def test_follows_takes_the_rows_order_and_stays_within_a_group():
    types, groups = np.tile([2, 0, 1], 50), np.repeat(np.arange(50), 3)
    cases = Events.from_columns(np.zeros(150), types, groups, np.ones(50), range(3), np.arange(150))
    assert np.argwhere(follows.fit(cases).graph).tolist() == [[0, 2], [1, 0]]


@pytest.mark.parametrize("ties", [False, True])
@given(awkward_events())
def test_the_correlogram_equals_a_count_of_all_pairs(ties, events):
    # Events on every tick make sure that the clock's step is a quarter.
    events = events_of([*events.by_type(), np.arange(41) / 4], 10.0)
    excess = np.zeros((4, 4))
    for (a, (s, source)), (b, (t, target)) in itertools.permutations(
        enumerate(zip(*events.sequence(), strict=True)), 2
    ):
        if -1 <= t - s <= 2 and (ties or t != s):
            excess[target, source] += 1 if b > a and t - s <= 1 else -0.5
    found = correlogram.fit(events, 1.0, window=1.0, ties=ties).kernel_norms
    assert found == pytest.approx(excess.clip(0) / np.maximum(events.counts, 1))
