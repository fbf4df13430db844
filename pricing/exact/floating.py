"""Running the floating-point MIP solvers inside OR-Tools. What they call optimal is a claim, not a proof."""

import datetime
from dataclasses import dataclass
from typing import Any

from ortools.math_opt.python import mathopt
from ortools.util.python.solve_interrupter import SolveInterrupter

from pricing.clock import Deadline, run_native
from pricing.exact.textbook import Program

SOLVER_NAMES = {"highs": "HiGHS", "scip": "SCIP"}


@dataclass(frozen=True)
class FloatingOutcome:
    values: list[float] | None = None
    bound: float = float("inf")
    claims_optimal: bool = False
    interrupted: bool = False


def maximise_floating(program: Program, solver: str, deadline: Deadline, seed: int = 0) -> FloatingOutcome:
    """Solve on one thread, with no gap allowed."""
    model = mathopt.Model()
    variables = [
        model.add_variable(lb=0, ub=float(v.upper), is_integer=v.is_binary) for v in program.variables
    ]
    model.objective.is_maximize = True
    for variable, (_, _, gain, _) in zip(variables, program.variables, strict=True):
        model.objective.set_linear_coefficient(variable, float(gain))
    for _, terms, limit in program.constraints:
        if deadline.passed:
            return FloatingOutcome()
        constraint = model.add_linear_constraint(ub=float(limit))
        for position, coefficient in terms:
            constraint.set_coefficient(variables[position], float(coefficient))

    parameters = mathopt.SolveParameters(
        relative_gap_tolerance=0, absolute_gap_tolerance=0, random_seed=seed % 2**30
    )
    if deadline.is_set:
        parameters.time_limit = datetime.timedelta(seconds=min(deadline.remaining, 1e9))
    if solver == "scip":
        parameters.gscip.bool_params["misc/catchctrlc"] = False
    else:
        parameters.highs.int_options["threads"] = 1
    kind = mathopt.SolverType.GSCIP if solver == "scip" else mathopt.SolverType.HIGHS
    interrupter = SolveInterrupter()
    results: list[Any] = []
    run = run_native(
        lambda: results.append(mathopt.solve(model, kind, params=parameters, interrupter=interrupter)),
        interrupter.interrupt,
        deadline,
    )
    if not results or not results[0].has_primal_feasible_solution():
        return FloatingOutcome(interrupted=run.interrupted)
    [result] = results
    optimal = result.termination.reason == mathopt.TerminationReason.OPTIMAL
    return FloatingOutcome(
        result.variable_values(variables), result.best_objective_bound(), optimal, run.interrupted
    )
