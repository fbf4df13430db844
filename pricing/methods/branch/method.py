"""The ``branch`` method: branch and bound on what each bundle costs, for any bundles and real prices."""

import numpy as np

from pricing.basics.clock import Deadline, run_native
from pricing.basics.errors import joined
from pricing.basics.integers import Indices
from pricing.basics.money import Money, simplest
from pricing.lp.ladder import fits_tableau
from pricing.methods.branch.tree_search import TreeSearch, warm_up_search
from pricing.methods.local.annealing import PriceSearch
from pricing.methods.local.method import LocalSearch
from pricing.methods.uniform import first_prices, uniform_prices
from pricing.native.compiling import load_kernels
from pricing.problem.curves import curves_of, own_bound
from pricing.problem.evaluation import Prices, best_of, earnings
from pricing.problem.instance import Instance, select_rows
from pricing.problem.result import Answer, Settings
from pricing.problem.structure import average, component_sizes, components

_MANY_PARTS, _SWEEPS_IF_MANY_PARTS = 100, 50
_ROWS_AT_ONCE = 10_000


class _Part:
    """Rows that share no item with the rest, and the best prices and bound that are known for them."""

    def __init__(self, whole: Instance, rows: Indices, start: Prices) -> None:
        self.instance, self.items = part, items = select_rows(whole, rows)
        self._prices = best_of(part, uniform_prices(part), tuple(start[item] for item in items.tolist()))
        self._bound = own_bound(part)
        self.is_solved = earnings(part, self._prices) == self._bound
        self.is_too_large = not fits_tableau(curves_of(part).bundles.num_rows, part.num_items)
        self._search: TreeSearch | None = None

    def known(self) -> tuple[Prices, Money]:
        """Another thread may ask at any time."""
        search = self._search
        return (search.incumbent.best[1], search.upper_bound) if search else (self._prices, self._bound)

    def work(self, settings: Settings, deadline: Deadline) -> None:
        if self.is_too_large:
            local = LocalSearch(self.instance, self._prices, settings.seed)
            local.run(deadline)
            self._prices, self._bound = local.latest(), local.bound
            return
        search = self._search = self._search or TreeSearch(
            self.instance, self._prices, settings.seed, deadline
        )
        search.run(settings.cores, deadline)
        self._prices, self._bound = self.known()
        if search.incumbent.revenue == self._bound:
            self.is_solved, self._search = True, None


class _Whole:
    def __init__(self, instance: Instance, settings: Settings) -> None:
        self._instance, self._settings = instance, settings
        self._start = first_prices(instance, settings)
        self._prices = list(self._start)
        self._parts: list[_Part] = []

    def work(self, deadline: Deadline) -> None:
        if deadline.passed:
            return
        if np.count_nonzero(component_sizes(curves_of(self._instance).bundles)[0] > 1) > _MANY_PARTS:
            # Time may run out before most parts have had a turn, so all get good prices first.
            search = PriceSearch(self._instance, self._settings.seed)
            self._start = search.run(self._start, _SWEEPS_IF_MANY_PARTS, deadline.share(0.3))
            self._prices = list(self._start)
        alone, groups = components(self._instance)
        for first in range(0, len(alone), _ROWS_AT_ONCE):
            if not deadline.passed:
                self._charge_in_full(alone[first : first + _ROWS_AT_ONCE])
        for rows in groups:
            if deadline.passed:
                return
            self._parts.append(_Part(self._instance, rows, self._start))
        # The parts come smallest first, and time that one leaves goes to the rest.
        pending = [part for part in self._parts if not part.is_solved]
        while pending and not deadline.passed:
            for position, part in enumerate(pending):
                if not deadline.passed:
                    part.work(self._settings, deadline.share(1 / min(len(pending) - position, 4)))
            pending = [part for part in pending if not part.is_solved and not part.is_too_large]

    def answer(self, interrupted: bool = False, note: str = "") -> Answer:
        prices, bound, parts = list(self._prices), own_bound(self._instance), list(self._parts)
        for part in parts:
            own_prices, most = part.known()
            bound += most - own_bound(part.instance)
            for item, price in zip(part.items.tolist(), own_prices, strict=True):
                prices[item] = price
        if any(part.is_too_large and not part.is_solved for part in parts):
            note = joined(note, "too large for a dense tableau, so only local search ran")
        return Answer(tuple(prices), bound, interrupted, note)

    def _charge_in_full(self, rows: Indices) -> None:
        """A customer who shares no item pays her whole valuation."""
        instance = self._instance
        for row in rows.tolist():
            price = simplest(average(instance, row))
            for item in instance.members[instance.starts[row] : instance.starts[row + 1]].tolist():
                self._prices[item] = price


def solve_branch(instance: Instance, settings: Settings) -> Answer:
    deadline = settings.deadline
    loading, whole, clock = (
        load_kernels(warm_up_search, deadline),
        _Whole(instance, settings),
        deadline.stoppable(),
    )
    interrupted = run_native(
        lambda: whole.work(clock), clock.stop, deadline, lambda: settings.report(whole.answer)
    )
    return whole.answer(interrupted, loading)
