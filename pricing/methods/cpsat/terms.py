"""A presolved problem's revenue, as far as it is linear, and the independent-set problem that it may be.

Each price is its least allowed value plus an offset, and what is paid at the least prices is a constant.
So the numbers depend on the widths of the domains, not on where they lie.
"""

import numpy as np

from pricing.basics.integers import Indices, Mask, pack, total
from pricing.conflicts.graph import ConflictGraph, distinct_edges
from pricing.methods.cpsat.presolve import GridProblem


class Terms:
    """An item's offset is ``scale`` × its variable, which is Boolean if it has two prices.

    In grid steps, revenue = ``constant`` + ``gains`` · variables + what the rows that are ``open`` pay.
    A row that is ``limited`` buys, and her items' offsets must stay within her ``room``.
    """

    def __init__(self, problem: GridProblem, sure_buyers: Mask) -> None:
        self.problem, (_, first, last) = problem, problem.domains
        width = problem.greatest - problem.least
        self.is_boolean = np.add.reduceat(last - first + 1, problem.heads) == 2
        self.scale = np.where(self.is_boolean, width, np.minimum(width, 1))
        self.room = problem.budgets - problem.least_cost
        self.span = problem.greatest_cost - problem.least_cost
        self._moving = problem.by_row((width > 0).astype(np.int64))
        all_boolean = problem.by_row(self.is_boolean.astype(np.int64)) == self._moving
        buys = (self.room >= self.span) | sure_buyers
        may_leave = (self.room >= 0) & ~buys
        # She has one variable, and buys at the lower of its two prices only.
        buys_low = may_leave & all_boolean & (self._moving == 1)
        self.limited, self.open = buys & (self.room < self.span), may_leave & ~buys_low
        paid = problem.counts * problem.least_cost
        self.constant = total(paid[buys | buys_low])
        members, self.gains = problem.instance.members, np.zeros_like(width)
        gained = problem.by_entry(problem.counts * buys) * self.scale[members]
        np.add.at(self.gains, members, gained - problem.by_entry(paid * buys_low) * self.is_boolean[members])

    def as_graph(self) -> tuple[Indices, ConflictGraph] | None:
        """Return the items worth raising and their conflicts, if the problem is no more than that."""
        problem, rows = self.problem, self.limited
        if self.open.any() or (self.scale[~self.is_boolean] > 0).any() or (self._moving[rows] != 2).any():
            return None
        members = problem.instance.members[problem.by_entry(rows)]
        pairs = members[self.is_boolean[members]].reshape(-1, 2)
        if (self.scale[pairs] > self.room[rows, None]).any():
            return None
        # The limits only forbid raising, so an item that gains nothing by it can stay low.
        is_worth = self.gains > 0
        whole = ConflictGraph(pack(self.gains), distinct_edges(pairs))
        return np.flatnonzero(is_worth), whole.induced(is_worth)
