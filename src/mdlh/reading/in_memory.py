"""Events as Python users pass them: arrays as in tick, or a data frame. The caller's data is only read."""

import warnings
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mdlh.errors import InputError, OutsideWindowError
from mdlh.hawkes.events import Events, sorting_order
from mdlh.reading.arrays import Trains, trains_of
from mdlh.reading.event_log import EventLog, with_local_time
from mdlh.reading.files.tables import table_of_frame
from mdlh.reading.foreign import as_frame
from mdlh.reading.frames import ATTRS
from mdlh.reading.logs import log_of_tables
from mdlh.reading.options import ReadOptions
from mdlh.reading.side_tables.links import with_links
from mdlh.reading.side_tables.observed import common_stretches, within_observed
from mdlh.reading.times.clock import Clock
from mdlh.reading.times.far_off import are_far_off, note_on_far_off

Realization = Sequence[ArrayLike] | Mapping[Any, ArrayLike]
EventsLike: TypeAlias = Realization | Sequence[Realization] | pd.DataFrame | Events | EventLog

ROLES = ("time", "type", "group", "count", "until", "size")


def as_log(
    given: EventsLike,
    start: Any = None,
    end: Any = None,
    columns: Mapping[str, Any] = {},
    like: Clock | None = None,
    own_stretches: bool = True,
) -> EventLog:
    """``columns`` has some of the `ROLES`: each None, a column's name or a list of names. Where the events leave open
    how to read their times, they are read ``like`` those of another log. Trains that know when they were recorded
    are cut to their ``own_stretches``."""
    if isinstance(given, EventLog):
        return given
    if (frame := as_frame(given, any(value is not None for value in columns.values()))) is not None:
        return _from_frame(frame, start, end, columns, like or Clock())
    if named := [name for name, value in columns.items() if value is not None]:
        raise InputError(
            f"{named[0]}= names a column, but the events are no DataFrame. Drop it, or pass pd.DataFrame(...)."
        )
    if not isinstance(given, Events):
        return _from_trains(trains_of(given), start, end, own_stretches)
    if start is not None or end is not None:
        arrays = [given.by_type(realization) for realization in range(len(given.horizons))]
        moved = _from_arrays(arrays, given.labels, start or 0, given.horizons if end is None else end).events
        # Another window changes no event's place, so ties can keep their order.
        given = replace(moved, types=given.types, rows=given.rows, sizes=given.sizes, durations=given.durations)
    starts = np.zeros(len(given.horizons)) if given.origins is None else given.origins
    return EventLog(given, starts, Clock(), np.arange(len(given.times)), starts[given.realizations] + given.times)


def _from_frame(frame: pd.DataFrame, start: Any, end: Any, columns: Mapping[str, Any], like: Clock) -> EventLog:
    told = frame.attrs.get(ATTRS, {})
    own = {role: role for role in told.get("columns", ()) if role in frame.columns}
    names = {
        role: [] if name is None or name is False else name if isinstance(name, list) else [name]
        for role, name in (own | {role: name for role, name in columns.items() if name is not None}).items()
    }
    limits = {"start": told.get("start") if start is None else start, "end": told.get("end") if end is None else end}
    reading = {
        "no_count": columns.get("count") is False or "time" in own,
        "group_window": told.get("group_window", "auto"),
        "time_unit": told.get("time_unit"),
        "timezone": told.get("timezone") or like.timezone,
        "date_order": like.date_order,
        "time_format": like.time_format,
    }
    # Names and limits keep their Python types, which validation would turn into text.
    notes: list[str] = []
    log = log_of_tables(
        {"": table_of_frame(frame, [name for each in names.values() for name in each])},
        ReadOptions().model_copy(update=names | limits | reading),
        notes,
    )
    for note in log.clock.notes:
        warnings.warn(note, stacklevel=4)
    if log.clock.has_dates and "has_year" in told:
        offsets = tuple((log.clock.read_limit("time", time), offset) for time, offset in told["utc_offsets"])
        log = replace(log, clock=replace(log.clock, has_year=told["has_year"], written_offsets=offsets))  # type: ignore[arg-type]
        log = with_local_time(log)
    log = replace(log, notes=tuple(told.get("notes", notes)))
    if told.get("links") and (groups := log.events.groups):
        # Rows may have been dropped since, and whole groups with them.
        log = with_links(log, [link for link in told["links"] if {*link} <= {*groups}])
    return log


def _from_trains(trains: Trains, start: Any, end: Any, own_stretches: bool) -> EventLog:
    if not trains.recorded or start is not None or end is not None:
        return _from_arrays(trains.times, trains.labels, start, end)
    limits = [np.concatenate(by_train) for by_train in trains.recorded]
    log = _from_arrays(trains.times, trains.labels, [each.min() for each in limits], [each.max() for each in limits])
    if not own_stretches:
        return log
    stretches = [common_stretches(by_train) for by_train in trains.recorded]
    if all(own.tolist() == [[each.min(), each.max()]] for own, each in zip(stretches, limits, strict=True)):
        return log
    if len(stretches) > 1:
        raise InputError("The trains of a realization have gaps, or differ in their limits. Cut them to one window.")
    return within_observed(log, stretches[0])


def _from_arrays(realizations: list[list[np.ndarray]], labels: Sequence[Hashable], start: Any, end: Any) -> EventLog:
    """As in tick, time starts at 0 and ends at the last event, unless limits are given.

    Times that start further from 0 than they span, such as Unix times, start at their first event.
    """
    everything = np.concatenate([times for arrays in realizations for times in arrays])
    if not len(everything):
        raise InputError("There are no events.")
    if (
        far_off := are_far_off(everything, Clock(), start is not None, end is not None) & (len(realizations) == 1)
    ).any():
        warnings.warn(note_on_far_off("An event", f"{everything[far_off][0]:g}", int(far_off.sum())), stacklevel=4)
        realizations = [[times[~np.isin(times, everything[far_off])] for times in realizations[0]]]
    merged = [np.concatenate(arrays) for arrays in realizations]
    first = np.array([times.min(initial=np.inf) for times in merged])
    last = np.array([times.max(initial=-np.inf) for times in merged])
    ends = _limits("end_time", end, np.where(np.isfinite(last), last, 0))
    starts = _limits(
        "start_time", start, np.where(np.isfinite(first) & ((first < 0) | (first > ends - first)), first, 0)
    )
    for begin, finish, earliest, latest in zip(starts, ends, first, last, strict=True):
        if finish < max(latest, begin):
            raise OutsideWindowError(
                f"end_time {finish:.15g} is before the last event or the start, {max(latest, begin):.15g}."
            )
        if begin > earliest:
            raise OutsideWindowError(f"start_time {begin:.15g} is after the first event, at {earliest:.15g}.")
    if not (ends - starts).any():
        raise InputError("The window has no length; give an end_time after the events.")
    n_types = len(realizations[0])
    types = np.concatenate([np.repeat(np.arange(n_types), list(map(len, arrays))) for arrays in realizations])
    which = np.repeat(np.arange(len(merged)), list(map(len, merged)))
    times, starts = np.concatenate(merged), np.array(starts)
    events = Events.from_columns(times - starts[which], types, which, ends - starts, labels)
    positions, left_out = sorting_order(times - starts[which], types, which), tuple(np.flatnonzero(far_off).tolist())
    return EventLog(replace(events, origins=starts), starts, Clock(), positions, times, left_out=left_out)


def _limits(name: str, given: Any, default: np.ndarray) -> np.ndarray:
    problem = InputError(f"{name} is {given!r}; give a finite number, or one for each realization.")
    try:
        limits = np.broadcast_to(np.asarray(default if given is None else given, dtype=float), default.shape)
    except (TypeError, ValueError):
        raise problem from None
    if not np.isfinite(limits).all():
        raise problem
    return limits
