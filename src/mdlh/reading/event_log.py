"""Events from columns of times, types and groups, with the window in which they were observed."""

import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from mdlh.errors import InputError, OutsideWindowError
from mdlh.hawkes.events import Events
from mdlh.memory import require_memory
from mdlh.model.time.timeline import clock_resolution
from mdlh.reading.cells import ERROR_VALUES
from mdlh.reading.times.clock import Clock

MAX_TYPES = 1000
OWN_SPANS = "Each group was observed over its own span; --group-window shared gives all one window."


@dataclass(frozen=True, eq=False)
class EventLog:
    """``starts`` has the start of each realization on the user's ``clock``.

    ``positions`` has each event's place in the input, and ``times`` and any ``lines`` are in that order. ``first_row``
    has the first time in the file as it is written, and as it was read. ``columns`` names those that were used, by
    role. ``source`` names the files, ``notes`` say how they were read, and ``reading`` has the options that would
    serve for another file of the kind. The rows at the ``left_out`` places of a DataFrame or of arrays are no events,
    and are not counted by the positions. Each of the ``templates`` of free messages has its count and an example.
    A log ``has_guessed_spans`` if each group got its own only because the groups do not overlap.
    """

    events: Events
    starts: np.ndarray
    clock: Clock
    positions: np.ndarray
    times: np.ndarray
    skipped: int = 0
    first_row: tuple[str, float] | None = None
    lines: np.ndarray | None = None
    columns: Mapping[str, list[Any]] = field(default_factory=dict)
    source: str = ""
    notes: tuple[str, ...] = ()
    left_out: tuple[int, ...] = ()
    reading: Mapping[str, Any] = field(default_factory=dict)
    templates: tuple[tuple[Any, ...], ...] = ()
    has_guessed_spans: bool = False

    @property
    def start(self) -> float:
        return float(self.starts.min())

    @property
    def resolution(self) -> float | None:
        """The clock's step: what the gaps between events are whole numbers of. None if the times show no step."""
        gaps, day = self.events.gaps[:100_000], self.clock.day
        steps = [*(day * np.array([7, 1, 1 / 24, 1 / 1440]) if day else []), *10.0 ** np.arange(0, -7, -1)]
        fitting = (
            float(step) for step in steps if gaps.any() and np.abs(gaps / step - np.rint(gaps / step)).max() < 0.01
        )
        return clock_resolution(self.events) or next((step for step in fitting if step <= gaps.max()), None)

    @property
    def end(self) -> float:
        return float((self.starts + self.events.horizons).max())


def join_columns(frame: pd.DataFrame, glue: str) -> pd.Series:
    """One column as it is, or several as text. A row is missing if a part is empty, or a spreadsheet's error."""
    parts = [frame.iloc[:, index] for index in range(frame.shape[1])]
    missing = (frame.isna() | frame.isin(["", *ERROR_VALUES])).any(axis=1)
    joined = parts[0] if len(parts) == 1 else parts[0].astype(str).str.cat([p.astype(str) for p in parts[1:]], sep=glue)
    return joined.mask(missing) if missing.any() else joined


def with_local_time(log: EventLog, until: float | None = None) -> EventLog:
    """With its clock's offsets from UTC, over its window or ``until`` a later time."""
    offsets = log.clock.utc_offsets(log.start, max(log.end, until or log.end))
    return replace(log, events=replace(log.events, utc_offsets=offsets))


def gather(
    rows: pd.DataFrame, clock: Clock, start: Any = None, end: Any = None, group_window: str = "auto"
) -> EventLog:
    """``rows`` has the time, the type and the line, and may have a group, a count, until and size. None is missing.

    Without limits, the window is the span of the rows.
    Groups that run side by side, like devices, share that span. Groups that follow each other, like
    days, each have their own, or most of their window would be an emptiness that nobody observed.
    """
    if rows.empty:
        raise InputError("There are no events below the header.")
    times, types, groups = rows["time"], rows["type"], rows.get("group")
    _require_few_types(types)
    codes, labels = _encode(types)
    realizations, names = (np.zeros(len(times), dtype=int), []) if groups is None else _encode(groups)
    spans = times.groupby(realizations).agg(["min", "max"])
    first, last = times.min(), times.max()
    lengths = spans["max"] - spans["min"]
    # Groups that follow each other may still overlap a little at their ends.
    follow_each_other = lengths.max() < last - first and lengths.sum() < 1.1 * (last - first)
    overlapping = lengths.median() >= (last - first) / 4 and not follow_each_other
    if group_window == "shared" or (group_window == "auto" and overlapping):
        spans = spans.assign(min=first, max=last)

    if (limit := clock.read_limit("start", start)) is not None:
        if limit > first:
            raise OutsideWindowError(
                f"The start {start} is after the first event, at {clock.show_time(first)}; move it back, or drop the "
                "earlier rows with --since."
            )
        spans["min"] = limit
    if (limit := clock.read_limit("end", end)) is not None:
        if limit < last:
            raise OutsideWindowError(
                f"The end {end} is before the last event, at {clock.show_time(last)}; move it on, or drop the later "
                "rows with --before."
            )
        spans["max"] = limit
    starts, horizons = spans["min"].to_numpy(), (spans["max"] - spans["min"]).to_numpy()
    if not horizons.any():
        where = "" if groups is None else " of each group"
        raise InputError(f"All events{where} are at one time, so none can trigger another. Check the columns.")
    each: Any = slice(None)
    if "count" in rows:
        if not (counts := rows["count"].to_numpy()).any():
            raise InputError("All counts are 0, so there are no events.")
        require_memory(100 * counts.sum(), f"{counts.sum():,.0f} events", "Check the column of counts")
        each = np.repeat(np.arange(len(rows)), counts.astype(int))
    written, homes = times.to_numpy()[each], realizations[each]
    marks = {
        name: rows[role].to_numpy()[each] for name, role in (("sizes", "size"), ("durations", "until")) if role in rows
    }
    events = Events.from_columns(
        written - starts[homes], codes[each], homes, horizons, labels, np.arange(len(homes)), **marks
    )
    events = replace(events, origins=starts, groups=tuple(names) or None, day=clock.day)
    assert events.rows is not None
    log = EventLog(events, starts, clock, events.rows, written, lines=rows["line"].to_numpy()[each])
    return with_local_time(replace(log, has_guessed_spans=group_window == "auto" and not overlapping))


def _require_few_types(types: pd.Series) -> None:
    n_types = types.nunique()
    if n_types > MAX_TYPES or n_types > max(50, len(types) / 2):
        raise InputError(
            f"The type column has {n_types:,} different values in {len(types):,} rows, like an ID. Choose another: "
            f"the limit is {MAX_TYPES:,} types and, past 50 types, two events a type on average. For free messages, "
            "pass --templates; to keep the commonest types, --top 50."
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
