"""Branch and bound in rational arithmetic, for the nodes that floating point cannot settle."""

import threading
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from pricing.basics.clock import Deadline
from pricing.basics.money import Money
from pricing.lp.ladder import BUYS, FALLING, KINK, LEAVES, RISING, TOP, UNDECIDED
from pricing.lp.rational_lp import Ladder, Rational, kinked, maximise_exactly, money, rational, straight
from pricing.problem.evaluation import Prices, revenue
from pricing.problem.instance import Instance, rows_of


class Region(NamedTuple):
    """A node: each row's state, each variable's top as a ratio of ``unit``, and a basis to start from."""

    states: list[int]
    tops: list[tuple[int, int]]
    unit: Fraction
    rungs: list[int]


class Incumbent:
    """The best prices so far, which several threads may offer to improve."""

    def __init__(self, instance: Instance, prices: Prices) -> None:
        self.instance = instance
        self.best: tuple[Money, Prices] = (revenue(instance, prices), prices)
        self._lock = threading.Lock()
        rows = list(rows_of(instance))
        self._bundles = [bundle for bundle, _, _ in rows]
        self._buyers = [straight(rational(count), rational(valuation)) for _, valuation, count in rows]

    @property
    def revenue(self) -> Money:
        return self.best[0]

    def offer(self, prices: Prices) -> None:
        earned = revenue(self.instance, prices)
        with self._lock:
            if earned > self.revenue:
                self.best = (earned, prices)

    def exhaust(self, region: Region, deadline: Deadline) -> None:
        """Search a region until nothing in it can earn more than the incumbent."""
        for _ in self.nodes(region, deadline):
            pass

    def nodes(self, region: Region, deadline: Deadline) -> Iterator[int | list[Rational]]:
        """Yield each node's branching row, whose buying is searched first, or a leaf's multipliers."""
        rows, unit, zero = len(self._bundles), rational(region.unit), rational(0)
        tops = [unit * top / bottom for top, bottom in region.tops]
        leaver = straight(zero, sum(tops[rows:], unit))
        ladders = [self._ladder(row, state, tops[row], leaver) for row, state in enumerate(region.states)]
        stack = [(ladders + [straight(zero, top) for top in tops[rows:]], region.rungs)]
        while stack:
            ladders, rungs = stack.pop()
            objective, values, rungs, multipliers = maximise_exactly(self._bundles, ladders, rungs, deadline)
            if money(objective) > self.revenue:
                self.offer(tuple(map(money, values[rows:])))
            if money(objective) > self.revenue:
                # The relaxation promised more than its prices earn, so someone pays who is priced out.
                row = max(range(rows), key=lambda row: _false_payment(ladders[row], values[row]))
                stack += [
                    ([*ladders[:row], end, *ladders[row + 1 :]], rungs) for end in (leaver, self._buyers[row])
                ]
                yield row
            else:
                yield multipliers

    def _ladder(self, row: int, state: int, top: Rational, leaver: Ladder) -> Ladder:
        buyer = self._buyers[row]
        if state == BUYS or (state == UNDECIDED and top <= buyer[KINK]):
            return buyer
        return leaver if state == LEAVES else kinked(buyer[RISING], buyer[KINK], top)


def _false_payment(ladder: Ladder, cost: Rational) -> Rational:
    return ladder[FALLING] * (cost - ladder[TOP]) if cost > ladder[KINK] else rational(0)
