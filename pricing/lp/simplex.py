"""A dense dual simplex for concave piecewise-linear worths, with steepest-edge pricing and long steps."""

from pricing.lp.ladder import DOWN, UP
from pricing.lp.node import (
    NODE_PIVOTS,
    OBJECTIVE,
    PIVOTS,
    ROWS,
    Market,
    Node,
    Workspace,
    beside,
    ladder_of,
    next_alike,
)
from pricing.lp.tableau import (
    move_column,
    restore_dual_feasibility,
    seat_basic,
    seat_nonbasic,
)
from pricing.native.compiling import kernel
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
from pricing.native.pointers import shifted, window

SOLVED, LIMIT_REACHED, PAUSED, STUCK = range(4)

_LEAST_PIVOT = 1e-7
_NOISE = 1e-12
_NEVER = 1e300


@kernel
def optimise(market: Market, space: Workspace, node: Node, objective_limit: float, last_pivot: int) -> int:
    """Pivot until the node is solved, its objective is down to ``objective_limit``, or the pivots are used
    up.
    """
    restore_dual_feasibility(market, node)
    # Invariant: the basis is dual feasible, so the objective bounds the relaxation, and it only falls.
    while node.figures[OBJECTIVE] > objective_limit:
        row = _most_infeasible_row(market, node)
        if row < 0:
            return SOLVED
        if space.progress[PIVOTS] >= last_pivot:
            return PAUSED
        space.progress[PIVOTS] += 1
        node.counters[NODE_PIVOTS] += 1
        is_cycling = node.counters[NODE_PIVOTS] > 50 * (market.bundles + market.items)
        if is_cycling or not _step(market, space, node, row):
            return STUCK
    return LIMIT_REACHED


@kernel
def _most_infeasible_row(market: Market, node: Node) -> int:
    """Return the row with the largest squared violation over its norm, or −1 if all are feasible."""
    best, tolerance, one = splat(-1.0), splat(market.primal_tolerance), splat(1.0)
    for r in range(0, node.counters[ROWS], WIDTH):
        value = load(node.value, r)
        excess = maximum(load(node.low, r) - value, value - load(node.high, r))
        score = if_greater(excess, tolerance, excess * excess / (load(node.norm, r) + one), splat(-1.0))
        best = maximum(tagged(score, r), best)
    top = greatest_of(best)
    return int(tag_of(top)) if top > 0.0 else -1


@kernel
def _set_keys(market: Market, space: Workspace, node: Node, first: int, end: int) -> None:
    """Find how long a step each column's multiplier allows. Among ties, a large pivot comes first."""
    zero, never = splat(0.0), splat(_NEVER)
    for c in range(first, end, WIDTH):
        entry, dual = load(space.pivot_row, c), load(node.dual, c)
        distance = if_greater(entry, zero, load(node.dual_high, c) - dual, dual - load(node.dual_low, c))
        size = maximum(entry, zero - entry)
        key = minimum((maximum(distance, zero) + splat(market.dual_tolerance / 100)) / size, never)
        store(space.keys, c, tagged(if_greater(size, splat(_LEAST_PIVOT), key, never), c))


@kernel
def _least_key(market: Market, space: Workspace) -> float:
    least = load(space.keys, 0)
    for c in range(WIDTH, market.padded_items, WIDTH):
        least = minimum(load(space.keys, c), least)
    return float(least_of(least))


@kernel
def _step(market: Market, space: Workspace, node: Node, row: int) -> bool:
    """Move the multiplier of an infeasible row for as long as that lowers the objective."""
    variable = node.basic[row]
    ladder = ladder_of(market, node, variable)
    rung = node.rung[variable]
    sign = UP if node.value[row] > node.high[row] else DOWN
    slope = ladder[rung]
    for column in range(market.items):
        space.pivot_row[column] = sign * node.tableau[column * market.padded_rows + row]
    _set_keys(market, space, node, 0, market.padded_items)

    # Invariant: the objective falls at the rate ``excess`` after a step of ``length``. Where a
    # multiplier passes a slope, its variable moves to the next breakpoint and the rate shrinks.
    excess = sign * (node.value[row] - ladder[beside(rung, sign)])
    length = 0.0
    entering = -1
    while entering < 0 and excess > market.primal_tolerance:
        key = _least_key(market, space)
        own = abs(ladder[next_alike(rung, sign)] - slope)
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
            rung = next_alike(rung, sign)
            seat_basic(market, node, variable, row, rung)
            excess -= node.high[row] - node.low[row]
            continue
        other = node.nonbasic[column]
        next_rung = next_alike(node.rung[other], DOWN if entry > 0.0 else UP)
        level = ladder_of(market, node, other)[next_rung]
        relief = abs(entry * (level - node.level[column]))
        if relief >= excess - market.primal_tolerance:
            entering = column
        else:
            excess -= relief
            seat_nonbasic(market, node, other, column, next_rung)
            move_column(market, node, column, level)
            _set_keys(market, space, node, column & -WIDTH, column + 1)

    for c in range(0, market.padded_items, WIDTH):
        store(node.dual, c, load(node.dual, c) + splat(length) * load(space.pivot_row, c))
    if entering >= 0:
        _exchange(market, space, node, row, entering, sign)
        node.dual[entering] = slope - sign * length
    return entering >= 0 or excess <= market.primal_tolerance


@kernel
def _exchange(market: Market, space: Workspace, node: Node, row: int, column: int, sign: int) -> None:
    """The row's variable stops at the breakpoint that it had crossed, and the column's becomes basic."""
    leaving, entering, entry = node.basic[row], node.nonbasic[column], space.pivot_row[column]
    target = node.high[row] if sign == UP else node.low[row]
    move_column(market, node, column, node.level[column] + sign * (target - node.value[row]) / entry)
    node.value[row] = node.level[column]
    node.level[column] = target
    seat_basic(market, node, entering, row, beside(node.rung[entering], DOWN if entry > 0.0 else UP))
    seat_nonbasic(market, node, leaving, column, beside(node.rung[leaving], sign))
    _pivot(market, space, node, row, column, sign)


@kernel
def _pivot(market: Market, space: Workspace, node: Node, row: int, column: int, sign: int) -> None:
    """Update the tableau and the rows' norms for an exchange of a row's variable with a column's."""
    inverse = sign / space.pivot_row[column]
    space.pivot_row[column] = 0.0
    # List the columns that change, with their factors. The pivot column pads the list to pairs.
    factors = space.factors
    touched = space.touched
    count = 0
    for c in range(market.items):
        factor = sign * space.pivot_row[c]
        factors[count], touched[count] = factor, c * market.padded_rows
        count += abs(factor) > _NOISE
    factors[count], touched[count] = 0.0, column * market.padded_rows
    squares = 1.0 + _sum_of_squares(market, space)

    entries = window(node.tableau, column * market.padded_rows, market.padded_rows)
    entries[row] += 1.0  # With this, one formula serves the pivot row too.
    for r in range(0, node.counters[ROWS], WIDTH):
        old = load(entries, r)
        new = old * splat(inverse)
        even = splat(0.0)
        odd = splat(0.0)
        block = shifted(node.tableau, r)
        for k in range(0, count, 2):
            a = touched[k]
            b = touched[k + 1]
            f = splat(factors[k])
            g = splat(factors[k + 1])
            x, y = load(block, a), load(block, b)
            store(block, a, x - f * new)
            store(block, b, y - g * new)
            even, odd = even + f * x, odd + g * y
        store(entries, r, new)
        norm = load(node.norm, r) - old * old + new * (new * splat(squares) - splat(2.0) * (even + odd))
        store(node.norm, r, maximum(norm, splat(0.0)))
    entries[row] = inverse
    node.norm[row] = squares * inverse * inverse


@kernel
def _sum_of_squares(market: Market, space: Workspace) -> float:
    total = splat(0.0)
    for c in range(0, market.padded_items, WIDTH):
        total = total + load(space.pivot_row, c) * load(space.pivot_row, c)
    return float(sum_of(total))
