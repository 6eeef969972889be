"""A table of an SQLite database."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

import pandas as pd

from mdlh.errors import InputError
from mdlh.reading.files.packing import LONGEST_LINE
from mdlh.reading.files.tables import PEEK, Faults, Hints, Table, choose_table, refusing_damage


def sqlite_table(name: str, content: bytes, hints: Hints, notes: list[str]) -> Table:
    """Only stored columns of plain tables are read, from a copy in memory. Views could run any query."""
    if (journal := Path(f"{Path(name).resolve()}-wal")).is_file() and journal.stat().st_size:
        raise InputError(
            f"{name} has rows in {journal.name}. Close the program that writes it, or export it with .backup."
        )
    # These two bytes say that there is such a journal, which a copy in memory can't have.
    content = content[:18] + b"\1\1" + content[20:]

    @refusing_damage(name, "SQLite", (sqlite3.Error, UnicodeError, MemoryError))
    def query(text: str, *values: str) -> list[tuple]:
        with closing(sqlite3.connect(":memory:")) as database:
            database.deserialize(content)
            database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, LONGEST_LINE)
            database.text_factory = lambda value: value.decode(errors="replace")
            database.execute("PRAGMA trusted_schema = OFF")
            return database.execute(text, values).fetchall()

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


def _text(value: object) -> str:
    return "" if value is None else (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
