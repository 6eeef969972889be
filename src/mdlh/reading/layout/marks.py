"""What a table knows of each event besides its time and type: its end, and its size."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mdlh.errors import InputError
from mdlh.reading.cells import CellError, as_text, is_empty
from mdlh.reading.numbers import read_numbers
from mdlh.reading.times.clock import Clock

# In seconds, a number of this size is a Unix time and no duration.
_TWENTY_YEARS = 6.3e8


def read_values(cells: pd.Series, decimal: str | None, separator: str | None) -> pd.Series:
    """Finite numbers, and NaN for anything else. True and false are 1 and 0."""
    if pd.api.types.is_numeric_dtype(cells):
        return cells.astype(float).where(np.isfinite)
    text = as_text(cells)
    return read_numbers(text, decimal, separator).fillna(text.str.lower().map({"true": 1.0, "false": 0.0}))


def read_durations(
    cells: pd.Series, times: pd.Series, clock: Clock, separator: str | None, notes: list[str]
) -> pd.Series:
    """From a column of ends or of durations, in the unit of the ``times``. They are infinite where a cell is empty,
    and NaN where it can't be read."""
    filled = cells[~is_empty(cells)]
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
    # A row without a time is refused for that.
    lengths = lengths.mask(starts.isna(), 0)
    if (early := lengths < -1e-9 * np.abs(starts).clip(upper=1)).any():
        row = early.idxmax()
        problem = "end {!r} is before its start" if what == "ends" else "duration {!r} is negative"
        raise CellError(
            row, f"the {problem.format(as_text(cells)[row])}. Mend it, or leave it empty for an open event."
        )
    if not own.has_dates:
        notes.append(f"The column of --until was read as {what}" + (f", in {clock.unit}." if clock.unit else "."))
    return lengths.clip(lower=0).reindex(cells.index, fill_value=np.inf)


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


def paired(rows: pd.DataFrame, is_clear: pd.Series, notes: list[str]) -> pd.DataFrame:
    """The other rows, each with the time until the next clear of its type and group in ``until``."""
    ordered = rows.assign(clear=rows["time"].where(is_clear), is_clear=is_clear).sort_values(["time", "is_clear"])
    keys = [name for name in ("type", "group") if name in rows]
    # Where a clear shares its timestamp with a raise, it ends an earlier raise if one is open, and else that one.
    alike = ordered.groupby(keys, observed=True) if keys else ordered.groupby(np.zeros(len(ordered)))
    was_open = alike["is_clear"].shift(2).eq(False) & alike["time"].shift(2).lt(ordered["time"])
    is_swapped = ordered["is_clear"] & alike["time"].shift().eq(ordered["time"]) & was_open
    ordered = ordered.assign(rank=np.where(is_swapped, -1, ordered["is_clear"])).sort_values(["time", "rank"])
    alike = ordered.groupby(keys, observed=True) if keys else ordered.groupby(np.zeros(len(ordered)))
    until = (alike["clear"].bfill() - ordered["time"]).fillna(np.inf)
    n_alone = int((ordered["is_clear"] & ~alike["is_clear"].shift().eq(False)).sum())
    notes.append(
        f"{(~is_clear).sum():,} rows were paired with their clears; {np.isinf(until).sum():,} are still open."
        + f" {n_alone:,} clear(s) ended nothing." * (n_alone > 0)
    )
    return rows.assign(until=until)[~is_clear]
