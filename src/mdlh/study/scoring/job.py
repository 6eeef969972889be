"""Scoring all of one method's batches."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mdlh.errors import FitError
from mdlh.io.batches import Estimates, load_estimates, load_graphs
from mdlh.study.jobs import Job
from mdlh.study.scoring.scores import (
    SURE,
    average_precision,
    graph_scores,
    graphs_of,
    scores_by_sign,
    sure_edges,
    trust_scores,
)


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

    def run(self, graphs: Sequence[str], estimates: Sequence[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The scores, and the counts for calibration."""
        scores, counts = [], []
        for part, graphs_path, estimates_path in zip(self.parts, graphs, estimates, strict=True):
            truths, found = load_graphs(graphs_path, part.samples), load_estimates(estimates_path, part.estimates)
            names = {"setting": part.setting, "method": self.method}
            scores.append(score_batch(found, truths, self.threshold, part.diagonal).assign(**names))
            counts.append(calibration_counts(found, truths).assign(**names))
        all_scores = pd.concat(scores, ignore_index=True)
        for setting in dict.fromkeys(part.setting for part in self.parts if not part.may_fail):
            if ((causes := all_scores.loc[all_scores["setting"] == setting, "failure"]) != "").all():
                raise FitError(
                    f"Every fit of {self.method} on {setting} failed. The first: {causes.iloc[0]}\n"
                    f"If the cause is not in the method's code or grid, mend it and delete estimates/{self.method}."
                )
        return all_scores, pd.concat(counts, ignore_index=True)


def score_batch(estimates: Estimates, truths: np.ndarray, threshold: float, diagonal: bool = True) -> pd.DataFrame:
    """A row for each replicate and grid point. A failed fit has a ``failure``, and no scores.

    Signs count where the true graph has an edge that inhibits.
    """
    norms, truth = np.broadcast_arrays(estimates.kernel_norms, truths[:, None].astype(np.int8))
    signed, counted = (truth < 0).any(axis=(-2, -1), keepdims=True), ~np.eye(truth.shape[-1], dtype=bool) | diagonal
    chosen, inhibiting = graphs_of(estimates, threshold), norms < (-threshold if estimates.graphs is None else 0)
    inhibiting &= True if estimates.graphs is None else chosen
    graphs = np.where(inhibiting & signed, -1, chosen).astype(np.int8)
    ranks = np.where(signed, np.abs(norms), norms) if estimates.probabilities is None else estimates.probabilities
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
        **sure_edges(stated, truth != 0, wrong_sign),
        "f1_transposed": graph_scores(graphs.mT, truth)["f1_off_diagonal"],
        **scores_by_sign(np.where(inhibiting, -1, chosen), truth),
    }
    index = pd.MultiIndex.from_product([estimates.replicates, range(len(estimates.grid))], names=["replicate", "point"])
    frame = pd.DataFrame({name: values.ravel() for name, values in scores.items()}, index=index)
    causes = {(replicate, point): cause for replicate, point, cause in estimates.failures}
    frame["failure"] = [causes.get(fit, "") for fit in index]
    frame.loc[frame["failure"] != "", list(scores)] = np.nan
    for name, edges in {"self_loops": graphs, "true_self_loops": truth}.items():
        frame[name] = np.trace((edges != 0) & counted, axis1=-2, axis2=-1).ravel()
    frame["verdict"] = verdicts.ravel()
    frame["params"] = [json.dumps(point) for point in estimates.grid] * len(truths)
    frame["seconds"] = np.repeat(estimates.seconds, len(estimates.grid))
    return frame.reset_index()


def calibration_counts(estimates: Estimates, truths: np.ndarray) -> pd.DataFrame:
    """For each tenth of the probability scale: its cross pairs, their summed probability, and the true ones."""
    cross = ~np.eye(truths.shape[-1], dtype=bool)
    stated = np.full(truths.shape, np.nan) if estimates.probabilities is None else estimates.probabilities[:, 0]
    pairs = pd.DataFrame({"probability": stated[:, cross].ravel(), "true": truths[:, cross].ravel() != 0}).dropna()
    bins = np.minimum(pairs["probability"] * 10, 9).astype(int).rename("bin")
    return pairs.assign(pairs=1).groupby(bins).sum().reset_index()
