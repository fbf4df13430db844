"""Looking for a graph on which a gadget fails, and shrinking it until nothing can be deleted."""

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import networkx as nx
import numpy as np
from networkx.generators.atlas import graph_atlas_g

from pricing.basics.clock import Deadline
from pricing.basics.errors import InputError
from pricing.basics.money import Money, Number, exact_text, positive
from pricing.outside.loading import Function
from pricing.problem.result import Settings
from pricing.solving import checked_settings
from reductions.graphs.simple import Graph, SimpleGraph
from verify.checks import Interrupted, Verdict
from verify.theorem.claim import GadgetCase, check_claim
from verify.theorem.gadget import Gadget
from verify.theorem.growth import Growth, growth_of

SEARCH_SECONDS = 120.0
# The usual one, one that leaves M to the graph, and a tiny one whose inverse is not whole.
_EPSILONS = (Fraction(1, 10), 1, Fraction(3, 10**6))
_ALL_GRAPHS_UP_TO, _LARGER_ORDERS = 6, (*range(7, 21), 28, 40)
_DENSITIES = (0.1, 0.3, 0.5, 0.7, 0.9)
# With less time than the least, a graph would seldom be decided.
_LEAST_SECONDS, _SECONDS_A_DELETION = 0.3, 5.0
# The first graphs also wait for solvers to load, so none is cut short in this share of the time.
_OPENING_SHARE = 0.1


@dataclass(repr=False)
class GadgetReport:
    """Of the ``graphs`` that were tried, some may be ``undecided``. Time ran out before the ``untried``.

    A counterexample ``is_minimal`` if it is proven that no deletion of a vertex or an edge leaves one.
    """

    epsilons: Sequence[Money]
    graphs: int = 0
    undecided: int = 0
    untried: int = 0
    counterexample: GadgetCase | None = None
    is_minimal: bool = False
    growth: list[Growth] = field(default_factory=list)
    digest: str | None = None

    @property
    def verdict(self) -> Verdict:
        return (
            "refuted"
            if self.counterexample
            else "undecided"
            if self.undecided + self.untried
            else "confirmed"
        )

    def to_json(self) -> dict[str, Any]:
        """Return what ``hardprice verify --gadget --json`` prints of a search."""
        case = self.counterexample
        return {
            "verdict": self.verdict,
            "digest": self.digest,
            "graphs": self.graphs,
            "undecided": self.undecided,
            "untried": self.untried,
            "epsilons": [exact_text(epsilon) for epsilon in self.epsilons],
            "counterexample": case and case.witness() | {"minimal": self.is_minimal},
            "growth": [one._asdict() for one in self.growth],
        }

    def __repr__(self) -> str:
        return f"<GadgetReport: {self.verdict}, {self.graphs:,} tried, {self.undecided:,} undecided>"


def verify_gadget(
    function: Function | str,
    graphs: "Iterable[Graph] | Graph | None" = None,
    epsilon: Sequence[Number] | Number | None = None,
    *,
    waive: Iterable[str] | str = (),
    time_limit: float = SEARCH_SECONDS,
    threads: int | None = None,
    seed: int = 0,
    on_progress: Callable[[str], object] = lambda step: None,
) -> GadgetReport:
    """Check a gadget on some NetworkX graphs, or else search. The first graph that refutes it is shrunk.

    ``function(graph, epsilon)`` returns an Instance and a function ``threshold``. ``waive`` names checks to
    leave out: ``inhomogeneity``, ``monotone``. All graphs share the time limit, which is two minutes by
    default, and shrinking gets as long.

    Each graph is tried at each ``epsilon``, by default at three. ``seed`` picks the random graphs, and
    ``threads`` is for the solvers. ``on_progress`` is called with a few words on each step. A gadget that
    fails to build raises InputError, and Ctrl-C raises :class:`Interrupted`.

    >>> verify_gadget("builtin", [nx.petersen_graph(), nx.path_graph(3)], "0.01")
    <GadgetReport: confirmed, 2 tried, 0 undecided>
    """
    settings = checked_settings(time_limit, threads or 1, seed)
    search = Search(Gadget(function, waive, time_limit), epsilon, settings, time_limit, on_progress)
    given = [graphs] if isinstance(graphs, nx.Graph | str) else graphs
    try:
        search.run(search_graphs(seed) if given is None else given)
    except KeyboardInterrupt:
        raise Interrupted(search.report) from None
    return search.report


def search_graphs(seed: int) -> Iterator[Graph]:
    """Yield all small graphs, and then at each larger order the extreme ones and some at random."""
    yield from (graph for graph in graph_atlas_g() if 0 < len(graph) <= _ALL_GRAPHS_UP_TO)
    rng = random.Random(seed)
    for n in _LARGER_ORDERS:
        yield from (nx.star_graph(n - 1), nx.complete_graph(n), nx.cycle_graph(n), nx.empty_graph(n))
        yield nx.complete_bipartite_graph(n // 2, n - n // 2)
        yield nx.disjoint_union(*(nx.gnp_random_graph(part, 0.6, rng) for part in (n // 3, n - n // 3)))
        yield from (nx.gnp_random_graph(n, density, rng) for density in _DENSITIES)


class Search:
    """The ``report`` is true at any moment, so Ctrl-C loses nothing. ``announce`` hears of each step."""

    def __init__(
        self,
        gadget: Gadget,
        epsilon: Sequence[Number] | Number | None,
        settings: Settings,
        seconds: float,
        announce: Callable[[str], object],
    ) -> None:
        given = epsilon if isinstance(epsilon, Sequence) and not isinstance(epsilon, str) else [epsilon]
        epsilons = [positive(value, "epsilon") for value in given if value is not None]
        self._gadget, self._settings, self._seconds, self._announce = gadget, settings, seconds, announce
        self.report = GadgetReport(epsilons or _EPSILONS, digest=gadget.digest)

    def run(self, graphs: Iterable[Graph]) -> None:
        if not (waiting := [SimpleGraph.from_networkx(graph) for graph in graphs]):
            raise InputError("there is no graph to check the gadget on")
        report, deadline = self.report, Deadline.after(self._seconds)
        report.untried, opening = len(waiting), deadline.share(_OPENING_SHARE)
        # Each graph gets an even share of the time left. What the quick ones spare goes to a second try.
        for is_first in (True, False):
            pending, waiting = waiting, []
            for number, graph in enumerate(pending):
                if deadline.passed or report.counterexample:
                    break
                self._announce(f"graph {number + 1} of {len(pending)}, on {graph.order} vertices")
                even = deadline.share(1, max(_LEAST_SECONDS, deadline.remaining / (len(pending) - number)))
                is_open = not self._decides(graph, max(even, opening, key=lambda one: one.remaining))
                waiting += [graph] * is_open
                report.graphs, report.untried = report.graphs + is_first, report.untried - is_first
                report.undecided += is_open - (not is_first)
        self._shrink(Deadline.after(self._seconds))
        self._announce("measuring growth")
        report.growth = growth_of(self._gadget)

    def _decides(self, graph: SimpleGraph, deadline: Deadline) -> bool:
        """Say if the graph is confirmed at every ε, or has become the counterexample."""
        verdicts, epsilons = set(), self.report.epsilons
        for number, epsilon in enumerate(epsilons):
            settings = self._settings.until(deadline.share(1 / (len(epsilons) - number)))
            if (case := check_claim(self._gadget, graph, epsilon, settings)).verdict == "refuted":
                self.report.counterexample = case
                return True
            verdicts.add(case.verdict)
        return verdicts == {"confirmed"}

    def _shrink(self, deadline: Deadline) -> None:
        report = self.report
        while case := report.counterexample:
            self._announce(f"shrinking {case.graph.order} vertices and {len(case.graph.edges)} edges")
            is_minimal = True
            for graph in _deletions(case.graph):
                if deadline.passed:
                    return
                settings = self._settings.until(deadline.share(1, _SECONDS_A_DELETION))
                try:
                    smaller = check_claim(self._gadget, graph, case.epsilon, settings)
                except InputError:  # A second fault must not cost the counterexample in hand.
                    is_minimal = False
                    continue
                if smaller.verdict == "refuted":
                    report.counterexample = smaller
                    break
                is_minimal &= smaller.verdict == "confirmed"
            else:
                report.is_minimal = is_minimal
                return


def _deletions(graph: SimpleGraph) -> Iterator[SimpleGraph]:
    """Vertices are numbered anew, as in a saved graph. The last vertex is never deleted."""
    edges, numbers = graph.edges, tuple(range(graph.order))
    for vertex in np.argsort(graph.degrees, kind="stable").tolist() if graph.order > 1 else []:
        kept = edges[(edges != vertex).all(axis=1)]
        yield SimpleGraph(numbers[:-1], kept - (kept > vertex))
    yield from (SimpleGraph(numbers, np.delete(edges, edge, axis=0)) for edge in range(len(edges)))
