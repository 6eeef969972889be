"""A time that is spread over several columns: finding them all, and joining them."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from mdlh.errors import InputError, listing
from mdlh.reading.files.tables import Table
from mdlh.reading.layout.columns import guess_columns, plain_name
from mdlh.reading.times.durations import DURATION
from mdlh.reading.times.forms import match_form
from mdlh.reading.times.numeric_times import SERIAL_EPOCH, as_compact_dates

_MIDNIGHT = r"[T ](0?0:00(:00([.,]0+)?)?Z?|12:00(:00)? ?[Aa][Mm])$"
# Spreadsheets and databases put a time of day on their first day.
_FIRST_DAY = r"^(1899-12-3[01]|1900-01-01|1970-01-01)[T ]"
_HALF_OF_DAY = r"(?i)[ap]\.?m\.?"
_WHOLE_SECONDS = r".*:[0-9]{2}:[0-9]{2}( ?[AaPp][Mm])?|[0-9]{9,10}"
_FRACTION = re.compile(r"(.* )?(ms|msecs?|milli(s|secs?|seconds?)?|us|usecs?|micro(s|secs?|seconds?)?)")
_LENGTH = re.compile("duration|elapsed|latency|response|delay|length|taken|took|wait")
_CALENDAR = [("year", "yyyy"), ("month", "mon"), ("day", "dd"), ("hour", "hh"), ("minute", "min"), ("second", "sec")]
_ROWS_TO_JUDGE = 50


def halves_of_a_time(table: Table, taken: Sequence[int]) -> list[int]:
    """The columns that make the time, in their order; none if neither the names nor the cells show them."""
    time, kinds = guess_columns(table.header, "time", taken), _kinds(table, taken)
    names = {plain_name(name): at for at, name in enumerate(table.header) if at not in taken}
    calendar = [next((names[word] for word in words if word in names), -1) for words in _CALENDAR]
    by_names = calendar[: [*calendar, -1].index(-1)]
    if len(time) == 2 and time[1] == time[0] + 2 and calendar[2] == time[0] + 1 and kinds.get(time[0]) == "word":
        # Where a syslog was cut into columns, the one called Date may hold only the month, and the next the day.
        time = [time[0], time[0] + 1, time[1]]
    elif len(time) == 2 and calendar[1] == time[0] - 1 and kinds.get(calendar[1]) == "word":
        # Or it holds only the day, after the month.
        time = [calendar[1], *time]
    elif len(by_names) >= 3 and (not time or [kinds.get(at) for at in time] == ["clock"]):
        time = by_names[:3] + (time or by_names[3:])
    elif len(time) < 2 and (not time or kinds.get(time[0]) in ("date", "clock")):
        dates, clocks = (_only(table, kinds, kind, time) for kind in ("date", "clock"))
        time = dates + clocks if dates and clocks else time
    return time + _further_parts(table, time, kinds)


def with_other_half(table: Table, time: list[int], taken: Sequence[int], notes: list[str]) -> list[int]:
    """The user's own columns, with a note if they seem to be only a part of the time. A calendar is joined."""
    kinds = _kinds(table, taken)
    lacking = {"date": "clock", "clock": "date"}.get(kinds.get(time[0], "")) if len(time) == 1 else None
    others = [at for at, kind in kinds.items() if kind == lacking][:1] + _further_parts(table, time, kinds)
    if not others and lacking == "date" and time[0] in (whole := halves_of_a_time(table, taken)) and whole != time:
        notes.append(f"The time was joined from {listing([repr(table.header[at]) for at in whole])}.")
        return whole
    if others:
        names = listing([repr(table.header[at]) for at in others])
        notes.append(f"The time seems to go on in {names}. To join columns, repeat --time for each, the date first.")
    return time


def joined(parts: list[pd.Series], is_formatted: bool) -> pd.Series:
    """With blanks between them, but a fraction of a second after a point. A row that lacks a part is empty."""
    if len(parts) == len(_CALENDAR):
        # Old catalogues leave the seconds out where they are not known.
        parts = [*parts[:-1], parts[-1].replace("", "0")]
    missing = np.any([part == "" for part in parts], axis=0)
    text, *rest = parts
    if not is_formatted:
        text, *rest = (part.str.replace(r"^([0-9]+)\.0$", r"\1", regex=True) for part in parts)
        text, rest = (
            text.str.replace(_MIDNIGHT, "", regex=True),
            [r.str.replace(_FIRST_DAY, "", regex=True) for r in rest],
        )
        if _all(text, "[0-9]{5}") and as_compact_dates(text[text != ""], True) is None:
            days = pd.to_timedelta(pd.to_numeric(text, errors="coerce").clip(0, 99_999), "D")
            text = (SERIAL_EPOCH + days).dt.strftime("%Y-%m-%d").fillna("").astype(str)
    for part in rest:
        if not is_formatted and _all(part, "[0-9]{1,6}") and _all(text, _WHOLE_SECONDS):
            halves = text.str.extract(r"(?s)^(.*?[0-9])([^0-9]*)$").fillna("")
            text = halves[0] + "." + part.str.zfill(3 if part.str.len().max() <= 3 else 6) + halves[1]
        else:
            # Of a year, a month, a day, an hour and so on, each but the first has two digits.
            text = text + " " + (part.str.zfill(2) if len(rest) > 2 and not is_formatted else part)
    return text.mask(missing, "")


def _all(text: pd.Series, pattern: str) -> bool:
    sample = text[text != ""].head(1000)
    return len(sample) > 0 and bool(sample.str.fullmatch(pattern).mean() > 0.9)


def _kinds(table: Table, taken: Sequence[int]) -> dict[int, str]:
    """For the columns that hold a part of a time, which part."""
    kinds = {}
    for at, cells in table.first_rows.head(_ROWS_TO_JUDGE).items():
        name, cells = plain_name(table.header[at]), cells.str.replace(_FIRST_DAY, "", regex=True)
        if at in taken or _LENGTH.search(name) or not (cells != "").any():
            continue
        if _all(cells, DURATION):
            kinds[at] = "clock"
        elif _all(cells, _HALF_OF_DAY):
            kinds[at] = "half"
        elif _FRACTION.fullmatch(name) and _all(cells, r"[0-9]{1,6}(\.0)?"):
            kinds[at] = "fraction"
        elif _all(cells, "[A-Za-z]+"):
            kinds[at] = "word"
        elif cells[cells != ""].str.replace(_MIDNIGHT, "", regex=True).map(_is_date).mean() > 0.9:
            kinds[at] = "number" if _all(cells, "[0-9]+") and "date" not in name and "day" not in name else "date"
    return kinds


def _is_date(cell: str) -> bool:
    found = match_form(re.sub("[0-9]", "0", cell))
    return found is not None and not {"hour", "run"} & {name for name, part in found[0].groupdict().items() if part}


def _only(table: Table, kinds: dict[int, str], kind: str, time: list[int]) -> list[int]:
    """Of several, the one that was guessed, or else its neighbour."""
    found = [at for at in kinds if kinds[at] == kind]
    if len(found) > 1 and time:
        found = [at for at in found if at in time] or [at for at in found if abs(at - time[0]) == 1] or found
        if len(found) > 1:
            names = listing([repr(table.header[at]) for at in found])
            raise InputError(f"{table.header[time[0]]!r} is half a time. Name it and one of {names}, each with --time.")
    return found if len(found) == 1 else []


def _further_parts(table: Table, time: list[int], kinds: dict[int, str]) -> list[int]:
    """A fraction of a second and AM or PM, where they directly follow the time."""
    parts, at = list[int](), max(time, default=-2) + 1
    while at and kinds.get(at) in ("fraction", "half"):
        parts.append(at)
        at += 1
    if parts and table.first_rows[time[-1]].str.contains(r"[0-9]{2}[.,][0-9]+\s*(?:[AP]M|Z)?$").any():
        parts = [part for part in parts if kinds[part] != "fraction"]
    return parts + [at for at, kind in kinds.items() if kind == "half" and time and at not in parts + time][:1]
