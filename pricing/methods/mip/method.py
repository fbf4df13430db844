"""The ``mip`` method: the textbook program on HiGHS or SCIP, as a baseline. It proves nothing."""

from dataclasses import replace
from fractions import Fraction

from pricing.basics.clock import Deadline
from pricing.basics.integers import peak
from pricing.basics.money import approximately
from pricing.lp.polish import prices_for
from pricing.lp.textbook import textbook_program
from pricing.methods.mip.floating import SOLVER_NAMES, FloatingOutcome, maximise_floating
from pricing.methods.uniform import uniform_prices
from pricing.problem.evaluation import revenue
from pricing.problem.instance import Instance
from pricing.problem.result import Answer, Settings

# Numbers outside this range are scaled, as the solvers' tolerances are absolute.
_COMFORTABLE = (1, 10**7)
_SECONDS_TO_PRICE = 1.0


def solve_mip(instance: Instance, settings: Settings) -> Answer:
    outcome, unit = run_textbook(instance, settings.mip_solver, settings.deadline, settings.seed)
    name = SOLVER_NAMES[settings.mip_solver]
    if outcome.values is None:
        return Answer(
            uniform_prices(instance),
            None,
            outcome.interrupted,
            f"{name} gave no prices; this is the best uniform price",
        )
    # Its prices are rounded, so its winners are priced again, exactly.
    winners = [row for row, buys in enumerate(outcome.values[instance.num_items :: 2]) if buys > 0.5]
    grace = Deadline(max(settings.deadline.at, Deadline.after(_SECONDS_TO_PRICE).at))
    found, _ = prices_for(instance, winners, grace)
    prices = max(
        filter(None, [found, uniform_prices(instance)]), key=lambda prices: revenue(instance, prices)
    )
    claim = "claims optimality"
    if not outcome.claims_optimal:
        bound = min(instance.total_valuation, unit * Fraction(min(outcome.bound, 1e300)))
        claim = f"claims the bound {approximately(bound, 10)}"
    return Answer(prices, None, outcome.interrupted, f"{name} {claim} in floating point, which is no proof")


def run_textbook(
    instance: Instance, solver: str, deadline: Deadline, seed: int = 0
) -> tuple[FloatingOutcome, Fraction]:
    """Return the solver's outcome, and the revenue that one unit of its objective stands for."""
    largest, most = Fraction(peak(instance.numerators), instance.denominator), peak(instance.counts)
    scaled, price_unit = instance, Fraction(1)
    if not _COMFORTABLE[0] <= largest <= _COMFORTABLE[1]:
        denominator = peak(instance.numerators) // 1000 + 1
        scaled, price_unit = (
            replace(instance, denominator=denominator),
            Fraction(denominator, instance.denominator),
        )
    program = textbook_program(scaled)
    count_unit = most // _COMFORTABLE[1] + 1
    variables = [
        variable._replace(gain=Fraction(variable.gain, count_unit)) for variable in program.variables
    ]
    return maximise_floating(
        replace(program, variables=variables), solver, deadline, seed
    ), price_unit * count_unit
