from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from support import a_triggers_b, events_of

from mdlh import InputError, MixtureMDL
from mdlh.reading.in_memory import as_log

ARRAYS = a_triggers_b(300.0)
TIMES, TYPES = events_of(ARRAYS, 300).times, events_of(ARRAYS, 300).types
COUNTS = np.random.default_rng(0).poisson(1, (3, 200))


def read(events, start=None, end=None, **columns):
    return as_log(events, start, end, columns).events


@pytest.mark.parametrize(
    "given",
    [
        dict(zip("zyx", ARRAYS, strict=True)),
        [times[:, None] for times in ARRAYS],
        [[times[:, None] for times in ARRAYS]],
        [dict(zip("zyx", map(pd.Series, ARRAYS), strict=True))],
    ],
)
def test_dicts_and_columns_are_read(given):
    events = read(given)
    assert np.array_equal(events.times, TIMES)
    assert np.array_equal(events.types, TYPES)
    assert events.labels in ((0, 1, 2), ("z", "y", "x"))


@pytest.mark.parametrize(
    ("given", "columns", "message"),
    [
        ([TIMES, TYPES], {}, r"shape \(2, \d+\).*\[times, types\].*DataFrame"),
        ([TYPES, (TIMES * 1000).astype(int)], {}, r"\[times, types\]"),
        (np.column_stack([TIMES, TYPES]), {}, r"shape \(\d+, 2\).*DataFrame"),
        (list(zip(TIMES, TYPES, strict=True)), {}, "types of 2 events each"),
        (COUNTS, {}, "counts in bins.*np.repeat"),
        (COUNTS.T, {}, "counts in bins"),
        (COUNTS > 0, {}, "flatnonzero"),
        (ARRAYS, {"group": "device"}, "group= names a column"),
        ("log.csv", {}, "mdlh discover"),
        (
            pd.DataFrame({"t": np.arange(600) // 3, "type": [0, 1, 2] * 200, "n": COUNTS.T.ravel()}),
            {},
            "'n' looks like counts",
        ),
    ],
)
def test_shapes_that_would_be_misread_are_refused(given, columns, message):
    with pytest.raises(InputError, match=message):
        MixtureMDL().fit(given, **columns)


def test_stored_events_take_a_new_window():
    assert read(events_of(ARRAYS, 300), end=450).duration == 450
    with pytest.raises(InputError, match="before the last event"):
        read(events_of(ARRAYS, 300), end=100)


def test_a_frame_takes_counts_and_tells_what_it_assumed():
    frame = pd.DataFrame({"time": ["Mar 1 10:00", "Mar 2 10:00"], "type": [7, 8], "n": [2, 1]})
    with pytest.warns(UserWarning, match="no year"):
        events = read(frame, count="n")
    assert (events.times.tolist(), events.labels) == ([0, 0, 86400], (7, 8))


class Quantity(np.ndarray):
    """As much of neo's trains and their limits as is read, always in seconds."""

    units = "s"
    magnitude = property(np.asarray)

    def rescale(self, unit):
        return self


def neo_train(times, start, stop, name):
    train = np.array(times).view(Quantity)
    train.t_start, train.t_stop, train.name = np.array(start).view(Quantity), np.array(stop).view(Quantity), name
    return train


def test_neos_trains_bring_their_names_and_limits():
    trials = [[neo_train([t + 1.0], t, t + 5.0, "x"), neo_train([t + 2.0, t + 3.0], t, t + 5.0, "y")] for t in (10, 30)]
    log = as_log(trials)
    assert (log.events.labels, log.starts.tolist(), log.events.horizons.tolist()) == (("x", "y"), [10, 30], [5, 5])
    log = as_log([neo_train([1.0, 7.0], 0, 9, "x"), neo_train([2.0], 0, 5, "x")])
    assert (log.events.labels, log.events.horizons.tolist(), log.times.tolist()) == ((0, 1), [5], [1, 2])


def test_pynapples_trains_bring_their_epochs():
    class Ts(list):
        t, time_support = property(np.array), SimpleNamespace(start=[0.0, 20.0], end=[10.0, 25.0])

    log = as_log({4: Ts([1.0, 22.0]), 9: Ts([3.0]), 11: Ts([])})
    assert (log.events.labels, log.starts.tolist(), log.events.horizons.tolist()) == ((4, 9, 11), [0, 20], [10, 5])
