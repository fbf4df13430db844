"""A simple undirected graph held in arrays, and its conversion from and to NetworkX."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any, TypeAlias

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from pricing.basics import limits
from pricing.basics.errors import InputError, counted, quoted, warn
from pricing.basics.integers import Indices, Integers, Mask, pack
from pricing.basics.money import whole
from pricing.conflicts.graph import distinct_edges

Graph: TypeAlias = "nx.Graph[Any]"
# The name of a vertex attribute, or the weights by vertex.
Weight = str | Mapping[Any, int] | None


@dataclass(frozen=True, eq=False)
class SimpleGraph:
    """Vertices are positions in ``labels``. ``edges`` holds each edge once, as (u, v) with u < v, sorted.

    ``weights`` are as the source gave them. They are checked only when they are used.
    """

    labels: tuple[Hashable, ...]
    edges: Indices
    weights: tuple[Any, ...] | None = None

    def __post_init__(self) -> None:
        self.edges.setflags(write=False)

    @classmethod
    def from_pairs(
        cls,
        labels: Iterable[Hashable],
        pairs: ArrayLike,
        weights: Iterable[Any] | None = None,
        *,
        directed: bool = False,
    ) -> "SimpleGraph":
        """Build from pairs of positions, with one warning for all that a simple graph cannot keep."""
        ends = np.asarray(pairs, np.int64).reshape(-1, 2)
        edges = distinct_edges(ends)
        loops = int(np.count_nonzero(ends[:, 0] == ends[:, 1]))
        repeats = len(ends) - loops - len(edges)
        ignored = [f"the direction of {counted(len(ends) - loops, 'edge')}"] * bool(directed and len(edges))
        ignored += [counted(repeats, "repeated edge")] * bool(repeats) + [counted(loops, "self-loop")] * bool(
            loops
        )
        if ignored:
            warn(f"ignored {' and '.join(ignored)}")
        return cls(tuple(labels), edges, None if weights is None else tuple(weights))

    @classmethod
    def from_neighbours(
        cls,
        labels: Iterable[Hashable],
        pairs: ArrayLike,
        weights: Iterable[Any] | None = None,
        *,
        directed: bool = False,
    ) -> "SimpleGraph":
        """Build from (vertex, neighbour) pairs, where it is no repeat that both ends list an edge."""
        ends = np.asarray(pairs, np.int64).reshape(-1, 2)
        is_mutual = is_symmetric(ends)
        kept = ends[ends[:, 0] <= ends[:, 1]] if is_mutual else ends
        return cls.from_pairs(labels, kept, weights, directed=directed and not is_mutual)

    @classmethod
    def from_networkx(cls, graph: Graph, weight: Weight = None) -> "SimpleGraph":
        if not isinstance(graph, nx.Graph):
            raise InputError(f"expected a NetworkX graph, not {quoted(graph)}")
        position = {label: k for k, label in enumerate(graph)}
        if graph.is_multigraph():
            pairs = np.fromiter(map(position.__getitem__, chain.from_iterable(graph.edges())), np.int64)
        else:
            adjacency = dict(graph.adjacency())
            rows = [adjacency[label] for label in position]
            heads = np.fromiter(map(position.__getitem__, chain.from_iterable(rows)), np.int32)
            tails = np.repeat(np.arange(len(rows), dtype=np.int32), list(map(len, rows)))
            once = slice(None) if graph.is_directed() else tails <= heads
            pairs = np.column_stack([tails[once], heads[once]])
        return cls.from_pairs(position, pairs, _weights_of(graph, weight), directed=graph.is_directed())

    def to_networkx(self) -> Graph:
        graph: Graph = nx.Graph()
        graph.add_nodes_from(self.labels)
        if self.weights is not None:
            nx.set_node_attributes(graph, dict(zip(self.labels, self.weights, strict=True)), "weight")
        labels = np.fromiter(self.labels, object, self.order)
        graph.add_edges_from(zip(labels[self.edges[:, 0]], labels[self.edges[:, 1]], strict=True))
        return graph

    @property
    def order(self) -> int:
        return len(self.labels)

    @cached_property
    def degrees(self) -> Indices:
        return np.bincount(self.edges.ravel(), minlength=self.order)

    @cached_property
    def integer_weights(self) -> Integers:
        """The weights, which must be positive integers, or all ones."""
        if self.weights is None:
            return np.ones(self.order, np.int64)
        return pack(
            weight
            if type(weight) is int and weight > 0
            else whole(weight, f"weight of vertex {quoted(label)}", 1)
            for label, weight in zip(self.labels, self.weights, strict=True)
        )

    def weight_of(self, chosen: Mask) -> int:
        return sum(map(int, self.integer_weights[chosen]))

    def inner_edge(self, chosen: Mask) -> tuple[Hashable, Hashable] | None:
        """Return an edge between two chosen vertices, or None if they are independent."""
        inside = self.edges[chosen[self.edges].all(axis=1)]
        return (self.labels[inside[0, 0]], self.labels[inside[0, 1]]) if len(inside) else None

    def labels_of(self, chosen: Mask) -> tuple[Hashable, ...]:
        return tuple(self.labels[vertex] for vertex in np.flatnonzero(chosen).tolist())

    def complement(self) -> "SimpleGraph":
        limits.COMPLEMENT_EDGES.check(self.order * (self.order - 1) // 2 - len(self.edges))
        absent = ~np.tri(self.order, dtype=bool)
        absent[self.edges[:, 0], self.edges[:, 1]] = False
        return replace(self, edges=np.argwhere(absent).astype(np.int32))


def is_symmetric(pairs: ArrayLike) -> bool:
    """Say whether the reverse of every pair is among them too."""
    ends = np.asarray(pairs, np.int64).reshape(-1, 2)
    forward = ends[:, 0] < ends[:, 1]
    return np.array_equal(distinct_edges(ends[forward]), distinct_edges(ends[~forward]))


def differing_edge(ours: Indices, theirs: Indices) -> tuple[int, int] | None:
    """Return the first edge that only one of two results of distinct_edges has."""
    if np.array_equal(ours, theirs):
        return None
    u, v = min(set(map(tuple, ours.tolist())) ^ set(map(tuple, theirs.tolist())))
    return u, v


def _weights_of(graph: Graph, weight: Weight) -> list[Any] | None:
    if weight is None:
        return None
    if not isinstance(weight, str | Mapping):
        raise InputError(f"weight is the name of a vertex attribute, or a mapping, not {quoted(weight)}")
    weights = nx.get_node_attributes(graph, weight) if isinstance(weight, str) else weight
    for label in graph:
        if label not in weights:
            raise InputError(
                f"vertex {quoted(label)} has no {weight if isinstance(weight, str) else 'weight'}"
            )
    return [weights[label] for label in graph]
