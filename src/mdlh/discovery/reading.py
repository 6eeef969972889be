"""A user's file as events: a log with a row for each event, or a table of time series."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from mdlh.discovery.options import DiscoverOptions
from mdlh.errors import InputError, listing
from mdlh.io.columns import find_columns, guess_columns, time_and_type
from mdlh.io.event_log import EventLog, gather, join_columns
from mdlh.io.links import with_links
from mdlh.io.numbers import read_numbers
from mdlh.io.shocks import find_shocks, shock_events
from mdlh.io.tables import Table, open_table
from mdlh.io.times import Clock

_NO_VALUE = ["", "na", "n/a", "#n/a", "nan", "null", "none", "-", "."]


def read_log(path: Path, options: DiscoverOptions, notes: list[str]) -> EventLog:
    """What the user should know about how the file was read is added to ``notes``."""
    wanted = [*options.time, *options.type, *options.group]
    table = open_table(path, wanted, notes, options.encoding, options.separator, options.sheet)
    log = (_read_series if options.series else _read_events)(table, options, notes)
    if options.links is None:
        return log
    return replace(log, events=with_links(log.events, _read_links(Path(options.links), log.events.groups or ())))


def _read_links(path: Path, groups: Sequence[Hashable]) -> list[list[str]]:
    """The first row is a header, unless it names a group."""
    table = open_table(path, [], [])
    if sum(map(bool, table.header)) != 2:
        raise InputError(f"{path} has {len(table.header)} column(s); give two, with two linked groups in a row.")
    columns = [index for index, name in enumerate(table.header) if name]
    first = [table.header[index] for index in columns]
    return [first] * bool(set(first) & set(groups)) + table.read(columns)[0].to_numpy().tolist()


def _read_events(table: Table, options: DiscoverOptions, notes: list[str]) -> EventLog:
    group = find_columns(table.header, options.group)
    time, kind = time_and_type(table.header, options.time, options.type, group)
    if not (options.time and options.type):
        names = [" and ".join(repr(table.header[column]) for column in columns) for columns in (time, kind)]
        notes.append(f"Times come from {names[0]}, and types from {names[1]}.")
    rows, _, clock, skipped = _usable_rows(table, time, {"type": kind, "group": group}, [], options, notes)
    groups = rows["group"] if group else None
    log = gather(rows["time"], rows["type"], groups, clock, options.start, options.end, options.group_window)
    if np.ptp(log.starts) or np.ptp(log.events.horizons):
        notes.append("Each group was observed over its own span; --group-window shared gives all one window.")
    return replace(log, skipped=skipped)


def _read_series(table: Table, options: DiscoverOptions, notes: list[str]) -> EventLog:
    if options.group or options.start or options.end:
        raise InputError("--series takes no --group, --start or --end; cut the table to the rows that you want.")
    time = find_columns(table.header, options.time) or guess_columns(table.header, "time") or [0]
    others = [index for index, name in enumerate(table.header) if name and index not in time]
    chosen = find_columns(table.header, options.type or [table.header[index] for index in others])
    rows, text, _, skipped = _usable_rows(table, time, {}, chosen, options, notes)
    if (again := rows["time"].duplicated()).any():
        raise InputError(f"{table.row_word} {again.idxmax()} repeats an earlier time; a series has one row for each.")
    series, ignored = {}, []
    for position in chosen:
        name, cells = table.header[position], text.loc[rows["time"].sort_values().index, position]
        values = read_numbers(cells, options.decimal, table.separator)
        if not values.count() and not options.type:
            ignored.append(name)
        elif (bad := values.isna() & ~cells.str.lower().isin(_NO_VALUE)).any():
            raise InputError(f"{table.row_word} {bad.idxmax()}: {cells[bad].iloc[0]!r} in {name!r} is no number.")
        else:
            series[name] = values
    if ignored:
        notes.append(f"Columns without numbers were left out: {listing(ignored)}.")
    shocks = find_shocks(pd.DataFrame(series, index=rows["time"].sort_values().index), options.window, options.quantile)
    if not shocks.to_numpy().any():
        raise InputError("The series have no shocks. Check the columns, or lower --quantile.")
    notes.append(f"Events are values above the {options.quantile:g} quantile of the last {options.window} rows.")
    return EventLog(shock_events(shocks, len(shocks)), np.array([float(options.window)]), Clock("rows"), skipped)


def _usable_rows(
    table: Table,
    time: list[int],
    roles: dict[str, list[int]],
    extra: list[int],
    options: DiscoverOptions,
    notes: list[str],
) -> tuple[pd.DataFrame, pd.DataFrame, Clock, int]:
    """The time and each role of the rows that have them all; the text; the clock; the number skipped."""
    text, overfull = table.read(sorted({*time, *extra, *(column for role in roles.values() for column in role)}))
    stamps = join_columns(text[time], " ")
    clock = Clock(options.time_unit, options.decimal, options.date_order, options.timezone)
    times, clock = clock.read(stamps, table.separator)
    rows = pd.DataFrame({"time": times} | {name: join_columns(text[c], " / ") for name, c in roles.items() if c})
    bad = rows.isna().any(axis=1) | rows.index.isin(overfull)
    if bad.any():
        line = bad.idxmax()
        if line in overfull:
            cause = "there are more cells than columns (text or a number with the separator in it needs quotes)"
        elif pd.isna(times[line]) and pd.notna(stamps[line]):
            cause = f"the time {stamps[line][:60]!r} can't be read"
        else:
            cause = f"the {rows.loc[line].isna().idxmax()} is missing"
        first = f"{table.row_word} {line}: {cause}."
        if bad.all():
            raise InputError(f"{first} No row can be used; check the columns.")
        if not options.skip_bad_rows:
            raise InputError(f"{first} Mend it, or pass --skip-bad-rows to skip {bad.sum():,} such row(s).")
        notes.append(f"Skipped {bad.sum():,} bad row(s). The first: {first}")
    return rows[~bad], text, clock, int(bad.sum())
