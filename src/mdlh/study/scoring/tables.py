"""The study's tables, from the scores of every fit."""

from collections.abc import Sequence

import pandas as pd

from mdlh.study.layout import Layout, labels_of
from mdlh.study.scoring.overall import overall_scores
from mdlh.study.scoring.scores import BY_SIGN, METRICS, RECALLS
from mdlh.study.scoring.slips import likely_slips
from mdlh.study.scoring.statistics import half_width, holm, paired_p_value
from mdlh.study.scoring.tuning import as_chosen, tuned_scores, with_best_criterion

_KEYS = ["setting", "method", "tuning"]
_SCORES = [
    "replicates",
    "failures",
    "f1",
    "f1_se",
    "f1_off_diagonal",
    "precision",
    "recall",
    "seconds",
    "average_precision",
    "sure_edges",
    "sure_true",
    "auroc",
    "shd",
]


def study_tables(scores: pd.DataFrame, calibration: pd.DataFrame, layout: Layout) -> dict[str, pd.DataFrame]:
    """Each table by the name of its file, in the order of ``layout``."""
    tuned = tuned_scores(_in_order(with_best_criterion(scores), layout))
    summary, shown = summarize(tuned, layout["metrics"]), as_chosen(tuned, layout["tuning"])
    scores = _in_order(scores, layout)
    return {
        "scores": summary[_KEYS + _SCORES + layout["metrics"]],
        "shown": shown,
        "overall": overall_scores(as_chosen(summary, layout["tuning"]), layout),
        "false_positives": summary[[*_KEYS, "false_positive_rate"]],
        "signs": summary[_KEYS + BY_SIGN],
        "failures": scores.loc[scores["failure"] != "", ["setting", "method", "replicate", "params", "failure"]],
        "replicates": shown[["setting", "method", "replicate", "f1"]].round(3),
        "remarks": pd.DataFrame({"remark": likely_slips(tuned)}),
        "paired": paired_differences(tuned, layout["reference"], layout["tuning"]),
        "grid": summarize_grid(scores),
        "calibration": summarize_calibration(_in_order(calibration.sort_values("bin"), layout)),
    }


def summarize(tuned: pd.DataFrame, own_metrics: Sequence[str] = ()) -> pd.DataFrame:
    """Means over the replicates that have a score. ``seconds`` is a median, which leaves start-up out."""
    fits = tuned.groupby(_KEYS, sort=False)
    summary = fits.agg(
        replicates=("f1", "count"),
        failures=("failures", "first"),
        f1_se=("f1", "sem"),
        **{metric: (metric, "mean") for metric in (*METRICS, *BY_SIGN, *own_metrics)},
        seconds=("seconds", "median"),
    )
    summary[["sure_edges", "sure_hits"]] = fits[["sure_edges", "sure_hits"]].sum(min_count=1)
    summary["sure_true"] = 100 * summary["sure_hits"] / summary["sure_edges"]
    return summary.round(dict.fromkeys([*METRICS, *BY_SIGN, "f1_se", "sure_true"], 3) | {"seconds": 5}).reset_index()


def summarize_grid(scores: pd.DataFrame) -> pd.DataFrame:
    """The mean F1 at each point of each method that has a grid."""
    several = scores[scores.groupby("method")["point"].transform("max") > 0]
    summary = several.groupby(["setting", "method", "params"], sort=False)["f1"].agg(["count", "mean", "sem"])
    return summary.set_axis(["replicates", "f1", "f1_se"], axis=1).round(3).reset_index()


def paired_differences(tuned: pd.DataFrame, reference: str = "mdlh", tuning: str = "best_mean") -> pd.DataFrame:
    """Each method's F1 less the reference's on the same replicates, with a 95% t interval and a paired t test.

    The p-values are corrected by Holm's method over the methods of each setting. A method without a grid is corrected
    among those that are shown under the run's ``tuning``.
    """
    is_reference = tuned["method"] == reference
    base = as_chosen(tuned[is_reference], tuning)[["setting", "replicate", "f1"]]
    pairs = tuned[~is_reference].merge(base, on=["setting", "replicate"], suffixes=("", "_reference"))
    gaps = (pairs["f1"] - pairs["f1_reference"]).groupby([pairs[key] for key in _KEYS], sort=False)
    reach = gaps.agg(half_width)
    columns = {"replicates": gaps.count(), "difference": gaps.mean(), "lower": gaps.mean() - reach}
    table = pd.DataFrame(columns | {"upper": gaps.mean() + reach}).round(3)
    table = table.assign(p_value=gaps.agg(paired_p_value)).reset_index()
    families = table["tuning"].replace("none", tuning)
    return table.assign(p_value=table.groupby(["setting", families])["p_value"].transform(holm))


def mean_curves(curves: pd.DataFrame, shown: pd.DataFrame) -> pd.DataFrame:
    """Precision by recall, as a mean over the ``shown`` fits."""
    fits = shown.loc[shown["failure"] == "", ["setting", "method", "replicate", "point"]].merge(curves)
    means = fits.groupby(["setting", "method"], sort=False)[list(map(str, RECALLS))].mean()
    table = means.rename(columns=int).rename_axis(columns="recall").stack().rename("precision")
    return table.astype(float).round(2).reset_index()


def summarize_calibration(counts: pd.DataFrame) -> pd.DataFrame:
    """For each bin, its mean stated probability and the share of its pairs that are true edges."""
    sums = counts.groupby(["setting", "method", "bin"], sort=False).sum()
    shares = sums[["probability", "true"]].div(sums["pairs"], axis=0).round(4)
    return shares.assign(pairs=sums["pairs"]).reset_index()


def _in_order(frame: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    orders = {"setting": [entry["setting"] for entry in layout["settings"]], "method": list(labels_of(layout))}

    def place(column: pd.Series) -> pd.Series:
        return column.map(orders[column.name].index)

    return frame.sort_values(["setting", "method"], key=place, kind="stable")
