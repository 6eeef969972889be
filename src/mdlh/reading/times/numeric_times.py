"""Numbers that are times in disguise: Unix times, a spreadsheet's serial days, and dates or clocks without marks."""

import re

import numpy as np
import pandas as pd

from mdlh.hawkes.units import SECONDS
from mdlh.reading.cells import CellError
from mdlh.reading.times.forms import match_form

UNIX_EPOCH, SERIAL_EPOCH = pd.Timestamp(0, tz="UTC"), pd.Timestamp("1899-12-30", tz="UTC")

_NUMBER_OR_CLOCK = re.compile(r"[-+]?[.,]?[0-9][0-9.,: ]*([eE][-+]?[0-9]+)?")
_DAY, _MONTH, _CENTURY = "(0[1-9]|[12][0-9]|3[01])", "(0[1-9]|1[0-2])", "(19|20)[0-9]{2}"
_CLOCK = "([01][0-9]|2[0-3])"
# Widths, the pattern, and how many different values show that a fit is no chance.
_COMPACT = [
    ((8, 12, 14, 17), f"{_CENTURY}{_MONTH}{_DAY}({_CLOCK}([0-5][0-9]){{1,2}}([0-9]{{3}}|[.,][0-9]+)?)?", 1),
    ((10,), f"{_CENTURY}{_MONTH}{_DAY}{_CLOCK}", 10),
    ((8,), f"({_DAY}{_MONTH}|{_MONTH}{_DAY}){_CENTURY}", 3),
    ((6, 12), f"([0-9]{{2}}{_MONTH}{_DAY}|({_DAY}{_MONTH}|{_MONTH}{_DAY})[0-9]{{2}})({_CLOCK}([0-5][0-9]){{2}})?", 12),
]


def as_compact_dates(text: pd.Series, has_order: bool) -> pd.Series | None:
    """Such as 20240131 or 081109203615, which as numbers would jump at the end of each month; None for others.

    Leading zeros that a spreadsheet dropped are put back.
    """
    if not text.head(50).str.fullmatch("[0-9]+([.,][0-9]*)?").all() or text.head(50).str.match("[0-9]{0,2}[.,]").any():
        return None
    whole = text.str.replace(r"\.0$", "", regex=True)
    width = int(whole.str.replace("[.,].*", "", regex=True).str.len().max())
    width += width in (5, 7, 11)
    for widths, pattern, fewest in _COMPACT:
        if width not in widths or not whole.head(50).str.zfill(width).str.fullmatch(pattern).all():
            continue
        padded = whole.str.zfill(width)
        if padded.str.fullmatch(pattern).all() and (
            has_order or whole.str.startswith("0").all() or whole.nunique() >= fewest
        ):
            return padded.str[:6] + " " + padded.str[6:] if widths == (6, 12) and width == 12 else padded
    return None


def refuse_compact_clock(text: pd.Series, numbers: pd.Series) -> None:
    """Whole numbers that always skip from 59 to 00 are probably hhmm or hhmmss."""
    values = numbers.dropna().to_numpy()
    if (
        not len(values)
        or values.min() < 0
        or values.max() > 240_000
        or (values % 100 >= 60).any()
        or (values % 1).any()
    ):
        return
    if (
        len(np.unique(values)) >= 40
        and len(np.unique(values % 100)) > 15
        and np.ptp(values) > 200
        and (values // 100 % 100 < 60).all()
    ):
        row, form = numbers.idxmax(), "%H%M%S" if values.max() > 2400 else "%H%M"
        raise CellError(
            row,
            f"times like {text[row]!r} never end in 60 to 99, as on a clock. If they are times of day, pass "
            f"--time-format {form}; if they are plain numbers, give their --time-unit (in Python, as floats).",
        )


def refuse_mixed_units(numbers: pd.Series) -> None:
    """Unix times in two units lie a thousand times apart, with nothing between them."""
    units = pd.Series("", numbers.index)
    for unit in ("s", "ms", "us", "ns") if numbers.max() > 100 * numbers[numbers > 0].min() else ():
        units[(numbers * SECONDS[unit]).between(6.3e8, 3e9)] = unit
    if (known := units[units != ""]).nunique() > 1 and len(known) > 0.9 * numbers.count():
        row = (known != known.iloc[0]).idxmax()
        raise CellError(
            row,
            f"the time {numbers[row]:.0f} is a Unix time in {units[row]}, and the first is in {known.iloc[0]}. "
            "Write all in one unit.",
        )


def epoch_of(numbers: pd.Series, unit: str | None, name: str) -> tuple[str, pd.Timestamp] | None:
    """The unit and the origin, for Unix times from 1990 to 2065 and for serial days. Only labels depend on it."""
    low, high = numbers.min(), numbers.max()
    for candidate in [unit] if unit else ["s", "ms", "us", "ns"]:
        if 6.3e8 < low * SECONDS[candidate] <= high * SECONDS[candidate] < 3e9:
            return candidate, UNIX_EPOCH
    # Seconds since midnight have the same size, so it takes a name like "date", or days that fall on whole seconds.
    seconds = numbers.dropna().to_numpy()[:1000] * 86400
    on_seconds = np.abs(seconds - np.rint(seconds)).max(initial=0) < 0.05 and (np.rint(seconds) % 27).any()
    named = unit == "d" or any(word in name.casefold() for word in ("date", "datum", "serial"))
    if unit in (None, "d") and (
        20_000 < low <= high < 73_000 if named or on_seconds else 40_179 < low <= high < 47_847
    ):
        return "d", SERIAL_EPOCH
    return None


def looks_like_time(cell: str) -> bool:
    """Whether a cell is a number, a time of day or a date."""
    return bool(_NUMBER_OR_CLOCK.fullmatch(cell) or match_form(" ".join(re.sub("[0-9]", "0", cell).split())))
