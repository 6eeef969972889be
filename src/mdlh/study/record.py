"""What a run records about itself, and the lock that keeps a second run out of its folder."""

import fcntl
import platform
import subprocess
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import IO, Any

from mdlh.errors import InputError
from mdlh.study.config import Config

_PACKAGES = ("mdlh", "numpy", "numba", "scipy", "pandas", "tick", "snakemake", "matplotlib", "seaborn", "pydantic")


def run_record(config: Config, checkout: str | Path) -> dict[str, Any]:
    return {
        "format_version": 1,
        "commit": _git(checkout, "rev-parse", "HEAD"),
        "uncommitted_changes": bool(_git(checkout, "status", "--porcelain", "--untracked-files=no")),
        "python": platform.python_version(),
        "packages": {name: version(name) for name in _PACKAGES},
        "config": config.model_dump(mode="json"),
    }


def lock_run(folder: Path) -> IO[str]:
    """Held while the returned file is open. Unlike Snakemake's lock, it ends when a run is killed."""
    folder.mkdir(parents=True, exist_ok=True)
    file = (folder / ".lock").open("w")
    # Some cluster file systems have no locks, and the run goes on without one.
    with suppress(OSError):
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            file.close()
            raise InputError(f"Another run is writing to {folder}; wait for it, or use another name.") from None
    return file


def _git(folder: str | Path, *arguments: str) -> str | None:
    try:
        return subprocess.check_output(["git", *arguments], cwd=folder, text=True, stderr=subprocess.DEVNULL).strip()
    except (OSError, subprocess.CalledProcessError):
        return None
