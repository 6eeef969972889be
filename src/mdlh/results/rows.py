"""What a model says of each row of a log, and of any moment in it."""

from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from mdlh.errors import InputError, quoted
from mdlh.inference.checks.goodness import goodness_of_fit
from mdlh.model.prediction.causes import causes_of
from mdlh.model.residuals import rescaled_gaps
from mdlh.reading.cells import CellError
from mdlh.reading.event_log import EventLog, with_local_time
from mdlh.reading.frames import frame_of, labelled
from mdlh.results.other_events import in_known_types, with_its_past
from mdlh.results.result import Result
from mdlh.selection.threads import Workers

_TIMES_AT_ONCE = 1_000_000
# So many rows of one type, each caused by the last, are one step of a chain.
_LONG_RUN = 3


def explained(result: Result, log: EventLog, workers: Workers) -> pd.DataFrame:
    """A row that was left out, or whose type the model has not seen, is its own root, with no probability."""
    model, size = result.found.model, len(log.positions)
    events, kept = in_known_types(result, log)
    places = np.arange(len(kept))
    if log is not result.log and log.start > result.log.start:
        events, places = with_its_past(result, events, log.start, log.end)
    seen = model.read(events)
    # The rows of the past are not in the table, so a cascade is followed back only as far as its first row here.
    places = places[seen.places]
    positions, is_given = log.positions[kept[places]], places >= 0
    causes = causes_of(model, seen, result.log.events, workers)
    causes = replace(causes, parents=np.where((causes.parents >= 0) & is_given[causes.parents], causes.parents, -1))
    parents, chances, roots = np.full(size, -1), np.full(size, np.nan), np.arange(size)
    parents[positions[is_given]] = np.where(causes.parents < 0, -1, positions[causes.parents])[is_given]
    chances[positions[is_given]] = causes.probabilities[is_given]
    roots[positions[is_given]] = positions[causes.roots][is_given]
    table = _rows_of(log).assign(cause=parents, probability=chances, root=roots)
    if not log.left_out:
        return table
    everything = np.arange(size + len(log.left_out))
    places = np.delete(everything, log.left_out)
    table = table.assign(cause=np.where(parents < 0, -1, places[parents]), root=places[roots]).set_axis(places)
    table = table.reindex(pd.RangeIndex(len(everything)))
    return table.fillna({"cause": -1, "root": pd.Series(everything)}).astype({"cause": int, "root": int})


def chain_table(causes: pd.DataFrame, row: int) -> pd.DataFrame:
    """From the table of `explained`: the chain from the root to this row, indexed by each step's first row."""
    if isinstance(row, bool) or not isinstance(row, Integral) or not 0 <= row < len(causes):
        raise InputError(f"There is no row {row!r}. Give a position from 0 to {len(causes) - 1:,}.")
    parents, rows = causes["cause"].to_numpy(), [int(row)]
    while parents[rows[-1]] >= 0:
        rows.append(int(parents[rows[-1]]))
    chain = causes.iloc[rows[::-1]].drop(columns=["cause", "root"])
    chain = chain.assign(delay=chain["time"].diff(), row=rows[::-1])
    runs = chain["type"].ne(chain["type"].shift()).cumsum()
    # A short run stays as it is, since each of its rows may matter.
    is_long = runs.map(runs.value_counts()) >= _LONG_RUN
    steps = (~(is_long & runs.eq(runs.shift()))).cumsum()
    first_of_step = chain[~steps.duplicated()].assign(repeats=steps.value_counts().sort_index().to_numpy())
    return first_of_step.set_index("row")


def residual_table(result: Result) -> pd.DataFrame:
    seen, values = result.on_its_clock(), np.full(len(result.log.positions), np.nan)
    for target, rows in enumerate(seen.rows.members):
        if len(rows):
            gaps = rescaled_gaps(result.found.model.intensity(seen, target), np.random.default_rng(target))
            values[result.log.positions[seen.places[rows]]] = gaps
    return _rows_of(result.log).assign(residual=values)


def goodness_table(result: Result) -> pd.DataFrame:
    goodness = goodness_of_fit(result.found.model, result.on_its_clock(), Workers())
    types = labelled(result.labels, np.arange(len(result.labels)))
    tests = {"ks_distance": goodness.distances, "p_value": goodness.p_values, "fits_badly": goodness.poor}
    return pd.DataFrame({"type": types, "events": result.log.events.counts} | tests)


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
