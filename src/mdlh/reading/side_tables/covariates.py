"""A table of drivers outside the log: a time, perhaps a group, and a column for each driver."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mdlh.errors import InputError, listing
from mdlh.hawkes.drivers import Drivers
from mdlh.reading.cells import CellError, as_text, is_empty
from mdlh.reading.event_log import EventLog
from mdlh.reading.files.formats import open_table
from mdlh.reading.files.tables import Table, table_of_frame
from mdlh.reading.layout.columns import plain_name
from mdlh.reading.layout.marks import read_values
from mdlh.reading.times.timestamps import halves_of_a_time

# A series of so many rows has stopped early if the rest of the window is that many times its longest step.
_ENOUGH_ROWS, _LONGEST_STEPS = 10, 3.0
# A few times may come twice, as at the end of summer time. At this share, the rows are of several series.
_MANY_REPEATS = 0.1


def with_covariates(log: EventLog, given: Any) -> EventLog:
    """``given`` is a DataFrame, or the path of a table."""
    drivers = read_drivers(log, given)
    require_cover(drivers, log, log.starts, log.starts + log.events.horizons)
    return replace(log, events=replace(log.events, drivers=drivers))


def read_drivers(log: EventLog, given: Any) -> Drivers:
    """On the log's clock."""
    if isinstance(given, Drivers):
        return given
    if not isinstance(given, pd.DataFrame | str | Path):
        raise InputError("covariates must be a DataFrame, with a column `time` and a column for each driver.")
    table = table_of_frame(given) if isinstance(given, pd.DataFrame) else open_table(Path(given), ["time"])
    try:
        return _drivers(table, log)
    except CellError as error:
        row = error.row if table.index is None else table.index[error.row]
        raise InputError(f"{table.row_word} {row} of the covariates: {error.problem}") from None


def require_cover(drivers: Drivers, log: EventLog, starts: np.ndarray, ends: np.ndarray | None = None) -> None:
    """Each group's series must have begun by its start. Its last value holds from then on, within reason."""
    names, show = log.events.groups or tuple(range(len(starts))), log.clock.show_time
    if lacking := [name for name in names if drivers.groups is not None and name not in drivers.groups]:
        raise InputError(
            f"The covariates have no row for the group {lacking[0]!r}. Add its rows, or drop their groups."
        )
    series = drivers.series_of(names)
    for which in np.unique(series):
        times = drivers.times[drivers.offsets[which] : drivers.offsets[which + 1]]
        whose = "" if drivers.groups is None else f" for the group {drivers.groups[which]!r}"
        if times[0] > (start := starts[series == which].min()) + 1e-6 * np.ptp(times) / len(times):
            raise InputError(
                f"The first row of the covariates{whose} is at {show(times[0])}, so they do not cover the window from "
                f"{show(start)}. Add a row with the values at that time, or cut the events."
            )
        end = times[-1] if ends is None else ends[series == which].max()
        if len(times) >= _ENOUGH_ROWS and end - times[-1] > max(
            _LONGEST_STEPS * np.diff(times).max(), (end - start) / 50
        ):
            raise InputError(
                f"The last row of the covariates{whose} is at {show(times[-1])}, so they do not cover the window up to "
                f"{show(end)}. If their values hold until then, repeat that row at that time; or cut the events."
            )


def _drivers(table: Table, log: EventLog) -> Drivers:
    time, group = (_column(table, [role, *log.columns.get(role, [])]) for role in ("time", "group"))
    time = halves_of_a_time(table, group) or time
    hours = [at for at in _column(table, ["hour", "hr", "hh"]) if at not in time]
    chosen = [at for at, name in enumerate(table.header) if name != "" and at not in time + group]
    if not time or not chosen:
        raise InputError(
            f"The covariates need a column `time` and a column for each driver. They have: {listing(table.header)}."
        )
    if group and log.events.groups is None and len(log.starts) == 1:
        raise InputError(
            "The covariates have groups, and the events have none. Name the events' groups, or drop these."
        )
    cells = table.read(sorted([*time, *group, *chosen]))[0]
    if cells.empty:
        raise InputError("The covariates have no rows.")
    times, own = log.clock.afresh().read(cells[time], table.separator, str(table.header[time[0]]))
    if hours and own.day and (times % own.day == 0).all():
        times += read_values(cells[hours[0]], None, table.separator) * own.day / 24
        chosen.remove(hours[0])
    if times.isna().any():
        row = times.isna().idxmax()
        raise CellError(
            row, f"the time {as_text(cells[time[0]])[row]!r} can't be read. Write it like the events' times."
        )
    times = log.clock.converted(times, own, times.index[0], "time")
    values = pd.DataFrame({at: read_values(cells[at], log.clock.decimal, table.separator) for at in chosen})
    # A column of remarks is mostly empty, or never says the same twice.
    texts = [cells[at][~is_empty(cells[at])] for at in chosen]
    are_remarks = values.isna().all() & np.array([len(text) < len(cells) / 2 or text.is_unique for text in texts])
    values = values if are_remarks.all() else values.loc[:, ~are_remarks]
    series, groups = np.zeros(len(times), dtype=int), None
    if group:
        series, written = pd.factorize(as_text(cells[group[0]]))
        known = {str(name): name for name in log.events.groups or range(len(log.starts))}
        groups = tuple(known.get(name, name) for name in written)
    # Where a cell is empty, the last value holds.
    held = values.loc[times.sort_values(kind="stable").index].groupby(pd.Series(series, times.index)).ffill()
    values = values.mask(cells[values.columns].apply(is_empty), held)
    for at in values.columns[values.isna().any()]:
        row = values[at].isna().idxmax()
        raise CellError(
            row,
            f"{as_text(cells[at])[row]!r} in {table.header[at]!r} is no number. Fill it in; for categories, give a "
            "column of 0 and 1 for each.",
        )
    distinct = values.assign(time=times, series=series).drop_duplicates()
    if (is_again := distinct.duplicated(["time", "series"])).mean() > _MANY_REPEATS:
        raise CellError(
            is_again.idxmax(),
            "its time comes twice, with other values. Give one row for each time, with a column for each driver; or "
            "name the column that tells the rows apart `group`, as the events' groups.",
        )
    order, offsets = np.lexsort((times, series)), np.append(0, np.bincount(series).cumsum())
    names = tuple(str(table.header[at]) for at in values.columns)
    return Drivers(names, times.to_numpy()[order], values.to_numpy()[order], offsets, groups)


def _column(table: Table, names: list[Any]) -> list[int]:
    wanted = set(map(plain_name, names))
    return [at for at, name in enumerate(table.header) if plain_name(name) in wanted][:1]
