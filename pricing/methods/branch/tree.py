"""Depth-first branch and bound on who buys. It works on a stack of frames, and can pause at any pivot."""

import math

from pricing.lp.ladder import FALLING, UNDECIDED
from pricing.lp.node import (
    BOUND,
    BRANCH,
    DEPTH,
    NEW_BUYERS,
    NO_BRANCH,
    NODE_PIVOTS,
    NODES,
    OBJECTIVE,
    PARENT_OBJECTIVE,
    PIVOTS,
    REPAIRS,
    STEP,
    Market,
    Node,
    Workspace,
    copy_frame,
    node_at,
    top_of,
    value_of,
)
from pricing.lp.simplex import BELOW_FLOOR, PAUSED, STUCK, optimise
from pricing.lp.tableau import rebuild, refresh, worth
from pricing.methods.branch.bounds import (
    cover_bundles,
    fix_by_reduced_costs,
    make_buyer,
    make_leaver,
    proven_bound,
)
from pricing.native.chance import random_unit
from pricing.native.compiling import entry_point, inlined, kernel
from pricing.native.pointers import with_pointers
from pricing.native.text import add_number, begin_line, end_line, is_kept, letters

# Why ``explore`` returned. For NEEDS_EXACT the top node has nothing to branch on and is not pruned: it
# holds better prices, or a tie that rounding hides.
STACK_EMPTY, OUT_OF_PIVOTS, STACK_FULL, NEEDS_EXACT = range(4)
_PRUNED, _OPEN = 4, 5
# A branch is 2 · row + side.
_SIDES, _BUYING, _LEAVING = 2, 0, 1

# Pruning cuts a solve short and hides the true loss, so pseudo-costs learn from a sample solved in full.
_ALWAYS_SAMPLED_NODES = 200
_SAMPLED_SHARE = 1 / 16
# Covering pays only where the gap, in typical worths of a row, promises a subtree of some size.
_LEAST_GAP_TO_COVER = 1.0
# Between objective and bound: a share of the rows' usual worth, and what doubles cannot tell.
_TOLERATED_DRIFT, _LEAST_DRIFT = 1e-6, 1e-14
_REFRESHED, _REBUILT = 1, 2
_LEAF, _NARROW, _BRANCH = map(letters, ("leaf", "narrow", "branch"))


@entry_point
def explore(arrays: Market, workspace: Workspace, pivots: int, fresh: bool) -> int:
    """Work on the stack. A ``fresh`` top frame holds only states and tops, and gets its tableau here."""
    market, space = with_pointers(arrays), with_pointers(workspace)
    last_pivot = space.progress[PIVOTS] + pivots
    if fresh:
        rebuild(market, node_at(market, space, space.progress[DEPTH]), False)
    # Invariant: the frames up to DEPTH hold all that is left of this worker's part of the tree.
    while space.progress[DEPTH] >= 0:
        depth = space.progress[DEPTH]
        node = node_at(market, space, depth)
        outcome = _bound(market, space, node, last_pivot)
        if outcome == _PRUNED:
            space.progress[DEPTH] -= 1
            continue
        if outcome != _OPEN:
            return outcome
        row = _branching_row(market, space, node)
        if row < 0:
            return NEEDS_EXACT
        if depth + 1 == space.capacity:
            return STACK_FULL
        _branch(market, space, depth, row)
        space.progress[DEPTH] += 1
        space.progress[NODES] += 2
    return STACK_EMPTY


@kernel
def _bound(market: Market, space: Workspace, node: Node, last_pivot: int) -> int:
    cutoff = space.cutoff[0]
    if node.figures[BOUND] <= cutoff:
        return _PRUNED
    if (
        node.counters[NEW_BUYERS]
        and node.figures[BOUND] - cutoff > _LEAST_GAP_TO_COVER * market.typical_worth
    ):
        cover_bundles(market, space, node)
    sampled = space.progress[NODES] < _ALWAYS_SAMPLED_NODES or random_unit(space.random) < _SAMPLED_SHARE
    floor = -math.inf if sampled else cutoff
    while True:
        outcome = optimise(market, space, node, floor, last_pivot)
        if outcome == PAUSED:
            return OUT_OF_PIVOTS
        if sampled:
            _learn(market, space, node)
        bound = proven_bound(market, space, node)
        if bound <= cutoff:
            _write_multipliers(market, space, _LEAF)
            return _PRUNED
        tolerance = _TOLERATED_DRIFT * market.rows * market.typical_worth + _LEAST_DRIFT * (1 + 30 * bound)
        drifted = not abs(bound - node.figures[OBJECTIVE]) < tolerance
        if drifted and outcome != STUCK and not node.counters[REPAIRS]:
            node.counters[REPAIRS] = _REFRESHED
            refresh(market, node)
        elif (drifted or outcome == STUCK) and node.counters[REPAIRS] < _REBUILT:
            node.counters[NODE_PIVOTS], node.counters[REPAIRS], node.counters[BRANCH] = 0, _REBUILT, NO_BRANCH
            rebuild(market, node, False)
        elif outcome == BELOW_FLOOR and floor > -math.inf:
            floor = -math.inf
        else:
            break
    if bound < math.inf:
        node.figures[BOUND] = min(node.figures[BOUND], bound)
        _write_multipliers(market, space, _NARROW)
        fix_by_reduced_costs(market, space, node, bound, cutoff)
    return _OPEN


@inlined
def _write_multipliers(market: Market, space: Workspace, word: int) -> None:
    if is_kept(space.proof):
        begin_line(space.proof, word)
        for row in range(market.rows):
            add_number(space.proof, int(space.multipliers[row] * space.multiplier_steps))
        end_line(space.proof)


@inlined
def _branch_of(row: int, side: int) -> int:
    return _SIDES * row + side


@kernel
def _learn(market: Market, space: Workspace, node: Node) -> None:
    branch, loss = node.counters[BRANCH], node.figures[PARENT_OBJECTIVE] - node.figures[OBJECTIVE]
    if branch != NO_BRANCH and loss >= 0.0:
        for k in (branch, _branch_of(market.rows, branch % _SIDES)):
            space.losses[k] += loss
            space.steps[k] += node.figures[STEP]
        node.counters[BRANCH] = NO_BRANCH


@inlined
def _credit(market: Market, node: Node, row: int) -> float:
    """What the relaxation has a row pay, kept above 0 as it is divided by."""
    return max(worth(node, row, value_of(node, row)), 1e-12 * market.typical_worth)


@kernel
def _expected_loss(market: Market, space: Workspace, branch: int, step: float) -> float:
    """Blend a branch's own rate of loss with one more observation at the rate of all rows."""
    overall = _branch_of(market.rows, branch % _SIDES)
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
            if overshoot > 10 * market.primal_tolerance:
                if_buys = _expected_loss(market, space, _branch_of(row, _BUYING), overshoot)
                if_leaves = _expected_loss(
                    market, space, _branch_of(row, _LEAVING), _credit(market, node, row)
                )
                headroom = top_of(node, row) - market.valuation[row]
                score = if_buys * (if_leaves + 0.1 * gap) * math.sqrt(headroom)
                if score > best_score:
                    best, best_score = row, score
    return best


@kernel
def _branch(market: Market, space: Workspace, depth: int, row: int) -> None:
    """The child, which goes first, has her buy. The node itself becomes the branch in which she leaves."""
    node, child = node_at(market, space, depth), node_at(market, space, depth + 1)
    cost = value_of(node, row)
    node.figures[PARENT_OBJECTIVE], node.counters[NODE_PIVOTS] = node.figures[OBJECTIVE], 0
    node.counters[REPAIRS] = 0
    copy_frame(market, space, depth, depth + 1)
    child.counters[BRANCH], child.figures[STEP] = _branch_of(row, _BUYING), cost - market.valuation[row]
    node.counters[BRANCH], node.figures[STEP] = _branch_of(row, _LEAVING), _credit(market, node, row)
    make_buyer(market, child, row)
    make_leaver(market, node, row)
    if is_kept(space.proof):
        begin_line(space.proof, _BRANCH)
        add_number(space.proof, row)
        end_line(space.proof)
