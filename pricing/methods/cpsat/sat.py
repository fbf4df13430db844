"""Running CP-SAT on a maximisation model, with its known traps closed."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ortools.sat.python import cp_model

from pricing.basics.clock import Deadline, run_native

# Each worker runs another strategy, so eight prove far more than two do, even on two cores.
DEFAULT_WORKERS = 8
_NARROW = 10**5


@dataclass(frozen=True)
class SatOutcome:
    """The variables' values by index and a bound on the objective, or None twice if it found nothing."""

    values: list[int] | None
    bound: int | None
    interrupted: bool = False


class _Observer(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.values: list[int] | None = None
        self.bound: int | None = None

    def on_solution_callback(self) -> None:
        self.values = list(self.response_proto.solution)

    def on_bound(self, bound: float) -> None:
        self.bound = math.ceil(bound)


def maximise(
    model: cp_model.CpModel,
    deadline: Deadline,
    threads: int | None,
    seed: int = 0,
    *,
    largest_sum: int = 0,
    by_cores: bool = False,
    on_poll: Callable[[SatOutcome], object] | None = None,
) -> SatOutcome:
    """Solve a feasible model whose objective is an integer that a double holds exactly.

    ``largest_sum`` bounds the value of any one linear constraint. ``on_poll`` gets the outcome so far.
    """
    if deadline.passed:
        return SatOutcome(None, None)
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers = threads or DEFAULT_WORKERS
    parameters.random_seed = seed % 2**31
    parameters.max_time_in_seconds = deadline.remaining
    parameters.catch_sigint_signal = False
    if threads == 1 and by_cores:
        parameters.optimize_with_core, parameters.linearization_level = True, 0
    elif threads == 1:
        parameters.linearization_level = 2  # Alone, the default strategy has no LP over the clauses.
    if largest_sum > _NARROW:
        # The newer propagator can creep through a wide domain a unit at a time, deaf to the time limit.
        parameters.new_linear_propagation = False
    if largest_sum >= 2**30:
        # OR-Tools 9.15 can presolve to a wrong optimum once one constraint's coefficients pass 2^31.
        parameters.presolve_inclusion_work_limit = 0
    observer = _Observer()
    if on_poll:
        solver.best_bound_callback = observer.on_bound
    interrupted = run_native(
        lambda: solver.solve(model, observer if on_poll else None),
        solver.stop_search,
        deadline,
        lambda: on_poll and on_poll(SatOutcome(observer.values, observer.bound)),
    )
    if solver.response_proto.status == cp_model.UNKNOWN:
        return SatOutcome(None, None, interrupted)  # Its bound is unset then, and reads as 0.
    response = solver.response_proto
    if response.status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise RuntimeError(f"CP-SAT says {response.status.name} of a feasible model: {model.validate()}")
    return SatOutcome(list(response.solution), math.ceil(response.best_objective_bound), interrupted)
