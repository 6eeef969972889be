"""A user's table, whatever its format, as columns of text with their line numbers."""

import datetime
import gzip
import io
import itertools
import zipfile
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from mdlh.errors import InputError, listing
from mdlh.io.columns import plain_name
from mdlh.io.text import Rows, decode, find_separator, split_rows, tidy_text


@dataclass(frozen=True)
class Table:
    """``read`` takes positions in ``header``, and gives those columns and the lines with too many cells."""

    header: list[str]
    read: Callable[[Sequence[int]], tuple[pd.DataFrame, list[int]]]
    separator: str | None = None
    row_word: str = "Line"


def open_table(
    path: Path,
    wanted: Sequence[str],
    notes: list[str],
    encoding: str | None = None,
    separator: str | None = None,
    sheet: str | None = None,
) -> Table:
    """The content decides the format. ``wanted`` columns help to find the header under a title."""
    try:
        content = path.read_bytes()
        content = gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
    except (OSError, EOFError) as error:
        raise InputError(f"{path} can't be read: {getattr(error, 'strerror', None) or error}.") from None
    if content.startswith(b"PAR1"):
        return _parquet(path, content)
    if content.startswith(b"PK\x03\x04"):
        return _workbook(path, content, wanted, sheet, notes)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or encrypted Excel file. Save it as xlsx or CSV.")
    text = decode(content, encoding, notes)
    separator = {"tab": "\t", r"\t": "\t"}.get(separator or "", separator) or find_separator(text)
    if len(separator) != 1:
        raise InputError(f"The separator is {separator!r}; give one character, or `tab`.")
    return _from_rows(lambda: split_rows(text, separator), wanted, separator, "Line")


def _from_rows(rows: Callable[[], Rows], wanted: Sequence[str], separator: str | None, row_word: str) -> Table:
    header_line, header = _find_header(rows(), wanted)

    def read(positions: Sequence[int]) -> tuple[pd.DataFrame, list[int]]:
        lines, kept, overfull = [], [], []
        titles = [header[position] for position in positions]
        for line, cells in rows():
            if line <= header_line or not "".join(cells).strip():
                continue
            chosen = [cells[position].strip() if position < len(cells) else "" for position in positions]
            # Files that were joined repeat their header.
            if chosen != titles:
                lines.append(line)
                kept += chosen
                if separator and "".join(cells[len(header) :]).strip():
                    overfull.append(line)
        columns = {position: kept[index :: len(positions)] for index, position in enumerate(positions)}
        return pd.DataFrame(columns, index=lines, dtype="str"), overfull

    return Table(header, read, separator, row_word)


def _find_header(rows: Rows, wanted: Sequence[str]) -> tuple[int, list[str]]:
    """The first row with all the wanted names; or else the first that is as full as most rows."""
    trimmed = ((line, [cell.strip() for cell in cells]) for line, cells in rows)
    head = list(itertools.islice((row for row in trimmed if any(row[1])), 100))
    if not head:
        raise InputError("The table is empty.")
    widths = [sum(map(bool, cells)) for _, cells in head]
    usual = Counter(widths[len(widths) // 2 :]).most_common(1)[0][0]
    # One heading may be blank, as over the index that pandas writes.
    full = [row for row, width in zip(head, widths, strict=True) if width >= max(usual - 1, min(usual, 2))]
    named = (row for row in full + head if wanted and set(map(plain_name, wanted)) <= set(map(plain_name, row[1])))
    return next(itertools.chain(named, full))


def _parquet(path: Path, content: bytes) -> Table:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(content))
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{path} is a damaged Parquet file. Export it again.") from error
    header = file.schema_arrow.names

    def read(positions: Sequence[int]) -> tuple[pd.DataFrame, list[int]]:
        columns = {}
        for position in positions:
            try:
                text = file.read([header[position]])[0].cast(pa.string()).fill_null("")
            except (pa.ArrowException, OSError) as error:
                raise InputError(f"Column {header[position]} of {path} does not hold plain values.") from error
            columns[position] = text.to_pandas().str.strip()
        return pd.DataFrame(columns).rename(index=lambda row: row + 1), []

    return Table(header, read, row_word="Row")


def _workbook(path: Path, content: bytes, wanted: Sequence[str], sheet: str | None, notes: list[str]) -> Table:
    import openpyxl

    try:
        books = [openpyxl.load_workbook(io.BytesIO(content), True, data_only=cached) for cached in (True, False)]
    except (zipfile.BadZipFile, KeyError, OSError, ValueError) as error:
        raise InputError(f"{path} is not a whole xlsx workbook. Save it as xlsx or CSV.") from error
    names = [page.title for page in books[0].worksheets]
    if sheet is not None and sheet not in names:
        raise InputError(f"There is no sheet {sheet!r}. The sheets are {listing(names)}.")

    def rows_of(name: str) -> Rows:
        for book in books:
            book[name].reset_dimensions()
        # A formula counts as its stored result or, if it was never computed, as its text.
        for line, both in enumerate(zip(*(book[name].values for book in books), strict=True), 1):
            yield (line, [_cell_text(typed if shown is None else shown) for shown, typed in zip(*both, strict=True)])

    filled = [name for name in ([sheet] if sheet else names) if any(any(cells) for _, cells in rows_of(name))]
    if not filled:
        raise InputError("The table is empty.")
    found = {name: set(map(plain_name, _find_header(rows_of(name), wanted)[1])) for name in filled}
    best = max(filled, key=lambda name: (len(found[name] & set(map(plain_name, wanted))), len(found[name]) > 1))
    if len(filled) > 1:
        notes.append(f"Only the sheet {best!r} was read; --sheet chooses among {listing(filled)}.")
    return _from_rows(lambda: rows_of(best), wanted, None, "Row")


def _cell_text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.timedelta):
        return str(value.total_seconds())
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else tidy_text(str(value))
