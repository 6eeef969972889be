"""Whether a folder of results is whole and belongs to its config, for `mdlh verify`."""

import json
from contextlib import chdir
from pathlib import Path

import numpy as np

from mdlh.errors import InputError
from mdlh.io.batches import load_estimates, load_events
from mdlh.study.fitting.batch import FitJob, fit_batch
from mdlh.study.planning.plan import Plan
from mdlh.study.running.checksums import CHECKSUMS, Checksums

# Another processor may round otherwise, and a solver may then stop a step earlier or later.
_TOLERANCE = 1e-4


def differences(folder: Path, n_reruns: int = 0) -> list[str]:
    """A sentence for each. Paths in the config count from the folder that holds `results/`."""
    if not (folder / CHECKSUMS).is_file():
        raise InputError(f"{folder} has no {CHECKSUMS}. Give a finished run's folder, such as results/paper.")
    folder, checksums = folder.resolve(), Checksums(folder.resolve())
    found = [
        f"{name} {'has changed since it was written' if (folder / name).exists() else 'is missing'}."
        for name in checksums.files
        if not checksums.is_intact(folder / name)
    ]
    if "run.json" not in checksums.files:
        return [*found, "run.json is missing, so the run has not finished."]
    if found:
        return found
    record = json.loads((folder / "run.json").read_bytes())
    with chdir(folder.parents[1]):
        plan = Plan(record["config"])
        found += [
            f"The code of {name} has changed since the run."
            for name, code in record.get("method_code", {}).items()
            if name in plan.methods and plan.methods[name].code != code
        ]
        fits = {
            f"{method}/{name}/{batch}.npz": plan.fit_job(method, name, batch)
            for name, case in plan.cases.items()
            for method in plan.rows(name)
            for batch in case.batches
        }
        for name, job in fits.items():
            try:
                load_estimates(folder / "estimates" / name, job.key)
            except InputError:
                found.append(f"estimates/{name} is missing, or was made for another config.")
        return found or _rerun(folder, plan, fits, n_reruns)


def _rerun(folder: Path, plan: Plan, fits: dict[str, FitJob], n_reruns: int) -> list[str]:
    """Each fit is one replicate over its grid. A user's rule can only be run by Snakemake."""
    candidates = [
        (name, job, index)
        for name, job in fits.items()
        if plan.rows(job.batch.setting)[job.method].method
        for index in range(len(job.batch.replicates))
    ]
    if n_reruns and not candidates:
        raise InputError("This run has no fit of a Python method to repeat. Drop --rerun.")
    found = []
    for choice in np.random.default_rng().permutation(len(candidates))[:n_reruns]:
        name, job, index = candidates[choice]
        batch, replicate = name.partition("/")[2], job.batch.replicates[index]
        inputs = {"graphs": str(folder / "graphs" / batch), "comp": str(folder / f"comp/{job.comp}.npz")}
        events = load_events(folder / "events" / batch, job.events)
        again = fit_batch(job, events, inputs, only=[index])
        stored = load_estimates(folder / "estimates" / name, job.key).kernel_norms[index]
        if not np.allclose(again.kernel_norms[0], stored, _TOLERANCE, _TOLERANCE, equal_nan=True):
            found.append(f"{job.method} gives other kernel norms on {job.batch.setting}, replicate {replicate}.")
    return found
