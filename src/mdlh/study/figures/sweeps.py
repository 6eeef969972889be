"""F1 along each sweep of a config."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mdlh.report.plots.style import colour_of, marker_of, styled
from mdlh.study.layout import Layout, labels_of
from mdlh.study.scoring.statistics import half_width


@styled(with_mathematics=True)
def sweeps_figure(replicates: pd.DataFrame, layout: Layout) -> Figure:
    """A panel for each sweep. Values stand evenly apart, in the config's order, since they need not be numbers."""
    sweeps, labels = layout["sweeps"], labels_of(layout)
    n_rows, n_columns = math.ceil(len(sweeps) / 3), min(len(sweeps), 3)
    figure = Figure(figsize=(2.2 + 3.3 * n_columns, 0.4 + 2.9 * n_rows))
    panels = figure.subplots(n_rows, n_columns, sharey=True, squeeze=False).ravel()
    handles = {}
    for axes, sweep in zip(panels, sweeps, strict=False):
        settings = list(sweep["values"])
        for method, own in replicates[replicates["setting"].isin(settings)].groupby("method", sort=False):
            f1 = own.groupby("setting")["f1"].agg(["mean", half_width]).reindex(settings)
            places = np.arange(len(settings)) + 0.015 * (list(labels).index(method) - len(labels) / 2)
            look: dict[str, Any] = {"color": colour_of(method, labels), "marker": marker_of(method, labels)}
            handles[method] = axes.errorbar(
                places, f1["mean"], f1["half_width"].fillna(0), linewidth=1.1, markersize=5, **look
            )
        axes.set(title=sweep["title"], xlabel=sweep["axis"], ylabel="F1 (%)")
        axes.set_xticks(range(len(settings)), list(map(str, sweep["values"].values())))
        axes.grid(axis="y")
    for axes in panels[len(sweeps) :]:
        axes.set_axis_off()
    figure.legend(list(handles.values()), [labels[method] for method in handles], loc="outside right center")
    figure.supxlabel("Means over replicates, with 95% intervals.", size=8)
    return figure
