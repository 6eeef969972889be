"""The cells of all files as values. The times are read together, and a row that lacks a value is refused or skipped."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mdlh.errors import InputError, NoEventsError
from mdlh.reading.cells import CellError, as_text
from mdlh.reading.files.tables import Table
from mdlh.reading.labels import with_one_spelling
from mdlh.reading.layout.layouts import ChosenColumns
from mdlh.reading.layout.marks import read_durations, read_values, unit_in_name
from mdlh.reading.layout.states import paired
from mdlh.reading.numbers import read_numbers
from mdlh.reading.options import ReadOptions
from mdlh.reading.times.clock import Clock
from mdlh.reading.times.durations import across_midnights
from mdlh.reading.times.far_off import are_far_off, note_on_far_off
from mdlh.reading.times.forms import match_form


@dataclass(frozen=True, eq=False)
class ReadRows:
    """``rows`` has the time, each role, the file's number and the line. ``first`` is a time as written and as read.

    ``left_out`` are the positions of a DataFrame's rows that lie far off.
    """

    rows: pd.DataFrame
    clock: Clock
    skipped: int
    first: tuple[str, float]
    left_out: tuple[int, ...]


def read_rows(
    tables: dict[str, Table], parts: Sequence[ChosenColumns], options: ReadOptions, notes: list[str]
) -> ReadRows:
    source = _Source(tables, parts)
    written = pd.concat([part.roles for part in parts], ignore_index=True)
    if written.index.empty:
        raise NoEventsError(
            f"No row is left. {' '.join(notes[-2:])}" if options.where else "There are no events below the header."
        )
    try:
        times, clock, far_off = _times(source, written, options)
        rows = _values(written, times, clock, source, options, notes)
    except CellError as error:
        raise InputError(f"{source.place(error.row)}: {error.problem}") from None
    notes += clock.notes
    bad = (rows.isna().any(axis=1) | (source.faults != "")) & ~far_off
    if bad.any():
        _refuse_or_note(source, rows, written, bad, clock, options, notes)
    kept = rows.assign(file=source.files, line=source.lines)[~bad & ~far_off]
    if kept.empty:
        raise InputError("No row can be used. Check the columns.")
    first = source.time_as_written(kept.index[0]), float(kept["time"].iloc[0])
    if "clear" in kept:
        kept = paired(kept, notes)
    is_row_for_row = source.table.index is not None and "count" not in kept
    return ReadRows(kept, clock, int(bad.sum()), first, tuple(np.flatnonzero(far_off & is_row_for_row).tolist()))


class _Source:
    """The rows of all tables, one after another: their cells of time, their places, and their faults."""

    def __init__(self, tables: dict[str, Table], parts: Sequence[ChosenColumns]) -> None:
        self.names, self.table = list(tables), next(iter(tables.values()))
        self.time_name = str(parts[0].columns.get("time", [""])[0])
        self.end_name = str(parts[0].columns.get("until", [""])[0])
        self.stamps = pd.concat([part.time for part in parts], ignore_index=True)
        self.lines = np.concatenate([part.time.index for part in parts])
        self.files = np.repeat(np.arange(len(parts)), [len(part.time) for part in parts])
        faults = [pd.Series(part.faults, dtype="str").reindex(part.time.index, fill_value="") for part in parts]
        self.faults = pd.concat(faults, ignore_index=True)

    def place(self, row: int) -> str:
        line = self.lines[row] if self.table.index is None else self.table.index[self.lines[row]]
        return f"{self.table.row_word} {line}" + f" of {self.names[self.files[row]]}" * (len(self.names) > 1)

    def time_as_written(self, row: int) -> str:
        return " ".join(as_text(self.stamps.iloc[row])).strip()[:60]


def _times(source: _Source, roles: pd.DataFrame, options: ReadOptions) -> tuple[pd.Series, Clock, pd.Series]:
    """With a mask of the rows that lie far off. The rest are read again without them, so that they set no origin."""
    blank = Clock(options.time_unit, options.decimal, options.date_order, options.timezone, options.time_format)
    times, clock = blank.read(source.stamps, source.table.separator, source.time_name)
    far_off = pd.Series(are_far_off(times.to_numpy(), clock, options.start is not None, options.end is not None))
    if far_off.any():
        times, clock = blank.read(source.stamps[~far_off], source.table.separator, source.time_name)
        row = int(far_off.idxmax())
        note = note_on_far_off(source.place(row), source.time_as_written(row), int(far_off.sum()))
        times, clock = times.reindex(far_off.index), replace(clock, notes=(*clock.notes, note))
    if clock.is_duration and pd.api.types.is_string_dtype(source.stamps.iloc[:, 0]):
        times, found = across_midnights(times, roles[[role for role in ("type", "group") if role in roles]])
        clock = replace(clock, notes=(*clock.notes, *found))
    return times, clock, far_off


def _values(
    written: pd.DataFrame, times: pd.Series, clock: Clock, source: _Source, options: ReadOptions, notes: list[str]
) -> pd.DataFrame:
    rows, separator = written.copy(deep=False), source.table.separator
    rows.insert(0, "time", times)
    for role in (name for name in ("type", "group") if name in rows):
        rows[role] = with_one_spelling(rows[role], notes)
    if "count" in rows:
        counts = read_numbers(as_text(rows["count"]), options.decimal, separator)
        rows["count"] = counts.where((counts >= 0) & (counts % 1 == 0))
    if "size" in rows:
        rows["size"] = read_values(rows["size"], options.decimal, separator)
    if "until" in rows:
        unit = unit_in_name(source.end_name) or (options.time_unit if clock.has_dates else None)
        rows["until"] = read_durations(rows["until"], times, clock, separator, unit, notes)
        if (is_early := rows["until"] < 0).any() and not options.skip_bad_rows:
            end = as_text(written["until"])[is_early.idxmax()]
            problem = f"duration {end!r} is negative" if end.startswith("-") else f"end {end!r} is before its start"
            raise CellError(is_early.idxmax(), f"the {problem}. Mend it, or leave it empty for an open event.")
        rows["until"] = rows["until"].mask(is_early)
    return rows


def _refuse_or_note(
    source: _Source,
    rows: pd.DataFrame,
    written: pd.DataFrame,
    bad: pd.Series,
    clock: Clock,
    options: ReadOptions,
    notes: list[str],
) -> None:
    row, mend = int(bad.idxmax()), "Mend it"
    role, stamp = rows.loc[row].isna().idxmax(), source.time_as_written(row)
    if source.faults[row]:
        cause = source.faults[row]
    elif role == "time" and stamp:
        cause, mend = f"the time {stamp!r} can't be read", "Mend it or give its --time-format"
        if re.search(r"[0-9][-/. ]+[^\W\d_]{3,}\.?[-/ ]+[0-9]", stamp) and not match_form(re.sub("[0-9]", "0", stamp)):
            mend = "Months are read in English only. Write them so, or as numbers"
        cause += "".join(f". {note.rstrip('.')}" for note in clock.notes if note.startswith(repr(stamp)))
    elif role == "count":
        cause = "the count is no whole number from 0 up"
    elif role == "size":
        cause, mend = f"the size {as_text(written[role])[row]!r} is no number", "Mend it (write 0 for no size)"
    elif role == "until":
        cause = f"the end {as_text(written[role])[row]!r} can't be read, or is too early"
        mend = "Write it like the times or as a duration (leave it empty for an open event)"
    else:
        cause = f"the {role} is missing"
    first = f"{source.place(row)}: {cause}.".replace(": it ", " ", cause.startswith("it "))
    if source.table.index is not None and role in ("size", "until"):
        raise InputError(f"{first} {mend}, or drop the row.")
    if source.table.index is not None:
        raise InputError(f"{source.place(row)} has no readable {role}; mend or drop it.")
    if bad.all():
        raise InputError(f"{first} No row can be used. {mend.replace('Mend it', 'Check the columns')}.")
    if not options.skip_bad_rows:
        raise InputError(f"{first} {mend}, or pass --skip-bad-rows to skip {bad.sum():,} such row(s).")
    notes.append(f"Skipped {bad.sum():,} bad row(s). The first: {first}")
