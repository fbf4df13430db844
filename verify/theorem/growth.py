"""How a gadget's numbers grow. Hardness is strong only if they are polynomial in the graph and in 1/ε."""

import contextlib
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import networkx as nx

from pricing.basics.errors import InputError, warn
from pricing.basics.integers import peak
from reductions.graphs.simple import SimpleGraph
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
    """Build the gadget on ever larger complete bipartite graphs, and on one edge at ever smaller ε."""
    ladders = {
        "n": ((2**k, Fraction(1, 2)) for k in range(6)),
        "1/ε": ((1, Fraction(1, 2**k)) for k in range(1, 13)),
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


def _measures(gadget: Gadget, ladder: Iterable[tuple[int, Fraction]]) -> Iterator[tuple[int, ...]]:
    """Valuations are taken over their common denominator. It ends where the gadget fails or gets large."""
    before = math.inf
    with contextlib.suppress(InputError):
        for side, epsilon in ladder:
            graph = SimpleGraph.from_networkx(nx.complete_bipartite_graph(side, side))
            instance = gadget.build(graph, epsilon, _SECONDS).instance
            rows, largest = max(1, instance.num_rows), max(peak(instance.numerators), instance.denominator)
            yield rows, max(1, peak(instance.counts)), largest
            if rows * max(1, rows / before) > _MOST_ROWS:
                return
            before = rows
