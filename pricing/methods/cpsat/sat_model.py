"""The CP-SAT model of any pricing problem on a grid: a variable for each price, and two for each open row."""

import math
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from pricing.basics.clock import Deadline
from pricing.basics.integers import DOUBLE_EXACT
from pricing.methods.cpsat.sat import Model, TooLargeError
from pricing.methods.cpsat.terms import Terms
from pricing.problem.instance import bundles_of


class SatModel:
    """Variable k is item k's. Revenue in grid steps is the terms' constant + ``unit`` × the objective."""

    def __init__(self, terms: Terms, deadline: Deadline) -> None:
        self.model = Model()
        self.largest_constraint = 0
        self._terms, self._scales, problem = terms, terms.scale.tolist(), terms.problem
        self._variables: list[Any] = []
        self._tops: list[int] = []
        self._gains: list[int] = []
        item, first, last = problem.domains
        offsets = np.column_stack([first, last]) - problem.least[item, None]
        for k, domain in enumerate(np.split(offsets, problem.heads[1:])):
            deadline.check()
            self._variable([[0, 1]] if terms.is_boolean[k] else domain.tolist(), int(terms.gains[k]))
        bundles = bundles_of(problem.instance)
        for row in np.flatnonzero(terms.limited | terms.open).tolist():
            deadline.check()
            add = self._keep_within if terms.limited[row] else self._add_open_row
            add(row, [k for k in bundles[row] if self._scales[k]], int(terms.room[row]))
        self.unit = math.gcd(*self._gains) or 1
        self._set_objective()

    def _variable(self, domain: list[list[int]], gain: int) -> Any:
        if domain[-1][1] >= DOUBLE_EXACT:
            raise TooLargeError
        self._variables.append(self.model.new_int_var_from_domain(cp_model.Domain.from_intervals(domain), ""))
        self._tops.append(domain[-1][1])
        self._gains.append(gain)
        return self._variables[-1]

    def _add_open_row(self, row: int, items: list[int], room: int) -> None:
        count, least = int(self._terms.problem.counts[row]), int(self._terms.problem.least_cost[row])
        extra_cost = self._sum(row, items)
        buys, extra_paid = self._variable([[0, 1]], count * least), self._variable([[0, room]], count)
        self.model.add(extra_cost <= room).only_enforce_if(buys)
        self.model.add(extra_cost > room).only_enforce_if(~buys)
        self.model.add(extra_paid <= extra_cost)
        self.model.add(extra_paid <= room * buys)

    def _keep_within(self, row: int, items: list[int], room: int) -> None:
        terms = self._terms
        if all(terms.is_boolean[k] and terms.span[row] - self._scales[k] <= room for k in items):
            self.model.add_bool_or([~self._variables[k] for k in items])
        else:
            self.model.add(self._sum(row, items) <= room)

    def _sum(self, row: int, items: list[int]) -> Any:
        if (span := int(self._terms.span[row])) >= DOUBLE_EXACT:
            raise TooLargeError
        self.largest_constraint = max(self.largest_constraint, 2 * span)
        variables, scales = [self._variables[k] for k in items], [self._scales[k] for k in items]
        return cp_model.LinearExpr.weighted_sum(variables, scales)

    def _set_objective(self) -> None:
        gains = [gain // self.unit for gain in self._gains]
        # The sum of the variables' ranges is held to the same limit, as CP-SAT demands that it fits too.
        if (
            sum(max(abs(g), 1) * max(top, 1) for g, top in zip(gains, self._tops, strict=True))
            >= DOUBLE_EXACT
        ):
            raise TooLargeError
        self.model.maximize(cp_model.LinearExpr.weighted_sum(self._variables, gains))
