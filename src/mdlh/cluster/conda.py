"""A conda environment that follows the pins, and installs from anywhere."""

import hashlib
import os
import shlex
from pathlib import Path

from mdlh.io.atomic import write_text


def pinned_environment(root: Path, folder: Path) -> Path:
    """A copy in ``folder`` of the environment in ``root``/envs.

    Snakemake's hash covers only the environment's file and its post-deploy script, and it runs that script in the
    working folder. So the copy's script names a digest of the pins, and first goes to ``root``.
    """
    envs = root / "envs"
    content = (envs / "requirements.txt").read_bytes() + os.environ.get("MDLH_SOURCE", "").encode()
    shebang, script = (envs / "environment.post-deploy.sh").read_text().split("\n", 1)
    preamble = f"{shebang}\n# Pins: {hashlib.sha256(content).hexdigest()}\ncd {shlex.quote(str(root))} || exit 1\n"
    for name, text in (
        ("environment.post-deploy.sh", preamble + script),
        ("environment.yaml", (envs / "environment.yaml").read_text()),
    ):
        if not (folder / name).exists() or (folder / name).read_text() != text:
            write_text(folder / name, text)
    return (folder / "environment.yaml").resolve()
