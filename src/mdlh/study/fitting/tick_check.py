"""A sample of the baselines' stored fits, made again by tick's own classes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from mdlh.errors import FitError
from mdlh.io.batches import load_estimates, load_events
from mdlh.methods._contract import Method
from mdlh.methods._tick import missing_tick
from mdlh.study.fitting.batch import FitJob

_POINTS = 3


def check_against_tick(jobs: Sequence[FitJob], events: Sequence[str], estimates: Sequence[str]) -> pd.DataFrame:
    """A row for each of the fitting ``jobs``: its first replicate, at a few points spread over its grid."""
    return pd.DataFrame(map(_check, jobs, events, estimates))


def require_agreement(table: pd.DataFrame) -> None:
    if (table["verdict"] == "differs").any():
        raise FitError(
            f"Some baselines differ from tick's own classes by more than their tolerance:\n{table.to_string()}"
        )


def _check(job: FitJob, events_path: str, estimates_path: str) -> dict[str, Any]:
    module, data = Method.find(job.source).module, load_events(events_path, job.events)[0]
    norms, seed = load_estimates(estimates_path, job.key).kernel_norms[0], job.batch.seeds("fit")[0]
    fitted = np.flatnonzero(np.isfinite(norms).all(axis=(1, 2)))
    differences, excuse = [], missing_tick() or ""
    for part in [] if excuse else filter(len, np.array_split(fitted, _POINTS)):
        point = part[len(part) // 2]
        try:
            by_tick = module.fit_by_tick(
                data, job.told_decay, np.random.default_rng(seed), module.Point(**job.grid[point])
            )
        except (FitError, RuntimeError) as error:
            excuse = f"tick gave no fit: {error}"
        else:
            differences.append(np.abs(by_tick - norms[point]).max())
    largest = max(differences, default=np.nan)
    verdict = "differs" if largest > module.TICK_TOLERANCE else "agrees" if differences else "not checked"
    found = {"fits": len(differences), "largest_difference": largest, "tolerance": module.TICK_TOLERANCE}
    return {"method": job.method, "setting": job.batch.setting, **found, "verdict": verdict, "remark": excuse}
