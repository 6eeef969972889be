"""The picture of a log's causal graph."""

import textwrap
from collections.abc import Callable
from typing import Any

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

from mdlh.report.plots.drawing import BOX_HEIGHT, FONT_SIZE, Drawing, Edge
from mdlh.report.plots.names import fonts_for
from mdlh.report.plots.style import styled

_INK, _GREY = "#1F4E79", "#555555"
_MOST_INCHES, _LEAST_WIDTH, _LETTERS_AN_INCH = 26.0, 420.0, 15
_LINES: dict[str, Any] = {"strong": "solid", "fair": (0, (4, 1.5)), "weak": (0, (1, 1.5))}


@styled()
def graph_figure(drawing: Drawing, show_delay: Callable[[float], str], make: Callable[..., Figure] = Figure) -> Figure:
    scale, (width, height) = min(1.0, 72 * _MOST_INCHES / drawing.size.max()), drawing.size
    figure = make(figsize=(max(width, _LEAST_WIDTH) * scale / 72, height * scale / 72))
    figure.set_layout_engine("none")
    draw_graph(figure.add_axes((0, 0, 1, 1)), drawing, show_delay)
    return figure


@styled()
def draw_graph(axes: Axes, drawing: Drawing, show_delay: Callable[[float], str]) -> None:
    """As large as the axes allow. Delays are written beside the edges where there is room, and shown by colour."""
    room = 72 * np.array(axes.bbox.size) / axes.figure.dpi
    scale, families = min(*(room / drawing.size), 1.0), fonts_for(drawing.names)[0]
    (left, top), (right, bottom) = (drawing.size + sign * room / scale for sign in (-1, 1))
    axes.set(xlim=(left / 2, right / 2), ylim=(bottom / 2, top / 2))
    axes.axis("off")
    for name, (x, y), box in zip(drawing.names, drawing.centres, drawing.widths, strict=True):
        corner = (x - box / 2, y - BOX_HEIGHT / 2)
        axes.add_patch(
            FancyBboxPatch(
                corner, box, BOX_HEIGHT, "round,pad=0,rounding_size=5", fc="#F4F6F8", ec=_GREY, lw=0.8 * scale, zorder=3
            )
        )
        axes.text(x, y, name, ha="center", va="center_baseline", size=FONT_SIZE * scale, family=families, zorder=4)

    edges = sorted(drawing.edges, key=lambda edge: abs(edge.norm))
    delays = np.array([edge.delay for edge in edges])
    varied = bool(edges) and delays.max() > 1.05 * delays.min()
    colours = _shades(axes, delays, show_delay) if varied else np.full(len(edges), _INK)
    _draw_edges(axes, drawing, edges, colours, scale)
    for edge in edges if varied else []:
        if (place := drawing.caption_place(edge.source, edge.target)) is not None:
            backing = {"facecolor": "white", "linewidth": 0, "pad": 1}
            axes.text(
                place[0], place[1], show_delay(edge.delay), ha="center", va="center", size=8 * scale, bbox=backing
            )
    if edges:
        _legend(axes, drawing, None if varied else show_delay(float(np.median(delays))))
    else:
        axes.text(0.5, 0.5, "No edge was found.", ha="center", va="center", transform=axes.transAxes)


@styled()
def add_captions(axes: Axes, above: str, below: str) -> None:
    """The lower one goes under the legend."""
    letters = max(int(axes.bbox.width / axes.figure.dpi * _LETTERS_AN_INCH), 40)
    axes.set_title(textwrap.fill(above, letters))
    looks: dict[str, Any] = {"ha": "center", "va": "top", "color": _GREY, "family": fonts_for([below])[0]}
    place = axes.get_legend() or axes
    axes.annotate(textwrap.fill(below, letters), (0.5, 0), (0, -4), place, "offset points", **looks)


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
    dashes = [_LINES[edge.grade] for edge in edges]
    if edges:
        axes.add_collection(
            PathCollection(lines, facecolors="none", edgecolors=colours, linewidths=widths, linestyles=dashes), False
        )
        axes.add_collection(PolyCollection(heads, facecolors=colours, linewidths=0), False)


def _shades(axes: Axes, delays: np.ndarray, show_delay: Callable[[float], str]) -> np.ndarray:
    """Each edge's colour, with the scale beside the drawing."""
    shades = ScalarMappable(
        LogNorm(delays.min(), delays.max()), ListedColormap(colormaps["viridis"](np.linspace(0, 0.85)))
    )
    width, height = np.array(axes.bbox.size) / axes.figure.dpi
    place = axes.inset_axes((1 + 0.1 / width, 0.5 - 0.8 / height, 0.12 / width, 1.6 / height))
    marks = np.geomspace(delays.min(), delays.max(), 3)
    bar = axes.figure.colorbar(shades, place)
    bar.set_ticks(list(marks), labels=[show_delay(mark) for mark in marks])
    bar.minorticks_off()
    place.set_title("Delay", loc="left", size=9)
    return shades.to_rgba(delays)


def _legend(axes: Axes, drawing: Drawing, shared_delay: str | None) -> None:
    def line(label: str, **looks: object) -> Line2D:
        return Line2D([], [], label=label, **{"color": _GREY, "linewidth": 1.2} | looks)  # type: ignore[arg-type]

    edges = drawing.edges
    norms = [abs(edge.norm) for edge in edges if edge.source != edge.target] or [abs(edge.norm) for edge in edges]
    sizes = dict.fromkeys(float(f"{limit(norms):.1g}") for limit in (min, max))
    entries = [line("excites", marker=">")]
    entries += [line("inhibits", marker="|", markersize=9, markeredgewidth=2)] * any(edge.norm < 0 for edge in edges)
    entries += [line(f"kernel norm {size:g}", linewidth=drawing.line_width(size)) for size in sizes]
    grades = {edge.grade for edge in edges}
    entries += [line(f"{grade} evidence", linestyle=_LINES[grade]) for grade in ("fair", "weak") if grade in grades]
    title = shared_delay and f"Half of each effect comes within {shared_delay}."
    axes.legend(handles=entries, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=len(entries), title=title)
