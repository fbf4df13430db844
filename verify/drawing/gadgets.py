"""A gadget's case, drawn: the graph with its best solution, beside the instance with its prices."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from pricing.basics.integers import Mask
from pricing.basics.limits import Limit
from pricing.basics.money import readable
from pricing.problem.evaluation import Prices, sales
from pricing.problem.instance import Instance, bundles_of
from reductions.graphs.simple import SimpleGraph
from verify.drawing.figures import ALARM, COLOURS, caption, house_style
from verify.drawing.graphs import vertex_places

_MARKS = Limit("items and customer rows to draw", 5000)
_MOST_LABELLED = 100
# The side of a panel and the diameter of a mark, in points.
_SIDE, _DIAMETER = 400, 18
# A legend's entry, with its marker, colour and area.
_KINDS = {
    "in the set": ("o", COLOURS[1], 300),
    "outside it": ("o", "#DCE9F5", 300),
    "item, with its price": ("D", "#DCE9F5", 120),
    "customer who buys, with her valuation": ("s", COLOURS[2], 50),
    "customer who leaves": ("X", ALARM, 70),
}


def draw_gadget(graph: SimpleGraph, in_set: Mask, instance: Instance, prices: Prices, title: str) -> Figure:
    _MARKS.check(instance.num_items + instance.num_rows)
    inside, outside, item, buyer, leaver = _KINDS
    vertices = [(inside if chosen else outside, v) for v, chosen in zip(graph.labels, in_set, strict=True)]
    marks = [(item, f"{name}: {readable(price)}") for name, price in zip(instance.items, prices, strict=True)]
    for customer, buys in zip(instance.customers(), sales(instance, prices).buys, strict=True):
        marks.append(
            (buyer if buys else leaver, f"{readable(customer.count)} × {readable(customer.valuation)}")
        )
    wishes = [
        [instance.num_items + row, k] for row, bundle in enumerate(bundles_of(instance)) for k in bundle
    ]
    with house_style():
        figure = Figure(figsize=(13, 7.5), layout="constrained")
        left, right = figure.subplots(1, 2, width_ratios=[2, 3])
        _panel(left, vertices, graph.edges.tolist())
        _panel(right, marks, wishes)
        figure.suptitle(title)
        figure.legend(loc="outside lower center", ncols=5, markerscale=0.7)
    return figure


def _panel(axes: Axes, marks: Sequence[tuple[str, object]], links: list[list[int]]) -> None:
    ends = np.array(links, np.int64).reshape(-1, 2)
    places = vertex_places(len(marks), ends, _SIDE, _DIAMETER)
    axes.add_collection(LineCollection(list(places[ends]), colors="#9AA0A6", zorder=1))
    for kind, (marker, colour, area) in _KINDS.items():
        if (own := np.array([mark[0] == kind for mark in marks])).any():
            x, y = places[own].T
            axes.scatter(x, y, s=area, c=colour, marker=marker, edgecolors="#444444", label=kind)
    if len(marks) <= _MOST_LABELLED:
        for (kind, text), place in zip(marks, places, strict=True):
            # A vertex is a circle with its label inside. Any other mark has its label below.
            is_vertex = _KINDS[kind][0] == "o"
            offset = (0, -3) if is_vertex else (0, -17)
            axes.annotate(
                caption(text, 28), place, offset, textcoords="offset points", ha="center", fontsize=9
            )
    axes.margins(0.12)
    axes.set_axis_off()
