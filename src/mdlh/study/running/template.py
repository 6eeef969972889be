"""Writing the workflow out of the installed package, for `mdlh init`."""

import shutil
from pathlib import Path

from mdlh.errors import InputError, listing

_PARTS = ("Snakefile", "config.yaml", "workflow", "profiles", "envs")
_STARTERS = {name: name for name in ("README.md", "my_method.py", "my_study.yaml")} | {"gitignore": ".gitignore"}


def write_workflow(folder: Path) -> None:
    """Nothing is overwritten."""
    package = Path(__file__).parents[2]
    # A wheel carries a copy of the workflow; an editable install stands in its checkout.
    source = package / "_workflow" if (package / "_workflow").is_dir() else package.parents[1]
    if taken := [part for part in (*_PARTS, *_STARTERS.values()) if (folder / part).exists()]:
        raise InputError(f"{folder} already has {listing(taken)}; choose an empty folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for part in _PARTS:
        if (source / part).is_dir():
            shutil.copytree(
                source / part, folder / part, ignore=shutil.ignore_patterns("__pycache__"), copy_function=shutil.copy
            )
        else:
            shutil.copyfile(source / part, folder / part)
    for name, place in _STARTERS.items():
        (folder / "workflow/starter" / name).replace(folder / place)
    (folder / "workflow/starter").rmdir()
