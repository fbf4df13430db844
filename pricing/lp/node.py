"""The data of the dense kernels: the market, a node with its tableau, and a worker's scratch space."""

from typing import Annotated, NamedTuple

from pricing.lp import ladder
from pricing.lp.ladder import TOP
from pricing.native.compiling import inlined, kernel
from pricing.native.lanes import WIDTH, load, store
from pricing.native.layout import Extent, Layout
from pricing.native.pointers import Pointer, shifted, window

# A ladder takes one cache line.
LADDER = 8

# The entries of Node.figures.
BOUND = 0  # Proven: no prices in the node earn more.
OBJECTIVE = 1  # The simplex's own figure, which only steers.
PARENT_OBJECTIVE = 2
STEP = 3  # How far the branch to this node cut into the parent's solution.

# The entries of Node.counters.
ROWS = 0  # In the tableau.
BRANCH = 1  # The branch to this node while pseudo-costs have yet to learn from it, else NO_BRANCH.
NODE_PIVOTS = 2
NEW_BUYERS = 3  # Since bundles were last covered.
REPAIRS = 4  # Of its figures first, and then of its whole tableau.
NO_BRANCH = -1

# The entries of Workspace.progress.
DEPTH = 0  # The frame on top of the tree search's stack.
PIVOTS = 1
NODES = 2
CURRENT = 3  # The frame that holds the annealing's present winners.


class Market(NamedTuple):
    """An instance scaled so that valuations and counts are at most 1. Both are rounded up."""

    rows: int
    items: int
    row_room: int  # Sizes rounded up to whole vectors.
    item_room: int
    words: int
    frame_size: int
    typical_worth: float
    # Below these, a violation by a value or by a multiplier is taken for noise.
    primal_tolerance: float
    dual_tolerance: float
    offsets: Pointer  # Of a node's fields in its frame.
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


class Workspace(NamedTuple):
    frames: Pointer
    capacity: int
    progress: Pointer
    random: Pointer
    cutoff: Pointer  # One number, shared by all workers: a node with no more than this is pruned.
    # By branch, and last by side for all rows together.
    losses: Pointer
    steps: Pointer
    # By column or item.
    pivot_row: Pointer
    keys: Pointer  # Of the ratio test.
    reduced_costs: Pointer  # Rounded up.
    # The columns that a pivot changes: where each starts, and its factor.
    touched: Pointer
    factors: Pointer
    # By row.
    multipliers: Pointer
    buyers: Pointer
    buyer_thrift: Pointer  # 1 / valuation.
    buyer_masks: Pointer
    uncovered: Pointer
    # The text of a certificate, if one is being written. Multipliers, and tops that come from reduced
    # costs, are then whole numbers of steps. These powers of two say how many steps make 1.
    proof: Pointer
    multiplier_steps: float
    top_steps: float


def _by_variable(kind: type, entries: int = 1) -> Extent:
    return Extent(kind, lambda rows, items: entries * (rows + items))


def _by_row(kind: type) -> Extent:
    return Extent(kind, lambda rows, items: rows)


def _by_column(kind: type) -> Extent:
    return Extent(kind, lambda rows, items: items)


class Node(NamedTuple):
    """The fields of one frame. The basic variable of row r is Σ tableau[c * row_room + r] · column c's."""

    figures: Annotated[Pointer, Extent(float, lambda rows, items: STEP + 1)]
    counters: Annotated[Pointer, Extent(int, lambda rows, items: REPAIRS + 1)]
    ladder: Annotated[Pointer, _by_variable(float, LADDER)]
    state: Annotated[Pointer, _by_variable(int)]
    rung: Annotated[Pointer, _by_variable(int)]
    slot: Annotated[Pointer, _by_variable(int)]  # Its row if basic, else its column; −1 once deleted.
    basic: Annotated[Pointer, _by_row(int)]
    value: Annotated[Pointer, _by_row(float)]
    low: Annotated[Pointer, _by_row(float)]
    high: Annotated[Pointer, _by_row(float)]
    norm: Annotated[Pointer, _by_row(float)]  # The row's squared length.
    nonbasic: Annotated[Pointer, _by_column(int)]
    level: Annotated[Pointer, _by_column(float)]
    dual: Annotated[Pointer, _by_column(float)]
    dual_low: Annotated[Pointer, _by_column(float)]
    dual_high: Annotated[Pointer, _by_column(float)]
    tableau: Annotated[Pointer, Extent(float, lambda rows, items: rows * items)]


FRAME = Layout(Node)
_fields = FRAME.pointers()
_TABLEAU = Node._fields.index("tableau")

is_slope, beside, next_alike = inlined(ladder.is_slope), inlined(ladder.beside), inlined(ladder.next_alike)


@kernel
def node_at(market: Market, space: Workspace, frame: int) -> Node:
    node: Node = _fields(shifted(space.frames, frame * market.frame_size), market.offsets)
    return node


@kernel
def copy_frame(market: Market, space: Workspace, source_frame: int, target_frame: int) -> None:
    """The tableau comes last. Its entries past the rows in use are never read, and are not copied."""
    source = window(space.frames, source_frame * market.frame_size, market.frame_size)
    target = window(space.frames, target_frame * market.frame_size, market.frame_size)
    tableau, rows = market.offsets[_TABLEAU], node_at(market, space, source_frame).counters[ROWS]
    for k in range(0, tableau, WIDTH):
        store(target, k, load(source, k))
    for column in range(market.items):
        start = tableau + column * market.row_room
        for k in range(start, start + rows, WIDTH):
            store(target, k, load(source, k))


@inlined
def ladder_of(node: Node, variable: int) -> Pointer:
    return window(node.ladder, LADDER * variable, LADDER)


@inlined
def top_of(node: Node, variable: int) -> float:
    return float(ladder_of(node, variable)[TOP])


@inlined
def is_basic(node: Node, variable: int) -> bool:
    return is_slope(node.rung[variable])


@kernel
def value_of(node: Node, variable: int) -> float:
    slot = node.slot[variable]
    return float(node.value[slot] if is_basic(node, variable) else node.level[slot])
