"""What a table knows of each event besides its time and type: its end, and its size."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from mdlh.errors import InputError
from mdlh.hawkes.units import SECONDS
from mdlh.reading.cells import CellError, as_text, is_empty
from mdlh.reading.numbers import read_numbers
from mdlh.reading.times.clock import Clock

# In seconds, a number of this size is a Unix time and no duration.
_TWENTY_YEARS = 6.3e8
# What systems write for an end that has not come.
_NEVER = "0001-01-01|9999-12-31"
_UNITS = {
    "ns": "ns|nanos|nanoseconds?",
    "us": "us|usecs?|micros|microseconds?",
    "ms": "ms|msecs?|millis|milliseconds?",
    "s": "s|secs?|seconds?",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    "d": "days?",
}


def unit_in_name(name: str) -> str | None:
    """As in duration_ms, durationMs or "Duration (min)"."""
    words = re.findall("[A-Z]?[a-z]+|[A-Z]+", name)[-1:]
    return next((unit for unit, forms in _UNITS.items() for word in words if re.fullmatch(forms, word.lower())), None)


def read_values(cells: pd.Series, decimal: str | None, separator: str | None) -> pd.Series:
    """Finite numbers, and NaN for anything else. True and false are 1 and 0."""
    if pd.api.types.is_numeric_dtype(cells):
        return cells.astype(float).where(np.isfinite)
    text = as_text(cells)
    return read_numbers(text, decimal, separator).fillna(text.str.lower().map({"true": 1.0, "false": 0.0}))


def read_durations(
    cells: pd.Series, times: pd.Series, clock: Clock, separator: str | None, unit: str | None, notes: list[str]
) -> pd.Series:
    """From a column of ends or of durations, in the unit of the ``times``. They are infinite where a cell is empty,
    and NaN where it can't be read. Plain numbers are in the ``unit``, if one is known."""
    filled = cells[~is_empty(cells) & ~as_text(cells).str.match(_NEVER)]
    if filled.empty:
        raise InputError("The column of ends is empty, so every event would still be open. Drop --until (until=).")
    values, own = _read_like(filled, clock, separator)
    starts = times[filled.index]
    if own.has_dates or (not own.is_duration and not clock.has_dates and _are_ends(values, starts)):
        lengths, what = clock.converted(values, own, filled.index[0], "end") - starts, "ends"
    elif own.is_duration and clock.is_duration and _are_ends(values, starts):
        # A time of day before its start has passed midnight, if that makes it short.
        lengths, what = (
            (values - starts % 86400 + 43200) % 86400 - 43200 if starts.max() >= 86400 else values - starts,
            "ends",
        )
    else:
        lengths, what = _as_lengths(values, own, clock), "durations"
        if unit and not own.is_duration and clock.unit in SECONDS:
            lengths = lengths * SECONDS[unit] / SECONDS[clock.unit]
    # A row without a time is refused for that.
    lengths = lengths.mask(starts.isna(), 0)
    if not own.has_dates:
        shown = unit if clock.unit and unit and what == "durations" and not own.is_duration else clock.unit
        notes.append(f"The column of --until was read as {what}" + (f", in {shown}." if shown else "."))
    # Rounding may put an end just before its start.
    lengths = lengths.mask(lengths.between(-1e-9 * np.abs(starts).clip(upper=1), 0), 0)
    return lengths.reindex(cells.index, fill_value=np.inf)


def _read_like(cells: pd.Series, clock: Clock, separator: str | None) -> tuple[pd.Series, Clock]:
    """Plain numbers are never taken for dates without marks here, unless the times are such dates."""
    if not clock.time_format and (pd.api.types.is_numeric_dtype(cells) or pd.api.types.is_string_dtype(cells)):
        numbers = read_values(cells, clock.decimal, separator)
        if 2 * numbers.count() > len(cells) and not (clock.has_dates and numbers.median() > 19_000_000):
            return numbers, replace(clock, has_dates=False, is_duration=False, origin=None)
    values, own = clock.afresh().read(cells.to_frame(), separator)
    if clock.time_format and not values.count():
        return _read_like(cells, replace(clock, time_format=None), separator)
    return values, own


def _are_ends(values: pd.Series, starts: pd.Series) -> bool:
    """Ends follow their starts, while durations have nothing to do with them."""

    def spread(numbers: pd.Series) -> float:
        return float((numbers - numbers.median()).abs().median())

    return bool(spread(values - starts) < spread(values) or (values >= starts).mean() > 0.95)


def _as_lengths(values: pd.Series, own: Clock, clock: Clock) -> pd.Series:
    if own.origin is not None or (clock.has_dates and values.median() > _TWENTY_YEARS):
        raise CellError(values.index[0], "the end is a Unix time, but the times are dates. Write both the same way.")
    if own.is_duration and clock.day is None:
        raise CellError(values.index[0], "the duration has a unit, but the times have none. Give their --time-unit.")
    return values * clock.day / 86400 if own.is_duration and clock.day else values
