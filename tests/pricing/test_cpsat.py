import random
from fractions import Fraction

import pytest
from hypothesis import given

from pricing import Instance, solve
from pricing.basics.clock import Deadline
from pricing.methods.cpsat.presolve import GridProblem, lowered, presolve, raised, sure_buyers
from tests import brute_force
from tests.strategies import SMALL, VALUATIONS, instances

BUNDLES = [(0, 1), (0, 2), (1, 2), (0, 1, 2)]


@pytest.mark.parametrize("with_presolve", [True, False])
@pytest.mark.parametrize("kind", ["small", "tied", "rational"])
def test_pairs_are_solved_to_the_real_optimum(with_presolve, kind):
    @given(instances(VALUATIONS[kind], largest=2))
    def check(instance):
        result = solve(instance, "cpsat", presolve=with_presolve, threads=1)
        assert (result.status, result.revenue) == ("optimal", brute_force.real_optimum(instance))

    check()


@given(instances(SMALL))
def test_other_bundles_get_a_valid_bound(instance):
    result = solve(instance, "cpsat", threads=1)
    assert result.revenue <= brute_force.real_optimum(instance) <= result.upper_bound


def test_intervals_are_solved_on_whole_prices():
    instance = Instance.from_customers(
        [([0, 1, 2], 7), ([1, 2, 3], 9), ([2], 5, 2), ([0, 1], 3)], items=range(4)
    )
    result = solve(instance, "cpsat")
    assert (result.status, result.revenue) == ("optimal", brute_force.real_optimum(instance))


def test_an_optimum_off_the_grid_is_not_claimed():
    """Any five of six items for 1: each price is 1/5, which no grid of twelfths holds."""
    instance = Instance.from_customers([(set(range(6)) - {item}, 1) for item in range(6)])
    result = solve(instance, "cpsat")
    assert result.status == "feasible" or result.prices == (Fraction(1, 5),) * 6
    assert result.upper_bound == 6


def random_problem(rng):
    items = rng.randint(2, 3)
    customers = [
        (tuple(sorted(rng.sample(range(items), size))), rng.randint(size, 4 * size), rng.choice([1, 1, 2, 9]))
        for size in (rng.choice([1, 1, 2, items]) for _ in range(rng.randint(3, 7)))
    ]
    return customers, GridProblem(items, *map(list, zip(*customers, strict=True)))


def allowed(problem):
    return [
        [price for first, last in domain for price in range(first, last + 1)] for domain in problem.domains
    ]


@pytest.mark.parametrize("rule", [lowered, raised])
def test_a_price_rule_keeps_an_optimum_whenever_it_fires(rule):
    rng, fired = random.Random(1), 0
    for _ in range(300):
        customers, problem = random_problem(rng)
        optimum = brute_force.grid_optimum(customers, allowed(problem))
        for step in (lowered, raised) * 2:
            for item in range(len(problem.domains)):
                before = allowed(problem)
                problem.restrict(item, step(problem, item))
                if step is rule and allowed(problem) != before:
                    fired += 1
                    assert brute_force.grid_optimum(customers, allowed(problem)) == optimum
    assert fired > 100


def test_sure_buyers_all_buy_in_some_optimum():
    rng, fired = random.Random(2), 0
    for _ in range(1000):
        # Single-item customers hold the prices up, so that a bundle's payment can outweigh them.
        singles = [
            ((item,), value, rng.randint(1, value))
            for item in range(3)
            for value in rng.sample(range(3, 7), 2)
        ]
        bundles = [
            (b, rng.randint(4 * len(b), 5 * len(b)), rng.randint(1, 2)) for b in rng.sample(BUNDLES, 2)
        ]
        customers = singles + bundles
        problem = GridProblem(3, *map(list, zip(*customers, strict=True)))
        everything = allowed(problem)
        presolve(problem, Deadline())
        # A customer who buys at any allowed prices does not put the rule to the test.
        if any(problem.greatest_cost[row] > problem.budgets[row] for row in sure_buyers(problem)):
            fired += 1
            constrained = brute_force.grid_optimum(customers, allowed(problem), problem.sure_buyers)
            assert constrained == brute_force.grid_optimum(customers, everything)
    assert fired > 30
