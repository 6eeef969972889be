"""A table's cells by role: a row for each event or bin, with its time, type, group and count, all still as text."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mdlh.errors import InputError
from mdlh.reading.columns import find_columns, guess_columns, is_named_like_a_count, plain_name, time_and_type
from mdlh.reading.event_log import join_columns
from mdlh.reading.numeric_times import looks_like_time
from mdlh.reading.options import ReadOptions
from mdlh.reading.tables import Table
from mdlh.reading.times import as_text

_NO_VALUE = ["", "na", "n/a", "#n/a", "nan", "null", "none", "-", "."]


@dataclass(frozen=True, eq=False)
class Cells:
    """``time`` may have several columns. ``roles`` has those of "type", "group" and "count" that the table has, with
    NaN where a cell is missing. Both are indexed by line, which repeats if a line holds several types."""

    time: pd.DataFrame
    roles: pd.DataFrame
    time_name: str
    overfull: list[int]


def is_empty(cells: pd.Series) -> pd.Series:
    return as_text(cells).str.lower().isin(_NO_VALUE)


def cells_of(table: Table, options: ReadOptions, notes: list[str]) -> Cells:
    header, options = table.header, _with_standard_columns(table, options, notes)
    group, count = find_columns(header, options.group), find_columns(header, options.count)
    if options.wide or _is_wide(table, options, notes):
        return _wide(table, options, group)
    has_types = not (options.single_type or options.each_file == "type" or len(count) > 1)
    if options.type and not has_types:
        raise InputError("--type names a column, but --single-type, --each-file or --count gives the types. Drop one.")
    time, kind = time_and_type(header, options.time, options.type if has_types else None, [*group, *count])
    if not options.time:
        time = _with_day(table, time)
    if not options.time or (kind and not options.type):
        names = [" and ".join(repr(header[column]) for column in columns) for columns in (time, kind)]
        notes.append(f"Times come from {names[0]}" + (f", and types from {names[1]}." if kind else "."))
    text, overfull = table.read(sorted({*time, *kind, *group, *count}))
    roles = pd.DataFrame(
        {name: join_columns(text[at], " / ") for name, at in (("type", kind), ("group", group)) if at}, index=text.index
    )
    if not count and not options.no_count:
        guessed = [] if options.type else kind
        _refuse_counts(
            table,
            text[[*time, *([] if guessed and is_named_like_a_count(header[kind[0]]) else kind), *group]],
            len(time),
        )
    times = text[time].set_axis(range(len(time)), axis=1)
    if count:
        named = [{"type": str(header[at])} if len(count) > 1 else {} for at in count]
        roles = pd.concat(roles.assign(count=text[at], **name) for at, name in zip(count, named, strict=True))
        times = pd.concat([times] * len(count))
    return Cells(times, roles, str(header[time[0]]), overfull)


def _with_day(table: Table, time: list[int]) -> list[int]:
    """Where a syslog was cut into columns, the one called Date may hold only the month, and the next the day."""
    if len(time) == 2 and time[1] == time[0] + 2 and plain_name(table.header[time[0] + 1]) == "day":
        months = as_text(table.read(time[:1])[0].iloc[:, 0])
        if months.str.isalpha().mean() > 0.5:
            return [time[0], time[0] + 1, time[1]]
    return time


def _with_standard_columns(table: Table, options: ReadOptions, notes: list[str]) -> ReadOptions:
    """The columns that the format defines, for the roles that the user gave to nothing else."""
    taken = {"type" if options.single_type else "", options.each_file}
    roles = {role: name for role, name in table.roles.items() if not getattr(options, role) and role not in taken}
    if roles:
        notes.append(f"The format's own columns were used: {', '.join(f'{r} {n!r}' for r, n in roles.items())}.")
    named = {role: [name] for role, name in roles.items()}
    return options.model_copy(update=named | {"no_count": True}) if table.roles else options


def _wide(table: Table, options: ReadOptions, group: list[int]) -> Cells:
    if options.time or options.count:
        raise InputError(
            "With --wide, every column holds times; drop --time and --count, and pick columns with --type."
        )
    others = [at for at, name in enumerate(table.header) if name != "" and at not in group]
    chosen = find_columns(table.header, options.type) or others
    text, overfull = table.read(sorted({*chosen, *group}))
    groups = {"group": join_columns(text[group], " / ")} if group else {}
    parts = [pd.DataFrame({"time": text[at], "type": str(table.header[at])} | groups) for at in chosen]
    rows = pd.concat(part[~is_empty(part["time"])] for part in parts)
    return Cells(rows[["time"]].set_axis([0], axis=1), rows.drop(columns="time"), "", overfull)


def _is_wide(table: Table, options: ReadOptions, notes: list[str]) -> bool:
    """Without any option: named columns of rising times, which end on different rows."""
    named = [at for at, name in enumerate(table.header) if name != ""]
    if options.time or options.type or options.group or options.count or not table.has_names or len(named) < 2:
        return False
    if guess_columns(table.header, "time") or guess_columns(table.header, "type"):
        return False
    text = table.read(named)[0]
    filled = [column[~is_empty(column)] for _, column in text.items()]
    if len(set(map(len, filled))) == 1 or not all(len(c) and c.head(20).map(looks_like_time).all() for c in filled):
        return False
    numbers = [pd.to_numeric(column, errors="coerce").dropna() for column in filled]
    if wide := all(c.index.equals(text.index[: len(c)]) for c in filled) and all(
        n.is_monotonic_increasing for n in numbers
    ):
        notes.append("Each column was read as the times of one type.")
    return wide


def _refuse_counts(table: Table, keys: pd.DataFrame, n_time_columns: int) -> None:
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
            name = table.header[at]
            raise InputError(
                f"The column {name!r} looks like counts of events in bins. If it is, pass --count {name} (count= in "
                "Python); if each row is one event, pass --no-count (count=False)."
            )


def _is_regular(times: pd.Series) -> bool:
    """Dates alone, whole minutes, or numbers an even step apart."""
    sample = as_text(times.head(1000))
    steps = np.diff(np.unique(pd.to_numeric(sample, errors="coerce").dropna()))
    if len(steps):
        return bool(np.isclose(steps, steps.min()).mean() > 0.5)
    return bool((~sample.str.contains(":") | sample.str.contains(r"[0-9][05]:00(?:Z|[+-].*)?$|:[0-9][05]$")).all())
