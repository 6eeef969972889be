"""A table's cells by role: a row for each event or bin, with its time, type, group and count, all still as text."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from mdlh.errors import InputError, quoted
from mdlh.reading.cells import is_empty
from mdlh.reading.event_log import join_columns
from mdlh.reading.files.tables import Faults, Table
from mdlh.reading.layout.choosing import chosen_rows, columns_tested, states_of
from mdlh.reading.layout.columns import find_columns, guess_columns, is_named_like_a_count, plain_name, time_and_type
from mdlh.reading.layout.counts import (
    blanks_as_zero,
    count_columns,
    has_times,
    is_matrix_of_counts,
    refuse_counts,
    refuse_raster,
)
from mdlh.reading.layout.trains import without_padding
from mdlh.reading.options import ReadOptions
from mdlh.reading.times.numeric_times import looks_like_time
from mdlh.reading.times.timestamps import halves_of_a_time, with_other_half


@dataclass(frozen=True, eq=False)
class ChosenColumns:
    """``time`` may have several columns. ``roles`` has those of "type", "group", "count", "until", "size", "state"
    and "clear" that the table has, with NaN where a cell is missing. Both are indexed by line, which repeats if a line
    holds several types. ``columns`` has the names of the columns by role, and of those that are "unused"."""

    time: pd.DataFrame
    roles: pd.DataFrame
    columns: dict[str, list[Any]]
    faults: Faults


def cells_of(table: Table, options: ReadOptions, notes: list[str]) -> ChosenColumns:
    header, options = table.header, _with_standard_columns(table, options, notes)
    group, count = find_columns(header, options.group), count_columns(table, options)
    if not (count or options.time or options.type) and is_matrix_of_counts(table):
        raise InputError(
            "The table has no times, and looks like counts of events in bins. If each row is a bin and each column a "
            "type, pass --count '*' (count=\"*\" in Python)."
        )
    if (options.wide and not table.roles) or _is_wide(table, options, notes):
        return _wide(table, options, group, notes)
    if count and not options.time and not has_times(table, [*group, *count]):
        return _bins_by_row(table, count, group, notes)
    marks = {role: find_columns(header, getattr(options, role)) for role in ("until", "size")}
    if any(len(columns) > 1 for columns in marks.values()):
        raise InputError("--until and --size each take one column.")
    taken = [*group, *count, *marks["until"], *marks["size"], *columns_tested(header, options)]
    has_types = not (options.single_type or options.each_file == "type" or len(count) > 1)
    if options.type and not has_types:
        raise InputError("--type names a column, but --single-type, --each-file or --count gives the types. Drop one.")
    named_time = find_columns(header, options.time)
    time = with_other_half(table, named_time, taken, notes) if named_time else halves_of_a_time(table, taken)
    time, kind = time_and_type(header, time, options.type if has_types else None, taken)
    if not options.time or (kind and not options.type):
        names = [" and ".join(repr(header[column]) for column in columns) for columns in (time, kind)]
        notes.append(f"Times come from {names[0]}" + (f", and types from {names[1]}." if kind else "."))
    text, faults = table.read(sorted({*time, *kind, *taken}))
    everything, text = text, chosen_rows(text, header, options, notes)
    if 0 < len(text) < len(everything) and len(kind) == 1:
        lost = sorted(set(everything[kind[0]].unique()) - set(text[kind[0]].unique()) - {""})
        notes += [f"--where left no row of the type(s) {quoted(lost)}."] if lost else []
    roles = pd.DataFrame(
        {name: join_columns(text[at], " / ") for name, at in (("type", kind), ("group", group)) if at}, index=text.index
    )
    roles = roles.assign(**{role: text[at[0]] for role, at in marks.items() if at})
    if options.clear:
        roles = roles.assign(**states_of(text, header, options))
    if not count and not options.no_count and not (options.until or options.size):
        if kind and not options.type:
            refuse_raster(header[kind[0]], text[time[0]], text[kind[0]])
        guessed = [] if options.type else kind
        refuse_counts(
            table,
            text[[*time, *([] if guessed and is_named_like_a_count(header[kind[0]]) else kind), *group]],
            len(time),
        )
    times = text[time].set_axis(range(len(time)), axis=1)
    if count:
        named = [{"type": str(header[at])} if len(count) > 1 else {} for at in count]
        counts = [blanks_as_zero(text[at], header[at], notes) if len(count) > 1 else text[at] for at in count]
        roles = pd.concat(roles.assign(count=cells, **name) for cells, name in zip(counts, named, strict=True))
        times = pd.concat([times] * len(count))
    used = {"time": time, "type": kind, "group": group, "count": count} | marks
    if count and (lasts := [name for name in header if plain_name(name).startswith("last")]):
        notes.append(f"Each row's events are put at its one time, although {lasts[0]!r} may say that they span more.")
    used["unused"] = [at for at, name in enumerate(header) if name != "" and at not in text.columns]
    return ChosenColumns(times, roles, {role: [header[k] for k in at] for role, at in used.items() if at}, faults)


def _bins_by_row(table: Table, count: list[int], group: list[int], notes: list[str]) -> ChosenColumns:
    text, faults = table.read(sorted({*count, *group}))
    notes.append("There are no times, so each row was taken for one bin, and time counts in rows.")
    groups = {"group": join_columns(text[group], " / ")} if group else {}
    steps = text.groupby(groups["group"], dropna=False).cumcount() if group else pd.Series(range(len(text)), text.index)
    counts = {str(table.header[at]): blanks_as_zero(text[at], table.header[at], notes) for at in count}
    roles = pd.concat(pd.DataFrame({"type": name, "count": cells} | groups) for name, cells in counts.items())
    return ChosenColumns(
        pd.concat([steps.astype(float).to_frame(0)] * len(count)), roles, {"count": list(counts)}, faults
    )


def _with_standard_columns(table: Table, options: ReadOptions, notes: list[str]) -> ReadOptions:
    """The columns that the format defines, for the roles that the user gave to nothing else."""
    taken = {"type" if options.single_type else "", options.each_file}
    roles = {role: name for role, name in table.roles.items() if not getattr(options, role) and role not in taken}
    if any(role != name for role, name in roles.items()):
        notes.append(f"The format's own columns were used: {', '.join(f'{r} {n!r}' for r, n in roles.items())}.")
    named = {role: [name] for role, name in roles.items()}
    return options.model_copy(update=named | {"no_count": True}) if table.roles else options


def _wide(table: Table, options: ReadOptions, group: list[int], notes: list[str]) -> ChosenColumns:
    if options.time or options.count:
        raise InputError(
            "With --wide, every column holds times; drop --time and --count, and pick columns with --type."
        )
    others = [at for at, name in enumerate(table.header) if name != "" and at not in group]
    chosen = find_columns(table.header, options.type) or others
    if not chosen:
        raise InputError("With --wide, each type needs a named column of times, and the table has none.")
    text, faults = table.read(sorted({*chosen, *group}))
    groups = {"group": join_columns(text[group], " / ")} if group else {}
    parts = [
        pd.DataFrame({"time": without_padding(text[at], notes), "type": str(table.header[at])} | groups)
        for at in chosen
    ]
    rows = pd.concat(part[~is_empty(part["time"])] for part in parts)
    return ChosenColumns(rows[["time"]].set_axis([0], axis=1), rows.drop(columns="time"), {}, faults)


def _is_wide(table: Table, options: ReadOptions, notes: list[str]) -> bool:
    """Without any option: named columns of rising times, which end on different rows."""
    named = [at for at, name in enumerate(table.header) if name != ""]
    if options.time or options.type or options.group or options.count or not table.has_names or len(named) < 2:
        return False
    if guess_columns(table.header, "time") or guess_columns(table.header, "type"):
        return False
    text = table.read(named)[0]
    filled = [column[~is_empty(column)] for column in (without_padding(text[at], []) for at in named)]
    if len(set(map(len, filled))) == 1 or not all(len(c) and c.head(20).map(looks_like_time).all() for c in filled):
        return False
    numbers = [pd.to_numeric(column, errors="coerce").dropna() for column in filled]
    if wide := all(c.index.equals(text.index[: len(c)]) for c in filled) and all(
        n.is_monotonic_increasing for n in numbers
    ):
        notes.append("Each column was read as the times of one type.")
    return wide
