"""Depth-first branch and bound on what bundles cost, on a stack of frames. It can pause at any pivot."""

import math

from pricing.lp.node import (
    BOUND,
    BRANCH,
    DEPTH,
    NEW_TOPS,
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
    is_basic,
    is_undecided,
    level_at,
    node_at,
    value_of,
)
from pricing.lp.simplex import LIMIT_REACHED, PAUSED, STUCK, optimise
from pricing.lp.tableau import rebuild, refresh, worth
from pricing.methods.branch.bounds import (
    cover_bundles,
    keep_from,
    keep_up_to,
    narrow,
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
# A branch is 2 · bundle + side.
_SIDES, _CHEAP, _DEAR = 2, 0, 1

# Pruning cuts a solve short and hides the true loss, so pseudo-costs learn from a sample solved in full.
_ALWAYS_SAMPLED_NODES = 200
_SAMPLED_SHARE = 0.1
# A cost that cannot reach its floor loses without limit, so a loss counts as at most so many gaps,
# or so many typical worths of a row if that is more.
_MOST_GAPS_LOST, _MOST_WORTHS_LOST = 3.0, 9.0
# The dear branch often loses nothing, so its score has this share of the gap added.
_GAP_SHARE = 0.1
# Covering pays only where the gap, in typical worths of a row, promises a subtree of some size.
_LEAST_GAP_TO_COVER = 0.5
# The objective may differ from the proven bound by this share of the rows' typical worth, plus a little for
# the rounding of doubles. A larger difference means that the tableau has gathered errors.
_TOLERATED_DRIFT, _LEAST_DRIFT = 1e-6, 1e-14
_REFRESHED, _REBUILT = 1, 2
_LEAF, _NARROW, _BRANCH = map(letters, ("leaf", "narrow", "branch"))


@entry_point
def explore(arrays: Market, workspace: Workspace, pivots: int, fresh: bool) -> int:
    """Work on the stack. A ``fresh`` top frame holds only ranges, and gets its tableau here."""
    market, space = with_pointers(arrays), with_pointers(workspace)
    last_pivot = space.progress[PIVOTS] + pivots
    if fresh:
        rebuild(market, node_at(market, space, space.progress[DEPTH]), False)
    # Invariant: the frames up to DEPTH hold all that is left of this thread's part of the tree.
    while space.progress[DEPTH] >= 0:
        depth = space.progress[DEPTH]
        node = node_at(market, space, depth)
        outcome = _bound(market, space, node, last_pivot)
        if outcome == _PRUNED:
            space.progress[DEPTH] -= 1
            continue
        if outcome != _OPEN:
            return outcome
        bundle = _branching_bundle(market, space, node)
        if bundle < 0:
            return NEEDS_EXACT
        if depth + 1 == space.capacity:
            return STACK_FULL
        _branch(market, space, depth, bundle)
        space.progress[DEPTH] += 1
        space.progress[NODES] += 2
    return STACK_EMPTY


@kernel
def _bound(market: Market, space: Workspace, node: Node, last_pivot: int) -> int:
    """Solve a node's relaxation, and prune or narrow the node. Return _PRUNED, _OPEN or OUT_OF_PIVOTS.

    If the simplex's objective has drifted from the proven bound, the figures are recomputed, and after that
    the tableau is rebuilt.
    """
    cutoff = space.cutoff[0]
    if node.figures[BOUND] <= cutoff:
        return _PRUNED
    if node.counters[NEW_TOPS] and node.figures[BOUND] - cutoff > _LEAST_GAP_TO_COVER * market.typical_worth:
        cover_bundles(market, space, node)
    sampled = space.progress[NODES] < _ALWAYS_SAMPLED_NODES or random_unit(space.random) < _SAMPLED_SHARE
    objective_limit = -math.inf if sampled else cutoff
    while True:
        outcome = optimise(market, space, node, objective_limit, last_pivot)
        if outcome == PAUSED:
            return OUT_OF_PIVOTS
        if sampled:
            _learn(market, space, node)
        bound = proven_bound(market, space, node)
        if bound <= cutoff:
            _write_multipliers(market, space, _LEAF)
            return _PRUNED
        tolerance = _TOLERATED_DRIFT * market.bundles * market.typical_worth + _LEAST_DRIFT * (1 + 30 * bound)
        drifted = not abs(bound - node.figures[OBJECTIVE]) < tolerance
        if drifted and outcome != STUCK and not node.counters[REPAIRS]:
            node.counters[REPAIRS] = _REFRESHED
            refresh(market, node)
        elif (drifted or outcome == STUCK) and node.counters[REPAIRS] < _REBUILT:
            node.counters[NODE_PIVOTS] = 0
            node.counters[REPAIRS] = _REBUILT
            node.counters[BRANCH] = NO_BRANCH
            rebuild(market, node, False)
        elif outcome == LIMIT_REACHED and objective_limit > -math.inf:
            objective_limit = -math.inf  # The proven bound did not confirm the objective, so solve in full.
        else:
            break
    if bound < math.inf:
        node.figures[BOUND] = min(node.figures[BOUND], bound)
        _write_multipliers(market, space, _NARROW)
        narrow(market, space, node, bound, cutoff)
    return _OPEN


@inlined
def _write_multipliers(market: Market, space: Workspace, word: int) -> None:
    if is_kept(space.proof):
        begin_line(space.proof, word)
        for bundle in range(market.bundles):
            add_number(space.proof, int(space.multipliers[bundle] * space.multiplier_steps))
        end_line(space.proof)


@inlined
def _branch_of(bundle: int, side: int) -> int:
    return _SIDES * bundle + side


@kernel
def _learn(market: Market, space: Workspace, node: Node) -> None:
    """Add to the pseudo-costs what the branch to this node has lost against its parent."""
    branch = node.counters[BRANCH]
    loss = node.figures[PARENT_OBJECTIVE] - node.figures[OBJECTIVE]
    gap = node.figures[PARENT_OBJECTIVE] - space.cutoff[0]
    loss = min(loss, max(_MOST_GAPS_LOST * gap, _MOST_WORTHS_LOST * market.typical_worth))
    if branch != NO_BRANCH and loss >= 0.0:
        for k in (branch, _branch_of(market.bundles, branch % _SIDES)):
            space.losses[k] += loss
            space.steps[k] += node.figures[STEP]
        node.counters[BRANCH] = NO_BRANCH


@inlined
def _steps(market: Market, node: Node, bundle: int) -> tuple[int, float, float]:
    """Return the level of a bundle's cost, and how far each branch below that level cuts into the solution.

    The cheap branch must lower the cost. The dear one loses what the relaxation credits and nobody pays.
    """
    cost = value_of(node, bundle)
    level = level_at(market, node, bundle, cost - 10 * market.primal_tolerance)
    credit = worth(market, node, bundle, cost) - market.buyers[level] * cost
    return level, cost - market.floor[level], max(credit, 1e-12 * market.typical_worth)


@inlined
def _expected_loss(market: Market, space: Workspace, branch: int, step: float) -> float:
    """Blend a branch's own rate of loss with one more observation at the rate of all bundles."""
    overall = _branch_of(market.bundles, branch % _SIDES)
    prior = space.losses[overall] / space.steps[overall]
    return float(step * (space.losses[branch] + prior * step) / (space.steps[branch] + step))


@kernel
def _branching_bundle(market: Market, space: Workspace, node: Node) -> int:
    """Among those that earn less than the relaxation has them, pick one whose branches both lose much."""
    best = -1
    best_score = -1.0
    gap = node.figures[BOUND] - space.cutoff[0]
    for bundle in range(market.bundles):
        if not (is_undecided(node, bundle) and is_basic(node, bundle)):
            continue
        row = node.slot[bundle]
        if node.value[row] - 10 * market.primal_tolerance > market.valuation[node.first[bundle]]:
            _, overshoot, credit = _steps(market, node, bundle)
            if_cheap = _expected_loss(market, space, _branch_of(bundle, _CHEAP), overshoot)
            if_dear = _expected_loss(market, space, _branch_of(bundle, _DEAR), credit)
            width = node.high[row] - node.low[row]
            score = if_cheap * (if_dear + _GAP_SHARE * gap) * math.sqrt(width)
            if score > best_score:
                best, best_score = bundle, score
    return best


@kernel
def _branch(market: Market, space: Workspace, depth: int, bundle: int) -> None:
    """Split at the valuation below the cost. The child, which goes first, is the cheap side."""
    node, child = node_at(market, space, depth), node_at(market, space, depth + 1)
    level, overshoot, credit = _steps(market, node, bundle)
    node.figures[PARENT_OBJECTIVE] = node.figures[OBJECTIVE]
    node.counters[NODE_PIVOTS] = 0
    node.counters[REPAIRS] = 0
    copy_frame(market, space, depth, depth + 1)
    child.counters[BRANCH] = _branch_of(bundle, _CHEAP)
    child.figures[STEP] = overshoot
    node.counters[BRANCH] = _branch_of(bundle, _DEAR)
    node.figures[STEP] = credit
    keep_up_to(market, child, bundle, level - 1, math.inf)
    keep_from(market, node, bundle, level)
    if is_kept(space.proof):
        begin_line(space.proof, _BRANCH)
        add_number(space.proof, bundle)
        add_number(space.proof, level - 1 - market.levels[bundle])
        end_line(space.proof)
