"""Each margin against rounding in ``branch``, held to exact arithmetic. Each test fails without its own."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

from pricing import Instance
from pricing.lp.dense import DenseInstance, Frame
from pricing.lp.ladder import BUYS, LEAVES, RISING, UNDECIDED, ZERO
from pricing.lp.node import node_at
from pricing.lp.tableau import rebuild
from pricing.methods.branch.bounds import cover_bundles, fix_by_reduced_costs, proven_bound
from pricing.native.compiling import entry_point
from pricing.native.pointers import with_pointers
from tests import brute_force

REBUILD, BOUND, FIX, COVER = range(4)


@entry_point
def step(arrays, workspace, action, bound, cutoff):
    market, space = with_pointers(arrays), with_pointers(workspace)
    node = node_at(market, space, 0)
    if action == REBUILD:
        rebuild(market, node, True)
    elif action == FIX:
        fix_by_reduced_costs(market, space, node, bound, cutoff)
    elif action == COVER:
        cover_bundles(market, space, node)
    return proven_bound(market, space, node) if action == BOUND else 0.0


class Bench:
    """One node, in which the test chooses the multipliers."""

    def __init__(self, customers, states=UNDECIDED, price_tops=None):
        self.instance = Instance.from_customers(customers, range(1 + max(max(c[0]) for c in customers)))
        self.dense = dense = DenseInstance(self.instance)
        self.market, self.space = dense.market, dense.workspace(1, np.zeros(1), 0, 0)
        self.rows, self.frame, tops = dense.market.rows, Frame(dense, self.space, 0), dense.root_tops()
        if price_tops is not None:
            tops[self.rows :] = price_tops
        self.frame.fill(math.inf, dense.states(states), tops)
        self.do(REBUILD)

    def do(self, action, bound=0.0, cutoff=0.0):
        return step(self.market, self.space, action, bound, cutoff)

    def bound_with(self, multipliers):
        """Return the kernel's bound, and the exact one."""
        node, rungs, slots = self.frame.node, self.frame.rungs.copy(), self.frame.node.slot.copy()
        node.rung[: self.rows], node.slot[: self.rows] = ZERO, np.arange(self.rows)
        node.dual[: self.rows] = multipliers
        computed = self.do(BOUND)
        self.frame.rungs[:], node.slot[:] = rungs, slots
        y, tops = exactly(multipliers), exactly(self.frame.tops)
        worths = zip(
            exactly(node.ladder[RISING::8][: self.rows]), exactly(self.market.valuation), strict=True
        )
        exact = sum(max(0, (count - y[j]) * v, -y[j] * tops[j]) for j, (count, v) in enumerate(worths))
        bundles = [bundle for bundle, _, _ in brute_force.rows(self.instance)]
        for item, top in enumerate(tops[self.rows :]):
            exact += top * max(0, sum(y[j] for j, bundle in enumerate(bundles) if item in bundle))
        return computed, exact


def exactly(doubles):
    return [Fraction(value) for value in np.asarray(doubles, float).tolist()]


def long_number(rng):
    return rng.randrange(2**52, 2**53)


def test_the_bound_makes_up_for_its_sums_and_products():
    rng = random.Random(0)
    for _ in range(50):
        bench = Bench([([k], long_number(rng), long_number(rng)) for k in range(8)])
        computed, exact = bench.bound_with([0.0] * 8)
        assert exact <= computed <= exact * (1 + Fraction(1, 10**13))


def test_the_bound_makes_up_for_multipliers_that_cancel():
    """Of 1 + 2^-60 − 1 a double keeps nothing, and that is nearly all of the bound."""
    bench = Bench([([0, k + 1], 1 + k) for k in range(7)], LEAVES, price_tops=[1] + [0] * 7)
    bench.frame.tops[: bench.rows] = 0
    computed, exact = bench.bound_with([1.0, 0, -1.0, 0, 2.0**-60, 0, 0])
    assert 0 < exact <= computed


def test_the_bound_makes_up_for_underflow():
    computed, exact = Bench([([0], 1)], LEAVES, price_tops=[1e-200]).bound_with([1e-200])
    assert 0 < exact <= computed


@pytest.mark.parametrize("multiplier", [math.nan, math.inf, -math.inf])
def test_a_multiplier_that_is_no_number_bounds_nothing(multiplier):
    bench = Bench([([0], 1)], LEAVES)
    bench.frame.node.rung[0], bench.frame.node.slot[0], bench.frame.node.dual[0] = ZERO, 0, multiplier
    assert bench.do(BOUND) == math.inf


def test_a_price_is_capped_no_lower_than_the_gap_allows():
    rng = random.Random(1)
    for _ in range(50):
        bench, bound, cutoff = Bench([([0], 1)], LEAVES), rng.uniform(0.1, 0.2), rng.uniform(0, 0.01)
        bench.space.reduced_costs[0] = -(loss := rng.uniform(1, 2))
        bench.do(FIX, bound, cutoff)
        assert (Fraction(bound) - Fraction(cutoff)) / Fraction(loss) <= bench.frame.tops[1] < 0.5


@pytest.mark.parametrize("sign", [1, -1])
def test_a_row_must_buy_only_if_leaving_closes_the_whole_gap(sign):
    rng, fixed = random.Random(2), 0
    for trial in range(300):
        bench = Bench([([0], rng.randrange(2**70), long_number(rng)), ([1], 2**70)])
        y = bench.space.multipliers[0] = sign * rng.uniform(0, 0.4)
        count, above, below, top, y = exactly(
            [
                bench.market.count[0],
                bench.market.valuation[0],
                bench.market.valuation_below[0],
                bench.frame.tops[0],
                y,
            ]
        )
        loss = (count - y) * above + y * (below if y > 0 else top)
        # The least double above the loss, or else one well below it.
        gap = (
            float(loss) * 0.999
            if trial % 2
            else math.nextafter(float(loss), math.inf * (float(loss) <= loss))
        )
        gap = float(loss) if trial % 2 == 0 and float(loss) > loss else gap
        bench.do(FIX, gap, 0.0)
        fixed += bench.frame.states[0] == BUYS
        assert bench.frame.states[0] == UNDECIDED or loss >= gap
    assert fixed == 150


def test_a_cover_costs_no_less_than_its_buyers_can_pay():
    rng = random.Random(3)
    for _ in range(50):
        buyers = [([3 * k, 3 * k + 1, 3 * k + 2], long_number(rng)) for k in range(6)]
        bench = Bench([*buyers, (range(18), 2**52)], [BUYS] * 6 + [UNDECIDED])
        bench.frame.node.value[6], before = 1.0, bench.frame.tops[6]
        bench.do(COVER)
        assert sum(exactly(bench.market.valuation[:6])) <= bench.frame.tops[6] < before


def test_a_cover_makes_a_buyer_only_of_one_who_can_surely_pay():
    """Her valuation is one less than the cover costs, which no double can tell."""
    bench = Bench([([0, 1, 2], 2**70), ([3, 4, 5], 2**70), (range(6), 2**71 - 1)], [BUYS, BUYS, UNDECIDED])
    bench.frame.node.value[2] = 1.0
    bench.do(COVER)
    assert bench.frame.states[2] == UNDECIDED


def test_a_bundles_first_top_is_no_less_than_its_items_tops():
    rng = random.Random(4)
    for _ in range(50):
        dense = Bench([*(([k], long_number(rng)) for k in range(7)), (range(7), 1)]).dense
        tops = exactly(dense.root_tops())
        assert tops[7] >= sum(tops[8:])


@pytest.mark.parametrize("digits", [10, 16, 17, 30, 400])
def test_valuations_and_counts_are_enclosed_and_a_cutoff_is_rounded_down(digits):
    rng = random.Random(digits)
    numbers = [1, *(rng.randrange(10**digits) for _ in range(20))]
    dense = DenseInstance(Instance.from_customers([([k], n, n) for k, n in enumerate(numbers)]))
    market, count_unit = dense.market, dense.revenue_unit / dense.price_unit
    for number, below, above, count in zip(
        numbers, *map(exactly, (market.valuation_below, market.valuation, market.count)), strict=True
    ):
        assert below * dense.price_unit <= number <= min(above * dense.price_unit, count * count_unit)
        earned = Fraction(number * numbers[1], 3)
        assert Fraction(dense.below(earned)) * dense.revenue_unit <= earned
    assert dense.below(dense.revenue_unit / 2, strictly=True) < 0.5 == dense.below(dense.revenue_unit / 2)
