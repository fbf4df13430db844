"""The largest weight of an independent set, from the graph alone.

An oracle other than CP-SAT goes first, so that the two sides of the comparison share no solver.
"""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np

from pricing.basics.clock import Deadline, OutOfTimeError
from pricing.basics.integers import DOUBLE_EXACT, Mask, total
from pricing.lp.textbook import Constraint, Program, Variable
from reductions.graphs.simple import SimpleGraph

# The search works on the complement, and recurses once for each vertex of the set.
_NETWORKX_VERTICES = 250
_NETWORKX_SECONDS = 1.0
_SCIP_EDGES = 30_000
_SCIP_SECONDS = 2.0
# Up to this total weight, SCIP's tolerances lie far below one unit.
_SCIP_WEIGHT = 100_000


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


def maximum_independent_set(
    graph: SimpleGraph, deadline: Deadline, threads: int | None, seed: int
) -> IndependentSet:
    best = IndependentSet(np.zeros(graph.order, bool), 0, total(graph.integer_weights), "none in time")
    attempts: tuple[Callable[[], IndependentSet | None], ...] = (
        lambda: _networkx(graph, deadline.share(0.2, _NETWORKX_SECONDS)),
        lambda: _scip(graph, deadline.share(0.3, _SCIP_SECONDS)),
        lambda: _cpsat(graph, deadline, threads, seed),
        lambda: _networkx(graph, deadline),  # For weights too large for the others.
    )
    for attempt in attempts:
        try:
            found = attempt()
        except OutOfTimeError:
            continue
        if found is None:
            continue
        if graph.inner_edge(found.chosen):
            raise RuntimeError(f"{found.oracle} returned a set that is not independent")
        if found.is_maximum:
            return found
        better = max(found, best, key=lambda candidate: candidate.weight)
        best = IndependentSet(better.chosen, better.weight, min(found.bound, best.bound), found.oracle)
        if best.is_maximum:
            break
    return best


class _TimedGraph(nx.Graph):  # type: ignore[type-arg]
    """NetworkX's clique search has no time limit, but it asks about an edge at every step."""

    deadline = Deadline()

    def has_edge(self, u: Hashable, v: Hashable) -> bool:
        self.deadline.check()
        return super().has_edge(u, v)


def _networkx(graph: SimpleGraph, deadline: Deadline) -> IndependentSet | None:
    if graph.order > _NETWORKX_VERTICES:
        return None
    complement = _TimedGraph()
    complement.add_nodes_from(
        (v, {"weight": weight}) for v, weight in enumerate(graph.integer_weights.tolist())
    )
    complement.add_edges_from(graph.complement().edges.tolist())
    complement.deadline = deadline
    try:
        clique, weight = nx.max_weight_clique(complement)
    except RecursionError:
        return None
    chosen = np.zeros(graph.order, bool)
    chosen[clique] = True
    return IndependentSet(chosen, graph.weight_of(chosen), weight, "NetworkX")


def _scip(graph: SimpleGraph, deadline: Deadline) -> IndependentSet | None:
    if len(graph.edges) > _SCIP_EDGES or total(graph.integer_weights) > _SCIP_WEIGHT:
        return None
    from pricing.methods.mip.floating import maximise_floating

    program = Program(
        [Variable("", 1, weight, is_binary=True) for weight in graph.integer_weights.tolist()],
        [Constraint("", [(u, 1), (v, 1)], 1) for u, v in graph.edges.tolist()],
    )
    outcome = maximise_floating(program, "scip", deadline)
    if outcome.interrupted:
        raise KeyboardInterrupt
    if outcome.values is None:
        return None
    chosen = np.array(outcome.values) > 0.5
    bound = math.floor(min(outcome.bound, _SCIP_WEIGHT) + 0.25)
    return IndependentSet(chosen, graph.weight_of(chosen), bound, "SCIP")


def _cpsat(graph: SimpleGraph, deadline: Deadline, threads: int | None, seed: int) -> IndependentSet | None:
    unit = int(np.gcd.reduce(graph.integer_weights)) or 1
    if total(graph.integer_weights) // unit >= DOUBLE_EXACT:
        return None
    from ortools.sat.python import cp_model

    from pricing.methods.cpsat.sat import maximise

    model = cp_model.CpModel()
    inside: list[Any] = []
    for _ in range(graph.order):
        deadline.check()
        inside.append(model.new_bool_var(""))
    for block in range(0, len(graph.edges), 1000):
        deadline.check()
        for u, v in graph.edges[block : block + 1000].tolist():
            model.add_bool_or([~inside[u], ~inside[v]])
    model.maximize(
        cp_model.LinearExpr.weighted_sum(inside, [w // unit for w in graph.integer_weights.tolist()])
    )
    outcome = maximise(model, deadline, threads, seed)
    if outcome.interrupted:
        raise KeyboardInterrupt
    if outcome.values is None or outcome.bound is None:
        return None
    chosen = np.array(outcome.values, bool)
    return IndependentSet(chosen, graph.weight_of(chosen), unit * outcome.bound, "CP-SAT on the graph")
