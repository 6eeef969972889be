"""Scoring all of one method's batches."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from mdlh.errors import FitError
from mdlh.io.batches import Estimates, load_estimates, load_graphs
from mdlh.study.jobs import Job
from mdlh.study.scoring.metrics import OwnMetric
from mdlh.study.scoring.scores import (
    RECALLS,
    SURE,
    auroc,
    average_precision,
    graph_scores,
    graphs_of,
    hamming_distance,
    precision_by_recall,
    scores_by_sign,
    sure_edges,
    trust_scores,
)

OTHER_COLUMNS = ("setting", "method", "replicate", "replicates", "point", "params", "tuning", "failure", "failures")


@dataclass(frozen=True)
class Part:
    """One batch, with the keys of its samples and estimates. A method ``may_fail`` on a log, which has no twin."""

    setting: str
    batch: str
    samples: str
    estimates: str
    diagonal: bool
    may_fail: bool


@dataclass(frozen=True)
class ScoreJob(Job):
    method: str
    threshold: float
    parts: list[Part]
    metrics: list[OwnMetric] = field(default_factory=list)

    def run(self, graphs: Sequence[str], estimates: Sequence[str]) -> tuple[pd.DataFrame, ...]:
        """The scores, the counts for calibration, and the curves of precision."""
        scores, counts, curves = [], [], []
        for part, graphs_path, estimates_path in zip(self.parts, graphs, estimates, strict=True):
            truths, found = load_graphs(graphs_path, part.samples), load_estimates(estimates_path, part.estimates)
            names = {"setting": part.setting, "method": self.method}
            where = f"{self.method} in {part.setting}"
            scores.append(
                score_batch(found, truths, self.threshold, part.diagonal, self.metrics, where).assign(**names)
            )
            curves.append(precision_curves(found, truths).assign(**names))
            counts.append(calibration_counts(found, truths).assign(**names))
        all_scores = pd.concat(scores, ignore_index=True)
        for setting in dict.fromkeys(part.setting for part in self.parts if not part.may_fail):
            if ((causes := all_scores.loc[all_scores["setting"] == setting, "failure"]) != "").all():
                raise FitError(
                    f"Every fit of {self.method} on {setting} failed. The first: {causes.iloc[0]}\n"
                    f"If the cause is not in the method's code or grid, mend it and delete estimates/{self.method}."
                )
        return all_scores, pd.concat(counts, ignore_index=True), pd.concat(curves, ignore_index=True)


def score_batch(
    estimates: Estimates,
    truths: np.ndarray,
    threshold: float,
    diagonal: bool = True,
    metrics: Sequence[OwnMetric] = (),
    where: str = "",
) -> pd.DataFrame:
    """A row for each replicate and grid point. A failed fit has a ``failure``, and no scores.

    Signs count where the true graph has an edge that inhibits.
    """
    norms, truth = np.broadcast_arrays(estimates.kernel_norms, truths[:, None].astype(np.int8))
    signed, counted = (truth < 0).any(axis=(-2, -1), keepdims=True), ~np.eye(truth.shape[-1], dtype=bool) | diagonal
    chosen, inhibiting = graphs_of(estimates, threshold), norms < (-threshold if estimates.graphs is None else 0)
    inhibiting &= True if estimates.graphs is None else chosen
    graphs = np.where(inhibiting & signed, -1, chosen).astype(np.int8)
    ranks = _ranks(estimates, truths)
    stated = np.full(norms.shape, np.nan) if estimates.probabilities is None else estimates.probabilities
    wrong_sign = signed & (norms * truth < 0)
    verdicts = np.full(norms.shape[:2], "") if estimates.verdicts is None else estimates.verdicts
    trust = trust_scores(
        graphs, truth, stated > SURE if estimates.strong is None else estimates.strong, verdicts == "good"
    )
    if estimates.strong is None and estimates.probabilities is None and estimates.verdicts is None:
        # The method claims nothing, and so can't be surely wrong.
        trust = dict.fromkeys(trust, np.full(verdicts.shape, np.nan))
    scores = graph_scores(graphs, truth, counted) | {
        **trust,
        "average_precision": average_precision(ranks, truth != 0, wrong_sign),
        "auroc": auroc(ranks, truth != 0),
        "shd": hamming_distance(graphs, truth, counted),
        **sure_edges(stated, truth != 0, wrong_sign),
        "f1_transposed": graph_scores(graphs.mT, truth)["f1_off_diagonal"],
        **scores_by_sign(np.where(inhibiting, -1, chosen), truth),
    }
    index = pd.MultiIndex.from_product([estimates.replicates, range(len(estimates.grid))], names=["replicate", "point"])
    frame = pd.DataFrame({name: values.ravel() for name, values in scores.items()}, index=index)
    causes = {(replicate, point): cause for replicate, point, cause in estimates.failures}
    frame["failure"] = [causes.get(fit, "") for fit in index]
    frame.loc[frame["failure"] != "", list(scores)] = np.nan
    matrices = {"truth": truth, "graph": graphs, "kernel_norms": norms, "probabilities": stated}
    for metric in metrics:
        frame[metric.name] = [
            np.nan if failure else metric(where, **{name: values[fit] for name, values in matrices.items()})
            for fit, failure in zip(np.ndindex(norms.shape[:2]), frame["failure"], strict=True)
        ]
    for name, edges in {"self_loops": graphs, "true_self_loops": truth}.items():
        frame[name] = np.trace((edges != 0) & counted, axis1=-2, axis2=-1).ravel()
    frame["verdict"] = verdicts.ravel()
    frame["params"] = [json.dumps(point) for point in estimates.grid] * len(truths)
    frame["seconds"] = np.repeat(estimates.seconds, len(estimates.grid))
    return frame.reset_index()


def precision_curves(estimates: Estimates, truths: np.ndarray) -> pd.DataFrame:
    """A row for each replicate and grid point, with a column for each of the `RECALLS`."""
    ranks = _ranks(estimates, truths)
    precisions = precision_by_recall(ranks, np.broadcast_to(truths[:, None] != 0, ranks.shape)).astype(np.float32)
    index = pd.MultiIndex.from_product([estimates.replicates, range(len(estimates.grid))], names=["replicate", "point"])
    return pd.DataFrame(precisions.reshape(len(index), -1), index, list(map(str, RECALLS))).reset_index()


def _ranks(estimates: Estimates, truths: np.ndarray) -> np.ndarray:
    """What orders a fit's pairs: the probability, or else the norm, without its sign where true edges have either."""
    if estimates.probabilities is not None:
        return estimates.probabilities
    is_signed = (truths[:, None] < 0).any(axis=(-2, -1), keepdims=True)
    return np.where(is_signed, np.abs(estimates.kernel_norms), estimates.kernel_norms)


def calibration_counts(estimates: Estimates, truths: np.ndarray) -> pd.DataFrame:
    """For each tenth of the probability scale: its cross pairs, their summed probability, and the true ones."""
    cross = ~np.eye(truths.shape[-1], dtype=bool)
    stated = np.full(truths.shape, np.nan) if estimates.probabilities is None else estimates.probabilities[:, 0]
    pairs = pd.DataFrame({"probability": stated[:, cross].ravel(), "true": truths[:, cross].ravel() != 0}).dropna()
    bins = np.minimum(pairs["probability"] * 10, 9).astype(int).rename("bin")
    return pairs.assign(pairs=1).groupby(bins).sum().reset_index()
