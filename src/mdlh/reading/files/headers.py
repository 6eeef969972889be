"""Rows of cells as a table: where its header is, whether it has one, and its columns as text."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from mdlh.reading.files.tables import PEEK, EmptyTable, Faults, Hints, Row, Rows, Table
from mdlh.reading.layout.columns import guess_columns, plain_name
from mdlh.reading.times.numeric_times import looks_like_time

_CELLS_AT_ONCE = 200_000
_OVERFULL = "there are more cells than columns (text or a number with the separator in it needs quotes)"


def table_of(rows: Callable[[], Rows], hints: Hints, separator: str | None = None, row_word: str = "Line") -> Table:
    trimmed = ((line, [cell.strip() for cell in cells]) for line, cells in rows())
    head = list(itertools.islice((row for row in trimmed if any(row[1])), 100))
    header_line, names = _find_header(head, hints)
    header = names or [str(position + 1) for position in range(_usual_width(head, len))]

    data = [cells for line, cells in head if line > header_line]
    header = _with_missing_name(header, data, separator, hints.has_quoted_header) if names and separator else header
    # Without names, what follows the chosen words of a line is just the rest of its message.
    may_overflow = separator is not None and (names is not None or separator != " ")
    is_numbered = all(map(looks_like_time, filter(None, header)))

    def read(positions: Sequence[int], most: int | None = None) -> tuple[pd.DataFrame, Faults]:
        # Python's strings take several times the memory of a column's, so only a batch of them is held.
        all_rows, faults, size = itertools.islice(rows(), most), Faults(), 1 + _CELLS_AT_ONCE // max(len(header), 1)
        batches = [read_batch(itertools.islice(all_rows, size), positions, faults)]
        for first in all_rows:
            batch = itertools.chain([first], itertools.islice(all_rows, size))
            batches.append(read_batch(batch, positions, faults))
        return pd.concat(batches), faults

    def read_batch(batch: Rows, positions: Sequence[int], faults: Faults) -> pd.DataFrame:
        lines, kept, width = [], [], len(header)
        # A row of the usual width whose first chosen cell is plain data needs no closer look.
        first, suspects = next(iter(positions), 0), {"", *header}
        for line, cells in batch:
            if line <= header_line:
                continue
            if len(cells) != width or cells[first].strip() in suspects:
                if not is_data(cells, positions):
                    continue
                if may_overflow and "".join(cells[width:]).strip():
                    faults[line] = _OVERFULL
                cells = (cells + [""] * width)[:width]
            lines.append(line)
            kept += cells
        columns = {position: list(map(str.strip, kept[position::width])) for position in positions}
        return pd.DataFrame(columns, index=pd.Index(np.array(lines, dtype=int)), dtype="str")

    def is_data(cells: list[str], positions: Sequence[int]) -> bool:
        """Files that were joined repeat their header. Under a header of numbers, a row like it is data."""
        chosen = [cells[position].strip() if position < len(cells) else "" for position in positions]
        return bool("".join(cells).strip()) and (is_numbered or chosen != [header[at] for at in positions])

    return Table(header, read, separator, row_word, names is not None, peek=lambda: read(range(len(header)), PEEK)[0])


def _with_missing_name(header: list[str], data: list[list[str]], separator: str, is_quoted: bool) -> list[str]:
    """Where every row has one cell more than there are names: R names no column of row names, and Windows' Event
    Viewer none for its last. With commas, it could also be a decimal comma or a comma in a label, which stay errors."""
    if len(data) < 2 or any(len(cells) != len(header) + 1 for cells in data) or not any(cells[-1] for cells in data):
        return header
    timed, named = _columns_of_times(list(enumerate(data))), guess_columns(header, "time")
    firsts = [cells[0] for cells in data]
    is_shifted = all(at + 1 in timed for at in named) if named else all(map(str.isdigit, firsts))
    if is_shifted and len(set(firsts)) == len(firsts) and (is_quoted or separator in "\t "):
        return ["", *header]
    has_split_number = any(all(c[k].isdigit() and c[k + 1].isdigit() for c in data) for k in range(len(header)))
    is_last_free = not guess_columns(header[-1:], "time") and not guess_columns(header[-1:], "type")
    if named and set(named) <= set(timed) and len(header) > 2 and separator != " " and not has_split_number:
        return [*header, ""] if is_last_free or any("\n" in cells[-1] for cells in data) else header
    return header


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
