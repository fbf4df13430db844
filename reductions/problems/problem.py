"""What every graph problem offers. Each one is a maximum, and its optimum is a whole number from 0 up."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

import numpy as np

from pricing.basics.integers import Mask
from pricing.basics.money import whole
from pricing.problem.result import Settings
from reductions.graphs.simple import Graph, SimpleGraph

_MOST_FOR_BRUTE_FORCE = 12
# A clique of nine vertices has this many more edges than vertices. Its cut is still quick to prove.
_MOST_SPARE_EDGES = 27


@dataclass(frozen=True, eq=False)
class Solution:
    """The best vertices that a solver found, their ``value``, and a proven ``bound`` on the optimum.

    ``oracle`` names the solver. ``note`` says why the bound may never be met, if there is such a reason.
    ``interrupted`` is set if Ctrl-C ended the search. A user's function marks no vertices in ``chosen``.
    """

    chosen: Mask
    value: int
    bound: int
    oracle: str
    note: str = ""
    interrupted: bool = False

    @property
    def is_maximum(self) -> bool:
        return self.value == self.bound


class Problem(ABC):
    """A problem that a gadget can reduce from. ``name`` is what ``--problem`` takes."""

    name: str

    @abstractmethod
    def solve(self, graph: SimpleGraph, settings: Settings) -> Solution:
        """Search until the optimum is proven, the deadline of ``settings`` passes, or Ctrl-C comes."""

    @abstractmethod
    def values_to_check(self, graph: SimpleGraph, found: Solution) -> range:
        """Return the values k at which a gadget's threshold is checked. The last one is out of reach."""

    @abstractmethod
    def describe(self, graph: SimpleGraph, value: int) -> str:
        """Name a solution of this value in a sentence, without an article: ``cut of weight 5``."""

    def is_within_reach(self, graph: SimpleGraph) -> bool:
        """Say whether a search of many graphs can expect to prove this one's optimum in a moment."""
        return True


class VertexProblem(Problem):
    """A problem whose solutions are sets of vertices. ``weighted_part`` says which weights it uses.

    In a sentence, ``noun`` names a solution and ``optimum_noun`` the optimum.
    """

    noun: ClassVar[str]
    optimum_noun: ClassVar[str]
    weighted_part: ClassVar[Literal["vertices", "edges"]]

    @abstractmethod
    def value(self, graph: SimpleGraph, chosen: Mask) -> int:
        """Return the value of the marked vertices. Raise InputError if they are no solution."""

    @abstractmethod
    def trivial_bound(self, graph: SimpleGraph) -> int:
        """Return a bound on the optimum that takes no search."""

    def values_to_check(self, graph: SimpleGraph, found: Solution) -> range:
        return range(self.trivial_bound(graph) + 2)

    def describe(self, graph: SimpleGraph, value: int) -> str:
        measure = "weight" if self.is_weighted(graph) else "size"
        return f"{self.noun} of {measure} {value:,}".replace("-", "−")

    def is_weighted(self, graph: SimpleGraph) -> bool:
        """Say whether the graph has the weights that this problem uses."""
        if self.weighted_part == "edges":
            return graph.edge_weights is not None
        return graph.weights is not None

    def without_other_weights(self, graph: SimpleGraph) -> SimpleGraph:
        """Return the graph without the weights that this problem has no use for."""
        if self.weighted_part == "edges":
            return graph if graph.weights is None else replace(graph, weights=None)
        return graph if graph.edge_weights is None else replace(graph, edge_weights=None)

    def unsolved(self, graph: SimpleGraph) -> Solution:
        """Return what is known without a search: the empty set is a solution of value 0."""
        return Solution(np.zeros(graph.order, bool), 0, self.trivial_bound(graph), "no search")


class FunctionProblem(Problem):
    """A user's problem. ``optimum`` takes a NetworkX graph and returns a whole number, which is trusted.

    The function is called as it is. A caller that must be able to stop it passes one that runs in a worker.

    >>> from pricing.solving import checked_settings
    >>> edges = FunctionProblem("edges", lambda graph: graph.number_of_edges())
    >>> edges.solve(SimpleGraph.from_pairs("abc", [(0, 1)]), checked_settings(None, 1, 0)).value
    1
    """

    def __init__(self, name: str, optimum: Callable[[Graph], object]) -> None:
        self.name = name
        self._optimum = optimum

    def solve(self, graph: SimpleGraph, settings: Settings) -> Solution:
        value = whole(self._optimum(graph.to_networkx()), f"optimum that {self.name} returns")
        return Solution(np.zeros(graph.order, bool), value, value, self.name)

    def values_to_check(self, graph: SimpleGraph, found: Solution) -> range:
        return range(found.bound + 2)

    def describe(self, graph: SimpleGraph, value: int) -> str:
        return f"solution of value {value:,}"

    def is_within_reach(self, graph: SimpleGraph) -> bool:
        """The function may well try every set of vertices."""
        return graph.order <= _MOST_FOR_BRUTE_FORCE and is_sparse_enough(graph)


def is_sparse_enough(graph: SimpleGraph) -> bool:
    """Say whether a proof is quick for a problem in which every edge counts, as it does in a cut."""
    return len(graph.edges) - graph.order <= _MOST_SPARE_EDGES
