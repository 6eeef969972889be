import itertools

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from running import TINY

from mdlh.plots.comparison import f1_figure
from mdlh.plots.diagnostics import heat_map_figure
from mdlh.plots.graph import graph_figure
from mdlh.plots.style import colour_of
from mdlh.study.planning.layout import layout
from mdlh.study.planning.plan import Plan


def overlaps(figure, texts):
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw(renderer)
    boxes = [text.get_window_extent(renderer) for text in texts]
    return sum(first.overlaps(second) for first, second in itertools.combinations(boxes, 2))


@pytest.mark.parametrize("n_types", [1, 2, 7, 16])
def test_a_graph_has_an_arrow_for_each_cross_edge_and_labels_apart(n_types):
    graph = np.random.default_rng(0).random((n_types, n_types)) < 0.4
    figure = graph_figure([f"a fairly long label {index}" for index in range(n_types)], graph, 0.2 * graph, "red")
    [axes] = figure.axes
    assert len(axes.patches) == graph.sum() - graph.trace()
    assert (len(axes.texts), overlaps(figure, axes.texts)) == (n_types, 0)


def test_a_heat_map_of_100_types_keeps_its_labels_apart():
    graph = np.eye(100, dtype=bool)
    figure = heat_map_figure([f"type {index}" for index in range(100)], graph, 0.2 * graph, "red")
    for labels in (figure.axes[0].get_xticklabels(), figure.axes[0].get_yticklabels()):
        assert (len(labels), overlaps(figure, labels)) == (100, 0)


def test_f1_is_drawn_against_the_horizon_in_each_methods_colour():
    settings = {f"T{horizon}": {"n_types": 3, "horizon": horizon} for horizon in (50, 100)}
    rows = [
        (name, method, setting["horizon"] / 2 + bonus + noise)
        for name, setting in settings.items()
        for method, bonus in (("mdlh", 0), ("ic", 10), ("aic", 10))
        for noise in (-1, 1)
    ]
    figure = f1_figure(
        pd.DataFrame(rows, columns=["setting", "method", "f1"]), layout(Plan(TINY | {"settings": settings}))
    )
    drawn = {line.get_color(): list(line.get_ydata()) for line in reversed(figure.axes[1].lines)}
    assert drawn == {colour_of("mdlh"): [25, 50], colour_of("aic"): [35, 60]}


def test_added_methods_get_colours_of_their_own():
    names = ["mdlh", "lagged", "corr", "granger", "pcmci", "aic"]
    assert len({colour_of(name, names) for name in names}) == len(names)
