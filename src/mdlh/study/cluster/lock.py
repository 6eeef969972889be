"""The lock that keeps a second run out of a folder of results."""

import fcntl
import os
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mdlh.errors import InputError


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Unlike Snakemake's lock, it ends when a run is killed."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / ".lock").open("w") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"Another run is writing to {folder}; wait for it, or use another name.") from None
        except OSError:
            print(f"{folder} is on a file system without locks, so a file marks this run instead.", file=sys.stderr)
        else:
            yield
            return
    with _marked(folder / ".running"):
        yield


@contextmanager
def _marked(path: Path) -> Iterator[None]:
    """A mark that a dead process of this host left is taken over. Of another host's, nothing can be known."""
    host = socket.gethostname()
    try:
        file = path.open("x")
    except FileExistsError:
        other_host, _, process = path.read_text().rpartition(" ")
        if other_host != host or _is_alive(int(process)):
            raise InputError(
                f"Another run (process {process} on {other_host}) is writing to {path.parent}; wait for it, or use "
                f"another name. If it has ended, delete {path}."
            ) from None
        file = path.open("w")
    with file:
        file.write(f"{host} {os.getpid()}")
    try:
        yield
    finally:
        path.unlink(missing_ok=True)


def _is_alive(process: int) -> bool:
    try:
        os.kill(process, 0)
    except OSError as error:
        return isinstance(error, PermissionError)
    return True
