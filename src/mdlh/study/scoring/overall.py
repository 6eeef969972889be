"""Each method over all settings at once, and over the real logs."""

import pandas as pd

from mdlh.study.layout import Layout

_COLUMNS = ["scope", "method", "settings", "scored", "f1", "average_precision", "mean_rank", "sure_edges", "sure_true"]


def overall_scores(summary: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """From a row for each setting and method.

    Means are over the settings that were ``scored``, and weigh each source of logs once.
    Ranks go by F1 as it is shown, from 1, and equal scores share
    their ranks. A method that was tried and gave no score ranks last. Sure edges are pooled, not averaged.
    """
    ranks = summary["f1"].round(1).groupby(summary["setting"]).rank(ascending=False, na_option="bottom")
    sources = {entry["setting"]: entry["source"] for entry in layout["settings"]}
    ranked = summary.assign(mean_rank=ranks, source=summary["setting"].map(sources))
    real = [entry["setting"] for entry in layout["settings"] if entry["real"]]
    scoped = pd.concat([ranked.assign(scope="all"), ranked[ranked["setting"].isin(real)].assign(scope="real")])
    methods = scoped.groupby(["scope", "method"], sort=False)
    overall = methods.agg(
        settings=("f1", "size"),
        scored=("f1", "count"),
    )
    averaged = ["f1", "average_precision", "mean_rank"]
    by_source = scoped.groupby(["scope", "method", "source"])[averaged].mean()
    overall[averaged] = by_source.groupby(["scope", "method"]).mean()
    overall["sure_edges"] = methods["sure_edges"].sum(min_count=1)
    overall["sure_true"] = 100 * methods["sure_hits"].sum() / overall["sure_edges"]
    return overall.round(3).reset_index()[_COLUMNS]
