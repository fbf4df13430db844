"""The CP-SAT model of a pricing problem on a grid.

Each price is its least allowed value plus an offset, and what is paid at the least prices stays out
of the model. So the model's numbers depend on the widths of the domains, not on where they lie.
"""

import math
from collections import Counter
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from pricing.basics.clock import Deadline
from pricing.basics.integers import DOUBLE_EXACT
from pricing.methods.cpsat.presolve import Domain, GridProblem


class TooLargeError(Exception):
    """The model would need numbers that CP-SAT cannot report exactly."""


class _Model(cp_model.CpModel):  # type: ignore[misc]
    def _add_pre_pep8_methods(self) -> None:
        """OR-Tools makes deprecated aliases anew for each model, which takes longer than a small solve."""


class Offset(NamedTuple):
    """A price lies ``scale`` × the variable above its least. With two prices the variable is Boolean."""

    variable: Any
    scale: int
    is_boolean: bool


class SatModel:
    """Revenue in grid steps is ``constant + objective_unit × objective``."""

    def __init__(self, problem: GridProblem, deadline: Deadline) -> None:
        self.model = _Model()
        self.constant = 0
        self.largest_constraint = 0
        self._problem = problem
        self._variables: list[tuple[Any, int]] = []
        self._gains: Counter[int] = Counter()
        self._offsets = [self._offset(domain) for domain in problem.domains]
        for row in range(len(problem.bundles)):
            deadline.check()
            self._add_customer(row)
        self.objective_unit = math.gcd(*self._gains.values()) or 1
        self._set_objective()

    def prices(self, values: list[int] | None) -> list[int]:
        """Return the prices of a solution, or without one the least prices."""
        return [
            domain[0][0] + (offset.scale * values[offset.variable.index] if offset and values else 0)
            for domain, offset in zip(self._problem.domains, self._offsets, strict=True)
        ]

    def _variable(self, domain: Domain) -> Any:
        greatest = domain[-1][1]
        if greatest >= DOUBLE_EXACT:
            raise TooLargeError
        variable = self.model.new_int_var_from_domain(cp_model.Domain.from_intervals(domain), "")
        self._variables.append((variable, greatest))
        return variable

    def _offset(self, domain: Domain) -> Offset | None:
        least, width = domain[0][0], domain[-1][1] - domain[0][0]
        if not width:
            return None
        if sum(last - first + 1 for first, last in domain) == 2:
            return Offset(self._variable([(0, 1)]), width, is_boolean=True)
        return Offset(self._variable([(first - least, last - least) for first, last in domain]), 1, False)

    def _add_customer(self, row: int) -> None:
        problem = self._problem
        count, least = problem.counts[row], problem.least_cost[row]
        room, width = problem.budgets[row] - least, problem.greatest_cost[row] - least
        if room < 0:
            return
        offsets = [offset for item in problem.bundles[row] if (offset := self._offsets[item])]
        if room >= width or row in problem.sure_buyers:
            self.constant += count * least
            for offset in offsets:
                self._gains[offset.variable.index] += count * offset.scale
            if room < width:
                self._keep_within(offsets, room, width)
        elif len(offsets) == 1 and offsets[0].is_boolean:
            # She buys at the lower of the two prices only.
            self.constant += count * least
            self._gains[offsets[0].variable.index] -= count * least
        else:
            extra_cost = self._sum(offsets, width)
            buys, extra_paid = self._variable([(0, 1)]), self._variable([(0, room)])
            self.model.add(extra_cost <= room).only_enforce_if(buys)
            self.model.add(extra_cost > room).only_enforce_if(~buys)
            self.model.add(extra_paid <= extra_cost)
            self.model.add(extra_paid <= room * buys)
            self._gains[buys.index] += count * least
            self._gains[extra_paid.index] += count

    def _keep_within(self, offsets: list[Offset], room: int, width: int) -> None:
        if all(offset.is_boolean and width - offset.scale <= room for offset in offsets):
            self.model.add_bool_or([~offset.variable for offset in offsets])
        else:
            self.model.add(self._sum(offsets, width) <= room)

    def _sum(self, offsets: list[Offset], width: int) -> Any:
        if width >= DOUBLE_EXACT:
            raise TooLargeError
        self.largest_constraint = max(self.largest_constraint, 2 * width)
        return cp_model.LinearExpr.weighted_sum([o.variable for o in offsets], [o.scale for o in offsets])

    def _set_objective(self) -> None:
        gains = [self._gains[index] // self.objective_unit for index in range(len(self._variables))]
        # The sum of the variables' ranges is held to the same limit, as CP-SAT demands that it fits too.
        reach = sum(
            max(abs(gain), 1) * max(top, 1) for gain, (_, top) in zip(gains, self._variables, strict=True)
        )
        if reach >= DOUBLE_EXACT:
            raise TooLargeError
        self.model.maximize(
            cp_model.LinearExpr.weighted_sum([variable for variable, _ in self._variables], gains)
        )
