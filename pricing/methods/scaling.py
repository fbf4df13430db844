"""The scaling algorithm of "On the complexity of a bundle pricing problem", sections 2 and 3.

Class k holds the customers whose average lies in (δ^(k−1), δ^k] times the least average; the least
itself is in class 1. Each class proposes its own least average as the price of every item, and the
proposal that earns most from all customers wins. Empty classes propose nothing and are never visited.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import pairwise

import numpy as np

from pricing.basics.integers import Indices, Mask
from pricing.basics.logarithms import ceil_log, ln_between
from pricing.basics.money import Money, Number, simplest
from pricing.methods.demand import DemandCurve
from pricing.methods.guarantee import choose_delta
from pricing.problem.instance import Instance
from pricing.problem.result import Answer, Settings
from pricing.problem.structure import average_keys


@dataclass(frozen=True)
class ScalingClass:
    """One class of the scaling algorithm, as :func:`scaling_classes` returns it.

    ``number`` is the class's k, from 1, and ``price`` its least average valuation. With every item at that
    price, all customers together pay ``revenue``, and the class itself pays ``own_revenue``. ``valuation`` is
    the sum of the valuations of the class's customers.

    >>> scaling_classes(Instance.from_customers([(["a"], 2), (["b"], 3), (["c"], 9)]), delta=2)[0]
    ScalingClass(number=1, price=2, revenue=6, own_revenue=4, valuation=5)
    """

    number: int
    price: Money
    revenue: Money
    own_revenue: Money
    valuation: Money


class _Partition:
    """Which levels of a demand curve are the least of their class, and so lead it."""

    def __init__(self, curve: DemandCurve, delta: Money) -> None:
        self.curve = curve
        least = curve.price(0)
        self.number = cache(lambda level: max(1, ceil_log(curve.price(level) / least, delta)))
        self.surely, self.possibly = self._enclose_leaders(float(ln_between(delta)[1]))

    def leads(self, level: int) -> bool:
        return bool(self.surely[level]) or self.number(level) > self.number(level - 1)

    def leaders(self) -> list[int]:
        return [level for level in np.flatnonzero(self.possibly).tolist() if self.leads(level)]

    def _enclose_leaders(self, step: float) -> tuple[Mask, Mask]:
        logs = self.curve.log_prices
        error = 4 * self.curve.log_error
        surely, possibly = np.ones(len(logs), bool), np.ones(len(logs), bool)
        surely[1:] = np.diff(logs) > step + 2 * error
        if step > error:
            lowest, highest = (np.maximum(np.ceil((logs + shift) / step), 1) for shift in (-error, error))
            surely[1:] |= lowest[1:] > highest[:-1]
            possibly[1:] = highest[1:] > lowest[:-1]
        return surely, possibly


def _alpha(curve: DemandCurve) -> Fraction:
    return curve.price(-1) / curve.price(0)


def solve_scaling(instance: Instance, settings: Settings) -> Answer:
    curve = DemandCurve.of(instance)
    delta, guarantee = choose_delta(_alpha(curve), settings.slack, settings.delta)
    partition = _Partition(curve, delta)
    price = simplest(curve.price(curve.best_level(partition.surely, partition.possibly, partition.leads)))
    return Answer((price,) * instance.num_items, note=f"guarantee {guarantee}")


def class_rows(instance: Instance, settings: Settings) -> list[Indices]:
    """Return the rows of each class that has customers."""
    curve = DemandCurve.of(instance)
    keys = average_keys(instance)
    partition = _Partition(curve, choose_delta(_alpha(curve), settings.slack, settings.delta)[0])
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.searchsorted(keys[order], keys[curve.rows[partition.leaders()[1:]]]))


def scaling_classes(
    instance: Instance, *, slack: Number | None = None, delta: Number | None = None
) -> tuple[ScalingClass, ...]:
    """Return the scaling algorithm's classes of ``instance``, in ascending order. Empty ones are left out.

    Class k holds the customers whose average valuation is above δ^(k−1) times the least, and at most δ^k
    times it. The least itself is in class 1. ``delta`` gives δ, as a number above 1 or as ``"theorem2"`` for
    that theorem's choice. Otherwise δ is chosen so that the guarantee is 1 + ln α + ``slack``, which is 0.1
    by default. InputError is raised if both are given, or if one is out of range.

    >>> instance = Instance.from_customers([(["a"], 1), (["b"], 2), (["c"], 9)])
    >>> [(c.number, c.price, c.revenue) for c in scaling_classes(instance, delta=2)]
    [(1, 1, 3), (4, 9, 9)]
    """
    if not instance.num_rows:
        return ()
    curve = DemandCurve.of(instance)
    partition = _Partition(curve, choose_delta(_alpha(curve), slack, delta)[0])
    units = [*curve.units.tolist(), 0]
    return tuple(
        ScalingClass(
            number=partition.number(first),
            price=simplest(curve.price(first)),
            revenue=simplest(curve.revenue(first)),
            own_revenue=simplest(curve.price(first) * (units[first] - units[end])),
            valuation=simplest(sum(curve.price(k) * (units[k] - units[k + 1]) for k in range(first, end))),
        )
        for first, end in pairwise([*partition.leaders(), len(curve.rows)])
    )
