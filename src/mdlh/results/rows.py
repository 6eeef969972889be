"""What a model says of each row of a log, and of any moment in it."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mdlh.errors import InputError, quoted
from mdlh.model.prediction.causes import causes_of
from mdlh.model.residuals import rescaled_gaps
from mdlh.reading.cells import CellError
from mdlh.reading.event_log import EventLog, with_local_time
from mdlh.reading.frames import frame_of
from mdlh.results.other_events import in_known_types
from mdlh.results.result import Result
from mdlh.selection.threads import Workers

_TIMES_AT_ONCE = 1_000_000


def explained(result: Result, log: EventLog, workers: Workers) -> pd.DataFrame:
    """A row that was left out, or whose type the model has not seen, is its own root, with no probability."""
    events, kept = in_known_types(result, log)
    seen, size = result.found.model.read(events), len(log.positions)
    causes, positions = causes_of(result.found.model, seen, workers), log.positions[kept[seen.places]]
    parents, chances, roots = np.full(size, -1), np.full(size, np.nan), np.arange(size)
    parents[positions] = np.where(causes.parents < 0, -1, positions[causes.parents])
    chances[positions], roots[positions] = causes.probabilities, positions[causes.roots]
    table = _rows_of(log).assign(cause=parents, probability=chances, root=roots)
    if not log.left_out:
        return table
    everything = np.arange(size + len(log.left_out))
    places = np.delete(everything, log.left_out)
    table = table.assign(cause=np.where(parents < 0, -1, places[parents]), root=places[roots]).set_axis(places)
    table = table.reindex(pd.RangeIndex(len(everything)))
    return table.fillna({"cause": -1, "root": pd.Series(everything)}).astype({"cause": int, "root": int})


def residual_table(result: Result) -> pd.DataFrame:
    seen, values = result.on_its_clock(), np.full(len(result.log.positions), np.nan)
    for target, rows in enumerate(seen.rows.members):
        if len(rows):
            gaps = rescaled_gaps(result.found.model.intensity(seen, target), np.random.default_rng(target))
            values[result.log.positions[seen.places[rows]]] = gaps
    return _rows_of(result.log).assign(residual=values)


def intensity_table(result: Result, times: Any, group: Any) -> pd.DataFrame:
    """Summed over the groups that were observed at each time, or of one ``group``."""
    log, model = result.log, result.found.model
    given = pd.Series(times if np.ndim(times) else [times]).reset_index(drop=True)
    moments = _moments(log, given)
    ends = log.starts + log.events.horizons
    # The groups that were observed to the end go on without further events.
    horizons = np.where(ends >= log.end - 1e-9 * (log.end - log.start), moments.max(initial=log.end), ends) - log.starts
    longer = replace(log, events=replace(log.events, horizons=np.maximum(horizons, log.events.horizons)))
    seen = model.read(with_local_time(longer).events if log.clock.origin else longer.events)
    if group is not None and group not in seen.groups:
        raise InputError(f"There is no group {group!r}. The groups are {quoted(seen.groups, 12)}.")
    homes = np.arange(len(seen.groups)) if group is None else np.array([seen.groups.index(group)])
    timeline, values = seen.timeline, np.zeros((len(moments), len(result.labels)))
    intensities, order = [model.intensity(seen, target) for target in range(values.shape[1])], np.argsort(moments)
    for part in np.array_split(order, 1 + len(order) * len(homes) // _TIMES_AT_ONCE):
        elapsed = (moments[part] - log.starts[homes, None]) / timeline.tick
        elapsed = (np.floor(elapsed + 1e-6) if timeline.coarse else np.rint(elapsed)).astype(np.int64)
        which, places = np.nonzero((elapsed >= 0) & (elapsed < timeline.lengths[homes, None]))
        ticks = timeline.starts[homes[which]] + elapsed[which, places]
        for target, intensity in enumerate(intensities):
            values[part, target] = np.bincount(places, intensity.at(ticks), len(part))
    return pd.DataFrame(values, pd.Index(given, name="time"), pd.Index(result.labels, name="type", tupleize_cols=False))


def _moments(log: EventLog, given: pd.Series) -> np.ndarray:
    if pd.api.types.is_numeric_dtype(given) and not log.clock.has_dates:
        moments = given.astype(float)
    else:
        try:
            moments = log.clock.converted(*log.clock.afresh().read(given.to_frame()), 0, "time")
        except CellError as error:
            raise InputError(f"The times can't be used: {error.problem}") from None
    if (bad := ~(np.isfinite(moments) & (moments >= log.start - 1e-6 * (log.end - log.start)))).any():
        start = log.clock.show_time(log.start)
        raise InputError(
            f"The time {given[bad].iloc[0]!s} can't be read, or is before the log. Give times from {start} on."
        )
    return np.maximum(moments.to_numpy(), log.start)


def _rows_of(log: EventLog) -> pd.DataFrame:
    frame = frame_of(log)
    frame.attrs.clear()
    return frame[[name for name in ("time", "type", "group") if name in frame]]
