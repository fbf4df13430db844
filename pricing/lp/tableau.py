"""Changing a node's relaxation while its basis, values, multipliers and objective stay consistent."""

from pricing.lp.envelope import write_envelope
from pricing.lp.ladder import DOWN, KINK, RISING, UP, ZERO
from pricing.lp.node import (
    OBJECTIVE,
    ROWS,
    Market,
    Node,
    beside,
    is_basic,
    is_slope,
    ladder_of,
    next_alike,
    value_of,
)
from pricing.native.compiling import inlined, kernel
from pricing.native.lanes import WIDTH, load, splat, store
from pricing.native.pointers import window


@inlined
def _floor_rung(market: Market, node: Node, variable: int) -> int:
    """Return the breakpoint at which a variable's range begins: KINK if it has a floor, and else ZERO."""
    return KINK if market.steepness * market.floor[node.first[variable]] > 0.0 else ZERO


@kernel
def _set_ladder(market: Market, node: Node, variable: int) -> None:
    ladder = ladder_of(market, node, variable)
    first = node.first[variable]
    last = node.last[variable]
    ladder[RISING] = market.steepness * market.buyers[market.levels[variable]]
    ladder[KINK] = market.floor[first]
    node.length[variable] = write_envelope(
        ladder,
        _floor_rung(market, node, variable),
        market.valuation,
        market.buyers,
        first,
        last,
        node.top[variable],
    )


@kernel
def worth(market: Market, node: Node, variable: int, value: float) -> float:
    """Return the worth along the piece that the variable's rung belongs to, extended beyond its ends."""
    ladder = ladder_of(market, node, variable)
    rung = node.rung[variable]
    corner = _floor_rung(market, node, variable)
    height = market.buyers[node.first[variable]] * ladder[corner]
    while next_alike(corner, UP) <= rung:
        height += ladder[beside(corner, UP)] * (ladder[next_alike(corner, UP)] - ladder[corner])
        corner = next_alike(corner, UP)
    return float(height + ladder[rung if is_slope(rung) else RISING] * (value - ladder[corner]))


@kernel
def seat_basic(market: Market, node: Node, variable: int, row: int, rung: int) -> None:
    """Make a variable the basic one of a row, on the slope at ``rung``."""
    ladder = ladder_of(market, node, variable)
    node.basic[row], node.slot[variable], node.rung[variable] = variable, row, rung
    node.low[row], node.high[row] = ladder[beside(rung, DOWN)], ladder[beside(rung, UP)]


@kernel
def seat_nonbasic(market: Market, node: Node, variable: int, column: int, rung: int) -> None:
    """Make a variable the nonbasic one of a column, on the breakpoint at ``rung``."""
    ladder = ladder_of(market, node, variable)
    node.nonbasic[column], node.slot[variable], node.rung[variable] = variable, column, rung
    node.dual_high[column], node.dual_low[column] = ladder[beside(rung, DOWN)], ladder[beside(rung, UP)]


@kernel
def move_column(market: Market, node: Node, column: int, level: float) -> None:
    """Set a column's nonbasic variable to ``level``, and update the basic values."""
    change = level - node.level[column]
    if change != 0.0:
        node.level[column] = level
        entries = window(node.tableau, column * market.padded_rows, market.padded_rows)
        factor = splat(change)
        for r in range(0, node.counters[ROWS], WIDTH):
            store(node.value, r, load(node.value, r) + factor * load(entries, r))


@kernel
def _restand(market: Market, node: Node, column: int, old_worth: float) -> None:
    """Put a nonbasic variable on the nearest breakpoint that suits its multiplier."""
    variable, dual = node.nonbasic[column], node.dual[column]
    ladder = ladder_of(market, node, variable)
    rung = node.rung[variable]
    while dual > ladder[beside(rung, DOWN)] + market.dual_tolerance:
        rung = next_alike(rung, DOWN)
    while dual < ladder[beside(rung, UP)] - market.dual_tolerance:
        rung = next_alike(rung, UP)
    seat_nonbasic(market, node, variable, column, rung)
    gain = (
        worth(market, node, variable, ladder[rung]) - old_worth - dual * (ladder[rung] - node.level[column])
    )
    node.figures[OBJECTIVE] += gain
    move_column(market, node, column, ladder[rung])


@kernel
def restore_dual_feasibility(market: Market, node: Node) -> None:
    """Move each nonbasic variable to a breakpoint that suits its multiplier.

    Every variable is bounded, so this makes any basis dual feasible.
    """
    for column in range(market.items):
        dual = node.dual[column]
        if (
            dual > node.dual_high[column] + market.dual_tolerance
            or dual < node.dual_low[column] - market.dual_tolerance
        ):
            _restand(market, node, column, worth(market, node, node.nonbasic[column], node.level[column]))


@kernel
def reshape(market: Market, node: Node, variable: int, first: int, last: int, top: float) -> None:
    """Give a variable another range. If it is basic, it takes the slope that is nearest to its old one."""
    slot = node.slot[variable]
    rung = node.rung[variable]
    value = value_of(node, variable)
    ladder = ladder_of(market, node, variable)
    old_worth = worth(market, node, variable, value)
    old_slope = ladder[rung]
    node.first[variable], node.last[variable], node.top[variable] = first, last, top
    _set_ladder(market, node, variable)
    if not is_basic(node, variable):
        node.rung[variable] = min(rung, node.length[variable] - 2)
        _restand(market, node, slot, old_worth)
        return
    rung = RISING
    while ladder[rung] + ladder[next_alike(rung, UP)] > 2 * old_slope:
        rung = next_alike(rung, UP)
    seat_basic(market, node, variable, slot, rung)
    node.figures[OBJECTIVE] += worth(market, node, variable, value) - old_worth
    change = ladder[rung] - old_slope
    if change != 0.0:
        for column in range(market.items):
            node.dual[column] -= change * node.tableau[column * market.padded_rows + slot]


@inlined
def cap_price(market: Market, node: Node, price: int, top: float) -> None:
    """Lower a price's top. This is ``reshape`` for a variable whose ladder has one slope, of zero."""
    slot = node.slot[price]
    node.top[price] = ladder_of(market, node, price)[KINK] = top
    if is_basic(node, price):
        node.high[slot] = top
    elif node.rung[price] == KINK:
        node.figures[OBJECTIVE] -= node.dual[slot] * (top - node.level[slot])
        move_column(market, node, slot, top)


@kernel
def delete_row(market: Market, node: Node, row: int) -> None:
    """Remove a basic bundle that sells nothing, and so give up its floor. The last row takes its place."""
    last = node.counters[ROWS] = node.counters[ROWS] - 1
    gone, moved = node.basic[row], node.basic[last]
    seat_basic(market, node, moved, row, node.rung[moved])
    node.slot[gone] = -1
    node.value[row], node.norm[row] = node.value[last], node.norm[last]
    node.value[last] = node.low[last] = node.high[last] = 0.0
    for start in range(0, market.items * market.padded_rows, market.padded_rows):
        node.tableau[start + row] = node.tableau[start + last]
        node.tableau[start + last] = 0.0


@kernel
def refresh(market: Market, node: Node) -> None:
    """Work out values, multipliers and objective from the tableau, without the errors of earlier bases."""
    rows = node.counters[ROWS]
    objective = 0.0
    for row in range(rows):
        node.value[row] = 0.0
    for column in range(market.items):
        entries = window(node.tableau, column * market.padded_rows, market.padded_rows)
        dual = 0.0
        for row in range(rows):
            variable = node.basic[row]
            node.value[row] += entries[row] * node.level[column]
            dual -= entries[row] * ladder_of(market, node, variable)[node.rung[variable]]
        node.dual[column] = dual
        objective += worth(market, node, node.nonbasic[column], node.level[column])
    for row in range(rows):
        objective += worth(market, node, node.basic[row], node.value[row])
    node.figures[OBJECTIVE] = objective


@kernel
def rebuild(market: Market, node: Node, with_leavers: bool) -> None:
    """Start from the basis of all prices at zero, keeping only each variable's range."""
    for k in range(market.padded_rows):
        node.value[k] = node.low[k] = node.high[k] = node.norm[k] = 0.0
    for k in range(market.padded_items):
        node.level[k] = node.dual[k] = node.dual_low[k] = node.dual_high[k] = 0.0
    for k in range(market.items * market.padded_rows):
        node.tableau[k] = 0.0
    rows = 0
    for variable in range(market.bundles + market.items):
        _set_ladder(market, node, variable)
        rung = beside(_floor_rung(market, node, variable), UP)
        slope = ladder_of(market, node, variable)[rung]
        if variable >= market.bundles:
            seat_nonbasic(market, node, variable, variable - market.bundles, ZERO)
        elif slope == 0.0 and not with_leavers:
            node.slot[variable] = -1
            node.rung[variable] = rung
        else:
            seat_basic(market, node, variable, rows, rung)
            node.norm[rows] = market.size[variable]
            for item in range(market.items):
                entry = market.wanted[item * market.padded_rows + variable]
                node.tableau[item * market.padded_rows + rows] = entry
                node.dual[item] -= entry * slope
            rows += 1
    node.counters[ROWS] = rows
    node.figures[OBJECTIVE] = 0.0
