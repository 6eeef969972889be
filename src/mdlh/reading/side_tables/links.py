"""Pairs of groups that touch, as a user gives them."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy

from mdlh.errors import InputError, listing
from mdlh.hawkes.events import Events
from mdlh.reading.event_log import OWN_SPANS, EventLog
from mdlh.reading.files.formats import open_table


def with_links(log: EventLog, links: Any) -> EventLog:
    """A link works both ways. Repeats, and links from a group to itself, change nothing."""
    pairs = _pairs_of(log.events, links)
    log = replace(log, events=replace(log.events, links=pairs))
    return _with_joint_windows(log, pairs) if log.has_guessed_spans and len(pairs) else log


def _with_joint_windows(log: EventLog, pairs: np.ndarray) -> EventLog:
    """Groups that links join ran side by side. The span of a quiet one would begin after its first event's cause."""
    events, n_groups = log.events, len(log.starts)
    network = scipy.sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), (n_groups, n_groups))
    joined = scipy.sparse.csgraph.connected_components(network, directed=False)[1]
    starts = pd.Series(log.starts).groupby(joined).transform("min").to_numpy()
    delays = log.starts - starts
    horizons = pd.Series(delays + events.horizons).groupby(joined).transform("max").to_numpy()
    events = replace(events, times=events.times + delays[events.realizations], horizons=horizons, origins=starts)
    notes = ["Groups that links join share one window." if note == OWN_SPANS else note for note in log.notes]
    return replace(log, events=events, starts=starts, notes=tuple(notes))


def _pairs_of(events: Events, links: Any) -> np.ndarray:
    """``[link, 2]``: the places of its groups, the lower first."""
    if len(events.horizons) == 1 and events.groups is None:
        raise InputError("Links join groups, and the log has none. Name the column of groups (group=, --group).")
    names = list(range(len(events.horizons)) if events.groups is None else events.groups)
    places, pairs = {name: index for index, name in enumerate(names)}, []
    if isinstance(links, str) or not np.iterable(links):
        raise InputError(f"links is {links!r}; give pairs of groups, such as [('a', 'b'), ('b', 'c')].")
    for link in links.to_numpy().tolist() if isinstance(links, pd.DataFrame) else links:
        if np.shape(link) != (2,) or isinstance(link[0], bool | np.bool_):
            raise InputError(f"links holds {link!r}; give pairs of groups, such as np.argwhere(matrix) for a matrix.")
        ends = [end.item() if isinstance(end, np.generic) else end for end in link]
        if unknown := [end for end in ends if end not in places]:
            raise InputError(
                f"A link names {unknown[0]!r}, which is no group of the log. Mend or drop that link. "
                f"The groups are: {listing([repr(name) for name in names])}."
            )
        pairs.append(sorted(places[end] for end in ends))
    distinct = np.unique(np.array(pairs, dtype=int).reshape(-1, 2), axis=0)
    return distinct[distinct[:, 0] != distinct[:, 1]]


def read_links(path: Path, groups: Sequence[Hashable]) -> list[list[str]]:
    """From the two columns that name groups most often. The first row is a header, unless it names a group."""
    table = open_table(path, [], "no")
    if len(table.header) < 2:
        raise InputError(f"{path} has one column; give two, with two linked groups in a row.")
    cells = table.read(range(len(table.header)))[0]
    # pandas writes its index first, under an empty name.
    cells = cells.iloc[:, 1:] if len(table.header) > 2 and cells.iloc[0, 0] == "" else cells
    pairs = cells[sorted(cells.isin(groups).sum().nlargest(2).index)]
    first = pairs.iloc[0].tolist()
    if first == ["0", "1"] and {"0", "1"} <= set(groups) and not _goes_on(pairs):
        raise InputError(
            f"Line {pairs.index[0]} of {path} is 0,1: a link, or the header that pandas writes. Put a header such as "
            "`from,to` above it if it is a link, and in its place if not."
        )
    is_numbering = first == ["0", "1"] and not set(first) <= set(groups)
    has_header = is_numbering or not (set(first) & set(groups) or all(map(str.isdecimal, first)))
    return pairs.iloc[int(has_header) :].to_numpy().tolist()


def _goes_on(pairs: pd.DataFrame) -> bool:
    """From 0,1 to 1,2, as along a chain or a ring, where the first row is plainly a link."""
    return len(pairs) == 1 or pairs.iloc[1].tolist() == ["1", "2"]
