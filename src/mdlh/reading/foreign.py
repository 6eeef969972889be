"""Tables of other libraries, and plain containers that are tables, as DataFrames."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from mdlh.errors import InputError
from mdlh.reading.frames import ATTRS
from mdlh.reading.layout.columns import guess_columns

# EasyTPP's names for a sequence's times and types.
_SEQUENCE = {"time_since_start": "time", "type_event": "type"}


def as_frame(given: Any, has_named_columns: bool) -> pd.DataFrame | None:
    """None for arrays of times."""
    if isinstance(given, pd.DataFrame):
        return given
    if isinstance(given, pd.Series) and isinstance(given.index, pd.DatetimeIndex | pd.TimedeltaIndex):
        return given.to_frame("type" if given.name is None else given.name)
    if hasattr(given, "collect_schema") and hasattr(given, "collect"):
        given = given.collect()
    if hasattr(given, "__arrow_c_stream__") and hasattr(given, "schema"):
        return pa.table(given).to_pandas()
    if isinstance(given, np.ndarray) and given.dtype.names:
        return pd.DataFrame(given.ravel())
    if _is_table(given, has_named_columns):
        return _of_columns(given)
    if isinstance(given, list | tuple) and given and all(isinstance(each, Mapping) for each in given):
        if all(np.ndim(value) == 0 for value in given[0].values()):
            return pd.DataFrame(list(given))
        if all(_is_table(each, has_named_columns) for each in given):
            frame = pd.concat([_of_columns(each).assign(group=k) for k, each in enumerate(given)], ignore_index=True)
            frame.attrs[ATTRS] = {"columns": ["group"]}
            return frame
    return None


def _is_table(given: Any, has_named_columns: bool) -> bool:
    """A dict whose keys name roles, not types."""
    if not isinstance(given, Mapping) or len(given) < 2:
        return False
    keys, lengths = (
        list(given),
        {len(value) for value in given.values() if hasattr(value, "__len__") and not isinstance(value, str)},
    )
    named_time = guess_columns(keys, "time") or set(_SEQUENCE) <= set(keys)
    return len(lengths) == 1 and bool(has_named_columns or named_time)


def _of_columns(columns: Mapping[Any, Any]) -> pd.DataFrame:
    try:
        frame = pd.DataFrame(dict(columns))
    except ValueError as error:
        raise InputError(
            f"The events look like the columns of a table, but make none ({error}). Pass a DataFrame."
        ) from None
    return (
        frame.assign(**{role: frame[name] for name, role in _SEQUENCE.items()})
        if set(_SEQUENCE) <= set(columns)
        else frame
    )
