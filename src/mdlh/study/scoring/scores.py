"""From estimates to graphs, and from graphs to scores. All scores are percentages."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from mdlh.errors import FitError
from mdlh.io.batches import Estimates, load_estimates, load_processes

METRICS = ["f1", "f1_off_diagonal", "precision", "recall", "false_positive_rate", "average_precision"]


def graphs_of(estimates: Estimates, threshold: float) -> np.ndarray:
    """A selection method's own graphs, or else the kernel norms over the threshold."""
    return estimates.kernel_norms > threshold if estimates.graphs is None else estimates.graphs


def graph_scores(found: np.ndarray, truth: np.ndarray) -> dict[str, np.ndarray]:
    """Scores over the last two axes. An empty graph has F1 100 against an empty truth, and 0 otherwise."""

    def count(edges: np.ndarray) -> np.ndarray:
        return edges.sum(axis=(-2, -1))

    def percent(part: np.ndarray, whole: np.ndarray, if_empty: np.ndarray | bool) -> np.ndarray:
        return 100 * np.where(whole > 0, part / np.maximum(whole, 1), if_empty)

    hits, cross = found & truth, ~np.eye(truth.shape[-1], dtype=bool)
    return {
        "f1": percent(2 * count(hits), count(found) + count(truth), True),
        "f1_off_diagonal": percent(2 * count(hits & cross), count(found & cross) + count(truth & cross), True),
        "precision": percent(count(hits), count(found), count(truth) == 0),
        "recall": percent(count(hits), count(truth), True),
        "false_positive_rate": percent(count(found & ~truth), count(~truth), False),
    }


def average_precision(ranks: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """Off the diagonal, over the last two axes: the mean, over the true edges, of the precision of all pairs that
    rank at least as high. NaN without a true edge."""
    cross = ~np.eye(truth.shape[-1], dtype=bool)
    ranks, true = np.broadcast_arrays(np.nan_to_num(ranks[..., cross]), truth[..., cross])
    as_high = rankdata(-ranks, "max", axis=-1)
    true_as_high = rankdata(np.where(true, -ranks, np.inf), "max", axis=-1)
    n_true = true.sum(axis=-1)
    return 100 * (true * true_as_high / as_high).sum(axis=-1) / np.where(n_true > 0, n_true, np.nan)


def score_method(
    job: Mapping[str, Any], processes: Sequence[str], estimates: Sequence[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The scores and the calibration counts of all of a method's batches. ``job`` is from `Plan.score_job`."""
    scores, counts = [], []
    for part, truth_path, estimates_path in zip(job["parts"], processes, estimates, strict=True):
        truths = np.array([process.graph for process in load_processes(truth_path, part["processes"])])
        found = load_estimates(estimates_path, part["estimates"])
        names = {"setting": part["setting"], "method": job["method"]}
        scores.append(score_batch(found, truths, job["threshold"]).assign(**names))
        counts.append(calibration_counts(found, truths).assign(**names))
    all_scores = pd.concat(scores, ignore_index=True)
    _require_some_fit(all_scores, job["method"])
    return all_scores, pd.concat(counts, ignore_index=True)


def score_batch(estimates: Estimates, truths: np.ndarray, threshold: float) -> pd.DataFrame:
    """A row for each replicate and grid point. A failed fit has a ``failure``, and no scores."""
    n_points = len(estimates.grid)
    index = pd.MultiIndex.from_product([estimates.replicates, range(n_points)], names=["replicate", "point"])
    graphs, truth = np.broadcast_arrays(graphs_of(estimates, threshold), truths[:, None])
    ranks = estimates.kernel_norms if estimates.probabilities is None else estimates.probabilities
    scores = graph_scores(graphs, truth) | {
        "average_precision": average_precision(ranks, truth),
        "f1_transposed": graph_scores(graphs.mT, truth)["f1_off_diagonal"],
        "self_loops": np.trace(graphs, axis1=-2, axis2=-1),
        "true_self_loops": np.trace(truth, axis1=-2, axis2=-1),
    }
    frame = pd.DataFrame({name: values.ravel() for name, values in scores.items()}, index=index)
    causes = {(replicate, point): cause for replicate, point, cause in estimates.failures}
    frame["failure"] = [causes.get(fit, "") for fit in index]
    frame.loc[frame["failure"] != "", [*METRICS, "f1_transposed"]] = np.nan
    frame["params"] = [json.dumps(point) for point in estimates.grid] * len(truths)
    frame["seconds"] = np.repeat(estimates.seconds, n_points)
    return frame.reset_index()


def _require_some_fit(scores: pd.DataFrame, method: str) -> None:
    for setting, causes in scores.groupby("setting", sort=False)["failure"]:
        if (causes != "").all():
            raise FitError(
                f"Every fit of {method} on {setting} failed. The first: {causes.iloc[0]}\n"
                f"If the cause is not in the method's code or grid, mend it and delete estimates/{method}."
            )


def calibration_counts(estimates: Estimates, truths: np.ndarray) -> pd.DataFrame:
    """For each tenth of the probability scale: its cross pairs, their summed probability, and the true ones."""
    cross = ~np.eye(truths.shape[-1], dtype=bool)
    stated = np.full(truths.shape, np.nan) if estimates.probabilities is None else estimates.probabilities[:, 0]
    pairs = pd.DataFrame({"probability": stated[:, cross].ravel(), "true": truths[:, cross].ravel()}).dropna()
    bins = np.minimum(pairs["probability"] * 10, 9).astype(int).rename("bin")
    return pairs.assign(pairs=1).groupby(bins).sum().reset_index()
