"""Each margin against rounding in ``branch``, held to exact arithmetic. Each test fails without its own."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

from pricing import Instance
from pricing.lp.dense import DenseInstance, Frame
from pricing.lp.ladder import ZERO
from pricing.lp.node import node_at
from pricing.lp.tableau import rebuild
from pricing.methods.branch.bounds import cover_bundles, keep_from, narrow, proven_bound
from pricing.native.compiling import entry_point
from pricing.native.pointers import with_pointers
from tests import brute_force

REBUILD, BOUND, NARROW, COVER, LIFT = range(5)


@entry_point
def step(arrays, workspace, action, bound, cutoff):
    market, space = with_pointers(arrays), with_pointers(workspace)
    node = node_at(market, space, 0)
    if action == REBUILD:
        rebuild(market, node, True)
    elif action == NARROW:
        narrow(market, space, node, bound, cutoff)
    elif action == COVER:
        cover_bundles(market, space, node)
    elif action == LIFT:
        keep_from(market, node, 0, 1)
    return proven_bound(market, space, node) if action == BOUND else 0.0


class Bench:
    """One node, in which the test chooses the multipliers. ``held`` holds the first bundles to a level each."""

    def __init__(self, customers, held=(), price_tops=None):
        self.instance = Instance.from_customers(customers, range(1 + max(max(c[0]) for c in customers)))
        self.dense = dense = DenseInstance(self.instance)
        self.market, self.space = dense.market, dense.workspace(1, np.zeros(1), 0, 0)
        self.bundles, self.frame = dense.market.bundles, Frame(dense, self.space, 0)
        self.frame.fill(math.inf, dense.root())
        self.first, self.last, self.tops = self.frame.ranges
        self.tops[: self.bundles] *= 2  # So that even a bundle of one item may cost too much.
        self.last[:] = self.market.levels[1:] - 1
        for j, level in enumerate(held):
            self.first[j] = self.last[j] = self.market.levels[j] + level
            self.tops[j] = min(self.tops[j], self.market.valuation[self.last[j]])
        if price_tops is not None:
            self.tops[self.bundles :] = price_tops
        self.do(REBUILD)

    def do(self, action, bound=0.0, cutoff=0.0):
        return step(self.market, self.space, action, bound, cutoff)

    def most_in(self, j, level, y):
        market = self.market
        ends = exactly([market.floor[level], min(market.valuation[level], self.tops[j])])
        return max((Fraction(market.buyers[level]) - Fraction(y)) * cost for cost in ends)

    def bound_with(self, multipliers):
        """Return the kernel's bound, and the exact one."""
        node, rungs, slots = self.frame.node, self.frame.rungs.copy(), self.frame.node.slot.copy()
        node.rung[: self.bundles], node.slot[: self.bundles] = ZERO, np.arange(self.bundles)
        node.dual[: self.bundles] = multipliers
        computed = self.do(BOUND)
        self.frame.rungs[:], node.slot[:] = rungs, slots
        y = exactly(multipliers)
        levels = [range(self.first[j], self.last[j] + 1) for j in range(self.bundles)]
        exact = sum(max(self.most_in(j, level, y[j]) for level in own) for j, own in enumerate(levels))
        bundles = [bundle for bundle, _, _ in brute_force.rows(self.dense.curves.bundles)]
        for item, top in enumerate(exactly(self.tops[self.bundles :])):
            exact += top * max(0, sum(y[j] for j, bundle in enumerate(bundles) if item in bundle))
        return computed, exact


def exactly(doubles):
    return [Fraction(value) for value in np.asarray(doubles, float).tolist()]


def long_number(rng):
    return rng.randrange(2**52, 2**53)


def just_above(value):
    return float(value) if float(value) > value else math.nextafter(float(value), math.inf)


def test_the_bound_makes_up_for_its_sums_and_products():
    rng = random.Random(0)
    for _ in range(50):
        bench = Bench([([k % 8], long_number(rng), long_number(rng) // 4) for k in range(24)])
        computed, exact = bench.bound_with([0.0] * 8)
        assert exact <= computed <= exact * (1 + Fraction(1, 10**13))


def test_the_bound_makes_up_for_terms_that_cancel():
    """Above a floor a term may be negative. These sum to 1/2 + 2^-61 − 1/2."""
    bench = Bench([([k], 1) for k in range(3)], held=[1, 1, 1], price_tops=0)
    bench.tops[:3] = 0.5
    computed, exact = bench.bound_with([-1.0, -(2.0**-60), 1.0])
    assert 0 < exact <= computed


def test_the_bound_makes_up_for_multipliers_that_cancel():
    """Of 1 + 2^-60 − 1 a double keeps nothing, and that is nearly all of the bound."""
    bench = Bench([([0, k + 1], 1 + k) for k in range(7)], held=[0] * 7, price_tops=[1] + [0] * 7)
    bench.tops[:7] = 0
    computed, exact = bench.bound_with([1.0, 0, -1.0, 0, 2.0**-60, 0, 0])
    assert 0 < exact <= computed


def test_the_bound_makes_up_for_underflow():
    bench = Bench([([0], 1)], held=[0], price_tops=[1e-200])
    bench.tops[0] = 0
    computed, exact = bench.bound_with([1e-200])
    assert 0 < exact <= computed


@pytest.mark.parametrize("multiplier", [math.nan, math.inf, -math.inf, 1e308])
def test_a_multiplier_that_is_no_number_or_could_overflow_bounds_nothing(multiplier):
    bench = Bench([([0], 1)], held=[1], price_tops=0)
    bench.frame.node.rung[0], bench.frame.node.slot[0], bench.frame.node.dual[0] = ZERO, 0, multiplier
    assert bench.do(BOUND) == math.inf


def test_a_price_is_capped_no_lower_than_the_gap_allows():
    rng = random.Random(1)
    for _ in range(50):
        bench, bound, cutoff = Bench([([0], 1)], held=[1]), rng.uniform(0.1, 0.2), rng.uniform(0, 0.01)
        bench.space.rates[0] = -(loss := rng.uniform(1, 2))
        bench.do(NARROW, bound, cutoff)
        assert (Fraction(bound) - Fraction(cutoff)) / Fraction(loss) <= bench.tops[1] < 0.5


@pytest.mark.parametrize("end", [0, 3])
def test_a_level_is_cut_only_if_it_alone_closes_the_whole_gap(end):
    """The bound counts the term as it was computed, so that is what a level must fall short of."""
    rng, cut = random.Random(2), 0
    for trial in range(300):
        rows = [([0], long_number(rng) << 2 * k, long_number(rng) // 4) for k in range(3)]
        bench, y = Bench(rows), rng.uniform(0.01, 0.05)
        bench.bound_with([y])
        loss = Fraction(bench.space.terms[0]) - bench.most_in(0, end, y)
        gap = float(loss) * 0.999 if trial % 2 else just_above(loss)
        bench.do(NARROW, gap, 0.0)
        is_cut = not bench.first[0] <= end <= bench.last[0]
        assert is_cut == (loss >= gap)
        cut += is_cut
    assert cut == 150


def test_a_cost_that_nobody_pays_is_capped_no_lower_than_the_gap_allows():
    rng = random.Random(5)
    for _ in range(100):
        bench, y = Bench([([0], long_number(rng), long_number(rng))]), rng.uniform(0.1, 0.4)
        bench.bound_with([y])
        term, before = bench.space.terms[0], bench.tops[0]
        gap = term + y * before * rng.uniform(0.55, 0.7)
        bench.do(NARROW, gap, 0.0)
        assert (Fraction(gap) - Fraction(term)) / Fraction(y) <= bench.tops[0] < before


def test_a_cover_costs_no_less_than_its_buyers_can_pay():
    rng = random.Random(3)
    for _ in range(50):
        buyers = [([3 * k, 3 * k + 1, 3 * k + 2], long_number(rng)) for k in range(6)]
        bench = Bench([*buyers, (range(18), 2**52)], held=[0] * 6)
        bench.frame.node.value[6], before = 1.0, bench.tops[6]
        bench.do(COVER)
        assert sum(exactly(bench.tops[:6])) <= bench.tops[6] < before


@pytest.mark.parametrize(("valuation", "buys"), [(2**71 - 1, False), (2**71 + 2**40, True)])
def test_a_cover_makes_a_buyer_only_of_one_who_can_surely_pay(valuation, buys):
    """The first valuation is one less than the cover costs, which no double can tell."""
    bench = Bench([([0, 1, 2], 2**70), ([3, 4, 5], 2**70), (range(6), valuation)], held=[0, 0])
    bench.frame.node.value[2] = 1.0
    bench.do(COVER)
    assert (bench.first[2] == bench.last[2]) == buys


@pytest.mark.parametrize(("valuation", "leaves"), [(2**70 + 1, False), (2**70 - 2**40, True)])
def test_a_floor_sends_away_only_those_who_surely_cannot_pay(valuation, leaves):
    bench = Bench([([0], 2**70), ([0, 1], valuation)])
    bench.do(LIFT)
    assert (bench.first[1] == bench.last[1]) == leaves


@pytest.mark.parametrize("bits", [53, 70])
def test_a_bundles_first_top_is_no_less_than_its_items_tops(bits):
    rng = random.Random(4)
    for _ in range(50):
        valuations = [rng.randrange(2**bits) for _ in range(7)]
        dense = Bench([*(([k], v) for k, v in enumerate(valuations)), (range(7), 1)]).dense
        tops = [top * dense.price_unit for top in exactly(dense.root().tops)]
        assert all(top >= most for top, most in zip(tops[7:], [sum(valuations), *valuations], strict=True))


@pytest.mark.parametrize("digits", [10, 16, 17, 30, 400])
def test_valuations_and_counts_are_enclosed_and_a_cutoff_is_rounded_down(digits):
    rng = random.Random(digits)
    numbers = [1, *(rng.randrange(10**digits) for _ in range(20))]
    dense = DenseInstance(Instance.from_customers([([k], n, n) for k, n in enumerate(numbers)]))
    market, count_unit = dense.market, dense.revenue_unit / dense.price_unit
    paid = market.levels[: market.bundles]
    enclosing = market.floor[paid + 1], market.valuation[paid], market.buyers[paid]
    for number, below, above, count in zip(numbers, *map(exactly, enclosing), strict=True):
        assert below * dense.price_unit <= number <= min(above * dense.price_unit, count * count_unit)
        earned = Fraction(number * numbers[1], 3)
        assert Fraction(dense.below(earned)) * dense.revenue_unit <= earned
    assert dense.below(dense.revenue_unit / 2, strictly=True) < 0.5 == dense.below(dense.revenue_unit / 2)
