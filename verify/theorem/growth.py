"""How a gadget's numbers grow. Hardness is strong only if they are polynomial in the graph and in 1/ε."""

import contextlib
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import islice, pairwise
from typing import NamedTuple

import networkx as nx

from pricing.basics.errors import InputError, warn
from pricing.basics.integers import peak
from reductions.graphs.classes import GraphClass
from reductions.graphs.members import dense_member
from reductions.graphs.simple import Graph, SimpleGraph
from verify.theorem.gadget import Gadget

_QUANTITIES = ("rows", "counts", "valuations")
_SECONDS, _MOST_ROWS = 3.0, 100_000
# A polynomial's exponent settles, and an exponential's doubles at each step.
_STEEP, _STILL_RISING = 4, 1.5


class Growth(NamedTuple):
    """At the last doubling of the ``variable``, the quantity grew as that to the power ``exponent``."""

    quantity: str
    variable: str
    exponent: float
    looks_exponential: bool


def growth_of(gadget: Gadget) -> list[Growth]:
    """Build the gadget on ever larger dense graphs of its class, and on the first at ever smaller ε."""
    ladders = {
        "n": ((graph, Fraction(1, 2)) for graph in _doubling(gadget.within)),
        "1/ε": (
            (graph, Fraction(1, 2**k)) for graph in islice(_doubling(gadget.within), 1) for k in range(1, 13)
        ),
    }
    found = []
    for variable, ladder in ladders.items():
        for quantity, values in zip(_QUANTITIES, zip(*_measures(gadget, ladder), strict=True), strict=False):
            if exponents := [math.log2(b) - math.log2(a) for a, b in pairwise(values)]:
                is_rising = exponents[-1] > max([_STEEP, *(_STILL_RISING * e for e in exponents[-2:-1])])
                found.append(Growth(quantity, variable, round(exponents[-1], 1) + 0.0, is_rising))
    if steep := [f"{one.quantity} in {one.variable}" for one in found if one.looks_exponential]:
        warn(
            f"the growth of {' and of '.join(steep)} looks exponential, which strong hardness does not allow"
        )
    return found


def _doubling(within: GraphClass) -> Iterator[Graph]:
    """Yield members of up to 64 vertices, each with twice as many as the one before."""
    if not within.names:
        yield from (nx.complete_bipartite_graph(2**k, 2**k) for k in range(6))
        return
    has_begun = False
    for order in (4, 8, 16, 32, 64):
        if (graph := dense_member(within, order)) is not None:
            has_begun = True
            yield graph
        elif has_begun:
            return


def _measures(gadget: Gadget, ladder: Iterable[tuple[Graph, Fraction]]) -> Iterator[tuple[int, ...]]:
    """Valuations are taken over their common denominator. It ends where the gadget fails or gets large."""
    before = math.inf
    with contextlib.suppress(InputError):
        for graph, epsilon in ladder:
            instance = gadget.build(SimpleGraph.from_networkx(graph), epsilon, range(0), _SECONDS).instance
            rows, largest = max(1, instance.num_rows), max(peak(instance.numerators), instance.denominator)
            yield rows, max(1, peak(instance.counts)), largest
            if rows * max(1, rows / before) > _MOST_ROWS:
                return
            before = rows
