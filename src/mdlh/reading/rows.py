"""The cells of all files as values. The times are read together, and a row that lacks a value is refused or skipped."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mdlh.errors import InputError
from mdlh.reading.cells import CellError
from mdlh.reading.layouts import Cells
from mdlh.reading.numbers import read_numbers
from mdlh.reading.options import ReadOptions
from mdlh.reading.tables import Table
from mdlh.reading.times import Clock, as_text


@dataclass(frozen=True, eq=False)
class ReadRows:
    """``rows`` has the time, each role, the file's number and the line. ``first`` is a time as written and as read."""

    rows: pd.DataFrame
    clock: Clock
    skipped: int
    first: tuple[str, float]


def read_rows(tables: dict[str, Table], parts: Sequence[Cells], options: ReadOptions, notes: list[str]) -> ReadRows:
    names, table = list(tables), next(iter(tables.values()))
    stamps = pd.concat([part.time for part in parts], ignore_index=True)
    rows = pd.concat([part.roles for part in parts], ignore_index=True)
    lines = np.concatenate([part.time.index for part in parts])
    files = np.repeat(np.arange(len(parts)), [len(part.time) for part in parts])
    overfull = np.concatenate([part.time.index.isin(part.overfull) for part in parts])
    if stamps.empty:
        raise InputError("There are no events below the header.")

    def place(row: int) -> str:
        line = lines[row] if table.index is None else table.index[lines[row]]
        return f"{table.row_word} {line}" + f" of {names[files[row]]}" * (len(names) > 1)

    def written(row: int) -> str:
        return " ".join(as_text(stamps.iloc[row])).strip()[:60]

    try:
        clock = Clock(options.time_unit, options.decimal, options.date_order, options.timezone, options.time_format)
        times, clock = clock.read(stamps, table.separator, parts[0].time_name)
        rows.insert(0, "time", times)
        if "count" in rows:
            counts = read_numbers(as_text(rows["count"]), options.decimal, table.separator)
            rows["count"] = counts.where((counts >= 0) & (counts % 1 == 0))
    except CellError as error:
        raise InputError(f"{place(error.row)}: {error.problem}") from None
    notes += clock.notes

    bad = rows.isna().any(axis=1) | overfull
    if bad.any():
        row, mend = bad.idxmax(), "Mend it"
        if overfull[row]:
            cause = "there are more cells than columns (text or a number with the separator in it needs quotes)"
        elif pd.isna(times[row]) and written(row):
            cause, mend = f"the time {written(row)!r} can't be read", "Mend it or give its --time-format"
            cause += "".join(f". {note.rstrip('.')}" for note in clock.notes if note.startswith(repr(written(row))))
        elif (role := rows.loc[row].isna().idxmax()) == "count":
            cause = "the count is no whole number from 0 up"
        else:
            cause = f"the {role} is missing"
        first = f"{place(row)}: {cause}."
        if table.index is not None:
            raise InputError(f"{place(row)} has no readable {rows.loc[row].isna().idxmax()}; mend or drop it.")
        if bad.all():
            raise InputError(f"{first} No row can be used. {mend.replace('Mend it', 'Check the columns')}.")
        if not options.skip_bad_rows:
            raise InputError(f"{first} {mend}, or pass --skip-bad-rows to skip {bad.sum():,} such row(s).")
        notes.append(f"Skipped {bad.sum():,} bad row(s). The first: {first}")
    row = bad.idxmin()
    return ReadRows(rows.assign(file=files, line=lines)[~bad], clock, int(bad.sum()), (written(row), float(times[row])))
