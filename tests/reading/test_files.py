"""Files as people save them give the events of the clean file, or a refusal that names the cause."""

import gzip
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from support import listed

from mdlh import InputError
from mdlh.reading.logs import read_log
from mdlh.reading.numbers import read_numbers
from mdlh.reading.options import ReadOptions

CLEAN = "time,type\n0,NA\n1.5,007\n1200.25,Störung\n1300,NA\n"
EXPECTED = [(0, "NA"), (1.5, "007"), (1200.25, "Störung"), (1300, "NA")]
MOMENTS = [datetime(2024, 1, 2, 23, 59, 58, tzinfo=UTC) + timedelta(seconds=gap) for gap in (0, 3, 86400 * 20 + 45000)]


def workbook(path):
    with path.open("wb") as file, pd.ExcelWriter(file, engine="openpyxl") as book:
        pd.DataFrame({"About": ["An export"]}).to_excel(book, sheet_name="Cover", index=False)
        pd.DataFrame(EXPECTED, columns=["time", "type"]).to_excel(book, sheet_name="Log", startrow=2)


@pytest.mark.parametrize("named", [{}, {"time": "time", "type": "type"}])
@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(name)
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        *(CLEAN.replace(",", separator) for separator in ("\t", ";", "|", " , ", "   ")),
        *(CLEAN.replace("\n", ending) for ending in ("\r\n", "\r", "\n\n", "\n,\n", ",\n")),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200").replace("1300", "1.300"),
        CLEAN.replace("1200.25", '"1,200.25"').replace("1300", "1 300"),
        CLEAN.replace("time,type", " TIME ,Type"),
        CLEAN.replace("ö", "o\u0308"),
        "Export of 1 May\n\n" + CLEAN,
        "time,type\n1300,NA\n1200.25,Störung\ntime,type\n1.5,007\n0,NA",
        gzip.compress(CLEAN.encode(), mtime=0),
        workbook,
        lambda path: pd.DataFrame(EXPECTED, columns=["time", "type"]).to_parquet(path),
    ],
)
def test_variants_equal_the_clean_file(read, content, named):
    assert listed(read(content, **named)) == EXPECTED


@pytest.mark.parametrize(
    "write",
    [
        *(
            lambda moment, form=form: moment.strftime(form)
            for form in (
                "%Y-%m-%dT%H:%M:%S.000Z",
                "%Y/%m/%d %H:%M:%S",
                "%d.%m.%Y %H:%M:%S",
                "%d/%m/%y %H:%M:%S",
                "%m/%d/%Y %I:%M:%S %p",
                "%d %b %Y %H:%M:%S GMT",
                "%d/%b/%Y:%H:%M:%S +0000",
                "%A, %B %d, %Y %H:%M:%S",
                "%Y%m%d%H%M%S",
            )
        ),
        lambda moment: moment.astimezone(timezone(timedelta(hours=moment.second % 5))).isoformat(),
        lambda moment: f"{moment + timedelta(hours=1):%Y-%m-%d %H:%M:%S} CET",
        lambda moment: f"{moment.timestamp():.0f}",
    ],
)
def test_dates_in_any_form_are_the_same_instants(read, write):
    log = read("when;what\n" + "".join(f"{write(moment)};a\n" for moment in MOMENTS), time="when")
    assert log.events.times.tolist() == [0, 3, 1773000]
    assert log.clock.show_time(log.start) == "2024-01-02 23:59:58"


def test_unix_milliseconds_keep_their_unit_and_take_a_date_as_a_limit(read):
    log = read("t,type\n" + "".join(f"{m.timestamp() * 1000:.0f},a\n" for m in MOMENTS), start="2024-01-02T23:59")
    assert log.events.times[:2].tolist() == [58_000, 61_000]
    assert log.clock.show_length(180_000) == "180,000 ms (3 min)"


def test_typed_dates_in_workbooks_and_parquet(read):
    frame = pd.DataFrame({"time": MOMENTS, "type": [7, 10, 7]})
    naive = frame.assign(time=frame["time"].dt.tz_localize(None))
    for write in (frame.to_parquet, lambda path: path.write_bytes(excel_bytes(naive, path))):
        assert listed(read(write)) == [(0, "7"), (3, "10"), (1773000, "7")]


def excel_bytes(frame, path):
    frame.to_excel(path.with_suffix(".xlsx"), index=False)
    return path.with_suffix(".xlsx").read_bytes()


def test_columns_join_and_a_zone_spans_a_clock_change(read):
    content = "Date,Time,host,code\n2024-03-31,01:30,web,1\n2024-03-31,03:30,db,1\n"
    assert listed(read(content, type=["host", "code"], timezone="Europe/Vienna")) == [(0, "web / 1"), (3600, "db / 1")]


def test_groups_share_a_window_only_if_they_overlap(read):
    overlapping, successive = (f"t,type,g\n0,a,x\n10,a,x\n{first},a,y\n{first + 7},a,y\n" for first in (2, 200))
    assert read(overlapping, group="g").events.horizons.tolist() == [10, 10]
    assert read(successive, group="g").events.horizons.tolist() == [10, 7]
    touching = "t,type,g\n0,a,x\n100,a,x\n98,a,y\n200,a,y\n"
    assert read(touching, group="g").events.horizons.tolist() == [100, 102]
    assert read(successive, group="g", group_window="shared").events.horizons.tolist() == [207, 207]
    assert read(successive, group="g", start=-3, end=300).events.times.tolist() == [3, 13, 203, 210]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("title\n\ntime,type\n1,a\n\nsoon,b\n3,a\n", {}, "Line 6: the time 'soon' can't be read.*--skip-bad-rows"),
        ("time,type\n1,a\n,b\n3,a\n", {}, "Line 3: the time is missing"),
        ("time,type\n1,a\n2,\n", {}, "Line 3: the type is missing"),
        ("time,type\n1,a\n2,5,b\n3,a\n", {}, "Line 3: there are more cells"),
        ('time,type\n1,a\n2,"b\n3,a\n', {}, "Line 3 has a quotation mark"),
        ("time,type\n01/02/2024,a\n03/02/2024,b\n", {}, "'01/02/2024'.*--date-order dmy or --date-order mdy"),
        ('time,type\n999,a\n"1,234",b\n', {}, "Line 3.*'1,234'.*--decimal"),
        ("time,type\n2024-01-01T10:00Z,a\n2024-01-01T12:00,b\n", {}, "Line 3.*--timezone"),
        ("time,type\n1,Ошибка\n".encode("cp1251"), {"encoding": "utf-8"}, "Line 2.*--encoding"),
        (CLEAN.encode() + b"1400,\xff\n", {"encoding": "utf-8"}, "Line 6 is not utf-8"),
        (CLEAN, {"time": "when"}, "no column 'when'. The columns are: time, type"),
        ("a,b,c\n1,2,3\n", {}, "--time. The columns are: a, b, c"),
        (CLEAN, {"end": 1250}, "end 1250 is before the last event, at 1300"),
        (CLEAN, {"start": "noon"}, "'noon' can't be read"),
        ("time,type\n" + "".join(f"{n},id{n}\n" for n in range(60)), {}, "60 different values.*ID.*1,000"),
        ("time,type\n", {}, "no events"),
        ("time,type\n5,a\n5,b\n", {}, "at one time"),
        ("", {}, "empty"),
        (b"PK\x03\x04 cut short", {}, "not a whole xlsx"),
        (b"PAR1 cut short", {}, "damaged Parquet"),
    ],
)
def test_refusals_name_the_cause_and_the_mend(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_options_settle_what_is_ambiguous(read):
    assert read("time,type\n01/02/2024,a\n03/02/2024,b\n", date_order="dmy").events.duration == 2 * 86400
    assert read('time,type\n999,a\n"1,234",b\n', decimal=".").events.duration == 235
    assert read("time,type\n1,Ошибка\n2,a\n".encode("cp1251"), encoding="cp1251").events.labels == ("a", "Ошибка")


def test_skipped_rows_are_counted(read):
    notes = []
    log = read(CLEAN + "later,a\n,b\n", notes, skip_bad_rows=True)
    assert (listed(log), log.skipped) == (EXPECTED, 2)
    assert "Skipped 2 bad row(s). The first: Line 6" in notes[-1]


def test_a_series_becomes_its_shocks(read):
    content = "day,x,y,remark\n6,9,1,ok\n1,1,1,ok\n2,2,1,ok\n3,3,1,ok\n4,1,5,ok\n5,1,,ok\n"
    assert listed(read(content, series=True, window=3, quantile=0.5)) == [(0, "x"), (1, "y"), (3, "x")]


@given(st.lists(st.floats(-1e9, 1e9), min_size=1), st.sampled_from([",.", ".,", " ,", "'."]))
def test_numbers_round_trip_in_any_convention(values, marks):
    text = pd.Series([f"{value:,.2f}".translate(str.maketrans(",.", marks)) for value in values])
    assert read_numbers(text).to_numpy() == pytest.approx(np.array(values), abs=0.0051)


def test_batches_of_rows_keep_their_lines_and_faults(tmp_path):
    path, n_rows = tmp_path / "log.csv", 120_000
    path.write_text("time,type\n" + "".join(f"+{k}.5,a\n\n" for k in range(n_rows)) + "11,b,extra\n")
    with pytest.raises(InputError, match=f"Line {2 * n_rows + 2}: there are more cells"):
        read_log(path, ReadOptions(), [])
    log = read_log(path, ReadOptions(skip_bad_rows=True), [])
    assert np.array_equal(log.times, np.arange(n_rows) + 0.5)
    assert np.array_equal(log.lines, 2 + 2 * np.arange(n_rows))
