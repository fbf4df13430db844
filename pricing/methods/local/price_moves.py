"""Simulated annealing over prices, on sparse data and in whole numbers, so that who buys is exact.

A move raises one price by some δ of either sign, and may lower a second one by the same. Revenue is
piecewise linear in δ, with a peak wherever a customer is just able to pay. One peak is drawn, the higher
the likelier.
"""

import math
from typing import NamedTuple

from pricing.native.chance import random_unit
from pricing.native.compiling import entry_point, kernel
from pricing.native.pointers import Pointer, with_pointers

_UNBOUNDED = 2**60
_PAIR_SHARE = 0.6
# A move costs as much as its items have rows. A partner with over this many times the first item's
# rows is taken that much more rarely, so that a popular item does not make every move dear.
_DEAR_PARTNER = 4
# A fit converges sooner if each step goes too far.
_OVERSHOOT = 1.4


class Walk(NamedTuple):
    items: int
    starts: Pointer
    members: Pointer
    item_starts: Pointer  # The same incidence by item, with each item's rows ascending.
    item_rows: Pointer
    budget: Pointer
    count: Pointer
    prices: Pointer
    costs: Pointer
    # Items to price one by one, the last first, before any random move; and how many are left.
    queue: Pointer
    queued: Pointer
    # Scratch: 2δ at which a row starts to buy, or 2δ + 1 after which she stops, and that row.
    events: Pointer
    event_rows: Pointer
    random: Pointer


@entry_point
def anneal_prices(arrays: Walk, work: int, temperature: float) -> int:
    """Make moves until about so many rows have been looked at, and return how many were."""
    walk = with_pointers(arrays)
    done = 0
    while done < work:
        if walk.queued[0]:
            walk.queued[0] -= 1
            up, down = walk.queue[walk.queued[0]], -1
        else:
            up = int(random_unit(walk.random) * walk.items)
            down = _partner(walk, up) if random_unit(walk.random) < _PAIR_SHARE else -1
        change = _draw_change(walk, up, down, temperature)
        if change:
            _add_to_price(walk, up, change)
            if down >= 0:
                _add_to_price(walk, down, -change)
        done += 1 + _demand(walk, up) + (_demand(walk, down) if down >= 0 else 0)
    return done


@entry_point
def fit_prices(arrays: Walk, first: int, work: int) -> int:
    """Move each price in turn to where its rows' costs are nearest their budgets, in least squares.

    Begin with item ``first``, stop after about so many rows or the last item, and return the next item.
    """
    walk = with_pointers(arrays)
    item = first
    while item < walk.items and work > 0:
        slack, customers = 0.0, 0.0
        for k in range(walk.item_starts[item], walk.item_starts[item + 1]):
            row = walk.item_rows[k]
            slack += walk.count[row] * (walk.budget[row] - walk.costs[row])
            customers += walk.count[row]
        if customers:
            _add_to_price(walk, item, max(-walk.prices[item], round(_OVERSHOOT * slack / customers)))
        item, work = item + 1, work - 1 - _demand(walk, item)
    return item


@kernel
def _demand(walk: Walk, item: int) -> int:
    return int(walk.item_starts[item + 1] - walk.item_starts[item])


@kernel
def _partner(walk: Walk, item: int) -> int:
    """Pick another item of a buyer who is near to leaving. The move then costs her nothing."""
    tightest, least = -1, math.inf
    for k in range(walk.item_starts[item], walk.item_starts[item + 1]):
        row = walk.item_rows[k]
        slack = walk.budget[row] - walk.costs[row]
        score = (slack + 1) * random_unit(walk.random)
        if 0 < score < least:
            tightest, least = row, score
    if tightest < 0:
        return -1
    first, end = walk.starts[tightest], walk.starts[tightest + 1]
    other = int(walk.members[first + int(random_unit(walk.random) * (end - first))])
    is_too_dear = random_unit(walk.random) * _demand(walk, other) > _DEAR_PARTNER * _demand(walk, item)
    return -1 if other == item or is_too_dear else other


@kernel
def _draw_change(walk: Walk, up: int, down: int, temperature: float) -> int:
    least, most = -walk.prices[up], walk.prices[down] if down >= 0 else _UNBOUNDED
    events, level, slope = _list_events(walk, up, down, least, most)
    _sort_events(walk, events)
    best, best_score = least, level + slope * least + _noise(walk, temperature)
    # Invariant: the rows that the move affects pay level + slope · δ up to the next event.
    for k in range(events):
        change, stops, row = walk.events[k] >> 1, walk.events[k] & 1, walk.event_rows[k]
        if not stops:
            level, slope = level + walk.count[row] * walk.costs[row], slope - walk.count[row]
        score = level + slope * change
        if score + 10 * temperature > best_score:
            score += _noise(walk, temperature)
            if score > best_score:
                best, best_score = change, score
        if stops:
            level, slope = level - walk.count[row] * walk.costs[row], slope - walk.count[row]
    return int(most if down >= 0 and level + slope * most + _noise(walk, temperature) > best_score else best)


@kernel
def _noise(walk: Walk, temperature: float) -> float:
    """Gumbel noise: the highest noisy score is a draw from the Boltzmann distribution."""
    return -temperature * math.log(-math.log(random_unit(walk.random)))


@kernel
def _list_events(walk: Walk, up: int, down: int, least: int, most: int) -> tuple[int, float, float]:
    """Merge the two items' rows. One who wants both pays the same whatever δ is, and is passed over."""
    a, a_end = walk.item_starts[up], walk.item_starts[up + 1]
    b, b_end = (walk.item_starts[down], walk.item_starts[down + 1]) if down >= 0 else (a, a)
    events, level, slope = 0, 0.0, 0.0
    while a < a_end or b < b_end:
        dearer = walk.item_rows[a] if a < a_end else _UNBOUNDED
        cheaper = walk.item_rows[b] if b < b_end else _UNBOUNDED
        a, b, row = a + (dearer <= cheaper), b + (cheaper <= dearer), min(dearer, cheaper)
        if dearer == cheaper:
            continue
        sign = 1 if dearer < cheaper else -1
        slack = walk.budget[row] - walk.costs[row]
        if sign * least <= slack:
            level, slope = level + walk.count[row] * walk.costs[row], slope + sign * walk.count[row]
        if (sign * least <= slack) != (sign * most <= slack):
            walk.events[events], walk.event_rows[events] = 2 * sign * slack + (sign > 0), row
            events += 1
    return events, level, slope


@kernel
def _sort_events(walk: Walk, events: int) -> None:
    """Shell sort, in place: most lists are short."""
    gap = 1
    while gap < events // 9:
        gap = 3 * gap + 1
    while gap:
        for k in range(gap, events):
            event, row, place = walk.events[k], walk.event_rows[k], k
            while place >= gap and walk.events[place - gap] > event:
                walk.events[place], walk.event_rows[place] = (
                    walk.events[place - gap],
                    walk.event_rows[place - gap],
                )
                place -= gap
            walk.events[place], walk.event_rows[place] = event, row
        gap //= 3


@kernel
def _add_to_price(walk: Walk, item: int, change: int) -> None:
    walk.prices[item] += change
    for k in range(walk.item_starts[item], walk.item_starts[item + 1]):
        walk.costs[walk.item_rows[k]] += change
