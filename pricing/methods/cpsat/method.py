"""The ``cpsat`` method: choose a price grid, presolve, and search the grid with CP-SAT."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

from pricing.basics.apart import Apart
from pricing.basics.clock import Deadline, OutOfTimeError
from pricing.basics.errors import joined
from pricing.basics.integers import peak
from pricing.basics.money import readable, simplest
from pricing.methods.cpsat.presolve import GridProblem, presolve
from pricing.methods.cpsat.sat import SatOutcome, maximise
from pricing.methods.cpsat.sat_model import SatModel, TooLargeError
from pricing.methods.uniform import uniform_prices
from pricing.problem.evaluation import best_of, earnings
from pricing.problem.instance import Instance, anonymous, bundles_of
from pricing.problem.price_grid import Grid, proven_grid, valuation_unit
from pricing.problem.progress import Progress
from pricing.problem.result import Answer, Settings

# Where no grid is proven, one that holds the halves, thirds and quarters of the valuations' unit.
_SUBDIVISIONS = 12
# Where the numbers are too large, a grid with this many steps up to the largest valuation.
_COARSE_STEPS = 10_000
# On a larger model, CP-SAT can take seconds to notice that it should stop.
_MOST_ENTRIES_IN_PROCESS = 100_000
_TOO_LARGE = "the numbers are too large for a double"
_TOO_LATE = "its time went by before its search began"


def solve_cpsat(instance: Instance, settings: Settings) -> Answer:
    if len(instance.members) <= _MOST_ENTRIES_IN_PROCESS:
        return _on_some_grid(instance, settings)
    fallback = Answer(uniform_prices(instance), note=_TOO_LATE)
    call = Apart(_serve, anonymous(instance), replace(settings, deadline=Deadline(), start=None, watch=None))
    interrupted = call.run(settings.deadline, lambda: settings.report(lambda: call.latest or fallback))
    answer: Answer = call.latest or fallback
    return replace(answer, prices=best_of(instance, answer.prices, fallback.prices), interrupted=interrupted)


def _serve(
    instance: Instance, settings: Settings, deadline: Deadline, send: Callable[[Answer], None]
) -> None:
    """Answers are sent as they come, so that little is lost if this process must be killed."""
    progress = Progress(
        instance, lambda result: send(Answer(result.prices, result.upper_bound, note=result.note))
    )
    send(_on_some_grid(instance, progress.watching("cpsat", settings.until(deadline))))


def _on_some_grid(instance: Instance, settings: Settings) -> Answer:
    try:
        for grid, excuse in zip(_grids(instance), ("", _TOO_LARGE), strict=True):
            if settings.proof_only and not grid.proven:
                break
            with contextlib.suppress(TooLargeError):
                return _search(instance, grid, settings, excuse)
    except OutOfTimeError:
        return Answer(uniform_prices(instance), note=_TOO_LATE)
    return Answer(uniform_prices(instance), note=_TOO_LARGE)


def _grids(instance: Instance) -> Iterator[Grid]:
    coarse = Fraction(peak(instance.numerators), instance.denominator * _COARSE_STEPS)
    yield proven_grid(instance) or Grid(valuation_unit(instance) / _SUBDIVISIONS, proven=False)
    yield Grid(coarse, proven=False)


def _search(instance: Instance, grid: Grid, settings: Settings, excuse: str) -> Answer:
    deadline = settings.deadline
    deadline.check()
    bundles = bundles_of(instance)
    deadline.check()
    problem = GridProblem(instance.num_items, bundles, grid.budgets(instance), instance.counts.tolist())
    if settings.presolve:
        presolve(problem, deadline)
    model = SatModel(problem, deadline)
    rough = f"searched prices in steps of {readable(grid.step)}, which may miss the optimum"

    def answer(outcome: SatOutcome) -> Answer:
        prices, bound = tuple(simplest(steps * grid.step) for steps in model.prices(outcome.values)), None
        if outcome.bound is not None:
            on_grid = (model.constant + model.objective_unit * outcome.bound) * grid.step
            bound = simplest(on_grid + grid.rounding_loss(instance))
        if earnings(instance, prices) != bound:
            prices = best_of(instance, prices, uniform_prices(instance))
        return Answer(prices, bound, outcome.interrupted, joined(excuse, "" if grid.proven else rough))

    return answer(
        maximise(
            model.model,
            deadline,
            settings.threads,
            settings.seed,
            largest_sum=model.largest_constraint,
            by_cores=settings.by_cores,
            on_poll=(lambda outcome: settings.report(lambda: answer(outcome))) if settings.watch else None,
        )
    )
