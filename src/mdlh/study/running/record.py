"""What a run records about itself: its config, its commit, and the versions in the jobs that made its results."""

import json
import platform
import re
import subprocess
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

_PACKAGES = ("mdlh", "numpy", "numba", "scipy", "pandas", "tick", "snakemake", "matplotlib", "seaborn", "pydantic")
VERSIONS_MARK = "Versions: "


def versions() -> dict[str, Any]:
    """Of this process."""
    packages = {}
    for name in _PACKAGES:
        with suppress(PackageNotFoundError):
            packages[name] = version(name)
    return {"python": platform.python_version(), "packages": packages}


def launch_record(config: Mapping[str, Any], checkout: str | Path) -> dict[str, Any]:
    return {
        "format_version": 1,
        "commit": _git(checkout, "rev-parse", "HEAD"),
        "uncommitted_changes": bool(_git(checkout, "status", "--porcelain", "--untracked-files=no")),
        "launcher": versions(),
        "config": config,
    }


def with_job_versions(record: Mapping[str, Any], logs: Iterable[Path]) -> dict[str, Any]:
    """``environments`` counts the jobs under each set of versions, as their logs give them. In ``python`` and
    ``packages``, a version that differs between jobs is a list joined by commas."""
    texts = [log.read_text(encoding="utf-8", errors="replace") for log in logs if log.is_file()]
    found = Counter(match[1] for text in texts if (match := re.search(f"{VERSIONS_MARK}(.*)", text)))
    environments = [json.loads(text) | {"jobs": count} for text, count in found.most_common()]

    def joined(values: Iterable[str | None]) -> str:
        return ", ".join(dict.fromkeys(filter(None, values)))

    packages = {name: joined(each["packages"].get(name) for each in environments) for name in _PACKAGES}
    jobs = {"environments": environments, "jobs_without_versions": len(texts) - found.total()}
    return {**record, "python": joined(each["python"] for each in environments), "packages": packages, **jobs}


def _git(folder: str | Path, *arguments: str) -> str | None:
    try:
        return subprocess.check_output(["git", *arguments], cwd=folder, text=True, stderr=subprocess.DEVNULL).strip()
    except (OSError, subprocess.CalledProcessError):
        return None
