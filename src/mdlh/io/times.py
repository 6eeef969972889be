"""A column of times, as numbers or dates, and how to speak of them in the user's own terms."""

import datetime
import math
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from mdlh.errors import InputError
from mdlh.io.dates import read_dates
from mdlh.io.numbers import read_numbers

_SECONDS = {"d": 86400.0, "h": 3600.0, "min": 60.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_EPOCH = pd.Timestamp(0, tz="UTC")


@dataclass(frozen=True)
class Clock:
    """Numbers keep their own unit. Dates become seconds since ``origin``, which Unix times have too."""

    unit: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    timezone: str | None = None
    origin: pd.Timestamp | None = None

    @property
    def day(self) -> float | None:
        """The length of a day, where the unit is known."""
        return _SECONDS["d"] / _SECONDS[self.unit] if self.unit in _SECONDS else None

    def read(self, column: pd.Series, separator: str | None = None) -> tuple[pd.Series, "Clock"]:
        """The column as numbers, NaN where unreadable, and this clock with what the column showed."""
        if pd.api.types.is_timedelta64_dtype(column):
            return column.dt.total_seconds(), replace(self, unit="s")
        if pd.api.types.is_datetime64_any_dtype(column):
            return self._since_first(pd.to_datetime(column, utc=True))
        if pd.api.types.is_numeric_dtype(column):
            return self._with_unix_unit(column.astype(float).where(np.isfinite))
        text = column.fillna("").astype(str)
        numbers, durations = read_numbers(text, self.decimal, separator), _read_durations(text)
        filled = (text != "").sum()
        if durations.count() > filled / 2:
            return durations, replace(self, unit="s")
        if numbers.count() > filled / 2 and not _are_compact_dates(text[numbers.notna()]):
            return self._with_unix_unit(numbers)
        return self._since_first(read_dates(text, self.date_order, self.timezone))

    def read_limit(self, name: str, value: Any) -> float | None:
        """The start or end of the window, written like the times."""
        if value is None:
            return None
        text = pd.Series([value.isoformat() if isinstance(value, datetime.date) else str(value).strip()], dtype="str")
        try:
            number = read_numbers(text, self.decimal).fillna(_read_durations(text)).iloc[0]
            if self.origin is not None and (self.origin != _EPOCH or math.isnan(number)):
                instant = read_dates(text, self.date_order, self.timezone)
                number = (instant - self.origin).dt.total_seconds().iloc[0] / _SECONDS[self.unit or "s"]
        except InputError as error:
            raise InputError(str(error).replace("Line 0", f"The {name}")) from None
        if math.isnan(number):
            like = "a number" if self.origin is None else "a date, such as 2024-01-31T12:00"
            raise InputError(f"The {name} {value!r} can't be read; like the times, it must be {like}.")
        return float(number)

    def read_length(self, name: str, text: str) -> float:
        """A positive length of time, as a number in the column's unit or with a unit of its own."""
        number, unit = re.fullmatch(r"(.*?) ?([a-z]*)", text.strip(), re.DOTALL).groups()  # type: ignore[union-attr]
        value = read_numbers(pd.Series([number], dtype="str"), self.decimal).iloc[0]
        if not value > 0 or (unit and unit not in _SECONDS):
            raise InputError(f"{name} is {text!r}; give a positive number, or one with a unit: {', '.join(_SECONDS)}.")
        if unit and self.unit not in _SECONDS:
            raise InputError(f"{name} is {text!r}, but the times have no known unit. Give --time-unit, or a number.")
        return float(value * _SECONDS[unit] / _SECONDS[self.unit] if unit and self.unit else value)

    def instant(self, time: float) -> pd.Timestamp | None:
        if self.origin is None:
            return None
        seconds = time * _SECONDS[self.unit or "s"]
        return (self.origin + datetime.timedelta(seconds=seconds)).tz_convert(self.timezone or "UTC").tz_localize(None)

    def show_time(self, time: float) -> str:
        instant = self.instant(time)
        return f"{time:.12g}" if instant is None else f"{instant:%Y-%m-%d %H:%M:%S}"

    def show_length(self, length: float) -> str:
        """In the column's unit, and in an everyday one too where that is known and differs."""
        text = f"{_rounded(length)} {self.unit or 'time units'}"
        if self.unit not in _SECONDS:
            return text
        handy = self.show_briefly(length)
        return text if handy == text else f"{text} ({handy})"

    def show_briefly(self, length: float) -> str:
        """In an everyday unit, where the column's is known."""
        if self.unit not in _SECONDS:
            return _rounded(length)
        seconds = length * _SECONDS[self.unit]
        handy = next((unit for unit, size in _SECONDS.items() if seconds >= 2 * size), "ns")
        return f"{_rounded(seconds / _SECONDS[handy])} {handy}"

    def _since_first(self, instants: pd.Series) -> tuple[pd.Series, "Clock"]:
        origin = instants.min() if instants.count() else _EPOCH
        # An origin at the epoch itself would mark Unix times.
        origin -= pd.Timedelta(seconds=int(origin == _EPOCH))
        return (instants - origin).dt.total_seconds(), replace(self, unit="s", origin=origin)

    def _with_unix_unit(self, numbers: pd.Series) -> tuple[pd.Series, "Clock"]:
        """Numbers that all fall in the years 1990 to 2065 in some unit are Unix times. Only labels change."""
        for unit in [self.unit] if self.unit else ["s", "ms", "us", "ns"]:
            if 6.3e8 < numbers.min() * _SECONDS[unit] <= numbers.max() * _SECONDS[unit] < 3e9:
                return numbers, replace(self, unit=unit, origin=_EPOCH)
        return numbers, self


def _read_durations(text: pd.Series) -> pd.Series:
    """Seconds from h:mm or h:mm:ss."""
    fitting = text[text.str.fullmatch(r"[0-9]+:[0-5][0-9](:[0-5][0-9]([.,][0-9]+)?)?")]
    seconds = [
        sum(float(part) * size for part, size in zip(value.replace(",", ".").split(":"), (3600, 60, 1), strict=False))
        for value in fitting
    ]
    return pd.Series(seconds, index=fitting.index, dtype=float).reindex(text.index)


def _are_compact_dates(text: pd.Series) -> bool:
    """Such as 20240131 or 20240131235959, which as numbers would jump at the end of each month."""
    day = r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
    return bool(text.str.fullmatch(day + r"(([01]\d|2[0-3])([0-5]\d){1,2})?").all())


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if 100 <= value < 1e12 else f"{value:.3g}"
