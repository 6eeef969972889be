"""A column of dates as instants. The whole column decides what one value leaves open."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mdlh.errors import InputError
from mdlh.reading.cells import CellError
from mdlh.reading.times.forms import Fields, split_fields
from mdlh.reading.times.zones import offsets_of, place

# For each family of forms: the orders that people use, and rarer ones. A rare one is taken if it alone reads the
# column, and makes the column ambiguous if it gives a much shorter log.
_ORDERS = {
    "dots": (["dmy"], ["ymd", "mdy"]),
    "slashes": (["dmy", "mdy"], ["ymd"]),
    "dashes": (["dmy", "mdy", "ymd"], []),
    "named": (["dmy"], ["ymd"]),
    "long": (["ymd"], ["dmy", "mdy"]),
    "short": (["ymd"], ["dmy", "mdy"]),
    "yearless": (["dmy", "mdy"], []),
}
_NO_DAY = np.iinfo(np.int64).min
# Dates without a year are put into a leap year if one is 29 February, and otherwise far from any.
_LEAP_YEAR, _COMMON_YEAR = 2000, 2001


@dataclass(frozen=True, eq=False)
class Dates:
    """``instants`` are in UTC, and NaT where a cell is no date. ``notes`` say what was assumed.

    ``offsets`` are the minutes east of UTC that the cells name, if any do. ``order`` is that of day, month and year.
    """

    instants: pd.Series
    has_year: bool
    notes: list[str]
    offsets: np.ndarray | None = None
    order: str | None = None


def read_dates(text: pd.Series, order: str | None = None, timezone: str | None = None) -> Dates:
    if text.str.contains("  ", regex=False).any() or text.str.contains("[\t\u202f]").any():
        text = text.str.replace("[ \t\u202f]+", " ", regex=True)
    fields, notes = split_fields(text), list[str]()
    nanoseconds = _time_of_day(fields, notes)
    order = order or _order(fields, text)
    year, month, day = _parts(fields, order or "ymd")
    yearless = (fields.family != "") & (year < 0)
    has_year = 2 * yearless.sum() <= np.count_nonzero(fields.family)
    if not has_year:
        year = np.where(yearless, _assumed_years(month, day, yearless, notes), -1)
    days = _days(fields, year, month, day)
    valid = (days != _NO_DAY) & (nanoseconds >= 0)
    # Nanoseconds reach only from 1678 to 2262.
    unit, per_day = ("ns", 86400 * 10**9) if (nanoseconds[valid] % 1000).any() else ("us", 86400 * 10**6)
    valid &= np.abs(np.where(valid, days, 0)) < 9e18 / per_day
    ticks = np.where(valid, days * per_day + nanoseconds // (1 if unit == "ns" else 1000), _NO_DAY)
    local = pd.Series(ticks.view(f"datetime64[{unit}]"), index=text.index)
    offsets = offsets_of(fields, text, timezone)
    instants = place(local, offsets, text, timezone, notes)
    return Dates(instants, has_year, notes, None if np.isnan(offsets).all() else offsets, order)


def read_formatted(text: pd.Series, form: str, timezone: str | None) -> Dates:
    """By a format in strptime's notation. Zeros that a spreadsheet dropped from the front are put back."""
    notes: list[str] = []
    directives = form[1::2] if set(form[::2]) == {"%"} else "?"
    if set(directives) <= set("YymdHMS"):
        text = text.where(text == "", text.str.zfill(2 * len(directives) + 2 * ("Y" in directives)))
    has_year, zoned = any(f"%{code}" in form for code in "YyGcx"), "%z" in form or "%Z" in form
    if not has_year:
        text, form = f"{_LEAP_YEAR} " + text, f"%Y {form}"
    try:
        read = pd.to_datetime(text, format=form, errors="coerce", utc=zoned)
    except (ValueError, re.error) as error:
        raise InputError(f"--time-format can't be used: {error}. Write it like %Y-%m-%d %H:%M:%S.") from None
    if not has_year and (known := read.notna().to_numpy()).any():
        month, day = (part.fillna(1).to_numpy(int) for part in (read.dt.month, read.dt.day))
        days = _civil_days(_assumed_years(month, day, known, notes), month, day) - _civil_days(_LEAP_YEAR, month, day)
        read += pd.to_timedelta(days, "D")
    if not zoned:
        return Dates(place(read, np.full(len(text), np.nan), text, timezone, notes), has_year, notes)
    sign, hours, minutes = (part for _, part in text.str.extract(r"([-+])(\d\d):?(\d\d)(?!.*[-+]\d\d:?\d\d)").items())
    offsets = np.where(sign == "-", -1, 1) * (60 * hours.astype(float) + minutes.astype(float)).fillna(0).to_numpy()
    return Dates(read, has_year, notes, offsets)


def _time_of_day(fields: Fields, notes: list[str]) -> np.ndarray:
    """In nanoseconds, and negative where there is no such time."""
    hour, minute, second = (fields[name].clip(0) for name in ("hour", "minute", "second"))
    fraction = fields["fraction"].clip(0) * 10 ** (9 - fields.width("fraction").astype(int))
    # After a colon stands a count of milliseconds, whose leading zeros may be missing.
    fraction += fields["after_colon"].clip(0) * 10 ** (9 - int(fields.width("after_colon").max(initial=0)))
    if (has_run := fields["run"] >= 0).any():
        run, width = fields["run"].clip(0), int(fields.width("run").max())
        if width in (3, 4) and (run % 100 < 60).all() and 2400 < run.max() < 6000:
            width = 6
        if width > 6:
            run, fraction = run // 1000, fraction + run % 1000 * 10**6
        elif width <= 4:
            run = np.where((fraction > 0) & has_run, 999999, run * (10_000 if width <= 2 else 100))
            notes.append(f"The time of day was read as {'whole hours' if width <= 2 else 'hhmm'}.")
        hour, minute, second = hour + run // 10_000, minute + run // 100 % 100, second + run % 100
    halved = fields["half"] >= 0
    valid = (minute < 60) & (second <= 60) & ~(halved & (hour > 12) & (fields["half"] == 0))
    seconds = (np.where(halved & (hour <= 12), hour % 12 + 12 * fields["half"], hour) * 60 + minute) * 60 + second
    return np.where(valid & (seconds <= 86400), seconds * 10**9 + fraction, -1)


def _parts(fields: Fields, order: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Years, months and days, with -1 for what is missing. A year of four digits shows its own place."""
    parts = {"y": fields["year"].copy(), "m": fields["month"].copy(), "d": fields["day"].copy()}
    short = fields.width("year") == 2
    a, b, c, digits = (fields[name] for name in ("a", "b", "c", "digits"))
    year_last = "mdy" if order == "mdy" else "dmy"
    long, first_is_year = fields.family == "long", order == "ymd"
    # 20240131 is year-first under any order, since 01 or 31 is no century.
    starts_with_year = long & (
        first_is_year | (digits // 10**6 > 18) & (digits // 10**6 < 21) & (digits // 10**4 % 100 > 12)
    )
    for rows, names, values in (
        ((b >= 0) & (fields.width("c") == 4), year_last, (a, b, c)),
        ((b >= 0) & (c >= 0) & (fields.width("c") < 4), order, (a, b, c)),
        (fields.family == "named", "yd" if first_is_year else "dy", (a, c)),
        (fields.family == "yearless", "dm" if order == "dmy" else "md", (a, b)),
        (fields.family == "short", order, (digits // 10**4, digits // 100 % 100, digits % 100)),
        (long, year_last, (digits // 10**6, digits // 10**4 % 100, digits % 10**4)),
        (starts_with_year, "ymd", (digits // 10**4, digits // 100 % 100, digits % 100)),
    ):
        for name, value in zip(names, values, strict=True):
            parts[name][rows] = value[rows]
    short |= (fields.family == "short") | ((c >= 0) & (fields.width("c") < 4))
    year = np.where(short, parts["y"] + np.where(parts["y"] < 69, 2000, 1900), parts["y"])
    month = np.where(long & ((year < 1500) | (year > 2200)), 0, parts["m"])
    return year, month, np.where((parts["d"] < 0) & (month > 0), 1, parts["d"])


def _order(fields: Fields, text: pd.Series) -> str | None:
    """The order of day, month and year that reads the most rows. Where several do, and differ, the user must say."""
    present = [family for family in _ORDERS if (fields.family == family).any()]
    if not present:
        return None
    usual, rare = (list(dict.fromkeys(o for family in present for o in _ORDERS[family][kind])) for kind in (0, 1))
    # Dates repeat, so the first row with each will do.
    key = pd.DataFrame({name: fields[name] for name in ("a", "b", "c", "digits", "month")})
    firsts = np.flatnonzero(~key.duplicated().to_numpy() & np.isin(fields.family, present))
    fields, readings = fields.take(firsts), {}
    year_is_last = (fields.width("c") == 4).any()
    for order in [order for order in dict.fromkeys(usual + rare) if not (order == "ymd" and year_is_last)]:
        year, month, day = _parts(fields, order)
        readings[order] = _days(fields, np.where(year < 0, _LEAP_YEAR, year), month, day)
    counts = {order: np.count_nonzero(days != _NO_DAY) for order, days in readings.items()}
    best, *tied = [order for order in readings if counts[order] == max(counts.values())]

    def span(order: str) -> int:
        return int(np.ptp(readings[order][readings[order] != _NO_DAY]))

    rivals = [o for o in tied if counts[o] and (readings[o] != readings[best]).any()]
    if rivals := [o for o in rivals if o in usual or best not in usual or 2 * span(o) < span(best)]:
        row = firsts[(readings[rivals[0]] != readings[best]).argmax()]
        raise CellError(
            text.index[row],
            f"it is not clear in which order {text.iloc[row]!r} has the day, the month and the year. "
            f"Say which with {' or '.join(f'--date-order {order}' for order in [best, *rivals])}.",
        )
    return best


def _civil_days(year: np.ndarray | int, month: np.ndarray, day: np.ndarray | int) -> np.ndarray:
    return ((year - 1970) * 12 + month - 1).astype("datetime64[M]").astype("datetime64[D]").astype(int) + day - 1


def _days(fields: Fields, year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Since 1970."""
    days = _civil_days(year, month, day)
    valid = (month >= 1) & (month <= 12) & (day >= 1) & (days < _civil_days(year, month + 1, 1))
    if "week" in fields.numbers or "day_of_year" in fields.numbers:
        new_year, next_year = (_civil_days(year + k, np.ones_like(year), 1) for k in (0, 1))
        week, weekday, ordinal = fields["week"], np.abs(fields["weekday"]), fields["day_of_year"]
        # Week 1 holds 4 January, and a week belongs to the year of its Thursday. 1970 began on a Thursday.
        monday = new_year + 3 - (new_year + 6) % 7 + 7 * (week - 1)
        in_week = (week >= 1) & (monday + 3 < next_year) & (weekday >= 1) & (weekday <= 7)
        in_year = (ordinal >= 1) & (new_year + ordinal <= next_year)
        days = np.select([in_week, in_year], [monday + weekday - 1, new_year + ordinal - 1], days)
        valid |= in_week | in_year
    return np.where(valid & (year >= 1), days, _NO_DAY)


def _assumed_years(month: np.ndarray, day: np.ndarray, known: np.ndarray, notes: list[str]) -> np.ndarray:
    """Rows in time order show each New Year. Otherwise the log begins after its longest pause in the calendar."""
    known = known & (month >= 1) & (month <= 12)
    places, passed = (31 * month + day)[known], np.zeros(len(month), dtype=int)
    steps = np.diff(places)
    direction = 1 if np.count_nonzero(steps > 0) >= np.count_nonzero(steps < 0) else -1
    distinct = np.unique(places)
    pauses = np.diff(distinct, prepend=distinct[-1:] - 372)
    turns = np.append(0, direction * steps < -300).cumsum()
    # A log that fills the calendar may span years. One that restarts within a year is several logs in a row.
    if (
        len(steps) > 20
        and (direction * steps[direction * steps >= -300] >= -2).all()
        and (not turns[-1] or pauses.max() < 45)
    ):
        passed[known] = turns if direction > 0 else turns[-1] - turns
    elif len(places) and pauses.max() >= 45:
        passed[known] = places < distinct[pauses.argmax()]
    leap_days = passed[known & (month == 2) & (day == 29)]
    crossing = f"to cross New Year {passed.max()} time(s)" if passed.any() else "to lie within one year"
    notes.append(
        f"The times have no year. The log was taken {crossing}, with {'a' if leap_days.size else 'no'} leap day."
    )
    return passed + (_LEAP_YEAR - leap_days[0] if leap_days.size else _COMMON_YEAR)
