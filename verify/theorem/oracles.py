"""The largest weight of an independent set, from the graph alone: who said what, and NetworkX's say."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import networkx as nx
import numpy as np

from pricing.basics.clock import Deadline, OutOfTimeError
from pricing.basics.integers import Mask
from reductions.graphs.simple import SimpleGraph

# The search works on the complement, and recurses once for each vertex of the set.
_NETWORKX_VERTICES, _NETWORKX_SECONDS = 250, 0.7
# With more vertices than this, it has no chance unless the graph has this share of all edges.
_ALWAYS_TRIED, _DENSE = 120, 0.25


@dataclass(frozen=True)
class IndependentSet:
    """The best set found and its weight, a bound on any set's weight, and who found them."""

    chosen: Mask
    weight: int
    bound: int
    oracle: str

    @property
    def is_maximum(self) -> bool:
        return self.weight == self.bound


def together(findings: Sequence[IndependentSet]) -> IndependentSet:
    """Join the best set with the least bound. The weight is above the bound if two of them disagree."""
    best, bounding = max(findings, key=lambda one: one.weight), min(findings, key=lambda one: one.bound)
    agreeing = [one.oracle for one in findings if one.is_maximum] or [best.oracle, bounding.oracle]
    if best.weight > bounding.bound:
        agreeing = [best.oracle, bounding.oracle]
    return IndependentSet(best.chosen, best.weight, bounding.bound, " and ".join(dict.fromkeys(agreeing)))


class _TimedGraph(nx.Graph):  # type: ignore[type-arg]
    """NetworkX's clique search has no time limit, but it asks about an edge at every step."""

    deadline = Deadline()

    def has_edge(self, u: Hashable, v: Hashable) -> bool:
        self.deadline.check()
        return super().has_edge(u, v)


def ask_networkx(graph: SimpleGraph, deadline: Deadline) -> IndependentSet | None:
    is_dense = len(graph.edges) >= _DENSE * graph.order**2 / 2
    if graph.order > (_NETWORKX_VERTICES if is_dense else _ALWAYS_TRIED) or deadline.passed:
        return None
    complement = _TimedGraph()
    complement.add_nodes_from(
        (v, {"weight": weight}) for v, weight in enumerate(graph.integer_weights.tolist())
    )
    complement.add_edges_from(graph.complement().edges.tolist())
    complement.deadline = deadline.share(0.2, _NETWORKX_SECONDS)
    try:
        clique, weight = nx.max_weight_clique(complement)
    except (OutOfTimeError, RecursionError):
        return None
    chosen = np.zeros(graph.order, bool)
    chosen[clique] = True
    return IndependentSet(chosen, graph.weight_of(chosen), weight, "NetworkX")
