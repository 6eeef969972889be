"""Arrays of times, one for each type. Shapes that would be misread as that are refused, with the mend."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mdlh.errors import InputError

_FORMS = "Give a list or dict with an array of times for each type, a list of those, or a DataFrame."
_AS_FRAME = "pass pd.DataFrame({'time': times, 'type': types})"
_MOST_COLUMNS = 8


class Trains(NamedTuple):
    """``times`` has an array for each realization and type. So has ``recorded``, of the shape (stretches, 2), where
    the trains know when they were recorded, as those of neo and pynapple do."""

    times: list[list[np.ndarray]]
    labels: Sequence[Hashable]
    recorded: list[list[np.ndarray]]


def trains_of(given: Any) -> Trains:
    try:
        if isinstance(given, str | bytes) or hasattr(given, "__fspath__"):
            raise TypeError("a file is for `mdlh discover`, or for pandas")
        given = given if isinstance(given, Mapping | np.ndarray) else list(given)
        nested = not isinstance(given, Mapping) and any(map(_is_realization, given))
        groups, labels = list(given) if nested else [given], None
        if any(isinstance(group, Mapping) for group in groups):
            labels = list(dict.fromkeys(label for group in groups for label in group.keys()))  # noqa: SIM118
            # pynapple's `get` takes times.
            groups = [[group[label] if label in group else () for label in labels] for group in groups]  # noqa: SIM401
        unit = next((times.units for arrays in groups for times in arrays if hasattr(times, "rescale")), None)
        realizations = [_without_padding([_column(times, unit) for times in arrays]) for arrays in groups]
        recorded = [[own for times in arrays if (own := _recorded(times, unit)) is not None] for arrays in groups]
        labels = labels or _names_of_trains(groups)
    except (TypeError, ValueError, AttributeError) as error:
        raise InputError(f"The events can't be read ({error}). {_FORMS}") from None
    if len({len(arrays) for arrays in realizations}) > 1 or not realizations[0]:
        raise InputError(f"Every realization needs the same types, and at least one. {_FORMS}")
    names = labels or range(len(realizations[0]))
    for arrays in realizations:
        for label, times in zip(names, arrays, strict=True):
            if times.ndim != 1:
                raise InputError(f"Type {label} has an array of shape {times.shape}. {_FORMS}")
            if not (finite := np.isfinite(times)).all():
                raise InputError(
                    f"Type {label} has the time {times[~finite][0]} at position {finite.argmin()}; drop it."
                )
        _refuse_other_shapes(arrays)
    return Trains(realizations, names, recorded if all(recorded) else [])


def _recorded(train: Any, unit: Any) -> np.ndarray | None:
    if hasattr(train, "time_support"):
        return np.column_stack([train.time_support.start, train.time_support.end]) if len(train) else None
    if hasattr(train, "t_stop"):
        return np.array([[float(limit.rescale(unit).magnitude) for limit in (train.t_start, train.t_stop)]])
    return None


def _names_of_trains(groups: list[Any]) -> list[Hashable] | None:
    """Neo's, if they tell the trains apart and are the same in each realization."""
    first, *others = ([hasattr(train, "t_stop") and train.name for train in arrays] for arrays in groups)
    return first if all(first) and len(set(first)) == len(first) and all(each == first for each in others) else None


def _is_realization(item: Any) -> bool:
    if isinstance(item, Mapping) or hasattr(item, "time_support"):
        return isinstance(item, Mapping)
    is_column = getattr(item, "ndim", 0) == 2 and item.shape[1] == 1
    return not is_column and np.ndim(next(iter(item), 0)) > 0


def _without_padding(arrays: list[np.ndarray]) -> list[np.ndarray]:
    """MATLAB fills up the shorter rows of a matrix with zeros."""
    if len(set(map(np.shape, arrays))) > 1 or arrays[0].ndim != 1:
        return arrays
    trimmed = [np.trim_zeros(times, "b") for times in arrays]
    return trimmed if all((np.diff(times) > 0).all() and times.all() for times in trimmed) else arrays


def _column(given: Any, unit: Any) -> np.ndarray:
    """Neo's trains count in the ``unit`` of the first."""
    if hasattr(given, "time_support"):
        given = given.t
    elif unit is not None and (np.size(given) or hasattr(given, "rescale")):
        if not hasattr(given, "rescale"):
            raise TypeError("some arrays have a unit and some have none")
        given = given.rescale(unit).magnitude
    elif hasattr(given, "units") or (hasattr(given, "unit") and not isinstance(given, pd.Series | pd.Index)):
        raise TypeError("an array has a unit, which would be lost; convert all to one unit, and pass their numbers")
    times = given.compressed() if np.ma.isMaskedArray(given) else np.asarray(given)
    if times.dtype.kind in "mM":
        raise TypeError("dates need a DataFrame")
    if times.dtype.kind == "b":
        raise TypeError("True and False mark bins, and are no times; take np.flatnonzero of each type's")
    return (times[:, 0] if times.shape[1:] == (1,) else times).astype(float)


def _refuse_other_shapes(arrays: list[np.ndarray]) -> None:
    """Types hardly ever have equally many events, so a rectangle is suspect."""
    if len(set(map(len, arrays))) > 1 or len(arrays) * len(arrays[0]) < 10:
        return
    matrix = np.array(arrays)
    (n_rows, n_columns), shape = matrix.shape, f"The events have the shape {matrix.shape}"
    steps = np.diff(matrix)
    unsorted = np.array([(row < 0).any() and (row > 0).any() for row in steps])
    whole = ((matrix % 1 == 0) & (matrix >= 0)).all(axis=1)
    few_values = np.array([2 * len(np.unique(row)) <= n_columns for row in matrix[:2]])
    if (
        whole.all()
        and unsorted.any()
        and 5 * len(np.unique(matrix)) <= matrix.size
        and (n_rows != 2 or few_values.all())
    ):
        raise InputError(
            f"{shape}, and look like counts in bins, not times. For each type's counts, "
            "pass np.repeat(np.arange(len(counts)), counts); or pass a DataFrame with count=."
        )
    if n_rows > max(4, n_columns) and (n_columns <= 3 or n_rows > 10 * n_columns):
        raise InputError(
            f"{shape}, which would be {n_rows:,} types of {n_columns} events each. If a row is an event's time and "
            f"type, {_AS_FRAME}; if a column has one type's times, pass list(array.T)."
        )
    if 2 < n_rows <= _MOST_COLUMNS and (~unsorted & steps.any(axis=1)).any() and (whole & unsorted).any():
        raise InputError(
            f"{shape}, and look like the columns of a table, not the times of {n_rows} types. Then {_AS_FRAME}."
        )
    if n_rows == 2 and (whole & ((few_values & ~few_values[::-1]) | (unsorted & ~unsorted[::-1]))).any():
        raise InputError(f"{shape}, and look like [times, types], not the times of two types. For those, {_AS_FRAME}.")
