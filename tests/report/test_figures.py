import itertools

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from running import TINY

from mdlh.report.plots.drawing import BOX_HEIGHT, Drawing, Edge
from mdlh.report.plots.graph import graph_figure
from mdlh.report.plots.style import colour_of
from mdlh.study.figures.comparison import f1_figure
from mdlh.study.planning.layout import layout
from mdlh.study.planning.plan import Plan


def overlaps(figure, texts):
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw(renderer)
    boxes = [text.get_window_extent(renderer) for text in texts]
    return sum(first.overlaps(second) for first, second in itertools.combinations(boxes, 2))


def drawing_of(graph, labels):
    return Drawing.of(
        list(map(str, labels)), [Edge(s, t, 0.2, "strong", 1.0 + s) for t, s in np.argwhere(graph).tolist()]
    )


@pytest.mark.parametrize("n_types", [1, 2, 7, 60])
def test_a_drawing_keeps_labels_apart_and_each_edge_between_its_types(n_types):
    graph = np.random.default_rng(0).random((n_types, n_types)) < 2 / n_types
    drawing = drawing_of(graph, [f"a fairly long label {index}" for index in range(n_types)])
    figure = graph_figure(drawing, str)
    assert overlaps(figure, figure.axes[0].texts[:n_types]) == 0
    for target, source in np.argwhere(graph).tolist():
        for kind, end in zip((source, target), drawing.route(source, target)[[0, -1]], strict=True):
            assert (np.abs(end - drawing.centres[kind]) <= [drawing.widths[kind] / 2 + 2, BOX_HEIGHT / 2 + 2]).all()


def test_causes_stand_left_of_their_effects():
    order = np.random.default_rng(0).permutation(12)
    graph = np.tril(np.random.default_rng(1).random((12, 12)) < 0.3, -1)[np.ix_(order, order)]
    across = drawing_of(graph, range(12)).centres[:, 0]
    assert all(across[source] < across[target] for target, source in np.argwhere(graph))


def test_the_legend_explains_sign_doubt_and_delay():
    edges = [Edge(0, 1, 0.5, "strong", 2.0), Edge(1, 2, -0.1, "fair", 2.0)]
    legend = graph_figure(Drawing.of(list("abc"), edges), lambda delay: f"{delay:g} s").axes[0].get_legend()
    assert {"excites", "inhibits", "fair evidence"} <= {text.get_text() for text in legend.texts}
    assert "within 2 s" in legend.get_title().get_text()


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
