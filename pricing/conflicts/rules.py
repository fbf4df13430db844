"""Three rules that look at one vertex and its neighbours, and keep a heaviest independent set.

take   v weighs as much as all its neighbours together. Some heaviest set holds it.
drop   v's neighbour u is no heavier, and is adjacent to all v's other neighbours. A set can swap u for v.
fold   v has one neighbour, or two that are not adjacent and no heavier than v, and together they outweigh
       it. Some heaviest set holds v or else all of them. They become one vertex, lighter by v's weight.
"""

from typing import NamedTuple

from pricing.native.compiling import entry_point, kernel
from pricing.native.pointers import Pointer, window, with_pointers

# A step is (TAKE, v, NONE, NONE), (DROP, v, u, NONE), or (FOLD, v, the merged vertex, the other or NONE).
TAKE, DROP, FOLD = range(3)
STEP_SIZE = 4
NONE = -1
# The entries of Shrinking.counters.
LINKED, PENDING, STEPS, GAIN = range(4)
# Beyond this degree the rules seldom apply, and are not tried.
MOST_DEGREE = 24


class Shrinking(NamedTuple):
    """Edge k is the arcs 2k and 2k + 1. Each vertex has a doubly linked list of the arcs that leave it."""

    arcs: int
    weight: Pointer  # 0 once the vertex is gone.
    degree: Pointer
    first: Pointer
    head: Pointer
    following: Pointer
    preceding: Pointer
    pending: Pointer  # A stack of the vertices to look at.
    is_pending: Pointer
    steps: Pointer
    counters: Pointer


@entry_point
def apply_rules(arrays: Shrinking, work: int) -> bool:
    """Link some arcs or look at some vertices. Say if no rule is left to apply."""
    graph = with_pointers(arrays)
    for _ in range(work):
        if graph.counters[LINKED] < graph.arcs:
            _link(graph, graph.counters[LINKED])
            graph.counters[LINKED] += 1
        elif graph.counters[PENDING]:
            graph.counters[PENDING] -= 1
            vertex = graph.pending[graph.counters[PENDING]]
            graph.is_pending[vertex] = False
            if graph.weight[vertex] and graph.degree[vertex] <= MOST_DEGREE:
                _ = _take(graph, vertex) or _fold(graph, vertex) or _drop(graph, vertex)
        else:
            return True
    return False


@kernel
def _take(graph: Shrinking, vertex: int) -> bool:
    around, arc = 0, graph.first[vertex]
    while arc != NONE:
        around, arc = around + graph.weight[graph.head[arc]], graph.following[arc]
    if graph.weight[vertex] < around:
        return False
    _record(graph, TAKE, vertex, NONE, NONE)
    graph.counters[GAIN] += graph.weight[vertex]
    while graph.first[vertex] != NONE:
        _remove(graph, graph.head[graph.first[vertex]])
    _remove(graph, vertex)
    return True


@kernel
def _fold(graph: Shrinking, vertex: int) -> bool:
    """It is tried after _take, so the neighbours outweigh the vertex."""
    if graph.degree[vertex] > 2:
        return False
    weight, arc = graph.weight[vertex], graph.first[vertex]
    merged, other = graph.head[arc], NONE
    if graph.degree[vertex] == 2:
        other = graph.head[graph.following[arc]]
        if max(graph.weight[merged], graph.weight[other]) > weight or _are_adjacent(graph, merged, other):
            return False
        if graph.degree[merged] < graph.degree[other]:
            merged, other = other, merged
    _record(graph, FOLD, vertex, merged, other)
    graph.counters[GAIN] += weight
    graph.weight[merged] -= weight
    _remove(graph, vertex)
    if other != NONE:
        graph.weight[merged] += graph.weight[other]
        _hand_over(graph, other, merged)
    if graph.degree[merged] <= MOST_DEGREE:
        _revisit_neighbours(graph, merged)
    return True


@kernel
def _drop(graph: Shrinking, vertex: int) -> bool:
    arc = graph.first[vertex]
    while arc != NONE:
        rival = graph.head[arc]
        if graph.weight[rival] <= graph.weight[vertex] and _is_adjacent_to_the_rest(graph, rival, vertex):
            _record(graph, DROP, vertex, rival, NONE)
            _remove(graph, rival)
            return True
        arc = graph.following[arc]
    return False


@kernel
def _is_adjacent_to_the_rest(graph: Shrinking, rival: int, vertex: int) -> bool:
    if graph.degree[rival] < graph.degree[vertex]:
        return False
    arc = graph.first[vertex]
    while arc != NONE and (graph.head[arc] == rival or _are_adjacent(graph, rival, graph.head[arc])):
        arc = graph.following[arc]
    return bool(arc == NONE)


@kernel
def _are_adjacent(graph: Shrinking, one: int, other: int) -> bool:
    if graph.degree[one] > graph.degree[other]:
        one, other = other, one
    arc = graph.first[one]
    while arc != NONE and graph.head[arc] != other:
        arc = graph.following[arc]
    return bool(arc != NONE)


@kernel
def _hand_over(graph: Shrinking, vertex: int, heir: int) -> None:
    """Remove a vertex, and make its neighbours the heir's."""
    arc = graph.first[vertex]
    while arc != NONE:
        following = graph.following[arc]
        if not _are_adjacent(graph, heir, graph.head[arc]):
            _unlink(graph, arc)
            graph.head[arc ^ 1] = heir
            _link(graph, arc)
            _revisit(graph, graph.head[arc])
        arc = following
    _remove(graph, vertex)


@kernel
def _remove(graph: Shrinking, vertex: int) -> None:
    _revisit_neighbours(graph, vertex)
    while graph.first[vertex] != NONE:
        arc = graph.first[vertex]
        _unlink(graph, arc)
        _unlink(graph, arc ^ 1)
        graph.head[arc] = graph.head[arc ^ 1] = NONE
    graph.weight[vertex] = 0


@kernel
def _link(graph: Shrinking, arc: int) -> None:
    tail = graph.head[arc ^ 1]
    graph.following[arc], graph.preceding[arc] = graph.first[tail], NONE
    if graph.first[tail] != NONE:
        graph.preceding[graph.first[tail]] = arc
    graph.first[tail] = arc
    graph.degree[tail] += 1


@kernel
def _unlink(graph: Shrinking, arc: int) -> None:
    tail, before, after = graph.head[arc ^ 1], graph.preceding[arc], graph.following[arc]
    if before == NONE:
        graph.first[tail] = after
    else:
        graph.following[before] = after
    if after != NONE:
        graph.preceding[after] = before
    graph.degree[tail] -= 1


@kernel
def _revisit_neighbours(graph: Shrinking, vertex: int) -> None:
    arc = graph.first[vertex]
    while arc != NONE:
        _revisit(graph, graph.head[arc])
        arc = graph.following[arc]


@kernel
def _revisit(graph: Shrinking, vertex: int) -> None:
    if not graph.is_pending[vertex]:
        graph.is_pending[vertex] = True
        graph.pending[graph.counters[PENDING]] = vertex
        graph.counters[PENDING] += 1


@kernel
def _record(graph: Shrinking, rule: int, vertex: int, first: int, second: int) -> None:
    step = window(graph.steps, STEP_SIZE * graph.counters[STEPS], STEP_SIZE)
    step[0], step[1], step[2], step[3] = rule, vertex, first, second
    graph.counters[STEPS] += 1
