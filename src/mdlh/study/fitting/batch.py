"""Run one method over its grid on a batch of replicates, and keep count of what fails."""

import logging
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mdlh.errors import FitError, InputError
from mdlh.hawkes.events import Events
from mdlh.io.batches import Estimates, load_graphs
from mdlh.io.comp_tables import load_comp_table
from mdlh.methods._contract import Method, Task, built_in_names
from mdlh.selection.comp import CompSpec, estimate_comp
from mdlh.selection.parents import ParentSpace, SelfLoops
from mdlh.selection.reference import reference_for
from mdlh.selection.result import Estimate
from mdlh.selection.search import Luckiness
from mdlh.study.fitting.isolation import isolated
from mdlh.study.jobs import Batch, Job
from mdlh.study.samples.generators import Generator

logger = logging.getLogger(__name__)

# In a smaller batch every fit may fail by chance; the scoring job then judges the whole setting.
_ENOUGH_TO_JUDGE = 5


@dataclass(frozen=True)
class CompRecipe:
    """For a log, whose COMP table is made in the job, at the log's own scale."""

    n_draws: int
    luckiness: Luckiness


@dataclass(frozen=True)
class FitJob(Job):
    """``events`` is the key of the samples, and ``comp`` that of a stored table, if it is no recipe.

    What the method does not ask for stays at its default.
    """

    batch: Batch
    events: str
    method: str
    source: str
    grid: list[dict[str, Any]]
    decay: float | list[list[float]] | None = None
    max_parents: int | None = None
    self_loops: SelfLoops = "free"
    comp: str | CompRecipe | None = None
    generator: Generator | None = None
    timeout: float | None = None

    @property
    def told_decay(self) -> Any:
        return np.array(self.decay) if isinstance(self.decay, list) else self.decay


def fit_batch(
    job: FitJob, batch: Sequence[Events], inputs: Mapping[str, str] | None = None, only: Sequence[int] | None = None
) -> Estimates:
    """``inputs`` has the paths of the ``comp`` table and the true ``graphs``, for a method that needs them.

    With ``only``, just the replicates at those positions are fitted.
    """
    places = range(len(batch)) if only is None else only
    job = replace(job, batch=replace(job.batch, replicates=[job.batch.replicates[place] for place in places]))
    batch = [batch[place] for place in places]
    method = Method.find(job.source, (name for point in job.grid for name in point))
    grid, n_types, replicates = job.grid, batch[0].n_types, job.batch.replicates
    context, seeds = _context(job, method.needs, n_types, inputs or {}), job.batch.seeds("fit")

    def run(index: int) -> Iterable[Estimate | Exception]:
        try:
            task = _completed(
                Task(batch[index], seed=seeds[index], **context), job, method.needs, places[index], inputs or {}
            )
        except InputError as error:
            return [error] * len(grid)
        return method.run(task, grid)

    def fit_replicate(index: int) -> Iterator[tuple[Estimate | str, float]]:
        """For each grid point, an estimate or the cause of its failure, and the seconds taken so far."""
        started = time.perf_counter()
        for point, result in zip(grid, run(index), strict=True):
            if isinstance(result, Exception):
                logger.error("Replicate %d failed at %s", replicates[index], point, exc_info=result)
            outcome = f"{type(result).__name__}: {result}" if isinstance(result, Exception) else result
            yield outcome, time.perf_counter() - started

    if job.timeout or job.source not in built_in_names():
        fits = isolated(fit_replicate, len(batch), job.timeout)
    else:
        # The built-in methods are trusted not to crash, and are spared a second process.
        fits = ((list(fit_replicate(index)), None) for index in range(len(batch)))
    results: list[Estimate | None] = []
    failures, seconds = [], []
    for replicate, (finished, loss) in zip(replicates, fits, strict=True):
        outcomes = [outcome for outcome, _ in finished] + [str(loss)] * (len(grid) - len(finished))
        taken = np.nan if loss else finished[-1][1]
        logger.info("Replicate %d %s", replicate, f"was cut short. {loss}" if loss else f"took {taken:.3f} s")
        failures += [(replicate, point, cause) for point, cause in enumerate(outcomes) if isinstance(cause, str)]
        results += [None if isinstance(outcome, str) else outcome for outcome in outcomes]
        seconds.append(taken)
    if len(failures) == len(results) and len(batch) >= _ENOUGH_TO_JUDGE:
        raise FitError(f"Every fit of {job.method} on {job.batch.setting} failed. The first: {failures[0][2]}")

    def stack(field: str, blank: float | bool) -> np.ndarray:
        values = [getattr(result, field, None) for result in results]
        matrices = [np.full((n_types, n_types), blank) if value is None else value for value in values]
        return np.array(matrices, dtype=type(blank)).reshape(len(batch), len(grid), n_types, n_types)

    fitted = [result for result in results if result is not None]
    verdicts = np.array([getattr(result, "verdict", None) or "" for result in results]).reshape(len(batch), len(grid))
    return Estimates(
        replicates,
        grid,
        failures,
        np.array(seconds),
        stack("kernel_norms", np.nan),
        stack("graph", False) if all(result.graph is not None for result in fitted) else None,
        stack("probabilities", np.nan) if any(result.probabilities is not None for result in fitted) else None,
        stack("strong", False) if any(result.strong is not None for result in fitted) else None,
        verdicts if (verdicts != "").any() else None,
    )


def _context(job: FitJob, needs: frozenset[str], n_types: int, inputs: Mapping[str, str]) -> dict[str, Any]:
    """What all replicates share."""
    context = {"decay": job.told_decay, "space": ParentSpace(n_types, job.max_parents, job.self_loops)}
    if isinstance(job.comp, str):
        context["comp"] = load_comp_table(inputs["comp"], job.comp)
    if job.generator and "expected_edges" in needs:
        context["expected_edges"] = job.generator.expected_edges()
    if job.generator and "generator" in needs:
        context["generator"] = (job.generator.prior, job.generator.decay)
    return context


def _completed(task: Task, job: FitJob, needs: frozenset[str], index: int, inputs: Mapping[str, str]) -> Task:
    """With what only the sample can tell. A search that would not finish is refused."""
    events = task.data
    if "expected_edges" in needs and not job.generator:
        task = replace(task, expected_edges=int(np.count_nonzero(load_graphs(inputs["graphs"], job.events)[index])))
    if isinstance(job.comp, CompRecipe):
        task.space.require_searchable(len(events.times), job.comp.n_draws)
        reference, horizons = reference_for(events, 1, alike=True), tuple(events.horizons.tolist())
        spec = CompSpec(reference, task.space, horizons, 1.0, job.comp.luckiness, job.comp.n_draws, task.seed)
        task = replace(task, comp=estimate_comp(spec))
    elif "space" in needs:
        task.space.require_searchable(len(events.times))
    return task
