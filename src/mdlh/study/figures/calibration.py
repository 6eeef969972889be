"""Whether edges that are given probability q are true about that often."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mdlh.report.plots.style import colour_of, marker_of, styled
from mdlh.study.layout import Layout, labels_of

_FEWEST_PAIRS = 10


@styled(with_mathematics=True)
def calibration_figure(calibration: pd.DataFrame, layout: Layout) -> Figure:
    labels = labels_of(layout)
    settings = list(calibration.groupby("setting", sort=False))
    n_rows, n_columns = math.ceil(len(settings) / 3), min(len(settings), 3)
    figure = Figure(figsize=(max(2.9 * n_columns, 5), 0.7 + 2.7 * n_rows))
    panels = figure.subplots(n_rows, n_columns, squeeze=False).ravel()
    handles = {}
    for axes, (setting, bins) in zip(panels, settings, strict=False):
        axes.plot([0, 1], [0, 1], color="#BBBBBB", linewidth=1)
        for method, own in bins[bins["pairs"] >= _FEWEST_PAIRS].groupby("method", sort=False):
            handles[labels[method]] = axes.errorbar(
                own["probability"],
                own["true"],
                _wilson_reach(own["true"].to_numpy(), own["pairs"].to_numpy()),
                color=colour_of(method, labels),
                marker=marker_of(method, labels),
                markersize=4,
                linewidth=1,
                elinewidth=0.6,
            )
        axes.set(title=setting, xlabel="Stated probability", ylabel="Share that is true", aspect="equal")
    for axes in panels[len(settings) :]:
        axes.set_visible(False)
    title = f"Cross edges, in bins of at least {_FEWEST_PAIRS} pairs, with 95% Wilson intervals."
    figure.legend(handles.values(), handles, title=title, loc="outside lower center", ncols=3)
    return figure


def _wilson_reach(share: np.ndarray, n: np.ndarray) -> np.ndarray:
    weight = 1.96**2 / n
    centre = (share + weight / 2) / (1 + weight)
    reach = np.sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
    return np.maximum([share - centre + reach, centre + reach - share], 0)
