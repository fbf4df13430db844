"""Revenue on pairs or intervals as tables: one for each coordinate, and one for each link between two.

A coordinate's values are cut into ``cells`` of ``stride`` grid steps each, from its least. A table holds the
most that its customers pay anywhere in a cell, which with a stride of 1 is just what they pay. A link's cost
depends only on the sum or the difference of its ends' cells, so its table has one dimension too.
"""

import math

import numpy as np

from pricing.basics.clock import Deadline
from pricing.basics.integers import Indices, Integers, peak, ranked, total
from pricing.methods.cpsat.presolve import GridProblem, presolved
from pricing.problem.coordinates import prefix_coordinates
from pricing.problem.evaluation import Prices
from pricing.problem.instance import Instance
from pricing.problem.price_grid import Grid, proven_grid

# A link costs the square of the number of cells. With fewer cells, wide ones would lose too much.
_MOST_CELLS, _FEWEST_WIDE_CELLS = 128, 32
_MOST_ROWS, _MOST_ENTRIES = 1_000_000, 5_000_000
# Over all links: cells, which bound the memory, and pairs of cells, which bound the work of a sweep.
_MOST_LINK_CELLS, _MOST_CELL_PAIRS = 4_000_000, 100_000_000
# Cells of several steps number at most the first of these, unless a sweep over more of them would still visit
# no more pairs of cells than the second.
_USUAL_WIDE_CELLS, _FEW_CELL_PAIRS = 64, 10_000_000
_LINKS_AT_ONCE = 2048


class Links:
    """The tables of an instance. Link e joins the coordinates ``ends[e]``, and its customers pay at most
    ``tables[e, k]`` grid steps.

    For cells a of the first end and b of the second, k is a + b on pairs. On intervals it is cells − 1 − a +
    b, and consecutive prefixes are linked too, so that the tables can forbid a negative cost.
    """

    def __init__(self, problem: GridProblem, grid: Grid, cells: int) -> None:
        self._problem, self.grid = problem, grid
        coordinates = problem.coordinates
        least = problem.least
        size = len(problem.least)
        self.subtracts = not coordinates.are_prices
        widest = peak(problem.greatest - least) + 1
        self.stride = -(-widest // cells)
        self.cells = cells = -(-widest // self.stride)
        first = coordinates.members[coordinates.starts[:-1]].astype(np.int64)
        second = coordinates.members[coordinates.starts[1:] - 1]
        is_link = coordinates.sizes == 2
        self.own = self._most_paid(np.flatnonzero(~is_link), first[~is_link], least, 1)
        keys = (first * size + second)[is_link]
        if self.subtracts:
            keys = np.concatenate([keys, np.arange(size - 1) * size + np.arange(1, size)])
        keys, owners = ranked(keys)
        self.ends = np.column_stack(np.divmod(keys, size))
        if self.subtracts:
            lowest = least[self.ends[:, 1]] - (least[self.ends[:, 0]] + cells * self.stride - 1)
        else:
            lowest = least[self.ends].sum(axis=1)
        rows = np.flatnonzero(is_link)
        self.tables = self._most_paid(rows, owners[: len(rows)], lowest, 2)

    def prices(self, cells: Indices) -> Prices:
        """Return the prices at the bottom of a cell of each coordinate."""
        return self.grid.prices(
            self._problem.coordinates.to_prices(self._problem.least + self.stride * cells)
        )

    def bound(self, messages: Integers, bits: int) -> int:
        """Return a bound on revenue in grid steps, from any messages in units of 2 ** −``bits`` steps.

        ``messages[e, i, a]`` is what link e gives its i-th end in cell a. The gifts cancel for any choice of
        cells, so revenue is at most the sum of what each coordinate and each link then has at its best.
        The messages, and the tables in their units, must be within 2 ** 60.
        """
        kind = np.int64 if peak(messages) * len(messages) < 2**60 else object
        at_coordinates = (self.own << bits).astype(kind)
        for side in (0, 1):
            np.add.at(at_coordinates, self.ends[:, side], messages[:, side].astype(kind, copy=False))
        most = total(at_coordinates.max(axis=1))
        for start in range(0, len(messages), _LINKS_AT_ONCE):
            batch = slice(start, start + _LINKS_AT_ONCE)
            most += total(self._left_at_links(self.tables[batch] << bits, messages[batch]))
        return most >> bits

    def _left_at_links(self, tables: Integers, messages: Integers) -> Integers:
        # With the links along the last axis, each step below runs over long rows.
        tables = tables.T.copy()
        to_first, to_second = messages.transpose(1, 2, 0).copy()
        if self.subtracts:
            to_first = to_first[::-1]
        best = tables[: self.cells] - to_first[0]
        for cell in range(1, self.cells):
            np.maximum(best, tables[cell : cell + self.cells] - to_first[cell], out=best)
        left: Integers = (best - to_second).max(axis=0)
        return left

    def _most_paid(self, rows: Indices, owners: Indices, lowest: Integers, addends: int) -> Integers:
        """Tabulate rows whose cost has so many addends. Each owner's table starts at its ``lowest`` cost."""
        problem = self._problem
        length = addends * (self.cells - 1) + 1
        spread = addends * (self.stride - 1)
        budgets, counts = problem.budgets[rows], problem.counts[rows]
        highest = lowest[:, None] + self.stride * np.arange(length) + spread
        # A row pays a cell's highest cost in so many cells. In the next few she pays her budget at most.
        in_full = np.clip((budgets - lowest[owners] - spread) // self.stride + 1, 0, length)
        leaving = np.zeros((len(lowest), length + 1), np.int64)
        np.add.at(leaving, (owners, in_full), counts)
        paid: Integers = leaving[:, :0:-1].cumsum(axis=1)[:, ::-1] * np.maximum(highest, 0)
        for cell in (in_full + later for later in range(addends)):
            may_buy = (cell < length) & (lowest[owners] + self.stride * cell <= budgets)
            np.add.at(paid, (owners[may_buy], cell[may_buy]), (counts * budgets)[may_buy])
        # No prices make a cost negative, so any entry is valid there. This one outweighs all revenue.
        paid[highest < 0] = -total(problem.counts * problem.budgets)
        return paid


def links_of(instance: Instance, deadline: Deadline) -> Links | None:
    """Return the tables of an instance of pairs or intervals, or None if there are none or too many.

    It raises OutOfTimeError at the deadline.
    """
    if instance.num_rows > _MOST_ROWS or len(instance.members) > _MOST_ENTRIES or peak(instance.sizes) < 2:
        return None
    if instance.numerators.dtype == object or not (grid := proven_grid(instance)):
        return None
    problem = presolved(instance, grid.budgets(instance), deadline)
    if problem.coordinates.are_prices and (prefixes := prefix_coordinates(instance)):
        problem = GridProblem(instance, problem.budgets, prefixes)
    if problem.budgets.dtype == object:
        return None
    links = min(int((problem.coordinates.sizes == 2).sum()), instance.num_items**2 // 2) + instance.num_items
    cells = min(_MOST_CELLS, _MOST_LINK_CELLS // links, math.isqrt(_MOST_CELL_PAIRS // links))
    if peak(problem.greatest - problem.least) < cells:
        return Links(problem, grid, cells)
    # The cost of a long prefix has a wide range, and the cells would be wider than most intervals cost.
    if cells < _FEWEST_WIDE_CELLS or not problem.coordinates.are_prices:
        return None
    return Links(problem, grid, min(cells, max(_USUAL_WIDE_CELLS, math.isqrt(_FEW_CELL_PAIRS // links))))
