"""The one stored container: a NumPy ``.npz`` without pickles, with a JSON header.

The header names the kind of content, the format version, and a key: a digest of all that the content
depends on. A reader that knows which key to expect can't be handed the wrong file.
"""

import hashlib
import json
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mdlh.errors import InputError
from mdlh.io.atomic import replacing

FORMAT_VERSION = 7
"""The newest that can be read. A file carries the oldest version that holds it, so more releases can open it."""

_DAMAGED = (OSError, ValueError, KeyError, TypeError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


@dataclass(frozen=True)
class Archive:
    key: str
    about: dict[str, Any]
    arrays: dict[str, np.ndarray]
    version: int = 1


def digest(*parts: Any) -> str:
    """A short key for values that JSON can hold."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def save(path: str | Path, kind: str, archive: Archive) -> None:
    header = {"mdlh": kind, "format_version": archive.version, "key": archive.key, "about": archive.about}
    members: dict[str, Any] = {"header": np.frombuffer(json.dumps(header).encode(), np.uint8), **archive.arrays}
    if any(array.dtype.hasobject for array in members.values()):
        raise TypeError("Arrays of objects would need pickle.")
    with replacing(path) as draft, draft.open("wb") as file:
        np.savez(file, **members)


def load(
    path: str | Path, kind: str, key: str | None = None, mend: str = "Delete it, and it will be made again."
) -> Archive:
    """Read a whole archive, checksums included, and refuse one of another kind or ``key``."""
    try:
        with Path(path).open("rb") as file, np.lib.npyio.NpzFile(file) as stored:
            arrays = {name: stored[name] for name in stored.files}
        header = json.loads(arrays.pop("header").tobytes())
        found, version = header["mdlh"], int(header["format_version"])
    except FileNotFoundError:
        raise InputError(f"{path} does not exist.") from None
    except _DAMAGED as error:
        raise InputError(f"{path} is truncated, damaged or not an mdlh file. {mend}") from error
    if version > FORMAT_VERSION:
        raise InputError(f"{path} has format version {version}; upgrade mdlh, which reads {FORMAT_VERSION}.")
    if found != kind:
        raise InputError(f"{path} holds {found}, not {kind}. {mend}")
    if key is not None and header["key"] != key:
        raise InputError(f"{path} was made for another job or under other parameters. {mend}")
    return Archive(header["key"], header["about"], arrays, version)
