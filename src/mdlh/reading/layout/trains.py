"""Trains: the times of one type after each other, as on a line of text or in a row of a matrix."""

import itertools
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from mdlh.reading.cells import as_text, is_empty
from mdlh.reading.files.tables import Rows, Table, table_of_text
from mdlh.reading.options import ReadOptions

_LINES_TO_JUDGE, _FEWEST_TIMES = 50, 4
_PADDING = "Zeros after a type's last time were taken for padding, and left out."


def table_of_trains(rows: Callable[[], Rows], options: ReadOptions, notes: list[str]) -> Table | None:
    """A line for each type, if the user says so, or if no column is named and the lines look like trains."""
    if not options.by_line:
        first = [cells for _, cells in itertools.islice(rows(), _LINES_TO_JUDGE) if any(cells)]
        if options.time or options.type or options.count or options.series or options.header == "yes":
            return None
        if not are_trains(
            [pd.to_numeric(_train(cells)[1], errors="coerce") for cells in first], is_no_table=options.wide
        ):
            return None
        notes.append("Each line was read as the times of one type.")
    trains = [(line, *_train(cells)) for line, cells in rows() if any(cells)]
    times = [without_padding(pd.Series(cells, [line] * len(cells), "str"), notes) for line, _, cells in trains]
    return long_table([name or str(number) for number, (_, name, _) in enumerate(trains, 1)], times, "Line")


def long_table(
    names: Sequence[str], trains: Sequence[pd.Series], row_word: str, more: Mapping[str, Sequence[str]] = {}
) -> Table:
    """With a row for each event. ``more`` columns have a value for each train."""
    trains = [train[~is_empty(train)] for train in trains]
    times = pd.concat([pd.Series([], dtype="str"), *trains])
    columns = {"type": names, **more}
    labels = {
        name: pd.Series(np.repeat(values, list(map(len, trains))), times.index, "str")
        for name, values in columns.items()
    }
    return table_of_text({"time": times, **labels}, row_word, roles={"time": "time", "type": "type"})


def are_trains(rows: Sequence[np.ndarray], is_no_table: bool = False) -> bool:
    """``is_no_table`` leaves only the choice between a train in each row and one in each column."""
    rows = [np.trim_zeros(row, "b") for row in rows]
    if len(rows) < 2 or max(map(len, rows)) < _FEWEST_TIMES or any(np.isnan(row).any() for row in rows):
        return False
    # The columns of a table, such as a start, an end and a count, rise or fall from row to row in at least the first.
    firsts = np.diff([row[0] for row in rows if len(row)])
    is_table = len(set(map(len, rows))) == 1 and (len(rows[0]) < 2 * _FEWEST_TIMES or len(rows) > 4 * len(rows[0]))
    is_ordered = (
        len(firsts) > 1 and ((firsts >= 0).all() or (firsts <= 0).all()) and max(map(len, rows)) < 2 * len(rows)
    )
    return all((np.diff(row) > 0).all() for row in rows) and (is_no_table or not is_table) and not is_ordered


def without_padding(cells: pd.Series, notes: list[str]) -> pd.Series:
    """Zeros after rising times become empty cells."""
    text = as_text(cells)
    if not len(text) or not text.iloc[-1].startswith("0") or pd.to_numeric(text.iloc[-1], errors="coerce") != 0:
        return cells
    numbers = pd.to_numeric(text, errors="coerce").to_numpy(float)
    times = np.trim_zeros(numbers, "b")
    if not (np.diff(times) >= 0).all():
        return cells
    notes.append(_PADDING)
    return text.where(np.arange(len(text)) < len(times), "")


def _train(cells: list[str]) -> tuple[str, list[str]]:
    """A first cell that is no number is the name."""
    filled = [cell.strip() for cell in cells if cell.strip() and cell.strip().lower() != "nan"]
    has_name = bool(filled) and pd.isna(pd.to_numeric(filled[0], errors="coerce")) and ":" not in filled[0][:-1]
    return filled[0].rstrip(":") if has_name else "", filled[has_name:]
