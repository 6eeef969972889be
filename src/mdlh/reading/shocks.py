"""From time series to events: the paper's rule for shocks."""

import numpy as np
import pandas as pd

from mdlh.errors import InputError
from mdlh.hawkes.events import Events

WINDOW, QUANTILE = 252, 0.8


def find_shocks(series: pd.DataFrame, window: int = WINDOW, quantile: float = QUANTILE) -> pd.DataFrame:
    """True where a value is strictly above the quantile of the last ``window`` rows, its own included.

    Rows before the first full window are dropped. A missing value is no shock, and a window needs half
    of its values.
    """
    if not 2 <= window < len(series):
        raise InputError(f"A window of {window} rows does not suit a series of {len(series)}; choose another.")
    if not 0 < quantile < 1:
        raise InputError(f"The quantile is {quantile}; it must lie strictly between 0 and 1.")
    limits = series.rolling(window, min_periods=window // 2).quantile(quantile)
    return (series > limits).iloc[window - 1 :]


def shock_events(shocks: pd.DataFrame, horizon: float) -> Events:
    """Rows are equally spaced over ``[0, horizon)``, whatever their dates."""
    rows, types = np.nonzero(shocks.to_numpy())
    times = rows * (horizon / len(shocks))
    return Events.from_columns(times, types, np.zeros_like(rows), np.array([horizon]), shocks.columns)
