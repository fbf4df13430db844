"""Depth-first branch and bound on who buys. It works on a stack of frames, and can pause at any pivot."""

import math

from pricing.lp.ladder import FALLING, TOP, UNDECIDED
from pricing.lp.node import (
    BOUND,
    BRANCH,
    DEPTH,
    LADDER,
    NEW_BUYERS,
    NODE_PIVOTS,
    NODES,
    OBJECTIVE,
    PARENT_OBJECTIVE,
    PIVOTS,
    STEP,
    Market,
    Node,
    Workspace,
    copy_node,
    node_at,
    value_of,
)
from pricing.lp.simplex import BELOW_FLOOR, PAUSED, PRIMAL_TOLERANCE, STUCK, optimise
from pricing.lp.tableau import rebuild, worth
from pricing.methods.branch.bounds import (
    cover_bundles,
    fix_by_reduced_costs,
    make_buyer,
    make_leaver,
    proven_bound,
)
from pricing.native.compiling import entry_point, kernel, random_unit, with_pointers

# Why ``explore`` returned. For NEEDS_EXACT the top node has nothing to branch on and is not pruned: it
# holds better prices, or a tie that rounding hides.
STACK_EMPTY, OUT_OF_PIVOTS, STACK_FULL, NEEDS_EXACT = range(4)
_PRUNED, _OPEN = 4, 5
# In place of a node's branch: its tableau went wrong, and has had its one new start.
_REBUILT = -2

# Pruning cuts a solve short and hides the true loss, so pseudo-costs learn from a sample solved in full.
_ALWAYS_SAMPLED_NODES = 200
_SAMPLED_SHARE = 1 / 16
# Covering pays only where the gap, in typical worths of a row, promises a subtree of some size.
_LEAST_GAP_TO_COVER = 1.0
_TOLERATED_DRIFT = 1e-6


@entry_point
def explore(arrays: Market, workspace: Workspace, pivots: int, fresh: bool) -> int:
    """Work on the stack. A ``fresh`` top frame holds only states and tops, and gets its tableau here."""
    market, space = with_pointers(arrays), with_pointers(workspace)
    last_pivot = space.tally[PIVOTS] + pivots
    if fresh:
        rebuild(market, node_at(market, space, space.tally[DEPTH]), False)
    # Invariant: the frames up to DEPTH hold all that is left of this worker's part of the tree.
    while space.tally[DEPTH] >= 0:
        depth = space.tally[DEPTH]
        node = node_at(market, space, depth)
        outcome = _bound(market, space, node, last_pivot)
        if outcome == _PRUNED:
            space.tally[DEPTH] -= 1
            continue
        if outcome != _OPEN:
            return outcome
        row = _branching_row(market, space, node)
        if row < 0:
            return NEEDS_EXACT
        if depth + 1 == space.capacity:
            return STACK_FULL
        _branch(market, node, node_at(market, space, depth + 1), row)
        space.tally[DEPTH] += 1
        space.tally[NODES] += 2
    return STACK_EMPTY


@kernel
def _bound(market: Market, space: Workspace, node: Node, last_pivot: int) -> int:
    cutoff = space.cutoff[0]
    if node.figures[BOUND] <= cutoff:
        return _PRUNED
    if node.tally[NEW_BUYERS] and node.figures[BOUND] - cutoff > _LEAST_GAP_TO_COVER * market.typical_worth:
        cover_bundles(market, space, node)
    sampled = space.tally[NODES] < _ALWAYS_SAMPLED_NODES or random_unit(space.random) < _SAMPLED_SHARE
    floor = -math.inf if sampled else cutoff
    while True:
        outcome = optimise(market, space, node, floor, last_pivot)
        if outcome == PAUSED:
            return OUT_OF_PIVOTS
        if sampled:
            _learn(market, space, node)
        bound = proven_bound(market, space, node)
        if bound <= cutoff:
            return _PRUNED
        drifted = not abs(bound - node.figures[OBJECTIVE]) <= _TOLERATED_DRIFT * market.rows
        if (drifted or outcome == STUCK) and node.tally[BRANCH] != _REBUILT:
            node.tally[NODE_PIVOTS], node.tally[BRANCH] = 0, _REBUILT
            rebuild(market, node, False)
        elif outcome == BELOW_FLOOR and floor > -math.inf:
            floor = -math.inf
        else:
            break
    if bound < math.inf:
        node.figures[BOUND] = min(node.figures[BOUND], bound)
        fix_by_reduced_costs(market, space, node, bound, cutoff)
    return _OPEN


@kernel
def _learn(market: Market, space: Workspace, node: Node) -> None:
    branch, loss = node.tally[BRANCH], node.figures[PARENT_OBJECTIVE] - node.figures[OBJECTIVE]
    if branch >= 0 and loss >= 0.0:
        for k in (branch, 2 * market.rows + (branch & 1)):
            space.losses[k] += loss
            space.steps[k] += node.figures[STEP]
        node.tally[BRANCH] = -1


@kernel
def _expected_loss(market: Market, space: Workspace, branch: int, step: float) -> float:
    """Blend a branch's own rate of loss with one more observation at the rate of all rows."""
    overall = 2 * market.rows + (branch & 1)
    prior = space.losses[overall] / space.steps[overall]
    return float(step * (space.losses[branch] + prior * step) / (space.steps[branch] + step))


@kernel
def _branching_row(market: Market, space: Workspace, node: Node) -> int:
    """Among those who pay in the relaxation though priced out, pick one whose branches both lose much."""
    best, best_score, gap = -1, -1.0, node.figures[BOUND] - space.cutoff[0]
    for row in range(market.rows):
        if node.rung[row] >= FALLING and node.state[row] == UNDECIDED:
            cost = value_of(node, row)
            overshoot = cost - market.valuation[row]
            if overshoot > 10 * PRIMAL_TOLERANCE:
                if_buys = _expected_loss(market, space, 2 * row, overshoot)
                if_leaves = _expected_loss(market, space, 2 * row + 1, max(worth(node, row, cost), 1e-12))
                headroom = node.ladder[LADDER * row + TOP] - market.valuation[row]
                score = if_buys * (if_leaves + 0.1 * gap) * math.sqrt(headroom)
                if score > best_score:
                    best, best_score = row, score
    return best


@kernel
def _branch(market: Market, node: Node, child: Node, row: int) -> None:
    """The child, which goes first, has her buy. The node itself becomes the branch in which she leaves."""
    cost = value_of(node, row)
    node.figures[PARENT_OBJECTIVE], node.tally[NODE_PIVOTS] = node.figures[OBJECTIVE], 0
    copy_node(market, node, child)
    child.tally[BRANCH], child.figures[STEP] = 2 * row, cost - market.valuation[row]
    node.tally[BRANCH], node.figures[STEP] = 2 * row + 1, max(worth(node, row, cost), 1e-12)
    make_buyer(market, child, row)
    make_leaver(market, node, row)
