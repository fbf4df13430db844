"""A dense dual simplex for concave piecewise-linear worths, with steepest-edge pricing and long steps."""

from pricing.lp.node import LADDER, NODE_PIVOTS, OBJECTIVE, PIVOTS, ROWS, Market, Node, Workspace
from pricing.lp.tableau import (
    DUAL_TOLERANCE,
    move_column,
    restore_dual_feasibility,
    seat_basic,
    seat_nonbasic,
)
from pricing.native.compiling import kernel, shifted
from pricing.native.lanes import (
    WIDTH,
    greatest_of,
    if_greater,
    least_of,
    load,
    maximum,
    minimum,
    splat,
    store,
    sum_of,
    tag_of,
    tagged,
)

SOLVED, BELOW_FLOOR, PAUSED, STUCK = range(4)

PRIMAL_TOLERANCE = 1e-10
_LEAST_PIVOT = 1e-7
_NOISE = 1e-12
_NEVER = 1e300


@kernel
def optimise(market: Market, space: Workspace, node: Node, floor: float, last_pivot: int) -> int:
    """Pivot until the node is solved, its objective is down to ``floor``, or the pivots are used up."""
    restore_dual_feasibility(market, node)
    # Invariant: the basis is dual feasible, so the objective bounds the relaxation, and it only falls.
    while node.figures[OBJECTIVE] > floor:
        row = _most_infeasible_row(node)
        if row < 0:
            return SOLVED
        if space.tally[PIVOTS] >= last_pivot:
            return PAUSED
        space.tally[PIVOTS] += 1
        node.tally[NODE_PIVOTS] += 1
        if node.tally[NODE_PIVOTS] > 50 * (market.rows + market.items) or not _step(market, space, node, row):
            return STUCK
    return BELOW_FLOOR


@kernel
def _most_infeasible_row(node: Node) -> int:
    best, tolerance, one = splat(-1.0), splat(PRIMAL_TOLERANCE), splat(1.0)
    for r in range(0, node.tally[ROWS], WIDTH):
        value = load(node.value, r)
        excess = maximum(load(node.low, r) - value, value - load(node.high, r))
        score = if_greater(excess, tolerance, excess * excess / (load(node.norm, r) + one), splat(-1.0))
        best = maximum(tagged(score, r), best)
    top = greatest_of(best)
    return int(tag_of(top)) if top > 0.0 else -1


@kernel
def _set_keys(space: Workspace, node: Node, first: int, end: int) -> None:
    """Find how long a step each column's multiplier allows. Among ties, a large pivot comes first."""
    zero, never = splat(0.0), splat(_NEVER)
    for c in range(first, end, WIDTH):
        entry, dual = load(space.pivot_row, c), load(node.dual, c)
        room = if_greater(entry, zero, load(node.dual_high, c) - dual, dual - load(node.dual_low, c))
        size = maximum(entry, zero - entry)
        key = minimum((maximum(room, zero) + splat(DUAL_TOLERANCE / 100)) / size, never)
        store(space.keys, c, tagged(if_greater(size, splat(_LEAST_PIVOT), key, never), c))


@kernel
def _least_key(market: Market, space: Workspace) -> float:
    least = load(space.keys, 0)
    for c in range(WIDTH, market.item_room, WIDTH):
        least = minimum(load(space.keys, c), least)
    return float(least_of(least))


@kernel
def _step(market: Market, space: Workspace, node: Node, row: int) -> bool:
    """Move the multiplier of an infeasible row for as long as that lowers the objective."""
    variable = node.basic[row]
    ladder, rung = shifted(node.ladder, LADDER * variable), node.rung[variable]
    sign = 1 if node.value[row] > node.high[row] else -1
    slope = ladder[rung]
    for column in range(market.items):
        space.pivot_row[column] = sign * node.tableau[column * market.row_room + row]
    _set_keys(space, node, 0, market.item_room)

    # Invariant: the objective falls at the rate ``excess`` after a step of ``length``. Where a
    # multiplier passes a slope, its variable moves to the next breakpoint and the rate shrinks.
    excess, length, entering = sign * (node.value[row] - ladder[rung + sign]), 0.0, -1
    while entering < 0 and excess > PRIMAL_TOLERANCE:
        key, own = _least_key(market, space), abs(ladder[rung + 2 * sign] - slope)
        if min(key, own) > _NEVER / 2:
            break
        column = tag_of(key)
        entry = space.pivot_row[column]
        reach = own
        if key < own:
            limit = node.dual_high[column] if entry > 0.0 else node.dual_low[column]
            reach = max(length, (limit - node.dual[column]) / entry)
        node.figures[OBJECTIVE] -= excess * (reach - length)
        length = reach
        if key >= own:
            rung += 2 * sign
            seat_basic(node, variable, row, rung)
            excess -= node.high[row] - node.low[row]
            continue
        other = node.nonbasic[column]
        next_rung = node.rung[other] + (-2 if entry > 0.0 else 2)
        level = node.ladder[LADDER * other + next_rung]
        relief = abs(entry * (level - node.level[column]))
        if relief >= excess - PRIMAL_TOLERANCE:
            entering = column
        else:
            excess -= relief
            seat_nonbasic(node, other, column, next_rung)
            move_column(market, node, column, level)
            _set_keys(space, node, column & -WIDTH, column + 1)

    for c in range(0, market.item_room, WIDTH):
        store(node.dual, c, load(node.dual, c) + splat(length) * load(space.pivot_row, c))
    if entering >= 0:
        _exchange(market, space, node, row, entering, sign)
        node.dual[entering] = slope - sign * length
    return entering >= 0 or excess <= PRIMAL_TOLERANCE


@kernel
def _exchange(market: Market, space: Workspace, node: Node, row: int, column: int, sign: int) -> None:
    """The row's variable stops at the breakpoint that it had crossed, and the column's becomes basic."""
    leaving, entering, entry = node.basic[row], node.nonbasic[column], space.pivot_row[column]
    target = node.high[row] if sign > 0 else node.low[row]
    move_column(market, node, column, node.level[column] + sign * (target - node.value[row]) / entry)
    node.value[row], node.level[column] = node.level[column], target
    seat_basic(node, entering, row, node.rung[entering] + (-1 if entry > 0.0 else 1))
    seat_nonbasic(node, leaving, column, node.rung[leaving] + sign)
    _pivot(market, space, node, row, column, sign)


@kernel
def _pivot(market: Market, space: Workspace, node: Node, row: int, column: int, sign: int) -> None:
    inverse = sign / space.pivot_row[column]
    space.pivot_row[column] = 0.0
    # List the columns that change, with their factors. The pivot column pads the list to pairs.
    factors, touched, count = space.keys, space.touched, 0
    for c in range(market.items):
        factor = sign * space.pivot_row[c]
        factors[count], touched[count] = factor, c * market.row_room
        count += abs(factor) > _NOISE
    factors[count], touched[count] = 0.0, column * market.row_room
    squares = 1.0 + _sum_of_squares(market, space)

    entries = shifted(node.tableau, column * market.row_room)
    entries[row] += 1.0  # With this, one formula serves the pivot row too.
    for r in range(0, node.tally[ROWS], WIDTH):
        old = load(entries, r)
        new, even, odd = old * splat(inverse), splat(0.0), splat(0.0)
        block = shifted(node.tableau, r)
        for k in range(0, count, 2):
            a, b, f, g = touched[k], touched[k + 1], splat(factors[k]), splat(factors[k + 1])
            x, y = load(block, a), load(block, b)
            store(block, a, x - f * new)
            store(block, b, y - g * new)
            even, odd = even + f * x, odd + g * y
        store(entries, r, new)
        norm = load(node.norm, r) - old * old + new * (new * splat(squares) - splat(2.0) * (even + odd))
        store(node.norm, r, maximum(norm, splat(0.0)))
    entries[row], node.norm[row] = inverse, squares * inverse * inverse


@kernel
def _sum_of_squares(market: Market, space: Workspace) -> float:
    total = splat(0.0)
    for c in range(0, market.item_room, WIDTH):
        total = total + load(space.pivot_row, c) * load(space.pivot_row, c)
    return float(sum_of(total))
