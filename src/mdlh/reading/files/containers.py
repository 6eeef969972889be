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

from mdlh.errors import InputError
from mdlh.reading.files.packing import SORTER_FILES, Member, require_size
from mdlh.reading.files.records import DEEPEST
from mdlh.reading.files.tables import Hints, Table, refusing_damage
from mdlh.reading.layout.variables import (
    is_vector,
    table_of_array,
    table_of_columns,
    table_of_variables,
    table_of_vectors,
)

_NWB = ("id", "spike_times", "spike_times_index", "obs_intervals", "obs_intervals_index", "quality")
_COMPRESSED, _HEADER_BYTES, _CHUNK = 15, 128, 2**24


def numpy_table(name: str, content: bytes, hints: Hints, notes: list[str]) -> Table:
    return table_of_array(name, _array(name, content), notes)


def joint_table(members: Sequence[Member], hints: Hints, notes: list[str]) -> Table | None:
    """One table of all files, where they are a spike sorter's folder or the arrays of one .npz."""
    by_name = {PurePath(member.name).name: member for member in members}
    if SORTER_FILES[0] in by_name and len(by_name) == len(members) > 1:
        return _sorted_spikes(by_name, notes)
    parents = {str(PurePath(member.name).parent) for member in members}
    if len(parents) == 1 and (archive := parents.pop()).endswith(".npz") and all(n.endswith(".npy") for n in by_name):
        # An array that holds a pickle is passed over, as long as the others make a table.
        arrays = {name[:-4]: member for name, member in by_name.items() if not _holds_a_pickle(member.content)}
        variables = {name: _array(member.name, member.content) for name, member in arrays.items()}
        return table_of_variables(archive, variables or {"": _array(archive, members[0].content)}, hints, notes)
    return None


def matlab_table(name: str, content: bytes, hints: Hints, notes: list[str]) -> Table:
    from scipy.io import loadmat

    with refusing_damage(name, "MATLAB"):
        require_size(name, _unpacked_size(name, content))
        stored = loadmat(io.BytesIO(content))
    variables = {path: found for key, value in stored.items() if key[:2] != "__" for path, found in _leaves(key, value)}
    return table_of_variables(name, variables, hints, notes)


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

    with refusing_damage(name, "HDF5"), h5py.File(io.BytesIO(content)) as file:
        file.visititems(lambda path, node: stored.update({path: node}) if isinstance(node, h5py.Dataset) else None)
        if "units/spike_times" in stored and hints.sheet is None:
            return _nwb_units({key: numbers(stored[f"units/{key}"]) for key in _NWB if f"units/{key}" in stored}, notes)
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
    return table_of_variables(name, variables, hints, notes)


def _nwb_units(columns: dict[str, np.ndarray], notes: list[str]) -> Table:
    def by_unit(key: str) -> list[np.ndarray]:
        return np.split(columns[key], columns[f"{key}_index"][:-1].astype(int))

    notes.append("The spikes of NWB's table of units were read, in seconds.")
    quality = (
        {"quality": np.char.decode(columns["quality"].astype("S"), errors="replace")} if "quality" in columns else {}
    )
    table = table_of_vectors(by_unit("spike_times"), notes, columns["id"].tolist(), quality)
    recorded = by_unit("obs_intervals") if "obs_intervals" in columns else []
    return replace(table, recorded=[own for own in recorded if len(own)])


def _is_text(node: Any) -> bool:
    """MATLAB stores text as its character codes."""
    return bool(node.attrs.get("MATLAB_class") in (b"char", "char"))


def _array(name: str, content: bytes) -> np.ndarray:
    if _holds_a_pickle(content):
        raise InputError(f"{name} holds a pickle, which could run any code. Save plain arrays with numpy.savez.")
    with refusing_damage(name, "NumPy"):
        array = np.load(io.BytesIO(content), allow_pickle=False)
    return array.astype(array.dtype.newbyteorder("="))


def _holds_a_pickle(content: bytes) -> bool:
    """By the data type in the header of a NumPy file."""
    return b"'|O'" in content[: content.find(b"\n")]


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
    elif value.dtype.kind == "O" and value.size > 1 and all(is_vector(cell, "iuf") for cell in value.ravel()):
        yield path, [cell.ravel() for cell in value.ravel()]
    elif value.dtype.kind == "O" and value.size > 1 and all(is_vector(cell, "U") for cell in value.ravel()):
        yield path, np.array(["".join(cell.ravel()) for cell in value.ravel()])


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
    columns = {"time": samples / float(found[1]) if found else samples, "cluster": ids}
    if groups:
        verdicts = dict(re.findall(r"(?m)^([0-9]+)\t(\w+)", groups.content.decode(errors="replace")))
        clusters_found, places = np.unique(ids, return_inverse=True)
        columns["quality"] = np.array([verdicts.get(f"{each:.0f}", "unsorted") for each in clusters_found])[places]
        notes.append("All clusters were read. To keep the well-sorted ones, pass --where quality=good.")
    return replace(table_of_columns(times.name, columns), roles={"time": "time", "type": "cluster"})
