"""Three ways to choose a grid point, from hindsight to honest."""

import numpy as np
import pandas as pd

CRITERIA = ["aic", "bic", "hq"]
HEADLINE = ["none", "best_mean"]
"""The tunings that Table 1 shows."""


def with_best_criterion(scores: pd.DataFrame) -> pd.DataFrame:
    """Add the paper's row `ic`: a method whose grid is AIC, BIC and HQ. One of them alone needs none."""
    criteria = scores[scores["method"].isin(CRITERIA)]
    if criteria["method"].nunique() < 2:
        return scores
    best = criteria.assign(
        point=criteria["method"].map(CRITERIA.index),
        params='{"criterion": "' + criteria["method"] + '"}',
        seconds=criteria.groupby(["setting", "replicate"])["seconds"].transform("sum"),
        method="ic",
    )
    return pd.concat([scores, best], ignore_index=True)


def as_chosen(tuned: pd.DataFrame, tuning: str) -> pd.DataFrame:
    """The rows of one tuning. Those of the best mean stand in where a method has no such rows, as on a single log."""
    is_chosen = tuned["tuning"] == tuning
    has_it = is_chosen.groupby([tuned["setting"], tuned["method"]]).transform("any").astype(bool)
    return tuned[is_chosen | (~has_it & tuned["tuning"].isin(HEADLINE))]


def choose_points(f1: np.ndarray) -> dict[str, np.ndarray]:
    """For each tuning, the grid point of each replicate, given ``f1[replicate, point]``.

    A failed fit counts as 0 here, so that no point wins on the few replicates where it ran.
    """
    n_replicates, n_points = f1.shape
    if n_points == 1:
        return {"none": np.zeros(n_replicates, dtype=int)}
    merit = np.nan_to_num(f1, nan=-1e-6)
    choices = {
        "best_mean": np.full(n_replicates, merit.sum(axis=0).argmax()),
        "best_per_replicate": merit.argmax(axis=1),
    }
    if n_replicates > 1:
        # Rounded, so that a replicate's own score can't break a tie through the subtraction.
        choices["cross_validated"] = (merit.sum(axis=0) - merit).round(8).argmax(axis=1)
    return choices


def tuned_scores(scores: pd.DataFrame) -> pd.DataFrame:
    """A row for each setting, method, tuning and replicate. ``failures`` counts over the whole grid."""
    parts = []
    for _, fits in scores.groupby(["setting", "method"], sort=False):
        ordered = fits.sort_values(["replicate", "point"]).assign(failures=(fits["failure"] != "").sum())
        f1 = ordered["f1"].to_numpy().reshape(fits["replicate"].nunique(), -1)
        for tuning, points in choose_points(f1).items():
            parts.append(ordered.iloc[np.arange(len(f1)) * f1.shape[1] + points].assign(tuning=tuning))
    return pd.concat(parts, ignore_index=True)
