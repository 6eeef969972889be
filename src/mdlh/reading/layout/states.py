"""Rows that begin, acknowledge and end one alarm. Taken for events alike, they make each alarm trigger itself."""

import shlex
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import bdtr

from mdlh.errors import InputError, quoted
from mdlh.reading.files.tables import Table

_MOST_STATES = 5
# A column alternates if a value repeats under this share as often as by chance, and luck does that this seldom.
_SELDOM, _BY_LUCK = 0.4, 0.005
# A value only follows the beginning, as an acknowledgement does, if its usual gap is under this share of the longest.
_SOON_AFTER = 1 / 3


def refuse_states(table: Table, rows: pd.DataFrame, unused: Collection[Any]) -> None:
    """``rows`` are those of this table, as read. Its first ones show whether an unused column takes turns."""
    for at, cells in table.first_rows.items():
        if table.header[at] not in unused or not 1 < cells.nunique() <= _MOST_STATES or not cells.index.is_unique:
            continue
        steps = _steps(
            rows[rows["line"].isin(cells.index)].assign(state=lambda own, cells=cells: own["line"].map(cells))
        )
        if not _alternates(steps):
            continue
        beginning = steps.groupby("state")["gap"].median().idxmax()
        end = steps.loc[steps["state"] == beginning, "last"].mode()[0]
        name, values = table.header[at], quoted(cells.unique().tolist(), _MOST_STATES)
        if table.index is None:
            mend = (
                f"If {end!r} ends an event, pair the rows with --clear {shlex.quote(f'{name}={end}')}. If every row is "
                "an event, pass --no-states."
            )
        else:
            mend = f"Keep the rows that begin one, such as {beginning!r}. If every row is an event, drop the column."
        raise InputError(
            f"The column {name!r} takes turns between {values}, like the state of an alarm. Each event would then "
            f"have several rows, and seem to trigger itself. {mend}"
        )


def paired(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """From rows with a ``state``, and a mask of those that ``clear``: the rows that begin an event, each with the time
    until the next clear of its type and group in ``until``."""
    rows = _without_later_states(rows, notes)
    rows, is_clear = rows.drop(columns=["clear", "state"]), rows["clear"]
    ordered = rows.assign(clear=rows["time"].where(is_clear), is_clear=is_clear).sort_values(["time", "is_clear"])
    # Where a clear shares its timestamp with a raise, it ends an earlier raise if one is open, and else that one.
    alike = _by_alarm(ordered)
    was_open = alike["is_clear"].shift(2).eq(False) & alike["time"].shift(2).lt(ordered["time"])
    is_swapped = ordered["is_clear"] & alike["time"].shift().eq(ordered["time"]) & was_open
    ordered = ordered.assign(rank=np.where(is_swapped, -1, ordered["is_clear"])).sort_values(["time", "rank"])
    alike = _by_alarm(ordered)
    until = (alike["clear"].bfill() - ordered["time"]).fillna(np.inf)
    n_alone = int((ordered["is_clear"] & ~alike["is_clear"].shift().eq(False)).sum())
    notes.append(
        f"{(~is_clear).sum():,} rows were paired with their clears; {np.isinf(until).sum():,} are still open."
        + f" {n_alone:,} clear(s) ended nothing." * (n_alone > 0)
    )
    return rows.assign(until=until)[~is_clear]


def _without_later_states(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Such as acknowledgements, which come soon after another state of their alarm, and seldom after their own."""
    steps = _steps(rows)
    by_state = steps[~steps["clear"]].assign(repeats=steps["state"] == steps["last"]).groupby("state")
    gaps = by_state["gap"].median()
    later = gaps.index[(gaps < _SOON_AFTER * gaps.max()) & (by_state["repeats"].mean() < _SELDOM)].tolist()
    if later:
        notes.append(f"Rows with {quoted(later)} only follow an event's beginning, and were left out.")
    return rows[~rows["state"].isin(later)]


def _by_alarm(rows: pd.DataFrame) -> Any:
    return rows.groupby([name for name in ("type", "group") if name in rows] or np.zeros(len(rows)), observed=True)


def _steps(rows: pd.DataFrame) -> pd.DataFrame:
    """For the types and groups that have several states: each row with the ``last`` state, and the ``gap`` since."""
    rows = rows.sort_values("time", kind="stable")
    alike = _by_alarm(rows)
    shares = rows.groupby([alike.ngroup(), "state"])["time"].transform("size") / alike["time"].transform("size")
    steps = rows.assign(last=alike["state"].shift(), gap=alike["time"].diff(), share=shares)
    return steps[steps["last"].notna() & (shares < 1)]


def _alternates(steps: pd.DataFrame) -> bool:
    n_repeats, by_chance = int((steps["state"] == steps["last"]).sum()), steps["share"].mean()
    return bool(n_repeats < _SELDOM * by_chance * len(steps) and bdtr(n_repeats, len(steps), by_chance) < _BY_LUCK)
