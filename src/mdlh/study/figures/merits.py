"""Figures for a results section: mean ranks, precision against recall, and F1 against run time."""

import math
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mdlh.report.plots.style import colour_of, marker_of, styled
from mdlh.study.layout import Layout, labels_of, setting_labels
from mdlh.study.scoring.statistics import Ranks


@styled(with_mathematics=True)
def ranks_figure(comparison: pd.DataFrame, layout: Layout) -> Figure:
    """A critical-difference diagram. The settings of one source count once."""
    labels, sign = labels_of(layout), 1 if layout["headline"]["higher_is_better"] else -1
    sources = comparison["setting"].map({entry["setting"]: entry["source"] for entry in layout["settings"]})
    scores = comparison.groupby([sources, "method"])["mean"].mean().unstack()
    ranks, lacking = Ranks.of(sign * scores), [labels[method] for method in scores.columns[scores.isna().any()]]
    means, n_methods = ranks.means.to_numpy(), len(ranks.means)
    # The longest runs of methods whose ranks lie within the critical difference.
    ends = [int((means <= mean + ranks.critical).sum()) - 1 for mean in means]
    runs = [(first, end) for first, end in enumerate(ends) if end > first and (not first or end > ends[first - 1])]

    half, top = math.ceil(n_methods / 2), len(runs) * 0.5 + 1
    figure = Figure(figsize=(7.5, 1.5 + 0.22 * (half + top)))
    axes = figure.subplots()
    for place, (method, mean) in enumerate(ranks.means.items()):
        is_left = place < half
        depth, side = top + (place if is_left else n_methods - 1 - place), 0.9 if is_left else n_methods + 0.1
        axes.plot([mean, mean, side], [0, depth, depth], color=colour_of(method, labels), linewidth=1, clip_on=False)
        axes.text(side, depth, f" {labels[method]} ({mean:.1f}) ", ha="right" if is_left else "left", va="center")
    for level, (first, end) in enumerate(runs):
        axes.plot(means[[first, end]] + [-0.02, 0.02], [0.5 + level / 2] * 2, color="black", linewidth=3)
    axes.set(xlim=(1, n_methods), ylim=(top + half - 0.5, 0), yticks=[], xticks=range(1, n_methods + 1))
    axes.xaxis.tick_top()
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.set_title(f"Mean rank by {layout['headline']['title']} over {ranks.n_settings} settings or sources of logs")
    figure.supxlabel(
        f"A bar joins methods within the critical difference of {ranks.critical:.2f} (Nemenyi's test at 5%). "
        f"Friedman's test: p = {ranks.p_value:.2g}."
        + (f"\nRanked last where there is no score: {', '.join(lacking)}." if lacking else ""),
        size=8,
    )
    return figure


@styled(with_mathematics=True)
def precision_recall_figure(curves: pd.DataFrame, layout: Layout) -> Figure:
    labels = labels_of(layout)
    figure, panels = _panels(layout, "Recall (%)", "Precision (%)")
    handles = {}
    for (setting, method), curve in curves.dropna(subset="precision").groupby(["setting", "method"], sort=False):
        look: dict[str, Any] = {"color": colour_of(method, labels), "marker": marker_of(method, labels)}
        [handles[method]] = panels[setting].plot(
            curve["recall"], curve["precision"], markevery=4, markersize=4, linewidth=1.1, **look
        )
        panels[setting].set(xlim=(0, 102), ylim=(0, 103))
    for axes in (axes for axes in panels.values() if not axes.lines):
        axes.set_axis_off()
        axes.text(0.5, 0.5, "No true edges, or no scores", ha="center", transform=axes.transAxes)
    figure.legend(list(handles.values()), [labels[method] for method in handles], loc="outside right center")
    figure.supxlabel("Off the diagonal: the best precision at each recall or above, as a mean over replicates.", size=8)
    return figure


@styled(with_mathematics=True)
def run_time_figure(scores: pd.DataFrame, layout: Layout) -> Figure:
    labels = labels_of(layout)
    figure, panels = _panels(layout, "Seconds for one replicate", "F1 (%)")
    handles = {}
    timed = scores[scores["seconds"] > 0]
    limits = (timed["seconds"].min() / 4, timed["seconds"].max() * 4) if len(timed) else None
    for result in timed.itertuples():
        look: dict[str, Any] = {"color": colour_of(result.method, labels), "marker": marker_of(result.method, labels)}
        [handles[result.method]] = panels[result.setting].plot(result.seconds, result.f1, linestyle="", **look)
        panels[result.setting].set(xscale="log", ylim=(-3, 103), xlim=limits)
        panels[result.setting].tick_params(which="minor", labelbottom=False)
    figure.legend(list(handles.values()), [labels[method] for method in handles], loc="outside right center")
    figure.supxlabel("The median time over a method's whole grid, without any COMP table.", size=8)
    return figure


def _panels(layout: Layout, across: str, up: str) -> tuple[Figure, dict[str, Axes]]:
    """One for each setting."""
    titles = setting_labels(layout)
    n_columns = min(len(titles), 3 if len(titles) < 10 else 4)
    n_rows = math.ceil(len(titles) / n_columns)
    figure = Figure(figsize=(2.4 + 2.8 * n_columns, max(0.5 + 2.5 * n_rows, 0.22 * len(layout["methods"]))))
    grid = figure.subplots(n_rows, n_columns, sharey=True, squeeze=False).ravel()
    for place, (axes, title) in enumerate(zip(grid, titles.values(), strict=False)):
        axes.set(title=title, xlabel=across, ylabel=up if place % n_columns == 0 else "")
        axes.grid()
    for axes in grid[len(titles) :]:
        axes.set_visible(False)
    return figure, dict(zip(titles, grid, strict=False))
