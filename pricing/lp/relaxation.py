"""The root's relaxation at any size: a bound on revenue, and prices to start from."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache

import numpy as np

from pricing.basics.clock import Deadline
from pricing.basics.integers import Floats, Integers, peak, plus, summable, times, total
from pricing.basics.money import Money, ratio
from pricing.lp.dense import enclosed
from pricing.lp.first_order import Descent, descend
from pricing.problem.curves import Curves, curves_of, own_bound
from pricing.problem.evaluation import Prices
from pricing.problem.instance import Instance
from pricing.problem.price_grid import fine_grid

# Work is counted in the bundle entries that are visited.
_WORK_A_CALL, _MOST_WORK = 3_000_000, 400_000_000
_FIRST_STEPS, _MOST_STEPS_A_ROUND, _MOST_STEPS = 20, 3000, 30_000
_CLOSE_ENOUGH = 1e-9
_BEND = 0.25
# Multipliers are rounded to so many bits below the largest number of customers.
_MULTIPLIER_BITS = 36


class Relaxation:
    """The relaxation of a whole instance, solved step by step by a first-order method.

    ``bound`` is proven at all times, and is at most ``own_bound``.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._curves = curves_of(instance)
        self.bound = own_bound(instance)
        self.is_finished = False
        self._unit = 1 << peak(self._curves.numerators).bit_length()
        self._count_unit = 1 << peak(self._curves.buyers).bit_length()
        self._descent = _descent(self._curves, self._unit, self._count_unit)
        self._work = self._rounds()
        # The multipliers with the least estimate so far, unless they have been checked.
        self._unchecked: Floats | None = None
        self._least_estimate = math.inf

    @property
    def prices(self) -> Prices:
        """The relaxation's prices so far, rounded."""
        grid = fine_grid(self._instance)
        shares = self._descent.proposal[self._descent.bundles :]
        steps_a_unit = float(self._unit / (grid.step * self._instance.denominator))
        return grid.prices(np.rint(shares * steps_a_unit).astype(np.int64))

    def tighten(self, deadline: Deadline) -> None:
        """Take steps until it is solved, or time or patience is used up. A later call carries on."""
        if deadline.passed:
            return
        for _ in self._work:
            if deadline.passed:
                self._consider_proposal()
                break
        else:
            self.is_finished = True
        if self._unchecked is not None:
            self.bound = min(self.bound, self._checked(self._unchecked))
            self._unchecked = None

    def _rounds(self) -> Iterator[None]:
        descent = self._descent
        taken = 0
        steps = _FIRST_STEPS
        worth = 0.0
        entries = len(descent.members)
        stride = 1 + _WORK_A_CALL // entries
        while taken < min(_MOST_STEPS, _MOST_WORK // entries):
            for first in range(0, steps, stride):
                worth = max(worth, descend(descent, first, min(first + stride, steps)))
                yield
            descent.point[:] = descent.anchor[:] = descent.proposal
            descent.rates[:] = self._consider_proposal()
            if self._least_estimate <= worth * (1 + _CLOSE_ENOUGH):
                return
            taken = taken + steps
            steps = min(steps + steps // 4, _MOST_STEPS_A_ROUND)

    def _consider_proposal(self) -> Floats:
        """Keep the proposed multipliers if they seem the best so far. Return their sum at each item."""
        descent = self._descent
        multipliers = descent.proposal[: descent.bundles]
        entries = np.repeat(multipliers, np.diff(descent.starts))
        rates = np.bincount(descent.members, entries, descent.items).astype(np.float64, copy=False)
        if (estimate := _estimate(descent, multipliers, rates)) < self._least_estimate:
            self._unchecked = multipliers.copy()
            self._least_estimate = estimate
        return rates

    def _checked(self, multipliers: Floats) -> Money:
        rounded = np.rint(np.clip(multipliers, -(2**20), 2**20) * 2**_MULTIPLIER_BITS).astype(np.int64)
        over, under = Fraction(self._count_unit, 2**_MULTIPLIER_BITS).as_integer_ratio()
        return dual_bound(self._curves, times(rounded, over), under)


def dual_bound(curves: Curves, multipliers: Integers, denominator: int) -> Money:
    """Bound revenue exactly by Lagrangian duality, with any multipliers over a denominator."""
    bundles = curves.bundles
    costs = curves.numerators.astype(curves.tops.dtype)
    costs[curves.starts[1:] - 1] = curves.tops[: bundles.num_rows]
    slopes = plus(times(curves.buyers, denominator), -np.repeat(multipliers, np.diff(curves.starts)))
    terms = np.maximum(np.maximum.reduceat(times(slopes, costs), curves.starts[:-1]), 0)
    entries = summable(np.repeat(multipliers, bundles.sizes))
    rates = np.zeros(bundles.num_items, entries.dtype)
    np.add.at(rates, bundles.members, entries)
    of_prices = total(times(np.maximum(rates, 0), curves.tops[bundles.num_rows :]))
    return ratio(total(terms) + of_prices, denominator * bundles.denominator)


def _estimate(descent: Descent, multipliers: Floats, rates: Floats) -> float:
    """Return what :func:`dual_bound` would, roughly."""
    slopes = descent.buyers - np.repeat(multipliers, np.diff(descent.levels))
    terms = np.maximum.reduceat(slopes * descent.valuation, descent.levels[:-1])
    return float(np.maximum(terms, 0).sum() + (np.maximum(rates, 0) * descent.tops[descent.bundles :]).sum())


def _descent(curves: Curves, unit: int, count_unit: int) -> Descent:
    bundles = curves.bundles
    valuation, tops = enclosed(curves.numerators, unit)[1], enclosed(curves.tops, unit)[1]
    buyers = enclosed(curves.buyers, count_unit)[1]
    best = curves.best_levels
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
