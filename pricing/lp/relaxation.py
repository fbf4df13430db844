"""The root's relaxation at any size: a bound on revenue, and prices to start from."""

from fractions import Fraction
from functools import cache

import numpy as np

from pricing.basics.clock import Deadline
from pricing.basics.integers import Floats, Integers, peak, plus, summable, times, total
from pricing.basics.money import Money, ratio
from pricing.lp.dense import enclosed
from pricing.lp.first_order import Descent, descend
from pricing.problem.curves import Curves, curves_of, own_bound
from pricing.problem.instance import Instance

# Work is the bundle entries that are visited.
_WORK_A_CALL, _MOST_WORK = 3_000_000, 400_000_000
_FIRST_STEPS, _MOST_STEPS_A_ROUND, _MOST_STEPS = 20, 3000, 30_000
_CLOSE_ENOUGH = 1e-9
_BEND = 0.25
# Multipliers are rounded to so many bits below the largest number of customers.
_MULTIPLIER_BITS = 36


class Relaxation:
    """``bound`` is proven, and never above the bundles' own. ``prices`` are rough, and in shares of ``unit``."""

    def __init__(self, instance: Instance) -> None:
        self._curves = curves = curves_of(instance)
        self.bound = own_bound(instance)
        self.unit = 1 << peak(curves.numerators).bit_length()
        self._count_unit = 1 << peak(curves.buyers).bit_length()
        self._descent = _descent(curves, self.unit, self._count_unit)

    @property
    def prices(self) -> Floats:
        prices: Floats = self._descent.proposal[self._descent.bundles :]
        return prices

    def tighten(self, deadline: Deadline) -> None:
        """Take rounds of steps until the relaxation is solved, or time or patience is used up."""
        descent, taken, steps = self._descent, 0, _FIRST_STEPS
        entries, sizes = len(descent.members), np.diff(descent.starts)
        best, least, worth = None, np.inf, 0.0
        while not deadline.passed and taken < min(_MOST_STEPS, _MOST_WORK // entries):
            stride = 1 + _WORK_A_CALL // entries
            for first in range(0, steps, stride):
                if not deadline.passed:
                    worth = max(worth, descend(descent, first, min(first + stride, steps)))
            multipliers = descent.proposal[: descent.bundles]
            descent.point[:] = descent.anchor[:] = descent.proposal
            descent.rates[:] = np.bincount(descent.members, np.repeat(multipliers, sizes), descent.items)
            if (estimate := _estimate(descent, multipliers)) < least:
                best, least = multipliers.copy(), estimate
            if least <= worth * (1 + _CLOSE_ENOUGH):
                break
            taken, steps = taken + steps, min(steps + steps // 4, _MOST_STEPS_A_ROUND)
        if best is not None:
            self.bound = min(self.bound, self._checked(best))

    def _checked(self, multipliers: Floats) -> Money:
        rounded = np.rint(np.clip(multipliers, -(2**20), 2**20) * 2**_MULTIPLIER_BITS).astype(np.int64)
        over, under = Fraction(self._count_unit, 2**_MULTIPLIER_BITS).as_integer_ratio()
        return dual_bound(self._curves, times(rounded, over), under)


def dual_bound(curves: Curves, multipliers: Integers, denominator: int) -> Money:
    """Bound revenue exactly by Lagrangian duality, with any multipliers over a denominator."""
    bundles, costs = curves.bundles, curves.numerators.astype(curves.tops.dtype)
    costs[curves.starts[1:] - 1] = curves.tops[: bundles.num_rows]
    slopes = plus(times(curves.buyers, denominator), -np.repeat(multipliers, np.diff(curves.starts)))
    terms = np.maximum(np.maximum.reduceat(times(slopes, costs), curves.starts[:-1]), 0)
    entries = summable(np.repeat(multipliers, bundles.sizes))
    rates = np.zeros(bundles.num_items, entries.dtype)
    np.add.at(rates, bundles.members, entries)
    of_prices = total(times(np.maximum(rates, 0), curves.tops[bundles.num_rows :]))
    return ratio(total(terms) + of_prices, denominator * bundles.denominator)


def _estimate(descent: Descent, multipliers: Floats) -> float:
    """Return what :func:`dual_bound` would, roughly."""
    slopes = descent.buyers - np.repeat(multipliers, np.diff(descent.levels))
    terms = np.maximum.reduceat(slopes * descent.valuation, descent.levels[:-1])
    return float(np.maximum(terms, 0).sum() + (np.maximum(descent.rates, 0) * descent.tops[descent.bundles :]).sum())


def _descent(curves: Curves, unit: int, count_unit: int) -> Descent:
    bundles = curves.bundles
    valuation, tops = enclosed(curves.numerators, unit)[1], enclosed(curves.tops, unit)[1]
    buyers, best = enclosed(curves.buyers, count_unit)[1], curves.best_levels
    valuation[curves.starts[1:] - 1] = tops[: bundles.num_rows]
    # The steps converge with any weights. These are about how sharply each envelope bends.
    weights = _BEND * buyers[best] / valuation[best]
    of_items = np.bincount(bundles.members, np.repeat(weights, bundles.sizes), bundles.num_items)
    point, anchor, proposal = np.zeros((3, len(tops)))
    return Descent(
        bundles=bundles.num_rows,
        items=bundles.num_items,
        starts=bundles.starts.astype(np.int64),
        members=bundles.members.astype(np.int32),
        levels=curves.starts,
        valuation=valuation,
        buyers=buyers,
        tops=tops,
        ladders=np.zeros(2 * len(buyers) + 3 * bundles.num_rows),
        rungs=np.zeros(bundles.num_rows, np.int64),
        steps=np.concatenate([weights / bundles.sizes, 1 / np.where(of_items > 0, of_items, 1)]),
        point=point,
        anchor=anchor,
        proposal=proposal,
        rates=np.zeros(bundles.num_items),
    )


@cache
def warm_up_relaxation() -> None:
    Relaxation(Instance.from_customers([([0], 1)])).tighten(Deadline())
