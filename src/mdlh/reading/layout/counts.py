"""Tables whose rows are bins with counts. Read as events they give a wrong graph, so they are taken only if told."""

from typing import Any

import numpy as np
import pandas as pd

from mdlh.errors import InputError
from mdlh.reading.cells import as_text, is_empty
from mdlh.reading.files.tables import Table
from mdlh.reading.layout.columns import find_columns, guess_columns, is_named_like_a_count
from mdlh.reading.options import ReadOptions
from mdlh.reading.times.numeric_times import looks_like_time


def count_columns(table: Table, options: ReadOptions) -> list[int]:
    """A * stands for all columns but the time and the groups."""
    if options.count != ["*"]:
        return find_columns(table.header, options.count)
    taken = find_columns(table.header, [*options.time, *options.group])
    taken += [] if options.time else guess_columns(table.header, "time")
    return [at for at, name in enumerate(table.header) if name != "" and at not in taken]


def has_times(table: Table, taken: list[int]) -> bool:
    """Whether a column besides those ``taken`` is named like the time, or is more than a further column of counts."""
    rest = [at for at, name in enumerate(table.header) if name != "" and at not in taken]
    if guess_columns(table.header, "time", taken) or (rest and table.first_rows.empty):
        return True
    if counted := [table.header[at] for at in rest if _are_counts(table.first_rows[[at]])][: len(rest) == 1]:
        raise InputError(
            f"The only column left for the time is {counted[0]!r}, which looks like counts too. Name it with --count, "
            "or with --time if it is the time."
        )
    return any(table.first_rows[at].head(20).map(looks_like_time).any() for at in rest)


def is_matrix_of_counts(table: Table) -> bool:
    named = [at for at, name in enumerate(table.header) if name != ""]
    return (
        not guess_columns(table.header, "time") and len(table.first_rows) > 3 and _are_counts(table.first_rows[named])
    )


def blanks_as_zero(cells: pd.Series, name: Any, notes: list[str]) -> pd.Series:
    """A pivot table leaves a cell empty where nothing was counted."""
    if (blank := as_text(cells) == "").any():
        notes.append(f"The {blank.sum():,} empty cell(s) in {name!r} were read as 0.")
    return as_text(cells).mask(blank, "0")


def refuse_raster(name: Any, times: pd.Series, cells: pd.Series) -> None:
    """A row for every step of time, with mostly 0 in the only other column, marks bins rather than types."""
    sample = as_text(cells.head(1000))
    is_numbers = len(sample) >= 6 and sample.str.fullmatch(r"[0-9]+(\.0)?").all() and not guess_columns([name], "type")
    if is_numbers and sample.isin(["0", "0.0"]).mean() > 0.5 and times.is_unique and _is_regular(times):
        raise InputError(_looks_like_counts(name))


def _are_counts(cells: pd.DataFrame) -> bool:
    """Whole numbers from 0 with few values, which in no column keep rising or falling as times would."""
    numbers = cells.apply(lambda column: pd.to_numeric(column.mask(column == "", "0"), errors="coerce")).to_numpy(float)
    if not numbers.size or not ((numbers >= 0) & (numbers % 1 == 0) & (numbers < 1e5)).all():
        return False
    steps = np.diff(numbers, axis=0)
    # Zeros at the end of a column of times are padding.
    turns = (steps > 0).any(axis=0) & ((steps < 0) & (numbers[::-1].cumsum(axis=0)[::-1][1:] > 0)).any(axis=0)
    repeats = [2 * len(np.unique(column)) <= len(column) + 1 for column in numbers.T]
    return bool(turns.any() and all(repeats) and (turns | (np.ptp(numbers, axis=0) <= 2)).all())


def _looks_like_counts(name: Any) -> str:
    return (
        f"The column {name!r} looks like counts of events in bins. If it is, pass --count {name} (count= in "
        "Python); if each row is one event, pass --no-count (count=False)."
    )


def refuse_counts(table: Table, keys: pd.DataFrame, n_time_columns: int) -> None:
    """Rows that are bins have few, shared times. Their column of counts shows by its name, or by a full grid."""
    others = [at for at, name in enumerate(table.header) if name != "" and at not in keys.columns]
    if not others or len(keys) < 6:
        return
    n_times = len(keys.iloc[:, :n_time_columns].drop_duplicates())
    n_series = len(keys.iloc[:, n_time_columns:].drop_duplicates()) if keys.shape[1] > n_time_columns else 1
    named = [at for at in others if is_named_like_a_count(table.header[at])]
    is_grid = (
        n_series > 1 and n_times * n_series * 0.9 <= len(keys) <= n_times * n_series and not keys.duplicated().any()
    )
    suspects = others if is_grid else named
    if not suspects:
        return
    for at, column in table.read(suspects)[0].items():
        numbers = pd.to_numeric(column[~is_empty(column)], errors="coerce")
        if not len(numbers) or not ((numbers >= 0) & (numbers % 1 == 0)).all() or numbers.nunique() < 2:
            continue
        has_zeros, counts_up = (numbers == 0).sum() > 1, numbers.is_monotonic_increasing
        is_binned = is_grid or n_times < 0.8 * len(keys) or has_zeros or _is_regular(keys.iloc[:, 0])
        if (
            not counts_up
            and (is_binned if at in named else has_zeros or numbers.nunique() < len(numbers) / 2)
            and (at in named or not named)
        ):
            raise InputError(_looks_like_counts(table.header[at]))


def _is_regular(times: pd.Series) -> bool:
    """Dates alone, whole minutes, or numbers an even step apart."""
    sample = as_text(times.head(1000))
    steps = np.diff(np.unique(pd.to_numeric(sample, errors="coerce").dropna()))
    if len(steps):
        return bool(np.isclose(steps, steps.min()).mean() > 0.5)
    return bool((~sample.str.contains(":") | sample.str.contains(r"[0-9][05]:00(?:Z|[+-].*)?$|:[0-9][05]$")).all())
