"""The data of the dense kernels: the market, a node with its tableau, and a thread's scratch space."""

from typing import Annotated, NamedTuple

from pricing.lp import ladder
from pricing.native.compiling import inlined, kernel
from pricing.native.lanes import WIDTH, load, store
from pricing.native.layout import Extent, Layout
from pricing.native.pointers import (
    BitsetPointer,
    FloatPointer,
    Int64Pointer,
    RandomStatePointer,
    TextPointer,
    shifted,
    window,
)

# The entries of Node.figures.
BOUND = 0  # Proven: no prices in the node earn more.
OBJECTIVE = 1  # The simplex's own figure, which only steers.
PARENT_OBJECTIVE = 2
STEP = 3  # How far the branch to this node cut into the parent's solution.

# The entries of Node.counters.
ROWS = 0  # In the tableau.
BRANCH = 1  # The branch to this node while pseudo-costs have yet to learn from it, else NO_BRANCH.
NODE_PIVOTS = 2
NEW_TOPS = 3  # How many bundles have lost a level since ``cover_bundles`` last ran.
REPAIRS = 4  # 1 once its figures have been recomputed, and 2 once its tableau has been rebuilt.
NO_BRANCH = -1

# The entries of Workspace.progress.
DEPTH = 0  # The frame on top of the tree search's stack.
PIVOTS = 1
NODES = 2
CURRENT = 3  # The frame that holds the annealing's present winners.


class Market(NamedTuple):
    """An instance's curves, scaled so that valuations and buyers are at most 1. Both are rounded up."""

    bundles: int
    items: int
    padded_rows: int  # Sizes rounded up to whole vectors.
    padded_items: int
    words: int
    frame_size: int
    typical_worth: float  # The median of valuation × customers, over the levels.
    # Below these, a violation by a value or by a multiplier is taken for noise.
    primal_tolerance: float
    dual_tolerance: float
    steepness: float  # With 0, the ladders have no floors.
    offsets: Int64Pointer  # Of a node's fields in its frame.
    # By variable: where its levels start, and its ladder.
    levels: Int64Pointer
    ladders: Int64Pointer
    # By level.
    valuation: FloatPointer
    floor: FloatPointer  # The valuation of the level before, rounded down, or 0.
    buyers: FloatPointer
    # By bundle.
    size: FloatPointer
    wanted: FloatPointer  # 1 at [item * padded_rows + bundle] where the bundle has the item.
    masks: BitsetPointer  # The same as bits, at [bundle * words + item // 64].
    # Bundle j contains those in linked[links[2j]:links[2j + 1]], and lies within those up to links[2j + 2].
    links: Int64Pointer
    linked: Int64Pointer


class Workspace(NamedTuple):
    """One thread's stack of ``capacity`` frames, its counters, and its scratch arrays."""

    frames: FloatPointer
    capacity: int
    progress: Int64Pointer
    random: RandomStatePointer
    cutoff: FloatPointer  # One number, shared by all threads: a node whose bound is at most this is pruned.
    # Pseudo-costs: the sums of the losses and of the steps that were seen. There is an entry for each branch,
    # and then one for each side, over all bundles.
    losses: FloatPointer
    steps: FloatPointer
    # By column or item.
    pivot_row: FloatPointer
    keys: FloatPointer  # Of the ratio test.
    rates: FloatPointer  # Rounded up.
    # The columns that a pivot changes: where each starts, and its factor.
    touched: Int64Pointer
    factors: FloatPointer
    # By bundle: its part in the last bound.
    multipliers: FloatPointer
    terms: FloatPointer
    # The bundles that may cover others.
    covers: Int64Pointer
    cover_thrift: FloatPointer  # 1 / top.
    cover_masks: BitsetPointer
    uncovered: BitsetPointer
    # The text of a certificate, if one is being written. Multipliers, and tops that come from
    # narrowing, are then whole numbers of steps. These powers of two say how many steps make 1.
    proof: TextPointer
    multiplier_steps: float
    top_steps: float


def _by_variable(kind: type) -> Extent:
    return Extent(kind, lambda rows, items, rungs: rows + items)


def _by_row(kind: type) -> Extent:
    return Extent(kind, lambda rows, items, rungs: rows)


def _by_column(kind: type) -> Extent:
    return Extent(kind, lambda rows, items, rungs: items)


class Node(NamedTuple):
    """The fields of one frame. The basic variable of row r is Σ tableau[c * padded_rows + r] · column c's."""

    figures: Annotated[FloatPointer, Extent(float, lambda rows, items, rungs: STEP + 1)]
    counters: Annotated[Int64Pointer, Extent(int, lambda rows, items, rungs: REPAIRS + 1)]
    # The ranges, on which a proof rests. All that follows them only steers.
    first: Annotated[Int64Pointer, _by_variable(int)]
    last: Annotated[Int64Pointer, _by_variable(int)]
    top: Annotated[FloatPointer, _by_variable(float)]
    length: Annotated[Int64Pointer, _by_variable(int)]  # Of its ladder.
    rung: Annotated[Int64Pointer, _by_variable(int)]
    slot: Annotated[Int64Pointer, _by_variable(int)]  # Its row if basic, else its column; −1 once deleted.
    basic: Annotated[Int64Pointer, _by_row(int)]
    value: Annotated[FloatPointer, _by_row(float)]
    low: Annotated[FloatPointer, _by_row(float)]
    high: Annotated[FloatPointer, _by_row(float)]
    norm: Annotated[FloatPointer, _by_row(float)]  # The row's squared length.
    nonbasic: Annotated[Int64Pointer, _by_column(int)]
    level: Annotated[FloatPointer, _by_column(float)]
    dual: Annotated[FloatPointer, _by_column(float)]
    dual_low: Annotated[FloatPointer, _by_column(float)]
    dual_high: Annotated[FloatPointer, _by_column(float)]
    ladder: Annotated[FloatPointer, Extent(float, lambda rows, items, rungs: rungs)]
    tableau: Annotated[FloatPointer, Extent(float, lambda rows, items, rungs: rows * items)]


FRAME = Layout(Node)
_fields = FRAME.pointers()
_LADDER, _TABLEAU = map(Node._fields.index, ("ladder", "tableau"))

is_slope, beside, next_alike = inlined(ladder.is_slope), inlined(ladder.beside), inlined(ladder.next_alike)


@kernel
def node_at(market: Market, space: Workspace, frame: int) -> Node:
    node: Node = _fields(shifted(space.frames, frame * market.frame_size), market.offsets)
    return node


@kernel
def copy_frame(market: Market, space: Workspace, source_frame: int, target_frame: int) -> None:
    """Copy a node to another frame.

    The ladders and the tableau come last in a frame. Their entries past those in use are never read, so they
    are not copied.
    """
    source = window(space.frames, source_frame * market.frame_size, market.frame_size)
    target = window(space.frames, target_frame * market.frame_size, market.frame_size)
    node = node_at(market, space, source_frame)
    ladders = market.offsets[_LADDER]
    tableau = market.offsets[_TABLEAU]
    rows = node.counters[ROWS]
    variables = market.bundles + market.items
    are_short = tableau - ladders < 2 * WIDTH * variables  # Then one sweep is faster than picking.
    for k in range(0, tableau if are_short else ladders, WIDTH):
        store(target, k, load(source, k))
    for variable in range(0 if are_short else variables):
        start = ladders + market.ladders[variable]
        for k in range(start, start + node.length[variable], WIDTH):
            store(target, k, load(source, k))
    for column in range(market.items):
        start = tableau + column * market.padded_rows
        for k in range(start, start + rows, WIDTH):
            store(target, k, load(source, k))


@inlined
def ladder_of(market: Market, node: Node, variable: int) -> FloatPointer:
    start = market.ladders[variable]
    return window(node.ladder, start, market.ladders[variable + 1] - start)


@inlined
def is_undecided(node: Node, variable: int) -> bool:
    return bool(node.first[variable] < node.last[variable])


@inlined
def level_at(market: Market, node: Node, bundle: int, cost: float) -> int:
    """Return the level in a bundle's range that holds a cost, or is nearest to it."""
    low, high = node.first[bundle], node.last[bundle]
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if market.valuation[middle] < cost else (low, middle)
    return int(low)


@inlined
def is_basic(node: Node, variable: int) -> bool:
    return is_slope(node.rung[variable])


@kernel
def value_of(node: Node, variable: int) -> float:
    slot = node.slot[variable]
    return float(node.value[slot] if is_basic(node, variable) else node.level[slot])
