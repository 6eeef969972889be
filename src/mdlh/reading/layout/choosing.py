"""Keeping only some rows: by a column's values, or the commonest types. A test's text is compared, never evaluated."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mdlh.errors import InputError, NoEventsError, quoted
from mdlh.reading.cells import as_text
from mdlh.reading.layout.columns import find_columns
from mdlh.reading.options import ReadOptions
from mdlh.reading.times.clock import Clock


class _Test(NamedTuple):
    column: str
    value: str
    is_negated: bool

    @classmethod
    def of(cls, text: str, flag: str) -> "_Test":
        column, sign, value = text.partition("=")
        if not sign or not column.rstrip("! "):
            raise InputError(f"{flag} is {text!r}; write it as COLUMN=VALUE, such as state=RAISED.")
        return cls(column.removesuffix("!").strip(), value.removeprefix("=").strip(), column.endswith("!"))


def names_tested(options: ReadOptions) -> list[str]:
    clear = [_Test.of(options.clear, "--clear")] if options.clear else []
    return [test.column for test in (*(_Test.of(text, "--where") for text in options.where), *clear)]


def columns_tested(header: Sequence[Any], options: ReadOptions) -> list[int]:
    return find_columns(header, names_tested(options))


def chosen_rows(text: pd.DataFrame, header: Sequence[Any], options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    """A row must have one of the values that are asked for in each column, and none of those that are refused."""
    tests, kept = [_Test.of(each, "--where") for each in options.where], pd.Series(True, text.index)
    places = find_columns(header, [test.column for test in tests])
    for at in dict.fromkeys(places):
        cells, own = as_text(text[at]), [test for test, place in zip(tests, places, strict=True) if place == at]
        wanted, refused = ([test.value for test in own if test.is_negated == negated] for negated in (False, True))
        kept &= ~cells.isin(refused) & (cells.isin(wanted) | (not wanted))
        if unseen := [value for value in wanted + refused if not (cells == value).any()]:
            notes.append(f"No row has {unseen[0]!r} in {header[at]!r}, which has {_values(cells)}.")
    if tests:
        notes.append(f"--where kept {kept.sum():,} of {len(kept):,} rows.")
    return text[kept] if tests else text


def rows_in_time(rows: pd.DataFrame, clock: Clock, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    since, before = clock.read_limit("start", options.since), clock.read_limit("end", options.before)
    if since is None and before is None:
        return rows
    kept = rows["time"].between(-np.inf if since is None else since, np.inf if before is None else before, "left")
    if not kept.any():
        span = " to ".join(clock.show_time(time) for time in (rows["time"].min(), rows["time"].max()))
        raise NoEventsError(f"--since and --before leave no row. The log runs from {span}.")
    notes.append(f"--since and --before kept {kept.sum():,} of {len(kept):,} rows.")
    return rows[kept]


def states_of(text: pd.DataFrame, header: Sequence[Any], options: ReadOptions) -> dict[str, pd.Series]:
    """The cells of the column that --clear names, and a mask of those that do clear."""
    if options.until:
        raise InputError("Both --until and --clear give the events' ends. Drop one.")
    test = _Test.of(options.clear or "", "--clear")
    cells = as_text(text[find_columns(header, [test.column])[0]])
    marked = (cells == test.value) != test.is_negated
    if marked.all() or not marked.any():
        raise InputError(f"--clear marks {'every' if marked.all() else 'no'} row. The column has {_values(cells)}.")
    return {"state": cells, "clear": marked}


def commonest(rows: pd.DataFrame, n_types: int | None, notes: list[str]) -> pd.DataFrame:
    if n_types is None or rows["type"].nunique() <= n_types:
        return rows
    counts = rows.assign(n=rows.get("count", 1)).groupby("type", sort=False)["n"].sum()
    kept = counts.nlargest(n_types)
    share = kept.sum() / counts.sum()
    notes.append(f"The {n_types:,} commonest of {len(counts):,} types were kept, with {share:.0%} of the events.")
    return rows[rows["type"].isin(kept.index)]


def _values(cells: pd.Series) -> str:
    return quoted(cells.value_counts().index.tolist(), 6)
