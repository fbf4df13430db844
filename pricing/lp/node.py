"""The data of the dense kernels: the market, a node with its tableau, and a worker's scratch space."""

from typing import Any, NamedTuple

from pricing.native.compiling import Pointer, as_integers, kernel, shifted
from pricing.native.lanes import WIDTH, load, store

# A ladder takes one cache line.
LADDER = 8

# The entries of Node.figures: a proven bound, the simplex's objective, and the parent's objective and
# the size of the branching step, from which pseudo-costs are learnt.
BOUND, OBJECTIVE, PARENT_OBJECTIVE, STEP = range(4)
# The entries of Node.tally: rows in the tableau, the branch that led here (2 · row + leaves, or −1),
# pivots spent on this node, and buyers added since bundles were last covered.
ROWS, BRANCH, NODE_PIVOTS, NEW_BUYERS = range(4)
HEADER = 8
# The entries of Workspace.tally.
DEPTH, PIVOTS, NODES, CURRENT = range(4)


class Market(NamedTuple):
    """An instance scaled so that valuations and counts are at most 1. Both are rounded up."""

    rows: int
    items: int
    row_room: int  # Sizes rounded up to whole vectors.
    item_room: int
    words: int
    frame_size: int
    typical_worth: float
    valuation: Pointer
    valuation_below: Pointer  # Rounded down instead.
    count: Pointer
    size: Pointer
    wanted: Pointer  # 1 at [item * row_room + row] where the row's bundle has the item.
    masks: Pointer  # The same as bits, at [row * words + item // 64].
    # Row j buys only if the rows in linked[links[2j]:links[2j + 1]] do, and leaves only if those up
    # to links[2j + 2] do.
    links: Pointer
    linked: Pointer
    stamp: Any


class Workspace(NamedTuple):
    frames: Pointer
    capacity: int
    tally: Pointer
    random: Pointer
    cutoff: Pointer  # One number, shared by all workers: a node with no more than this is pruned.
    # By branch (2 · row + leaves), and last by side for all rows together.
    losses: Pointer
    steps: Pointer
    # By column or item.
    pivot_row: Pointer
    keys: Pointer
    touched: Pointer
    reduced_costs: Pointer
    # By row.
    multipliers: Pointer
    buyers: Pointer
    buyer_thrift: Pointer
    buyer_masks: Pointer
    uncovered: Pointer


class Node(NamedTuple):
    """Pointers into one frame. The basic variable of row r is Σ tableau[c * row_room + r] · column c's."""

    figures: Pointer
    tally: Pointer
    # By variable.
    ladder: Pointer
    state: Pointer
    rung: Pointer
    slot: Pointer  # Its row if basic, else its column; −1 once its row is deleted.
    # By row of the tableau.
    basic: Pointer
    value: Pointer
    low: Pointer
    high: Pointer
    norm: Pointer  # The row's squared length.
    # By column.
    nonbasic: Pointer
    level: Pointer
    dual: Pointer
    dual_low: Pointer
    dual_high: Pointer
    tableau: Pointer


def frame_size(row_room: int, item_room: int) -> int:
    return HEADER + (LADDER + 3 + 5) * (row_room + item_room) + row_room * item_room


@kernel
def node_at(market: Market, space: Workspace, frame: int) -> Node:
    r, c = market.row_room, market.item_room
    start = shifted(space.frames, frame * market.frame_size)
    variables = shifted(start, HEADER + LADDER * (r + c))
    rows = shifted(variables, 3 * (r + c))
    columns = shifted(rows, 5 * r)
    return Node(
        figures=start,
        tally=as_integers(shifted(start, HEADER // 2)),
        ladder=shifted(start, HEADER),
        state=as_integers(variables),
        rung=as_integers(shifted(variables, r + c)),
        slot=as_integers(shifted(variables, 2 * (r + c))),
        basic=as_integers(rows),
        value=shifted(rows, r),
        low=shifted(rows, 2 * r),
        high=shifted(rows, 3 * r),
        norm=shifted(rows, 4 * r),
        nonbasic=as_integers(columns),
        level=shifted(columns, c),
        dual=shifted(columns, 2 * c),
        dual_low=shifted(columns, 3 * c),
        dual_high=shifted(columns, 4 * c),
        tableau=shifted(columns, 5 * c),
    )


@kernel
def copy_node(market: Market, source: Node, target: Node) -> None:
    """Entries of the tableau past the last vector of rows in use are never read, and are not copied."""
    for k in range(0, market.frame_size - market.row_room * market.item_room, WIDTH):
        store(target.figures, k, load(source.figures, k))
    rows = source.tally[ROWS]
    for column in range(market.items):
        for k in range(column * market.row_room, column * market.row_room + rows, WIDTH):
            store(target.tableau, k, load(source.tableau, k))


@kernel
def value_of(node: Node, variable: int) -> float:
    slot = node.slot[variable]
    return float(node.level[slot] if node.rung[variable] & 1 else node.value[slot])
