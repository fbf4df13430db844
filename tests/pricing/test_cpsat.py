import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given

from pricing import Instance, solve
from pricing.basics.clock import Deadline
from pricing.methods.cpsat.presolve import GridProblem, lowered, narrowed, outweighed, raised, sure_buyers
from pricing.methods.cpsat.terms import Terms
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


def problem_of(customers, items):
    instance = Instance.from_customers(customers, items=range(items))
    return GridProblem(instance, instance.numerators)


def random_problem(rng):
    items = rng.randint(2, 3)
    customers = [
        (tuple(sorted(rng.sample(range(items), size))), rng.randint(size, 4 * size), rng.choice([1, 1, 2, 9]))
        for size in (rng.choice([1, 1, 2, items]) for _ in range(rng.randint(3, 7)))
    ]
    return customers, problem_of(customers, items)


def allowed(problem):
    prices = [[] for _ in problem.least]
    for item, first, last in zip(*problem.domains, strict=True):
        prices[item] += range(first, last + 1)
    return prices


@pytest.mark.parametrize("rule", [lowered, raised, outweighed])
def test_a_price_rule_keeps_an_optimum_whenever_it_fires(rule):
    rng, fired = random.Random(1), 0
    for _ in range(500):
        customers, problem = random_problem(rng)
        optimum = brute_force.grid_optimum(customers, allowed(problem))
        for step in (outweighed, lowered, outweighed) if rule is outweighed else (lowered, raised) * 2:
            before, problem = problem, problem.within(step(problem))
            if step is rule and problem is not before:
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
        problem = problem_of(singles + bundles, 3)
        customers, everything = brute_force.rows(problem.instance), allowed(problem)
        problem = narrowed(problem, Deadline())
        sure = np.flatnonzero(sure_buyers(problem))
        # A customer who buys at any allowed prices does not put the rule to the test.
        if (problem.greatest_cost > problem.budgets)[sure].any():
            fired += 1
            constrained = brute_force.grid_optimum(customers, allowed(problem), sure)
            assert constrained == brute_force.grid_optimum(customers, everything)
    assert fired > 30


def test_a_customer_who_pays_less_than_is_at_stake_may_leave():
    problem = narrowed(problem_of([((0,), 1, 3), ((1,), 5, 3), ((0, 1), 4, 1)], 2), Deadline())
    assert not sure_buyers(problem).any()


def test_an_item_with_three_prices_is_no_vertex():
    problem = problem_of([((0,), 5, 1)], 1)
    problem = problem.within(type(problem.domains)(np.array([0]), np.array([3]), np.array([5])))
    assert Terms(problem, np.zeros(1, bool)).as_graph() is None


def test_a_problem_is_taken_for_a_graph_only_if_it_is_one():
    """Items have two prices in any case, and the pairs' budgets allow raising both, either, one or none."""
    rng, kinds, rooms = random.Random(3), set(), (-1, 1, 2, 3, 3, 3, 3, 4, 6)
    for _ in range(600):
        singles = [((k,), value, rng.randint(1, 9)) for k in range(4) for value in (10, rng.randint(12, 13))]
        pairs = [(rng.sample(range(4), rng.choice([2, 2, 2, 3])), 0, rng.randint(1, 3)) for _ in range(3)]
        problem = problem_of(singles + [(b, 10 * len(b) + rng.choice(rooms), n) for b, _, n in pairs], 4)
        high = np.array([value for _, value, _ in singles[1::2]])
        ends = np.column_stack([np.full(4, 10), high]).ravel()
        problem = problem.within(type(problem.domains)(np.arange(4).repeat(2), ends, ends))
        sure = (problem.instance.sizes > 1) & (problem.least_cost <= problem.budgets) & (rng.random() < 0.8)
        terms, customers = Terms(problem, sure), brute_force.rows(problem.instance)
        if found := terms.as_graph():
            graph = found[1]
            sets = (np.array(bits, bool) for bits in product([0, 1], repeat=graph.order))
            best = max(graph.weight_of(chosen) for chosen in sets if graph.is_independent(chosen))
            assert terms.constant + best == brute_force.grid_optimum(
                customers, allowed(problem), sure.nonzero()[0]
            )
        kinds.add(found and min(2, len(found[1].edges)))
    assert kinds == {None, 0, 1, 2}


@pytest.mark.parametrize(("gain", "is_conflict"), [(23, False), (22, False), (21, True)])
def test_a_product_is_a_conflict_only_if_it_costs_what_a_variable_gains(gain, is_conflict):
    """Raising either price gains ``gain`` + 1 with the pair's payment. Raising both loses 22 of that."""
    problem = problem_of([((0,), 11, gain), ((1,), 11, 50), ((0, 1), 21, 1)], 2)
    problem = problem.within(type(problem.domains)(np.arange(2), np.full(2, 10), np.full(2, 11)))
    terms = Terms(problem, np.zeros(3, bool))
    assert (terms.gains.tolist(), terms.product_gains.tolist()) == ([gain + 1, 51], [-22])
    assert (terms.as_graph() is not None) == is_conflict
