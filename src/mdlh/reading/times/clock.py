"""A column of times, as numbers or dates, and how to speak of them in the user's own terms."""

import datetime
import math
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from mdlh.errors import InputError
from mdlh.hawkes.steps import Steps
from mdlh.hawkes.units import SECONDS, handy_unit, rounded
from mdlh.reading.cells import CellError, as_text
from mdlh.reading.numbers import read_numbers
from mdlh.reading.times.dates import Dates, read_dates, read_formatted
from mdlh.reading.times.durations import DURATION, TIMEDELTA, read_durations, read_timedeltas
from mdlh.reading.times.numeric_times import (
    SERIAL_EPOCH,
    UNIX_EPOCH,
    as_compact_dates,
    epoch_of,
    refuse_compact_clock,
    refuse_mixed_units,
)
from mdlh.reading.times.periods import PERIOD_FORMATS, as_period_starts, period_of
from mdlh.reading.times.timestamps import joined
from mdlh.reading.times.zones import changes_of_offset, offsets_in_zone, zone_named

_OTHER_UNITS = {
    name: (factor, unit)
    for names, factor, unit in (
        ("w week weeks", 7, "d"),
        ("d day days", 1, "d"),
        ("h hour hours", 1, "h"),
        ("minute minutes", 1, "min"),
        ("sec second seconds", 1, "s"),
    )
    for name in names.split()
}
_MONTH = pd.Timedelta(days=31)
# As PowerShell and .NET write a date into JSON: milliseconds in UTC, and perhaps the local offset.
_DOT_NET = r"\\?/Date\((-?[0-9]{1,15})(?:[-+][0-9]{4})?\)\\?/"


@dataclass(frozen=True)
class Clock:
    """Numbers keep their own unit, and may count from an ``origin``. Dates become seconds since the first.

    Times of day and timedeltas are seconds too, and set ``is_duration``. Dates that name their zone or offset
    ``are_zoned``, and ``written_offsets`` has each time at which the offset changes, with its seconds from UTC.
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
    is_duration: bool = False
    are_zoned: bool = False
    written_offsets: tuple[tuple[float, float], ...] = ()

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
            return column.dt.total_seconds(), replace(self, unit="s", is_duration=True)
        if isinstance(column.dtype, pd.PeriodDtype):
            column = column.dt.to_timestamp()
        if pd.api.types.is_datetime64_any_dtype(column):
            return self._read_datetimes(column)
        if pd.api.types.is_float_dtype(column):
            return self._with_epoch(column.astype(float).where(np.isfinite), name)
        text = as_text(column)
        if self.time_format in PERIOD_FORMATS:
            return self._read_periods(as_period_starts(text, PERIOD_FORMATS[self.time_format]), "")
        if self.time_format:
            return self._read_dates(text)
        # A sample tells the kind, which spares a long column the readings that can't apply.
        sample = text[text != ""].iloc[:: 1 + len(text) // 1000]
        if 2 * sample.str.fullmatch(DURATION).sum() > len(sample):
            return self._as_seconds(read_durations(text, notes := list[str]()), *notes)
        if 2 * sample.str.fullmatch(TIMEDELTA).sum() > len(sample):
            return self._as_seconds(read_timedeltas(text))
        if 2 * sample.str.fullmatch(_DOT_NET).sum() > len(sample):
            return self._since_first(Dates(_read_dot_net(text), True, []))
        if 2 * sample.str.fullmatch("[-+−0-9.,eE '\u2019\u202f]+").sum() > len(sample):
            numbers = read_numbers(text, self.decimal, separator)
            if 2 * numbers.count() > (text != "").sum():
                return self._read_numbers(text, numbers, name)
        return self._read_dates(text)

    def afresh(self) -> "Clock":
        """For reading another column of the same kind."""
        unit = None if self.has_dates or self.is_duration or self.unit not in SECONDS else self.unit
        return Clock(unit, self.decimal, self.date_order, self.timezone, self.time_format)

    def converted(self, times: Any, other: "Clock", row: Any, what: str) -> Any:
        """Times that the ``other`` clock has read, on this one. ``row`` and ``what`` are for the message."""
        are_instants = [clock.has_dates or clock.origin == UNIX_EPOCH for clock in (self, other)]
        if all(are_instants) and self.origin is not None and other.origin is not None:
            if self.has_dates and other.has_dates and self.are_zoned != other.are_zoned and not self.timezone:
                has, lack = ("names no", "do") if self.are_zoned else ("names a", "do not")
                raise CellError(row, f"the {what} {has} time zone, and the events' times {lack}. Write both alike.")
            seconds = (other.origin - self.origin).total_seconds()
            return (times * SECONDS[other.unit or "s"] + seconds) / SECONDS[self.unit or "s"]
        if self.has_dates or other.has_dates:
            kind, wanted = ("a number", "dates") if self.has_dates else ("a date", "numbers")
            raise CellError(row, f"the {what} is {kind}, but the events' times are {wanted}. Use one kind of time.")
        return times

    def in_kind(self, times: np.ndarray) -> pd.Series:
        """Dates as dates, in their zone if they had one, and anything else as numbers."""
        if not self.has_dates or self.origin is None:
            return pd.Series(times, dtype=float)
        instants = pd.Series(self.origin.as_unit("us") + pd.to_timedelta(np.rint(1e6 * times).astype("m8[us]")))
        if self.timezone or self.are_zoned:
            return instants.dt.tz_convert(self.timezone or "UTC")
        return instants.dt.tz_localize(None)

    def utc_offsets(self, start: float, end: float) -> Steps | None:
        """By how much people's clocks are ahead between these times, in the same unit; None if that is not known."""
        if self.timezone and self.origin is not None and self.origin != SERIAL_EPOCH:
            unit = SECONDS[self.unit or "s"]
            first, last = (self.origin + datetime.timedelta(seconds=time * unit) for time in (start, end))
            seconds, offsets = offsets_in_zone(self.timezone, first, last)
            return Steps(start + seconds / unit, offsets / unit)
        return Steps(*np.array(self.written_offsets).T) if self.written_offsets else None

    def read_limit(self, name: str, value: Any) -> float | None:
        """The start or end of the window, written like the times."""
        if value is None:
            return None
        text = pd.Series([value.isoformat() if isinstance(value, datetime.date) else str(value).strip()], dtype="str")
        try:
            number = (
                math.nan
                if self.has_dates
                else read_numbers(text, self.decimal).fillna(read_durations(text, [])).iloc[0]
            )
            if self.origin is not None and math.isnan(number):
                number = self._limit_from_date(text, name == "start")
        except CellError as error:
            raise InputError(f"The {name}: {error.problem}") from None
        if math.isnan(number):
            like = "a number" if self.origin is None else f"a date, such as {self.show_time(0)}"
            raise InputError(f"The {name} {value!r} can't be read; like the times, it must be {like}.")
        return float(number)

    def read_length(self, name: str, text: object) -> float:
        """A positive length of time: a number in the column's unit, text with a unit of its own, or a timedelta."""
        if isinstance(text, datetime.timedelta | np.timedelta64):
            number, unit = repr(pd.Timedelta(text).total_seconds()), "s"
        else:
            number, unit = re.fullmatch(r"(.*?) ?([A-Za-z]*)", str(text).strip(), re.DOTALL).groups()  # type: ignore[union-attr]
        value = read_numbers(pd.Series([number], dtype="str"), self.decimal if isinstance(text, str) else ".").iloc[0]
        if unit.lower() in _OTHER_UNITS:
            factor, unit = _OTHER_UNITS[unit.lower()]
            value *= factor
        if not value > 0 or (unit and unit not in SECONDS):
            raise InputError(f"{name} is {text!r}; give a positive number, or one with a unit: {', '.join(SECONDS)}.")
        if unit and self.unit not in SECONDS:
            raise InputError(f"{name} is {text!r}, but the times have no known unit. Give a number, or --time-unit.")
        return float(value * SECONDS[unit] / SECONDS[self.unit] if unit and self.unit else value)

    def instant(self, time: float) -> pd.Timestamp | None:
        if self.origin is None:
            return None
        seconds, zone = time * SECONDS[self.unit or "s"], (self.origin != SERIAL_EPOCH and self.timezone) or "UTC"
        return (self.origin + datetime.timedelta(seconds=seconds)).tz_convert(zone).tz_localize(None)

    def show_time(self, time: float, exactly: bool = False) -> str:
        instant = self.instant(time)
        if instant is None and self.is_duration and time >= 0:
            minutes, seconds = divmod(round(time, 6) if exactly else math.floor(time), 60)
            return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".rstrip("0").rstrip(".")
        if instant is None:
            return f"{time:.12g}"
        # Serial days fall a little short of whole seconds.
        instant = instant.round("s" if self.origin == SERIAL_EPOCH else "us")
        fraction = f"{instant:.%f}".rstrip(".0") if exactly else ""
        return f"{instant:{'%Y-%m-%d' if self.has_year else '%b %d'} %H:%M:%S}{fraction}"

    def show_length(self, length: float) -> str:
        """In the column's unit, and in an everyday one too where that is known and differs."""
        text = f"{rounded(length)} {self.unit or 'time units'}"
        if self.unit not in SECONDS:
            return text
        handy = self.show_briefly(length)
        return text if handy == text else f"{text} ({handy})"

    def show_briefly(self, length: float) -> str:
        size, name = self.handy_unit(length)
        return f"{rounded(length / size)} {name}".strip()

    def handy_unit(self, length: float) -> tuple[float, str]:
        """An everyday unit for this length, with its size in the column's. It has no name where that is unknown."""
        if self.unit not in SECONDS:
            return 1.0, ""
        handy = handy_unit(length * SECONDS[self.unit])
        return SECONDS[handy] / SECONDS[self.unit], handy

    def _read_datetimes(self, column: pd.Series) -> tuple[pd.Series, "Clock"]:
        if column.dt.tz is None and self.timezone:
            return self._read_dates(as_text(column))
        instants = pd.to_datetime(column, utc=True)
        if column.dt.tz is None:
            return self._since_first(Dates(instants, True, []))
        minutes = (column.dt.tz_localize(None) - instants.dt.tz_localize(None)).dt.total_seconds().to_numpy() / 60
        clock = replace(self, timezone=self.timezone or getattr(column.dt.tz, "key", None))
        return clock._since_first(Dates(instants, True, [], minutes))

    def _read_parts(self, columns: pd.DataFrame) -> tuple[pd.Series, "Clock"]:
        """Joined columns are a date and a time of day, or a time and its fraction of a second."""
        text = joined([as_text(column) for _, column in columns.items()], bool(self.time_format))
        is_time_alone = 2 * text.head(1000).str.fullmatch(f"{DURATION}|[0-9]{{9,10}}[.][0-9]+").sum() > len(
            text.head(1000)
        )
        return self.read(text.to_frame()) if is_time_alone else self._read_dates(text)

    def _as_seconds(self, seconds: pd.Series, *notes: str) -> tuple[pd.Series, "Clock"]:
        return seconds, replace(self, unit="s", is_duration=True, notes=notes)

    def _read_numbers(self, text: pd.Series, numbers: pd.Series, name: str) -> tuple[pd.Series, "Clock"]:
        if not self.unit and not self.date_order and (period := period_of(text[numbers.notna()], name)):
            return self._read_periods(as_period_starts(text, period), f"The times were read as years and {period}s.")
        if not self.unit or self.unit == "d":
            if (dates := as_compact_dates(text[numbers.notna()], bool(self.date_order))) is not None:
                return self._read_dates(dates.reindex(text.index, fill_value=""))
            if not self.unit:
                refuse_compact_clock(text, numbers)
        return self._with_epoch(numbers, name)

    def _read_periods(self, starts: pd.Series, note: str) -> tuple[pd.Series, "Clock"]:
        return self._since_first(Dates(starts, True, [note] if note else []))

    def _read_dates(self, text: pd.Series) -> tuple[pd.Series, "Clock"]:
        if self.time_format and not re.search("%[dmbBjUWVcxYy]", self.time_format):
            instants = read_formatted(text, self.time_format, None).instants
            return self._as_seconds((instants - instants.dt.normalize()).dt.total_seconds())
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

    def _since_first(self, dates: Dates) -> tuple[pd.Series, "Clock"]:
        origin = dates.instants.min() if dates.instants.count() else UNIX_EPOCH
        clock = replace(
            self, unit="s", origin=origin, has_dates=True, has_year=dates.has_year, notes=tuple(dates.notes)
        )
        times, clock = (
            (dates.instants - origin).dt.total_seconds(),
            replace(clock, date_order=dates.order or self.date_order),
        )
        if dates.offsets is None:
            return times, clock
        return times, replace(clock, are_zoned=True, written_offsets=changes_of_offset(times.to_numpy(), dates.offsets))

    def _with_epoch(self, numbers: pd.Series, name: str) -> tuple[pd.Series, "Clock"]:
        refuse_mixed_units(numbers)
        if not (found := epoch_of(numbers, self.unit, name)):
            return numbers, self
        clock = replace(self, unit=found[0], origin=found[1])
        if found[1] == SERIAL_EPOCH and not self.unit:
            note = "The times were taken for a spreadsheet's serial days. If they are not, give their --time-unit."
            clock = replace(clock, notes=(note,))
        return numbers, clock


def _read_dot_net(text: pd.Series) -> pd.Series:
    milliseconds = pd.to_numeric(text.str.extract(f"^{_DOT_NET}$")[0])
    return pd.to_datetime(milliseconds, unit="ms", utc=True, errors="coerce")
