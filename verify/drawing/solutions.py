"""Drawing what prices decode to: a cut, a road or a coverage. Lengths are in points."""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from pricing.basics.errors import InputError
from pricing.basics.integers import Floats, Mask
from pricing.basics.money import readable, signed
from pricing.formats.source import PathLike
from pricing.problem.evaluation import Prices, earnings
from reductions.gadgets.reduction import Reduction, graph_of
from reductions.graphs.simple import SimpleGraph
from reductions.problems.coverage import times_covered
from reductions.problems.max_cut import MAX_CUT
from verify.drawing.figures import ALARM, COLOURS, caption, house_style, save_figure
from verify.drawing.graphs import Drawing, check_drawable, edge_curves, vertex_places

_CHOSEN, _PLAIN, _GREY, _RIM = COLOURS[1], "#DCE9F5", "#9AA0A6", "#444444"
_MOST_LABELLED, _MOST_EDGES_LABELLED, _MOST_TOLLS_LABELLED = 100, 30, 24
_MARGIN, _ABOVE, _BELOW = 30, 50, 48
_LEAST_WIDTH, _MOST_WIDTH = 400, 800
_LEGEND_MARK = 11


class _Canvas:
    """A figure whose axes are measured in points, with space for a title above and a legend below."""

    def __init__(self, graph: SimpleGraph, width: float, height: float, diameter: float) -> None:
        self._graph, self.diameter = graph, diameter
        self.font = min(10.0, diameter / 2.2)
        whole = _BELOW + height + _ABOVE
        self.figure = Drawing(figsize=(width / 72, whole / 72))
        self.axes: Axes = self.figure.add_axes(
            (0, _BELOW / whole, 1, height / whole), xlim=(0, width), ylim=(0, height)
        )
        self.axes.set_axis_off()

    def vertices(self, places: Floats, members: Mask, colour: str, label: str, marker: str = "o") -> None:
        if not members.any():
            return
        xs, ys = places[members].T
        self.axes.scatter(
            xs,
            ys,
            self.diameter**2,
            colour,
            marker=marker,
            edgecolors=_RIM,
            linewidths=0.6,
            label=label,
            zorder=3,
        )
        if self._graph.order <= _MOST_LABELLED:
            for vertex in np.flatnonzero(members).tolist():
                self.text(places[vertex], caption(self._graph.labels[vertex], 12))

    def edges(self, curves: Sequence[Floats], members: Mask, label: str, **style: Any) -> None:
        if members.any():
            lines = [curves[edge] for edge in np.flatnonzero(members).tolist()]
            self.axes.add_collection(LineCollection(lines, label=label, **style))

    def text(self, place: Floats | tuple[float, float], text: str, **style: Any) -> None:
        self.axes.text(place[0], place[1], text, ha="center", va="center", size=self.font, zorder=4, **style)


def draw_solution(reduction: Reduction, prices: Prices, title: str, path: PathLike | None = None) -> Figure:
    """Draw the graph with the solution that exact ``prices`` decode to, and save that if a path is given.

    The reduction is ``max-cut``, ``highway`` or ``coverage``. Their revenue is written under ``title``. An
    InputError is raised for a graph that is too large to draw.

    >>> import hardprice, networkx as nx
    >>> reduction = hardprice.reduce_max_cut(nx.cycle_graph(5))
    >>> print(draw_solution(reduction, reduction.encode([0, 2]), "a cycle").axes[0].get_title())
    a cycle
    cut of size 4, revenue = base + 4 × 110
    """
    if reduction.name not in _DRAWINGS:
        raise InputError(f"there is no such drawing for the reduction {reduction.name}")
    check_drawable(reduction)
    graph, chosen = graph_of(reduction), reduction.chosen_at(prices)
    solution = reduction.problem.describe(graph, reduction.problem.value(graph, chosen))
    with house_style():
        canvas = _DRAWINGS[reduction.name](reduction, prices, chosen)
        canvas.axes.set_title(
            f"{caption(title, 50)}\n{solution}, revenue = {_revenue_text(reduction, prices)}"
        )
        if graph.order:
            scale = _LEGEND_MARK / canvas.diameter
            canvas.figure.legend(loc="lower center", ncols=2, markerscale=scale, columnspacing=1.5)
    if path is not None:
        save_figure(canvas.figure, path)
    return canvas.figure


def _cut(reduction: Reduction, prices: Prices, chosen: Mask) -> _Canvas:
    graph, low = graph_of(reduction), readable(reduction.base_price)
    canvas, places, curves = _laid_out(graph)
    canvas.vertices(places, chosen, _CHOSEN, _priced(prices, chosen, f"above {low}"))
    canvas.vertices(places, ~chosen, _PLAIN, _priced(prices, ~chosen, f"at most {low}"))
    weights = MAX_CUT.weights(graph)
    is_cut = chosen[graph.edges[:, 0]] != chosen[graph.edges[:, 1]]
    for members, label, colour, width in ((is_cut, "cut", COLOURS[0], 1.8), (~is_cut, "not cut", _GREY, 0.8)):
        style = {"colors": colour, "linewidths": width * min(1, canvas.diameter / 16)}
        canvas.edges(curves, members & (weights >= 0), label, **style)
        canvas.edges(
            curves, members & (weights < 0), f"{label}, of negative weight", linestyles="--", **style
        )
    if graph.edge_weights is not None and len(weights) <= _MOST_EDGES_LABELLED:
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        for edge, weight in enumerate(weights.tolist()):
            canvas.text(_clearest_point(curves, edge), readable(weight).replace("-", "−"), bbox=backing)
    return canvas


def _coverage(reduction: Reduction, prices: Prices, chosen: Mask) -> _Canvas:
    """A chosen vertex is a square, and a vertex's colour says how often it is covered."""
    graph = graph_of(reduction)
    canvas, places, curves = _laid_out(graph)
    covered = times_covered(graph, chosen)
    for members, colour, how in (
        (covered == 1, _CHOSEN, "covered once"),
        (covered > 1, COLOURS[3], "covered more than once"),
        (covered == 0, _PLAIN, "not covered"),
    ):
        canvas.vertices(places, members & chosen, colour, f"chosen, and {how}", marker="s")
        canvas.vertices(places, members & ~chosen, colour, how)
    is_covering = np.asarray(chosen[graph.edges].any(axis=1))
    canvas.edges(curves, is_covering, "edge at a chosen vertex", colors=COLOURS[0], linewidths=1.4)
    canvas.edges(curves, ~is_covering, "other edge", colors=_GREY, linewidths=0.7)
    return canvas


def _road(reduction: Reduction, prices: Prices, chosen: Mask) -> _Canvas:
    """The road runs from left to right with its tolls below, and each edge's trip is an arc above it."""
    graph, toll = graph_of(reduction), reduction.base_price
    width = min(_MOST_WIDTH, max(_LEAST_WIDTH, 64 * graph.order))
    segment = (width - 2 * _MARGIN) / max(1, graph.order)
    lengths = graph.edges[:, 1] - graph.edges[:, 0]
    arc_heights = 0.3 * segment * lengths + 12
    level = _MARGIN + 6
    canvas = _Canvas(graph, width, level + arc_heights.max(initial=12) + 12, min(24.0, 0.7 * segment))
    xs = _MARGIN + segment * np.arange(graph.order + 1)
    canvas.axes.plot(xs[[0, -1]], [level, level], color=_RIM, linewidth=3, marker="|", markersize=12)
    places = np.column_stack([xs[1:], np.full(graph.order, level)])
    canvas.vertices(places, chosen, _CHOSEN, "exit in the decoded set")
    canvas.vertices(places, ~chosen, _PLAIN, "other exit")
    if graph.order <= _MOST_TOLLS_LABELLED:
        for x, price in zip(xs[:-1].tolist(), prices, strict=True):
            # A large T would fill the picture with digits.
            relative = "T" if price == toll else f"T {signed(price - toll)}"
            shown = readable(price) if toll < 10**4 else relative
            canvas.text((x + segment / 2, level - 20), caption(shown, 8))

    angles = np.linspace(0, math.pi, 25)
    costs = list(accumulate(prices))
    arcs, buys = [], []
    for (u, v), height in zip(graph.edges.tolist(), arc_heights.tolist(), strict=True):
        along = places[u, 0] + (v - u) * segment * (1 - np.cos(angles)) / 2
        arcs.append(np.column_stack([along, level + height * np.sin(angles)]))
        buys.append(costs[v] - costs[u] <= (v - u) * toll - 1)
    does_buy = np.array(buys, bool)
    canvas.edges(arcs, does_buy, "edge whose customer travels", colors=COLOURS[0], linewidths=1.4)
    canvas.edges(
        arcs, ~does_buy, "edge whose customer does not", colors=ALARM, linewidths=0.8, linestyles="--"
    )
    return canvas


_DRAWINGS: dict[str, Callable[[Reduction, Prices, Mask], _Canvas]] = {
    "max-cut": _cut,
    "highway": _road,
    "coverage": _coverage,
}


def _laid_out(graph: SimpleGraph) -> tuple[_Canvas, Floats, list[Floats]]:
    """Return a square canvas, the places of the vertices on it, and the curves of the edges."""
    side = min(_MOST_WIDTH, _LEAST_WIDTH + 4 * graph.order)
    diameter = min(24.0, side / 4.5 / math.sqrt(graph.order + 1))
    places = vertex_places(graph.order, graph.edges, side - 2 * _MARGIN, diameter) + _MARGIN
    return _Canvas(graph, side, side, diameter), places, edge_curves(places, graph.edges, diameter)


def _clearest_point(curves: list[Floats], edge: int) -> Floats:
    """Return the point on an edge that is furthest from its ends and from the other edges."""
    own = curves[edge]
    obstacles = np.concatenate([own[[0, -1]], *curves[:edge], *curves[edge + 1 :]])
    clearances = np.linalg.norm(own[:, None] - obstacles, axis=2).min(axis=1)
    return np.asarray(own[clearances.argmax()])


def _priced(prices: Prices, members: Mask, otherwise: str) -> str:
    own = {prices[vertex] for vertex in np.flatnonzero(members).tolist()}
    return f"{int(members.sum()):,} priced {readable(min(own)) if len(own) == 1 else otherwise}"


def _revenue_text(reduction: Reduction, prices: Prices) -> str:
    gain = earnings(reduction.instance, prices) - reduction.base_revenue
    if not reduction.base_revenue:
        return readable(gain)
    if reduction.step == 1 or gain % reduction.step:
        return f"base {signed(gain)}"
    return f"base {signed(gain // reduction.step)} × {readable(reduction.step)}"
