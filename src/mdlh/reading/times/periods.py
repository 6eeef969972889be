"""Months and weeks that are written as one number, such as 201001 and 202352."""

import datetime
from typing import Literal

import numpy as np
import pandas as pd

from mdlh.reading.cells import CellError
from mdlh.reading.layout.columns import plain_name

Period = Literal["month", "week"]

PERIOD_FORMATS: dict[str | None, Period] = {"%Y%m": "month"}
PERIOD_FORMATS |= dict.fromkeys(("%Y%U", "%Y%W", "%Y%V", "%G%V"), "week")
_FORM = r"((?:19|20)[0-9]{2})([0-4][0-9]|5[0-3])(?:\.0)?"
_WORDS: dict[Period, tuple[str, ...]] = {
    "month": ("month", "yyyymm", "monat", "mois"),
    "week": ("week", "yyyyww", "woche", "semaine"),
}
# Without a telling name, so many different values must fit.
_FEWEST_VALUES = 5


def period_of(text: pd.Series, name: str) -> Period | None:
    """By the column's name, or by which reading leaves no hole at New Year. None if they are days or plain numbers."""
    if not text.head(50).str.fullmatch(_FORM).all() or not text.str.fullmatch(_FORM).all():
        return None
    years, parts = np.divmod(np.unique(text.str[:6].astype(int)), 100)
    are_months = bool(((parts >= 1) & (parts <= 12)).all())
    named = [period for period, words in _WORDS.items() if any(word in plain_name(name) for word in words)]
    if named == ["week"] or (named == ["month"] and are_months and "dd" not in plain_name(name)):
        return named[0]
    if len(years) < _FEWEST_VALUES or years[0] == years[-1]:
        return None
    # As yymmdd, the year's last two digits are a month, and the months of the other readings are days.
    if ((years % 100 >= 1) & (years % 100 <= 12) & (parts >= 1) & (parts <= 31)).all():
        if not are_months:
            return None
        raise CellError(
            text.index[0],
            f"{text.iloc[0]!r} could be a year and a month, or a year, a month and a day. Say which with "
            "--time-format %Y%m or --time-format %y%m%d.",
        )
    return "month" if are_months else "week"


def as_period_starts(text: pd.Series, period: Period) -> pd.Series:
    """Calendars disagree on which years have 53 weeks. Here one does if the data shows it, or the usual two agree."""
    years, parts = (column.astype(float) for _, column in text.str.extract(f"^{_FORM}$").items())
    if period == "month" or not years.count():
        return pd.to_datetime(pd.DataFrame({"year": years, "month": parts, "day": 1}), errors="coerce", utc=True)
    first, long_years = int(years.min()), set(years[parts == 53])
    lengths = [52 + (year in long_years or _is_long(year)) for year in range(first, int(years.max()))]
    weeks = years.map(dict(enumerate(np.cumsum([0, *lengths]), first))) + parts - 1
    return pd.Timestamp(datetime.date.fromisocalendar(first, 1, 1), tz="UTC") + pd.to_timedelta(7 * weeks, "D")


def _is_long(year: int) -> bool:
    """A week belongs to the year of its Thursday in ISO's calendar, and of its Wednesday in that of epidemiologists."""
    return datetime.date(year, 1, 1).weekday() == 2 and datetime.date(year, 12, 31).weekday() == 3
