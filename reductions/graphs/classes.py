"""Classes of graphs, such as the connected cubic ones, and whether a graph is a member."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import networkx as nx
import numpy as np

from pricing.basics.errors import InputError, quoted
from pricing.basics.money import whole
from reductions.graphs.simple import Graph

Predicate = Callable[[Graph], object]
CLASS_NAMES = ("connected", "bipartite", "planar", "regular:D", "degree:D")


@dataclass(frozen=True)
class GraphClass:
    """The graphs that meet all of some conditions. ``names`` are the conditions as they were given.

    Every vertex has exactly ``regular_degree`` neighbours and at most ``most_degree``, where those are set.
    """

    names: tuple[str, ...] = ()
    is_connected: bool = False
    is_bipartite: bool = False
    is_planar: bool = False
    regular_degree: int | None = None
    most_degree: int | None = None
    predicates: tuple[Predicate, ...] = ()

    def __contains__(self, graph: Graph) -> bool:
        """A predicate is asked only about graphs that meet the named conditions, and gets a copy."""
        if self.regular_degree is not None and any(d != self.regular_degree for _, d in graph.degree):
            return False
        if self.is_connected and not (len(graph) and nx.is_connected(graph)):
            return False
        if not self.admits_as_subgraph(graph):
            return False
        return all(_answer(predicate, graph.copy()) for predicate in self.predicates)

    def admits_as_subgraph(self, graph: Graph) -> bool:
        """Test the conditions that every subgraph of a member meets too."""
        if self.most_degree is not None and any(d > self.most_degree for _, d in graph.degree):
            return False
        if self.is_bipartite and not nx.is_bipartite(graph):
            return False
        return not self.is_planar or bool(nx.is_planar(graph))

    def __str__(self) -> str:
        return " and ".join(self.names) or "all graphs"


def graph_class(within: Iterable[str | Predicate] | str | Predicate = ()) -> GraphClass:
    """Return the class of the graphs that meet every condition in ``within``.

    A condition is ``connected``, ``bipartite``, ``planar``, ``regular:D``, ``degree:D`` for degrees of at
    most D, or a function from a NetworkX graph to True or False. An InputError is raised for any other name,
    and for degrees that contradict each other.

    >>> cubic = graph_class(["connected", "regular:3"])
    >>> nx.petersen_graph() in cubic, nx.cycle_graph(5) in cubic
    (True, False)
    """
    found = GraphClass()
    conditions = [within] if isinstance(within, str) or callable(within) else within
    for condition in conditions:
        if callable(condition):
            name = getattr(condition, "__name__", "a predicate")
            found = replace(found, predicates=(*found.predicates, condition))
        else:
            name = condition
            found = _with_named(found, condition)
        found = replace(found, names=(*found.names, name))
    return found


def is_class_name(text: str) -> bool:
    """Tell the name of a class, well-formed or not, from a ``file.py:predicate``."""
    return text.partition(":")[0] in [name.partition(":")[0] for name in CLASS_NAMES]


def _with_named(found: GraphClass, name: str) -> GraphClass:
    match str(name).split(":"):
        case ["connected"]:
            return replace(found, is_connected=True)
        case ["bipartite"]:
            return replace(found, is_bipartite=True)
        case ["planar"]:
            return replace(found, is_planar=True)
        case ["regular" | "degree" as kind, number]:
            degree = whole(number, f"D of {kind}:D")
            regular = degree if kind == "regular" else found.regular_degree
            most = degree if found.most_degree is None else min(degree, found.most_degree)
            if regular is not None and (regular > most or found.regular_degree not in (None, regular)):
                raise InputError(f"no graph is {found} and {name}")
            return replace(found, regular_degree=regular, most_degree=most)
    raise InputError(
        f"there is no class of graphs {quoted(name)}; choose from {', '.join(CLASS_NAMES)}, "
        "or give file.py:predicate"
    )


def _answer(predicate: Predicate, graph: Graph) -> bool:
    """A function that forgets to return would otherwise empty the class in silence."""
    answer = predicate(graph)
    if not isinstance(answer, bool | np.bool_):
        raise InputError(f"a predicate of graphs returns True or False, not {quoted(answer)}")
    return bool(answer)
