"""Events with the graph that made them."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False)
class Sample:
    """What a scenario returns if it has a simulator of its own.

    Parameters
    ----------
    events : list or dict of arrays, list of those, or DataFrame
        Times from 0 to the setting's horizon: an array for each type, a list of those for each independent
        realization, or a table with the columns ``time``, ``type`` and perhaps ``group``. Types that are
        not the numbers from 0 stand in the order of a dict's keys, or in a table in sorted order. A table's rows
        keep their order within one timestamp.
    graph : array of shape (p, p)
        ``[target, source]``: true or positive for an edge, and negative for one that inhibits.

    Examples
    --------
    >>> Sample(events=[[0.5, 2.0], [0.7]], graph=[[0, 0], [1, 0]]).graph
    [[0, 0], [1, 0]]
    """

    events: Any
    graph: ArrayLike
