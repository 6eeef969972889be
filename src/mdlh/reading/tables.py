"""Rows of cells as a table: where its header is, whether it has one, and its columns as text."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from mdlh.errors import InputError
from mdlh.reading.columns import plain_name
from mdlh.reading.numeric_times import looks_like_time

Rows = Iterator[tuple[int, list[str]]]
"""Each row's line number, and its cells."""

Row = tuple[int, list[str]]
HeaderChoice = Literal["auto", "yes", "no"]


class EmptyTable(InputError):
    def __init__(self) -> None:
        super().__init__("The table is empty.")


@dataclass(frozen=True)
class Table:
    """``read`` takes positions in ``header``, and gives those columns and the lines with too many cells.

    A table without names has its positions, from 1, for a header. One from a DataFrame has that frame's ``index``,
    and its columns keep their types. Where a format has a row for each event and says which columns hold the "time",
    "type" and "group", ``roles`` names them.
    """

    header: list[Any]
    read: Callable[[Sequence[int]], tuple[pd.DataFrame, list[int]]]
    separator: str | None = None
    row_word: str = "Line"
    has_names: bool = True
    index: pd.Index | None = None
    roles: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Hints:
    """``wanted`` columns help to find the header. ``comments`` are the lines behind # above the first row.

    With ``numbered_names``, whole numbers above other numbers are a header.
    """

    wanted: Sequence[str] = ()
    header: HeaderChoice = "auto"
    comments: Sequence[Row] = ()
    numbered_names: bool = False


def table_of(rows: Callable[[], Rows], hints: Hints, separator: str | None = None, row_word: str = "Line") -> Table:
    trimmed = ((line, [cell.strip() for cell in cells]) for line, cells in rows())
    head = list(itertools.islice((row for row in trimmed if any(row[1])), 100))
    header_line, names = _find_header(head, hints)
    header = names or [str(position + 1) for position in range(_usual_width(head, len))]

    def read(positions: Sequence[int]) -> tuple[pd.DataFrame, list[int]]:
        lines, kept, overfull = [], [], []
        # Files that were joined repeat their header. Under a header of numbers, a row like it is data.
        titles = None if all(map(looks_like_time, filter(None, header))) else [header[at] for at in positions]
        for line, cells in rows():
            if line <= header_line or not "".join(cells).strip():
                continue
            chosen = [cells[position].strip() if position < len(cells) else "" for position in positions]
            if chosen != titles:
                lines.append(line)
                kept += chosen
                if separator and "".join(cells[len(header) :]).strip():
                    overfull.append(line)
        columns = {position: kept[index :: len(positions)] for index, position in enumerate(positions)}
        return pd.DataFrame(columns, index=pd.Index(lines, dtype=int), dtype="str"), overfull

    return Table(header, read, separator, row_word, names is not None)


def _usual_width(head: list[Row], width: Callable[[list[str]], int]) -> int:
    return Counter(width(cells) for _, cells in head[len(head) // 2 :]).most_common(1)[0][0]


def _find_header(head: list[Row], hints: Hints) -> tuple[int, list[str] | None]:
    """The line after which the data starts, and the names, if there are any.

    The header is the first row with all the wanted names, or else the first that is as full as most rows, unless
    that has a time wherever the rows below have one. Then the header may stand behind a #.
    """
    if not head:
        raise EmptyTable
    usual = _usual_width(head, lambda cells: sum(map(bool, cells)))
    # One heading may be blank, as over the index that pandas writes.
    full = [row for row in head if sum(map(bool, row[1])) >= max(usual - 1, min(usual, 2))]
    below = head[len(head) // 2 :]
    timed = _columns_of_times(below)

    def is_data(cells: list[str]) -> bool:
        times = [looks_like_time(cell) for position in timed for cell in cells[position : position + 1] if cell]
        return bool(times) and all(times)

    wanted = set(map(plain_name, hints.wanted))

    def has_wanted(cells: list[str]) -> bool:
        return bool(wanted) and wanted <= set(map(plain_name, cells))

    first = full[0]
    # pandas numbers the columns of a frame without names from 0.
    numbered = first[1] == [str(n) for n in range(len(first[1]))] and (len(first[1]) > 2 or "0" in wanted)
    if hints.numbered_names and all(map(str.isdigit, first[1])):
        numbered = not all(map(str.isdigit, filter(None, head[-1][1] + below[0][1])))
    if hints.header != "no":
        named = (
            row
            for row in full + head
            if has_wanted(row[1]) and not is_data(row[1]) and not all(map(str.isdigit, wanted))
        )
        if (row := next(named, None)) or hints.header == "yes" or numbered or not is_data(first[1]):
            return row or first
        width = _usual_width(head, len)
        fitting = [cells for _, cells in hints.comments if len(cells) == width and not is_data(cells)]
        if fitting:
            return 0, next(filter(has_wanted, fitting), fitting[-1])
    # Titles are skipped, and a short row of data is kept, to be reported.
    return next(line for line, cells in head if line == first[0] or is_data(cells)) - 1, None


def _columns_of_times(rows: list[Row]) -> list[int]:
    """Those of dates or decimals or, failing that, of whole numbers, which may as well be labels."""
    columns = [[cell for cell in column if cell] for column in itertools.zip_longest(*(cells for _, cells in rows))]
    timed = [at for at, cells in enumerate(columns) if cells and sum(map(looks_like_time, cells)) >= 0.8 * len(cells)]
    telling = [at for at in timed if any(looks_like_time(cell) and not cell.isdigit() for cell in columns[at])]
    return telling or [at for at in timed if min(map(len, columns[at])) > 2] or timed


def header_in_comment(text: str, split: Callable[[str], list[str]]) -> list[list[str]]:
    """The ways to read a comment as names: with the table's separator, or with any blanks or commas."""
    bare = re.sub(r"(?i)^\s*#+\s*((fields|columns)\b:?\s*)?", "", text).strip()
    return [re.split(r"[\s,;]+", bare), [cell.strip() for cell in split(bare)]]
