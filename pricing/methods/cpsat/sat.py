"""Running CP-SAT, with its known traps closed."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from ortools.sat.python import cp_model

from pricing.basics.clock import Deadline, StuckError, run_native

# Each worker runs another strategy, so eight prove far more than two do, even on two cores.
_DEFAULT_WORKERS = 8
_NARROW = 10**5
_FEW_VARIABLES = 16
# A solver that is still there so long after it was told to stop is left behind.
_PATIENCE_SECONDS = 1.0
# With several workers, OR-Tools 9.15 can deadlock on Apple Silicon. Once that is seen, it gets one.
has_hung = threading.Event()

# For one worker. Alone, the default strategy has no linear program over the clauses.
BY_RELAXATION = {"linearization_level": 2}
BY_CORES = {"optimize_with_core": True, "linearization_level": 0}


class TooLargeError(Exception):
    """The model would need numbers that CP-SAT cannot report exactly."""


class Model(cp_model.CpModel):  # type: ignore[misc]
    def _add_pre_pep8_methods(self) -> None:
        """OR-Tools makes deprecated aliases anew for each model, which takes longer than a small solve."""


@dataclass(frozen=True)
class SatOutcome:
    """The variables' values by index, and a bound on the objective, as far as they were found.

    ``core`` is set if the model has no solution. It holds assumptions that are enough for that.
    """

    values: list[int] | None = None
    bound: int | None = None
    core: list[int] | None = None
    interrupted: bool = False


class _Observer(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.values: list[int] | None = None
        self.bound: int | None = None

    def on_solution_callback(self) -> None:
        self.values = list(self.response_proto.solution)

    def so_far(self, *, interrupted: bool = False) -> SatOutcome:
        return SatOutcome(self.values, self.bound, None, interrupted)

    def on_bound(self, bound: float) -> None:
        self.bound = math.ceil(bound)


def all_strategies(threads: int | None) -> dict[str, Any]:
    """Return the parameters that make the best use of some threads on an objective."""
    return (
        BY_RELAXATION if threads == 1 or has_hung.is_set() else {"num_workers": threads or _DEFAULT_WORKERS}
    )


def against_large_sums(largest_sum: int) -> dict[str, Any]:
    """Return the parameters for a model in which one linear constraint can reach so much."""
    # The newer propagator can creep through a wide domain a unit at a time, deaf to the time limit.
    parameters: dict[str, Any] = {"new_linear_propagation": False} if largest_sum > _NARROW else {}
    # OR-Tools 9.15 can presolve to a wrong optimum once one constraint's coefficients pass 2^31.
    return parameters | ({"presolve_inclusion_work_limit": 0} if largest_sum >= 2**30 else {})


def run_sat(
    model: Model,
    parameters: dict[str, Any],
    deadline: Deadline,
    seed: int,
    on_poll: Callable[[SatOutcome], object] | None = None,
) -> SatOutcome:
    """Solve a model. If it has an objective, that is a maximum that a double holds, and there is a solution.

    It has one worker unless the parameters say otherwise. ``on_poll`` gets the outcome so far.
    """
    if deadline.passed:
        return SatOutcome()
    solver = cp_model.CpSolver()
    observer = _Observer()
    maximises = model.has_objective()
    usual = {"random_seed": seed % 2**31, "max_time_in_seconds": deadline.remaining, "num_workers": 1}
    # On a few clauses, a thread and a presolve each take longer than the search.
    is_instant = not maximises and len(model.proto.variables) <= _FEW_VARIABLES
    usual |= {"catch_sigint_signal": False, "cp_model_presolve": not is_instant}
    for name, value in (usual | parameters).items():
        setattr(solver.parameters, name, value)
    if maximises:
        solver.best_bound_callback = observer.on_bound
    solve = partial(solver.solve, model, observer if on_poll and maximises else None)
    interrupted = False
    try:
        if is_instant:
            solve()
        else:
            interrupted = run_native(
                solve,
                solver.stop_search,
                deadline,
                lambda: on_poll and on_poll(observer.so_far()),
                _PATIENCE_SECONDS,
            )
    except StuckError as stuck:
        if solver.parameters.num_workers > 1 and stuck.is_idle:
            has_hung.set()
        return observer.so_far(interrupted=stuck.interrupted)
    response = solver.response_proto
    if response.status == cp_model.UNKNOWN:
        return SatOutcome(None, observer.bound, None, interrupted)  # Its own bound is unset, and reads as 0.
    if response.status == cp_model.INFEASIBLE and not maximises:
        return SatOutcome(None, None, list(response.sufficient_assumptions_for_infeasibility), interrupted)
    if response.status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise RuntimeError(f"CP-SAT says {response.status.name} of a feasible model: {model.validate()}")
    bound = math.ceil(response.best_objective_bound) if maximises else None
    return SatOutcome(list(response.solution), bound, None, interrupted)
