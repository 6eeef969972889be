"""Keeping only some rows: by a column's values, or the commonest types. A test's text is compared, never evaluated."""

import re
import shlex
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from mdlh.errors import InputError, quoted
from mdlh.reading.cells import as_text
from mdlh.reading.files.tables import Table
from mdlh.reading.layout.columns import find_columns
from mdlh.reading.options import ReadOptions

# The words by which logs say that something begins, and that it is over.
_RAISED = re.compile(
    "raised?|set|on|active|activated|alarm|alm|open(ed)?|start(ed)?|begin|firing|triggered|problem|down|in|came"
    "|occur(red)?"
)
_CLEARED = re.compile(
    "clear(ed)?|reset|off|inactive|deactivated|normal|rtn|ok|closed?|end(ed)?|stop(ped)?|resolved|recover(ed|y)|up|out"
    "|went|gone|completed?|finished"
)
_MOST_STATES = 5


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


def is_clear(text: pd.DataFrame, header: Sequence[Any], options: ReadOptions) -> pd.Series:
    if options.until:
        raise InputError("Both --until and --clear give the events' ends. Drop one.")
    test = _Test.of(options.clear or "", "--clear")
    cells = as_text(text[find_columns(header, [test.column])[0]])
    marked = (cells == test.value) != test.is_negated
    if marked.all() or not marked.any():
        raise InputError(f"--clear marks {'every' if marked.all() else 'no'} row. The column has {_values(cells)}.")
    return marked


def note_states(table: Table, used: Sequence[int], notes: list[str]) -> None:
    """A column that says whether a row raises or clears would make each alarm seem to trigger itself."""
    for at, cells in table.first_rows.items():
        spellings = {str(value).casefold(): value for value in cells.unique()[:10]}
        raised, cleared = (
            [spellings[word] for word in spellings if words.fullmatch(word)] for words in (_RAISED, _CLEARED)
        )
        if at not in used and raised and cleared and len(spellings) <= _MOST_STATES:
            keep, pair = (shlex.quote(f"{table.header[at]}={words[0]}") for words in (raised, cleared))
            notes.append(
                f"The column {table.header[at]!r} looks like a state, and its {raised[0]} and {cleared[0]} rows count "
                f"as the same event. Keep the first with --where {keep}, or pair them with --clear {pair}."
            )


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
