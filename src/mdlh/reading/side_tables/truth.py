"""A log's true edges."""

from collections.abc import Hashable, Sequence
from pathlib import Path

import numpy as np

from mdlh.errors import InputError
from mdlh.reading.files.formats import open_table
from mdlh.reading.layout.columns import find_columns

_SIGNS = {"1": 1, "+1": 1, "1.0": 1, "+": 1, "-1": -1, "-1.0": -1, "-": -1}


def read_truth(path: Path, labels: Sequence[Hashable]) -> np.ndarray:
    """``[target, source]`` signs, from a table with the columns source, target and perhaps sign."""
    table = open_table(path, ["source", "target"])
    columns = find_columns(table.header, ["source", "target", *["sign"] * ("sign" in table.header)])
    places, truth = {str(label): place for place, label in enumerate(labels)}, np.zeros((len(labels),) * 2, np.int8)
    for line, *cells in table.read(columns)[0][columns].itertuples():
        source, target, sign = map(str, [*cells, 1][:3])
        if unknown := {source, target} - set(places):
            raise InputError(f"Line {line} of {path} names {min(unknown)!r}, which is no type in the events.")
        if sign not in _SIGNS:
            raise InputError(f"Line {line} of {path} has the sign {sign!r}; write 1, or -1 for inhibition.")
        truth[places[target], places[source]] = _SIGNS[sign]
    return truth
