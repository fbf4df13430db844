"""Changing a node's relaxation while its basis, values, multipliers and objective stay consistent."""

import math

from pricing.lp.ladder import BUYS, DOWN, FALLING, KINK, LEAVES, RISING, TOP, UNDECIDED, UP, ZERO
from pricing.lp.node import (
    LADDER,
    OBJECTIVE,
    ROWS,
    Market,
    Node,
    beside,
    is_basic,
    ladder_of,
    next_alike,
    top_of,
    value_of,
)
from pricing.native.compiling import kernel
from pricing.native.lanes import WIDTH, load, splat, store
from pricing.native.pointers import window

# An undecided row's top stays this far above her valuation, which keeps the falling slope moderate.
_LEAST_HEADROOM = 1.001


@kernel
def set_ladder(market: Market, node: Node, variable: int, state: int, top: float) -> None:
    ladder = ladder_of(node, variable)
    node.state[variable] = state
    ladder[beside(ZERO, DOWN)], ladder[ZERO], ladder[beside(TOP, UP)] = math.inf, 0.0, -math.inf
    ladder[RISING] = 0.0 if state == LEAVES else market.count[variable]
    if state == UNDECIDED:
        valuation = market.valuation[variable]
        ladder[KINK], ladder[TOP] = valuation, max(top, valuation * _LEAST_HEADROOM)
        ladder[FALLING] = -ladder[RISING] * valuation / (ladder[TOP] - valuation)
    else:
        ladder[KINK] = ladder[TOP] = min(top, market.valuation[variable]) if state == BUYS else top
        ladder[FALLING] = -math.inf


@kernel
def worth(node: Node, variable: int, value: float) -> float:
    """Return the worth along the piece that the variable's rung belongs to, extended beyond its ends."""
    ladder = ladder_of(node, variable)
    if node.rung[variable] < FALLING:
        return float(ladder[RISING] * value)
    return float(ladder[RISING] * ladder[KINK] + ladder[FALLING] * (value - ladder[KINK]))


@kernel
def seat_basic(node: Node, variable: int, row: int, rung: int) -> None:
    ladder = ladder_of(node, variable)
    node.basic[row], node.slot[variable], node.rung[variable] = variable, row, rung
    node.low[row], node.high[row] = ladder[beside(rung, DOWN)], ladder[beside(rung, UP)]


@kernel
def seat_nonbasic(node: Node, variable: int, column: int, rung: int) -> None:
    ladder = ladder_of(node, variable)
    node.nonbasic[column], node.slot[variable], node.rung[variable] = variable, column, rung
    node.dual_high[column], node.dual_low[column] = ladder[beside(rung, DOWN)], ladder[beside(rung, UP)]


@kernel
def move_column(market: Market, node: Node, column: int, level: float) -> None:
    change = level - node.level[column]
    if change != 0.0:
        node.level[column] = level
        entries, factor = window(node.tableau, column * market.row_room, market.row_room), splat(change)
        for r in range(0, node.counters[ROWS], WIDTH):
            store(node.value, r, load(node.value, r) + factor * load(entries, r))


@kernel
def _restand(market: Market, node: Node, column: int, old_worth: float) -> None:
    """Put a nonbasic variable on the nearest breakpoint that suits its multiplier."""
    variable, dual = node.nonbasic[column], node.dual[column]
    ladder, rung = ladder_of(node, variable), node.rung[variable]
    while dual > ladder[beside(rung, DOWN)] + market.dual_tolerance:
        rung = next_alike(rung, DOWN)
    while dual < ladder[beside(rung, UP)] - market.dual_tolerance:
        rung = next_alike(rung, UP)
    seat_nonbasic(node, variable, column, rung)
    gain = worth(node, variable, ladder[rung]) - old_worth - dual * (ladder[rung] - node.level[column])
    node.figures[OBJECTIVE] += gain
    move_column(market, node, column, ladder[rung])


@kernel
def restore_dual_feasibility(market: Market, node: Node) -> None:
    """Every variable is bounded, so any basis becomes dual feasible by moving nonbasic variables."""
    for column in range(market.items):
        dual = node.dual[column]
        if (
            dual > node.dual_high[column] + market.dual_tolerance
            or dual < node.dual_low[column] - market.dual_tolerance
        ):
            _restand(market, node, column, worth(node, node.nonbasic[column], node.level[column]))


@kernel
def reshape(market: Market, node: Node, variable: int, state: int, top: float) -> None:
    """Give a variable another state or top."""
    slot, rung, value = node.slot[variable], node.rung[variable], value_of(node, variable)
    old_worth, old_slope = worth(node, variable, value), ladder_of(node, variable)[rung]
    set_ladder(market, node, variable, state, top)
    if state != UNDECIDED and rung >= FALLING:
        rung = node.rung[variable] = next_alike(rung, DOWN)
    if not is_basic(node, variable):
        _restand(market, node, slot, old_worth)
        return
    seat_basic(node, variable, slot, rung)
    node.figures[OBJECTIVE] += worth(node, variable, value) - old_worth
    change = ladder_of(node, variable)[rung] - old_slope
    if change != 0.0:
        for column in range(market.items):
            node.dual[column] -= change * node.tableau[column * market.row_room + slot]


@kernel
def delete_row(market: Market, node: Node, row: int) -> None:
    """Remove a basic leaver, who adds nothing to the relaxation. The last row takes her place."""
    last = node.counters[ROWS] = node.counters[ROWS] - 1
    gone, moved = node.basic[row], node.basic[last]
    seat_basic(node, moved, row, node.rung[moved])
    node.slot[gone] = -1
    node.value[row], node.norm[row] = node.value[last], node.norm[last]
    node.value[last] = node.low[last] = node.high[last] = 0.0
    for start in range(0, market.items * market.row_room, market.row_room):
        node.tableau[start + row] = node.tableau[start + last]
        node.tableau[start + last] = 0.0


@kernel
def refresh(market: Market, node: Node) -> None:
    """Work out values, multipliers and objective from the tableau, without the errors of earlier bases."""
    rows, objective = node.counters[ROWS], 0.0
    for row in range(rows):
        node.value[row] = 0.0
    for column in range(market.items):
        entries, dual = window(node.tableau, column * market.row_room, market.row_room), 0.0
        for row in range(rows):
            variable = node.basic[row]
            node.value[row] += entries[row] * node.level[column]
            dual -= entries[row] * ladder_of(node, variable)[node.rung[variable]]
        node.dual[column] = dual
        objective += worth(node, node.nonbasic[column], node.level[column])
    for row in range(rows):
        objective += worth(node, node.basic[row], node.value[row])
    node.figures[OBJECTIVE] = objective


@kernel
def rebuild(market: Market, node: Node, with_leavers: bool) -> None:
    """Start from the basis of all prices at zero, keeping only each variable's state and top."""
    for k in range(market.row_room):
        node.value[k] = node.low[k] = node.high[k] = node.norm[k] = 0.0
    for k in range(market.item_room):
        node.level[k] = node.dual[k] = node.dual_low[k] = node.dual_high[k] = 0.0
    for k in range(market.items * market.row_room):
        node.tableau[k] = 0.0
    rows = 0
    for variable in range(market.rows + market.items):
        set_ladder(market, node, variable, node.state[variable], top_of(node, variable))
        if variable >= market.rows:
            seat_nonbasic(node, variable, variable - market.rows, ZERO)
        elif node.state[variable] == LEAVES and not with_leavers:
            node.slot[variable], node.rung[variable] = -1, RISING
        else:
            seat_basic(node, variable, rows, RISING)
            node.norm[rows] = market.size[variable]
            for item in range(market.items):
                entry = node.tableau[item * market.row_room + rows] = market.wanted[
                    item * market.row_room + variable
                ]
                node.dual[item] -= entry * node.ladder[LADDER * variable + RISING]
            rows += 1
    node.counters[ROWS], node.figures[OBJECTIVE] = rows, 0.0
