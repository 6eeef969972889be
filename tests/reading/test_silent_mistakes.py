"""Files that could be misread without a word give the right events, a note, or a refusal."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import HealthCheck, given, settings, strategies as st
from support import listed

import mdlh
from mdlh import InputError, MixtureMDL
from mdlh.cli import main
from mdlh.reading.in_memory import as_log

HOURS = [f"2024-05-06 {hour:02}:{minute:02}:00" for hour in range(8, 20) for minute in range(0, 60, 10)]


def table(header, *rows):
    return "\n".join([header, *rows]) + "\n"


def times_of(log):
    return (log.times - log.times.min()).round(6).tolist()


@pytest.mark.parametrize(
    ("usual", "stray", "n_strays"),
    [
        (HOURS, "1970-01-01 00:00:00", 1),
        (HOURS, "1970-01-01 01:00:00", 30),
        (HOURS[:5], "1900-01-01 00:00:00", 1),
        (HOURS, "0001-01-01 00:00:00", 2),
        (HOURS, "9999-12-31 23:59:59", 5),
        ([str(1_714_000_000 + 600 * k) for k in range(72)], "0", 10),
    ],
)
def test_far_off_rows_are_named_and_change_nothing(read, usual, stray, n_strays):
    rows, notes = [f"{time},a" for time in usual], []
    log = read(table("time,type", *rows[:2], *[f"{stray},b"] * n_strays, *rows[2:]), notes)
    clean = read(table("time,type", *rows))
    assert (listed(log), log.clock.origin, log.clock.unit) == (listed(clean), clean.clock.origin, clean.clock.unit)
    assert any(note.startswith(f"Line 4 has the time '{stray}'") for note in notes)


def test_a_given_start_vouches_for_an_early_row_and_a_frame_keeps_its_places(read):
    assert len(read(table("time", "2020-01-01 00:00:00", *HOURS), start="2020-01-01").times) == 73
    frame = pd.DataFrame({"time": ["1970-01-01 00:00:00", *HOURS], "type": "a"})
    with pytest.warns(UserWarning, match="Row 0 has the time"):
        explained = MixtureMDL(n_rounds=10).fit(frame).explain()
    assert explained["root"].tolist() == list(range(73))
    assert explained["probability"].isna().tolist() == [True] + [False] * 72


@pytest.mark.filterwarnings("ignore::mdlh.DecayWarning")
@pytest.mark.parametrize("form", ["offsets", "named", "option", "frame"])
def test_cycles_follow_the_local_clock_across_summer_time(tmp_path, form):
    rng = np.random.default_rng(0)
    seconds = np.sort(rng.uniform(0, 24 * 86400, 12_000)).round()
    local = (pd.Timestamp("2024-10-15", tz="UTC") + pd.to_timedelta(seconds, "s")).tz_convert("Europe/Vienna")
    local = local[rng.random(len(local)) < np.where((local.hour >= 8) & (local.hour < 17), 1, 0.1)]
    written = {"named": local.strftime("%Y-%m-%d %H:%M:%S %Z"), "option": local.tz_convert("UTC")}.get(form, local)
    frame = pd.DataFrame({"time": written, "type": rng.choice(list("abc"), len(local))})
    if form != "frame":
        frame.to_csv(tmp_path / "log.csv", index=False)
        frame = mdlh.read_events(tmp_path / "log.csv", timezone="Europe/Vienna" if form == "option" else None)
    model = MixtureMDL(n_rounds=40).fit(frame)
    assert (model.parts_, model.graph_.any()) == (["a daily cycle"], False)
    assert np.diff(model._result.log.times).tolist() == np.diff(local.as_unit("s").asi8).tolist()


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, 10**6), st.integers(1, 6), st.booleans(), st.sampled_from(["%H:%M:%S", "%I:%M:%S %p"]))
def test_times_of_day_in_order_keep_their_days(read, seed, n_days, is_newest_first, form):
    rng = np.random.default_rng(seed)
    seconds = np.sort(rng.choice(n_days * 86400, 25 * n_days, replace=False))[:: -1 if is_newest_first else 1]
    clocks = pd.to_datetime(seconds, unit="s").strftime(form)
    log = read(table("time,type", *(f"{clock},{rng.choice(['a', 'b'])}" for clock in clocks)))
    assert times_of(log) == (seconds - seconds.min()).tolist()


def test_times_of_day_that_are_sorted_by_type_stay_on_one_day(read):
    rows = [f"{hour}:00:00,{kind}" for kind in "abc" for hour in (9, 12, 15, 18)]
    assert read(table("time,type", *rows)).events.duration == 9 * 3600


@pytest.mark.parametrize(
    ("header", "first", "second", "gap"),
    [
        ("Event Date,Time,Kind", "2024-05-06,09:00:00,a", "2024-05-07,09:00:01,b", 86401),
        ("Date,Logged Time,Kind", "2024-05-06,09:00:00,a", "2024-05-06,09:00:01,b", 1),
        ("Start Date,Start Time,Kind", "06.05.2024 00:00,9:00,a", "16.05.2024 00:00,9:01,b", 864060),
        ("Datum,Kind,Uhrzeit", "2024-05-06,a,09:00:00", "2024-05-07,b,09:00:01", 86401),
        ("Year,Month,Day,Time,Kind", "2024,5,6,09:00:00,a", "2024,5,7,09:00:01,b", 86401),
        ("year,month,day,hour,minute,type", "2024,5,6,9,0,a", "2024,5,7,9,1,b", 86460),
        ("Date,Time,ms,Kind", "2024-05-06,09:00:00,5,a", "2024-05-06,09:00:00,480,b", 0.475),
        ("Timestamp,Milliseconds,Kind", "2024-05-06 09:00:00,5,a", "2024-05-06 09:00:01,80,b", 1.075),
        ("ts,usec,type", "1714000000,5,a", "1714000001,250000,b", 1.249995),
        ("Date,Time,AM/PM,Kind", "2024-05-06,9:00:00,AM,a", "2024-05-06,9:00:00,PM,b", 43200),
        ("Date,Duration,Kind", "2024-05-06,00:10:00,a", "2024-05-07,00:20:00,b", 86400),
        ("time,type", "00:05,a", "59:58,b", 3593),
        ("time,type", "12:40,a", "1:00:03,b", 12 * 3600 + 40 * 60 - 3603),
        ("time,type", "00:05.5,a", "02:00.0,b", 114.5),
        ("time,type", "09:05,a", "10:06,b", 3660),
        ("time,type", "0 days 00:00:05,a", "1 days 02:00:00.5,b", 93595.5),
        ("time,type", "PT5S,a", "PT1H,b", 3595),
        ("time,type", "/Date(1714000000000)/,a", "/Date(1714000002500+0200)/,b", 2.5),
        ("month,type", "201011,a", "201102,b", 92 * 86400),
        ("epiweek,type", "202352,a", "202401,b", 7 * 86400),
        ("yearweek,type", "201453,a", "201502,b", 14 * 86400),
    ],
)
def test_the_whole_of_a_time_is_read_in_its_own_unit(read, header, first, second, gap):
    assert max(times_of(read(table(header, first, second)))) == pytest.approx(gap, abs=1e-6)


def test_weeks_are_known_by_their_values_and_a_half_that_was_named_gets_a_note(read):
    weeks = [f"{year}{week:02}" for year in (2021, 2022, 2023) for week in range(1, 53)]
    assert set(np.diff(read(table("period", *weeks)).times)) == {7 * 86400}
    read(table("Date,Clock,type", "2024-05-06,09:00,a", "2024-05-07,10:00,b"), notes := [], time="Date")
    assert "seems to go on in 'Clock'" in notes[0]


TRAINS = [[0.5, 1.5, 4.0, 6.5, 7.0], [0.75, 2.5], [0.25, 3.0, 5.5, 8.0]]
PADDED = np.array([train + [0] * (5 - len(train)) for train in TRAINS])


@pytest.mark.parametrize("options", [{}, {"wide": True}])
@pytest.mark.parametrize(
    "content",
    [
        table(*(" ".join(map(str, train)) for train in TRAINS)),
        table(*(",".join(map(str, [f"n{k}", *train])) for k, train in enumerate(TRAINS))),
        table(*("\t".join(map(str, row)) for row in PADDED)),
        table("x,y,z", *(",".join(map(str, row)) for row in PADDED.T)),
    ],
)
def test_trains_are_read_by_line_or_by_column_without_their_padding(read, content, options):
    log = read(content, **options)
    assert [(times + log.start).tolist() for times in log.events.by_type()] == TRAINS


def test_counts_are_never_read_as_times_or_types(read):
    matrix = table("x,y", "0,2", "1,0", "0,0", "3,1", "0,0", "1,0")
    for options in ({}, {"wide": True}):
        with pytest.raises(InputError, match=r"--count '\*'"):
            read(matrix, **options)
    assert read(matrix, count="*").events.counts.tolist() == [5, 3]
    with pytest.raises(InputError, match="'y', which looks like counts too"):
        read(matrix, count="x")
    with pytest.raises(InputError, match="--count unit_7"):
        read(table("t,unit_7", *(f"{k / 100},{int(k % 4 == 1)}" for k in range(12))))
    assert read(table("day,x,y", "1,2,", "2,,1"), notes := [], time="day", count=["x", "y"]).events.counts.sum() == 3
    assert "empty cell(s) in 'x' were read as 0" in notes[0]


def test_no_row_is_lost_to_a_subfolder_a_hash_or_a_quote(read, tmp_path):
    assert len(read(table("type,time", "#3 fan stop,1.5", "# a comment, 2", "valve,2.5")).times) == 2
    swallowing = table("time\ttype\tnote", '1\ta\t"see', "2\tb\tok", '3\ta\t2" pipe"', '4\tb\t"two\nlines"')
    assert len(read(swallowing).times) == 4
    for name in ("folder/old/2023", "folder/out"):
        (tmp_path / name).mkdir(parents=True)
    (tmp_path / "folder/old/2023/a.csv").write_text("time,type\n1,7.0\n")
    for name in ("summary.json", "report.html"):
        (tmp_path / "folder/out" / name).write_text("{}")
    assert listed(read({"b.csv": "time,type\n5,7\n6,8\n"})) == [(0, "7"), (4, "7"), (5, "8")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            table("time,type", "1714000000,a", "1714000005123,b", "1714000009,a"),
            "Line 3: .* in ms, and the first is in s",
        ),
        (table("when", *(f"{year}{month:02}" for year in (2010, 2011) for month in (1, 2, 3))), "--time-format %Y%m"),
        (table("time,type", "1,5,a", "2,5,b", "3,25,a"), "more cells than columns"),
        (table("time,type", "1,a", "2," + "x" * 10_500_000, "3,b"), "line of over 10 MB"),
        (table("ti\x1b[31mme,b,c", "1,a,2"), r"ti \[31mme"),
    ],
    ids=["units", "months or days", "decimal commas", "long line", "escapes"],
)
def test_what_is_ambiguous_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


class Train(np.ndarray):
    """As much of a Neo SpikeTrain as is used."""

    @classmethod
    def of(cls, values, units):
        train = np.array(values).view(cls)
        train.units = units
        return train

    def rescale(self, units):
        return Train.of(np.asarray(self) * self.units / units, units)

    magnitude = property(np.asarray)


COLUMNS = {"time": [0.0, 1.0, 3.0], "type": ["a", "b", "a"], "level": [5, 5, 7]}


@pytest.mark.parametrize(
    "events",
    [
        COLUMNS,
        pa.table(COLUMNS),
        pd.DataFrame(COLUMNS).to_records(index=False),
        pd.DataFrame(COLUMNS).to_dict("records"),
        pd.DataFrame(COLUMNS).set_index("time"),
        pd.DataFrame(COLUMNS).drop(columns="time").set_index(pd.to_datetime(COLUMNS["time"], unit="s")),
        pd.Series(COLUMNS["type"], pd.to_datetime(COLUMNS["time"], unit="s")),
        {"senders": COLUMNS["type"], "times": COLUMNS["time"]},
        [{"time_since_start": COLUMNS["time"], "time_since_last_event": [0, 1, 2], "type_event": COLUMNS["type"]}],
        {"a": Train.of([0.0, 3.0], 1.0), "b": Train.of([1000.0], 1e-3)},
        {"a": np.ma.masked_equal([0, 3, -1], -1), "b": np.ma.masked_equal([1, -1, -1], -1)},
    ],
)
def test_tables_and_arrays_of_other_libraries_are_read(events):
    assert listed(as_log(events)) == [(0, "a"), (1, "b"), (3, "a")]


def test_the_columns_of_a_table_are_not_taken_for_types():
    rng = np.random.default_rng(0)
    with pytest.raises(InputError, match="columns of a table"):
        as_log([np.sort(rng.random(40)), rng.integers(3, size=40), rng.random(40)])


ALARMS = table("time,type,state", "1,a,RAISED", "2,a,CLEARED", "3,b,RAISED", "4,c,ACK", "5,a,RAISED", "6,b,CLEARED")


def test_rows_can_be_chosen_and_a_type_that_is_lost_gets_a_note(read):
    read(ALARMS, notes := [], where="state=RAISED")
    assert "--where left no row of the type(s) c." in notes
    assert len(read(ALARMS, where="state=RAISED").times) == len(read(ALARMS, top=1).times) == 3
    assert len(read(ALARMS, where=["state=RAISED", "state=ACK", "type!=b"]).times) == 3
    with pytest.raises(InputError, match=r"No row is left.*RAISED, CLEARED, ACK"):
        read(ALARMS, where="state=__import__('os').abort()")
    with pytest.raises(InputError, match="COLUMN=VALUE"):
        read(ALARMS, where="state")


def test_inspect_shows_how_a_file_is_read(tmp_path, capsys):
    (tmp_path / "log.csv").write_text(ALARMS)
    assert main(["inspect", str(tmp_path / "log.csv")]) == 0
    shown = " ".join(capsys.readouterr().out.split())
    assert all(text in shown for text in ("6 events of 3 types", "1.0 a 2.0 a", "a 3 b 2 c 1", "not used: state"))


@pytest.mark.parametrize(
    "other", ["DISK FULL", "disk full.", "\uff44isk full", "\x1b[31mdisk full\x1b[0m", "disk fuel"]
)
def test_types_that_look_alike_stay_apart_with_a_note(tmp_path, other):
    (tmp_path / "log.csv").write_text(table("time,type", "1,disk full", f"2,{other}"), encoding="utf-8")
    events = mdlh.read_events(tmp_path / "log.csv")
    assert events["type"].nunique() == 2
    assert any("look alike" in note for note in events.attrs["mdlh"]["notes"]) == (other != "disk fuel")


def test_a_wide_table_without_a_column_of_times_is_refused(read):
    with pytest.raises(InputError, match="the table has none"):
        read(table("site", "a", "b"), wide=True, group="site")
