"""Times of day and lengths of time, in seconds."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

DURATION = (
    r"(?P<h>[0-9]{1,9}):(?P<m>[0-5][0-9])(?:(?P<fraction>[.,][0-9]+)|:(?P<s>[0-5][0-9](?:[.,:][0-9]+)?))?"
    r"(?: ?(?P<half>[AaPp])[Mm])?"
)
# As pandas and Python print one, and as ISO 8601 has it.
TIMEDELTA = r"[0-9]{1,5} days?(?:,? \+?[0-9]{1,2}:[0-9]{2}:[0-9]{2}(?:\.[0-9]+)?)?|P(?:[0-9]{1,5}D)?T[0-9.HMS]{2,30}"
_DAY = 86400.0
# Timetables count on past midnight, but not past this hour.
_LATEST_HOUR = 29
# Rows may be this many seconds out of order.
_OUT_OF_ORDER = 600.0
# To tell several days from rows in no order, it takes so many rows, and that many for each day.
_FEWEST_ROWS, _ROWS_A_DAY = 6, 2.5


def read_durations(text: pd.Series, notes: list[str]) -> pd.Series:
    """From h:mm:ss, h:mm or mm:ss. The whole column decides between the last two."""
    parts = pc.extract_regex(pa.array(text, pa.large_string()), f"^{DURATION}$")
    first, second, fraction, seconds, half = (
        pd.Series(pc.struct_field(parts, k).to_pandas().array, text.index) for k in range(5)
    )
    is_short, first, second = seconds == "", first.astype(float), second.astype(float)
    seconds = seconds.str.replace(":([0-9])$", r":00\1", regex=True).str.replace(":([0-9]{2})$", r":0\1", regex=True)
    seconds = seconds.str.replace("[,:]", ".", regex=True).replace("", "0").astype(float)
    hours = first.where(half == "", first % 12 + 12 * half.isin(["P", "p"]))
    with_hours = hours * 3600 + second * 60 + seconds
    with_minutes = with_hours.mask(is_short, first * 60 + second + ("0" + fraction.str.replace(",", ".")).astype(float))
    if not is_short.any() or (half[is_short] != "").any():
        return with_hours
    is_more_orderly = not is_short.all() and _steps_back(with_minutes) < _steps_back(with_hours)
    if (fraction[is_short] != "").any() or first[is_short].max() > _LATEST_HOUR or is_more_orderly:
        example = text[is_short].iloc[0]
        notes.append(
            f"Times like {example!r} were read as minutes and seconds. For hours and minutes, add :00 to each."
        )
        return with_minutes
    return with_hours


def read_timedeltas(text: pd.Series) -> pd.Series:
    return pd.to_timedelta(text.where(text.str.fullmatch(TIMEDELTA)), errors="coerce").dt.total_seconds()


def across_midnights(seconds: pd.Series, roles: pd.DataFrame) -> tuple[pd.Series, list[str]]:
    """Times of day whose rows are in order, oldest or newest first, show each midnight. With the notes on that.

    A table that is sorted by its ``roles`` first starts again with each type or group.
    """
    known = seconds.dropna()
    if len(known) < 2 or known.max() >= _DAY:
        return seconds, []
    is_new_block = pd.Series(False, known.index)
    for _, labels in roles.loc[known.index].items():
        changes = labels.ne(labels.shift())
        is_new_block |= changes & (changes.sum() == labels.nunique() <= len(labels) / 2)
    steps = known.diff().mask(is_new_block).fillna(0)
    direction = -1 if (steps < 0).sum() > (steps > 0).sum() else 1
    steps *= direction
    midnights = (steps < -_OUT_OF_ORDER).astype(int)
    # A row that is a little late just after midnight goes back over it.
    midnights -= (steps > _DAY - _OUT_OF_ORDER) & (midnights.cumsum() > 0)
    days = direction * midnights.groupby(is_new_block.cumsum()).cumsum()
    days -= days.groupby(is_new_block.cumsum()).transform("min")
    if not (n_midnights := int(days.max())):
        return seconds, []
    is_one_night = n_midnights == 1 and steps.min() < -_DAY / 2 and direction * (known.iloc[-1] - known.iloc[0]) < 0
    is_ordered = len(known) >= max(_FEWEST_ROWS, _ROWS_A_DAY * (midnights.sum() + 1)) and (steps < 0).mean() < 0.35
    if not is_one_night and not is_ordered:
        return seconds, ["The times have no date and the rows no order, so all were taken for one day."]
    how_often = "once" if n_midnights == 1 else f"{n_midnights:,} times. A day without events can't be seen"
    return (known + _DAY * days).reindex(seconds.index), [
        f"The times have no date, and were taken to pass midnight {how_often}."
    ]


def _steps_back(seconds: pd.Series) -> int:
    """Against the rows' main direction."""
    steps = np.diff(seconds.dropna())
    return int(min((steps < 0).sum(), (steps > 0).sum()))
