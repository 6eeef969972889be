"""Data frames as stored archives, and as CSV for people."""

import re
from pathlib import Path
from typing import BinaryIO

import pandas as pd

from mdlh.io.archive import Archive, load, save
from mdlh.io.atomic import replacing, write_text

_DIGITS = "%.6g"
_FORMULA = re.compile(r"\s*[=@]|[\t\r]|\s*[+-](?!\d+\.?\d*\Z)")


def save_frame(path: str | Path, key: str, frame: pd.DataFrame) -> None:
    arrays = {
        name: column.to_numpy(dtype=None if pd.api.types.is_numeric_dtype(column) else str)
        for name, column in frame.items()
    }
    save(path, "a table", Archive(key, {}, arrays))


def load_frame(path: str | Path, key: str | None = None) -> pd.DataFrame:
    return pd.DataFrame(load(path, "a table", key).arrays)


def write_csv(path: str | Path, frame: pd.DataFrame) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    write_text(path, frame.apply(_as_cells).to_csv(index=False, lineterminator="\n", float_format=_DIGITS))


def _as_cells(column: pd.Series) -> pd.Series:
    """A table of all pairs is mostly zeros, so each number is formatted only once."""
    if pd.api.types.is_float_dtype(column):
        return column.map({value: _DIGITS % value for value in column.dropna().unique()})
    return column if pd.api.types.is_numeric_dtype(column) else column.map(as_text)


def write_rows(path: str | Path, frame: pd.DataFrame) -> None:
    with replacing(path) as draft, draft.open("wb") as file:
        write_rows_to(file, frame)


def write_rows_to(file: BinaryIO, frame: pd.DataFrame) -> None:
    """Like `write_csv`, for a table of millions of events, whose times keep all their digits. Durations are seconds."""
    import pyarrow as pa
    from pyarrow import csv

    columns = {}
    for name, column in frame.items():
        if pd.api.types.is_timedelta64_dtype(column):
            column = column.dt.total_seconds()
        elif pd.api.types.is_datetime64_any_dtype(column):
            column = column.dt.as_unit("s" if (column == column.dt.as_unit("s")).all() else "us")
        elif not pd.api.types.is_numeric_dtype(column):
            codes, labels = pd.factorize(column)
            column = pa.array([as_text(str(label)) for label in labels], pa.string()).take(codes)
        columns[name] = column.round(4) if name == "probability" else column
    file.write(f"{','.join(columns)}\n".encode())
    csv.write_csv(pa.table(columns), file, csv.WriteOptions(include_header=False))


def read_own_csv(path: str | Path) -> pd.DataFrame:
    """A table from `write_csv`, in which a setting or method may be named `NA` or `1`."""
    return pd.read_csv(path, dtype={"setting": str, "method": str}, keep_default_na=False, na_values=[""])


def as_text(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
