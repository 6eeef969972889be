"""Events from columns of times, types and groups, with the window in which they were observed."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from mdlh.errors import InputError
from mdlh.hawkes.events import Events
from mdlh.io.times import Clock

MAX_TYPES = 1000


@dataclass(frozen=True, eq=False)
class EventLog:
    """``starts`` has the start of each realization on the user's ``clock``."""

    events: Events
    starts: np.ndarray
    clock: Clock
    skipped: int = 0

    @property
    def start(self) -> float:
        return float(self.starts.min())

    @property
    def end(self) -> float:
        return float((self.starts + self.events.horizons).max())


def join_columns(frame: pd.DataFrame, glue: str) -> pd.Series:
    """One column as it is, or several as text. A row with an empty part is missing."""
    parts = [frame.iloc[:, index] for index in range(frame.shape[1])]
    missing = (frame.isna() | frame.isin([""])).any(axis=1)
    joined = parts[0] if len(parts) == 1 else parts[0].astype(str).str.cat([p.astype(str) for p in parts[1:]], sep=glue)
    return joined.mask(missing) if missing.any() else joined


def gather(
    times: pd.Series,
    types: pd.Series,
    groups: pd.Series | None,
    clock: Clock,
    start: Any = None,
    end: Any = None,
    group_window: str = "auto",
) -> EventLog:
    """The columns have no missing values. Without limits, the window is the span of the data.

    Groups that run side by side, like devices, share that span. Groups that follow each other, like
    days, each have their own, or most of their window would be an emptiness that nobody observed.
    """
    if times.empty:
        raise InputError("There are no events below the header.")
    _require_few_types(types)
    codes, labels = _encode(types)
    realizations, names = (np.zeros(len(times), dtype=int), []) if groups is None else _encode(groups)
    spans = times.groupby(realizations).agg(["min", "max"])
    first, last = times.min(), times.max()
    overlapping = (spans["max"] - spans["min"]).median() >= (last - first) / 4
    if group_window == "shared" or (group_window == "auto" and overlapping):
        spans = spans.assign(min=first, max=last)

    if (limit := clock.read_limit("start", start)) is not None:
        if limit > first:
            raise InputError(f"The start {start} is after the first event, at {clock.show_time(first)}; move it back.")
        spans["min"] = limit
    if (limit := clock.read_limit("end", end)) is not None:
        if limit < last:
            raise InputError(f"The end {end} is before the last event, at {clock.show_time(last)}; move it on.")
        spans["max"] = limit
    starts, horizons = spans["min"].to_numpy(), (spans["max"] - spans["min"]).to_numpy()
    if not horizons.any():
        where = "" if groups is None else " of each group"
        raise InputError(f"All events{where} are at one time, so none can trigger another. Check the columns.")
    events = Events.from_columns(times.to_numpy() - starts[realizations], codes, realizations, horizons, labels)
    events = replace(events, origins=starts, groups=tuple(names) or None, day=clock.day)
    return EventLog(events, starts, clock)


def _require_few_types(types: pd.Series) -> None:
    n_types = types.nunique()
    if n_types > MAX_TYPES or n_types > max(50, len(types) / 2):
        raise InputError(
            f"The type column has {n_types:,} different values in {len(types):,} rows, like an ID. Choose another: "
            f"the limit is {MAX_TYPES:,} types and, past 50 types, two events a type on average."
        )


def _encode(column: pd.Series) -> tuple[np.ndarray, list[Hashable]]:
    """Each value's position among the distinct values, in natural order: 2 before 10."""

    def natural(label: Hashable) -> tuple[list[Any], str]:
        parts = re.split(r"([0-9]{1,18})", str(label).casefold())
        return [int(part) if index % 2 else part for index, part in enumerate(parts)], str(label)

    codes, distinct = pd.factorize(column)
    values = distinct.tolist()
    order = sorted(range(len(values)), key=lambda index: natural(values[index]))
    return np.argsort(order)[codes], [values[index] for index in order]
