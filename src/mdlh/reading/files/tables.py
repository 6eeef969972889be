"""What every format gives: a table whose columns are read on demand."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from mdlh.errors import InputError, NoEventsError, listing
from mdlh.reading.cells import as_text
from mdlh.reading.layout.columns import guess_columns, plain_name

Rows = Iterator[tuple[int, list[str]]]
"""Each row's line number, and its cells."""

Row = tuple[int, list[str]]
Faults = dict[int, str]
"""By line: why it can't be used."""

PEEK = 1000

HeaderChoice = Literal["auto", "yes", "no"]


class EmptyTable(NoEventsError):
    def __init__(self) -> None:
        super().__init__("The table is empty.")


@dataclass(frozen=True)
class Table:
    """``read`` takes positions in ``header``, and gives those columns and what is wrong with any line.

    ``peek`` gives all columns of the first rows, where that is quick.
    A table without names has its positions, from 1, for a header. One from a DataFrame has that frame's ``index``,
    and its columns keep their types. Where a format has a row for each event and says which columns hold the "time",
    "type" and "group", ``roles`` names them. ``recorded`` has each train's stretches, where the format knows them.
    """

    header: list[Any]
    read: Callable[[Sequence[int]], tuple[pd.DataFrame, Faults]]
    separator: str | None = None
    row_word: str = "Line"
    has_names: bool = True
    index: pd.Index | None = None
    roles: Mapping[str, str] = field(default_factory=dict)
    peek: Callable[[], pd.DataFrame] | None = None
    recorded: Sequence[np.ndarray] = ()

    @cached_property
    def first_rows(self) -> pd.DataFrame:
        """As text, with a column for each position; empty where they are not at hand."""
        return pd.DataFrame() if self.peek is None else self.peek().head(PEEK).apply(as_text)


def table_of_frame(frame: pd.DataFrame, wanted: Sequence[Any] = ()) -> Table:
    """A level of the index counts as a column if it is ``wanted``, or holds the times or types that no column does."""
    index, plain, levels = frame.index, frame.reset_index(drop=True), {}
    lacking = [role for role in ("time", "type") if not guess_columns(list(frame.columns), role)]
    for position, name in enumerate(index.names):
        level = index.get_level_values(position)
        holds_times = isinstance(level, pd.DatetimeIndex | pd.TimedeltaIndex | pd.PeriodIndex)
        if (
            name is not None
            and name not in frame
            and (name in wanted or any(guess_columns([name], r) for r in lacking))
        ):
            levels[name] = level.array
        elif holds_times and "time" in lacking and "time" not in frame:
            levels["time"] = level.array
    rows = pd.concat([plain, pd.DataFrame(levels)], axis=1) if levels else plain
    header, rows = list(rows.columns), rows.set_axis(range(rows.shape[1]), axis=1)
    labels = plain.index if levels else index
    return Table(header, lambda at: (rows[list(at)], {}), row_word="Row", index=labels, peek=lambda: rows)


def table_of_text(columns: Mapping[str, pd.Series], row_word: str = "Row", **rest: Any) -> Table:
    """Of columns that are all in memory, with one index."""
    rows = pd.DataFrame(dict(enumerate(columns.values())))
    return Table(list(columns), lambda at: (rows[list(at)], {}), row_word=row_word, peek=lambda: rows, **rest)


@dataclass(frozen=True)
class Hints:
    """``wanted`` columns help to find the header. ``comments`` are the lines behind # above the first row.

    With ``numbered_names``, whole numbers above other numbers are a header. ``sheet`` picks one of several tables.
    """

    wanted: Sequence[str] = ()
    header: HeaderChoice = "auto"
    comments: Sequence[Row] = ()
    numbered_names: bool = False
    sheet: str | None = None
    has_quoted_header: bool = False


def choose_table(headers: dict[str, list[str]], hints: Hints, notes: list[str], what: str = "table") -> str:
    """The one that the user named, or else the first of those with most of the wanted columns, or with a time."""
    if not headers:
        raise EmptyTable
    if hints.sheet is not None:
        if hints.sheet not in headers:
            raise InputError(f"There is no {what} {hints.sheet!r} with rows. The {what}s are {listing(list(headers))}.")
        return hints.sheet

    def fit(name: str) -> tuple[int, ...]:
        n_wanted = len(set(map(plain_name, headers[name])) & set(map(plain_name, hints.wanted)))
        has_roles = [bool(guess_columns(headers[name], role)) for role in ("time", "type")]
        return n_wanted, *has_roles, len(headers[name]) > 1

    best = max(headers, key=fit)
    if len(headers) > 1:
        notes.append(f"Only the {what} {best!r} was read; --sheet chooses among {listing(list(headers))}.")
    return best


@contextmanager
def refusing_damage(name: str, kind: str, errors: tuple[type[Exception], ...] = (Exception,)) -> Iterator[None]:
    """Around a library that reads this ``kind`` of file. Most fail in many ways on a damaged one."""
    try:
        yield
    except InputError:
        raise
    except errors as error:
        raise InputError(f"{name} is a damaged {kind} file. Export it again.") from error
