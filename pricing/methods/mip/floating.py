"""Running the floating-point MIP solvers inside OR-Tools. What they call optimal is a claim, not a proof.

Each goes through the interface that serves it: only MathOpt returns HiGHS's incumbent at a time limit,
and only the linear solver wrapper can interrupt SCIP. Nothing can interrupt HiGHS, and it prints to standard
output, so the method calls this in a process of its own.
"""

import datetime
import math
from dataclasses import dataclass

from pricing.basics.clock import Deadline, OutOfTimeError, run_native
from pricing.lp.textbook import Program

SOLVER_NAMES = {"highs": "HiGHS", "scip": "SCIP"}
_LONGEST_SECONDS = 1e8


@dataclass(frozen=True)
class FloatingOutcome:
    values: list[float] | None = None
    bound: float = math.inf
    claims_optimal: bool = False


def maximise_floating(program: Program, solver: str, deadline: Deadline, seed: int = 0) -> FloatingOutcome:
    """Solve on one thread, with no gap allowed."""
    try:
        return (_scip if solver == "scip" else _highs)(program, deadline, seed % 2**30)
    except OutOfTimeError:
        return FloatingOutcome()


def _scip(program: Program, deadline: Deadline, seed: int) -> FloatingOutcome:
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("SCIP")
    variables = [solver.Var(0, float(v.upper), v.is_binary, "") for v in program.variables]
    objective = solver.Objective()
    objective.SetMaximization()
    for variable, (_, _, gain, _) in zip(variables, program.variables, strict=True):
        objective.SetCoefficient(variable, float(gain))
    for _, terms, limit in program.constraints:
        deadline.check()
        row = solver.Constraint(-math.inf, float(limit))
        for position, coefficient in terms:
            row.SetCoefficient(variables[position], float(coefficient))
    solver.SetTimeLimit(math.ceil(1000 * min(deadline.remaining, _LONGEST_SECONDS)) or 1)
    solver.SetSolverSpecificParametersAsString(
        f"misc/catchctrlc = FALSE\nrandomization/randomseedshift = {seed}"
    )
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0)
    statuses = []
    run_native(lambda: statuses.append(solver.Solve(parameters)), solver.InterruptSolve, deadline)
    if statuses not in ([solver.OPTIMAL], [solver.FEASIBLE]):
        return FloatingOutcome()
    values = [variable.solution_value() for variable in variables]
    return FloatingOutcome(values, objective.BestBound(), statuses == [solver.OPTIMAL])


def _highs(program: Program, deadline: Deadline, seed: int) -> FloatingOutcome:
    from ortools.math_opt.python import mathopt

    model = mathopt.Model()
    variables = [
        model.add_variable(lb=0, ub=float(v.upper), is_integer=v.is_binary) for v in program.variables
    ]
    model.maximize(
        mathopt.fast_sum(float(v.gain) * x for x, v in zip(variables, program.variables, strict=True))
    )
    for _, terms, limit in program.constraints:
        deadline.check()
        constraint = model.add_linear_constraint(ub=float(limit))
        for position, coefficient in terms:
            # HiGHS refuses a coefficient that it would take for zero.
            constraint.set_coefficient(
                variables[position], float(coefficient) if abs(float(coefficient)) > 1e-8 else 0
            )
    parameters = mathopt.SolveParameters(relative_gap_tolerance=0, absolute_gap_tolerance=0, random_seed=seed)
    parameters.time_limit = datetime.timedelta(seconds=min(deadline.remaining, _LONGEST_SECONDS))
    parameters.highs.int_options["threads"] = 1
    try:
        result = mathopt.solve(model, mathopt.SolverType.HIGHS, params=parameters)
    except (RuntimeError, ValueError, AttributeError):
        # HiGHS gives up on some badly scaled models, and OR-Tools reports that as any of several errors.
        return FloatingOutcome()
    if not result.has_primal_feasible_solution():
        return FloatingOutcome()
    optimal = result.termination.reason == mathopt.TerminationReason.OPTIMAL
    return FloatingOutcome(result.variable_values(variables), result.best_objective_bound(), optimal)
