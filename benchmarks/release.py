"""A commit's source, from git history, to measure beside the checkout."""

import compileall
import io
import os
import subprocess
import tarfile
from pathlib import Path

RELEASE = "5718750"
ROOT = Path(__file__).parents[1]


def unpacked(commit: str, folder: Path) -> dict[str, str]:
    """Unpacks a commit into ``folder``. A process with this environment imports it as `mdlh`."""
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    compileall.compile_dir(folder / "src", quiet=1)
    return os.environ | {"PYTHONPATH": str(folder / "src")}
