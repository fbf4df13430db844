"""Everything that prunes or narrows a node. Each step holds whatever errors the tableau has gathered.

A node stands for the price vectors at which its buyers buy, its leavers do not, and no variable is above
its top. The optimum with the least sum of prices lies in some node until it is matched or beaten.
"""

import math

from pricing.lp.ladder import BUYS, LEAVES, RISING, TOP, UNDECIDED
from pricing.lp.node import LADDER, NEW_BUYERS, Market, Node, Workspace, value_of
from pricing.lp.tableau import delete_row, reshape
from pricing.native.compiling import kernel, lowest_bit, shifted
from pricing.native.lanes import (
    WIDTH,
    greatest_of,
    load,
    maximum,
    shared_bits,
    splat,
    sum_of,
    tag_of,
    tagged,
)

# Twice the unit roundoff of a double.
_EPSILON = 2.0**-52
# A row whose bundle costs less than this share of her valuation gains nothing yet from a lower top.
_WORTH_COVERING = 0.9
_FEW_ITEMS = 2


@kernel
def proven_bound(market: Market, space: Workspace, node: Node) -> float:
    """Bound the node's revenue by Lagrangian duality, from the market's own data.

    For any multipliers y, revenue = Σ (payment − y · t) over rows + Σ (Aᵀy) · price over items. The
    tableau only proposes y. Each term is then maximised alone, and the rounding error is added.
    """
    total, magnitude = 0.0, 0.0
    for row in range(market.rows):
        at, rung = LADDER * row, node.rung[row]
        y = space.multipliers[row] = node.dual[node.slot[row]] if rung & 1 else node.ladder[at + rung]
        rise = node.ladder[at + RISING]
        total += max(0.0, (rise - y) * market.valuation[row], -y * node.ladder[at + TOP])
        magnitude += (rise + abs(y)) * market.size[row]
    for item in range(market.items):
        wanted, sums = shifted(market.wanted, item * market.row_room), splat(0.0)
        for r in range(0, market.row_room, WIDTH):
            sums = sums + load(wanted, r) * load(space.multipliers, r)
        reduced = space.reduced_costs[item] = sum_of(sums)
        total += max(0.0, reduced) * node.ladder[LADDER * (market.rows + item) + TOP]
    # No price is above 1 and no bundle above 1.001 × its size, so the sizes of all products above sum
    # to less than 3 × magnitude. Each passes through fewer roundings than are counted here, which
    # leaves enough over for the few more in fix_by_reduced_costs. A NaN makes the bound NaN.
    return total + 4 * magnitude * (2 * market.rows + market.items + 16) * _EPSILON


@kernel
def fix_by_reduced_costs(market: Market, space: Workspace, node: Node, bound: float, cutoff: float) -> None:
    """Right after proven_bound, rule out whatever alone would bring that bound down to the cutoff."""
    gap = (bound - cutoff) * (1 + 4 * _EPSILON)
    for item in range(market.items):
        loss = -space.reduced_costs[item]
        if loss * node.ladder[LADDER * (market.rows + item) + TOP] > 1.25 * gap:
            reshape(market, node, market.rows + item, LEAVES, gap / loss * (1 + 4 * _EPSILON))
    for row in range(market.rows):
        if node.state[row] == UNDECIDED:
            y, top = space.multipliers[row], node.ladder[LADDER * row + TOP]
            if_she_leaves = -y * (market.valuation_below[row] if y > 0.0 else top)
            if (market.count[row] - y) * market.valuation[row] - if_she_leaves >= gap:
                make_buyer(market, node, row)


@kernel
def make_buyer(market: Market, node: Node, row: int) -> None:
    """She buys, and so does everyone who values a part of her bundle at least as highly."""
    valuation = market.valuation[row]
    node.tally[NEW_BUYERS] += 1
    reshape(market, node, row, BUYS, valuation)
    for k in range(market.links[2 * row], market.links[2 * row + 1]):
        if node.state[market.linked[k]] == UNDECIDED:
            reshape(market, node, market.linked[k], BUYS, market.valuation[market.linked[k]])
    for word in range(market.words):
        bits = market.masks[row * market.words + word]
        while bits:
            price = market.rows + 64 * word + lowest_bit(bits)
            bits &= bits - 1
            if node.ladder[LADDER * price + TOP] > valuation:
                reshape(market, node, price, LEAVES, valuation)


@kernel
def make_leaver(market: Market, node: Node, row: int) -> None:
    """She leaves, and so does everyone who values a larger bundle no higher."""
    _drop(market, node, row)
    for k in range(market.links[2 * row + 1], market.links[2 * row + 2]):
        if node.state[market.linked[k]] == UNDECIDED:
            _drop(market, node, market.linked[k])


@kernel
def _drop(market: Market, node: Node, row: int) -> None:
    reshape(market, node, row, LEAVES, node.ladder[LADDER * row + TOP])
    if not node.rung[row] & 1:
        delete_row(market, node, node.slot[row])


@kernel
def cover_bundles(market: Market, space: Workspace, node: Node) -> None:
    """Lower undecided rows' tops: a bundle costs no more than the buyers' bundles that cover it."""
    buyers = 0
    for row in range(market.rows):
        if node.state[row] == BUYS:
            space.buyers[buyers], space.buyer_thrift[buyers] = row, 1.0 / market.valuation[row]
            for word in range(market.words):
                space.buyer_masks[word * market.row_room + buyers] = market.masks[row * market.words + word]
            buyers += 1
    for k in range(buyers, (buyers + WIDTH - 1) & -WIDTH):
        space.buyer_thrift[k] = 0.0
    for row in range(market.rows):
        if node.state[row] == UNDECIDED and value_of(node, row) > _WORTH_COVERING * market.valuation[row]:
            top = node.ladder[LADDER * row + TOP]
            cost = _greedy_cover(market, space, node, row, buyers) * (1 + (market.size[row] + 2) * _EPSILON)
            if cost <= market.valuation_below[row]:
                make_buyer(market, node, row)
            elif cost < top:
                reshape(market, node, row, UNDECIDED, cost)
    node.tally[NEW_BUYERS] = 0


@kernel
def _greedy_cover(market: Market, space: Workspace, node: Node, row: int, buyers: int) -> float:
    for word in range(market.words):
        space.uncovered[word] = market.masks[row * market.words + word]
    cost, left = 0.0, 1
    # Once the cost reaches the top, the cover is of no use, complete or not.
    while left and cost < node.ladder[LADDER * row + TOP]:
        best = splat(0.0)
        for k in range(0, buyers, WIDTH):
            shared = shared_bits(space.buyer_masks, k, space.uncovered[0])
            for word in range(1, market.words):
                shared = shared + shared_bits(
                    space.buyer_masks, word * market.row_room + k, space.uncovered[word]
                )
            best = maximum(tagged(shared * load(space.buyer_thrift, k) + splat(0.25), k), best)
        score = greatest_of(best)
        # Valuations are at most 1, so a buyer who covers anything scores more. With none, take all the rest.
        buyer = space.buyers[tag_of(score)] if score > 1.0 else row
        # A few items may cost less one by one than their buyer's whole valuation.
        are_many = score * market.valuation[buyer] > _FEW_ITEMS + 0.5 and buyer != row
        apart, left = math.inf if are_many else 0.0, 0
        for word in range(market.words):
            bits = space.uncovered[word] & market.masks[buyer * market.words + word]
            space.uncovered[word] ^= bits
            left |= space.uncovered[word]
            while bits and not are_many:
                apart += node.ladder[LADDER * (market.rows + 64 * word + lowest_bit(bits)) + TOP]
                bits &= bits - 1
        cost += apart if buyer == row else min(apart, market.valuation[buyer])
    return cost
