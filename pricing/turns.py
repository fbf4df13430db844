"""The scheduler. It gives CP-SAT and the graph search their turns, for ``solve`` and ``verify`` alike.

1. The graph's shape says who opens, and how long the first turns are.
2. They alternate until the optimum is proven, each turn four times as long as that solver's last.
   One that has nothing to add leaves its time to the other.
3. If two proofs are wanted, CP-SAT and then the search get one short turn to give the second.
"""

import math
from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

import numpy as np

from pricing.basics.clock import Deadline
from pricing.conflicts.graph import FEW_HUNDRED, ConflictGraph

# A solver works for so many seconds, or returns early if more time would change nothing.
Solver = Callable[[float], object]

# Up to this many vertices, CP-SAT is done before the search's kernels are loaded.
_FEW_VERTICES = 60
# Past this many, CP-SAT's start takes longer than the search's first turn.
_MANY_VERTICES = 200_000
_GROWTH = 4
# Under a time limit, the opener leaves the other some of it.
_OPENERS_SHARE = 0.85
# A short turn takes this share of the time spent so far, and at least so many seconds.
_SHORT_SHARE, _SHORT_SECONDS = 0.25, 0.6


class Opening(NamedTuple):
    by_cpsat: bool
    cpsat_seconds: float
    search_seconds: float


def opening(graph: ConflictGraph) -> Opening:
    if graph.order <= _FEW_VERTICES or (graph.order <= FEW_HUNDRED and graph.is_regular):
        return Opening(True, _SHORT_SECONDS, 3)
    if not graph.is_sparse:
        return Opening(False, 2, 3)
    return Opening(True, 20, 2) if _resembles_a_formula(graph) else Opening(False, 4, 0.5)


def take_turns(
    graph: ConflictGraph,
    deadline: Deadline,
    search: Solver,
    cpsat: Solver,
    proofs: Callable[[], int],
    *,
    wanted: int = 1,
    insist_on_cpsat: bool = False,
) -> None:
    """``proofs`` counts the solvers that have proven the optimum."""
    started, longest = deadline.now, 0.0

    def cpsat_turn(seconds: float) -> None:
        # The search resumes where it paused. CP-SAT starts anew, so only a longer turn is of use to it.
        nonlocal longest
        if min(seconds, deadline.remaining) > longest:
            import_module("pricing.methods.cpsat.method")  # Loading is no part of a turn.
            longest = seconds
            cpsat(seconds)

    first = opening(graph)
    if first.by_cpsat:
        waiting = [(cpsat_turn, first.cpsat_seconds), (search, first.search_seconds)]
    else:
        waiting = [(search, first.search_seconds), (cpsat_turn, first.cpsat_seconds)]
    if first.by_cpsat and graph.is_sparse and not insist_on_cpsat:
        search(0)
    most = _OPENERS_SHARE * deadline.remaining
    if insist_on_cpsat:
        cpsat_turn(most)
    while waiting and not (insist_on_cpsat or proofs() or deadline.passed):
        solver, seconds = waiting.pop(0)
        began, allowed, most = deadline.now, min(seconds, most) if waiting else math.inf, math.inf
        solver(allowed)
        if deadline.now - began > allowed / 2:
            waiting.append((solver, _GROWTH * seconds))
    short = max(_SHORT_SECONDS, _SHORT_SHARE * (deadline.now - started))
    for solver in (cpsat_turn, search):
        if wanted > 1 and proofs() < wanted and not deadline.passed:
            solver(short)


def _resembles_a_formula(graph: ConflictGraph) -> bool:
    """Say if degrees are below five on average, and yet most vertices lie in triangles, as clauses do."""
    if graph.order > _MANY_VERTICES or 2 * len(graph.edges) >= 5 * graph.order:
        return False
    arcs, in_triangle = graph.arcs, np.zeros(graph.order, bool)
    tails, heads = arcs >> 32, arcs & 2**32 - 1
    # This tries every pair among three neighbours, and some pairs among more.
    for gap in (1, 2):
        ones = np.flatnonzero(tails[gap:] == tails[:-gap])
        closing = heads[ones] << 32 | heads[ones + gap]
        in_triangle[tails[ones[arcs.take(arcs.searchsorted(closing), mode="clip") == closing]]] = True
    return 2 * int(in_triangle.sum()) > graph.order
