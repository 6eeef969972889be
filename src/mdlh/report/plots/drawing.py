"""Where a causal graph's types and edges go: in layers, with causes left of their effects, by Graphviz's dot.

Lengths are in points, and y grows downwards. The picture and the report share one drawing.
"""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import networkx as nx
import numpy as np
import pygraphviz
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from mdlh.report.plots.style import styled

FONT_SIZE, BOX_HEIGHT = 11.0, 22.0
# What a first screen has room for, with labels at their full size.
_SCREEN, _MOST_IN_MAIN_PART = np.array([760, 480]), 40
_MARGIN, _MOST_CAPTIONS = 24.0, 20
# More edges than this make dot slow and its drawing vast, so the weaker ones take the direct way.
_ROUTED_FOR_A_TYPE, _ROUTED_AT_LEAST = 1.3, 40


@dataclass(frozen=True)
class Edge:
    source: int
    target: int
    norm: float
    grade: str
    delay: float


@dataclass(frozen=True, eq=False)
class Drawing:
    """``routes`` are by (source, target)."""

    names: list[str]
    centres: np.ndarray
    widths: np.ndarray
    size: np.ndarray
    edges: Sequence[Edge]
    routes: dict[tuple[int, int], np.ndarray]
    captioned: bool

    @classmethod
    def of(cls, names: list[str], edges: Sequence[Edge], direction: str = "LR") -> Self:
        """Each connected part is laid out alone. The parts then go into rows, the largest first.

        With the ``direction`` "TB", causes stand above their effects.
        """
        cross = [edge for edge in edges if edge.source != edge.target]
        if not names:
            return cls(names, np.zeros((0, 2)), np.zeros(0), np.full(2, 2 * _MARGIN), edges, {}, False)
        with styled():
            widths = np.array([max(_text_width(name) + 14, 30.0) for name in names])
        layers, centres = _without_cycles(_backbone(cross, len(names)), len(names)), np.zeros((len(names), 2))
        routes: dict[tuple[int, int], np.ndarray] = {}
        members = sorted(map(sorted, nx.weakly_connected_components(layers)), key=len, reverse=True)
        parts = [_in_layers(layers.subgraph(part), widths, direction) for part in members]
        corners = _in_rows(np.array([part.size for part in parts]))
        for part, corner in zip(parts, corners, strict=True):
            centres[part.types] = part.centres + corner
            routes |= {pair: route + corner for pair, route in part.routes.items()}
        size = (corners + [part.size for part in parts]).max(axis=0) + _MARGIN
        return cls(names, centres, widths, size, edges, routes, len(cross) <= _MOST_CAPTIONS)

    def line_width(self, norm: float) -> float:
        """The strongest edge between types is drawn widest, unless its norm is over 1."""
        return 0.6 + 2.6 * min(abs(norm) / self._strongest, 1.0) ** 0.7

    @cached_property
    def _strongest(self) -> float:
        return min(max((abs(edge.norm) for edge in self.edges if edge.source != edge.target), default=0) or 1.0, 1.0)

    def caption_place(self, source: int, target: int) -> np.ndarray | None:
        """The middle of an edge between types, if there are few enough edges for captions."""
        if not self.captioned or source == target:
            return None
        route = self.route(source, target)
        first, is_joint = len(route) // 6 * 3, len(route) % 6 == 1
        return route[first] if is_joint else np.array([1, 3, 3, 1]) @ route[first : first + 4] / 8

    def route(self, source: int, target: int) -> np.ndarray:
        """The points of a chain of cubic Bézier curves, for any pair."""
        if (source, target) in self.routes:
            return self.routes[source, target]
        start, end = self.centres[source], self.centres[target]
        if source == target:
            return start + np.array([[-7, 0], [-15, -17], [15, -17], [7, 0]]) - [0, BOX_HEIGHT / 2]
        # Within a layer, an edge bows out to the right.
        leaving, arriving = (1, 1) if abs(end - start)[0] < 30 else np.sign(end - start)[0] * np.array([1, -1])
        bend, apart = np.array([max(abs(end - start)[0] / 3, 30), 0]), np.array([0, 4 if source < target else -4])
        start = start + np.array([leaving * self.widths[source] / 2, 0]) + apart
        end = end + np.array([arriving * self.widths[target] / 2, 0]) + apart
        return np.array([start, start + leaving * bend, end + arriving * bend, end])


def main_part(whole: Drawing, ranked: Sequence[Edge]) -> tuple[Drawing, list[int]] | None:
    """As many of the first edges between types as fit on a screen, and the types that they join. None if all fits."""
    cross = [edge for edge in ranked if edge.source != edge.target][:_MOST_IN_MAIN_PART]
    if (whole.size <= _SCREEN).all() or not cross:
        return None
    size = len(cross)
    while True:
        types = sorted({end for edge in cross[:size] for end in (edge.source, edge.target)})
        edges = [replace(e, source=types.index(e.source), target=types.index(e.target)) for e in cross[:size]]
        for direction in ("LR", "TB"):
            part = Drawing.of([whole.names[kind] for kind in types], edges, direction)
            if (part.size <= _SCREEN).all() or size == 1:
                return part, types
        size = size * 5 // 6


def _backbone(edges: Sequence[Edge], n_types: int) -> list[Edge]:
    """The strongest edges, in that order, and each type's own strongest."""
    most, linked, kept = max(_ROUTED_FOR_A_TYPE * n_types, _ROUTED_AT_LEAST), nx.utils.UnionFind(), []
    for rank, edge in enumerate(sorted(edges, key=lambda edge: -abs(edge.norm))):
        if rank < most or linked[edge.source] != linked[edge.target]:
            linked.union(edge.source, edge.target)
            kept.append(edge)
    return kept


def _without_cycles(edges: Sequence[Edge], n_types: int) -> nx.MultiDiGraph:
    """Arcs from left to right, each with its edge. Of a cycle, the last edge runs backwards."""
    layers = nx.empty_graph(n_types, nx.MultiDiGraph)
    for edge in edges:
        ends = (edge.source, edge.target)
        layers.add_edge(*ends[:: -1 if nx.has_path(layers, edge.target, edge.source) else 1], edge=edge)
    return layers


class _Part(NamedTuple):
    types: list[int]
    centres: np.ndarray
    routes: dict[tuple[int, int], np.ndarray]
    size: np.ndarray


def _in_layers(layers: nx.MultiDiGraph, widths: np.ndarray, direction: str) -> _Part:
    """dot sees only numbers and sizes, never a label."""
    types, arcs = sorted(layers), list(layers.edges(data="edge"))
    dot = pygraphviz.AGraph(
        strict=False, directed=True, rankdir=direction, nodesep=0.3, ranksep=1.0 if direction == "LR" else 0.4
    )
    for index in types:
        dot.add_node(index, label="", shape="box", fixedsize=True, width=widths[index] / 72, height=BOX_HEIGHT / 72)
    for key, (left, right, edge) in enumerate(arcs):
        dot.add_edge(left, right, str(key), dir="none", weight=1 + round(3 * min(abs(edge.norm), 1)))
    dot.layout("dot")
    low, high = _points(dot.graph_attr["bb"])
    corner, routes = np.minimum(low, high), {}
    for key, (left, right, edge) in enumerate(arcs):
        if course := dot.get_edge(left, right, str(key)).attr["pos"]:
            routes[edge.source, edge.target] = _points(course)[:: 1 if left == edge.source else -1] - corner
    centres = np.array([_points(dot.get_node(index).attr["pos"])[0] for index in types])
    return _Part(types, centres - corner, routes, np.abs(high - low))


def _in_rows(sizes: np.ndarray) -> np.ndarray:
    """The corners of boxes that fill a landscape page."""
    room = max(sizes[:, 0].max(), np.sqrt(2 * (sizes + _MARGIN).prod(axis=1).sum()), _SCREEN[0] - 2 * _MARGIN)
    corners, x, y, bottom = [], 0.0, 0.0, 0.0
    for width, height in sizes:
        if x + width > room:
            x, y = 0.0, bottom + _MARGIN
        corners.append((x, y))
        x, bottom = x + width + _MARGIN, max(bottom, y + height)
    return np.array(corners) + _MARGIN


def _points(text: str) -> np.ndarray:
    return np.array(text.replace("\\\n", "").replace(",", " ").split(), dtype=float).reshape(-1, 2) * [1, -1]


def _text_width(text: str) -> float:
    """The font lacks wide letters, and gives them a narrow box."""
    width = text_to_path.get_text_width_height_descent(text, FontProperties(size=FONT_SIZE), False)[0]
    return width + 0.45 * FONT_SIZE * sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
