"""A causal graph, with its types on a circle so that no label covers another or an arrow."""

from collections.abc import Sequence

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from mdlh.plots.style import shorten, styled

_FEW = 16


def draw_graph(axes: Axes, labels: Sequence[object], graph: np.ndarray, norms: np.ndarray, colour: str) -> None:
    """Arrows run from source to target, wider for a larger norm. A filled node excites itself."""
    n_types = len(labels)
    few = n_types <= _FEW
    angles = np.pi / 2 - 2 * np.pi * np.arange(n_types) / n_types + (np.pi / 2 if n_types == 2 else 0)
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    radius = 11.0 if few else 4.0
    fills = [colour if loop else "white" for loop in graph.diagonal()]
    axes.scatter(
        points[:, 0], points[:, 1], s=(2 * radius) ** 2, c=fills, edgecolors="#333333", linewidths=0.9, zorder=3
    )
    names = [shorten(label) for label in labels]
    upright = few or (n_types <= 40 and max(map(len, names)) <= 3)
    for name, angle, point in zip(names, angles, points, strict=True):
        _label(axes, name, angle, point, radius + 5, upright)

    edges = np.argwhere(graph & ~np.eye(n_types, dtype=bool))
    strengths = np.sqrt(np.clip(norms[tuple(edges.T)], 0, 1))
    strengths /= strengths.max(initial=1e-12)
    for (target, source), strength in sorted(zip(edges, strengths, strict=True), key=lambda edge: edge[1]):
        # Clockwise is positive. Near neighbours bow inwards, and the two ways of a pair bow apart.
        turn = ((target - source) / n_types + 0.5) % 1 - 0.5
        bend = 0.1 * graph[source, target] + (0 if few else np.sign(turn) * 0.8 * (1 - 2 * abs(turn)) ** 4)
        arrow = FancyArrowPatch(
            points[source],
            points[target],
            arrowstyle="-|>",
            connectionstyle=f"arc3,rad={bend}",
            mutation_scale=11 if few else 10,
            shrinkA=radius + 2,
            shrinkB=radius + (4 if few else 1),
            linewidth=0.5 + 1.6 * strength,
            color=colour,
            alpha=1.0 if len(edges) <= 25 else 0.35 + 0.6 * strength,
        )
        axes.add_artist(arrow)
    axes.set(xlim=(-1.15, 1.15), ylim=(-1.15, 1.15) if n_types > 2 else (-0.3, 0.3), aspect="equal")
    axes.axis("off")


@styled()
def graph_figure(labels: Sequence[object], graph: np.ndarray, norms: np.ndarray, colour: str) -> Figure:
    order = linked_order(graph)
    side = float(np.clip(4.5 + 0.1 * len(labels), 5, 30))
    figure = Figure(figsize=(side, side))
    figure.set_layout_engine("none")
    axes = figure.add_axes((0.05, 0.05, 0.9, 0.9))
    block = np.ix_(order, order)
    draw_graph(axes, [labels[index] for index in order], graph[block], norms[block], colour)
    return figure


def linked_order(graph: np.ndarray) -> list[int]:
    """An order that keeps linked types together, so that fewer arrows cross. Unlinked types come last."""
    links = nx.from_numpy_array((graph | graph.T) & ~np.eye(len(graph), dtype=bool))
    order: list[int] = []
    for community in nx.community.greedy_modularity_communities(links):
        order += nx.dfs_preorder_nodes(links.subgraph(sorted(community)))
    return order


def _label(axes: Axes, text: str, angle: float, point: np.ndarray, distance: float, upright: bool) -> None:
    x, y = point
    if upright:
        across = "center" if abs(x) < 0.1 else "left" if x > 0 else "right"
        down = "center" if abs(y) < 0.7 else "bottom" if y > 0 else "top"
    else:
        across, down = "left" if x >= 0 else "right", "center"
    rotation = 0 if upright else np.degrees(angle) + (180 if x < 0 else 0)
    axes.annotate(
        text,
        (x, y),
        (distance * x, distance * y),
        textcoords="offset points",
        ha=across,
        va=down,
        rotation=rotation,
        rotation_mode="anchor",
        fontsize=10 if upright else 9,
    )
