"""A fit's graph, the evidence on one pair, a kernel and the residuals, on Matplotlib's axes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mdlh.errors import listing
from mdlh.inference.checks.correlograms import N_BINS
from mdlh.inference.checks.evidence import gather_evidence, ties_between
from mdlh.inference.checks.goodness import goodness_of_fit
from mdlh.inference.checks.quarters import Pair
from mdlh.report.plots.diagnostics import draw_kernel, draw_residuals
from mdlh.report.plots.drawing import Drawing, Edge
from mdlh.report.plots.graph import add_captions, draw_graph, graph_figure
from mdlh.report.plots.names import fonts_for, short_names
from mdlh.report.plots.style import styled
from mdlh.report.words import describe_verdict
from mdlh.results.kernels import kernel_table
from mdlh.results.result import Result
from mdlh.selection.threads import Workers


def edges_of(result: Result, pairs: Sequence[Pair]) -> list[Edge]:
    found = result.found
    return [
        Edge(s, t, found.estimate.kernel_norms[t, s], result.trust.grades[t, s], found.delays[t, s]) for t, s in pairs
    ]


def drawing_of(result: Result) -> Drawing:
    return Drawing.of(short_names(result.labels), edges_of(result, list(result.trust.grades)))


def plot_graph(result: Result, axes: Axes | None = None, make: Callable[..., Figure] = Figure) -> Axes:
    """With the verdict. Types without an edge to another are listed, and not drawn. New axes come from ``make``."""
    graph, names = result.found.graph, short_names(result.labels)
    links = result.found.cross_edges if result.found.cross_edges.any() else graph
    is_drawn = (links | links.T).sum(axis=0) > 0
    places = is_drawn.cumsum() - 1
    edges = [
        replace(edge, source=int(places[edge.source]), target=int(places[edge.target]))
        for edge in edges_of(result, [pair for pair in result.trust.grades if is_drawn[pair[0]]])
    ]
    drawing = Drawing.of(list(compress(names, is_drawn)), edges)
    others = [name + " (excites itself)" * int(graph[k, k]) for k, name in enumerate(names) if not is_drawn[k]]
    if axes is None:
        axes = graph_figure(drawing, result.log.clock.show_briefly, make).axes[0]
    else:
        draw_graph(axes, drawing, result.log.clock.show_briefly)
    verdict = f"Verdict: {result.trust.verdict}. {describe_verdict(result)}"
    add_captions(axes, verdict, f"Without an edge to another type: {listing(others, 30)}." if others else "")
    return axes


@styled()
def plot_pair(result: Result, source: int, target: int, axes: Axes | None) -> Axes:
    from matplotlib import pyplot

    axes, log = axes or pyplot.subplots(figsize=(6, 3.4))[1], result.on_its_clock()
    correlograms = gather_evidence(result.found, log, Workers(), only=(target, source)).correlograms
    (observed, with_edge, without), width = correlograms.close[0], correlograms.widths[0] * log.timeline.tick
    size, unit = result.log.clock.handy_unit(N_BINS * width)
    lags, names = np.arange(-N_BINS, N_BINS + 1) * width / size, short_names(result.labels)
    axes.stairs(observed, lags, fill=True, color="#C9CED4", label="observed")
    if sum(ties := ties_between(log, source, target)):
        axes.bar([-lags[-1] / 80, lags[-1] / 80], ties[::-1], lags[-1] / 45, color="#00795A", label="same timestamp")
    axes.stairs(with_edge, lags, baseline=None, color="#1F4E79", linewidth=1.8, label="expected with this edge")
    axes.stairs(without, lags, baseline=None, color="#B34A00", linewidth=1.8, linestyle="--", label="without it")
    axes.axvline(0, color="#888888", linewidth=0.8)
    grade = result.trust.grades.get((target, source))
    sign = "⊣" if result.found.estimate.kernel_norms[target, source] < 0 else "→"
    title = f"{names[source]} {sign} {names[target]}: " + (f"a {grade} edge" if grade else "no edge")
    axes.set_title(title, family=fonts_for([title])[0])
    axes.set(xlabel=f"Lag from the source's event{f' ({unit})' if unit else ''}", ylabel="Events of the target")
    axes.legend()
    return axes


@styled()
def plot_kernel(result: Result, source: int, target: int, axes: Axes | None) -> Axes:
    from matplotlib import pyplot

    table, names = kernel_table(result, source, target), short_names(result.labels)
    axes = axes or pyplot.subplots(figsize=(6, 3.4))[1]
    unit = result.log.clock.handy_unit(result.found.delays[target, source])
    draw_kernel(axes, table, f"{names[source]} → {names[target]}", unit)
    return axes


@styled()
def plot_residuals(result: Result, axes: Axes | None) -> Axes:
    from matplotlib import pyplot

    axes = axes or pyplot.subplots(figsize=(4.5, 4.2))[1]
    draw_residuals(axes, goodness_of_fit(result.found.model, result.on_its_clock(), Workers()), result.labels)
    return axes
