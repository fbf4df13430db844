"""Simulated annealing over sets of winners, each priced by its linear program."""

import math

from pricing.lp.ladder import BUYS, KINK, LEAVES
from pricing.lp.node import (
    CURRENT,
    NODE_PIVOTS,
    OBJECTIVE,
    PIVOTS,
    Market,
    Node,
    Workspace,
    copy_frame,
    node_at,
    value_of,
)
from pricing.lp.simplex import SOLVED, optimise
from pricing.lp.tableau import rebuild, reshape
from pricing.native.chance import random_unit
from pricing.native.compiling import entry_point, kernel
from pricing.native.pointers import with_pointers

# Frames 0 and 1 take turns as the current set and the trial. This one keeps the best.
BEST_FRAME = 2
_NO_LIMIT = 2**62


@entry_point
def anneal_winners(
    arrays: Market, workspace: Workspace, pivots: int, temperature: float, fresh: bool
) -> bool:
    """Spend some pivots, and say if the best frame improved. A ``fresh`` frame holds only states and tops."""
    market, space = with_pointers(arrays), with_pointers(workspace)
    last_pivot, best = space.progress[PIVOTS] + pivots, node_at(market, space, BEST_FRAME)
    current = node_at(market, space, space.progress[CURRENT])
    if fresh:
        rebuild(market, current, True)
        current.counters[NODE_PIVOTS] = 0
    if optimise(market, space, current, -math.inf, last_pivot) != SOLVED:
        return False
    improved = False
    # Invariant: the current frame is solved, and no frame so far has had more than the best.
    while True:
        if current.figures[OBJECTIVE] > best.figures[OBJECTIVE] + 10 * market.primal_tolerance:
            copy_frame(market, space, space.progress[CURRENT], BEST_FRAME)
            improved = True
        if space.progress[PIVOTS] >= last_pivot:
            return improved
        space.progress[PIVOTS] += 1  # A trial costs as much, even if it needs no pivot.
        trial = node_at(market, space, 1 - space.progress[CURRENT])
        floor = current.figures[OBJECTIVE] + temperature * math.log(random_unit(space.random))
        if _try_flip(market, space, current, trial, floor):
            space.progress[CURRENT], current = 1 - space.progress[CURRENT], trial


@kernel
def _try_flip(market: Market, space: Workspace, current: Node, trial: Node, floor: float) -> bool:
    """Let a leaver buy, or let go a buyer who holds the prices down."""
    row = 0
    for _ in range(20):
        row = int(random_unit(space.random) * market.rows)
        if current.state[row] == BUYS:
            if current.rung[row] == KINK:
                break
        elif value_of(current, row) * random_unit(space.random) < market.valuation[row]:
            break
    copy_frame(market, space, space.progress[CURRENT], 1 - space.progress[CURRENT])
    trial.counters[NODE_PIVOTS] = 0
    reshape(market, trial, row, LEAVES if trial.state[row] == BUYS else BUYS, market.size[row])
    while optimise(market, space, trial, floor, _NO_LIMIT) == SOLVED:
        if not _admit_those_who_can_pay(market, trial):
            return True
    return False


@kernel
def _admit_those_who_can_pay(market: Market, node: Node) -> bool:
    admitted = False
    for row in range(market.rows):
        if (
            node.state[row] == LEAVES
            and value_of(node, row) <= market.valuation[row] + market.primal_tolerance
        ):
            reshape(market, node, row, BUYS, market.valuation[row])
            admitted = True
    return admitted
