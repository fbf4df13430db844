"""Winning back the buyers whom rounding has priced out."""

from fractions import Fraction

import numpy as np

from pricing.basics.integers import Indices, times
from pricing.basics.money import Money, simplest
from pricing.problem.evaluation import Prices, PricesLike, exact_prices, revenue, sales
from pricing.problem.instance import Instance

# A bundle is a near miss if it costs at most one part in this many above its valuation. Every tolerance is
# tried, since a loose one takes real differences for errors where valuations lie close together.
_PARTS = (10**12, 10**9, 10**7, 10**5)


def repair_prices(instance: Instance, prices: PricesLike) -> Prices:
    """Win back the customers of ``instance`` who miss their bundle only by a rounding error in ``prices``.

    A floating-point solver's prices often cost a buyer a hair more than her valuation. This tries nearby
    exact prices at which those buy who miss by at most one part in 100,000. It returns the best of them in
    item order, or the given prices if none earns more.

    ``prices`` is a sequence in item order, or a mapping or pandas Series by item. InputError is raised if a
    price is missing, negative or for an unknown item.

    >>> instance = Instance.from_customers([(["a"], 11), (["a", "b"], 21)])
    >>> repair_prices(instance, [11.000000001, 9.9999999999])
    (11, 10)
    """
    given = exact_prices(instance, prices)
    candidates = [given]
    for parts in _PARTS:
        if len(_near_misses(instance, given, parts)):
            tidy = tuple(_simplest_near(price, parts) for price in given)
            candidates += [_within_budgets(instance, start, parts) for start in (tidy, given)]
    return max(candidates, key=lambda candidate: revenue(instance, candidate))


def _near_misses(instance: Instance, prices: Prices, parts: int) -> Indices:
    costs, denominator, buys = sales(instance, prices)
    near = times(costs, instance.denominator * parts) <= times(instance.numerators, denominator * (parts + 1))
    return np.flatnonzero(near & ~buys)


def _simplest_near(price: Money, parts: int) -> Money:
    for most in (1, 10, 100, 1000, 10_000):
        nearest = Fraction(price).limit_denominator(most)
        if abs(nearest - price) * parts <= price:
            return simplest(nearest)
    return price


def _within_budgets(instance: Instance, prices: Prices, parts: int) -> Prices:
    """Take each near miss's excess off her dearest item. Lowering a price loses no buyer."""
    lowered = list(prices)
    for row in _near_misses(instance, prices, parts).tolist():
        bundle = instance.members[instance.starts[row] : instance.starts[row + 1]].tolist()
        excess = sum(lowered[item] for item in bundle) - instance.customer(row).valuation
        dearest = max(bundle, key=lowered.__getitem__)
        lowered[dearest] = simplest(max(0, lowered[dearest] - max(0, excess)))
    return tuple(lowered)
