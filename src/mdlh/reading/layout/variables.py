"""Named arrays as a table: they are its columns, or each holds the times of one type."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from mdlh.errors import InputError, listing
from mdlh.reading.files.arrow import arrow_table
from mdlh.reading.files.tables import Hints, Table
from mdlh.reading.layout.columns import guess_columns, plain_name
from mdlh.reading.layout.trains import are_trains, long_table, without_padding

Variables = Mapping[str, np.ndarray | list[np.ndarray]]
"""By name: an array, or a list of vectors, as in a cell array."""

# NumPy's letters for numbers, truth values, text and dates.
_PLAIN_KINDS = "iufbUSM"


def table_of_variables(name: str, variables: Variables, hints: Hints, notes: list[str]) -> Table:
    """Vectors as long as the times are a table's columns. Else it is the one list of vectors, or the one array, or a
    train in each vector."""
    vectors = {key: np.ravel(value) for key, value in variables.items() if is_vector(value) and np.size(value) > 1}
    names, wanted = list(vectors), set(map(plain_name, hints.wanted))
    timed = [key for key in names if plain_name(key) in wanted]
    timed = timed or [names[at] for at in guess_columns([re.split("[./]", key)[-1] for key in names], "time")]
    lists = [key for key, value in variables.items() if isinstance(value, list) and _are_rising(value)]
    if hints.sheet is None and timed:
        columns = {key: value for key, value in vectors.items() if len(value) == len(vectors[timed[0]])}
        if len(columns) > 1 or not lists:
            return table_of_columns(name, columns)
    arrays = [key for key, value in variables.items() if isinstance(value, list) or value.size > 1]
    if hints.sheet is None and not lists and len(vectors) == len(arrays) > 1:
        if len(set(map(len, vectors.values()))) == 1 and not _are_rising(list(vectors.values())):
            return table_of_columns(name, vectors)
        notes.append("Each array was read as the times of one type.")
        return table_of_vectors(list(vectors.values()), notes, names)
    chosen = [hints.sheet] if hints.sheet in variables else [] if hints.sheet else lists or arrays
    if len(chosen) != 1:
        raise InputError(
            f"Which variable of {name} holds the times? Name it with --sheet: {listing(arrays) or 'there is none'}."
        )
    if len(arrays) > 1:
        notes.append(f"Only {chosen[0]!r} was read; --sheet chooses among {listing(arrays, 8)}.")
    value = variables[str(chosen[0])]
    return table_of_vectors(value, notes) if isinstance(value, list) else table_of_array(name, value, notes)


def table_of_array(name: str, array: np.ndarray, notes: list[str]) -> Table:
    """A matrix has a train in each row, or else its columns are those of a table. They run along its longer side."""
    array = np.atleast_1d(array.squeeze())
    if array.dtype.names and array.ndim == 1 and all(is_vector(array[field]) for field in array.dtype.names):
        return table_of_columns(name, {field: array[field] for field in array.dtype.names})
    if array.ndim > 2 or array.dtype.kind not in _PLAIN_KINDS:
        raise InputError(f"{name} has the shape {array.shape} and the type {array.dtype}. Give times, or a table.")
    if array.ndim == 1:
        is_raster = array.dtype.kind in "iufb" and len(np.unique(array)) <= 3 < len(array)
        return table_of_columns(name, {"1" if is_raster else "time": array})
    series = array if len(array) < array.shape[1] else array.T
    if array.dtype.kind in "iuf":
        unpadded = [np.trim_zeros(row[~np.isnan(row)], "b") for row in series]
        are_rising = all((each[1:] > each[:-1]).all() for each in unpadded)
        if are_rising or are_trains([row[~np.isnan(row)] for row in array]):
            trains = list(series if are_rising else array)
            notes.append(f"The matrix was read as the times of {len(trains):,} types.")
            return table_of_vectors(trains, notes)
    return replace(table_of_columns(name, {str(at): row for at, row in enumerate(series, 1)}), has_names=False)


def table_of_columns(name: str, columns: Mapping[str, np.ndarray]) -> Table:
    return arrow_table(name, pa.table({key: _for_arrow(values) for key, values in columns.items()}))


def table_of_vectors(
    trains: Sequence[np.ndarray], notes: list[str], names: Sequence[Any] = (), more: Mapping[str, Any] = {}
) -> Table:
    """Each holds the times of one type. Without ``names`` they are numbered from 1."""
    texts = [_for_arrow(train).cast(pa.string()).fill_null("").to_pandas() for train in trains]
    numbered = [without_padding(text, notes).set_axis([k] * len(text)) for k, text in enumerate(texts, 1)]
    return long_table(list(map(str, names or range(1, len(trains) + 1))), numbered, "Train", more)


def is_vector(value: Any, kinds: str = _PLAIN_KINDS) -> bool:
    is_array = isinstance(value, np.ndarray) and value.dtype.kind in kinds
    return is_array and value.size in (0, max(value.shape, default=1))


def _are_rising(vectors: list[np.ndarray]) -> bool:
    return any(len(each) > 1 for each in vectors) and all((each[1:] >= each[:-1]).all() for each in vectors)


def _for_arrow(values: np.ndarray) -> pa.Array:
    if values.dtype.kind in "USM":
        raw = values if values.dtype.kind == "S" else np.char.encode(values.astype(str), "utf-8", "replace")
        return pa.array(np.char.decode(raw, "utf-8", "replace"))
    return pa.array(values.astype({"b": int, "f": float}.get(values.dtype.kind, values.dtype)), from_pandas=True)
