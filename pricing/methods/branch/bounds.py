"""Everything that prunes or narrows a node. Each step holds whatever errors the tableau has gathered.

A node stands for the price vectors at which its buyers buy, its leavers do not, and no variable is above
its top. The optimum with the least sum of prices lies in some node until it is matched or beaten.
docs/branch.md has the argument for each margin against rounding.
"""

import math

import numpy as np

from pricing.lp.ladder import BUYS, LEAVES, RISING, UNDECIDED
from pricing.lp.node import (
    NEW_BUYERS,
    Market,
    Node,
    Workspace,
    is_basic,
    ladder_of,
    top_of,
    value_of,
)
from pricing.lp.tableau import delete_row, reshape
from pricing.native.bits import bit_count, lowest_bit
from pricing.native.compiling import inlined, kernel
from pricing.native.lanes import (
    WIDTH,
    as_doubles,
    greatest_of,
    load,
    maximum,
    shared_bits,
    splat,
    sum_of,
    tag_of,
    tagged,
)
from pricing.native.pointers import Pointer, window
from pricing.native.text import LENGTH, add_number, begin_line, end_line, is_kept, letters

# Twice the unit roundoff of a double.
_EPSILON = 2.0**-52
# More than all the products of one bound can lose by being too small for a double.
_UNDERFLOW = 1e-300
# A row whose bundle costs less than this share of her valuation gains nothing yet from a lower top.
_WORTH_COVERING = 0.9
_FEW_ITEMS = 2
_NOBODY = -1
_COVER = letters("cover")
_MOST_STEPS = 2.0**62


@inlined
def _raised(value: float, roundings: float) -> float:
    """Make up for some roundings to nearest in sums, products or quotients of positive numbers."""
    return value * (1 + (roundings + 1) * _EPSILON)


@kernel
def proven_bound(market: Market, space: Workspace, node: Node) -> float:
    """Bound the node's revenue by Lagrangian duality, from the market's own data.

    For any multipliers y, revenue = Σ (payment − y · t) over rows + Σ (Aᵀy) · price over items. The
    tableau only proposes y. Each term is then maximised alone, so none is negative.
    """
    total = 0.0
    for row in range(market.rows):
        ladder = ladder_of(node, row)
        y = ladder[node.rung[row]] if is_basic(node, row) else node.dual[node.slot[row]]
        if not abs(y) < math.inf:
            return math.inf
        if is_kept(space.proof):
            steps = max(-_MOST_STEPS, min(y * space.multiplier_steps, _MOST_STEPS))
            y = np.rint(steps) / space.multiplier_steps
        space.multipliers[row] = y
        total += max(0.0, (ladder[RISING] - y) * market.valuation[row], -y * top_of(node, row))
    for item in range(market.items):
        reduced = space.reduced_costs[item] = _reduced_cost(market, space, item)
        if not reduced <= 0.0:
            total += reduced * top_of(node, market.rows + item)
    return _raised(total, market.rows + market.items + 2) + _UNDERFLOW


@inlined
def _reduced_cost(market: Market, space: Workspace, item: int) -> float:
    """Sum the multipliers of an item's customers, rounding up. They cancel, so their sizes set the error."""
    wanted, zero = window(market.wanted, item * market.row_room, market.row_room), splat(0.0)
    sums, sizes = zero, zero
    for r in range(0, market.row_room, WIDTH):
        terms = load(wanted, r) * load(space.multipliers, r)
        sums, sizes = sums + terms, sizes + maximum(terms, zero - terms)
    # A term passes through one addition a vector, three that join the lanes, and the one below.
    return float(sum_of(sums) + sum_of(sizes) * ((market.row_room // WIDTH + 4) * _EPSILON))


@kernel
def fix_by_reduced_costs(market: Market, space: Workspace, node: Node, bound: float, cutoff: float) -> None:
    """Right after proven_bound, rule out whatever alone would bring that bound down to the cutoff."""
    gap = bound - cutoff
    for item in range(market.items):
        loss = -space.reduced_costs[item]
        if loss * top_of(node, market.rows + item) > 1.25 * gap:
            top = _raised(gap / loss, 2)
            if is_kept(space.proof):
                top = np.ceil(top * space.top_steps) / space.top_steps
            reshape(market, node, market.rows + item, LEAVES, top)
    for row in range(market.rows):
        if node.state[row] == UNDECIDED:
            y = space.multipliers[row]
            # Were she to leave, her term of the bound would fall from ``gain`` or more to −y · t, with
            # t above her valuation. Each side of the comparison is a sum of positive numbers.
            gain = max(0.0, (market.count[row] - y) * market.valuation[row])
            gain += max(0.0, y) * market.valuation_below[row]
            if gain >= _raised(gap + max(0.0, -y) * top_of(node, row), 5):
                make_buyer(market, node, row)


@kernel
def make_buyer(market: Market, node: Node, row: int) -> None:
    """She buys, and so does everyone who values a part of her bundle at least as highly."""
    valuation = market.valuation[row]
    node.counters[NEW_BUYERS] += 1
    reshape(market, node, row, BUYS, valuation)
    for k in range(market.links[2 * row], market.links[2 * row + 1]):
        if node.state[market.linked[k]] == UNDECIDED:
            reshape(market, node, market.linked[k], BUYS, market.valuation[market.linked[k]])
    for word in range(market.words):
        bits = _bundle(market, row)[word]
        while bits:
            price = market.rows + 64 * word + lowest_bit(bits)
            bits &= bits - 1
            if top_of(node, price) > valuation:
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
    reshape(market, node, row, LEAVES, top_of(node, row))
    if is_basic(node, row):
        delete_row(market, node, node.slot[row])


@inlined
def _bundle(market: Market, row: int) -> Pointer:
    return window(market.masks, row * market.words, market.words)


@kernel
def cover_bundles(market: Market, space: Workspace, node: Node) -> None:
    """Lower undecided rows' tops: a bundle costs no more than the buyers' bundles that cover it."""
    buyers = _list_buyers(market, space, node)
    for row in range(market.rows):
        if node.state[row] == UNDECIDED and value_of(node, row) > _WORTH_COVERING * market.valuation[row]:
            written = space.proof[LENGTH]
            if is_kept(space.proof):
                begin_line(space.proof, _COVER)
                add_number(space.proof, row)
            cost = _raised(_greedy_cover(market, space, node, row, buyers), market.size[row])
            if is_kept(space.proof):
                end_line(space.proof)
            if cost <= market.valuation_below[row]:
                make_buyer(market, node, row)
            elif cost < top_of(node, row):
                reshape(market, node, row, UNDECIDED, cost)
            else:
                space.proof[LENGTH] = written  # The cover was of no use.
    node.counters[NEW_BUYERS] = 0


@kernel
def _list_buyers(market: Market, space: Workspace, node: Node) -> int:
    buyers = 0
    for row in range(market.rows):
        if node.state[row] == BUYS:
            space.buyers[buyers], space.buyer_thrift[buyers] = row, 1.0 / market.valuation[row]
            for word in range(market.words):
                space.buyer_masks[word * market.row_room + buyers] = _bundle(market, row)[word]
            buyers += 1
    for padding in range(buyers, (buyers + WIDTH - 1) & -WIDTH):
        space.buyer_thrift[padding] = 0.0
    return buyers


@kernel
def _greedy_cover(market: Market, space: Workspace, node: Node, row: int, buyers: int) -> float:
    """Return the most that a row's bundle can cost, or infinity if that is no better than her top."""
    for word in range(market.words):
        space.uncovered[word] = _bundle(market, row)[word]
    cost, left = 0.0, int(market.size[row])
    # Invariant: the items taken out of ``uncovered`` cost at most ``cost``, and ``left`` remain.
    while left:
        buyer = _thriftiest_buyer(market, space, buyers)
        if buyer == _NOBODY:
            return cost + _sum_of_tops(market, space, node, row)
        covered = _uncovered_items(market, space, buyer)
        # A few items may cost less one by one than their buyer's whole valuation.
        apart = _sum_of_tops(market, space, node, buyer) if covered <= _FEW_ITEMS else math.inf
        if is_kept(space.proof) and market.valuation[buyer] < apart:
            add_number(space.proof, buyer)
        cost, left = cost + min(apart, market.valuation[buyer]), left - covered
        if cost >= top_of(node, row):
            return math.inf
        for word in range(market.words):
            space.uncovered[word] &= ~_bundle(market, buyer)[word]
    return cost


@inlined
def _thriftiest_buyer(market: Market, space: Workspace, buyers: int) -> int:
    """Pick the buyer with most uncovered items for her valuation. Any choice would be valid."""
    best = splat(0.0)
    for k in range(0, buyers, WIDTH):
        shared = shared_bits(space.buyer_masks, k, space.uncovered[0])
        for word in range(1, market.words):
            shared = shared + shared_bits(
                space.buyer_masks, word * market.row_room + k, space.uncovered[word]
            )
        # The quarter keeps a tagged zero from being a subnormal number, which is slow.
        best = maximum(tagged(as_doubles(shared) * load(space.buyer_thrift, k) + splat(0.25), k), best)
    score = greatest_of(best)
    # Valuations are at most 1, so exactly those who cover something score above 1.
    return int(space.buyers[tag_of(score)]) if score > 1.0 else _NOBODY


@inlined
def _uncovered_items(market: Market, space: Workspace, row: int) -> int:
    count = 0
    for word in range(market.words):
        count += bit_count(space.uncovered[word] & _bundle(market, row)[word])
    return count


@inlined
def _sum_of_tops(market: Market, space: Workspace, node: Node, row: int) -> float:
    """Add up the tops of the uncovered items in a row's bundle."""
    total = 0.0
    for word in range(market.words):
        bits = space.uncovered[word] & _bundle(market, row)[word]
        while bits:
            total += top_of(node, market.rows + 64 * word + lowest_bit(bits))
            bits &= bits - 1
    return total
