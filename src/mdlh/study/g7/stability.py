"""Which G-7 edges survive other windows, quantiles and COMP seeds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mdlh.hawkes.likelihood import build_design
from mdlh.reading.shocks import find_shocks, shock_events
from mdlh.selection.comp import CompTable, estimate_comp, select_by_mdl
from mdlh.study.jobs import Job, derive_seed


@dataclass(frozen=True)
class StabilityJob(Job):
    """The main run's window, quantile and COMP key, and the others to try."""

    window: int
    quantile: float
    comp: str
    windows: list[int]
    quantiles: list[float]
    comp_seeds: int


def stability(
    shocks: pd.DataFrame, volatility: pd.DataFrame | None, table: CompTable, job: StabilityJob
) -> pd.DataFrame:
    """How many of MDLH's graphs have each cross edge, as one choice at a time is varied."""
    graphs: dict[str, list[np.ndarray]] = {}
    for varied, found, comp in _variations(shocks, volatility, table, job):
        design = build_design(shock_events(found, comp.spec.horizons[0]), comp.spec.decay)
        graphs.setdefault(varied, []).append(np.array(select_by_mdl(design, comp).graph))
    names = shocks.columns
    rows = [
        (varied, names[source], names[target], sum(graph[target, source] for graph in runs), len(runs))
        for varied, runs in graphs.items()
        for source, target in np.argwhere(~np.eye(len(names), dtype=bool))
    ]
    return pd.DataFrame(rows, columns=["varied", "source", "target", "found", "runs"])


def _variations(
    shocks: pd.DataFrame, volatility: pd.DataFrame | None, table: CompTable, job: StabilityJob
) -> Iterator[tuple[str, pd.DataFrame, CompTable]]:
    yield "main run", shocks, table
    if volatility is not None:
        for window in job.windows:
            yield "other windows", find_shocks(volatility, window, job.quantile), table
        for quantile in job.quantiles:
            yield "other quantiles", find_shocks(volatility, job.window, quantile), table
    for index in range(job.comp_seeds):
        seed = derive_seed(table.spec.seed, "g7", "comp", index)
        yield "other COMP seeds", shocks, estimate_comp(replace(table.spec, seed=seed))
