"""Figures that compare methods: F1, and paired differences from the reference."""

import math
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mdlh.report.plots.style import colour_of, marker_of, styled
from mdlh.study.layout import Layout, labels_of, setting_labels
from mdlh.study.scoring.statistics import half_width

_TUNINGS = {
    "best_mean": ("grid point with the best mean", 0.0, "full"),
    "cross_validated": ("chosen on other replicates", 0.25, "none"),
    "best_per_replicate": ("best for each replicate", -0.25, "left"),
}


@styled(with_mathematics=True)
def f1_figure(replicates: pd.DataFrame, layout: Layout) -> Figure:
    """F1 against T where settings differ in T alone, and otherwise a panel for each setting."""
    settings = pd.DataFrame(layout["settings"])
    if settings["family"].is_unique or settings["horizon"].isna().any():
        return _f1_by_setting(replicates, layout)
    labels = labels_of(layout)
    paper = [method["method"] for method in layout["methods"] if method["in_paper"]]
    others = [method for method in labels if method not in paper]
    groups = {"The paper's methods": paper, "Others, beside MDLH": others}
    groups = {title: names for title, names in groups.items() if set(names) - {"ceiling"}} or {"": others}
    if layout["reference"] != "mdlh":
        groups = {"": list(labels)}
    families = list(replicates.merge(settings, on="setting").groupby("family", sort=False))

    figure = Figure(figsize=(2.2 + 3.3 * len(families), 0.3 + 3.2 * len(groups)))
    panels = figure.subplots(len(groups), len(families), sharey="row", squeeze=False)
    for row, (title, names) in zip(panels, groups.items(), strict=True):
        shown = [method for method in labels if method in names or method in ("mdlh", "ceiling")]
        for axes, (_, family) in zip(row, families, strict=True):
            _draw_lines(axes, family[family["method"].isin(shown)], labels)
            alike = [part for _, part in families if part["n_types"].iloc[0] == family["n_types"].iloc[0]]
            names_of = f" ({', '.join(family['setting'].unique())})" if len(alike) > 1 else ""
            axes.set(title=f"p = {family['n_types'].iloc[0]}{names_of}", xlabel="Horizon T", ylabel="F1 (%)")
            axes.set_xticks(sorted(family["horizon"].unique()))
        handles = [Line2D([], [], label=labels[method], **_line_style(method, labels)) for method in shown]
        row[-1].legend(handles=handles, title=title, loc="center left", bbox_to_anchor=(1, 0.5), alignment="left")
    figure.supxlabel("Means over replicates, with 95% intervals. Methods are set slightly apart along T.", size=8)
    return figure


@styled(with_mathematics=True)
def paired_figure(differences: pd.DataFrame, layout: Layout) -> Figure:
    reference, all_labels = layout["reference"], labels_of(layout)
    labels = {method: label for method, label in all_labels.items() if method != reference}
    figure, panels = _setting_panels(layout, labels, f"F1 less that of {all_labels[reference]} (points)")
    for axes in panels.values():
        axes.axvline(0, color=colour_of(reference, all_labels), linewidth=1)
    for result in differences.itertuples():
        _, shift, fill = _TUNINGS.get(result.tuning, _TUNINGS["best_mean"])
        row, colour = list(labels).index(result.method) + shift, colour_of(result.method, all_labels)
        panels[result.setting].plot([result.lower, result.upper], [row, row], color=colour, linewidth=1)
        panels[result.setting].plot(result.difference, row, "o", color=colour, fillstyle=fill, markersize=4)
    handles = [
        Line2D([], [], color="#333333", marker="o", linestyle="", fillstyle=fill, label=text)  # type: ignore[arg-type]
        for tuning, (text, _, fill) in _TUNINGS.items()
        if (differences["tuning"] == tuning).any()
    ]
    title = "Paired by replicate. Lines are 95% intervals."
    figure.legend(handles=handles, title=title, loc="outside lower center", ncols=3)
    return figure


def _f1_by_setting(replicates: pd.DataFrame, layout: Layout) -> Figure:
    labels = labels_of(layout)
    figure, panels = _setting_panels(layout, labels, "F1 (%)")
    for (setting, method), f1 in replicates.groupby(["setting", "method"])["f1"]:
        style: dict[str, Any] = {
            "color": colour_of(method, labels),
            "marker": marker_of(method, labels),
            "markersize": 5,
        }
        panels[setting].errorbar(f1.mean(), list(labels).index(method), xerr=np.nan_to_num(half_width(f1)), **style)
        panels[setting].set_xlim(-4, 104)
    notes = ["Means over replicates. Lines are 95% intervals."] * bool(replicates["replicate"].any())
    for entry in (entry for entry in layout["settings"] if entry["elsewhere"]):
        panels[entry["setting"]].axvline(max(entry["elsewhere"].values()), color="#555555", linestyle=":")
        notes.append("A dotted line is the best published figure.")
    figure.supxlabel(" ".join(dict.fromkeys(notes)), size=8)
    return figure


def _draw_lines(axes: Axes, family: pd.DataFrame, labels: dict[str, str]) -> None:
    """Methods are set a little apart along T, since several have all but equal scores."""
    methods = family.groupby("method", sort=False)
    gap = 0.004 * (np.ptp(family["horizon"]) or family["horizon"].iloc[0])
    for index, (method, scores) in enumerate(methods):
        sns.lineplot(
            scores.assign(horizon=scores["horizon"] + gap * (index - (len(methods) - 1) / 2)),
            x="horizon",
            y="f1",
            errorbar=lambda f1: f1.mean() + half_width(f1) * np.array([-1, 1]),
            err_style="bars",
            err_kws={"elinewidth": 0.9},
            markeredgewidth=0,
            zorder=3 if method in ("mdlh", "mixture") else 2,
            ax=axes,
            **_line_style(method, labels),
        )
    axes.grid(axis="y")


def _line_style(method: str, labels: dict[str, str]) -> dict[str, Any]:
    return {
        "color": colour_of(method, labels),
        "marker": marker_of(method, labels),
        "markersize": 5,
        "linewidth": 2 if method in ("mdlh", "mixture") else 1.1,
        "linestyle": "--" if method == "ceiling" else "-",
    }


def _setting_panels(layout: Layout, labels: dict[str, str], measure: str) -> tuple[Figure, dict[str, Axes]]:
    """A panel for each setting, with a row for each method."""
    names = setting_labels(layout)
    n_columns = min(len(names), 3 if len(names) < 10 else 4)
    n_rows = math.ceil(len(names) / n_columns)
    figure = Figure(figsize=(2 + 2.8 * n_columns, 0.5 + n_rows * (0.9 + 0.23 * len(labels))))
    grid = figure.subplots(n_rows, n_columns, sharey=True, squeeze=False).ravel()
    for axes, name in zip(grid, names, strict=False):
        axes.set(title=names[name], xlabel=measure, ylim=(len(labels) - 0.4, -0.6))
        axes.set_yticks(range(len(labels)), list(labels.values()))
        axes.grid()
    for axes in grid[len(names) :]:
        axes.set_visible(False)
    return figure, dict(zip(names, grid, strict=False))
