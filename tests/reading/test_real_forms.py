"""Forms that real systems write, each with the events that it holds."""

import re
import shlex
import sqlite3

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from mdlh import InputError, MixtureMDL
from mdlh.cli.commands import build_parser


def alarms(*states):
    """Each of 40 alarms goes through the states, a minute apart."""
    starts = np.cumsum(np.random.default_rng(0).integers(1000, 9000, 40))
    rows = [(start + 60 * k, "ab"[n % 2], state) for n, start in enumerate(starts) for k, state in enumerate(states)]
    return pd.DataFrame(rows, columns=["time", "type", "phase"])


@pytest.mark.parametrize("states", [("1", "0"), ("Major", "Cleared"), ("kommt", "quittiert", "geht")])
def test_states_stop_the_reading_and_the_advice_works(read, states):
    text = alarms(*states).to_csv(index=False)
    with pytest.raises(InputError, match="'phase' takes turns") as error:
        read(text)
    advice = shlex.split(str(error.value).partition("--clear ")[2].partition(". If")[0])
    log = read(text, clear=advice[0])
    assert log.events.durations.tolist() == [60.0 * (len(states) - 1)] * 40
    assert len(read(text, no_states=True).times) == 40 * len(states)
    with pytest.raises(InputError, match="drop the column"):
        MixtureMDL().fit(alarms(*states))


def test_a_column_that_varies_at_random_is_no_state(read):
    table = alarms("on", "off").assign(phase=np.random.default_rng(0).choice(["on", "off"], 80))
    assert len(read(table.to_csv(index=False)).times) == 80


def test_rare_rows_long_before_a_storm_are_kept(read):
    times = np.r_[86400.0 * np.arange(40), 41 * 86400 + np.arange(6000) / 10]
    assert len(read("time\n" + "\n".join(map(str, times))).times) == 6040


def test_templates_keep_opposites_apart_and_join_names(read):
    pytest.importorskip("drain3")
    messages = [f"link of port {k} is now {'up' if k % 2 else 'down'}" for k in range(12)]
    messages += [f"refused {name} from 10.0.0.{k} port {k}" for k, name in enumerate(["ada", "bo", "cy", "di", "ed"])]
    log = read(pd.DataFrame({"time": range(17), "type": messages}).to_csv(index=False), templates=True)
    counts = {"link of port <*> is now down": 6, "link of port <*> is now up": 6, "refused <*> from <*> port <*>": 5}
    assert {template: count for template, count, _ in log.templates} == counts


@pytest.mark.parametrize(
    ("name", "options", "seconds"),
    [("duration_ms", {}, 0.25), ("Length (min)", {}, 15000), ("took", {"time_unit": "ms"}, 0.25), ("took", {}, 250)],
)
def test_a_duration_has_the_unit_of_its_name(read, name, options, seconds):
    text = f"time,type,{name}\n2025-03-13 06:00,a,250\n2025-03-14 06:00,b,250\n"
    assert read(text, until=name, **options).events.durations.tolist() == [seconds] * 2


def test_ends_that_have_not_come_or_come_too_early(read):
    text = "time,type,end\n2025-03-13 06:00,a,0001-01-01T00:00:00Z\n2025-03-14 06:00,b,2025-03-14 07:00\n"
    log = read(text + "2025-03-15 06:00,b,2025-03-15 05:00\n", until="end", skip_bad_rows=True)
    assert (log.events.durations.tolist(), log.skipped) == ([np.inf, 3600], 1)


@pytest.mark.parametrize(
    ("text", "options", "span"),
    [
        ("time,type\n13/3/2025 8:10 a. m.,a\n13/3/2025 8:10 p. m.,b\n", {}, 43200),
        ("time;type\n13.03.2025, 08:10 Uhr;a\n13.03.2025, 08:11 Uhr;b\n", {}, 60),
        ("Thu Mar 20 11:04:41 2025 +0100,a\nThu Mar 20 11:04:41 2025 +0200,b\n", {"time": "1", "type": "2"}, 3600),
        ("Month,Date,Time,type\nJul,1,09:00:00,a\nJul,3,08:00:00,b\n", {"time": "Time"}, 47 * 3600),
        ("year,month,day,hour,minute,second,type\n2001,3,13,4,50,7,a\n2001,3,13,4,51,,b\n", {}, 53),
        ('time,type,rank,note\n1,a,0|k,"see\n[x|y]"\n3,b,0|l,"see\n[x|y]"\n', {}, 2),
        ("2024-03-14 09:00:44,747 - INFO  [w] - one a\n2024-03-14 09:01:44,747 - WARN  [w] - two b\n", {}, 60),
        ("-- Boot 1 --\nMar 10 00:10:00 box a[1]: x\n-- Boot 2 --\nMar 10 00:11:00 box b[1]: x\n", {}, 60),
        ("#Version: 15\n#Fields: time,source,type\n1,x,a\n5,x,b\n", {}, 4),
        ('{"data": [{"spans": [{"time": 1, "type": "a"}]}, {"spans": [{"time": 3, "type": "b"}]}]}', {}, 2),
        ('{"time": 1, "MESSAGE": [104, 105]}\n{"time": 3, "MESSAGE": "ho"}\n', {"type": "MESSAGE"}, 2),
    ],
)
def test_two_events_of_two_types(read, text, options, span):
    log = read(text, **options)
    assert (log.events.counts.tolist(), log.end - log.start) == ([1, 1], span)


def test_since_and_before_select_rows(read):
    assert read("time\n1\n2\n3\n4\n5\n", since="2", before="5").times.tolist() == [2, 3, 4]


def test_a_pattern_that_backtracks_is_stopped(read):
    with pytest.raises(InputError, match="backtracks"):
        read("a" * 60 + "!\n", pattern=r"^(?P<time>(a|aa)+)$")


def test_containers_lose_nothing(read, tmp_path):
    table = pd.DataFrame({"time": 1.7e9 + np.arange(6) * 1e-6, "type": list("ababab")})

    def database(path):
        with sqlite3.connect(path) as connection:
            table.to_sql("events", connection, index=False)

    def matlab(path):
        savemat(path, {"time": table["time"].to_numpy(), "type": table["type"].to_numpy(object)}, appendmat=False)

    for write in (database, matlab, lambda path: table.to_parquet(path, partition_cols=["type"])):
        (tmp_path / "events").unlink(missing_ok=True)
        log = read(write)
        assert (log.events.labels, sorted(log.times)) == (("a", "b"), table["time"].tolist())


def test_a_sample_rate_with_an_exponent(read):
    def sorter(path):
        path.mkdir()
        np.save(path / "spike_times.npy", np.array([0, 25_000]))
        np.save(path / "spike_clusters.npy", np.array([0, 1]))
        (path / "params.py").write_text("sample_rate = 2.5e+04\n")

    assert read(sorter).times.tolist() == [0, 1]


EVENTS = "time,type,device\n2025-03-13 00:10,a,0\n2025-03-13 01:10,b,1\n2025-03-13 02:00,a,2\n"


@pytest.mark.parametrize(
    "text",
    [
        "date,hour,rain\n2025-03-13,0,1\n2025-03-13,1,1\n2025-03-13,2,0\n",
        "date,time,rain\n2025-03-13,00:00,1\n2025-03-13,01:00,1\n2025-03-13,02:00,0\n",
        "site,height\n7,38\n\ntime,rain,remark\n2025-03-13 00:00,1,\n2025-03-13 01:00,,off\n2025-03-13 02:00,0,\n",
    ],
)
def test_covariates_are_read_like_events(read, tmp_path, text):
    (tmp_path / "rain.csv").write_text(text)
    drivers = read(EVENTS, covariates=str(tmp_path / "rain.csv")).events.drivers
    assert (drivers.names, drivers.times.tolist()) == (("rain",), [-600, 3000, 6600])
    assert drivers.values.ravel().tolist() == [1, 1, 0]


def test_side_tables_that_are_ambiguous_stop(read, tmp_path):
    side = tmp_path / "side.csv"
    side.write_text("time,station,rain\n2025-03-13 00:00,1,1\n2025-03-13 00:00,2,0\n")
    with pytest.raises(InputError, match="comes twice"):
        read(EVENTS, covariates=str(side))
    side.write_text("0,1\n0,2\n")
    with pytest.raises(InputError, match=r"Line 1 .* header that pandas writes"):
        read(EVENTS, group="device", group_window="shared", links=str(side))
    side.write_text("from,to,km\n0,2,1.5\n1,2,4\n")
    assert read(EVENTS, group="device", group_window="shared", links=str(side)).events.links.tolist() == [
        [0, 2],
        [1, 2],
    ]


@pytest.mark.parametrize(("label", "encoding"), [("Ошибка диска", "cp1251"), ("Łódź błąd połączenia", "cp1250")])
def test_a_code_page_is_recognised_and_named(read, label, encoding):
    log = read(("time,type\n" + "".join(f"{k},{label}\n" for k in range(50))).encode(encoding), notes := [])
    assert log.events.labels == (label,)
    assert any("--encoding" in note for note in notes)


def test_the_times_of_iis_are_utc_in_any_zone(read):
    text = "#Software: Microsoft Internet Information Services 10.0\n#Fields: date time event\n"
    log = read(text + "2025-03-30 00:30:00 a\n2025-03-30 02:30:00 b\n", timezone="Europe/Vienna")
    assert (log.clock.show_time(log.start), log.end - log.start) == ("2025-03-30 01:30:00", 7200)


def test_text_in_a_file_of_matlab_7_3_is_labels_and_no_events(read):
    def codes(root, name, text):
        root[name] = np.array([[ord(letter)] for letter in text], np.uint16)
        root[name].attrs["MATLAB_class"] = b"char"
        return root[name].ref

    def with_a_remark(path):
        with h5py.File(path, "w") as root:
            root["a"], root["b"] = [[1.0, 2.0, 4.0]], [[1.5, 3.0]]
            codes(root, "remark", "abcdefg")

    def with_labels(path):
        with h5py.File(path, "w") as root:
            root["time"] = [[1.0, 1.5, 2.0, 3.0, 4.0]]
            cells = [[codes(root, f"#refs#/{k}", label) for k, label in enumerate("ababa")]]
            root.create_dataset("type", data=cells, dtype=h5py.ref_dtype)

    for write in (with_a_remark, with_labels):
        log = read(write)
        assert (log.events.labels, log.events.counts.tolist()) == (("a", "b"), [3, 2])


def test_nwb_gives_the_stretches_in_which_all_units_were_recorded(read):
    def nwb(path):
        with h5py.File(path, "w") as root:
            root["units/id"], root["units/quality"] = [7, 8], [0.9, 0.5]
            root["units/spike_times"], root["units/spike_times_index"] = [1.0, 9.0, 22.0, 3.0, 25.0], [3, 5]
            root["units/obs_intervals"] = [[0.0, 10.0], [20.0, 30.0], [0.0, 8.0], [20.0, 30.0]]
            root["units/obs_intervals_index"] = [2, 4]
            # Far over the limit, if it were loaded.
            root.create_dataset("acquisition/raw/data", (10**6, 10**4), "f8", chunks=True)

    log = read(nwb)
    assert (log.starts.tolist(), log.events.horizons.tolist(), log.events.counts.tolist()) == ([0, 20], [8, 10], [2, 2])


COUNTS = "a,b\n" + "0,1\n2,0\n0,0\n1,1\n" * 5
CLOCKS = "time,type\n" + "".join(f"{100000 + 100 * (k // 20) + 3 * (k % 20)},a\n" for k in range(100))


@pytest.mark.parametrize(
    ("content", "proposal", "n_events", "span"),
    [
        ("time,type\n1,a\nx,b\n3,b\n", "--skip-bad-rows", 2, 2),
        ("time,id,level\n1,7,4\n3,8,5\n", "--single-type", 2, 2),
        ("left,right\n1.5,2.5\n3.5,4.5\n", "--wide", 4, 3),
        (COUNTS, r"--count '\*'", 25, 19),
        ("time;type\n1,250;a\n3;b\n", "--decimal ,", 2, 1.75),
        ("time,type\n01/02/2024,a\n03/02/2024,b\n", "--date-order dmy", 2, 2 * 86400),
        ("time,type\n2024-02-01 10:00Z,a\n2024-02-01 11:00,b\n", "--timezone UTC", 2, 3600),
        (CLOCKS, r"--time-format \S+(?=;)", 100, 297),
        ({"x.csv": "time,type\n1,a\n5,b\n", "y.csv": "time,type\n2,a\n4,b\n"}, "--each-file part", 4, 4),
        ({"x.csv": "time,type\n1,a\n5,b\n", "y.csv": "time,type\n2,a\n4,b\n"}, "--each-file group", 4, 4),
        ("time,type\n" + "".join(f"{k},{'a' if k % 3 == 0 else k}\n" for k in range(150)), "--top 50", 99, 147),
    ],
)
def test_what_a_message_proposes_works_when_it_is_pasted(read, content, proposal, n_events, span):
    with pytest.raises(InputError) as error:
        read(content)
    words = shlex.split(re.search(proposal, str(error.value))[0])
    options = vars(build_parser().parse_args(["inspect", "file", *words]))
    log = read(content, **{name: value for name, value in options.items() if name not in ("file", "run")})
    assert (len(log.times), log.end - log.start) == (n_events, pytest.approx(span))
