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
