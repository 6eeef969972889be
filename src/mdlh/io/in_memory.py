"""Events as Python users pass them: arrays as in tick, or a data frame. The caller's data is only read."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mdlh.errors import InputError
from mdlh.hawkes.events import Events
from mdlh.io.columns import find_columns, time_and_type
from mdlh.io.event_log import gather, join_columns
from mdlh.io.times import Clock

EventsLike = Sequence[ArrayLike] | Sequence[Sequence[ArrayLike]] | pd.DataFrame | Events

_FORMS = "Give a list with an array of times for each type, a list of such lists, or a DataFrame."


def events_from_frame(frame: pd.DataFrame, start: Any, end: Any, time: Any, kind: Any, group: Any) -> Events:
    """Each of ``time``, ``kind`` and ``group`` is None, a column's name, or a list of names to join."""
    header, rows = list(frame.columns), frame.reset_index(drop=True)
    names = [[] if given is None else given if isinstance(given, list) else [given] for given in (time, kind, group)]
    group_columns = find_columns(header, names[2])
    time_columns, type_columns = time_and_type(header, names[0], names[1], group_columns)
    times, clock = Clock().read(join_columns(rows.iloc[:, time_columns], " "))
    types = join_columns(rows.iloc[:, type_columns], " / ")
    groups = join_columns(rows.iloc[:, group_columns], " / ") if group_columns else None
    for role, column in (("time", times), ("type", types), ("group", groups)):
        if column is not None and column.isna().any():
            raise InputError(f"Row {frame.index[column.isna().idxmax()]} has no readable {role}; mend or drop it.")
    return gather(times, types, groups, clock, start, end).events


def events_from_arrays(given: Any, start: Any, end: Any) -> Events:
    """As in tick, time starts at 0 and ends at the last event, unless limits are given.

    Times that start further from 0 than they span, such as Unix times, start at their first event.
    """
    realizations = _realizations(given)
    merged = [np.concatenate(arrays) for arrays in realizations]
    if not sum(map(len, merged)):
        raise InputError("There are no events.")
    first = np.array([times.min(initial=np.inf) for times in merged])
    last = np.array([times.max(initial=-np.inf) for times in merged])
    ends = _limits("end_time", end, np.where(np.isfinite(last), last, 0))
    starts = _limits(
        "start_time", start, np.where(np.isfinite(first) & ((first < 0) | (first > ends - first)), first, 0)
    )
    for begin, finish, earliest, latest in zip(starts, ends, first, last, strict=True):
        if finish < max(latest, begin):
            raise InputError(
                f"end_time {finish:.15g} is before the last event or the start, {max(latest, begin):.15g}."
            )
        if begin > earliest:
            raise InputError(f"start_time {begin:.15g} is after the first event, at {earliest:.15g}.")
    if not (ends - starts).any():
        raise InputError("The window has no length; give an end_time after the events.")
    n_types = len(realizations[0])
    types = np.concatenate([np.repeat(np.arange(n_types), list(map(len, arrays))) for arrays in realizations])
    which = np.repeat(np.arange(len(merged)), list(map(len, merged)))
    events = Events.from_columns(np.concatenate(merged) - starts[which], types, which, ends - starts, range(n_types))
    return replace(events, origins=np.array(starts))


def _realizations(given: Any) -> list[list[np.ndarray]]:
    try:
        nested = any(np.ndim(next(iter(item), 0)) > 0 for item in given)
        realizations = [[np.asarray(times) for times in arrays] for arrays in (given if nested else [given])]
        if any(times.dtype.kind in "mM" for arrays in realizations for times in arrays):
            raise TypeError("dates need a DataFrame")
        realizations = [[times.astype(float) for times in arrays] for arrays in realizations]
    except (TypeError, ValueError) as error:
        raise InputError(f"The events can't be read ({error}). {_FORMS}") from None
    if len({len(arrays) for arrays in realizations}) > 1 or not realizations[0]:
        raise InputError(f"Every realization needs the same types, and at least one. {_FORMS}")
    for arrays in realizations:
        for index, times in enumerate(arrays):
            if times.ndim != 1:
                raise InputError(f"Type {index} has an array of shape {times.shape}. {_FORMS}")
            if not (finite := np.isfinite(times)).all():
                raise InputError(
                    f"Type {index} has the time {times[~finite][0]} at position {finite.argmin()}; drop it."
                )
    return realizations


def _limits(name: str, given: Any, default: np.ndarray) -> np.ndarray:
    problem = InputError(f"{name} is {given!r}; give a finite number, or one for each realization.")
    try:
        limits = np.broadcast_to(np.asarray(default if given is None else given, dtype=float), default.shape)
    except (TypeError, ValueError):
        raise problem from None
    if not np.isfinite(limits).all():
        raise problem
    return limits
