"""Simulated logs, forecasts and what-ifs, in the log's own labels and kind of time."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from pydantic import PositiveInt

from mdlh.errors import InputError, short_label
from mdlh.hawkes.drivers import Drivers
from mdlh.hawkes.events import Events
from mdlh.memory import require_memory
from mdlh.model.prediction.futures import counts_with_and_without, forecast_counts, simulated
from mdlh.reading.event_log import with_local_time
from mdlh.reading.frames import labelled, table_of_events
from mdlh.reading.side_tables.covariates import read_drivers
from mdlh.results.other_events import drivers_for
from mdlh.results.result import Result
from mdlh.validation import Fraction, require_type

_BYTES_AN_EVENT, _MOST_DAYS = 100, 200 * 365


def simulated_table(result: Result, duration: Any, covariates: Any, rng: np.random.Generator) -> pd.DataFrame:
    log = result.log
    length = _length(result, "duration", duration)
    _require_stable(result)
    drivers = drivers_for(result, log, covariates, None)
    # The fit's own drivers are known only as far as its window went.
    if drivers and covariates is None and log.start + length > max(log.end, drivers.times.max()) + 0.02 * length:
        raise InputError(
            f"The model follows drivers, which are known only up to {log.clock.show_time(log.end)}. "
            "Give covariates for the whole duration, or simulate a shorter one."
        )
    events = simulated(result.found.model, _reaching(result, log.starts.max() + length, drivers), length, rng)
    times = (log.starts if events.origins is None else events.origins)[events.realizations] + events.times
    order = np.argsort(times, kind="stable")
    return table_of_events(events, log.clock, order, times[order])


def forecast_table(
    result: Result, horizon: Any, covariates: Any, interval: float, n_runs: int | None, rng: np.random.Generator
) -> pd.DataFrame:
    _check_options(interval, n_runs)
    log = result.log
    length, drivers = _length(result, "horizon", horizon), log.events.drivers
    _require_stable(result)
    if covariates is not None and drivers:
        drivers = _continued(drivers, read_drivers(log, covariates))
    counts = forecast_counts(result.found.model, _reaching(result, log.end + length, drivers), length, n_runs, rng)
    lower, upper = np.quantile(counts, _quantiles(interval), axis=0, method="inverted_cdf")
    return _by_type(result).assign(expected=counts.mean(axis=0), lower=lower, upper=upper)


def what_if_table(
    result: Result, without: Any, interval: float, n_runs: int | None, rng: np.random.Generator
) -> pd.DataFrame:
    """A run's change is a share of its own count, and is applied to the count that was observed."""
    _check_options(interval, n_runs)
    observed = result.log.events.counts
    types, edges, drivers = _removed(result, without)
    _require_stable(result)
    usual, changed = counts_with_and_without(result.found.model, result.log.events, types, edges, drivers, n_runs, rng)
    lower, upper = np.quantile(observed * (changed - usual) / np.maximum(usual, 1), _quantiles(interval), axis=0)
    change = observed * (changed - usual).sum(axis=0) / np.maximum(usual.sum(axis=0), 1)
    lower[types] = upper[types] = change[types] = -observed[types]
    return _by_type(result).assign(observed=observed, change=change, lower=lower, upper=upper)


def _require_stable(result: Result) -> None:
    if result.trust.growth >= 1:
        raise InputError(
            f"The fitted process is unstable in {result.trust.unstable_among(result.labels)}: events there multiply "
            "without end. A rising trend is the usual cause. Fit a steady stretch of the log, or leave those types out."
        )


def _removed(result: Result, without: Any) -> tuple[list[int], set[tuple[int, int]], set[str]]:
    """Types, ``(target, source)`` edges, and drivers."""
    is_one = isinstance(without, str) or not isinstance(without, Iterable)
    types, edges, drivers, known = [], set(), set(), result.log.events.drivers
    for item in [without] if is_one else list(without):
        is_type = isinstance(item, Hashable) and item in result.labels
        if not is_type and isinstance(item, str) and known and item in known.names:
            drivers.add(item)
        elif not is_type and isinstance(item, tuple | list | np.ndarray) and len(item) == 2:
            source, target = map(result.position_of, item)
            if not result.found.graph[target, source]:
                raise InputError(
                    f"{' → '.join(map(short_label, item))} is no edge. Give (source, target) pairs of edges_."
                )
            edges.add((target, source))
        else:
            types.append(result.position_of(item))
    return types, edges, drivers


def _length(result: Result, name: str, given: Any) -> float:
    log = result.log
    length = log.clock.read_length(name, given)
    n_events = len(log.times) * length / (log.end - log.start)
    require_memory(_BYTES_AN_EVENT * n_events, f"Simulating about {n_events:.2g} events", f"Give a shorter {name}")
    if log.clock.origin and log.clock.day and length > _MOST_DAYS * log.clock.day:
        raise InputError(f"{name} is {given!r}, which is past the end of the calendar. Give a shorter one.")
    return length


def _check_options(interval: float, n_runs: int | None) -> None:
    require_type("n_runs", n_runs, PositiveInt | None)
    require_type("interval", interval, Fraction)


def _quantiles(interval: float) -> list[float]:
    """Those that bound a central interval."""
    return [(1 - interval) / 2, (1 + interval) / 2]


def _by_type(result: Result) -> pd.DataFrame:
    return pd.DataFrame({"type": labelled(result.labels, np.arange(len(result.labels)))})


def _reaching(result: Result, time: float, drivers: Drivers | None) -> Events:
    """The fitted events, with local time known up to this time."""
    log = with_local_time(result.log, time) if result.log.clock.origin else result.log
    return replace(log.events, drivers=drivers)


def _continued(past: Drivers, future: Drivers) -> Drivers:
    """The rows of the future take over from their first on. A driver or a group that they lack keeps its course."""
    if unknown := [name for name in future.names if name not in past.names]:
        raise InputError(f"The fit had no driver {unknown[0]!r}. Its drivers are: {', '.join(past.names)}.")
    if future.groups and not past.groups:
        raise InputError("The covariates of the fit had no groups. Drop the groups of these.")
    parts = []
    for series, name in enumerate(past.groups or [None]):
        table = _series(past, series)
        if future.groups is None or name in future.groups:
            later = _series(future, future.groups.index(name) if future.groups else 0)
            cut = table.index >= later.index[0]
            table.loc[cut, list(future.names)] = np.nan
            table = pd.concat([table, later]).sort_index(kind="stable").ffill().bfill()
        parts.append(table)
    whole, offsets = pd.concat(parts), np.cumsum([0, *map(len, parts)])
    return replace(past, times=whole.index.to_numpy(), values=whole[list(past.names)].to_numpy(), offsets=offsets)


def _series(drivers: Drivers, series: int) -> pd.DataFrame:
    rows = slice(drivers.offsets[series], drivers.offsets[series + 1])
    return pd.DataFrame(drivers.values[rows], drivers.times[rows], list(drivers.names), copy=True)
