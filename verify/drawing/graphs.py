"""A verified graph, drawn with its decoded set and its prices. Lengths are in points."""

import math
from collections.abc import Collection, Hashable

import networkx as nx
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from pricing.basics.integers import Floats, Indices
from pricing.basics.limits import Limit
from pricing.basics.money import Money, readable, signed
from pricing.problem.result import Result
from reductions.gadgets.reduction import Reduction, graph_of
from verify.drawing.figures import COLOURS, caption, house_style, rendered

_VERTICES = Limit("vertices to draw", 2000)
_EDGES = Limit("edges to draw", 100_000)
_MOST_LABELLED = 100
# The better layout, and pushing vertices apart, both compare every pair of vertices.
_MOST_PLACED_WITH_CARE = 300
# With more edges than this, they are drawn straight, and beneath the vertices so as not to hide those.
_MOST_BENT = 500
_MARGIN, _ABOVE, _BELOW = 36, 50, 30
# How far an edge's middle may stand from the straight line, in diameters of a vertex. The least comes first.
_BENDS = np.array([0, *(side * step / 4 for step in range(1, 11) for side in (1, -1))])


class Drawing(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain figure only once pyplot has been used."""
        return rendered(self, "png", dpi=100)


def check_drawable(reduction: Reduction) -> None:
    _VERTICES.check(graph_of(reduction).order)
    _EDGES.check(len(graph_of(reduction).edges))


def draw_decoded_set(
    reduction: Reduction, result: Result, decoded: Collection[Hashable], name: str, verdict: str
) -> Figure:
    check_drawable(reduction)
    graph, chosen, prices = graph_of(reduction), set(decoded), result.prices
    inside = np.array([label in chosen for label in graph.labels], bool)
    side = 72 * min(11.0, 5 + graph.order / 11)
    diameter = min(24.0, side / 4.5 / math.sqrt(graph.order + 1))
    places = vertex_places(graph.order, graph.edges, side - 2 * _MARGIN, diameter) + _MARGIN
    height, font = _BELOW + side + _ABOVE, min(10.0, diameter / 2.2)
    with house_style():
        figure = Drawing(figsize=(side / 72, height / 72))
        axes = figure.add_axes((0, _BELOW / height, 1, side / height), xlim=(0, side), ylim=(0, side))
        # Edges lie on top, so that one which cannot avoid a vertex does not seem to end there.
        layer = 2 if len(graph.edges) <= _MOST_BENT else 0
        curves = edge_curves(places, graph.edges, diameter)
        axes.add_collection(LineCollection(curves, colors="#80868B", linewidths=0.7, zorder=layer))
        for members, colour, kind in (
            (inside, COLOURS[1], "in the decoded set"),
            (~inside, "#DCE9F5", "outside it"),
        ):
            vertices = np.flatnonzero(members).tolist()
            shown = {_price_text(prices[vertex], reduction.base_price) for vertex in vertices}
            label = f"{len(vertices)} {kind}"
            if len(shown) == 1:
                label += f", priced {min(shown)}"
            xs, ys = places[members].T
            axes.scatter(xs, ys, diameter**2, colour, edgecolors="#444444", linewidths=0.6, label=label)
            if graph.order > _MOST_LABELLED:
                continue
            for vertex in vertices:
                x, y = places[vertex]
                axes.text(x, y, caption(graph.labels[vertex], 12), ha="center", va="center", size=font)
                if len(shown) > 1:
                    price = _price_text(prices[vertex], reduction.base_price)
                    axes.text(x, y - diameter * 0.6, price, ha="center", va="top", size=font, c=COLOURS[0])
        gain = signed(result.revenue - reduction.base_revenue)
        axes.set_title(
            f"{caption(name, 30)}: {verdict}\nrevenue = base {gain}, M = {readable(reduction.base_price)}"
        )
        axes.set_axis_off()
        figure.legend(loc="lower center", ncols=2, markerscale=12 / diameter, columnspacing=1)
    return figure


def vertex_places(order: int, edges: Indices, side: float, diameter: float) -> Floats:
    """Place the vertices in a square, and then push apart those that crowd each other."""
    graph = nx.empty_graph(order)
    graph.add_edges_from(edges.tolist())
    if order < 2:
        return np.full((order, 2), side / 2)
    is_small = order <= _MOST_PLACED_WITH_CARE
    if is_small and nx.is_connected(graph):
        found = nx.kamada_kawai_layout(graph)
    else:
        found = nx.spring_layout(graph, k=2 / math.sqrt(order), seed=0)
    places = np.array([found[vertex] for vertex in range(order)])
    places -= (places.min(0) + places.max(0)) / 2
    places *= side / 2 / abs(places).max()
    rounds = 60 if is_small else 0
    for _ in range(rounds):
        apart = places[:, None] - places
        distances = np.linalg.norm(apart, axis=2, keepdims=True) + 1e-9
        pushes = apart / distances * np.maximum(2.4 * diameter - distances, 0) / 4
        places = np.clip(places + pushes.sum(1), -side / 2, side / 2)
    return np.asarray(places + side / 2)


def edge_curves(places: Floats, edges: Indices, diameter: float) -> list[Floats]:
    """Return each edge from rim to rim, bent as little as will keep it clear of the other vertices."""
    # Points are complex numbers, so that a factor of 1j turns a direction by a right angle.
    points = places @ [1, 1j]
    may_bend = len(edges) <= _MOST_BENT
    bends, steps = (_BENDS, 40) if may_bend else (_BENDS[:1], 2)
    curves = []
    for ends in edges.tolist():
        start, end = points[ends]
        length = abs(end - start) + 1e-9
        obstacles = np.delete(points, ends) if may_bend else points[:0]
        rim = min(0.5, diameter / 2 / length)
        share = np.linspace(rim, 1 - rim, steps)
        best_clearance = -math.inf
        for bend in bends:
            arc = start + (end - start) * (share + 4j * bend * diameter / length * share * (1 - share))
            clearance = abs(arc[:, None] - obstacles).min(initial=math.inf)
            if clearance > best_clearance + 1:
                best_clearance, chosen = clearance, arc
            if clearance > 0.75 * diameter:
                break
        curves.append(np.column_stack([chosen.real, chosen.imag]))
    return curves


def _price_text(price: Money, m: int) -> str:
    """A large M would fill the picture with digits."""
    if m < 10**4:
        return readable(price)
    return "M" if price == m else f"M {signed(price - m)}"
