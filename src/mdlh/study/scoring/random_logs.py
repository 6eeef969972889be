"""The report on random logs: how good each method is, how often it is surely wrong, and under which parts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from tabulate import tabulate

from mdlh.study.jobs import derive_seed
from mdlh.study.layout import Layout, labels_of
from mdlh.study.samples.synthetic.random_logs import RandomLog
from mdlh.study.scoring.scores import GOOD_ENOUGH, SURE
from mdlh.study.scoring.tuning import HEADLINE, tuned_scores

DEVELOPMENT, PUBLISHED = "development", "published"
_ALL, _PLAIN = "all logs", "every edge plain to see"
_N_WORST = 12
_CAPTION = (
    "F1 is off the diagonal, and a failed fit counts as 0. A method with a grid is shown at its best point for each "
    "size of log, chosen in hindsight. An answer is surely wrong if a false edge is strong, or if the verdict is good "
    f"with F1 under {GOOD_ENOUGH}. For a method without grades, strong means a probability over {SURE}."
)


def random_tables(scores: pd.DataFrame, counts: pd.DataFrame, layout: Layout, seed: int) -> dict[str, pd.DataFrame]:
    """By the names of their files. ``scores`` has every fit on the settings of random logs, and ``counts`` their
    counts for calibration."""
    settings = {entry["setting"]: entry for entry in layout["settings"]}
    fits = tuned_scores(scores).query("tuning in @HEADLINE", local_dict={"HEADLINE": HEADLINE})
    logs = fits[["setting", "replicate"]].drop_duplicates().itertuples(index=False)
    about = pd.DataFrame([_about(settings[name], replicate, seed) for name, replicate in logs])
    fits = about.merge(fits.assign(f1=fits["f1_off_diagonal"].fillna(0), failed=fits["failure"] != ""))

    scopes = [fits.assign(part=_ALL), fits[fits["is_plain"]].assign(part=_PLAIN)]
    by_part = fits.assign(part=fits["parts"].str.split(", ")).explode("part").sort_values("part", kind="stable")
    # No single log of the published half is named, so that none can guide a change.
    columns = ["method", "setting", "replicate", "f1", "surely_wrong", "verdict", "strong_edges", "strong_hits"]
    each_log = fits.loc[fits["half"] == DEVELOPMENT, [*columns, "is_plain", "parts", "command"]]
    return {
        "random": _summary(pd.concat([*scopes, by_part])),
        "random_calibration": _calibration(counts.merge(about[["setting", "half"]].drop_duplicates())),
        "random_logs": each_log.sort_values(["surely_wrong", "f1"], ascending=[False, True], kind="stable").round(1),
    }


def _about(setting: Mapping[str, Any], replicate: int, study_seed: int) -> dict[str, Any]:
    """The log is drawn again from its seed, which takes moments."""
    name, n_types = setting["setting"], setting["n_types"]
    seed = derive_seed(study_seed, name, "process", replicate)
    log = RandomLog.draw(np.random.default_rng(seed), n_types)
    return {
        "setting": name,
        "replicate": replicate,
        "half": PUBLISHED if setting["blind"] else DEVELOPMENT,
        "is_plain": log.drawn.is_plain,
        "parts": ", ".join(log.part_names),
        "command": f"mdlh example {name}-{replicate}.csv --random {seed} --types {n_types}",
    }


def _summary(fits: pd.DataFrame) -> pd.DataFrame:
    groups = fits.groupby(["half", "part", "method"], sort=False)
    table = groups.agg(
        logs=("f1", "size"),
        failures=("failed", "sum"),
        f1=("f1", "mean"),
        f1_se=("f1", "sem"),
        surely_wrong=("surely_wrong", "mean"),
    )
    table["strong_edges"] = groups["strong_edges"].sum(min_count=1)
    table["strong_true"] = 100 * groups["strong_hits"].sum() / table["strong_edges"]
    return table.round(2).reset_index()


def _calibration(counts: pd.DataFrame) -> pd.DataFrame:
    """For each tenth of the scale, the mean stated probability and the share of the pairs that are true edges."""
    sums = counts.groupby(["half", "method", "bin"])[["probability", "true", "pairs"]].sum()
    shares = sums[["probability", "true"]].div(sums["pairs"], axis=0).round(3)
    return shares.assign(pairs=sums["pairs"]).reset_index()


def random_markdown(tables: Mapping[str, pd.DataFrame], layout: Layout, method: str) -> str:
    """All methods side by side, and then one ``method`` in detail."""
    labels, summary = labels_of(layout), tables["random"]
    is_overall, own = summary["part"].isin([_ALL, _PLAIN]), f"## {labels[method]}:"
    overall = summary[is_overall].assign(method=lambda rows: rows["method"].map(labels))
    scores = {"logs": "Logs", "f1": "F1", "surely_wrong": "Surely wrong (%)", "strong_true": "Strong edges true (%)"}
    table = _markdown(overall.sort_values("half", kind="stable"), _titles("half", "part", "method") | scores)
    sections = ["# Random logs", table, _CAPTION]

    by_part = summary[~is_overall & (summary["method"] == method) & (summary["half"] == DEVELOPMENT)]
    if len(by_part):
        sections += [f"{own} by part, in development", _markdown(by_part.sort_values("f1"), _titles("part") | scores)]

    bins = tables["random_calibration"].query("method == @method")
    if len(bins):
        in_percent = bins.assign(probability=100 * bins["probability"], true=100 * bins["true"])
        columns = _titles("half", "pairs") | {"probability": "Stated probability (%)", "true": "True (%)"}
        sections += [f"{own} calibration", _markdown(in_percent, columns)]

    worst = tables["random_logs"].query("method == @method").head(_N_WORST)
    if len(worst):
        worst = worst.assign(false=worst["strong_edges"] - worst["strong_hits"], command="`" + worst["command"] + "`")
        columns = {"f1": "F1", "false": "False strong edges"} | _titles("verdict", "parts", "command")
        sections += [f"{own} the worst logs, in development", _markdown(worst, columns)]
    return "\n\n".join(sections) + "\n"


def _titles(*columns: str) -> dict[str, str]:
    return {column: column.capitalize() for column in columns}


def _markdown(table: pd.DataFrame, titles: Mapping[str, str]) -> str:
    cells = table[list(titles)].astype(object).where(table.notna(), None).to_numpy().tolist()
    formats = [".0f" if column == "false" else ".1f" for column in titles]
    return tabulate(cells, list(titles.values()), "github", floatfmt=formats, missingval="–")
