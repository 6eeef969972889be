"""Numbers with either decimal mark, and with or without marks between thousands."""

from contextlib import suppress

import numpy as np
import pandas as pd

from mdlh.reading.cells import CellError

# Spaces and apostrophes can only stand between thousands.
_GAP = "[ \u00a0\u202f'\u2019]"


def read_numbers(text: pd.Series, decimal: str | None = None, separator: str | None = None) -> pd.Series:
    """NaN where a cell is no finite number. The whole column decides the decimal mark."""
    if decimal != "," and separator != ";":
        # Most columns hold nothing but plain numbers, which need no closer look.
        with suppress(ValueError):
            return _finite(text)
    tidy = text.str.replace("−", "-")
    if (grouped := tidy.str.fullmatch(f"[+-]?[1-9][0-9]{{0,2}}({_GAP}[0-9]{{3}})+([.,][0-9]*)?")).any():
        tidy = tidy.mask(grouped, tidy.str.replace(_GAP, "", regex=True))
    if decimal:
        return _with_mark(tidy, decimal)
    point = _with_mark(tidy, ".")
    has_comma = tidy.str.contains(",", regex=False).any()
    if not has_comma and separator != ";":
        return point
    comma = _with_mark(tidy, ",")
    if point.count() != comma.count() or point.equals(comma):
        return max(point, comma, key=pd.Series.count)
    # Every marked value is like 1,234. If all are marked, it is a column with three decimals.
    differs = (point != comma) & point.notna()
    if differs.sum() == point.count() and not (has_comma and separator == ","):
        return comma if has_comma else point
    raise CellError(
        differs.idxmax(),
        f"the mark in {text[differs].iloc[0]!r} could be decimal or between thousands. "
        "Name the decimal mark with --decimal , or --decimal .",
    )


def _with_mark(text: pd.Series, decimal: str) -> pd.Series:
    thousands = "," if decimal == "." else "."
    whole = f"(\\d+|[1-9]\\d{{0,2}}([{thousands}]\\d{{3}})+)"
    valid = text.str.fullmatch(
        f"[+-]?({whole}([{decimal}]\\d*)?|[{decimal}]\\d+)([eE][+-]?\\d+)?".replace("\\d", "[0-9]")
    )
    plain = text.where(valid, "nan").str.replace(thousands, "").str.replace(decimal, ".")
    return _finite(plain.str.removeprefix("+"))


def _finite(text: pd.Series) -> pd.Series:
    numbers = text.astype("float64[pyarrow]").astype(float)
    return numbers.where(np.isfinite(numbers))
