"""Everything that prunes or narrows a node. Each step holds whatever errors the tableau has gathered.

A node stands for the price vectors at which each variable lies in one of its levels, and not above
its top. The optimum with the least sum of prices lies in some node until it is matched or beaten.
docs/methods/branch.md has the argument for each margin against rounding.
"""

import math

import numpy as np

from pricing.lp.node import (
    NEW_TOPS,
    Market,
    Node,
    Workspace,
    is_basic,
    is_undecided,
    ladder_of,
    value_of,
)
from pricing.lp.tableau import cap_price, delete_row, reshape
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
from pricing.native.pointers import BitsetPointer, window
from pricing.native.text import LENGTH, add_number, begin_line, end_line, is_kept, letters

# Twice the unit roundoff of a double.
_EPSILON = 2.0**-52
# More than all the products of one bound can lose by being too small for a double.
_UNDERFLOW = 1e-300
# A bundle that costs less than this share of its last valuation gains nothing yet from a lower top.
_WORTH_COVERING = 0.7
_WORTH_CAPPING = 1.25
_FEW_ITEMS = 2
_NOBODY = -1
_COVER = letters("cover")
_MOST_STEPS = 2.0**62
# Below this no sum overflows.
_MOST_MULTIPLIER = 1e200


@inlined
def _raised(value: float, roundings: float) -> float:
    """Make up for some roundings to nearest in sums, products or quotients of positive numbers."""
    return value * (1 + (roundings + 1) * _EPSILON)


@kernel
def proven_bound(market: Market, space: Workspace, node: Node) -> float:
    """Bound the node's revenue by Lagrangian duality, from the market's own data.

    For any multipliers y, revenue = Σ (revenue − y · t) over bundles + Σ (Aᵀy) · price over items. The
    tableau only proposes y. Each term is then maximised alone.
    """
    total = sizes = 0.0
    for bundle in range(market.bundles):
        y = (
            ladder_of(market, node, bundle)[node.rung[bundle]]
            if is_basic(node, bundle)
            else node.dual[node.slot[bundle]]
        )
        if not abs(y) < _MOST_MULTIPLIER:
            return math.inf
        if is_kept(space.proof):
            steps = max(-_MOST_STEPS, min(y * space.multiplier_steps, _MOST_STEPS))
            y = np.rint(steps) / space.multiplier_steps
        first, last = node.first[bundle], node.last[bundle]
        top = node.top[bundle]
        term = max(_most_in(market, first, top, y), (market.buyers[last] - y) * top)
        for level in range(first + 1, last):
            term = max(term, (market.buyers[level] - y) * market.valuation[level])
        space.multipliers[bundle], space.terms[bundle] = y, term
        total, sizes = total + term, sizes + abs(term)
    for item in range(market.items):
        rate = space.rates[item] = _rate(market, space, item)
        term = max(0.0, rate) * node.top[market.bundles + item]
        total, sizes = total + term, sizes + term
    return total + sizes * ((market.bundles + market.items + 3) * _EPSILON) + _UNDERFLOW


@inlined
def _rate(market: Market, space: Workspace, item: int) -> float:
    """Sum the multipliers of an item's bundles, rounding up. They cancel, so their sizes set the error."""
    wanted = window(market.wanted, item * market.padded_rows, market.padded_rows)
    zero = splat(0.0)
    sums, sizes = zero, zero
    for r in range(0, market.padded_rows, WIDTH):
        terms = load(wanted, r) * load(space.multipliers, r)
        sums, sizes = sums + terms, sizes + maximum(terms, zero - terms)
    # A term passes through one addition a vector, three that join the lanes, and the one below.
    return float(sum_of(sums) + sum_of(sizes) * ((market.padded_rows // WIDTH + 4) * _EPSILON))


@kernel
def narrow(market: Market, space: Workspace, node: Node, bound: float, cutoff: float) -> None:
    """Right after proven_bound, cut from each range the ends that alone would close the gap to the cutoff."""
    gap = bound - cutoff
    for item in range(market.items):
        loss = -space.rates[item]
        price = market.bundles + item
        if loss * node.top[price] > _WORTH_CAPPING * gap:
            _cap(market, node, price, _top_for(space, gap, loss))
    for bundle in range(market.bundles):
        if is_undecided(node, bundle):
            _narrow_bundle(market, space, node, bundle, gap)


@inlined
def _narrow_bundle(market: Market, space: Workspace, node: Node, bundle: int, gap: float) -> None:
    """Drop a bundle's levels, from both ends, in which its term falls by the whole gap or more."""
    y, term = space.multipliers[bundle], space.terms[bundle]
    # Prices that beat the cutoff keep the bundle's term above this.
    least = term - gap - 4 * _EPSILON * (abs(term) + gap)
    first, last, top = node.first[bundle], node.last[bundle], node.top[bundle]
    while first < last and _most_in(market, last, top, y) <= least:
        last -= 1
        top = min(top, market.valuation[last])
    while first < last and _most_in(market, first, top, y) <= least:
        first += 1
    loss = y - market.buyers[last]
    if first < last and least < 0.0 and loss * top > -least:
        top = min(top, _top_for(space, -least, loss))
    if last < node.last[bundle] or top < node.top[bundle]:
        keep_up_to(market, node, bundle, last, top)
    if first > node.first[bundle]:
        keep_from(market, node, bundle, min(first, node.last[bundle]))


@inlined
def _most_in(market: Market, level: int, top: float, y: float) -> float:
    """Return the greatest revenue − y · cost in a level."""
    slope = market.buyers[level] - y
    return float(max(slope * market.floor[level], slope * min(top, market.valuation[level])))


@inlined
def _top_for(space: Workspace, allowed_loss: float, loss: float) -> float:
    """Return, rounded up, the value above which a variable loses too much, at ``loss`` a unit."""
    top = _raised(allowed_loss / loss, 2)
    return float(np.ceil(top * space.top_steps) / space.top_steps) if is_kept(space.proof) else top


@inlined
def _cap(market: Market, node: Node, price: int, top: float) -> None:
    if top < node.top[price]:
        cap_price(market, node, price, top)


@kernel
def keep_up_to(market: Market, node: Node, bundle: int, last: int, top: float) -> None:
    """Rule out the costs above a level or a top. No part of the bundle costs more than the whole."""
    before = node.last[bundle]
    _lower(market, node, bundle, last, min(top, node.top[bundle], market.valuation[last]))
    if node.last[bundle] == before:
        return
    top = node.top[bundle]
    node.counters[NEW_TOPS] += 1
    for k in range(market.links[2 * bundle], market.links[2 * bundle + 1]):
        part = market.linked[k]
        if is_undecided(node, part) and top < node.top[part]:
            _lower(market, node, part, node.last[part], top)
    for word in range(market.words):
        bits = _mask(market, bundle)[word]
        while bits:
            _cap(market, node, market.bundles + 64 * word + lowest_bit(bits), top)
            bits &= bits - 1


@inlined
def _lower(market: Market, node: Node, bundle: int, last: int, top: float) -> None:
    """Give a bundle a lower top, and drop the levels that this empties.

    A level's costs lie strictly above its floor, so a level whose floor reaches the top is empty.
    """
    while last > node.first[bundle] and top <= market.floor[last]:
        last -= 1
    reshape(market, node, bundle, node.first[bundle], last, top)


@kernel
def keep_from(market: Market, node: Node, bundle: int, first: int) -> None:
    """Rule out the costs below a level. Whoever values a larger bundle no higher leaves too."""
    _raise(market, node, bundle, first)
    for k in range(market.links[2 * bundle + 1], market.links[2 * bundle + 2]):
        whole = market.linked[k]
        level = node.first[whole]
        while level < node.last[whole] and market.valuation[level] <= market.floor[first]:
            level += 1
        if level > node.first[whole]:
            _raise(market, node, whole, level)


@kernel
def _raise(market: Market, node: Node, bundle: int, first: int) -> None:
    """Give a bundle a higher first level. If nobody can buy it any more, its row leaves the tableau."""
    reshape(market, node, bundle, first, node.last[bundle], node.top[bundle])
    if (
        is_basic(node, bundle)
        and ladder_of(market, node, bundle)[node.rung[bundle]] == 0.0
        and market.buyers[first] == 0.0
    ):
        delete_row(market, node, node.slot[bundle])


@inlined
def _mask(market: Market, bundle: int) -> BitsetPointer:
    return window(market.masks, bundle * market.words, market.words)


@kernel
def cover_bundles(market: Market, space: Workspace, node: Node) -> None:
    """Lower undecided bundles' tops: a bundle costs no more than some bundles that cover it."""
    covers = _list_covers(market, space, node)
    for bundle in range(market.bundles):
        last = node.last[bundle]
        if (
            is_undecided(node, bundle)
            and market.buyers[last] == 0.0
            and value_of(node, bundle) > _WORTH_COVERING * market.floor[last]
        ):
            written = space.proof[LENGTH]
            if is_kept(space.proof):
                begin_line(space.proof, _COVER)
                add_number(space.proof, bundle)
            cost = _raised(_greedy_cover(market, space, node, bundle, covers), market.size[bundle])
            if is_kept(space.proof):
                end_line(space.proof)
            if cost < node.top[bundle]:
                keep_up_to(market, node, bundle, last, cost)
            else:
                space.proof[LENGTH] = written  # The cover was of no use.
    node.counters[NEW_TOPS] = 0


@kernel
def _list_covers(market: Market, space: Workspace, node: Node) -> int:
    """List the bundles that someone is sure to buy."""
    covers = 0
    for bundle in range(market.bundles):
        if market.buyers[node.last[bundle]] > 0.0:
            space.covers[covers], space.cover_thrift[covers] = bundle, 1.0 / (node.top[bundle] + _UNDERFLOW)
            for word in range(market.words):
                space.cover_masks[word * market.padded_rows + covers] = _mask(market, bundle)[word]
            covers += 1
    for padding in range(covers, (covers + WIDTH - 1) & -WIDTH):
        space.cover_thrift[padding] = 0.0
    return covers


@kernel
def _greedy_cover(market: Market, space: Workspace, node: Node, bundle: int, covers: int) -> float:
    """Return the most that a bundle can cost, or infinity if that is unlikely to beat its top."""
    for word in range(market.words):
        space.uncovered[word] = _mask(market, bundle)[word]
    cost = 0.0
    left = int(market.size[bundle])
    # Invariant: the items taken out of ``uncovered`` cost at most ``cost``, and ``left`` remain.
    while left:
        other = _thriftiest_cover(market, space, covers)
        if other == _NOBODY:
            return cost + _sum_of_tops(market, space, node, bundle)
        covered = _uncovered_items(market, space, other)
        # A few items may cost less one by one than their whole bundle.
        apart = _sum_of_tops(market, space, node, other) if covered <= _FEW_ITEMS else math.inf
        if is_kept(space.proof) and node.top[other] < apart:
            add_number(space.proof, other)
        price = min(apart, node.top[other])
        cost, left = cost + price, left - covered
        # The items that are left will hardly come cheaper than these.
        if price * left >= (node.top[bundle] - cost) * covered:
            return math.inf
        for word in range(market.words):
            space.uncovered[word] &= ~_mask(market, other)[word]
    return cost


@inlined
def _thriftiest_cover(market: Market, space: Workspace, covers: int) -> int:
    """Pick the bundle with most uncovered items for its top. Any choice would be valid."""
    best = splat(0.0)
    for k in range(0, covers, WIDTH):
        shared = shared_bits(space.cover_masks, k, space.uncovered[0])
        for word in range(1, market.words):
            shared = shared + shared_bits(
                space.cover_masks, word * market.padded_rows + k, space.uncovered[word]
            )
        # The quarter keeps a tagged zero from being a subnormal number, which is slow.
        best = maximum(tagged(as_doubles(shared) * load(space.cover_thrift, k) + splat(0.25), k), best)
    score = greatest_of(best)
    # These tops are at most 1, so exactly those that cover something score above 1.
    return int(space.covers[tag_of(score)]) if score > 1.0 else _NOBODY


@inlined
def _uncovered_items(market: Market, space: Workspace, bundle: int) -> int:
    count = 0
    for word in range(market.words):
        count += bit_count(space.uncovered[word] & _mask(market, bundle)[word])
    return count


@inlined
def _sum_of_tops(market: Market, space: Workspace, node: Node, bundle: int) -> float:
    """Add up the tops of the uncovered items in a bundle."""
    total = 0.0
    for word in range(market.words):
        bits = space.uncovered[word] & _mask(market, bundle)[word]
        while bits:
            total += node.top[market.bundles + 64 * word + lowest_bit(bits)]
            bits &= bits - 1
    return total
