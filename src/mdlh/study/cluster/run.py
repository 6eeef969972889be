"""What must hold around a run: one run in a folder, no job left behind, and no old file passed off as new."""

import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from mdlh.errors import InputError, listing
from mdlh.io.atomic import write_text
from mdlh.study.cluster.ledger import FOLDER_VARIABLE, Ledger
from mdlh.study.running.checksums import CHECKSUMS

MANIFEST, OUTDATED, _REPLACED = "manifest.txt", "outdated.txt", ".replaced"


@contextmanager
def guarded(folder: Path, slurm_name: str | None = None, patience: float = 120) -> Iterator[None]:
    """Holds the lock. Jobs that a lost run left in a queue are cancelled first, and this run's own at the end.

    The former have ``patience`` seconds to leave the queue.
    """
    with locked(folder):
        ledger = Ledger(folder / ".cluster")
        os.environ[FOLDER_VARIABLE] = str(ledger.folder)
        if ledger.entries():
            print("Cancelling what an earlier run left in the cluster's queue.", file=sys.stderr)
            if left := ledger.cancel_all(patience):
                raise InputError(
                    f"The jobs {listing(left, 8)} of an earlier run may still be running. Try again once they have "
                    f"left the queue; if you know that they have, delete {ledger.folder}."
                )
        if slurm_name:
            ledger.add("slurm", slurm_name)
        try:
            yield
        finally:
            ledger.cancel_all(0)


def slurm_name_of(workflow: Any) -> str | None:
    """The name that Slurm's executor gives all jobs of Snakemake's ``workflow``; it has no public way to ask.

    Without it, the executor's own cancelling is left, which works on Ctrl-C but not after a kill.
    """
    executor = getattr(getattr(workflow, "scheduler", None), "_executor", None)
    if isinstance(name := getattr(executor, "run_uuid", None), str):
        return name
    if getattr(getattr(workflow, "executor_plugin", None), "name", None) == "slurm":
        print("If this run is killed, its jobs stay in Slurm's queue. Cancel them with scancel.", file=sys.stderr)
    return None


def granted_threads(wanted: int) -> int:
    """Grid Engine gives a job one slot unless a parallel environment is named, whatever its rule declares."""
    return min(wanted, int(os.environ.get("NSLOTS") or wanted))


def set_aside(folder: Path, outputs: Iterable[Path]) -> None:
    """Moves the old outputs of jobs that are to run elsewhere.

    Such a job removes them only once it starts, so after a lost one they would pass for its results.
    """
    for path in outputs:
        if path.is_file() and folder in path.parents:
            kept = folder / _REPLACED / path.relative_to(folder)
            kept.parent.mkdir(parents=True, exist_ok=True)
            path.replace(kept)


def drop_replaced(folder: Path) -> None:
    """Removes the old files whose new ones are made."""
    for path in (folder / _REPLACED).rglob("*"):
        if path.is_file() and (folder / path.relative_to(folder / _REPLACED)).exists():
            path.unlink()
    if not any(path.is_file() for path in (folder / _REPLACED).rglob("*")):
        shutil.rmtree(folder / _REPLACED, ignore_errors=True)


def write_manifest(folder: Path, files: Iterable[Path]) -> None:
    """Lists the files of the config as it is now, and beside them those that are left from another."""
    current = {path for path in files if folder in path.parents}
    own = {folder / MANIFEST, folder / OUTDATED, folder / CHECKSUMS}
    present = (path for path in folder.rglob("*") if path.is_file() and path not in own)
    visible = [path for path in present if not any(part.startswith(".") for part in path.relative_to(folder).parts)]
    outdated = [path for path in visible if current.isdisjoint([path, *path.parents])]
    write_text(folder / MANIFEST, "".join(f"{path}\n" for path in sorted(current)))
    if outdated:
        write_text(folder / OUTDATED, "".join(f"{path}\n" for path in sorted(outdated)))
    else:
        (folder / OUTDATED).unlink(missing_ok=True)


def read_list(path: Path) -> list[Path]:
    return [Path(line) for line in path.read_text(encoding="utf-8").splitlines()] if path.exists() else []


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keeps a second run out. Unlike Snakemake's lock, it ends when a run is killed."""
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"Another run is writing to {folder}; wait for it, or use another name.") from None
    try:
        yield
    finally:
        lock.release()
