"""Work on rows, shared among threads. The compiled kernels release the GIL, and rows are independent."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

from threadpoolctl import threadpool_limits

from mdlh.selection.result import Progress, silent

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Workers:
    """Without a pool, the calling thread does the work."""

    pool: ThreadPoolExecutor | None = None
    progress: Progress = silent

    def map(self, work: Callable[[Item], Result], items: Iterable[Item], stage: str | None = None) -> list[Result]:
        """The results in order. With a ``stage``, progress is reported under that name."""
        tasks, results = list(items), []
        for result in self.pool.map(work, tasks) if self.pool and len(tasks) > 1 else map(work, tasks):
            results.append(result)
            if stage:
                self.progress(stage, len(results), len(tasks))
        return results


@contextmanager
def open_workers(n_jobs: int | None, progress: Progress = silent) -> Iterator[Workers]:
    """As in scikit-learn, None is one thread and -1 all that are allowed.

    BLAS is held to one thread, since the order of its sums would otherwise depend on the machine.
    """
    n_threads = max(allowed_cores() + 1 + n_jobs, 1) if n_jobs and n_jobs < 0 else n_jobs or 1
    pool = ThreadPoolExecutor(n_threads) if n_threads > 1 else None
    try:
        with threadpool_limits(1, "blas"):
            yield Workers(pool, progress)
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)


def allowed_cores() -> int:
    """A scheduler or `taskset` may allow fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
