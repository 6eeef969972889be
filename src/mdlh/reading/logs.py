"""A user's tables as one log of events."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePath

import numpy as np
import pandas as pd

from mdlh.errors import InputError, listing
from mdlh.reading.cells import CellError, is_empty
from mdlh.reading.event_log import OWN_SPANS, EventLog, gather
from mdlh.reading.files.arrow import parquet_folder_table
from mdlh.reading.files.containers import joint_table
from mdlh.reading.files.formats import table_in
from mdlh.reading.files.packing import unpack
from mdlh.reading.files.tables import EmptyTable, Hints, Table
from mdlh.reading.labels import note_look_alikes
from mdlh.reading.layout.choosing import commonest, names_tested, rows_in_time
from mdlh.reading.layout.columns import find_columns, guess_columns
from mdlh.reading.layout.layouts import ChosenColumns, cells_of
from mdlh.reading.layout.rows import ReadRows, read_rows
from mdlh.reading.layout.states import refuse_states
from mdlh.reading.layout.templates import Template, templates_of
from mdlh.reading.numbers import read_numbers
from mdlh.reading.options import ReadOptions
from mdlh.reading.shocks import find_shocks, shock_events
from mdlh.reading.side_tables.covariates import with_covariates
from mdlh.reading.side_tables.links import read_links, with_links
from mdlh.reading.side_tables.observed import common_stretches, within_observed
from mdlh.reading.times.clock import Clock

SINGLE_TYPE = "event"
_FOR_ONE_FILE = {"start", "end", "since", "before", "observed", "links", "covariates", "top"}


def read_log(paths: Path | Sequence[Path], options: ReadOptions, notes: list[str]) -> EventLog:
    """What the user should know about how the files were read is added to ``notes``."""
    paths = [paths] if isinstance(paths, Path) else paths
    partitioned = parquet_folder_table(paths[0]) if len(paths) == 1 else None
    members, tables = [] if partitioned else unpack(paths), {}
    named = [*options.time, *options.type, *options.group, *options.count, *options.until, *options.size]
    hints = Hints([*named, *names_tested(options)], options.header, (), options.wide, options.sheet)
    if joint := partitioned or joint_table(members, hints, notes):
        members, tables = [], {str(paths[0]): joint}
    for member in members:
        try:
            tables[member.name] = table_in(member, hints, options, notes)
        except EmptyTable:
            if len(members) == 1:
                raise
            notes.append(f"{member.name} is empty.")
        except InputError as error:
            raise _naming(member.name, error) if len(members) > 1 else error from None
    if not tables:
        raise EmptyTable
    if not all(table.has_names for table in tables.values()):
        notes.append("There is no header, so columns are named by position. If there is one, pass --header yes.")
    log = _read_series(tables, options, notes) if options.series else log_of_tables(tables, options, notes)
    notes[:] = dict.fromkeys(notes)
    if options.links is not None:
        links = read_links(Path(options.links), log.events.groups or ())
        first = f"; the first joins {' and '.join(links[0])}." if links else "."
        notes.append(f"{len(links):,} link(s) were read{first}")
        log = with_links(replace(log, notes=tuple(notes)), links)
        notes[:] = log.notes
    if options.covariates is not None:
        log = with_covariates(log, Path(options.covariates))
    reading = options.model_dump(include=set(ReadOptions.model_fields) - _FOR_ONE_FILE, exclude_defaults=True)
    reading |= {"date_order": log.clock.date_order} if log.clock.date_order else {}
    source = listing([path.name or path.resolve().name for path in paths], 3)
    log = replace(log, source=source, notes=tuple(notes), reading=reading)
    if options.observed is not None:
        return within_observed(log, Path(options.observed))
    recorded = [own for table in tables.values() for own in table.recorded]
    return within_observed(log, common_stretches(recorded)) if recorded and len(tables) == 1 else log


def log_of_tables(tables: dict[str, Table], options: ReadOptions, notes: list[str]) -> EventLog:
    """``tables`` are by their files' names."""
    parts = []
    for name, table in tables.items():
        try:
            parts.append(cells_of(table, options, notes))
        except InputError as error:
            raise _naming(name, error) if len(tables) > 1 else error from None
    role = options.each_file
    if (
        role == "auto"
        and len(parts) > 1
        and not options.single_type
        and not any("type" in part.roles for part in parts)
    ):
        role = "type"
        notes.append("Each file was read as one type. For groups, or parts of one log, pass --each-file.")
    if role == "group" and options.group:
        raise InputError("Both --group and --each-file give the groups. Drop one.")
    for part, label in zip(parts, _labels(list(tables)), strict=True):
        if role in ("type", "group"):
            part.roles[role] = label
    if len({(part.time.shape[1], *part.roles) for part in parts}) > 1:
        raise InputError("The files differ in their columns. Name those that all have with --time and --type.")
    read = read_rows(tables, parts, options, notes)
    rows = rows_in_time(read.rows, read.clock, options, notes)
    if role == "auto" and len(parts) > 1 and "group" not in rows:
        _refuse_overlap(read, list(tables))
    rows = rows if "type" in rows else rows.assign(type=SINGLE_TYPE)
    templates: tuple[Template, ...] = ()
    if options.templates:
        types, templates = templates_of(rows["type"], notes)
        rows = rows.assign(type=types)
    if not options.no_states and not {"until", "count"} & set(rows):
        refuse_states(next(iter(tables.values())), rows[rows["file"] == 0], parts[0].columns.get("unused", ()))
    rows = commonest(rows, options.top, notes)
    log = gather(rows, read.clock, options.start, options.end, options.group_window)
    for role in (role for role in ("type", "group") if role in rows):
        note_look_alikes(rows[role], f"{role}s", notes)
    if np.ptp(log.starts) or np.ptp(log.events.horizons):
        notes.append(OWN_SPANS)
    # A line says little without its file, and nothing in a DataFrame.
    lines = log.lines if len(tables) == 1 and next(iter(tables.values())).row_word == "Line" else None
    log = replace(log, skipped=read.skipped, first_row=read.first, lines=lines, left_out=read.left_out)
    return replace(log, columns=parts[0].columns, templates=tuple(map(tuple, templates)))


def _naming(name: str, error: InputError) -> InputError:
    return error if name in str(error) else InputError(f"{name}: {error}")


def _labels(names: list[str]) -> list[str]:
    """The shortest of these that tells the files apart: the name without its ending, the name, or the path."""
    stems = [re.sub(r"\.[A-Za-z]\w{0,7}$", "", PurePath(name).name) for name in names]
    return next(
        labels for labels in (stems, [PurePath(name).name for name in names], names) if len(set(labels)) == len(names)
    )


def _refuse_overlap(read: ReadRows, names: list[str]) -> None:
    """Rotated logs follow each other, and files with a type each share none. Other files may be groups or parts."""
    spans = read.rows.groupby("file")["time"].agg(["min", "max"]).sort_values("min")
    overlaps = spans["max"].cummax().shift() - spans["min"]
    shares_types = "type" not in read.rows or (read.rows.groupby("type")["file"].nunique() > 1).any()
    if shares_types and (overlapping := overlaps > 0.1 * (spans["max"] - spans["min"])).any():
        raise InputError(
            f"{names[overlapping.idxmax()]} covers the same time as another file. If each file is an independent "
            "realization, pass --each-file group; if all are one log, pass --each-file part."
        )


def _read_series(tables: dict[str, Table], options: ReadOptions, notes: list[str]) -> EventLog:
    if options.group or options.start or options.end or options.count or options.wide or len(tables) > 1:
        raise InputError("--series takes one file, and no --group, --start, --end, --count or --wide; cut the table.")
    [table] = tables.values()
    time = find_columns(table.header, options.time) or guess_columns(table.header, "time") or [0]
    others = [index for index, name in enumerate(table.header) if name and index not in time]
    chosen = find_columns(table.header, options.type or [table.header[index] for index in others])
    text, faults = table.read(sorted({*time, *chosen}))
    read = read_rows(
        tables, [ChosenColumns(text[time], text[[]], {"time": [table.header[time[0]]]}, faults)], options, notes
    )
    rows = read.rows.sort_values("time", kind="stable")
    if (again := rows["time"].duplicated()).any():
        raise InputError(
            f"{table.row_word} {rows['line'][again].min()} repeats an earlier time; a series has one row for each."
        )
    series, ignored = {}, []
    for position in chosen:
        name, cells = table.header[position], text.loc[rows["line"], position]
        values = read_numbers(cells, options.decimal, table.separator)
        if not values.count() and not options.type:
            ignored.append(name)
        elif (bad := values.isna() & ~is_empty(cells)).any():
            raise CellError(bad.idxmax(), f"{cells[bad].iloc[0]!r} in {name!r} is no number.")
        else:
            series[name] = values
    if ignored:
        notes.append(f"Columns without numbers were left out: {listing(ignored)}.")
    shocks = find_shocks(pd.DataFrame(series, index=rows["line"]), options.window, options.quantile)
    if not shocks.to_numpy().any():
        raise InputError("The series have no shocks. Check the columns, or lower --quantile.")
    notes.append(f"Events are values above the {options.quantile:g} quantile of the last {options.window} rows.")
    starts = np.array([float(options.window)])
    events = replace(shock_events(shocks, len(shocks)), origins=starts)
    return EventLog(events, starts, Clock("rows"), np.arange(len(events.times)), starts + events.times, read.skipped)
