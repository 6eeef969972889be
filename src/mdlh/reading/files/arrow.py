"""Tables with typed columns, as Arrow reads them: Parquet, Feather, and arrays that are already in memory."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.dataset as ds

from mdlh.errors import InputError
from mdlh.memory import require_memory
from mdlh.reading.files.packing import require_size
from mdlh.reading.files.tables import PEEK, Faults, Hints, Table, refusing_damage

_BYTES_A_CELL = 100
_DAMAGED = (pa.ArrowException, OSError, ValueError)


def parquet_table(name: str, content: bytes, hints: Hints, notes: list[str]) -> Table:
    return _of_file(name, content, ds.ParquetFileFormat(), "Parquet")


def feather_table(name: str, content: bytes, hints: Hints, notes: list[str]) -> Table:
    return _of_file(name, content, ds.IpcFileFormat(), "Feather")


def parquet_folder_table(folder: Path) -> Table | None:
    """If it is partitioned, as Spark writes one. The names of its subfolders are then columns."""
    if not folder.is_dir() or not any("=" in path.parent.name for path in folder.rglob("*.parquet")):
        return None
    with refusing_damage(str(folder), "Parquet", _DAMAGED):
        return _of_dataset(str(folder), ds.dataset(folder, partitioning="hive"), "Parquet")


def arrow_table(name: str, table: pa.Table) -> Table:
    return _of_dataset(name, ds.dataset(table), "array")


def _of_file(name: str, content: bytes, file_format: ds.FileFormat, kind: str) -> Table:
    with refusing_damage(name, kind, _DAMAGED):
        file = file_format.make_fragment(pa.py_buffer(content))
        return _of_dataset(name, ds.FileSystemDataset([file], file.physical_schema, file_format), kind)


def _of_dataset(name: str, dataset: ds.Dataset, kind: str) -> Table:
    header = dataset.schema.names

    def read(positions: Sequence[int]) -> tuple[pd.DataFrame, Faults]:
        scanner, batches, size = dataset.scanner(columns=[header[at] for at in positions]), [], 0
        require_memory(_BYTES_A_CELL * len(positions) * dataset.count_rows(), f"Reading {name}", "Keep fewer rows")
        for batch in scanner.to_batches():
            require_size(name, size := size + batch.nbytes)
            batches.append(batch)
        columns = _as_text(pa.Table.from_batches(batches, scanner.projected_schema))
        for at, column in zip(positions, columns, strict=True):
            if column is None:
                raise InputError(f"Column {header[at]} of {name} does not hold plain values.")
        return pd.DataFrame(dict(zip(positions, columns, strict=True))), {}

    def peek() -> pd.DataFrame:
        return pd.DataFrame(dict(enumerate(_as_text(dataset.head(PEEK)))))

    guarded = refusing_damage(name, kind, _DAMAGED)
    return Table(header, guarded(read), row_word="Row", peek=guarded(peek))


def _as_text(table: pa.Table) -> list[pd.Series | None]:
    """Each column, indexed from 1; None for one of lists or of bytes."""

    def as_text(column: pa.ChunkedArray) -> pd.Series | None:
        try:
            cells = column.to_pandas() if pa.types.is_duration(column.type) else column.cast(pa.string()).to_pandas()
        except _DAMAGED:
            return None
        return cells.astype(str).fillna("").str.strip().set_axis(pd.RangeIndex(1, len(cells) + 1))

    table.validate(full=True)
    return list(map(as_text, table.columns))
