"""Events as Python users pass them: arrays as in tick, or a data frame. The caller's data is only read."""

import warnings
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mdlh.errors import InputError
from mdlh.hawkes.events import Events
from mdlh.reading.arrays import realizations_of
from mdlh.reading.logs import read_events
from mdlh.reading.options import ReadOptions
from mdlh.reading.tables import Table

Realization = Sequence[ArrayLike] | Mapping[Any, ArrayLike]
EventsLike: TypeAlias = Realization | Sequence[Realization] | pd.DataFrame | Events


def as_events(given: EventsLike, start: Any, end: Any, columns: Mapping[str, Any]) -> Events:
    """``columns`` has the arguments time, type, group and count: each None, a column's name or a list of names."""
    if isinstance(given, pd.DataFrame):
        return _from_frame(given, start, end, columns)
    if named := [name for name, value in columns.items() if value is not None]:
        raise InputError(
            f"{named[0]}= names a column, but the events are no DataFrame. Drop it, or pass pd.DataFrame(...)."
        )
    if not isinstance(given, Events):
        return _from_arrays(*realizations_of(given), start, end)
    if start is None and end is None:
        return given
    arrays = [given.by_type(realization) for realization in range(len(given.horizons))]
    moved = _from_arrays(arrays, given.labels, 0 if start is None else start, given.horizons if end is None else end)
    # Another window changes no event's place, so ties can keep their order.
    return replace(moved, types=given.types, rows=given.rows)


def _from_frame(frame: pd.DataFrame, start: Any, end: Any, columns: Mapping[str, Any]) -> Events:
    rows = frame.reset_index(drop=True).set_axis(range(frame.shape[1]), axis=1)
    table = Table(list(frame.columns), lambda positions: (rows[list(positions)], []), row_word="Row", index=frame.index)
    names = {
        role: [] if name is None or name is False else name if isinstance(name, list) else [name]
        for role, name in columns.items()
    }
    # Names and limits keep their Python types, which validation would turn into text.
    options = ReadOptions().model_copy(
        update=names | {"start": start, "end": end, "no_count": columns["count"] is False}
    )
    log = read_events({"": table}, options, [])
    for note in log.clock.notes:
        warnings.warn(note, stacklevel=4)
    return log.events


def _from_arrays(realizations: list[list[np.ndarray]], labels: Sequence[Hashable], start: Any, end: Any) -> Events:
    """As in tick, time starts at 0 and ends at the last event, unless limits are given.

    Times that start further from 0 than they span, such as Unix times, start at their first event.
    """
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
    events = Events.from_columns(np.concatenate(merged) - starts[which], types, which, ends - starts, labels)
    return replace(events, origins=np.array(starts))


def _limits(name: str, given: Any, default: np.ndarray) -> np.ndarray:
    problem = InputError(f"{name} is {given!r}; give a finite number, or one for each realization.")
    try:
        limits = np.broadcast_to(np.asarray(default if given is None else given, dtype=float), default.shape)
    except (TypeError, ValueError):
        raise problem from None
    if not np.isfinite(limits).all():
        raise problem
    return limits
