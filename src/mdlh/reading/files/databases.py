"""Tables with typed columns: Parquet, Feather and SQLite."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

import pandas as pd
import pyarrow as pa

from mdlh.errors import InputError, listing
from mdlh.memory import require_memory
from mdlh.reading.files.packing import LONGEST_LINE, MOST_BYTES
from mdlh.reading.files.tables import PEEK, EmptyTable, Faults, Hints, Table
from mdlh.reading.layout.columns import guess_columns, plain_name

_BYTES_A_CELL = 100
_DAMAGED = (pa.ArrowException, OSError, ValueError)


def parquet_table(name: str, content: bytes, hints: Hints, notes: list[str]) -> Table:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        header = file.schema_arrow.names
    except _DAMAGED as error:
        raise InputError(f"{name} is a damaged Parquet file. Export it again.") from error

    def read(positions: Sequence[int]) -> tuple[pd.DataFrame, Faults]:
        require_memory(_BYTES_A_CELL * len(positions) * file.metadata.num_rows, f"Reading {name}", "Keep fewer rows")
        try:
            return _as_text(name, {at: file.read([header[at]])[0] for at in positions}, header), {}
        except (pa.ArrowException, OSError) as error:
            raise InputError(f"{name} is a damaged Parquet file. Export it again.") from error

    def peek() -> pd.DataFrame:
        try:
            return _first_rows(name, next(file.iter_batches(PEEK)))
        except (*_DAMAGED, StopIteration):
            return pd.DataFrame()

    return Table(header, read, row_word="Row", peek=peek)


def parquet_folder_table(folder: Path) -> Table | None:
    """If it is partitioned, as Spark writes one. The names of its subfolders are then columns."""
    if not folder.is_dir() or not any("=" in path.parent.name for path in folder.rglob("*.parquet")):
        return None
    import pyarrow.parquet as pq

    try:
        dataset = pq.ParquetDataset(folder)
        require_size(str(folder), sum(rows.total_byte_size for part in dataset.fragments for rows in part.row_groups))
        return arrow_table(str(folder), dataset.read())
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{folder} holds a damaged Parquet file, or one of another kind. Export it again.") from error


def feather_table(name: str, content: bytes, hints: Hints, notes: list[str]) -> Table:
    batches, size = [], 0
    try:
        file = pa.ipc.open_file(pa.BufferReader(content))
        for number in range(file.num_record_batches):
            batches.append(file.get_batch(number))
            batches[-1].validate(full=True)
            require_size(name, size := size + batches[-1].nbytes)
        table = pa.Table.from_batches(batches, file.schema)
    except InputError:
        raise
    except _DAMAGED as error:
        raise InputError(f"{name} is a damaged Feather file. Export it again.") from error
    return arrow_table(name, table)


def arrow_table(name: str, table: pa.Table, has_names: bool = True) -> Table:
    header = table.column_names

    def read(positions: Sequence[int]) -> tuple[pd.DataFrame, Faults]:
        require_memory(_BYTES_A_CELL * len(positions) * len(table), f"Reading {name}", "Keep fewer rows")
        return _as_text(name, {at: table[at] for at in positions}, header), {}

    return Table(header, read, row_word="Row", has_names=has_names, peek=lambda: _first_rows(name, table[:PEEK]))


def require_size(name: str, n_bytes: float) -> None:
    if n_bytes > MOST_BYTES:
        raise InputError(f"{name} is over the limit of {MOST_BYTES / 1e9:g} GB, unpacked. Keep fewer columns or rows.")
    require_memory(n_bytes, f"Reading {name}", "Keep fewer columns or rows")


def sqlite_table(name: str, content: bytes, hints: Hints, notes: list[str]) -> Table:
    """Only stored columns of plain tables are read, from a copy in memory. Views could run any query."""
    if (journal := Path(f"{Path(name).resolve()}-wal")).is_file() and journal.stat().st_size:
        raise InputError(
            f"{name} has rows in {journal.name}. Close the program that writes it, or export it with .backup."
        )
    # These two bytes say that there is such a journal, which a copy in memory can't have.
    content = content[:18] + b"\1\1" + content[20:]

    def query(text: str, *values: str) -> list[tuple]:
        try:
            with closing(sqlite3.connect(":memory:")) as database:
                database.deserialize(content)
                database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, LONGEST_LINE)
                database.text_factory = lambda value: value.decode(errors="replace")
                database.execute("PRAGMA trusted_schema = OFF")
                return database.execute(text, values).fetchall()
        except (sqlite3.Error, UnicodeError, MemoryError) as error:
            raise InputError(f"{name} is a damaged SQLite database ({error}). Export it again.") from None

    names = query("SELECT name FROM sqlite_schema WHERE type = 'table' AND rootpage > 0 AND name NOT LIKE 'sqlite_%'")
    headers = {
        str(each): [str(row[0]) for row in query("SELECT name FROM pragma_table_info(?)", each)] for (each,) in names
    }
    chosen = choose_table(headers, hints, notes)

    def read(positions: Sequence[int], most: int = -1) -> tuple[pd.DataFrame, Faults]:
        cells = ", ".join(_quoted(headers[chosen][at]) for at in positions)
        rows = query(f"SELECT {cells} FROM {_quoted(chosen)} NOT INDEXED LIMIT {most}")
        # SQLite's own cast to text keeps only 15 digits.
        texts = [list(map(_text, row)) for row in rows]
        return pd.DataFrame(texts, pd.RangeIndex(1, len(rows) + 1), list(positions), "str"), {}

    return Table(headers[chosen], read, row_word="Row", peek=lambda: read(range(len(headers[chosen])), PEEK)[0])


def choose_table(headers: dict[str, list[str]], hints: Hints, notes: list[str], what: str = "") -> str:
    """The one that the user named, or else the first of those with most of the wanted columns, or with a time."""
    if not headers:
        raise EmptyTable
    if hints.sheet is not None:
        if hints.sheet not in headers:
            raise InputError(f"There is no table {hints.sheet!r}. The tables are {listing(list(headers))}.")
        return hints.sheet

    def fit(name: str) -> tuple[int, ...]:
        n_wanted = len(set(map(plain_name, headers[name])) & set(map(plain_name, hints.wanted)))
        has_roles = [bool(guess_columns(headers[name], role)) for role in ("time", "type")]
        return n_wanted, *has_roles, len(headers[name]) > 1

    best = max(headers, key=fit)
    if len(headers) > 1:
        notes.append(f"Only {what}{best!r} was read; --sheet chooses among {listing(list(headers))}.")
    return best


def _text(value: object) -> str:
    return "" if value is None else (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _as_text(name: str, columns: dict[int, pa.ChunkedArray], header: list[str]) -> pd.DataFrame:
    texts = {}
    for at, column in columns.items():
        try:
            if pa.types.is_duration(column.type):
                texts[at] = column.to_pandas().astype(str).fillna("")
            else:
                texts[at] = column.cast(pa.string()).fill_null("").to_pandas().str.strip()
        except _DAMAGED as error:
            raise InputError(f"Column {header[at]} of {name} does not hold plain values.") from error
    return pd.DataFrame(texts).rename(index=lambda row: row + 1)


def _first_rows(name: str, rows: pa.Table | pa.RecordBatch) -> pd.DataFrame:
    """A column of lists or of bytes is left empty."""
    columns = {}
    for at, column in enumerate(rows.columns):
        try:
            columns[at] = _as_text(name, {at: column}, rows.column_names)[at]
        except InputError:
            columns[at] = pd.Series("", pd.RangeIndex(1, len(column) + 1), "str")
    return pd.DataFrame(columns)
