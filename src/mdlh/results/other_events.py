"""Other events than the fitted ones, in the model's own types and on its clock."""

import warnings
from collections.abc import Mapping, Sized
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mdlh.errors import InputError, ModelWarning, quoted
from mdlh.hawkes.drivers import Drivers
from mdlh.hawkes.events import Events
from mdlh.hawkes.steps import Steps
from mdlh.model.fitted import Model
from mdlh.model.terms.responses import Response
from mdlh.model.terms.triggers import Ends, Rows
from mdlh.reading.cells import CellError
from mdlh.reading.event_log import EventLog, with_local_time
from mdlh.reading.in_memory import ROLES, as_log
from mdlh.reading.side_tables.covariates import read_drivers, require_cover
from mdlh.reading.side_tables.links import with_links
from mdlh.results.result import Result

# Events follow the fitted log if they begin within this share of its span after it. That share of it is their past.
_SHORT_GAP, _PAST = 0.02, 0.1


def read_like(
    result: Result, events: Any, start: Any, end: Any, columns: Mapping[str, Any], links: Any, covariates: Any
) -> EventLog:
    """Columns that are not named are those of the fit, if the table has them. So are the links and the drivers."""
    fitted = result.log
    if is_empty(events):
        return _silence(result, start, end, covariates)
    if isinstance(events, pd.DataFrame):
        present = [*events.columns, *events.index.names]
        same = {
            role: names
            for role, names in fitted.columns.items()
            if role in ROLES and all(name in present for name in names)
        }
        columns = same | {role: name for role, name in columns.items() if name is not None}
    log = _on_the_clock(as_log(events, start, end, columns, fitted.clock), fitted)
    _require_columns(result.found.model, fitted.events, log.events)
    if links is not None:
        log = with_links(log, links)
    elif log.events.links is None and fitted.events.links is not None:
        names = fitted.events.groups or range(len(fitted.starts))
        known = set(log.events.groups or range(len(log.starts)))
        pairs = [pair for pair in ([names[end] for end in link] for link in fitted.events.links) if {*pair} <= known]
        log = with_links(log, pairs) if pairs else log
    given = log.events.drivers if covariates is None else covariates
    return replace(
        log, events=replace(log.events, drivers=drivers_for(result, log, given, log.starts + log.events.horizons))
    )


def in_known_types(result: Result, log: EventLog, warn: bool = True) -> tuple[Events, np.ndarray]:
    """The events of the types that the fit has seen, and their positions among all. The rest get a warning."""
    labels, counts = result.labels, result.log.events.counts
    places = {label: place for place, label in enumerate(labels) if counts[place]}
    # A file has text where a DataFrame has numbers.
    places = {str(label): place for label, place in places.items()} | places
    codes = np.array([places.get(label, places.get(str(label), -1)) for label in log.events.labels], dtype=np.int32)
    kept = np.flatnonzero(codes[log.events.types] >= 0)
    unseen = [label for label, code, n in zip(log.events.labels, codes, log.events.counts, strict=True) if code < 0 < n]
    if unseen and warn and not len(kept):
        raise InputError(f"The model knows none of the types {quoted(unseen)}. Give events of {quoted(labels)}.")
    if unseen and warn:
        n_left_out = len(log.events.types) - len(kept)
        message = (
            f"The model has not seen {quoted(unseen)}, so {n_left_out:,} event(s) were left out. Fit again with them."
        )
        warnings.warn(message, ModelWarning, stacklevel=4)
    events = log.events.taking(kept)
    return replace(events, types=codes[events.types], labels=labels), kept


def with_its_past(result: Result, events: Events, start: float, end: float) -> tuple[Events, np.ndarray]:
    """The events up to ``end``, in windows that reach from ``start`` or earlier, and each one's position among those
    given. Where they follow the fitted log, its last events come before them, at the position -1.

    Groups with windows of their own, such as cases, have no past, and stay as they are.
    """
    fitted, log = result.log.events, result.log
    assert events.origins is not None
    if np.ptp(log.starts) or np.ptp(fitted.horizons) or (fitted.groups is None) != (events.groups is None):
        return events, np.arange(len(events.times))
    begin, span = min(start, float(events.origins.min())), log.end - log.start
    follows = log.start < begin < log.end + _SHORT_GAP * span
    old_times, new_times = log.start + fitted.times, events.origins[events.realizations] + events.times
    origin = max(begin - _PAST * span, log.start) if follows else begin
    old, new = np.flatnonzero((old_times >= origin) & (old_times < begin)), np.flatnonzero(new_times <= end)

    # A group that the fit has seen is still watched, although it may be silent.
    old_names, new_names = (each.groups or range(len(each.horizons)) for each in (fitted, events))
    names = tuple(dict.fromkeys([*new_names, *old_names]))
    places = np.array([names.index(name) for name in old_names])
    homes = np.append(places[fitted.realizations[old]], events.realizations[new])
    times = np.append(old_times[old], new_times[new]) - origin
    order = np.lexsort((times, homes))
    columns: dict[str, Any] = dict.fromkeys(("rows", "sizes", "durations")) | {
        name: np.append(getattr(fitted, name)[old], getattr(events, name)[new])[order]
        for name in ("types", "sizes", "durations")
        if getattr(events, name) is not None and getattr(fitted, name) is not None
    }
    joined = replace(
        events,
        times=times[order],
        offsets=np.searchsorted(homes[order], np.arange(len(names) + 1)),
        horizons=np.full(len(names), end - origin),
        origins=np.full(len(names), origin),
        groups=events.groups and names,
        links=events.links if fitted.links is None else np.sort(places[fitted.links]),
        utc_offsets=log.clock.utc_offsets(origin, end) if log.clock.timezone else events.utc_offsets,
        **columns,
    )
    return joined, np.append(np.full(len(old), -1), new)[order]


def drivers_for(result: Result, log: EventLog, given: Any, ends: np.ndarray | None) -> Drivers | None:
    """Those that are ``given``, or else the fitted ones, if the model uses any. They must cover the log."""
    if not (used := {name for _, term in result.found.model.terms if (name := term.driver_name)}):
        return None
    drivers = result.log.events.drivers if given is None else read_drivers(log, given)
    assert drivers
    if lacking := sorted(used - set(drivers.names)):
        raise InputError(f"The model uses the driver {lacking[0]!r}, which the covariates lack. Add its column.")
    try:
        require_cover(drivers, log, log.starts, ends)
    except InputError as error:
        advice = " These are the covariates of the fit; give those for this time." * (given is None)
        raise InputError(f"{error}{advice}") from None
    return drivers


def is_empty(events: Any) -> bool:
    if isinstance(events, pd.DataFrame):
        return events.index.empty
    trains = list(events.values()) if isinstance(events, dict) else events
    return isinstance(trains, list | tuple) and all(isinstance(each, Sized) and not len(each) for each in trains)


def _silence(result: Result, start: Any, end: Any, covariates: Any) -> EventLog:
    """A window without events, in the fitted log's groups if those share their window."""
    fitted = result.log
    first, last = fitted.clock.read_limit("start", start), fitted.clock.read_limit("end", end)
    if first is None and not fitted.clock.has_dates:
        first = 0.0
    if first is None or last is None or last <= first:
        raise InputError("There are no events, so the window is not known. Give a start_time, and a later end_time.")
    size, is_shared = len(fitted.starts), not np.ptp(fitted.starts)
    starts = np.full(size if is_shared else 1, first)
    events = fitted.events.taking(np.empty(0, int), np.zeros(len(starts) + 1, int))
    events = replace(events, origins=starts, horizons=last - starts)
    events = events if is_shared else replace(events, groups=None, links=None)
    log = with_local_time(EventLog(events, starts, fitted.clock, np.empty(0, int), np.empty(0)))
    drivers = drivers_for(result, log, covariates, np.full(len(starts), last))
    return replace(log, events=replace(log.events, drivers=drivers))


def _on_the_clock(log: EventLog, fitted: EventLog) -> EventLog:
    """Arrays have no unit or origin, so they count as the fitted times do: in seconds from the first, for dates."""
    clock, events = fitted.clock, log.events
    if not log.columns and not log.clock.has_dates:
        return replace(
            log, clock=clock, events=replace(events, origins=log.starts, utc_offsets=fitted.events.utc_offsets)
        )
    try:
        zero, one = clock.converted(np.array([0.0, 1e9]), log.clock, 0, "time")
    except CellError as error:
        raise InputError(
            f"The events do not suit the model: {error.problem.replace('events', 'fitted events')}"
        ) from None
    scale = float(f"{(one - zero) / 1e9:.6g}")
    starts, events = zero + scale * log.starts, events.rescaled(scale)
    drivers = events.drivers and replace(events.drivers, times=zero + events.drivers.times)
    events = replace(events, origins=starts, drivers=drivers, day=clock.day)
    moved = with_local_time(replace(log, events=events, starts=starts, times=zero + scale * log.times, clock=clock))
    if log.clock.written_offsets and not clock.timezone and events.utc_offsets:
        offsets = Steps(zero + events.utc_offsets.starts, events.utc_offsets.values)
        return replace(moved, events=replace(events, utc_offsets=offsets))
    return moved


def _require_columns(model: Model, fitted: Events, events: Events) -> None:
    triggers = [term.trigger for _, term in model.terms if isinstance(term, Response)]
    if events.sizes is None and any(isinstance(trigger, Rows) and trigger.sizes for trigger in triggers):
        raise InputError(
            "The model depends on the events' sizes, and these have none. Name their column (size=, --size)."
        )
    if events.durations is None and fitted.durations is not None and any(isinstance(t, Rows | Ends) for t in triggers):
        raise InputError(
            "The model depends on the events' ends, and these have none. Name their column (until=, --until)."
        )
