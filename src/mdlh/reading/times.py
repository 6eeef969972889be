"""A column of times, as numbers or dates, and how to speak of them in the user's own terms."""

import datetime
import math
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mdlh.errors import InputError
from mdlh.reading.cells import CellError
from mdlh.reading.dates import Dates, read_dates, read_formatted
from mdlh.reading.numbers import read_numbers
from mdlh.reading.numeric_times import (
    SECONDS,
    SERIAL_EPOCH,
    UNIX_EPOCH,
    as_compact_dates,
    epoch_of,
    refuse_compact_clock,
)
from mdlh.reading.zones import zone_named

_DURATION = r"^(?P<h>[0-9]+):(?P<m>[0-5][0-9])(?::(?P<s>[0-5][0-9](?:[.,:][0-9]+)?))?(?: ?(?P<half>[AaPp])[Mm])?$"
_MIDNIGHT = r"[T ](0?0:00(:00([.,]0+)?)?Z?|12:00(:00)? ?[Aa][Mm])$"
_MONTH = pd.Timedelta(days=31)
# Spreadsheets and databases put a time of day on their first day.
_FIRST_DAY = r"^(1899-12-3[01]|1900-01-01|1970-01-01)[T ]"


@dataclass(frozen=True)
class Clock:
    """Numbers keep their own unit, and may count from an ``origin``. Dates become seconds since the first.

    ``notes`` say what was assumed in reading.
    """

    unit: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    timezone: str | None = None
    time_format: str | None = None
    origin: pd.Timestamp | None = None
    has_dates: bool = False
    has_year: bool = True
    notes: tuple[str, ...] = ()

    @property
    def day(self) -> float | None:
        """The length of a day, where the unit is known."""
        return SECONDS["d"] / SECONDS[self.unit] if self.unit in SECONDS else None

    def read(self, columns: pd.DataFrame, separator: str | None = None, name: str = "") -> tuple[pd.Series, "Clock"]:
        """One column, or several that make one time, as numbers with NaN where unreadable; and this clock with what
        they showed."""
        if self.timezone:
            zone_named(self.timezone)
        column = columns.iloc[:, 0]
        if columns.shape[1] > 1:
            return self._read_parts(columns)
        if pd.api.types.is_timedelta64_dtype(column):
            return column.dt.total_seconds(), replace(self, unit="s")
        if pd.api.types.is_datetime64_any_dtype(column):
            return self._since_first(Dates(pd.to_datetime(column, utc=True), True, []))
        if pd.api.types.is_float_dtype(column):
            return self._with_epoch(column.astype(float).where(np.isfinite), name)
        text = as_text(column)
        if self.time_format:
            return self._read_dates(text)
        # A sample tells the kind, which spares a long column the readings that can't apply.
        sample = text[text != ""].iloc[:: 1 + len(text) // 1000]
        if 2 * sample.str.fullmatch(_DURATION).sum() > len(sample):
            return self._times_of_day(_read_durations(text))
        if 2 * sample.str.fullmatch("[-+−0-9.,eE '\u2019\u202f]+").sum() > len(sample):
            numbers = read_numbers(text, self.decimal, separator)
            if 2 * numbers.count() > (text != "").sum():
                return self._read_numbers(text, numbers, name)
        return self._read_dates(text)

    def read_limit(self, name: str, value: Any) -> float | None:
        """The start or end of the window, written like the times."""
        if value is None:
            return None
        text = pd.Series([value.isoformat() if isinstance(value, datetime.date) else str(value).strip()], dtype="str")
        try:
            number = (
                math.nan if self.has_dates else read_numbers(text, self.decimal).fillna(_read_durations(text)).iloc[0]
            )
            if self.origin is not None and math.isnan(number):
                number = self._limit_from_date(text, name == "start")
        except CellError as error:
            raise InputError(f"The {name}: {error.problem}") from None
        if math.isnan(number):
            like = "a number" if self.origin is None else f"a date, such as {self.show_time(0)}"
            raise InputError(f"The {name} {value!r} can't be read; like the times, it must be {like}.")
        return float(number)

    def read_length(self, name: str, text: str) -> float:
        """A positive length of time, as a number in the column's unit or with a unit of its own."""
        number, unit = re.fullmatch(r"(.*?) ?([a-z]*)", text.strip(), re.DOTALL).groups()  # type: ignore[union-attr]
        value = read_numbers(pd.Series([number], dtype="str"), self.decimal).iloc[0]
        if not value > 0 or (unit and unit not in SECONDS):
            raise InputError(f"{name} is {text!r}; give a positive number, or one with a unit: {', '.join(SECONDS)}.")
        if unit and self.unit not in SECONDS:
            raise InputError(f"{name} is {text!r}, but the times have no known unit. Give --time-unit, or a number.")
        return float(value * SECONDS[unit] / SECONDS[self.unit] if unit and self.unit else value)

    def instant(self, time: float) -> pd.Timestamp | None:
        if self.origin is None:
            return None
        seconds, zone = time * SECONDS[self.unit or "s"], (self.origin != SERIAL_EPOCH and self.timezone) or "UTC"
        return (self.origin + datetime.timedelta(seconds=seconds)).tz_convert(zone).tz_localize(None)

    def show_time(self, time: float, exactly: bool = False) -> str:
        instant = self.instant(time)
        if instant is None:
            return f"{time:.12g}"
        # Serial days fall a little short of whole seconds.
        instant = instant.round("s" if self.origin == SERIAL_EPOCH else "us")
        fraction = f"{instant:.%f}".rstrip(".0") if exactly else ""
        return f"{instant:{'%Y-%m-%d' if self.has_year else '%b %d'} %H:%M:%S}{fraction}"

    def show_length(self, length: float) -> str:
        """In the column's unit, and in an everyday one too where that is known and differs."""
        text = f"{_rounded(length)} {self.unit or 'time units'}"
        if self.unit not in SECONDS:
            return text
        handy = self.show_briefly(length)
        return text if handy == text else f"{text} ({handy})"

    def show_briefly(self, length: float) -> str:
        size, name = self.handy_unit(length)
        return f"{_rounded(length / size)} {name}".strip()

    def handy_unit(self, length: float) -> tuple[float, str]:
        """An everyday unit for this length, with its size in the column's. It has no name where that is unknown."""
        if self.unit not in SECONDS:
            return 1.0, ""
        seconds = length * SECONDS[self.unit]
        handy = next(
            (unit for unit, size in SECONDS.items() if seconds >= 2 * size or math.isclose(seconds, size)), "ns"
        )
        return SECONDS[handy] / SECONDS[self.unit], handy

    def _read_parts(self, columns: pd.DataFrame) -> tuple[pd.Series, "Clock"]:
        """Joined columns are a date and a time of day, and never one number."""
        date, *rest = (as_text(column) for _, column in columns.items())
        if not self.time_format:
            date = date.str.replace(_MIDNIGHT, "", regex=True).str.replace(r"^([0-9]+)\.0$", r"\1", regex=True)
            rest = [
                part.str.replace(_FIRST_DAY, "", regex=True).str.replace(r"^([0-9]+)\.0$", r"\1", regex=True)
                for part in rest
            ]
            if date.head(1000).str.fullmatch("[0-9]{5}|").all() and as_compact_dates(date[date != ""], True) is None:
                days = pd.to_timedelta(pd.to_numeric(date, errors="coerce"), "D")
                date = (SERIAL_EPOCH + days).dt.strftime("%Y-%m-%d").fillna("").astype(str)
        missing = np.any([part == "" for part in (date, *rest)], axis=0)
        for part in rest:
            date = date + " " + part
        return self._read_dates(date.mask(missing, ""))

    def _read_numbers(self, text: pd.Series, numbers: pd.Series, name: str) -> tuple[pd.Series, "Clock"]:
        if not self.unit or self.unit == "d":
            if (dates := as_compact_dates(text[numbers.notna()], bool(self.date_order))) is not None:
                return self._read_dates(dates.reindex(text.index, fill_value=""))
            if not self.unit:
                refuse_compact_clock(text, numbers)
        return self._with_epoch(numbers, name)

    def _read_dates(self, text: pd.Series) -> tuple[pd.Series, "Clock"]:
        if self.time_format and not re.search("%[dmbBjUWVcxYy]", self.time_format):
            instants = read_formatted(text, self.time_format, None).instants
            return self._times_of_day((instants - instants.dt.normalize()).dt.total_seconds())
        return self._since_first(self._dates(text))

    def _dates(self, text: pd.Series) -> Dates:
        if self.time_format:
            return read_formatted(text, self.time_format, self.timezone)
        return read_dates(text, self.date_order, self.timezone)

    def _limit_from_date(self, text: pd.Series, is_start: bool) -> float:
        dates = self._dates(text)
        dates = dates if dates.instants.count() else read_dates(text, self.date_order, self.timezone)
        instant = dates.instants.iloc[0]
        if pd.isna(instant) or dates.has_year != self.has_year or self.origin is None:
            return math.nan
        if not self.has_year:
            instant += pd.DateOffset(years=self.origin.year - instant.year)
            instant += pd.DateOffset(
                years=-int(instant > self.origin + _MONTH) if is_start else int(instant < self.origin)
            )
        return float((instant - self.origin).total_seconds() / SECONDS[self.unit or "s"])

    def _times_of_day(self, seconds: pd.Series) -> tuple[pd.Series, "Clock"]:
        """Rows in time order that step back once, to before their start, have passed midnight."""
        known = seconds.dropna()
        back = known.diff() < -1
        if back.sum() == 1 and known.max() < 86400 and known.iloc[-1] < known.iloc[0] and known.diff().min() < -43200:
            note = "The times have no date, and were taken to pass midnight once."
            return (known + 86400 * back.cumsum()).reindex(seconds.index), replace(self, unit="s", notes=(note,))
        return seconds, replace(self, unit="s")

    def _since_first(self, dates: Dates) -> tuple[pd.Series, "Clock"]:
        origin = dates.instants.min() if dates.instants.count() else UNIX_EPOCH
        clock = replace(
            self, unit="s", origin=origin, has_dates=True, has_year=dates.has_year, notes=tuple(dates.notes)
        )
        return (dates.instants - origin).dt.total_seconds(), clock

    def _with_epoch(self, numbers: pd.Series, name: str) -> tuple[pd.Series, "Clock"]:
        if not (found := epoch_of(numbers, self.unit, name)):
            return numbers, self
        clock = replace(self, unit=found[0], origin=found[1])
        if found[1] == SERIAL_EPOCH and not self.unit:
            note = "The times were taken for a spreadsheet's serial days. If they are not, give their --time-unit."
            clock = replace(clock, notes=(note,))
        return numbers, clock


def as_text(column: pd.Series) -> pd.Series:
    return column.astype(str).fillna("")


def _read_durations(text: pd.Series) -> pd.Series:
    """Seconds from h:mm or h:mm:ss."""
    parts = pc.extract_regex(pa.array(text, pa.large_string()), _DURATION)
    hours, minutes, seconds, half = (
        pd.Series(pc.struct_field(parts, k).to_pandas().array, text.index) for k in range(4)
    )
    seconds = seconds.str.replace(":([0-9])$", r":00\1", regex=True).str.replace(":([0-9]{2})$", r":0\1", regex=True)
    seconds = seconds.str.replace("[,:]", ".", regex=True).replace("", "0").astype(float)
    hours = hours.astype(float).where(half == "", hours.astype(float) % 12 + 12 * half.isin(["P", "p"]))
    return hours * 3600 + minutes.astype(float) * 60 + seconds


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if 100 <= value < 1e12 else f"{value:.3g}"
