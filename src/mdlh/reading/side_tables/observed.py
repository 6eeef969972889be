"""The stretches in which a log was recorded, such as trials. Each becomes a realization of its own."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mdlh.errors import InputError
from mdlh.reading.cells import CellError
from mdlh.reading.event_log import EventLog, with_local_time
from mdlh.reading.files.formats import open_table
from mdlh.reading.files.tables import table_of_frame
from mdlh.reading.layout.columns import plain_name

_STARTS, _ENDS = ("start", "start time", "begin", "from"), ("end", "end time", "stop", "stop time", "to", "until")


def within_observed(log: EventLog, given: Any) -> EventLog:
    """``given`` has a start and an end for each stretch: pairs, a DataFrame, pynapple's IntervalSet, or a path."""
    starts, ends = _read_stretches(log, given)
    events, n_stretches = log.events, len(starts)
    times = log.times[log.positions]
    stretches = np.searchsorted(starts, times, side="right") - 1
    kept = np.flatnonzero((stretches >= 0) & (times <= ends[stretches]))
    if not len(kept):
        raise InputError("No event lies within the observed stretches. Write them like the events' times.")
    homes = events.realizations[kept] * n_stretches + stretches[kept]
    origins, horizons = (np.tile(values, len(log.starts)) for values in (starts, ends - starts))
    links = events.links
    if links is not None:
        links = (links[:, None] * n_stretches + np.arange(n_stretches)[:, None]).reshape(-1, 2)
    within = replace(
        events.taking(kept, np.searchsorted(homes, np.arange(len(origins) + 1))),
        times=times[kept] - origins[homes],
        horizons=horizons,
        origins=origins,
        groups=events.groups and tuple(f"{name} ({k + 1})" for name in events.groups for k in range(n_stretches)),
        links=links,
    )

    is_kept = np.isin(np.arange(len(times)), log.positions[kept])
    given_rows = np.delete(np.arange(len(times) + len(log.left_out)), log.left_out)
    note = f"{len(kept):,} of {len(times):,} events lie within the {n_stretches:,} observed stretch(es)."
    return with_local_time(
        replace(
            log,
            events=within,
            starts=origins,
            positions=(is_kept.cumsum() - 1)[log.positions[kept]],
            times=log.times[is_kept],
            lines=None if log.lines is None else log.lines[is_kept],
            left_out=() if log.source else tuple(sorted([*log.left_out, *given_rows[~is_kept].tolist()])),
            notes=(*log.notes, note),
        )
    )


def common_stretches(by_train: Sequence[np.ndarray]) -> np.ndarray:
    """``[stretch, (start, end)]`` in which every train was recorded, from each train's own in that shape."""
    borders = np.unique(np.concatenate(by_train))
    middles = (borders[:-1, None] + borders[1:, None]) / 2
    is_common = np.all([((own[:, 0] < middles) & (middles < own[:, 1])).any(axis=1) for own in by_train], axis=0)
    if not is_common.any():
        raise InputError("There is no time at which all trains were recorded. Name the stretches to use as observed.")
    return borders[np.flatnonzero(np.diff(np.r_[0, is_common, 0]))].reshape(-1, 2)


def _read_stretches(log: EventLog, given: Any) -> tuple[np.ndarray, np.ndarray]:
    """In order, on the log's clock."""
    given = given.as_dataframe() if hasattr(given, "as_dataframe") else given
    if not isinstance(given, str | Path | pd.DataFrame) and np.shape(given)[1:] != (2,):
        raise InputError("observed must be pairs of a start and an end, such as [(0, 60), (100, 160)], or a DataFrame.")
    table = open_table(Path(given), []) if isinstance(given, str | Path) else table_of_frame(pd.DataFrame(given))
    names = [plain_name(name) for name in table.header]
    columns = [at for words in (_STARTS, _ENDS) for at, name in enumerate(names) if name in words]
    if len(columns) != 2 and len(names) != 2:
        raise InputError("The observed stretches need two columns, or one called `start` and one called `end`.")
    columns = columns if len(columns) == 2 else [0, 1]
    cells = table.read(sorted(columns))[0]
    both = pd.concat([cells[at] for at in columns], ignore_index=True)
    try:
        times, own = log.clock.afresh().read(both.to_frame(), table.separator)
        starts, ends = log.clock.converted(times, own, 0, "start").to_numpy().reshape(2, -1)
    except CellError as error:
        raise InputError(f"The observed stretches can't be used: {error.problem}") from None
    order = np.argsort(starts)
    is_bad = ~(ends > starts)[order] | (starts[order] < np.append(-np.inf, ends[order][:-1]))
    if is_bad.any():
        place = f"{table.row_word} {cells.index[order[is_bad.argmax()]]}"
        raise InputError(f"{place} of the observed stretches can't be read, is empty, or overlaps another. Mend it.")
    return starts[order], ends[order]
