"""The reduction from INDEPENDENT SET to bundle pricing. docs/reduction.md has the proof."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from pricing.basics.errors import InputError, quoted
from pricing.basics.integers import Integers, Mask, pack, peak, plus, starts_of, summable, times, total
from pricing.basics.money import Money, Number, exact_text, over_common_denominator, positive, readable, whole
from pricing.basics.notebook import html_table
from pricing.problem.evaluation import Prices, PricesLike, exact_prices, sales
from pricing.problem.instance import Instance, Provenance
from reductions.graphs.simple import Graph, SimpleGraph, Weight

DEFAULT_EPSILON = Fraction(1, 10)


@dataclass(frozen=True, eq=False, repr=False)
class Reduction:
    """A pricing instance whose optimum is ``base_revenue`` + the largest weight of an independent set.

    Item k is vertex k of the graph, under its own label. ``base_price`` is M.
    """

    instance: Instance
    base_price: int
    epsilon: Money
    _graph: SimpleGraph

    @property
    def graph(self) -> Graph:
        """A new copy of the simple graph that was reduced."""
        return self._graph.to_networkx()

    @cached_property
    def base_revenue(self) -> int:
        """B, which the price M for every item earns."""
        return total(self._vertex_bases)

    def threshold(self, size: int) -> int:
        """Return the revenue that can be reached exactly if some independent set has this size or weight."""
        return self.base_revenue + whole(size, "size")

    def encode(self, vertices: Iterable[Hashable]) -> Prices:
        """Price an independent set at M + 1 and the rest at M, which earns B + the set's weight."""
        position = {label: k for k, label in enumerate(self._graph.labels)}
        chosen = np.zeros(len(position), bool)
        for vertex in vertices:
            if vertex not in position:
                raise InputError(f"{quoted(vertex)} is not a vertex of the graph")
            chosen[position[vertex]] = True
        if edge := self._graph.inner_edge(chosen):
            raise InputError(
                f"the set is not independent: {quoted(edge[0])} and {quoted(edge[1])} are adjacent"
            )
        return tuple(self.base_price + inside for inside in chosen.tolist())

    def decode(self, prices: PricesLike) -> frozenset[Hashable]:
        """Return an independent set whose weight is at least revenue − B, for any prices at all."""
        return frozenset(self._graph.labels_of(overachievers(self, exact_prices(self.instance, prices))))

    @cached_property
    def _vertex_bases(self) -> Integers:
        """B(v) = M · (M + w(v) + 1)."""
        return times(plus(self._graph.integer_weights, self.base_price + 1), self.base_price)

    def __repr__(self) -> str:
        return f"<Reduction: M = {readable(self.base_price)}, base revenue {readable(self.base_revenue)}>"

    def _repr_html_(self) -> str:
        names = "vertices", "edges", "customers", "ε"
        values = self._graph.order, len(self._graph.edges), self.instance.num_customers, self.epsilon
        return html_table(self, names, [list(map(readable, values))])


def reduce_independent_set(
    graph: Graph, epsilon: Number = "0.1", *, weight: Weight = None, base_price: int | None = None
) -> Reduction:
    """Turn a graph into a monotone pricing instance whose averages lie in [M, M + 1], so α ≤ 1 + ε.

    ``weight`` names a vertex attribute, or maps vertices, to positive integers. ``base_price`` is an M
    of your own. Direction and parallel edges are ignored and self-loops dropped, with one warning.

    >>> import networkx as nx
    >>> reduction = reduce_independent_set(nx.petersen_graph(), epsilon="0.1")
    >>> reduction.instance, reduction.base_price, reduction.threshold(4)
    (<Instance: 10 items, 105 customers in 35 rows>, 10, 1204)
    """
    return reduce_simple(SimpleGraph.from_networkx(graph, weight), epsilon, base_price)


def reduce_simple(
    graph: SimpleGraph,
    epsilon: Number,
    base_price: Number | None = None,
    provenance: Provenance | None = None,
) -> Reduction:
    epsilon = positive(epsilon, "epsilon")
    least = least_base_price(graph, epsilon)
    m = least if base_price is None else whole(base_price, "base price M", least=1)
    if m < least:
        raise InputError(
            f"M must be at least max(⌈1/ε⌉, 2Δ, max w) = {exact_text(least)}, not {exact_text(m)}"
        )
    recorded = {**(provenance or {}), "epsilon": exact_text(epsilon), "base_price": exact_text(m)}
    return Reduction(_gadget(graph, m, recorded), m, epsilon, graph)


def least_base_price(graph: SimpleGraph, epsilon: Money) -> int:
    return max(math.ceil(1 / Fraction(epsilon)), 2 * peak(graph.degrees), peak(graph.integer_weights))


def _gadget(graph: SimpleGraph, m: int, provenance: Provenance) -> Instance:
    vertices = np.arange(graph.order, dtype=np.int32).reshape(-1, 1)
    # fmt: off
    table = [
        # bundles     valuation   count
        (vertices,    m,          pack([1])),
        (vertices,    m + 1,      plus(graph.integer_weights - graph.degrees, m)),
        (graph.edges, 2 * m + 1,  pack([1])),
    ]
    # fmt: on
    rows = [len(bundles) for bundles, _, _ in table]
    return Instance(
        items=graph.labels,
        starts=starts_of(np.repeat([bundles.shape[1] for bundles, _, _ in table], rows)),
        members=np.concatenate([bundles.ravel() for bundles, _, _ in table]),
        numerators=np.repeat(pack(valuation for _, valuation, _ in table), rows),
        denominator=1,
        counts=np.concatenate([np.broadcast_to(count, len(bundles)) for bundles, _, count in table]),
        provenance=provenance,
    )


def overachievers(reduction: Reduction, prices: Prices) -> Mask:
    """Mark the vertices v whose item earns more than B(v)."""
    instance = reduction.instance
    bought = summable(instance.counts * sales(instance, prices).buys)
    sold = np.zeros(instance.num_items, bought.dtype)
    np.add.at(sold, instance.members, np.repeat(bought, instance.sizes))
    numerators, denominator = over_common_denominator(prices)
    return times(sold, pack(numerators)) > times(reduction._vertex_bases, denominator)


def graph_of(reduction: Reduction) -> SimpleGraph:
    return reduction._graph
