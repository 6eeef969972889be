"""What the Snakefile does when a run starts, and when it has succeeded."""

import atexit
import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from mdlh.errors import InputError
from mdlh.study.cluster import run as guards
from mdlh.study.running.checksums import record_results, stale_results
from mdlh.study.running.overview import dataset_warnings

_PLACES = {"Tables": "tables", "Figures": "figures", "G-7 edges and figures": "g7", "Your data": "datasets"}


def plan_run(workflow: Any, folder: Path, outputs: Sequence[Path]) -> None:
    """Tells Snakemake to make again what the results' own checksums show to be stale.

    It has no hook between reading the Snakefile and planning, so its private step there is wrapped.
    """
    prepare = workflow._prepare_dag

    def prepare_and_force(*arguments: Any, **keywords: Any) -> None:
        prepare(*arguments, **keywords)
        if workflow.is_main_process:
            try:
                workflow.dag.forcefiles.update(map(str, stale_results(workflow, folder, outputs)))
            except InputError as error:
                sys.exit(str(error))

    workflow._prepare_dag = prepare_and_force


def fail_run(workflow: Any, folder: Path) -> None:
    record_results(workflow, folder, lambda job: workflow.dag.finished(job) and workflow.dag.needrun(job))


def start_run(workflow: Any, folder: Path) -> None:
    """``workflow`` is Snakemake's. The guards last until the process ends, however it does."""
    held = ExitStack()
    atexit.register(held.close)
    try:
        held.enter_context(guards.guarded(folder, guards.slurm_name_of(workflow)))
    except InputError as error:
        sys.exit(str(error))
    if workflow.non_local_exec:
        remote = [job for job in workflow.dag.needrun_jobs() if not job.is_local]
        guards.set_aside(folder, [Path(file) for job in remote for file in job.output])
    if any(job.name == "record" for job in workflow.dag.jobs):
        files = [file for job in workflow.dag.jobs for file in (*job.output, *job.log, job.benchmark) if file]
        guards.write_manifest(folder, map(Path, files))


def finish_run(workflow: Any, folder: Path, outputs: Sequence[Path], logs: Sequence[str], is_own_study: bool) -> None:
    """The first of the printed tables that the run has made comes last, where the eye falls."""
    guards.drop_replaced(folder)
    record_results(workflow, folder, lambda job: True)
    printed = ("ablation.md", "random.md", "comparison.md" if is_own_study else "table1.md")
    made = [path for path in outputs if path.exists()]
    for what, name in _PLACES.items():
        if any(folder / name in path.parents for path in made):
            print(f"{what}: {folder / name}/")
    for log in logs:
        print(f"Full log: {os.path.relpath(log)}")
    if outdated := guards.read_list(listed := folder / guards.OUTDATED):
        print(f"{len(outdated)} file(s) are left from another config, and no part of this run: {listed}")
    for name, warnings in dataset_warnings([path for path in made if path.name == "summary.json"]).items():
        for warning in warnings:
            print(f"Warning on {name}: {warning}")
    for table in [folder / "tables" / name for name in printed if folder / "tables" / name in made][:1]:
        print("\n" + table.read_text(encoding="utf-8"), flush=True)
