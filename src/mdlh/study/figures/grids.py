"""F1 along each method's grid."""

import json
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator
from pandas.api.types import is_numeric_dtype

from mdlh.report.plots.style import colour_of, styled
from mdlh.study.layout import Layout, labels_of, setting_labels

_MOST_COLUMNS = 8
# A grid with so few values along x gets a tick at either end. One between them may lie too near for its label.
_FEW_VALUES = 3
_DASHES = ["-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1))]


@styled(with_mathematics=True)
def grids_figure(grid: pd.DataFrame, summary: pd.DataFrame, layout: Layout) -> Figure:
    """A panel for each method and setting, with the reference's F1. Many settings run down the page."""
    methods = [method for method in layout["methods"] if (grid["method"] == method["method"]).any()]
    names = [method["method"] for method in layout["methods"]]
    settings = [setting["setting"] for setting in layout["settings"]]
    turned = len(settings) > _MOST_COLUMNS
    n_rows, n_columns = (len(methods), len(settings))[:: -1 if turned else 1]
    figure = Figure(figsize=(2.2 + 1.9 * n_columns, 0.5 + (1.3 if turned else 1.7) * n_rows))
    panels = figure.subplots(n_rows, n_columns, sharey=True, squeeze=False)
    reference = summary[summary["method"] == layout["reference"]].groupby("setting")["f1"].first()
    for own, method in zip(panels.T if turned else panels, methods, strict=True):
        handles: dict[str, Any] = {}
        for axes, setting in zip(own, settings, strict=True):
            points = grid[(grid["method"] == method["method"]) & (grid["setting"] == setting)]
            if not points.empty:
                _draw_grid(axes, points, colour_of(method["method"], names))
            if setting in reference:
                axes.axhline(
                    reference[setting],
                    color="#0072B2",
                    linewidth=0.8,
                    label=f"{labels_of(layout)[layout['reference']]}, as reported",
                )
            axes.set_ylim(0, 100)
            axes.grid(axis="y")
            handles |= {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
        if handles:
            side, place = ("upper center", (0.5, -0.5)) if turned else ("center left", (1, 0.5))
            own[-1].legend(handles.values(), handles, loc=side, bbox_to_anchor=place, fontsize=8)
    down, across = ([method["label"] for method in methods], setting_labels(layout).values())[:: -1 if turned else 1]
    for axes, title in zip(panels[0], across, strict=True):
        axes.set_title(title)
    for axes, title in zip(panels[:, 0], down, strict=True):
        axes.set_ylabel(f"{title}\nF1 (%)", **({"rotation": 0, "ha": "right", "va": "center"} if turned else {}))
    figure.supxlabel("Mean F1 at each grid point. Where more hyperparameters vary, their best is shown.", size=8)
    return figure


def _draw_grid(axes: Axes, points: pd.DataFrame, colour: str) -> None:
    """The hyperparameter with most values (in a tie, a numeric one) runs along x; the next tells lines apart."""
    values = pd.DataFrame([json.loads(text) for text in points["params"]], index=points.index)
    values = values.map(lambda value: str(value) if isinstance(value, list | dict | bool) else value)
    along, *rest = sorted(values, key=lambda name: (-values[name].nunique(), not is_numeric_dtype(values[name])))
    split = next((name for name in rest if values[name].nunique() > 1), None)
    lines = values[split].astype(object).fillna("default") if split else pd.Series("", index=points.index)
    for index, (line, part) in enumerate(points.groupby(lines, sort=False)):
        style: dict[str, Any] = {"color": colour, "linestyle": _DASHES[index % len(_DASHES)], "linewidth": 1.2}
        style["label"] = f"{split} {line}".replace("_", " ") if split else None
        best = part["f1"].groupby(values[along]).max()
        if not best.empty:
            axes.plot(best.index, best, marker=".", markersize=3, **style)
        if (level := part["f1"][values[along].isna()]).size:
            style |= {"color": "#777777", "label": style["label"] if best.empty else f"without {along}"}
            axes.axhline(level.max(), **style)
    x = values[along].dropna()
    if is_numeric_dtype(x) and 0 < 10 * x.min() <= x.max():
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(numticks=3))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_locator(NullLocator())
    if x.nunique() <= _FEW_VALUES and is_numeric_dtype(x):
        ends = x[x.isin([x.min(), x.max()])].unique()
        axes.set_xticks(ends, [f"{value:g}" for value in ends])
    axes.set_xlabel(along, labelpad=1)
