"""Marks along a log's window or one of its cycles, as shares of the axis with their text."""

import datetime
import math
from typing import Any

import matplotlib.dates
import numpy as np
from matplotlib.ticker import MaxNLocator

from mdlh.reading.event_log import EventLog

_WITHOUT_YEAR: dict[str, Any] = {
    "formats": ["%b", "%b", "%d", "%H:%M", "%H:%M", "%S.%f"],
    "zero_formats": ["%b", "%b", "%b", "%b %d", "%H:%M", "%H:%M"],
    "offset_formats": ["", "", "%b", "%b %d", "%b %d", "%b %d %H:%M"],
}
# In seconds.
_CLOCK_STEPS = (1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 6 * 3600, 24 * 3600)
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def time_axis(log: EventLog) -> dict[str, Any]:
    if log.clock.origin is None and log.clock.is_duration:
        step = next((each for each in _CLOCK_STEPS if log.end - log.start < 5 * each), (log.end - log.start) // 4)
        times = np.arange(math.ceil(log.start / step) * step, log.end, step)
        return {"marks": _marks(times, list(map(log.clock.show_time, times)), log.start, log.end), "title": "Time"}
    if log.clock.origin is None:
        return _numbers(log.start, log.end, f"Time ({log.clock.unit})" if log.clock.unit else "Time")
    first, last = (log.clock.instant(time) for time in (log.start, log.end))
    locator = matplotlib.dates.AutoDateLocator(minticks=3, maxticks=8)
    formatter = matplotlib.dates.ConciseDateFormatter(locator, **({} if log.clock.has_year else _WITHOUT_YEAR))
    left, right = matplotlib.dates.date2num([first, last])
    places = [
        place for place in locator.tick_values(*matplotlib.dates.num2date([left, right])) if left <= place <= right
    ]
    marks = _marks(np.array(places), formatter.format_ticks(places), left, right)
    return {"marks": marks, "title": f"{log.clock.show_time(log.start)} to {log.clock.show_time(log.end)}"}


def cycle_axis(log: EventLog, period: float) -> dict[str, Any]:
    """``turn`` is the share of the cycle by which the start of the window lies after that of the axis."""
    start, days = log.clock.instant(log.start), period / (log.clock.day or math.inf)
    if start is not None:
        if log.clock.written_offsets and not log.clock.timezone:
            start += datetime.timedelta(seconds=log.clock.written_offsets[0][1])
        hours = start.hour + start.minute / 60
        if math.isclose(days, 1, rel_tol=0.01):
            marks = [[hour / 24, f"{hour:02}:00"] for hour in range(0, 25, 6)]
            return {"name": "daily cycle", "title": "Time of day", "marks": marks, "turn": hours / 24}
        if math.isclose(days, 7, rel_tol=0.01) and log.clock.has_year:
            marks = [[(day + 0.5) / 7, name] for day, name in enumerate(_WEEKDAYS)]
            return {"name": "weekly cycle", "title": "", "marks": marks, "turn": (start.weekday() + hours / 24) / 7}
    size, unit = log.clock.handy_unit(period)
    axis = _numbers(0, period / size, f"Time within the cycle{f' ({unit})' if unit else ''}")
    return {"name": f"cycle of {log.clock.show_briefly(period)}", "turn": 0, **axis}


def _numbers(left: float, right: float, title: str) -> dict[str, Any]:
    places = np.array([place for place in MaxNLocator(5).tick_values(left, right) if left <= place <= right])
    return {"marks": _marks(places, [f"{place:,.12g}" for place in places], left, right), "title": title}


def _marks(places: np.ndarray, texts: list[str], left: float, right: float) -> list[list[Any]]:
    return [[round(share, 4), text] for share, text in zip((places - left) / (right - left), texts, strict=True)]
