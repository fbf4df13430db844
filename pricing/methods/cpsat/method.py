"""The ``cpsat`` method: choose a price grid, presolve, and search the grid with CP-SAT."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from pricing.basics.clock import OutOfTimeError
from pricing.basics.integers import peak
from pricing.basics.money import readable, simplest
from pricing.methods.cpsat.presolve import GridProblem, presolve
from pricing.methods.cpsat.sat import maximise
from pricing.methods.cpsat.sat_model import SatModel, TooLargeError
from pricing.methods.uniform import uniform_prices
from pricing.problem.evaluation import revenue
from pricing.problem.instance import Instance, bundles_of
from pricing.problem.price_grid import Grid, proven_grid, valuation_unit
from pricing.problem.result import Answer, Settings

# Where no grid is proven, one that holds the halves, thirds and quarters of the valuations' unit.
_SUBDIVISIONS = 12
# Where the numbers are too large, a grid with this many steps up to the largest valuation.
_COARSE_STEPS = 10_000


def solve_cpsat(instance: Instance, settings: Settings) -> Answer:
    try:
        for grid, excuse in zip(
            _grids(instance), ("", "the numbers are too large for a double; "), strict=True
        ):
            try:
                answer = _search(instance, grid, settings)
                return replace(answer, note=excuse + answer.note)
            except TooLargeError:
                continue
    except OutOfTimeError:
        return Answer(uniform_prices(instance), note="time ran out before the search began")
    return Answer(uniform_prices(instance), note="the numbers are too large for a double")


def _grids(instance: Instance) -> Iterator[Grid]:
    coarse = Fraction(peak(instance.numerators), instance.denominator * _COARSE_STEPS)
    yield proven_grid(instance) or Grid(valuation_unit(instance) / _SUBDIVISIONS, proven=False)
    yield Grid(coarse, proven=False)


def _search(instance: Instance, grid: Grid, settings: Settings) -> Answer:
    deadline = settings.deadline
    deadline.check()
    bundles = bundles_of(instance)
    deadline.check()
    problem = GridProblem(instance.num_items, bundles, grid.budgets(instance), instance.counts.tolist())
    if settings.presolve:
        presolve(problem, deadline)
    model = SatModel(problem, deadline)
    outcome = maximise(
        model.model, deadline, settings.threads, settings.seed, largest_sum=model.largest_constraint
    )

    prices = tuple(simplest(steps * grid.step) for steps in model.prices(outcome.values))
    note = (
        ""
        if grid.proven
        else f"searched prices in steps of {readable(grid.step)}, which may miss the optimum"
    )
    bound = None
    if outcome.bound is not None:
        on_grid = (model.constant + model.objective_unit * outcome.bound) * grid.step
        bound = simplest(on_grid + grid.rounding_loss(instance))
    if (earned := revenue(instance, prices)) != bound:
        uniform = uniform_prices(instance)
        prices = uniform if revenue(instance, uniform) > earned else prices
    return Answer(prices, bound, outcome.interrupted, note)
