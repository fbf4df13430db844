"""The rules that look at one vertex v and its neighbours, and keep the heaviest independent set's weight.

drop       A neighbour u is in no rival of v. A set that holds u can swap its part of N(v) for v, so u goes.
struction  v and N(v) go, and the weight falls by w(v). Some rivals that serve all others become new
           vertices, each lighter than its rival by w(v) and adjacent to its outside. They form a clique.
fold       The struction whose only rival is all of N(v). The neighbour with the longest list stays as the
           new vertex, so that the leaves of a hub do not each copy its list.

Every step is logged. A step that would not fit the arrays, or the limit on weights, is not taken.
"""

from typing import NamedTuple

from pricing.conflicts.graph import MOST_WEIGHT
from pricing.conflicts.lists import (
    NAMES,
    SLOTS,
    TOTAL_WEIGHT,
    TRAIL_ENTRY,
    TRAIL_LENGTH,
    Lists,
    are_adjacent,
    attach,
    create,
    enqueue,
    enqueue_neighbours,
    join,
    remove,
    reweigh,
)
from pricing.conflicts.rivals import (
    BOUNDARY,
    DEGREE,
    MOST_DEGREE,
    MOST_RIVALS,
    OUTSIDE_WORDS,
    TOO_MANY,
    Neighbourhood,
    could_outweigh,
    find_rivals,
    keep_unserved,
)
from pricing.native.bits import low_bits, lowest_bit
from pricing.native.compiling import entry_point, kernel
from pricing.native.pointers import FlagPointer, Int64Pointer, with_pointers

DROP, STRUCTION, FOLD = range(3)
# A step is a header, some neighbours of v, two words for each rival, and last its own length. The header has
# the rule, v, and the numbers of neighbours, of rivals, and of new vertices. A rival's words are the new
# vertex that serves it, and its members as a bitset of the neighbours. The rivals that became the new
# vertices come first. A drop lists u, and then the neighbours that are not adjacent to u.
_RULE, _VERTEX, _NEIGHBOURS, _RIVALS, _MADE = range(5)
HEADER = 5
_LONGEST_STEP = HEADER + MOST_DEGREE + 2 * MOST_RIVALS + 1
# The entries of Log.counters.
LENGTH, GAIN = range(2)


class Log(NamedTuple):
    """The steps so far, and the extents of the arrays that a step must fit."""

    most_words: int
    most_slots: int
    most_trail: int
    words: Int64Pointer
    counters: Int64Pointer


class Lifting(NamedTuple):
    length: int
    words: Int64Pointer
    is_chosen: FlagPointer


@entry_point
def lift(arrays: Lifting) -> None:
    """Go back through the steps. A new vertex in the set stands for its members, and none of them for v."""
    lifting = with_pointers(arrays)
    words, is_chosen, step = lifting.words, lifting.is_chosen, lifting.length
    while step:
        step -= words[step - 1]
        if words[step + _RULE] == DROP:
            continue
        first_made = step + HEADER + words[step + _NEIGHBOURS]
        members = 0
        for made in range(first_made, first_made + 2 * words[step + _MADE], 2):
            if is_chosen[words[made]]:
                members = words[made + 1]
        is_chosen[words[step + _VERTEX]] = not members
        while members:
            is_chosen[words[step + HEADER + lowest_bit(members)]] = True
            members &= members - 1


@kernel
def drop_neighbours(graph: Lists, near: Neighbourhood, log: Log, centre: int) -> bool:
    """Drop each neighbour that a clique partition shows to be in no rival. Say if there was one."""
    everyone = left = low_bits(near.sizes[DEGREE])
    for k in range(near.sizes[DEGREE] - 1, -1, -1):
        spare_weight, missed = graph.weight[centre] - near.weight[k], left & ~near.adjacent[k] & ~(1 << k)
        if spare_weight < 0:
            break
        if not could_outweigh(near, missed, spare_weight) and _fits(graph, log, 0, 0, 1):
            step = _begin_step(log, DROP, centre, 0)
            _log_neighbours(near, log, step, 1 << k)
            _log_neighbours(near, log, step, missed)
            _end_step(log, step)
            remove(graph, near.vertex[k])
            left ^= 1 << k
    return left != everyone


@kernel
def apply_struction(
    graph: Lists, near: Neighbourhood, log: Log, centre: int, most_found: int, most_made: int
) -> bool:
    """Apply it if the vertex has few enough rivals, and few enough of them are needed. Say if so."""
    found = find_rivals(graph, near, graph.weight[centre], most_found)
    if found == TOO_MANY:
        return False
    if found == 1 and near.members[0] == low_bits(near.sizes[DEGREE]):
        return _fold(graph, near, log, centre)
    made = keep_unserved(graph, near, centre, found, most_made) if found else 0
    if made == TOO_MANY or not _struction_fits(graph, near, log, centre, made):
        return False
    weight = graph.weight[centre]
    step = _begin_step(log, STRUCTION, centre, made)
    _log_neighbours(near, log, step, low_bits(near.sizes[DEGREE]))
    remove(graph, centre)
    for k in range(near.sizes[DEGREE]):
        remove(graph, near.vertex[k])
    first_made = graph.counters[NAMES]
    for place in range(made):
        rival = near.ranking[place]
        vertex = create(graph, near.rival_weight[rival] - weight, near.outside_size[rival] + made)
        _attach_outside(graph, near, vertex, rival)
        for earlier in range(first_made, vertex):
            attach(graph, vertex, earlier)
        _log_rival(log, step, vertex, near.members[rival])
    for rival in range(found):
        if near.ranking[near.server[rival]] != rival:
            _log_rival(log, step, first_made + near.server[rival], near.members[rival])
    _end_step(log, step)
    log.counters[GAIN] += weight
    return True


@kernel
def _attach_outside(graph: Lists, near: Neighbourhood, vertex: int, rival: int) -> None:
    for word in range((near.sizes[BOUNDARY] + 63) // 64):
        outside = near.outside[rival * OUTSIDE_WORDS + word]
        while outside:
            attach(graph, vertex, near.boundary[64 * word + lowest_bit(outside)])
            outside &= outside - 1


@kernel
def _fold(graph: Lists, near: Neighbourhood, log: Log, centre: int) -> bool:
    degree = near.sizes[DEGREE]
    heir = near.vertex[0]
    arcs = 0
    for k in range(degree):
        arcs += graph.degree[near.vertex[k]]
        if graph.degree[near.vertex[k]] > graph.degree[heir]:
            heir = near.vertex[k]
    slots = _slots_to_grow(graph, heir, arcs - graph.degree[heir])
    if not _fits(graph, log, 0, slots, 2 + degree + arcs - graph.degree[heir]):
        return False
    weight = graph.weight[centre]
    step = _begin_step(log, FOLD, centre, 1)
    _log_neighbours(near, log, step, low_bits(degree))
    _log_rival(log, step, heir, low_bits(degree))
    _end_step(log, step)
    log.counters[GAIN] += weight
    remove(graph, centre)
    for k in range(degree):
        if near.vertex[k] != heir:
            _hand_over(graph, near.vertex[k], heir)
    reweigh(graph, heir, near.rival_weight[0] - weight)
    enqueue(graph, heir)
    if graph.degree[heir] <= MOST_DEGREE:
        enqueue_neighbours(graph, heir)
    return True


@kernel
def _hand_over(graph: Lists, vertex: int, heir: int) -> None:
    """Remove a vertex, and make its neighbours the heir's. Only the heir's list can grow by this."""
    remove(graph, vertex)
    for slot in range(graph.start[vertex], graph.start[vertex] + graph.degree[vertex]):
        if not are_adjacent(graph, heir, graph.neighbour[slot]):
            join(graph, heir, graph.neighbour[slot])


@kernel
def _struction_fits(graph: Lists, near: Neighbourhood, log: Log, centre: int, made: int) -> bool:
    total = graph.counters[TOTAL_WEIGHT] - graph.weight[centre]
    slots = 0
    for k in range(near.sizes[DEGREE]):
        total -= near.weight[k]
    for place in range(made):
        total += near.rival_weight[near.ranking[place]] - graph.weight[centre]
        if total > MOST_WEIGHT:
            return False
        slots += near.outside_size[near.ranking[place]] + made
    for k in range(near.sizes[BOUNDARY] if made else 0):
        slots += _slots_to_grow(graph, near.boundary[k], made)
    return _fits(graph, log, made, slots, 1 + near.sizes[DEGREE] + made)


@kernel
def _slots_to_grow(graph: Lists, vertex: int, more: int) -> int:
    """Bound the fresh slots that a list takes, as it doubles, for so many more neighbours."""
    degree = graph.degree[vertex] + more
    return 0 if degree <= graph.capacity[vertex] else int(4 * degree)


@kernel
def _fits(graph: Lists, log: Log, made: int, slots: int, changes: int) -> bool:
    return bool(
        graph.counters[NAMES] + made <= graph.most_names
        and graph.counters[SLOTS] + slots <= log.most_slots
        and graph.counters[TRAIL_LENGTH] + TRAIL_ENTRY * changes <= log.most_trail
        and log.counters[LENGTH] + _LONGEST_STEP <= log.most_words
    )


@kernel
def _begin_step(log: Log, rule: int, centre: int, made: int) -> int:
    step = log.counters[LENGTH]
    log.words[step + _RULE], log.words[step + _VERTEX] = rule, centre
    log.words[step + _NEIGHBOURS] = log.words[step + _RIVALS] = 0
    log.words[step + _MADE] = made
    log.counters[LENGTH] += HEADER
    return int(step)


@kernel
def _log_neighbours(near: Neighbourhood, log: Log, step: int, neighbours: int) -> None:
    while neighbours:
        _write(log, near.vertex[lowest_bit(neighbours)])
        log.words[step + _NEIGHBOURS] += 1
        neighbours &= neighbours - 1


@kernel
def _log_rival(log: Log, step: int, vertex: int, members: int) -> None:
    _write(log, vertex)
    _write(log, members)
    log.words[step + _RIVALS] += 1


@kernel
def _end_step(log: Log, step: int) -> None:
    _write(log, log.counters[LENGTH] + 1 - step)


@kernel
def _write(log: Log, word: int) -> None:
    log.words[log.counters[LENGTH]] = word
    log.counters[LENGTH] += 1
