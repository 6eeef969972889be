"""Arrays of times in the files of NumPy, MATLAB, spike sorters and NWB. A pickle is never loaded."""

import io
import re
import struct
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from mdlh.errors import InputError, listing
from mdlh.reading.files.databases import arrow_table, require_size
from mdlh.reading.files.packing import SORTER_FILES, Member
from mdlh.reading.files.records import DEEPEST
from mdlh.reading.files.tables import Hints, Table
from mdlh.reading.layout.columns import guess_columns, plain_name
from mdlh.reading.layout.trains import are_trains, long_table, without_padding

Variables = Mapping[str, np.ndarray | list[np.ndarray]]
"""By name: an array, or a list of vectors, as in a cell array."""

_NWB = ("id", "spike_times", "spike_times_index", "obs_intervals", "obs_intervals_index", "quality")
_COMPRESSED, _HEADER_BYTES, _CHUNK = 15, 128, 2**24


def numpy_table(name: str, content: bytes, hints: Hints, notes: list[str]) -> Table:
    return _table_of_array(name, _array(name, content), notes)


def joint_table(members: Sequence[Member], hints: Hints, notes: list[str]) -> Table | None:
    """One table of all files, where they are a spike sorter's folder or the arrays of one .npz."""
    by_name = {PurePath(member.name).name: member for member in members}
    if SORTER_FILES[0] in by_name and len(by_name) == len(members) > 1:
        return _sorted_spikes(by_name, notes)
    parents = {str(PurePath(member.name).parent) for member in members}
    if len(parents) == 1 and (archive := parents.pop()).endswith(".npz") and all(n.endswith(".npy") for n in by_name):
        # An array that holds a pickle is passed over, as long as the others make a table.
        arrays = {name[:-4]: member for name, member in by_name.items() if b"'|O'" not in member.content[:200]}
        variables = {name: _array(member.name, member.content) for name, member in arrays.items()}
        return _table_of_variables(archive, variables or {"": _array(archive, members[0].content)}, hints, notes)
    return None


def matlab_table(name: str, content: bytes, hints: Hints, notes: list[str]) -> Table:
    from scipy.io import loadmat

    try:
        require_size(name, _unpacked_size(name, content))
        stored = loadmat(io.BytesIO(content), squeeze_me=False, struct_as_record=True, appendmat=False)
    except InputError:
        raise
    except Exception as error:  # SciPy's reader fails in many ways.
        raise InputError(f"{name} is a damaged MATLAB file. Save it again, with -v7.") from error
    variables = {path: found for key, value in stored.items() if key[:2] != "__" for path, found in _leaves(key, value)}
    return _table_of_variables(name, variables, hints, notes)


def hdf5_table(name: str, content: bytes, hints: Hints, notes: list[str]) -> Table:
    """NWB's table of units, or else the numeric arrays. Links to other files are not followed."""
    try:
        import h5py
    except ImportError:
        raise InputError(f"{name} is an HDF5 file, such as NWB. To read it: pip install h5py") from None
    stored, size = {}, 0

    def numbers(node: Any) -> np.ndarray:
        nonlocal size
        if node.external or node.is_virtual:
            raise InputError(f"{name} keeps {node.name} in other files, which are not read. Copy it in.")
        require_size(name, size := size + node.nbytes)
        return np.asarray(node[()])

    try:
        with h5py.File(io.BytesIO(content)) as file:
            file.visititems(lambda path, node: stored.update({path: node}) if isinstance(node, h5py.Dataset) else None)
            if "units/spike_times" in stored and hints.sheet is None:
                return _nwb_units(
                    {key: numbers(stored[f"units/{key}"]) for key in _NWB if f"units/{key}" in stored}, notes
                )
            variables: dict[str, Any] = {}
            for path, node in ((path, node) for path, node in stored.items() if not path.startswith("#")):
                if h5py.check_ref_dtype(node.dtype):
                    cells = [file[reference] for reference in numbers(node).ravel()]
                    vectors = [np.empty(0) if "MATLAB_empty" in c.attrs else numbers(c).ravel() for c in cells]
                    if cells and all(map(_is_text, cells)):
                        variables[path] = np.array(["".join(chr(int(code)) for code in each) for each in vectors])
                    else:
                        variables[path] = vectors
                elif node.dtype.kind in "iuf" and not _is_text(node):
                    # MATLAB stores its matrices by columns.
                    variables[path] = numbers(node).T if "MATLAB_class" in node.attrs else numbers(node)
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, AttributeError, RuntimeError) as error:
        raise InputError(f"{name} is a damaged HDF5 file, or one without times. Export it again.") from error
    return _table_of_variables(name, variables, hints, notes)


def _nwb_units(columns: dict[str, np.ndarray], notes: list[str]) -> Table:
    def by_unit(key: str) -> list[np.ndarray]:
        return np.split(columns[key], columns[f"{key}_index"][:-1].astype(int))

    notes.append("The spikes of NWB's table of units were read, in seconds.")
    quality = {"quality": _for_arrow(columns["quality"].astype("S")).to_pylist()} if "quality" in columns else {}
    table = _table_of_trains(list(map(str, columns["id"])), by_unit("spike_times"), notes, quality)
    return replace(
        table, recorded=[own for own in by_unit("obs_intervals") if len(own)] if "obs_intervals" in columns else ()
    )


def _is_text(node: Any) -> bool:
    """MATLAB stores text as its character codes."""
    return bool(node.attrs.get("MATLAB_class") in (b"char", "char"))


def _array(name: str, content: bytes) -> np.ndarray:
    try:
        array = np.load(io.BytesIO(content), allow_pickle=False)
    except Exception as error:  # NumPy parses the header as Python, which fails in many ways.
        if "allow_pickle" in str(error):
            raise InputError(
                f"{name} holds a pickle, which could run any code. Save plain arrays with numpy.savez."
            ) from None
        raise InputError(f"{name} is a damaged NumPy file. Save it again.") from error
    return array.astype(array.dtype.newbyteorder("="))


def _unpacked_size(name: str, content: bytes) -> int:
    """Of a MATLAB file, without keeping it."""
    size, at, order = 0, _HEADER_BYTES, "<" if content[126:128] == b"IM" else ">"
    while at + 8 <= len(content):
        kind, length = struct.unpack_from(f"{order}II", content, at)
        rest, unpacker = content[at + 8 : at + 8 + length], zlib.decompressobj()
        while kind == _COMPRESSED and rest:
            require_size(name, size := size + len(unpacker.decompress(rest, _CHUNK)))
            rest = unpacker.unconsumed_tail
        at += 8 + length
    return size + len(content)


def _leaves(path: str, value: Any, depth: int = 0) -> Iterator[tuple[str, Any]]:
    """The numeric arrays and the cell arrays of vectors within a MATLAB variable."""
    if not isinstance(value, np.ndarray) or depth == DEEPEST:
        return
    if value.dtype.names:
        for field in value.dtype.names:
            yield from _leaves(f"{path}.{field}", value[field].item() if value.size == 1 else value[field], depth + 1)
    elif value.dtype.kind in "iufb":
        yield path, value
    elif value.dtype.kind == "O" and value.size > 1 and all(_is_vector(cell, "iuf") for cell in value.ravel()):
        yield path, [cell.ravel() for cell in value.ravel()]
    elif value.dtype.kind == "O" and value.size > 1 and all(_is_vector(cell, "U") for cell in value.ravel()):
        yield path, np.array(["".join(cell.ravel()) for cell in value.ravel()])


def _is_vector(value: Any, kinds: str = "iufbUSM") -> bool:
    return (
        isinstance(value, np.ndarray) and value.dtype.kind in kinds and value.size in (0, max(value.shape, default=1))
    )


def _table_of_variables(name: str, variables: Variables, hints: Hints, notes: list[str]) -> Table:
    """Vectors as long as the times are a table's columns. Else it is the one list of vectors, or the one array, or a
    train in each vector."""
    vectors = {key: np.ravel(value) for key, value in variables.items() if _is_vector(value) and np.size(value) > 1}
    names, wanted = list(vectors), set(map(plain_name, hints.wanted))
    timed = [key for key in names if plain_name(key) in wanted] or [
        names[at] for at in guess_columns([re.split("[./]", key)[-1] for key in names], "time")
    ]
    lists = [key for key, value in variables.items() if isinstance(value, list) and are_rising(value)]
    if hints.sheet is None and timed:
        columns = {key: value for key, value in vectors.items() if len(value) == len(vectors[timed[0]])}
        if len(columns) > 1 or not lists:
            return arrow_table(name, pa.table({key: _for_arrow(value) for key, value in columns.items()}))
    arrays = [key for key, value in variables.items() if isinstance(value, list) or value.size > 1]
    if hints.sheet is None and not lists and len(vectors) == len(arrays) > 1:
        if len(set(map(len, vectors.values()))) == 1 and not are_rising(list(vectors.values())):
            return arrow_table(name, pa.table({key: _for_arrow(value) for key, value in vectors.items()}))
        notes.append("Each array was read as the times of one type.")
        return _table_of_trains(names, list(vectors.values()), notes)
    chosen = [hints.sheet] if hints.sheet in variables else [] if hints.sheet else lists or arrays
    if len(chosen) != 1:
        raise InputError(
            f"Which variable of {name} holds the times? Name it with --sheet: {listing(arrays) or 'there is none'}."
        )
    if len(arrays) > 1:
        notes.append(f"Only {chosen[0]!r} was read; --sheet chooses among {listing(arrays, 8)}.")
    if isinstance(value := variables[str(chosen[0])], list):
        return _table_of_trains([str(number + 1) for number in range(len(value))], value, notes)
    return _table_of_array(name, value, notes)


def are_rising(vectors: list[np.ndarray]) -> bool:
    return any(len(each) > 1 for each in vectors) and all((each[1:] >= each[:-1]).all() for each in vectors)


def _table_of_array(name: str, array: np.ndarray, notes: list[str]) -> Table:
    """A matrix has a train in each row, or else its columns are those of a table. They run along its longer side."""
    array = np.atleast_1d(array.squeeze())
    if array.dtype.names and array.ndim == 1 and all(_is_vector(array[field]) for field in array.dtype.names):
        return arrow_table(name, pa.table({field: _for_arrow(array[field]) for field in array.dtype.names}))
    if array.ndim > 2 or array.dtype.kind not in "iufbUSM":
        raise InputError(f"{name} has the shape {array.shape} and the type {array.dtype}. Give times, or a table.")
    if array.ndim == 1:
        is_raster = array.dtype.kind in "iufb" and len(np.unique(array)) <= 3 < len(array)
        return arrow_table(name, pa.table({"1" if is_raster else "time": _for_arrow(array)}))
    series = array if len(array) < array.shape[1] else array.T
    if array.dtype.kind in "iuf":
        trains = [np.trim_zeros(row[~np.isnan(row)], "b") for row in series]
        if all((each[1:] > each[:-1]).all() for each in trains) or are_trains([row[~np.isnan(row)] for row in array]):
            trains = list(series if all((each[1:] > each[:-1]).all() for each in trains) else array)
            notes.append(f"The matrix was read as the times of {len(trains):,} types.")
            return _table_of_trains([str(number + 1) for number in range(len(trains))], trains, notes)
    return arrow_table(name, pa.table({str(at + 1): _for_arrow(row) for at, row in enumerate(series)}), has_names=False)


def _for_arrow(values: np.ndarray) -> pa.Array:
    if values.dtype.kind in "USM":
        return pa.array(
            [
                str(value, errors="replace")
                if isinstance(value, bytes)
                else str(value).encode(errors="replace").decode()
                for value in values
            ]
        )
    return pa.array(values.astype({"b": int, "f": float}.get(values.dtype.kind, values.dtype)), from_pandas=True)


def _table_of_trains(
    names: list[str], trains: Sequence[np.ndarray], notes: list[str], more: Mapping[str, Any] = {}
) -> Table:
    texts = [_for_arrow(train).cast(pa.string()).fill_null("").to_pandas() for train in trains]
    numbered = [without_padding(text, notes).set_axis(pd.Index([k + 1] * len(text))) for k, text in enumerate(texts)]
    return long_table(names, numbered, "Train", more)


def _sorted_spikes(files: Mapping[str, Member], notes: list[str]) -> Table:
    """params.py is searched for the rate, and never run."""
    times, clusters, templates, params, groups = (files.get(name) for name in SORTER_FILES)
    if times is None or (units := clusters or templates) is None:
        raise InputError("The folder has spike_times.npy, but no spike_clusters.npy that says whose each spike is.")
    samples, ids = (_array(each.name, each.content).ravel() for each in (times, units))
    if len(samples) != len(ids) or samples.dtype.kind not in "iuf" or ids.dtype.kind not in "iuf":
        raise InputError(
            f"{times.name} has {len(samples):,} numbers, and {units.name} {len(ids):,}. Give one for each spike."
        )
    found = re.search(
        rb"(?m)^sample_rate\s*=\s*([1-9][0-9]{0,8}(\.[0-9]*)?([eE]\+?0*[0-9])?)\b", params.content if params else b""
    )
    notes.append(
        "The spikes' times are in seconds."
        if found
        else "There is no params.py with the sample_rate, so times count in samples."
    )
    columns = {"time": _for_arrow(samples / float(found[1]) if found else samples), "cluster": _for_arrow(ids)}
    if groups:
        verdicts = dict(re.findall(r"(?m)^([0-9]+)\t(\w+)", groups.content.decode(errors="replace")))
        columns["quality"] = pa.array(columns["cluster"].cast(pa.string()).to_pandas().map(verdicts).fillna("unsorted"))
        notes.append("All clusters were read. To keep the well-sorted ones, pass --where quality=good.")
    return replace(arrow_table(times.name, pa.table(columns)), roles={"time": "time", "type": "cluster"})
