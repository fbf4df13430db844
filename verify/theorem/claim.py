"""A gadget's claim on one graph: solve the graph and the instance apart, and check both directions."""

import math
import os
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from pricing.basics.errors import InputError
from pricing.basics.money import Money, Number, exact_text, positive, readable
from pricing.conflicts.door import SetSearch
from pricing.conflicts.graph import ConflictGraph
from pricing.formats.atomic import write_text
from pricing.formats.instance_json import Document
from pricing.formats.labels import label_to_json
from pricing.formats.source import PathLike
from pricing.outside.loading import Function, loading_solvers
from pricing.problem.evaluation import revenue
from pricing.problem.result import Result, Settings, uninterrupted
from pricing.problem.structure import inhomogeneity
from pricing.solving import checked_settings, run
from reductions.gadgets.independent_set import DEFAULT_EPSILON, Reduction, graph_of, reduce_simple
from reductions.graphs.simple import Graph, SimpleGraph
from reductions.readers.graph6 import encode_graph6
from verify.checks import Check, Verdict, status_of, verdict_of
from verify.findings import save_finding
from verify.theorem import shape
from verify.theorem.gadget import Built, Gadget, described
from verify.theorem.oracles import IndependentSet, ask_networkx
from verify.theorem.verification import verify_reduction

# While the verdict is open: a method, its share of the time that is left, and its most seconds.
# Where no proof is to be had, CP-SAT's grid is the best at finding prices that refute.
_FIRST, _LATER = ("auto", 0.5, 2.0), [("cpsat", 0.5, 20.0), ("auto", 1.0, math.inf)]
# A graph6 file grows with the square of the vertices.
_MOST_VERTICES_SAVED = 5000


@dataclass(frozen=True, repr=False)
class GadgetCase:
    """The checks on one graph at one ε, with the best prices and the best independent set.

    ``digest`` is that of the file from which a named gadget was loaded.
    """

    gadget: str
    graph: SimpleGraph
    epsilon: Money
    built: Built
    checks: tuple[Check, ...]
    result: Result
    best: IndependentSet
    seconds: float
    digest: str | None = None

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.checks)

    def witness(self) -> dict[str, Any]:
        """Return the graph, its first failed check if any, and the prices. Edges are pairs of positions."""
        return {
            "vertices": self.graph.order,
            "edges": self.graph.edges.tolist(),
            "epsilon": exact_text(self.epsilon),
            "check": next((check.name for check in self.checks if check.status == "failed"), None),
            "prices": [exact_text(price) for price in self.result.prices],
        }

    def document(self) -> Document:
        """Return the instance, in a file that also serves as its prices."""
        witness = self.witness()
        return Document(self.built.instance, {"prices": witness.pop("prices"), "counterexample": witness})

    def to_json(self) -> dict[str, Any]:
        """Return the keys of a verification that any gadget has."""
        best, result = self.best, self.result
        return {
            "verdict": self.verdict,
            "gadget": self.gadget,
            "digest": self.digest,
            "vertices": self.graph.order,
            "edges": len(self.graph.edges),
            "epsilon": exact_text(self.epsilon),
            "threshold": exact_text(self.built.thresholds[best.weight]),
            "revenue": exact_text(result.revenue),
            "upper_bound": exact_text(result.upper_bound),
            "inhomogeneity": exact_text(inhomogeneity(self.built.instance)),
            "independent_set": [label_to_json(label) for label in self.graph.labels_of(best.chosen)],
            "independence_number": best.weight if best.is_maximum else None,
            "independence_bounds": [best.weight, best.bound],
            "method": result.method if result.status == "optimal" else None,
            "checks": [vars(check).copy() for check in self.checks],
            "solve_seconds": round(result.seconds, 6),
            "seconds": round(self.seconds, 6),
        }

    def save(self, folder: PathLike = ".") -> list[str]:
        """Write the instance with its prices, and the graph unless that is large. Return the paths."""
        saved = [save_finding(self.document(), folder, "counterexample")]
        if self.graph.order <= _MOST_VERTICES_SAVED:
            saved.append(os.path.splitext(saved[0])[0] + ".g6")
            write_text(saved[1], [encode_graph6(self.graph), "\n"])
        return saved

    def draw(self, path: PathLike) -> None:
        """Draw the graph with its largest set, beside the instance with its prices."""
        from verify.drawing.figures import caption, save_figure
        from verify.drawing.gadgets import draw_gadget

        first = min(self.checks, key=lambda check: check.status != "failed")
        title = f"{caption(self.gadget, 60)}: {self.verdict}\n{first.name}: {caption(first.detail, 130)}"
        figure = draw_gadget(self.graph, self.best.chosen, self.built.instance, self.result.prices, title)
        save_figure(figure, path)

    @property
    def summary(self) -> str:
        """The graph and ε, in one line."""
        return f"{described(self.graph)}, ε = {readable(self.epsilon)}"

    def __repr__(self) -> str:
        return f"<GadgetCase: {self.verdict}, {self.graph.order:,} vertices, ε = {readable(self.epsilon)}>"


def verify_gadget_case(
    function: Function | str,
    graph: "Graph | Reduction",
    epsilon: Number | None = None,
    *,
    waive: Iterable[str] | str = (),
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
) -> GadgetCase:
    """Check a gadget on one graph at one ε, which is 0.1 by default, and return the whole evidence.

    ``graph`` is a NetworkX graph, or a Reduction, of which only the graph and ε are used. The other arguments
    are those of :func:`verify_gadget`. Nothing is shrunk. A gadget that fails to build raises InputError.

    >>> import networkx as nx
    >>> verify_gadget_case("builtin", nx.path_graph(3))
    <GadgetCase: confirmed, 3 vertices, ε = 0.1>
    """
    gadget = Gadget(function, waive, time_limit)
    settings = checked_settings(time_limit, threads, seed)
    if not isinstance(graph, Reduction):
        own = positive(DEFAULT_EPSILON if epsilon is None else epsilon, "epsilon")
        return check_claim(gadget, SimpleGraph.from_networkx(graph), own, settings)
    if epsilon is not None:
        raise InputError("a reduction already has its epsilon")
    return check_claim(gadget, graph_of(graph), graph.epsilon, settings)


def check_claim(gadget: Gadget, graph: SimpleGraph, epsilon: Money, settings: Settings) -> GadgetCase:
    """Ctrl-C raises KeyboardInterrupt."""
    started, built = time.perf_counter(), gadget.build(graph, epsilon)
    others = shape.of_any_gadget(built.instance, epsilon)
    if gadget.is_built_in:
        others = list(verify_reduction(reduce_simple(graph, epsilon), settings, prover=None).checks)
    others = [check for check in others if check.name not in gadget.waived]
    with loading_solvers():
        best = _largest_set(graph, settings)
        result = _priced(built, best, others, settings)
    result = replace(result, revenue=revenue(built.instance, result.prices))
    checks = (*directions(built.thresholds, best, result), *others)
    return GadgetCase(
        gadget.name, graph, epsilon, built, checks, result, best, time.perf_counter() - started, gadget.digest
    )


def directions(thresholds: tuple[Money, ...], best: IndependentSet, result: Result) -> tuple[Check, Check]:
    """Sizes up to the best set's exist, and none above its bound. What lies between decides nothing."""
    size, bound, earned, most = best.weight, best.bound, result.revenue, result.upper_bound
    # Thresholds need not rise, so each direction is held to the one that is hardest for it.
    needed = max(reversed(range(size + 1)), key=thresholds.__getitem__)
    barred = min(range(bound + 1, len(thresholds)), key=thresholds.__getitem__)
    complete = status_of(holds=earned >= max(thresholds[: bound + 1]), fails=most < thresholds[needed])
    sound = status_of(holds=most < min(thresholds[size + 1 :]), fails=earned >= thresholds[barred])

    def against(amount: Money, k: int) -> str:
        gap = amount - thresholds[k]
        place = f"{readable(max(gap, -gap))} {'below' if gap < 0 else 'above'}" if gap else "exactly"
        return f"{readable(amount)}, {place} threshold({k})"

    prices = "the optimum is" if earned == most else "prices earn"
    limit = "the optimum is" if earned == most else "no prices earn over"
    short = f"{limit} {against(most, needed)}" if complete == "failed" else ""
    within = f"{limit} {against(most, barred)}" if sound != "failed" else ""
    reached, passed = (f"{prices} {against(earned, k)}" for k in (needed, barred))
    doubt = "" if best.is_maximum else f"; the largest set has {size} to {bound} vertices"
    return (
        Check("completeness", complete, f"a set of size {needed} exists, and {short or reached}{doubt}"),
        Check("soundness", sound, f"no set of size {barred} exists, and {within or passed}{doubt}"),
    )


def _largest_set(graph: SimpleGraph, settings: Settings) -> IndependentSet:
    if found := ask_networkx(graph, settings.deadline):
        return found
    search = SetSearch(ConflictGraph(graph.integer_weights, graph.edges), settings.cores, settings.seed)
    if search.take_turn(settings.deadline.share(0.5)):
        raise KeyboardInterrupt
    return IndependentSet(*search.standing(), "branch and bound")


def _priced(built: Built, best: IndependentSet, others: list[Check], settings: Settings) -> Result:
    """The first turn runs its course, so a small instance gets its optimum. The rest need only decide."""

    def is_decided(result: Result) -> bool:
        checks = [*directions(built.thresholds, best, result), *others]
        return result.status == "optimal" or verdict_of(checks) != "undecided"

    def turn(method: str, share: float, seconds: float, known: Result | None = None) -> Result:
        def joined(new: Result) -> Result:
            if known is None:
                return new
            bound = min(new.upper_bound, known.upper_bound)
            return replace(new, upper_bound=bound, seconds=known.seconds + new.seconds)

        def watch(result: Result) -> None:
            if is_decided(joined(result)):
                deadline.stop()

        deadline = settings.deadline.share(share, seconds).stoppable()
        own = replace(settings, deadline=deadline, start=known.prices if known else None)
        return joined(uninterrupted(run(built.instance, method, own, watch if known else None)))

    result = turn(*_FIRST)
    for later in _LATER:
        if not (is_decided(result) or settings.deadline.passed):
            result = turn(*later, result)
    return result
