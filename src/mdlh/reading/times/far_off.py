"""Rows whose time is a placeholder far from all others, such as 1970. One makes a log a single burst."""

import numpy as np
import pandas as pd

from mdlh.hawkes.units import SECONDS
from mdlh.reading.times.clock import Clock

# It takes so many other rows to show that a placeholder is far off.
_FEWEST_OTHERS = 3
# What systems write for "no date", to within a day. They are far off beyond the span of the rest.
_PLACEHOLDERS = ["0001-01-01", "1601-01-01", "1753-01-01", "1899-12-30", "1900-01-01", "1904-01-01", "1970-01-01"]
_PLACEHOLDERS += ["1980-01-01", "2000-01-01", "2099-12-31", "2999-12-31", "9999-12-31"]
# Unix times of the last decades, in any unit, are over this.
_UNIX_TIMES = 6.3e8


def are_far_off(times: np.ndarray, clock: Clock, has_start: bool, has_end: bool) -> np.ndarray:
    """NaN is not. A limit that the user gave vouches for the rows on its side."""
    is_early = times < pd.Series(times).median()
    return _far_placeholders(times, clock) & np.where(is_early, not has_start, not has_end)


def note_on_far_off(place: str, written: str, n_rows: int) -> str:
    others = f", with {n_rows - 1:,} more like it" if n_rows > 1 else ""
    return (
        f"{place} has the time {written!r}, far from the others, and was left out{others}. "
        "To keep such rows, give the window's start or end."
    )


def _far_placeholders(times: np.ndarray, clock: Clock) -> np.ndarray:
    if clock.has_dates and clock.origin is not None:
        origin = clock.origin.tz_localize(None).to_datetime64().astype("M8[s]")
        marks = (np.array(_PLACEHOLDERS, "M8[s]") - origin).astype(float)
        marks = marks[(marks > pd.Series(times).min() - SECONDS["d"]) & (marks < pd.Series(times).max() + SECONDS["d"])]
        suspect = (np.abs(times[:, None] - marks) < SECONDS["d"]).any(axis=1)
    else:
        suspect = np.isin(times, (0, -1)) & (times[times > 0].min(initial=np.inf) > _UNIX_TIMES)
    rest = times[np.isfinite(times) & ~suspect]
    if not suspect.any() or len(rest) < max(_FEWEST_OTHERS, suspect.sum()):
        return np.zeros(len(times), dtype=bool)
    return suspect & (np.maximum(rest.min() - times, times - rest.max()) > max(np.ptp(rest), 30 * SECONDS["d"]))
