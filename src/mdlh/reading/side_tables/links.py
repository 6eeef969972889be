"""Pairs of groups that touch, as a user gives them."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mdlh.errors import InputError, listing
from mdlh.hawkes.events import Events


def with_links(events: Events, links: Any) -> Events:
    """A link works both ways. Repeats, and links from a group to itself, change nothing."""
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
    return replace(events, links=distinct[distinct[:, 0] != distinct[:, 1]])
