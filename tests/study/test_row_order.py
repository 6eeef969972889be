"""The order of rows within one timestamp, on its way from a file to a method."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

from mdlh import Sample, load_events
from mdlh.io.batches import save_events
from mdlh.io.plain import write_plain_events, write_plain_task
from mdlh.methods._contract import Method, Task
from mdlh.reading.in_memory import as_log
from mdlh.reading.logs import read_log
from mdlh.reading.options import ReadOptions
from mdlh.selection.parents import ParentSpace
from mdlh.study.samples.generators import Generator
from mdlh.study.samples.simulated import OwnEvents

TABLE = pd.DataFrame({"time": [1, 1, 1, 2, 5, 5], "type": [2, 0, 1, 0, 1, 0]})


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 3), st.integers(0, 1)), max_size=30), st.booleans())
def test_a_table_in_time_order_is_read_as_it_was_written(rows, newest_first):
    table = pd.DataFrame([(0, 0, 0), (1, 0, 0), *rows], columns=["time", "type", "group"])
    table = table.assign(time=table["time"].cumsum())
    file = table[::-1] if newest_first else table
    events = as_log(file, columns={"group": "group"}).events
    labels = [events.labels[kind] for kind in events.types]
    assert labels == table.sort_values("group", kind="stable")["type"].tolist()
    assert labels == file["type"].to_numpy()[events.rows].tolist()
    assert events.joined().types.tolist() == events.types.tolist()


@pytest.fixture(params=["file", "scenario", "window"])
def stored(request, tmp_path):
    TABLE.to_csv(tmp_path / "log.csv", index=False)
    events = read_log(tmp_path / "log.csv", ReadOptions(), []).events.rescaled(2.0)
    if request.param == "scenario":
        events = OwnEvents(Generator("mine", 3, 1.0, {}), 10.0).checked(Sample(TABLE, np.eye(3))).events
    if request.param == "window":
        events = as_log(events, None, 20).events
    save_events(tmp_path / "events.npz", "key", [events])
    return load_events(tmp_path / "events.npz")[0]


def test_a_python_method_gets_the_order(stored, tmp_path):
    (tmp_path / "mine.py").write_text(
        "def fit(sequences, ordered):\n    [(_, types)] = sequences\n    return [types[:3], types[3:], [ordered] * 3]"
    )
    [result] = Method.find(str(tmp_path / "mine.py")).run(Task(stored, 1.0, 0, ParentSpace(3)), [{}])
    assert result.kernel_norms.tolist() == [[2, 0, 1], [0, 1, 0], [1, 1, 1]]


def test_a_rule_gets_the_order_in_the_same_columns_as_ever(stored, tmp_path):
    write_plain_events(tmp_path / "events.csv", [0], [stored])
    write_plain_task(tmp_path / "task.json", {}, [0], [stored])
    lines = pd.read_csv(tmp_path / "events.csv")
    assert (list(lines), lines["type"].tolist()) == (["replicate", "type", "time"], TABLE["type"].tolist())
    assert json.loads((tmp_path / "task.json").read_text())["ordered"] == [True]


def test_a_hyperparameter_may_still_be_called_ordered(stored, tmp_path):
    (tmp_path / "mine.py").write_text("def fit(events, ordered):\n    return [[ordered] * 3] * 3")
    method = Method.find(str(tmp_path / "mine.py"), ["ordered"])
    [result] = method.run(Task(stored, 1.0, 0, ParentSpace(3)), [{"ordered": 7}])
    assert (result.kernel_norms == 7).all()
