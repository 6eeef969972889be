"""The figures of the G-7 study."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from mdlh.report.plots.style import colour_of, styled
from mdlh.study.figures.circle import draw_on_circle

_SHORT = {"United States": "US", "United Kingdom": "UK"}


@styled()
def graphs_figure(edges: pd.DataFrame, countries: Sequence[str], labels: Mapping[str, str]) -> Figure:
    """The paper's Figure 3, with a panel for each method."""
    figure = Figure(figsize=(4 * len(labels), 4))
    for axes, (method, label) in zip(figure.subplots(1, len(labels), squeeze=False)[0], labels.items(), strict=True):
        own = edges[edges["method"] == method].pivot(index="target", columns="source", values="kernel_norm")
        norms = own.reindex(index=countries, columns=countries).to_numpy(dtype=float)
        names = [_SHORT.get(country, country) for country in countries]
        draw_on_circle(axes, names, np.isfinite(norms), np.nan_to_num(norms), colour_of(method, labels))
        axes.set_title(label, pad=26, fontweight="bold")
    figure.supxlabel(
        "Arrows run from source to target, wider for a larger kernel norm. Self-loops are left out.\n"
        "A method with a grid shows the edges found at over half of its points.",
        size=9,
    )
    return figure


@styled()
def shocks_figure(shocks: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(9, 3.2))
    axes = figure.subplots()
    for row, country in enumerate(shocks.columns):
        axes.vlines(shocks.index[shocks[country]], row - 0.38, row + 0.38, linewidth=0.4, color="#333333")
    axes.set_yticks(range(shocks.shape[1]), [f"{name} ({count})" for name, count in shocks.sum().items()])
    axes.invert_yaxis()
    axes.margins(x=0.01)
    axes.set_title("Days with a volatility shock (their number in brackets)")
    return figure


@styled()
def stability_figure(stability: pd.DataFrame) -> Figure:
    columns = list(stability["varied"].unique())
    table = stability.assign(edge=stability["source"] + " → " + stability["target"])
    found, runs = (table.pivot(index="edge", columns="varied", values=name)[columns] for name in ("found", "runs"))
    share = (found / runs)[found.sum(axis=1) > 0]
    share = share.loc[share.mean(axis=1).sort_values(ascending=False, kind="stable").index]

    figure = Figure(figsize=(3 + 1.1 * len(columns), 1.4 + 0.23 * len(share)))
    axes = figure.subplots()
    shades = LinearSegmentedColormap.from_list("", ["white", colour_of("mdlh")])
    axes.pcolormesh(share.to_numpy(), cmap=shades, vmin=0, vmax=1, edgecolors="white")
    for (row, column), value in np.ndenumerate(share.to_numpy()):
        cell = (share.index[row], columns[column])
        text = f"{found.loc[cell]} of {runs.loc[cell]}"
        axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", color="white" if value > 0.65 else "black")
    axes.set_xticks(np.arange(len(columns)) + 0.5, [name.replace(" ", "\n", 1) for name in columns])
    axes.set_yticks(np.arange(len(share)) + 0.5, share.index)
    axes.invert_yaxis()
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    figure.suptitle("How often MDLH finds each G-7 edge")
    note = "Edges that no run found are left out."
    if not {"other windows", "other quantiles"} & set(columns):
        note += "\nOther windows and quantiles need the volatility file: set g7.volatility."
    figure.supxlabel(note, size=8)
    return figure
