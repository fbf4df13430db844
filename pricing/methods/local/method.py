"""The ``local`` method: seeded annealing over prices, then over winners where a tableau is small.

Its bound is the relaxation's.
"""

from collections.abc import Callable

from pricing.basics.clock import Deadline, run_native
from pricing.basics.errors import joined
from pricing.lp.dense import DenseInstance
from pricing.lp.rational_search import Incumbent
from pricing.lp.relaxation import Relaxation
from pricing.methods.local.annealing import PriceSearch, WinnerSearch
from pricing.methods.local.warm_up import warm_up_annealing
from pricing.methods.uniform import first_prices
from pricing.native.compiling import load_kernels
from pricing.problem.curves import curves_of, own_bound
from pricing.problem.evaluation import Prices, best_of, earnings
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


class LocalSearch:
    """Another thread may ask for the ``latest`` prices and the ``bound`` at any time."""

    def __init__(self, instance: Instance, start: Prices, seed: int) -> None:
        self._instance, self._seed, self.first = instance, seed, start
        self.latest: Callable[[], Prices] = lambda: self.first
        self.bound = own_bound(instance)

    def run(self, clock: Deadline) -> None:
        instance, bundles = self._instance, curves_of(self._instance).bundles
        if clock.passed or earnings(instance, self.first) == self.bound:
            return
        sweeps = max(5, min(_MOST_SWEEPS, _ENTRIES_VISITED / len(bundles.members)))
        is_large = bundles.num_rows > min(_MOST_TABLEAU_ROWS, _MOST_TABLEAU_ENTRIES // instance.num_items)
        search = PriceSearch(instance, self._seed)
        start = best_of(instance, self.first, search.fitted(clock.share(0.5)))
        if not clock.passed and earnings(instance, start) < self.bound:
            relaxation = Relaxation(instance)
            relaxation.tighten(clock.share(0.2))
            start = best_of(instance, start, search.near(relaxation, clock.share(0.3)))
            self.bound = relaxation.bound
        self.latest = search.prices
        if is_large:
            found = search.run(start, sweeps * (_PATIENCE if clock.is_set else 1), clock)
            self.latest = lambda: found
            return
        incumbent = Incumbent(instance, search.run(start, sweeps, clock.share(0.3)))
        self.latest = lambda: incumbent.best[1]
        winners = WinnerSearch(DenseInstance(instance), incumbent, self._seed)
        idle_rounds = _IDLE_ROUNDS + (bundles.num_rows // 10 if clock.is_set else 0)
        while not clock.passed and winners.idle_rounds < idle_rounds and incumbent.revenue < self.bound:
            winners.run_round(clock)


def solve_local(instance: Instance, settings: Settings) -> Answer:
    deadline = settings.deadline
    loading = load_kernels(warm_up_annealing, deadline)
    search = LocalSearch(instance, first_prices(instance, settings), settings.seed)
    settings.report(lambda: Answer(search.first))
    # What is left over pays for the exact evaluation.
    clock = deadline.share(0.93).stoppable()
    interrupted = run_native(
        lambda: search.run(clock),
        clock.stop,
        deadline,
        lambda: settings.report(lambda: Answer(search.latest(), search.bound)),
    )
    prices = search.latest()
    is_stuck = prices is search.first and clock.passed
    note = "time ran out before the search beat the prices that it began with" if is_stuck else ""
    return Answer(prices, search.bound, interrupted, joined(loading, note))
