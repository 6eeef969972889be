"""What the benchmarks share: the paper's data, a stopwatch and a table."""

import time
from collections.abc import Callable, Sequence

import numpy as np
from tabulate import tabulate

from mdlh.hawkes.events import Events
from mdlh.hawkes.process import HawkesProcess, ProcessPrior
from mdlh.hawkes.simulation import simulate_events

SETTINGS = [(7, 200.0), (7, 400.0), (7, 700.0), (20, 500.0), (20, 1300.0), (20, 2000.0)]
COMPARED = [(7, 400.0), (20, 2000.0)]


def paper_prior(n_types: int) -> ProcessPrior:
    return ProcessPrior(n_types, max_parents=None if n_types == 7 else 1)


def paper_data(n_types: int, horizon: float, seed: int = 0) -> tuple[HawkesProcess, Events]:
    rng = np.random.default_rng(seed)
    process = paper_prior(n_types).draw(rng, 1.0)
    return process, simulate_events(process, [horizon], rng)


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median time of some runs."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return float(np.median(times))


def show(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    print(tabulate(rows, header, "github", disable_numparse=True), end="\n\n")
