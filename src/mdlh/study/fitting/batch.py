"""Run one method over its grid on a batch of replicates, and keep count of what fails."""

import logging
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from mdlh.errors import FitError
from mdlh.hawkes.events import Events
from mdlh.io.batches import Estimates
from mdlh.io.comp_tables import load_comp_table
from mdlh.methods._contract import Method, Task, built_in_names
from mdlh.selection.parents import ParentSpace
from mdlh.selection.result import Estimate
from mdlh.study.fitting.isolation import isolated
from mdlh.study.samples.generators import Generator
from mdlh.study.seeds import replicate_seeds

logger = logging.getLogger(__name__)

# In a smaller batch every fit may fail by chance; the scoring job then judges the whole setting.
_ENOUGH_TO_JUDGE = 5


def fit_batch(job: dict[str, Any], batch: Sequence[Events], comp_path: str | Path | None = None) -> Estimates:
    """``job`` is from `Plan.fit_job`."""
    method, grid, n_types = Method.find(job["source"]), job["grid"], job["n_types"]
    context = _context(job, method.needs, comp_path)
    seeds = replicate_seeds(job, "fit")

    def fit_replicate(index: int) -> tuple[list[Estimate | str], float]:
        """An estimate or the cause of its failure for each grid point, and the seconds taken."""
        outcomes: list[Estimate | str] = []
        started = time.perf_counter()
        for point, result in zip(grid, method.run(Task(batch[index], seed=seeds[index], **context), grid), strict=True):
            if isinstance(result, Exception):
                logger.error("Replicate %d failed at %s", job["replicates"][index], point, exc_info=result)
            outcomes.append(f"{type(result).__name__}: {result}" if isinstance(result, Exception) else result)
        return outcomes, time.perf_counter() - started

    # The built-in methods are trusted not to crash, and are spared a second process.
    guarded = "timeout" in job or job["source"] not in built_in_names()
    fits = isolated(fit_replicate, len(batch), job.get("timeout")) if guarded else map(fit_replicate, range(len(batch)))
    results: list[Estimate | None] = []
    failures, seconds = [], []
    for replicate, fit in zip(job["replicates"], fits, strict=True):
        outcomes, taken = ([fit] * len(grid), np.nan) if isinstance(fit, str) else fit
        logger.info("Replicate %d %s", replicate, f"was lost. {fit}" if isinstance(fit, str) else f"took {taken:.3f} s")
        failures += [(replicate, point, cause) for point, cause in enumerate(outcomes) if isinstance(cause, str)]
        results += [None if isinstance(outcome, str) else outcome for outcome in outcomes]
        seconds.append(taken)
    if len(failures) == len(results) and len(batch) >= _ENOUGH_TO_JUDGE:
        raise FitError(f"Every fit of {job['method']} on {job['setting']} failed. The first: {failures[0][2]}")

    def stack(field: str, blank: float | bool) -> np.ndarray:
        values = [getattr(result, field, None) for result in results]
        matrices = [np.full((n_types, n_types), blank) if value is None else value for value in values]
        return np.array(matrices, dtype=type(blank)).reshape(len(batch), len(grid), n_types, n_types)

    fitted = [result for result in results if result is not None]
    return Estimates(
        job["replicates"],
        grid,
        failures,
        np.array(seconds),
        stack("kernel_norms", np.nan),
        stack("graph", False) if all(result.graph is not None for result in fitted) else None,
        stack("probabilities", np.nan) if any(result.probabilities is not None for result in fitted) else None,
    )


def _context(job: dict[str, Any], needs: frozenset[str], comp_path: str | Path | None) -> dict[str, Any]:
    context: dict[str, Any] = {
        "decay": np.array(job["decay"]) if isinstance(job["decay"], list) else job["decay"],
        "space": ParentSpace(job["n_types"], job["max_parents"], job["self_loops"]),
    }
    if comp_path:
        context["comp"] = load_comp_table(comp_path, job["comp"])
    if "expected_edges" in needs:
        context["expected_edges"] = Generator(**job["generator"]).expected_edges()
    if "generator" in needs:
        generator = Generator(**job["generator"])
        context["generator"] = (generator.prior, generator.decay)
    return context
