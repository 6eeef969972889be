"""Times in every form are the right instants, or are refused with the option that settles them."""

from datetime import datetime, timedelta

import pytest

from mdlh import InputError


@pytest.fixture
def shown(read):
    def shown(*times, notes=None, **options):
        names = [f"t{n}" for n in range(times[0].count("|") + 1)]
        rows = "".join(f"{time}|a\n" for time in times)
        log = read("|".join(names) + "|type\n" + rows, notes, time=names, separator="|", **options)
        return [log.clock.show_time(log.start + time, exactly=True) for time in log.events.times]

    return shown


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (["081109|203615", "081110|000512"], ["2008-11-09 20:36:15", "2008-11-10 00:05:12"]),
        (["81109|203615", "81110|512"], ["2008-11-09 20:36:15", "2008-11-10 00:05:12"]),
        (["081109 203615", "081110 000512"], ["2008-11-09 20:36:15", "2008-11-10 00:05:12"]),
        (["081109203615", "081110000512"], ["2008-11-09 20:36:15", "2008-11-10 00:05:12"]),
        (["081130", "081201"], ["2008-11-30 00:00:00", "2008-12-01 00:00:00"]),
        (["30112008|930", "1122008|5"], ["2008-11-30 09:30:00", "2008-12-01 00:05:00"]),
        (["20171223-22:15:29:606", "20171224-1:2:3:79"], ["2017-12-23 22:15:29.606", "2017-12-24 01:02:03.079"]),
        (["20240131235959123", "20240201000000500"], ["2024-01-31 23:59:59.123", "2024-02-01 00:00:00.5"]),
        (["2024-01-31 00:00:00|47", "2024-01-31 00:00:00|2400"], ["2024-01-31 00:47:00", "2024-02-01 00:00:00"]),
        (["1/31/2024 12:00:00 AM|1305.0", "2/1/2024 12:00:00 AM|5.0"], ["2024-01-31 13:05:00", "2024-02-01 00:05:00"]),
        (["45322|1899-12-30 10:30:00", "45323|1899-12-30 00:00:01"], ["2024-01-31 10:30:00", "2024-02-01 00:00:01"]),
        (["2024|1|31|9|5|0", "2024|2|1|10|0|7"], ["2024-01-31 09:05:00", "2024-02-01 10:00:07"]),
        (["2015-07-29 17:41:44,747", "2015-07-29T17:41:45.5"], ["2015-07-29 17:41:44.747", "2015-07-29 17:41:45.5"]),
        (["2005-06-03-15.42.50.675872", "2005.06.04 01-02-03"], ["2005-06-03 15:42:50.675872", "2005-06-04 01:02:03"]),
        (
            ["[10/Oct/2000:13:55:36 -0700]", "[11/Oct/2000:00:00:00 +0530]"],
            ["2000-10-10 18:30:00", "2000-10-10 20:55:36"],
        ),
        (["Sun Dec 04 04:47:44 2005", "Mon Dec  5 04:47:44 2005"], ["2005-12-04 04:47:44", "2005-12-05 04:47:44"]),
        (["15 Jul 2024 10:00 GMT +0200", "15 Jul 2024 10:00 UTC-3"], ["2024-07-15 08:00:00", "2024-07-15 13:00:00"]),
        (
            ["Mon Jul 15 2024 10:00:00 GMT+0200 (Central European Summer Time)", "July 16th, 2024 at 3pm UTC"],
            ["2024-07-15 08:00:00", "2024-07-16 15:00:00"],
        ),
        (["2020-W53", "2021-W01-3"], ["2020-12-28 00:00:00", "2021-01-06 00:00:00"]),
        (["2024-060", "2024-366"], ["2024-02-29 00:00:00", "2024-12-31 00:00:00"]),
        (["2024年1月31日 10:00", "2024年2月1日 10:00"], ["2024-01-31 10:00:00", "2024-02-01 10:00:00"]),
        (["99/12/31", "00/01/01"], ["1999-12-31 00:00:00", "2000-01-01 00:00:00"]),
        (["15-Jan-24", "16-Jan-24"], ["2024-01-15 00:00:00", "2024-01-16 00:00:00"]),
        (["45322.4375", "45323.000011574"], ["2024-01-31 10:30:00", "2024-02-01 00:00:01"]),
        (["Jan  1 00:00:01", "Dec 31 23:59:59"], ["Dec 31 23:59:59", "Jan 01 00:00:01"]),
        (["03-17 16:13:38.811", "03-18 00:00:00.000"], ["Mar 17 16:13:38.811", "Mar 18 00:00:00"]),
        (["1700-01-01", "2024-01-01"], ["1700-01-01 00:00:00", "2024-01-01 00:00:00"]),
    ],
)
def test_forms(shown, written, expected):
    assert shown(*written) == expected


@pytest.mark.parametrize(
    ("written", "options", "expected"),
    [
        (["24-Jan-15", "24-Jan-16"], {"date_order": "ymd"}, "2024-01-16 00:00:00"),
        (["21/03/01", "21/03/02"], {"date_order": "ymd"}, "2021-03-02 00:00:00"),
        (["10:00:00 UTC 12/02/2024", "10:00:00 UTC 13/02/2024"], {"date_order": "dmy"}, "2024-02-13 10:00:00"),
        (["010224|1000", "020224|1000"], {"date_order": "dmy"}, "2024-02-02 10:00:00"),
        (["1h 2024_031", "2h 2024_032"], {"time_format": "%Hh %Y_%j"}, "2024-02-01 02:00:00"),
        (["I1231 23", "I0101 01"], {"time_format": "I%m%d %H"}, "Jan 01 01:00:00"),
        (["512", "10000"], {"time_format": "%H%M%S"}, "01:00:00"),
        (["2024-07-01 10:00 BST", "2024-07-01 11:00 BST"], {"timezone": "Europe/London"}, "2024-07-01 11:00:00"),
    ],
)
def test_options_settle_the_form(shown, written, options, expected):
    assert shown(*written, **options)[-1] == expected


@pytest.mark.parametrize(
    ("written", "options", "message"),
    [
        (["21/03/01 10:00", "21/03/02 10:00"], {}, "--date-order dmy or --date-order ymd"),
        (["24-Jan-15", "24-Jan-16"], {}, "--date-order ymd"),
        (["2024-07-01 10:00 IST"], {}, "IST.*--timezone"),
        (["2024-01-01", "first of May"], {}, "Line 3: the time 'first of May' can't be read.*--time-format"),
        (["2024-01-01|34200", "2024-01-01|36999"], {}, "'2024-01-01 36999' can't be read"),
        (["2024-02-28", "2024-02-30"], {}, "'2024-02-30' can't be read"),
        ([f"{10 + n // 60}{n % 60:02}" for n in range(0, 300, 7)], {}, "--time-format %H%M;.*--time-unit"),
        (["2024-03-31 01:00", "2024-03-31 02:30"], {"timezone": "Europe/Vienna"}, "clocks skip that hour"),
        (["1", "2"], {"time_format": "%Q"}, "--time-format can't be used"),
    ],
)
def test_what_is_unclear_names_its_option(shown, written, options, message):
    with pytest.raises(InputError, match=message):
        shown(*written, **options)


@pytest.mark.parametrize("step", [1, -1])
def test_the_repeated_hour_follows_the_order_of_the_rows(read, step):
    rows = [f"2024-10-27 {time},a\n" for time in ("01:50", "02:10", "02:50", "02:05", "02:40", "03:00")]
    log = read("time,type\n" + "".join(rows[::step]), timezone="Europe/Vienna")
    assert (log.events.times / 60).tolist() == [0, 20, 60, 75, 110, 130]


def test_a_lone_time_in_the_repeated_hour_is_noted(shown):
    notes = []
    shown("2024-10-27 02:30:00", "2024-10-27 04:00:00", notes=notes, timezone="Europe/Vienna")
    assert "an hour came twice" in notes[-1]


@pytest.mark.parametrize(
    ("first", "days"), [(datetime(2023, 12, 1), 120), (datetime(2021, 6, 1), 800), (datetime(2022, 1, 5), 300)]
)
def test_a_log_without_years_keeps_its_length(read, first, days):
    notes, moments = [], [first + timedelta(days=day) for day in range(days)]
    log = read("time,type\n" + "".join(f"{moment:%b %d %H:%M:%S},a\n" for moment in moments), notes)
    assert log.events.duration == (days - 1) * 86400
    assert "no year" in notes[-1]


def test_limits_are_written_like_the_times(read):
    assert (
        read("time,type\nDec 31 23:00,a\nJan 1 01:00,a\n", start="Dec 31 00:00", end="Jan 2 00:00").events.duration
        == 2 * 86400
    )
    assert read("time,type\n20240130,a\n20240131,a\n", end="20240201").events.duration == 2 * 86400


def test_times_of_day_pass_midnight(read):
    assert read("time,type\n11:59:58 PM,a\n23:59:59:500,a\n0:00:01,a\n").events.times.tolist() == [0, 1.5, 3]
