"""Events as a plain DataFrame, which remembers in its ``attrs`` how `fit` is to take it."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mdlh.errors import InputError
from mdlh.hawkes.events import Events
from mdlh.reading.event_log import EventLog
from mdlh.reading.logs import read_log
from mdlh.reading.options import ReadOptions
from mdlh.reading.times.clock import Clock
from mdlh.validation import validated

ATTRS = "mdlh"


def read_events(path: str | os.PathLike | Sequence[str | os.PathLike], **options: Any) -> pd.DataFrame:
    """Read a log as `mdlh discover` does, into a DataFrame that `fit` takes with no more arguments.

    Parameters
    ----------
    path : path or list of paths
        Files in any format that the command reads, or a folder.
    **options
        The command's options for reading, with underscores: ``time``, ``type``, ``group``, ``until``, ``size``,
        ``where``, ``date_order``, ``skip_bad_rows`` and so on.

    Returns
    -------
    DataFrame
        A row for each event, in the file's order, with ``time``, ``type`` and any ``group``, ``until`` (as a duration)
        and ``size``. Its ``attrs["mdlh"]`` has the window, the links and the ``notes`` on how the file was read.

    Raises
    ------
    InputError
        If the file or an option can't be used.
    """
    for name, what in (("covariates", "Covariates"), ("observed", "Observed stretches")):
        if name in options:
            raise InputError(f"{what} are no part of the events. Pass them to fit, as {name}=.")
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else [Path(each) for each in path]
    plain = {name: os.fspath(value) if isinstance(value, os.PathLike) else value for name, value in options.items()}
    checked = validated(ReadOptions, {name: value for name, value in plain.items() if value is not None})
    log = read_log(paths, checked, [])
    for note in log.clock.notes:
        warnings.warn(note, stacklevel=2)
    frame = frame_of(log)
    frame.attrs[ATTRS] |= {"notes": list(log.notes), "group_window": checked.group_window}
    for name, limit in (("start", log.start), ("end", log.end)):
        if getattr(checked, name) or checked.series:
            frame.attrs[ATTRS][name] = str(log.clock.in_kind(np.array([limit]))[0])
    return frame


def frame_of(log: EventLog) -> pd.DataFrame:
    """In the order of the input."""
    return table_of_events(log.events, log.clock, np.argsort(log.positions), log.times)


def table_of_events(events: Events, clock: Clock, order: np.ndarray, times: np.ndarray) -> pd.DataFrame:
    """The events in this ``order``. ``times`` are in that order already, and on the user's ``clock``."""
    names = events.groups or tuple(range(len(events.horizons)))
    frame = pd.DataFrame({"time": clock.in_kind(times), "type": labelled(events.labels, events.types[order])})
    if events.groups or len(names) > 1:
        frame["group"] = labelled(names, events.realizations[order])
    if events.durations is not None:
        lengths = np.where(np.isinf(events.durations), np.nan, events.durations)[order]
        frame["until"] = pd.to_timedelta(lengths, "s").round("us") if clock.has_dates else lengths
    if events.sizes is not None:
        frame["size"] = events.sizes[order]
    frame.attrs[ATTRS] = {
        "columns": list(frame.columns),
        "time_unit": None if clock.has_dates or clock.unit == "rows" else clock.unit,
        "timezone": None if clock.has_dates else clock.timezone,
        "has_year": clock.has_year,
        "utc_offsets": [[str(clock.in_kind(np.array([time]))[0]), offset] for time, offset in clock.written_offsets],
        "links": None if events.links is None else [[names[end] for end in link] for link in events.links.tolist()],
    }
    return frame


def labelled(labels: Sequence[Any], codes: np.ndarray) -> pd.Series:
    """The labels at these positions, in the data type that suits them."""
    return pd.Series(list(labels)).iloc[codes].reset_index(drop=True)
