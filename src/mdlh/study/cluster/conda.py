"""A conda environment that follows the pins, and installs from anywhere."""

import hashlib
import json
import os
import shlex
from importlib import metadata
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

from mdlh.errors import InputError
from mdlh.io.atomic import write_text


def pinned_environment(root: Path, folder: Path) -> Path:
    """A copy in ``folder`` of the environment in ``root``/envs.

    Snakemake's hash covers only the environment's file and its post-deploy script, and it runs that script in the
    working folder. So the copy's script names a digest of the pins, and first goes to ``root``.
    """
    envs = root / "envs"
    content = (envs / "requirements.txt").read_bytes()
    shebang, script = (envs / "environment.post-deploy.sh").read_text().split("\n", 1)
    preamble = f"{shebang}\n# Pins: {hashlib.sha256(content).hexdigest()}\ncd {shlex.quote(str(root))} || exit 1\n"
    preamble += f"MDLH_SOURCE={shlex.quote(_source_for(root))}\n"
    for name, text in (
        ("environment.post-deploy.sh", preamble + script),
        ("environment.yaml", (envs / "environment.yaml").read_text()),
    ):
        if not (folder / name).exists() or (folder / name).read_text() != text:
            write_text(folder / name, text)
    return (folder / "environment.yaml").resolve()


def _source_for(root: Path) -> str:
    """What pip is to install as mdlh; empty if that is the checkout in ``root``."""
    if given := os.environ.get("MDLH_SOURCE"):
        return str(Path(given).resolve()) if Path(given).exists() else given
    if (root / "src/mdlh").is_dir():
        return ""
    # pip notes where it got a package, unless that was an index (PEP 610).
    origin = json.loads(metadata.distribution("mdlh").read_text("direct_url.json") or "{}")
    url = origin.get("url", "")
    if repository := origin.get("vcs_info"):
        return f"{repository['vcs']}+{url}@{repository['commit_id']}"
    if url and (not url.startswith("file:") or Path(url2pathname(urlparse(url).path)).exists()):
        return url
    raise InputError(
        "Conda has to install mdlh into its environment, and can't find where mdlh came from. "
        "Set MDLH_SOURCE to its wheel, its checkout or its git URL."
    )
