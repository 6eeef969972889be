"""The forms in which people write dates, and a column split into their fields.

Values that differ only in their digits have one *shape*. Each shape is matched against the table once, and its
digits are then read from all its rows together.
"""

import functools
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
from dateutil.parser import parserinfo

_MONTHS = {name.lower(): number for number, names in enumerate(parserinfo.MONTHS, 1) for name in names}
_MONTH = f"(?P<name>{'|'.join(_MONTHS)})\\.?"
_WEEKDAY = f"(?:(?:{'|'.join(name for names in parserinfo.WEEKDAYS for name in names)}|tues|thurs?|[a-z]{{2}})\\.?,? )?"
_TH = "(?:st|nd|rd|th|\\.)?"

# A date's parts a, b and c are the year, month and day in some order, and `digits` is all three run together.
# The second entry names the family, which says what orders are usual (see `dates.py`). The first match counts.
_DATES = [
    (r"(?P<year>\d{4})[-/.年_ ] ?(?P<month>\d\d?)[-/.月_ ] ?(?P<day>\d\d?)[日.]?", "fixed"),
    (r"(?P<year>\d{4})-?W(?P<week>\d\d?)(?:-?(?P<weekday>\d))?", "fixed"),
    (r"(?P<year>\d{4})-(?P<day_of_year>\d{3})", "fixed"),
    (r"(?P<a>\d\d?)\. ?(?P<b>\d\d?)\. ?(?P<c>\d{4}|\d\d)\.?", "dots"),
    (r"(?P<a>\d\d?)-(?P<b>\d\d?)-(?P<c>\d\d)", "dashes"),
    (r"(?P<a>\d\d?)[-/_ ] ?(?P<b>\d\d?)[-/_ ] ?(?P<c>\d{4}|\d\d?)", "slashes"),
    (rf"(?P<year>\d{{4}})[-/., ]*{_MONTH}[-/. ]*(?P<day>\d\d?){_TH}", "fixed"),
    (rf"(?P<day>\d\d?){_TH}(?: of)?[-/ ]*{_MONTH}[-/, ]*(?P<year>\d{{4}})", "fixed"),
    (rf"(?P<a>\d\d?){_TH}[-/ ]*{_MONTH}[-/, ']*(?P<c>\d\d)", "named"),
    (rf"{_MONTH}[-/ ]*(?P<day>\d\d?){_TH}[-/, ']+(?P<year>\d{{4}}|\d\d)", "fixed"),
    (r"(?P<digits>\d{7,8})", "long"),
    (r"(?P<digits>\d{5,6})", "short"),
]
_MONTHS_ALONE = [(rf"{_MONTH}[-/, ]*(?P<year>\d{{4}})", "fixed"), (r"(?P<year>\d{4})-(?P<month>\d\d)", "fixed")]
# Without a time of day, Jan-24 could as well be a month.
_WITHOUT_YEAR = [
    (rf"{_MONTH}[-/ ]*(?P<day>\d\d?){_TH}", "fixed"),
    (rf"(?P<day>\d\d?){_TH}[-/ ]*{_MONTH}", "fixed"),
    (r"(?P<a>\d\d?)[-/.](?P<b>\d\d?)\.?", "yearless"),
]
_HALF = r"(?: ?(?P<half>[ap])(?:\. ?)?m\.?)"
_SECONDS = r"(?P<second>\d\d?)(?:[.,](?P<fraction>\d+)|[:](?P<after_colon>\d+))?"
_CLOCKS = [
    rf"(?P<hour>\d\d?):(?P<minute>\d\d?)(?::{_SECONDS})?{_HALF}?",
    rf"(?P<hour>\d\d?)(?P<mark>[-._ ])(?P<minute>\d\d?)(?P=mark){_SECONDS.replace('[.,]', '[.,_]')}{_HALF}?",
    r"(?P<hour>\d\d?)-(?P<minute>\d\d)-(?P<second>\d\d)-(?P<fraction>\d{3}|\d{6})",
    rf"(?P<hour>\d\d?)[-.h_ ](?P<minute>\d\d){_HALF}?",
    rf"(?P<hour>\d\d?){_HALF}",
    r"(?P<run>\d{1,9})(?:[.,](?P<fraction>\d+))?",
]
_OFFSET = r"(?P<sign>[-+−])(?P<zone_hours>\d\d?)(?::?(?P<zone_minutes>\d\d))?"
_ZONE = rf"(?: Uhr| ?(?:(?:UTC|GMT|Z)? ?{_OFFSET}(?: ?\(?[a-z][a-z ]+\)?| ?\[.+\])?|\(?(?P<zone>[a-z]{{1,5}})\)?))?"
_BETWEEN = "(?:[-T_:@,]|,? (?:at |- |@ )?)"
_ALL_DIGITS = [
    (r"(?P<digits>\d{8})(?P<run>\d\d|\d{4}|\d{6}|\d{9})(?:[.,](?P<fraction>\d+))?" + _ZONE, "long"),
]
_MOST_SHAPES, _LONGEST = 20_000, 80


@dataclass(frozen=True, eq=False)
class Fields:
    """``numbers`` has a column for each field, with -1 where a row lacks it, and ``widths`` their counts of digits.

    ``family`` is empty for a row that has no known form. ``zone`` holds abbreviations.
    """

    numbers: dict[str, np.ndarray]
    widths: dict[str, np.ndarray]
    family: np.ndarray
    zone: np.ndarray

    def __getitem__(self, name: str) -> np.ndarray:
        return self.numbers.get(name, np.broadcast_to(-1, len(self.family)))

    def take(self, rows: np.ndarray) -> "Fields":
        numbers, widths = ({name: part[name][rows] for name in part} for part in (self.numbers, self.widths))
        return Fields(numbers, widths, self.family[rows], self.zone[rows])

    def width(self, name: str) -> np.ndarray:
        return self.widths.get(name, np.broadcast_to(0, len(self.family)))


def split_fields(text: pd.Series) -> Fields:
    values = pa.array(text, pa.large_string())
    values = values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values
    _, offset_buffer, byte_buffer = values.buffers()
    offsets = np.frombuffer(offset_buffer, np.int64)[values.offset : values.offset + len(values)]
    content = np.frombuffer(byte_buffer or b"", np.uint8)
    zeroed = np.where((content >= ord("0")) & (content <= ord("9")), np.uint8(ord("0")), content)
    shapes = pa.LargeStringArray.from_buffers(len(values), offset_buffer, pa.py_buffer(zeroed), offset=values.offset)
    encoded = shapes.dictionary_encode()
    codes = encoded.indices.to_numpy()
    sizes = np.bincount(codes)
    order, ends = np.argsort(codes, kind="stable"), sizes.cumsum()

    fields = Fields({}, {}, np.full(len(text), "", "U8"), np.full(len(text), "", "U5"))
    misses = 0
    for code in np.argsort(-sizes, kind="stable")[:_MOST_SHAPES]:
        shape, rows = encoded.dictionary[code].as_py(), order[ends[code] - sizes[code] : ends[code]]
        if found := match_form(shape):
            _fill(fields, rows, *found, content, offsets[rows])
        # A column of free text has as many shapes as rows.
        elif (misses := misses + 1) > 1000:
            break
    return fields


@functools.lru_cache(maxsize=4096)
def match_form(shape: str) -> tuple[re.Match[str], str] | None:
    """The first form that a value or its shape has, and that form's family."""
    if len(shape) <= _LONGEST and re.search(r"\d", shape):
        for pattern, family in _forms():
            if match := _compiled(pattern).fullmatch(shape):
                return match, family
    return None


@functools.cache
def _forms() -> list[tuple[str, str]]:
    plain = _DATES + _MONTHS_ALONE
    timed = [(date + _BETWEEN + clock + _ZONE, family) for date, family in _DATES for clock in _CLOCKS]
    yearless = [(f"{date},? {_CLOCKS[0]}{_ZONE}", family) for date, family in _WITHOUT_YEAR]
    time_first = [(f"{_CLOCKS[0]}{_ZONE},? (?:on )?{_WEEKDAY}{date}", family) for date, family in _DATES[:-2]]
    # As `date` and C's asctime write it.
    year_last = [(rf"{date} {_CLOCKS[0]}{_ZONE} (?P<year>\d{{4}})", family) for date, family in _WITHOUT_YEAR[:2]]
    # As git writes it.
    year_last += [(rf"{_WITHOUT_YEAR[0][0]} {_CLOCKS[0]} (?P<year>\d{{4}}) {_OFFSET}", "fixed")]
    return plain + _ALL_DIGITS + year_last + yearless + timed + time_first


@functools.cache
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\[?{_WEEKDAY}{pattern}\]?", re.IGNORECASE | re.ASCII)


def _fill(
    fields: Fields, rows: np.ndarray, match: re.Match[str], family: str, content: np.ndarray, starts: np.ndarray
) -> None:
    def put(name: str, values: np.ndarray | int, width: int = 0) -> None:
        if name not in fields.numbers:
            fields.numbers[name], fields.widths[name] = (
                np.full(len(fields.family), -1),
                np.zeros(len(fields.family), "i1"),
            )
        fields.numbers[name][rows], fields.widths[name][rows] = values, width

    fields.family[rows] = family
    for name, found in match.groupdict().items():
        if found is None or name == "mark":
            continue
        if name == "zone":
            fields.zone[rows] = found.upper()
        elif name == "name":
            put("month", _MONTHS[found.lower()])
        elif name in ("half", "sign"):
            put(name, int(found in "pP+"))
        else:
            first, width = len(match.string[: match.start(name)].encode()), min(len(found), 9)
            digits = content[starts[:, None] + first + np.arange(width)] - ord("0")
            put(name, digits @ 10 ** np.arange(width)[::-1], width)
