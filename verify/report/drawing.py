"""A verified graph, drawn with its decoded set and its prices."""

import math

import networkx as nx
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from pricing.basics.limits import Limit
from pricing.basics.money import Money, readable, signed
from pricing.formats.source import PathLike
from reductions.independent_set import Reduction, graph_of
from verify.report.figures import COLOURS, caption, house_style, save_figure
from verify.theorem.optimum import over_base
from verify.theorem.verification import Verification

_VERTICES = Limit("vertices to draw", 2000)
_EDGES = Limit("edges to draw", 100_000)
_MOST_LABELLED = 100


def check_drawable(reduction: Reduction) -> None:
    _VERTICES.check(graph_of(reduction).order)
    _EDGES.check(len(graph_of(reduction).edges))


def draw_verification(verification: Verification, name: str, path: PathLike) -> None:
    reduction, prices = verification.reduction, verification.result.prices
    graph, chosen = graph_of(reduction), set(verification.independent_set)
    places = _layout(graph.order, graph.edges.tolist())
    inside = np.array([label in chosen for label in graph.labels], bool)
    side = min(11.0, 5.5 + graph.order / 14)
    diameter = min(26.0, 20 * side / math.sqrt(graph.order + 1))
    with house_style():
        figure = Figure(figsize=(side, side + 0.7), layout="constrained")
        axes = figure.subplots()
        axes.add_collection(
            LineCollection(list(places[graph.edges]), colors="#9AA0A6", linewidths=0.7, zorder=1)
        )
        for members, colour, kind in (
            (inside, COLOURS[1], "in the decoded set"),
            (~inside, "#DCE9F5", "outside it"),
        ):
            shown = sorted({prices[vertex] for vertex in np.flatnonzero(members)})
            priced = f", at {_price_text(shown[0], reduction.base_price)}" if len(shown) == 1 else ""
            label = f"{members.sum()} {kind}{priced}"
            axes.scatter(
                places[members, 0],
                places[members, 1],
                s=diameter**2,
                c=colour,
                edgecolors="#444444",
                linewidths=0.6,
                label=label,
                zorder=2,
            )
        for vertex in range(graph.order if graph.order <= _MOST_LABELLED else 0):
            place, size = tuple(places[vertex]), min(10.0, diameter / 2.6)
            axes.annotate(caption(graph.labels[vertex], 12), place, ha="center", va="center", fontsize=size)
            price = _price_text(prices[vertex], reduction.base_price)
            below = (0, -diameter / 2 - 2)
            axes.annotate(
                price,
                place,
                below,
                textcoords="offset points",
                ha="center",
                va="top",
                fontsize=size - 1,
                color=COLOURS[0],
            )
        gain = over_base(reduction, verification.result.revenue)
        axes.set_title(
            f"{caption(name, 45)}: {verification.verdict}\n"
            f"revenue = {gain}, M = {readable(reduction.base_price)}"
        )
        axes.margins(0.08)
        axes.set_axis_off()
        figure.legend(loc="outside lower center", ncols=2, markerscale=12 / diameter)
    save_figure(figure, path)


def _layout(order: int, edges: list[list[int]]) -> np.ndarray:
    graph = nx.empty_graph(order)
    graph.add_edges_from(edges)
    if not order:
        return np.zeros((0, 2))
    if order <= 300 and nx.is_connected(graph):
        places = nx.kamada_kawai_layout(graph)
    else:
        places = nx.spring_layout(graph, k=2 / math.sqrt(order), seed=0)
    return np.array([places[vertex] for vertex in range(order)])


def _price_text(price: Money, m: int) -> str:
    """A large M would fill the picture with digits."""
    if m < 10**4:
        return readable(price)
    return "M" if price == m else f"M {signed(price - m)}"
