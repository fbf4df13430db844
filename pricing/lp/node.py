"""The data of the dense kernels: the market, a node with its tableau, and a worker's scratch space."""

from typing import Annotated, NamedTuple

from pricing.lp import ladder
from pricing.native.compiling import inlined, kernel
from pricing.native.lanes import WIDTH, load, store
from pricing.native.layout import Extent, Layout
from pricing.native.pointers import Pointer, shifted, window

# The entries of Node.figures.
BOUND = 0  # Proven: no prices in the node earn more.
OBJECTIVE = 1  # The simplex's own figure, which only steers.
PARENT_OBJECTIVE = 2
STEP = 3  # How far the branch to this node cut into the parent's solution.

# The entries of Node.counters.
ROWS = 0  # In the tableau.
BRANCH = 1  # The branch to this node while pseudo-costs have yet to learn from it, else NO_BRANCH.
NODE_PIVOTS = 2
NEW_TOPS = 3  # Set at valuations since bundles were last covered.
REPAIRS = 4  # Of its figures first, and then of its whole tableau.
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
    row_room: int  # Sizes rounded up to whole vectors.
    item_room: int
    words: int
    frame_size: int
    typical_worth: float  # Of those who share a bundle and a valuation.
    # Below these, a violation by a value or by a multiplier is taken for noise.
    primal_tolerance: float
    dual_tolerance: float
    steepness: float  # With 0, the ladders have no floors.
    offsets: Pointer  # Of a node's fields in its frame.
    # By variable: where its levels start, and its ladder.
    levels: Pointer
    ladders: Pointer
    # By level.
    valuation: Pointer
    floor: Pointer  # The valuation of the level before, rounded down, or 0.
    buyers: Pointer
    # By bundle.
    size: Pointer
    wanted: Pointer  # 1 at [item * row_room + bundle] where the bundle has the item.
    masks: Pointer  # The same as bits, at [bundle * words + item // 64].
    # Bundle j contains those in linked[links[2j]:links[2j + 1]], and lies within those up to links[2j + 2].
    links: Pointer
    linked: Pointer


class Workspace(NamedTuple):
    frames: Pointer
    capacity: int
    progress: Pointer
    random: Pointer
    cutoff: Pointer  # One number, shared by all workers: a node with no more than this is pruned.
    # By branch, and last by side for all bundles together.
    losses: Pointer
    steps: Pointer
    # By column or item.
    pivot_row: Pointer
    keys: Pointer  # Of the ratio test.
    rates: Pointer  # Rounded up.
    # The columns that a pivot changes: where each starts, and its factor.
    touched: Pointer
    factors: Pointer
    # By bundle: its part in the last bound.
    multipliers: Pointer
    terms: Pointer
    # The bundles that may cover others.
    covers: Pointer
    cover_thrift: Pointer  # 1 / top.
    cover_masks: Pointer
    uncovered: Pointer
    # The text of a certificate, if one is being written. Multipliers, and tops that come from
    # narrowing, are then whole numbers of steps. These powers of two say how many steps make 1.
    proof: Pointer
    multiplier_steps: float
    top_steps: float


def _by_variable(kind: type) -> Extent:
    return Extent(kind, lambda rows, items, rungs: rows + items)


def _by_row(kind: type) -> Extent:
    return Extent(kind, lambda rows, items, rungs: rows)


def _by_column(kind: type) -> Extent:
    return Extent(kind, lambda rows, items, rungs: items)


class Node(NamedTuple):
    """The fields of one frame. The basic variable of row r is Σ tableau[c * row_room + r] · column c's."""

    figures: Annotated[Pointer, Extent(float, lambda rows, items, rungs: STEP + 1)]
    counters: Annotated[Pointer, Extent(int, lambda rows, items, rungs: REPAIRS + 1)]
    # The ranges, on which a proof rests. All that follows them only steers.
    first: Annotated[Pointer, _by_variable(int)]
    last: Annotated[Pointer, _by_variable(int)]
    top: Annotated[Pointer, _by_variable(float)]
    length: Annotated[Pointer, _by_variable(int)]  # Of its ladder.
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
    ladder: Annotated[Pointer, Extent(float, lambda rows, items, rungs: rungs)]
    tableau: Annotated[Pointer, Extent(float, lambda rows, items, rungs: rows * items)]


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
    """Ladders and tableau come last. Their entries past those in use are never read, and need no copy."""
    source = window(space.frames, source_frame * market.frame_size, market.frame_size)
    target = window(space.frames, target_frame * market.frame_size, market.frame_size)
    node, ladders, tableau = (
        node_at(market, space, source_frame),
        market.offsets[_LADDER],
        market.offsets[_TABLEAU],
    )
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
        start = tableau + column * market.row_room
        for k in range(start, start + rows, WIDTH):
            store(target, k, load(source, k))


@inlined
def ladder_of(market: Market, node: Node, variable: int) -> Pointer:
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
