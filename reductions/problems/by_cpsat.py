"""Solving a graph problem with CP-SAT, which sees the graph and never the pricing instance."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from pricing.basics.clock import OutOfTimeError
from pricing.basics.integers import DOUBLE_EXACT, Integers, total
from pricing.problem.result import Settings
from reductions.graphs.simple import SimpleGraph
from reductions.problems.problem import Solution, VertexProblem

if TYPE_CHECKING:
    from pricing.methods.cpsat.sat import Model


class SatProblem(VertexProblem):
    """A problem whose value is the total weight of the *conditions* that the chosen vertices meet."""

    @abstractmethod
    def weights(self, graph: SimpleGraph) -> Integers:
        """Return the weight of each condition."""

    @abstractmethod
    def conditions(self, graph: SimpleGraph, model: "Model", chosen: list[Any]) -> Iterator[Any]:
        """Yield a literal for each condition, and add the constraints that tie it to the chosen vertices."""

    def trivial_bound(self, graph: SimpleGraph) -> int:
        weights = self.weights(graph)
        return total(weights[weights > 0])

    def solve(self, graph: SimpleGraph, settings: Settings) -> Solution:
        unsolved = self.unsolved(graph)
        if unsolved.is_maximum:
            return unsolved
        try:
            return self._search(graph, settings, unsolved)
        except OutOfTimeError:
            return unsolved
        except KeyboardInterrupt:
            return replace(unsolved, interrupted=True)

    def _search(self, graph: SimpleGraph, settings: Settings, unsolved: Solution) -> Solution:
        from ortools.sat.python.cp_model import LinearExpr

        from pricing.methods.cpsat.sat import Model, against_large_sums, all_strategies, run_sat

        weights = self.weights(graph).tolist()
        unit = math.gcd(*weights)
        coefficients = [weight // unit for weight in weights]
        largest_sum = sum(map(abs, coefficients))
        if largest_sum >= DOUBLE_EXACT:
            return replace(unsolved, note="the weights are too large for CP-SAT to report an exact bound")

        # The vertices are the model's first variables, so they are also the first of its values.
        model, variables, literals = Model(), [], []
        for _ in range(graph.order):
            settings.deadline.check()
            variables.append(model.new_bool_var(""))
        for literal in self.conditions(graph, model, variables):
            settings.deadline.check()
            literals.append(literal)
        model.maximize(LinearExpr.weighted_sum(literals, coefficients))
        parameters = all_strategies(settings.threads) | against_large_sums(largest_sum)
        outcome = run_sat(model, parameters, settings.deadline, settings.seed)

        best = replace(unsolved, oracle="CP-SAT", interrupted=outcome.interrupted)
        if outcome.values is not None:
            chosen = np.array(outcome.values[: graph.order], bool)
            if (value := self.value(graph, chosen)) > best.value:
                best = replace(best, chosen=chosen, value=value)
        if outcome.bound is not None:
            best = replace(best, bound=min(best.bound, outcome.bound * unit))
        return best
