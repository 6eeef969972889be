"""A log that is written in any of the forms that we read comes back as it was. A damaged one is refused."""

import csv
import io
import json
import pickle
import sqlite3
import warnings

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import HealthCheck, given, settings, strategies as st

from mdlh import InputError
from mdlh.reading.logs import read_log
from mdlh.reading.options import ReadOptions

ZERO = pd.Timestamp("2024-05-06", tz="UTC")
with_files = settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=6)


def lines(form):
    """Of a format in which `{kind}` and the fields of strftime stand for each event."""
    return lambda log: "".join(
        (ZERO + pd.Timedelta(seconds=t)).strftime(form).replace("{kind}", k) + "\n" for t, k in log.values
    )


def saved(write):
    def content(log):
        write(file := io.BytesIO(), log)
        return file.getvalue()

    return content


def trains(log):
    return [log["time"][log["type"] == kind].to_numpy(float) for kind in "123"]


def cells(log):
    return np.array([*trains(log), None], dtype=object)[:-1]


def database(log):
    with sqlite3.connect(":memory:") as connection:
        connection.execute("CREATE TABLE about (text)")
        connection.execute(
            "CREATE VIEW endless AS WITH RECURSIVE r(time) AS (SELECT 1 UNION ALL SELECT 1 FROM r) SELECT * FROM r"
        )
        log.to_sql('the "log"', connection, index=False)
        return connection.serialize()


def nwb(file, log):
    with h5py.File(file, "w") as root:
        root["units/spike_times"], root["units/id"] = np.concatenate(trains(log)), [1, 2, 3]
        root["units/spike_times_index"] = np.cumsum(list(map(len, trains(log))))


def as_json(shape):
    return lambda log: json.dumps(shape(log.to_dict("records")))


FORMS = {
    "syslog": (lines('%b %d %H:%M:%S gate {kind}[77]: a message, with: all; "sorts'), {}),
    "syslog 5424": (lines('<34>1 %Y-%m-%dT%H:%M:%SZ gate {kind} - ID4 [a b="c"] text'), {}),
    "syslog by position": (
        lines("%b %d %H:%M:%S {kind} and so on"),
        {"time": list("123"), "type": "4", "separator": " "},
    ),
    "access": (
        lines('192.0.2.1 - - [%d/%b/%Y:%H:%M:%S +0000] "GET {kind}?q=1 HTTP/1.1" 200 5 "-" "a b"'),
        {"type": "path"},
    ),
    "application": (lines("%Y-%m-%d %H:%M:%S,000 [{kind}] ERROR it broke\n\tat a.b(C.java:1)"), {"type": "thread"}),
    "logfmt": (lines('ts=%Y-%m-%dT%H:%M:%SZ msg="a \\"b\\" c=d" event={kind}'), {}),
    "pattern": (lines("<<{kind}>> at %Y.%m.%d-%H.%M.%S"), {"pattern": r"<<(?P<type>\w+)>> at (?P<time>\S+)"}),
    "iis": (
        lambda log: "#Version: 1.0\n#Fields: date time agent event\n" + lines("%Y-%m-%d %H:%M:%S a;b;c {kind}")(log),
        {},
    ),
    "zeek": (
        lambda log: (
            "#separator \\x09\n#open\t2024-05-06-00-00-00\n#fields\tts\ttype\n"
            + log.to_csv(sep="\t", header=False, index=False)
            + "#close\t2024-05-07-00-00-00\n"
        ),
        {},
    ),
    "event viewer": (
        lambda log: "Level,Date and Time,Source,Task\n" + lines('Error,%Y-%m-%d %I:%M:%S %p,{kind},None,"a\n\nb"')(log),
        {"type": "Source"},
    ),
    "R": (lambda log: log.to_csv(sep=" ", index_label=False, quoting=csv.QUOTE_NONNUMERIC), {}),
    "GeoJSON": (
        as_json(lambda rows: {"bbox": [1, 2], "features": [{"p": row, "xy": [1, 2]} for row in rows]}),
        {"time": "p.time", "type": "p.type"},
    ),
    "search": (
        as_json(lambda rows: {"shards": [{"n": 1}], "hits": {"hits": [{"s": row} for row in rows]}}),
        {"time": "s.time", "type": "s.type"},
    ),
    "sequence": (
        lambda log: json.dumps({"time_since_start": log["time"].tolist(), "type_event": log["type"].tolist()}),
        {},
    ),
    "lists": (lambda log: json.dumps(dict(zip("123", (train.tolist() for train in trains(log)), strict=True))), {}),
    "cut line": (lambda log: log.to_json(orient="records", lines=True) + '{"time": 9, "ty', {"skip_bad_rows": True}),
    **{name: (lambda log, name=name: log.to_json(orient=name), {}) for name in ("columns", "index", "split", "table")},
    "feather": (saved(lambda file, log: log.to_feather(file)), {}),
    "sqlite": (database, {}),
    "npy": (saved(lambda file, log: np.save(file, log.to_numpy(float))), {"time": "1", "type": "2"}),
    "npy records": (saved(lambda file, log: np.save(file, log.astype(int).to_records(index=False))), {}),
    "npz": (saved(lambda file, log: np.savez(file, times=log["time"], ids=log["type"].astype(int), w=np.eye(3))), {}),
    "npz trains": (saved(lambda file, log: np.savez(file, **dict(zip("123", trains(log), strict=True)))), {}),
    "mat": (
        saved(lambda file, log: scipy.io.savemat(file, {"d": {"spikes": cells(log), "rate": 3}}, do_compression=True)),
        {},
    ),
    "nwb": (saved(nwb), {}),
}
# SciPy and HDF5 parse these, not we.
OUR_OWN = [name for name in FORMS if name not in ("mat", "nwb")]


def random_log(seed):
    rng = np.random.default_rng(seed)
    kinds = rng.permutation(np.repeat(list("123"), [4, 6, 9]))
    return pd.DataFrame({"time": np.sort(rng.choice(200_000, len(kinds), replace=False)) + 1, "type": kinds})


def read_as(folder, name, content):
    path = folder / f"log.{name.split()[0]}"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_log(path, ReadOptions(**FORMS[name][1]), [])


@pytest.mark.parametrize("name", FORMS)
@with_files
@given(seed=st.integers(0, 10**6))
def test_a_log_comes_back_as_it_was_written(tmp_path, name, seed):
    log = random_log(seed)
    events = read_as(tmp_path, name, FORMS[name][0](log)).events
    assert events.times.tolist() == (log["time"] - log["time"][0]).tolist()
    assert [events.labels[kind] for kind in events.types] == log["type"].tolist()


def damaged(content, rng):
    content = bytearray(content.encode() if isinstance(content, str) else content)
    for _ in range(rng.integers(1, 5)):
        at, size = rng.integers(len(content) + 1), rng.choice([0, 1, 1, 5, 40])
        pieces = [
            b"",
            b'"',
            b"\n",
            b",",
            b" ",
            b"#",
            b"[",
            b"{}",
            b"-",
            b":",
            b"9" * 25,
            b"1e999",
            rng.bytes(1),
            content[:30],
        ]
        content[at : at + size] = pieces[rng.integers(len(pieces))]
    return bytes(content[: rng.integers(len(content) + 1)] if rng.random() < 0.2 else content)


@pytest.mark.parametrize("name", OUR_OWN)
def test_a_damaged_file_gives_events_or_an_input_error(tmp_path, name):
    rng, outcomes = np.random.default_rng(0), []
    for _ in range(8):
        try:
            with warnings.catch_warnings(action="ignore"):
                outcomes.append(len(read_as(tmp_path, name, damaged(FORMS[name][0](random_log(0)), rng)).times))
        except InputError as error:
            outcomes.append(len(str(error)))
    assert min(outcomes) > 0


def test_a_sorters_folder_is_read_in_seconds_and_its_params_are_not_run(tmp_path):
    np.save(tmp_path / "spike_times.npy", np.array([[3000], [4500], [9000], [12000]], np.uint64))
    np.save(tmp_path / "spike_clusters.npy", np.array([4, 9, 4, 11], np.int32))
    np.save(tmp_path / "amplitudes.npy", np.ones(4))
    (tmp_path / "params.py").write_text("import os; os.abort()\nsample_rate = 30000.\n")
    (tmp_path / "cluster_group.tsv").write_text("cluster_id\tgroup\n4\tgood\n9\tnoise\n")
    assert read_log(tmp_path, ReadOptions(), []).times.tolist() == [0.1, 0.15, 0.3, 0.4]
    assert read_log(tmp_path, ReadOptions(where="quality!=noise"), []).events.labels == ("4", "11")


class Trap:
    def __reduce__(self):
        return pytest.fail, ("A pickle was loaded.",)


@pytest.mark.parametrize("write", [np.save, np.savez, lambda file, array: pickle.dump(array, file)])
def test_a_pickle_is_never_loaded(tmp_path, write):
    with pytest.raises(InputError, match="pickle"):
        read_as(tmp_path, "npz", saved(write)(np.array([Trap(), Trap()])))


def test_each_sequence_of_a_file_is_a_group(read):
    records = [{"seq_idx": k, "time_since_start": [0, 1.5, 3], "type_event": [0, 1, 0]} for k in range(3)]
    events = read("\n".join(map(json.dumps, records))).events
    assert (len(events.horizons), events.counts.tolist()) == (3, [6, 3])
    with pytest.raises(InputError, match="Line 2: its lists differ in length"):
        read("\n".join(map(json.dumps, [records[0], records[1] | {"type_event": [0]}])))


def test_free_messages_are_offered_templates_and_get_them(read):
    users = [f"{first}{second}" for first in "abcdefgh" for second in "xyzuvw"]
    messages = [
        form.format(user, k)
        for k, user in enumerate(users)
        for form in ("session opened for user {} on port {}", "disk {1} is full")
    ]
    content = "time,message\n" + "".join(f"{time},{message}\n" for time, message in enumerate(messages))
    with pytest.raises(InputError, match="--templates"):
        read(content)
    assert read(content, templates=True).events.labels == (
        "disk <*> is full",
        "session opened for user <*> on port <*>",
    )
