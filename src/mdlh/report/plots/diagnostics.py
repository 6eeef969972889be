"""Plots of a kernel, of the residuals, and of what changed between two fits."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mdlh.inference.checks.goodness import LEVELS, Goodness
from mdlh.report.plots.names import fonts_for, short_names
from mdlh.report.plots.style import styled

_BLUE, _ORANGE, _GREY = "#1F4E79", "#B34A00", "#9AA1A9"
# The axes are logarithmic where the bulk of the lags spans this factor. An exponential's spans about 20.
_WIDE = 50
_MOST_NAMED, _MOST_CHANGES = 6, 40


def is_wide(kernel: pd.DataFrame) -> bool:
    """Whether its lags call for a logarithmic axis."""
    return bool(kernel["lag"].min() > 0 and kernel["lag"].quantile(0.9) > _WIDE * kernel["lag"].quantile(0.25))


@styled()
def draw_kernel(axes: Axes, table: pd.DataFrame, title: str, unit: tuple[float, str]) -> None:
    """``unit`` is that in which to show the lags: its size in the table's own, and its name."""
    lags, values = table["lag"] / unit[0], table[["value", "lower", "upper"]] * unit[0]
    axes.fill_between(lags, values["lower"], values["upper"], color=_BLUE, alpha=0.2, lw=0, label="95% band")
    axes.plot(lags, values["value"], color=_BLUE, marker=".", label="estimate")
    if is_wide(table):
        axes.set_xscale("log")
        if values["value"].min() >= 0:
            axes.set_yscale("log")
            axes.set_ylim(bottom=values["value"][values["value"] > 0].min() / 3)
    axes.set_title(title, family=fonts_for([title])[0])
    axes.set_xlabel(f"Lag from the source's event ({unit[1]})" if unit[1] else "Lag from the source's event")
    axes.set_ylabel(f"Effects of one event, per {unit[1] or 'unit of time'}")
    axes.legend()


@styled()
def draw_residuals(axes: Axes, goodness: Goodness, labels: Sequence[object]) -> None:
    """A QQ plot of each type against Exp(1). The types that fit worst are named."""
    names, tested = short_names(labels), np.flatnonzero(goodness.tested)
    worst_first = tested[np.argsort(-goodness.distances[tested])]
    for rank, kind in enumerate(worst_first.tolist()):
        # The share of the residuals under each quantile of Exp(1) is the level of their own quantile there.
        shares, is_inside = goodness.curves[kind], (goodness.curves[kind] < 1) & (LEVELS < 1)
        style = {"label": names[kind]} if rank < _MOST_NAMED else {"color": _GREY, "linewidth": 0.6, "zorder": 1}
        axes.plot(-np.log1p(-shares[is_inside]), -np.log1p(-LEVELS[is_inside]), **style)
    axes.axline((0, 0), slope=1, color="black", linestyle="--", linewidth=0.8, label="a perfect fit")
    axes.set(xlabel="Quantile of Exp(1)", ylabel="Quantile of the residuals")
    axes.legend(prop={"family": fonts_for(names)[0]})


@styled()
def changes_figure(table: pd.DataFrame) -> Figure:
    """A row for each edge, the clearest change first, with a line from its norm before to that after."""
    shown = table.head(_MOST_CHANGES)
    figure = Figure(figsize=(7, 1.2 + 0.28 * len(shown)))
    axes = figure.subplots()
    for place, edge in enumerate(shown.itertuples()):
        colour = _GREY if edge.change == "same" else _ORANGE
        axes.plot([edge.before, edge.after], [place, place], color=colour)
        axes.plot(edge.before, place, "o", color=colour, markerfacecolor="white")
        axes.plot(edge.after, place, "o", color=colour)
        axes.annotate(edge.change, (1.02, place), xycoords=axes.get_yaxis_transform(), va="center", color=colour)
    labels = list(dict.fromkeys([*shown["source"], *shown["target"]]))
    name_of = dict(zip(labels, short_names(labels), strict=True))
    names = [f"{name_of[edge.source]} → {name_of[edge.target]}" for edge in shown.itertuples()]
    axes.set_yticks(range(len(shown)), names, family=fonts_for(names)[0])
    axes.axvline(0, color="black", linewidth=0.6)
    title = f"{(table['change'] != 'same').sum():,} of {len(table):,} edges changed"
    axes.set(xlabel="Kernel norm: before (open) and after (filled)", ylim=(len(shown) - 0.4, -0.6), title=title)
    return figure
