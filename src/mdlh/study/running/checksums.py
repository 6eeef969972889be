"""What each result was made from, kept beside the results. A study that is copied or moved so knows what is stale.

Snakemake keeps that knowledge in `.snakemake/`, and otherwise goes by the files' dates, which a copy scrambles.
"""

import json
import os
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from mdlh.errors import InputError
from mdlh.io.archive import digest
from mdlh.io.atomic import write_text
from mdlh.io.ownership import checksum

CHECKSUMS = "checksums.json"
# Snakemake wants a result to be newer than its inputs, and not just as old.
_A_MOMENT = 0.002


@dataclass(frozen=True)
class Recipe:
    """How Snakemake would make a file now. ``key`` is a digest of its rule's parameters and code."""

    key: str
    inputs: list[Path]
    outputs: list[Path]
    script: Path | None
    benchmark: Path | None


class Checksums:
    """``files`` has, by each path within the ``folder``: its ``sha256``, and what it was ``made_from``."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._sums = folder, dict[Path, str]()
        path = folder / CHECKSUMS
        try:
            self.files: dict[str, dict[str, str]] = json.loads(path.read_bytes())["files"] if path.exists() else {}
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path} is damaged. Delete it, and the next run writes it again.") from None

    def sum_of(self, path: Path) -> str:
        if path not in self._sums:
            self._sums[path] = checksum(path) if path.is_file() else ""
        return self._sums[path]

    def is_intact(self, path: Path) -> bool:
        """Whether the file is listed, and still as it was written."""
        return self._entry(path).get("sha256") == self.sum_of(path)

    def is_current(self, path: Path, recipe: Recipe) -> bool:
        return self._entry(path).get("made_from") == self._made_from(recipe)

    def record(self, recipes: dict[Path, Recipe]) -> None:
        for path, recipe in recipes.items():
            entry = {"sha256": self.sum_of(path), "made_from": self._made_from(recipe)}
            self.files[path.relative_to(self.folder).as_posix()] = entry
        files = {name: entry for name, entry in sorted(self.files.items()) if (self.folder / name).exists()}
        write_text(self.folder / CHECKSUMS, json.dumps({"format_version": 1, "files": files}, indent=1) + "\n")

    def _entry(self, path: Path) -> dict[str, str]:
        return self.files.get(path.relative_to(self.folder).as_posix(), {})

    def _made_from(self, recipe: Recipe) -> str:
        return digest(recipe.key, [self.sum_of(path) for path in recipe.inputs])


def stale_results(workflow: Any, folder: Path, targets: Iterable[Path]) -> list[Path]:
    """Those behind the ``targets`` that were made from something else. The others' dates are put right.

    A file that is not listed, or has changed since, is left to Snakemake's own judgement.
    """
    checksums = Checksums(folder)
    recipes = recipes_behind(workflow, folder, targets) if checksums.files else {}
    known = {path: recipe for path, recipe in recipes.items() if checksums.is_intact(path)}
    stale = [path for path, recipe in known.items() if not checksums.is_current(path, recipe)]
    valid = known.keys() - set(stale)
    if any(_seems_outdated(path, known[path]) for path in valid):
        now = time.time()

        @cache
        def date_of(path: Path) -> float:
            return max((date_of(each) for each in known[path].inputs if each in valid), default=now) + _A_MOMENT

        for path in valid:
            # A job is as old as the oldest of its files.
            for file in (each for each in (path, known[path].benchmark) if each and each.exists()):
                os.utime(file, (date_of(path), date_of(path)))
    return stale


def record_results(workflow: Any, folder: Path, is_done: Callable[[Any], bool]) -> None:
    """Of the jobs of this run for which ``is_done`` holds."""
    made = {Path(file) for job in workflow.dag.jobs if is_done(job) for file in job.output}
    recipes = recipes_behind(workflow, folder, made)
    Checksums(folder).record({path: recipe for path, recipe in recipes.items() if path in made and path.is_file()})


def recipes_behind(workflow: Any, folder: Path, targets: Iterable[Path]) -> dict[Path, Recipe]:
    """Of the targets, of all files in the folder that they are made from, and of whatever else those jobs write."""
    recipes, pending = dict[Path, Recipe](), list(targets)
    while pending:
        path = pending.pop()
        # Of two rules that could make a file, the later is the more particular.
        makers = [rule for rule in workflow.rules if folder in path.parents and rule.is_producer(str(path))]
        if path not in recipes and makers:
            recipes[path] = _recipe(makers[-1], path)
            pending += recipes[path].inputs + recipes[path].outputs
    return recipes


def _recipe(rule: Any, path: Path) -> Recipe:
    wildcards = rule.get_wildcards(str(path))
    inputs, outputs = rule.expand_input(wildcards)[0], rule.expand_output(wildcards)[0]
    params = list(rule.expand_params(wildcards, inputs, outputs, None)[0])
    script = Path(str(rule.basedir), str(rule.script)) if rule.script else None
    code = checksum(script) if script and script.is_file() else rule.shellcmd
    key = digest(json.dumps(params, sort_keys=True, default=str), code)
    benchmark = rule.expand_benchmark(wildcards)
    return Recipe(
        key, list(map(Path, inputs)), list(map(Path, outputs)), script, Path(benchmark) if benchmark else None
    )


def _seems_outdated(path: Path, recipe: Recipe) -> bool:
    sources = [source for source in (*recipe.inputs, recipe.script) if source and source.exists()]
    oldest = min(each.stat().st_mtime_ns for each in (path, recipe.benchmark) if each and each.exists())
    return any(source.stat().st_mtime_ns > oldest for source in sources)
