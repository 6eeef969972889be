"""The picture of a log's causal graph."""

from collections.abc import Callable

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch
from matplotlib.path import Path

from mdlh.plots.drawing import BOX_HEIGHT, DOUBTFUL_BELOW, FONT_SIZE, Drawing, Edge
from mdlh.plots.style import styled

_INK, _GREY = "#1F4E79", "#555555"
_MOST_INCHES, _LEAST_WIDTH = 26.0, 420.0
_DASHES = (0, (3, 2))


@styled()
def graph_figure(drawing: Drawing, show_delay: Callable[[float], str]) -> Figure:
    """Delays are written beside the edges where there is room, and are otherwise shown by colour."""
    scale, (width, height) = min(1.0, 72 * _MOST_INCHES / drawing.size.max()), drawing.size
    spare = max(_LEAST_WIDTH - width, 0) / 2
    figure = Figure(figsize=((width + 2 * spare) * scale / 72, height * scale / 72))
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-spare, width + spare), ylim=(height, 0))
    axes.axis("off")
    for name, (x, y), box in zip(drawing.names, drawing.centres, drawing.widths, strict=True):
        corner = (x - box / 2, y - BOX_HEIGHT / 2)
        axes.add_patch(
            FancyBboxPatch(
                corner, box, BOX_HEIGHT, "round,pad=0,rounding_size=5", fc="#F4F6F8", ec=_GREY, lw=0.8 * scale, zorder=3
            )
        )
        axes.text(x, y, name, ha="center", va="center_baseline", size=FONT_SIZE * scale, zorder=4)

    edges = sorted(drawing.edges, key=lambda edge: abs(edge.norm))
    delays = np.array([edge.delay for edge in edges])
    varied = bool(edges) and delays.max() > 1.05 * delays.min()
    colours = _shades(figure, delays, show_delay) if varied else np.full(len(edges), _INK)
    _draw_edges(axes, drawing, edges, colours, scale)
    for edge in edges if varied else []:
        if (place := drawing.caption_place(edge.source, edge.target)) is not None:
            backing = {"facecolor": "white", "linewidth": 0, "pad": 1}
            axes.text(
                place[0], place[1], show_delay(edge.delay), ha="center", va="center", size=8 * scale, bbox=backing
            )
    if edges:
        _legend(figure, drawing, None if varied else show_delay(float(np.median(delays))))
    else:
        figure.text(0.5, 0, "No edge was found.", ha="center", va="top")
    return figure


def _draw_edges(axes: Axes, drawing: Drawing, edges: list[Edge], colours: np.ndarray, scale: float) -> None:
    lines, heads = [], []
    for edge in edges:
        points = drawing.route(edge.source, edge.target).copy()
        tip, size = points[-1].copy(), (3 if edge.source == edge.target else 4.5) + 1.3 * drawing.line_width(edge.norm)
        along = next(step for step in tip - points[-2::-1] if np.hypot(*step) > 1)
        along = along / np.hypot(*along) * size
        outline = (
            [(0.2, -0.7), (0.2, 0.7), (0.5, 0.7), (0.5, -0.7)] if edge.norm < 0 else [(0, 0), (1, 0.45), (1, -0.45)]
        )
        heads.append([tip - back * along + side * along[::-1] * [1, -1] for back, side in outline])
        points[-1] -= along * (0.4 if edge.norm < 0 else 0.8)
        lines.append(Path(points, [Path.MOVETO] + [Path.CURVE4] * (len(points) - 1)))
    widths = [drawing.line_width(edge.norm) * scale * (0.6 if edge.source == edge.target else 1) for edge in edges]
    dashes = [_DASHES if edge.probability < DOUBTFUL_BELOW else "solid" for edge in edges]
    if edges:
        axes.add_collection(
            PathCollection(lines, facecolors="none", edgecolors=colours, linewidths=widths, linestyles=dashes), False
        )
        axes.add_collection(PolyCollection(heads, facecolors=colours, linewidths=0), False)


def _shades(figure: Figure, delays: np.ndarray, show_delay: Callable[[float], str]) -> np.ndarray:
    """Each edge's colour, with the scale beside the drawing."""
    shades = ScalarMappable(
        LogNorm(delays.min(), delays.max()), ListedColormap(colormaps["viridis"](np.linspace(0, 0.85)))
    )
    width, height = figure.get_size_inches()
    place = figure.add_axes((1 + 0.1 / width, 0.5 - 0.8 / height, 0.12 / width, 1.6 / height))
    marks = np.geomspace(delays.min(), delays.max(), 3)
    bar = figure.colorbar(shades, place)
    bar.set_ticks(list(marks), labels=[show_delay(mark) for mark in marks])
    bar.minorticks_off()
    place.set_title("Delay", loc="left", size=9)
    return shades.to_rgba(delays)


def _legend(figure: Figure, drawing: Drawing, shared_delay: str | None) -> None:
    def line(label: str, **looks: object) -> Line2D:
        return Line2D([], [], label=label, **{"color": _GREY, "linewidth": 1.2} | looks)  # type: ignore[arg-type]

    edges = drawing.edges
    norms = [abs(edge.norm) for edge in edges if edge.source != edge.target] or [abs(edge.norm) for edge in edges]
    sizes = dict.fromkeys(float(f"{limit(norms):.1g}") for limit in (min, max))
    entries = [line("excites", marker=">")]
    entries += [line("inhibits", marker="|", markersize=9, markeredgewidth=2)] * any(edge.norm < 0 for edge in edges)
    entries += [line(f"kernel norm {size:g}", linewidth=drawing.line_width(size)) for size in sizes]
    if any(edge.probability < DOUBTFUL_BELOW for edge in edges):
        entries.append(line(f"probability under {DOUBTFUL_BELOW}", linestyle=_DASHES))
    title = shared_delay and f"Half of each effect comes within {shared_delay}."
    figure.legend(handles=entries, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=len(entries), title=title)
