"""The ``branch`` method: branch and bound on who buys, for any bundles and real prices."""

from pricing.basics.clock import Stoppable, available_cores, run_native
from pricing.basics.integers import Indices
from pricing.basics.money import Money, simplest
from pricing.lp.ladder import fits_tableau
from pricing.methods.branch.tree_search import TreeSearch
from pricing.methods.branch.warm_up import compile_kernels
from pricing.methods.local.annealing import annealed_prices
from pricing.methods.uniform import uniform_prices
from pricing.problem.evaluation import Prices, revenue
from pricing.problem.instance import Instance, select_rows
from pricing.problem.result import Answer, Settings
from pricing.problem.structure import average, components

_SWEEPS_IF_TOO_LARGE = 200


class _Part:
    """Rows that share no item with the rest, with the best prices and bound that are known for them."""

    def __init__(self, whole: Instance, rows: Indices) -> None:
        self.instance, self.items = select_rows(whole, rows)
        prices = uniform_prices(self.instance)
        earned = revenue(self.instance, prices)
        # One value, so that another thread never sees the prices of one moment and the bound of another.
        self.known: tuple[Prices, Money, Money] = (
            prices,
            earned,
            earned if self.instance.num_items == 1 else self.instance.total_valuation,
        )
        self.is_too_large = not fits_tableau(self.instance.num_rows, self.instance.num_items)
        self._search: TreeSearch | None = None

    @property
    def is_solved(self) -> bool:
        return self.known[1] == self.known[2]

    def work(self, settings: Settings, deadline: Stoppable) -> None:
        if self.is_too_large:
            prices = annealed_prices(self.instance, _SWEEPS_IF_TOO_LARGE, settings.seed, deadline)
            self.known = (prices, revenue(self.instance, prices), self.known[2])
            return
        search = self._search or TreeSearch(self.instance, settings.seed, deadline)
        search.run(settings.threads or available_cores(), deadline)
        self.known = (search.incumbent.best[1], search.incumbent.revenue, search.upper_bound)
        self._search = None if self.is_solved else search


def solve_branch(instance: Instance, settings: Settings) -> Answer:
    deadline, note = compile_kernels(settings.deadline)
    clock = Stoppable(deadline.at)
    prices, groups = list(uniform_prices(instance)), components(instance)
    # A customer who shares no item pays her whole valuation.
    for row in (int(rows[0]) for rows in groups if len(rows) == 1):
        price = simplest(average(instance, row))
        for item in instance.members[instance.starts[row] : instance.starts[row + 1]].tolist():
            prices[item] = price
    if len(groups) == instance.num_rows:
        return Answer(tuple(prices), note=note)
    parts: list[_Part] = []

    def work() -> None:
        for rows in groups:
            if len(rows) > 1 and not clock.passed:
                parts.append(_Part(instance, rows))
        # The parts come smallest first, and time that one leaves goes to the rest.
        pending = [part for part in parts if not part.is_solved]
        while pending and not clock.passed:
            for position, part in enumerate(pending):
                if not clock.passed:
                    part.work(settings, clock.share(1 / min(len(pending) - position, 4)))
            pending = [part for part in pending if not part.is_solved and not part.is_too_large]

    run = run_native(work, clock.stop, deadline)
    bound = instance.total_valuation
    for part in list(parts):
        own_prices, _, own_bound = part.known
        bound += own_bound - part.instance.total_valuation
        for item, price in zip(part.items.tolist(), own_prices, strict=True):
            prices[item] = price
    if any(part.is_too_large and not part.is_solved for part in parts):
        note = "; ".join(filter(None, [note, "too large for a dense tableau, so only local search ran"]))
    return Answer(tuple(prices), bound, run.interrupted, note)
