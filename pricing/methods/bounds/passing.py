"""Message passing in floating point. It only proposes messages and cells.

An *arc* is a link as one of its ends sees it. A step takes one coordinate, and sets the messages of all its
arcs so that it and each of its links are left with the same function of its cell. That minimises the bound
over those messages, if each maximum is softened to a log-sum-exp at some temperature.
"""

import math
from typing import NamedTuple

from pricing.native.compiling import entry_point, inlined
from pricing.native.lanes import WIDTH, load, maximum, splat, store
from pricing.native.pointers import FloatPointer, Int64Pointer, shifted, with_pointers

# exp(x) is taken as (1 + x / 2^k)^(2^k), or as 0 where the base is negative.
_SQUARINGS = 5
# Over-relaxation: the messages converge sooner if each step goes this many times as far as the best one.
_OVERSHOOT = 1.5


class MessageNetwork(NamedTuple):
    """The links and their messages, as the kernels see them.

    A function of a cell takes ``width`` entries, which make whole vectors. Only the first ``cells`` of them
    count.
    """

    coordinates: int
    cells: int
    width: int
    subtracts: bool
    own: FloatPointer
    arc_starts: Int64Pointer  # By coordinate.
    # By arc: the link's other end, and the arc from there.
    neighbours: Int64Pointer
    opposites: Int64Pointer
    # By arc, twice the width each. For cell a, and the neighbour's cell b, the entry is a + _offset(b).
    tables: FloatPointer
    messages: FloatPointer
    # Scratch: a function for the coordinate, and then one for each of its arcs.
    sums: FloatPointer
    offers: FloatPointer
    chosen: Int64Pointer


@entry_point
def pass_messages(arrays: MessageNetwork, first: int, arcs: int, temperature: float) -> int:
    """Step from coordinate ``first`` on, over about so many arcs or to the end. Return the next one."""
    network = with_pointers(arrays)
    coordinate = first
    while (
        coordinate < network.coordinates and network.arc_starts[coordinate] < network.arc_starts[first] + arcs
    ):
        _step(network, coordinate, temperature)
        coordinate += 1
    return coordinate


@entry_point
def choose_cells(arrays: MessageNetwork) -> None:
    """Give each coordinate in turn its best cell. A link to a later coordinate pays its message."""
    network = with_pointers(arrays)
    for coordinate in range(network.coordinates):
        best = -math.inf
        for cell in range(network.cells):
            worth = network.own[coordinate * network.width + cell]
            for arc in range(network.arc_starts[coordinate], network.arc_starts[coordinate + 1]):
                neighbour = network.neighbours[arc]
                if neighbour < coordinate:
                    offset = _offset(network, network.chosen[neighbour])
                    worth += network.tables[2 * arc * network.width + cell + offset]
                else:
                    worth += network.messages[arc * network.width + cell]
            if worth > best:
                best, network.chosen[coordinate] = worth, cell


@inlined
def _offset(network: MessageNetwork, cell: int) -> int:
    return network.cells - 1 - cell if network.subtracts else cell


@inlined
def _step(network: MessageNetwork, coordinate: int, temperature: float) -> None:
    first = network.arc_starts[coordinate]
    end = network.arc_starts[coordinate + 1]
    width = network.width
    for cell in range(0, width, WIDTH):
        store(network.sums, cell, load(network.own, coordinate * width + cell))
    for arc in range(first, end):
        offer = shifted(network.offers, (arc - first) * width)
        _write_offer(network, arc, offer, temperature)
        for cell in range(0, width, WIDTH):
            store(network.sums, cell, load(network.sums, cell) + load(offer, cell))
    share = splat(1.0 / (end - first + 1))
    for arc in range(first, end):
        for cell in range(0, width, WIDTH):
            old = load(network.messages, arc * width + cell)
            new = load(network.offers, (arc - first) * width + cell) - share * load(network.sums, cell)
            store(network.messages, arc * width + cell, old + splat(_OVERSHOOT) * (new - old))


@inlined
def _write_offer(network: MessageNetwork, arc: int, offer: FloatPointer, temperature: float) -> None:
    """For each cell, write the soft maximum of what the link has left after its message to the neighbour."""
    table = shifted(network.tables, 2 * arc * network.width)
    given = shifted(network.messages, network.opposites[arc] * network.width)
    rate, zero, one = splat(1.0 / (temperature * 2**_SQUARINGS)), splat(0.0), splat(1.0)
    for cell in range(0, network.width, WIDTH):
        best = splat(-math.inf)
        for other in range(network.cells):
            best = maximum(best, load(table, cell + _offset(network, other)) - splat(given[other]))
        weights = zero
        for other in range(network.cells):
            left = load(table, cell + _offset(network, other)) - splat(given[other])
            weight = maximum(zero, one + (left - best) * rate)
            for _ in range(_SQUARINGS):
                weight = weight * weight
            weights = weights + weight
        store(offer, cell, weights)
        for lane in range(cell, min(cell + WIDTH, network.cells)):
            offer[lane] = math.log(offer[lane])
        store(offer, cell, best + splat(temperature) * load(offer, cell))
