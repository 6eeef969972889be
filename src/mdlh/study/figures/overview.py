"""Every method on every setting at a glance: a table of F1 in colour, with the means and mean ranks below it."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from mdlh.report.plots.style import styled
from mdlh.study.layout import Layout, labels_of, setting_labels, word_for_failure

_CELL_WIDTH, _CELL_HEIGHT = 0.56, 0.25
# Past this F1, a cell is too dark for black text.
_DARK = 60


@styled(with_mathematics=True)
def overview_figure(scores: pd.DataFrame, overall: pd.DataFrame, failures: pd.DataFrame, layout: Layout) -> Figure:
    """Methods stand in the order of their mean rank. Where some logs are real, they form a block of their own."""
    labels, by_scope = labels_of(layout), overall.set_index(["scope", "method"])
    ranked = by_scope.loc["all"].sort_values("mean_rank", kind="stable").index
    methods = [*ranked, *(method for method in labels if method not in ranked)]
    f1 = scores.pivot(index="setting", columns="method", values="f1").reindex(columns=methods)
    blanks = _words_for_blanks(failures, layout)

    real = [entry["setting"] for entry in layout["settings"] if entry["real"]]
    others = [entry["setting"] for entry in layout["settings"] if not entry["real"]]
    blocks = {"Real logs": real, "Other logs" if real else "": others}
    blocks = {title: names for title, names in blocks.items() if names}
    means = _means(by_scope, methods, bool(real and others))
    heights = [*map(len, blocks.values()), len(means)]
    figure = Figure(figsize=(2.4 + _CELL_WIDTH * len(methods), 1.9 + _CELL_HEIGHT * (sum(heights) + len(heights))))
    panels = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    for axes, (title, names) in zip(panels, blocks.items(), strict=False):
        _draw_scores(axes, f1.reindex(names), blanks)
        axes.set_yticks(range(len(names)), [setting_labels(layout)[name] for name in names])
        axes.set_ylabel(title, weight="bold")
    _draw_text(panels[-1], means)
    for axes in panels:
        axes.tick_params(length=0, labelbottom=False)
        axes.spines[:].set_visible(False)
    names = [labels[method] for method in methods]
    panels[0].tick_params(labeltop=True)
    panels[0].set_xticks(range(len(methods)), names, rotation=40, ha="left", rotation_mode="anchor")
    figure.align_ylabels()
    how = "in hindsight" if layout["tuning"] == "best_mean" else "on the other replicates, if there are any"
    notes = [f"F1 (%), with the best of each row framed. A grid is shown at its best point, chosen {how}."]
    notes.append("Rank 1 is best. Logs from one source count once in the means." if real else "Rank 1 is best.")
    if (overall["scored"] < overall["settings"]).any():
        notes.append("A method without a score ranks last. * The mean leaves out those without a score.")
    figure.supxlabel("\n".join(notes), size=8)
    return figure


def _words_for_blanks(failures: pd.DataFrame, layout: Layout) -> dict[tuple[str, str], str]:
    words = {(row.setting, row.method): word_for_failure(row.failure) for row in failures.itertuples()}
    return words | {(entry["setting"], method): "n/a" for entry in layout["settings"] for method in entry["unable"]}


def _means(by_scope: pd.DataFrame, methods: list[str], with_real: bool) -> dict[str, list[str]]:
    """The rows below the table, as text."""
    rows = {}
    for scope, ending in ({"real": ", real logs", "all": ", all"} if with_real else {"all": ""}).items():
        own = by_scope.loc[scope].reindex(methods)
        marks = np.where(own["scored"] < own["settings"], "*", "")
        rows[f"Mean F1{ending}"] = [f"{f1:.0f}{mark}" for f1, mark in zip(own["f1"], marks, strict=True)]
        rows[f"Mean rank{ending}"] = [f"{rank:.1f}" for rank in own["mean_rank"]]
    return {name: ["–" if cell.startswith("nan") else cell for cell in cells] for name, cells in rows.items()}


def _draw_scores(axes: Axes, f1: pd.DataFrame, blanks: dict[tuple[str, str], str]) -> None:
    axes.imshow(f1.to_numpy(dtype=float), cmap="Blues", vmin=0, vmax=100, aspect="auto")
    for row, (setting, values) in enumerate(f1.iterrows()):
        for column, (method, value) in enumerate(values.items()):
            if np.isnan(value):
                axes.text(
                    column, row, blanks.get((setting, method), "–"), ha="center", va="center", size=7, c="#666666"
                )
                continue
            is_best, colour = round(value, 1) == round(values.max(), 1), "white" if value > _DARK else "black"
            weight = "bold" if is_best else "normal"
            axes.text(column, row, f"{value:.0f}", ha="center", va="center", color=colour, weight=weight)
            if is_best:
                axes.add_patch(Rectangle((column - 0.46, row - 0.42), 0.92, 0.84, fill=False, ec="#E69F00", lw=1.4))


def _draw_text(axes: Axes, rows: dict[str, list[str]]) -> None:
    axes.set_yticks(range(len(rows)), list(rows), weight="bold")
    axes.set_ylim(len(rows) - 0.5, -0.5)
    for row, cells in enumerate(rows.values()):
        for column, text in enumerate(cells):
            axes.text(column, row, text, ha="center", va="center")
