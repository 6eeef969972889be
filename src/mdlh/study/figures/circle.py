"""A small graph with its types on a circle, so that several graphs of the same types can be compared."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch

_RADIUS = 11.0


def draw_on_circle(axes: Axes, labels: Sequence[str], graph: np.ndarray, norms: np.ndarray, colour: str) -> None:
    """Arrows run from source to target, wider for a larger norm. Self-loops are left out."""
    angles = np.pi / 2 - 2 * np.pi * np.arange(len(labels)) / len(labels)
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    axes.scatter(
        points[:, 0], points[:, 1], s=(2 * _RADIUS) ** 2, c="white", edgecolors="#333333", linewidths=0.9, zorder=3
    )
    for label, (x, y) in zip(labels, points, strict=True):
        across = "center" if abs(x) < 0.1 else "left" if x > 0 else "right"
        down = "center" if abs(y) < 0.7 else "bottom" if y > 0 else "top"
        offset = ((_RADIUS + 5) * x, (_RADIUS + 5) * y)
        axes.annotate(label, (x, y), offset, textcoords="offset points", ha=across, va=down, fontsize=10)

    edges = np.argwhere(graph & ~np.eye(len(labels), dtype=bool))
    strengths = np.sqrt(np.clip(norms[tuple(edges.T)], 0, 1))
    strengths /= strengths.max(initial=1e-12)
    for (target, source), strength in sorted(zip(edges, strengths, strict=True), key=lambda edge: edge[1]):
        arrow = FancyArrowPatch(
            points[source],
            points[target],
            arrowstyle="-|>",
            # The two ways of a pair bow apart.
            connectionstyle=f"arc3,rad={0.1 * graph[source, target]}",
            mutation_scale=11,
            shrinkA=_RADIUS + 2,
            shrinkB=_RADIUS + 4,
            linewidth=0.5 + 1.6 * strength,
            color=colour,
            alpha=1.0 if len(edges) <= 25 else 0.35 + 0.6 * strength,
        )
        axes.add_artist(arrow)
    axes.set(xlim=(-1.15, 1.15), ylim=(-1.15, 1.15), aspect="equal")
    axes.axis("off")
