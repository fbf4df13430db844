"""The CP-SAT model of any pricing problem on a grid.

It has a variable for each coordinate, one for each product, and two for each open row.
"""

import math
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from pricing.basics.clock import Deadline
from pricing.basics.integers import DOUBLE_EXACT, Integers
from pricing.methods.cpsat.sat import Model, TooLargeError
from pricing.methods.cpsat.terms import Terms


class SatModel:
    """A CP-SAT model whose variable k is coordinate k's.

    Revenue in grid steps is the constant + ``unit`` × the objective.
    """

    def __init__(self, terms: Terms, deadline: Deadline) -> None:
        self.model = Model()
        self.largest_constraint = 0
        self._terms, problem = terms, terms.problem
        self._variables: list[Any] = []
        self._tops: list[int] = []
        self._gains: list[int] = []
        coordinate, first, last = problem.domains
        offsets = np.column_stack([first, last]) - problem.least[coordinate, None]
        for k, domain in enumerate(np.split(offsets, problem.heads[1:])):
            deadline.check()
            self._variable([[0, 1]] if terms.is_boolean[k] else domain.tolist(), int(terms.gains[k]))
        for (one, other), gain in zip(terms.products.tolist(), terms.product_gains.tolist(), strict=True):
            deadline.check()
            self._add_product(self._variables[one], self._variables[other], gain)
        for row in np.flatnonzero(terms.limited | terms.open).tolist():
            deadline.check()
            add = self._keep_within if terms.limited[row] else self._add_open_row
            add(row, int(terms.spare_budget[row]))
        self.unit = math.gcd(*self._gains) or 1
        self._set_objective()

    def hint(self, variables: Integers) -> None:
        """Tell CP-SAT to try these values of the coordinates' variables first."""
        for variable, value in zip(self._variables, variables.tolist(), strict=False):
            self.model.add_hint(variable, value)

    def _variable(self, domain: list[list[int]], gain: int) -> Any:
        if domain[-1][1] >= DOUBLE_EXACT:
            raise TooLargeError
        self._variables.append(self.model.new_int_var_from_domain(cp_model.Domain.from_intervals(domain), ""))
        self._tops.append(domain[-1][1])
        self._gains.append(gain)
        return self._variables[-1]

    def _add_product(self, one: Any, other: Any, gain: int) -> None:
        """Add a variable for the product of two Booleans.

        The objective pushes it up if it gains and down otherwise, so only that direction needs clauses.
        """
        both = self._variable([[0, 1]], gain)
        if gain > 0:
            self.model.add_bool_and([one, other]).only_enforce_if(both)
        else:
            self.model.add_bool_or([~one, ~other, both])

    def _add_open_row(self, row: int, spare_budget: int) -> None:
        count, least = int(self._terms.problem.counts[row]), int(self._terms.problem.least_cost[row])
        extra_cost = self._extra_cost(row)
        buys, extra_paid = self._variable([[0, 1]], count * least), self._variable([[0, spare_budget]], count)
        self.model.add(extra_cost <= spare_budget).only_enforce_if(buys)
        self.model.add(extra_cost > spare_budget).only_enforce_if(~buys)
        self.model.add(extra_paid <= extra_cost)
        self.model.add(extra_paid <= spare_budget * buys)

    def _keep_within(self, row: int, spare_budget: int) -> None:
        terms = self._terms
        slopes = self._slopes(row)
        if all(
            terms.is_boolean[k] and slope > 0 and terms.span[row] - slope <= spare_budget
            for k, slope in slopes
        ):
            self.model.add_bool_or([~self._variables[k] for k, _ in slopes])
        else:
            self.model.add(self._extra_cost(row) <= spare_budget)

    def _slopes(self, row: int) -> list[tuple[int, int]]:
        """Return the variables that move a row's cost, each with what a unit of it adds."""
        coordinates = self._terms.problem.coordinates
        entries = slice(coordinates.starts[row], coordinates.starts[row + 1])
        pairs = zip(coordinates.members[entries].tolist(), self._terms.slopes[entries].tolist(), strict=True)
        return [(k, slope) for k, slope in pairs if slope]

    def _extra_cost(self, row: int) -> Any:
        """Return the expression for what a row costs above its least cost."""
        if (span := int(self._terms.span[row])) >= DOUBLE_EXACT:
            raise TooLargeError
        self.largest_constraint = max(self.largest_constraint, 2 * span)
        moving, slopes = zip(*self._slopes(row), strict=True)
        moved = cp_model.LinearExpr.weighted_sum([self._variables[k] for k in moving], slopes)
        return moved + int(self._terms.base_cost[row] - self._terms.problem.least_cost[row])

    def _set_objective(self) -> None:
        gains = [gain // self.unit for gain in self._gains]
        # The sum of the variables' ranges is held to the same limit, as CP-SAT demands that it fits too.
        if (
            sum(max(abs(g), 1) * max(top, 1) for g, top in zip(gains, self._tops, strict=True))
            >= DOUBLE_EXACT
        ):
            raise TooLargeError
        self.model.maximize(cp_model.LinearExpr.weighted_sum(self._variables, gains))
