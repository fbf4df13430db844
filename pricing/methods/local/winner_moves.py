"""Simulated annealing over sets of winners, each priced by its linear program.

A set is one level of each bundle. The market has no floors, so a cost may fall below its level.
"""

import math

from pricing.lp.ladder import KINK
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
from pricing.native.compiling import entry_point, inlined, kernel
from pricing.native.pointers import with_pointers

# Frames 0 and 1 take turns as the current set and the trial. This one keeps the best.
BEST_FRAME = 2
_NO_LIMIT = 2**62


@entry_point
def anneal_winners(
    arrays: Market, workspace: Workspace, pivots: int, temperature: float, fresh: bool
) -> bool:
    """Spend some pivots, and say if the best frame improved. A ``fresh`` frame holds only ranges."""
    market, space = with_pointers(arrays), with_pointers(workspace)
    last_pivot = space.progress[PIVOTS] + pivots
    best = node_at(market, space, BEST_FRAME)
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
        # The Metropolis rule: a move is accepted if its objective stays above this.
        objective_limit = current.figures[OBJECTIVE] + temperature * math.log(random_unit(space.random))
        if _try_move(market, space, current, trial, objective_limit):
            space.progress[CURRENT] = 1 - space.progress[CURRENT]
            current = trial


@kernel
def _try_move(market: Market, space: Workspace, current: Node, trial: Node, objective_limit: float) -> bool:
    """Move one bundle to another level in the trial frame, and say if the move is accepted.

    A move either lets go some buyers who hold the prices down, or lets some others buy.
    """
    bundle = level = 0
    for _ in range(20):
        bundle = int(random_unit(space.random) * market.bundles)
        own, lowest, end = current.first[bundle], market.levels[bundle], market.levels[bundle + 1]
        # Most moves are to the next level, and a long curve gets some long ones.
        reach = int(random_unit(space.random) ** -0.5) if end - lowest > 2 else 1
        if (
            current.rung[bundle] == KINK
            and own < end - 1
            and (own == lowest or random_unit(space.random) < 0.5)
        ):
            level = min(own + reach, end - 1)
            break
        level = max(own - reach, lowest)
        if level < own and value_of(current, bundle) * random_unit(space.random) < market.valuation[level]:
            break
    copy_frame(market, space, space.progress[CURRENT], 1 - space.progress[CURRENT])
    trial.counters[NODE_PIVOTS] = 0
    _hold(market, trial, bundle, level)
    while optimise(market, space, trial, objective_limit, _NO_LIMIT) == SOLVED:
        if not _admit_those_who_can_pay(market, trial):
            return True
    return False


@inlined
def _hold(market: Market, node: Node, bundle: int, level: int) -> None:
    reshape(market, node, bundle, level, level, min(market.valuation[level], market.size[bundle]))


@kernel
def _admit_those_who_can_pay(market: Market, node: Node) -> bool:
    admitted = False
    for bundle in range(market.bundles):
        level = node.first[bundle]
        cost = value_of(node, bundle) - market.primal_tolerance
        while level > market.levels[bundle] and cost <= market.valuation[level - 1]:
            level -= 1
        if level < node.first[bundle]:
            _hold(market, node, bundle, level)
            admitted = True
    return admitted
