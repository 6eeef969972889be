"""Which files mdlh wrote, so that a command never replaces anybody else's.

A log that `simulate` wrote looks like any other. So the checksum of each written file is noted in the user's cache.
"""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import platformdirs

from mdlh.errors import InputError


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_ours(path: Path) -> bool:
    return _mark_of(path).exists()


def note_as_ours(path: Path) -> None:
    # Without a cache, the next run only has to be forced.
    with suppress(OSError):
        _mark_of(path).parent.mkdir(parents=True, exist_ok=True)
        _mark_of(path).touch()


def refuse_replacing(paths: Iterable[Path]) -> None:
    for path in paths:
        if path.is_file() and not is_ours(path):
            raise InputError(
                f"{path} exists, and mdlh did not write it as it is now. Choose another --out, or pass --force to "
                "replace it."
            )


def _mark_of(path: Path) -> Path:
    return platformdirs.user_cache_path("mdlh") / "written" / checksum(path)
