"""The ``local`` method: seeded annealing over prices, then over winners where a tableau is small."""

from pricing.basics.clock import Stoppable, run_native
from pricing.lp.dense import DenseInstance
from pricing.lp.rational_search import Incumbent
from pricing.methods.branch.warm_up import compile_kernels
from pricing.methods.local.annealing import WinnerSearch, annealed_prices
from pricing.methods.uniform import uniform_prices
from pricing.problem.evaluation import Prices
from pricing.problem.instance import Instance
from pricing.problem.result import Answer, Settings

# Beyond this, moves of single prices gain more in the same time than pivots do.
_MOST_TABLEAU_ENTRIES = 100_000
_MOST_TABLEAU_ROWS = 2000
# With a time limit the search may be this much longer than without one.
_PATIENCE = 50
_ENTRIES_VISITED = 200_000_000
_MOST_SWEEPS = 1000
_IDLE_ROUNDS = 8


def solve_local(instance: Instance, settings: Settings) -> Answer:
    deadline, note = compile_kernels(settings.deadline)
    # What is left over pays for the exact evaluation.
    clock = Stoppable(deadline.share(0.93).at)
    found: list[Prices] = []
    run = run_native(lambda: _search(instance, settings.seed, clock, found), clock.stop, deadline)
    return Answer(found[-1] if found else uniform_prices(instance), None, run.interrupted, note)


def _search(instance: Instance, seed: int, clock: Stoppable, found: list[Prices]) -> None:
    sweeps = max(5, min(_MOST_SWEEPS, _ENTRIES_VISITED / len(instance.members)))
    if (
        instance.num_rows > _MOST_TABLEAU_ROWS
        or instance.num_rows * instance.num_items > _MOST_TABLEAU_ENTRIES
    ):
        found.append(annealed_prices(instance, sweeps * (_PATIENCE if clock.is_set else 1), seed, clock))
        return
    found.append(annealed_prices(instance, sweeps, seed, clock.share(0.3)))
    incumbent = Incumbent(instance, found[-1])
    search = WinnerSearch(DenseInstance(instance), incumbent, seed)
    idle_rounds = _IDLE_ROUNDS + (instance.num_rows // 10 if clock.is_set else 0)
    while (
        not clock.passed and search.idle_rounds < idle_rounds and incumbent.revenue < instance.total_valuation
    ):
        search.run_round(clock)
        found.append(incumbent.best[1])
