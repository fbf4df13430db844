import random
from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pytest

from pricing import Instance, solve
from pricing.basics.clock import Deadline
from pricing.methods.cpsat.levels import Levels, promising_levels
from tests import brute_force
from tests.gadgets import TRIPLES, mutant, triples


def bound_of(instance):
    levels = Levels(instance, Deadline())
    graph = levels.conflicts
    sets = (np.array(bits, bool) for bits in product([0, 1], repeat=graph.order))
    return levels.revenue_for(max(graph.weight_of(one) for one in sets if graph.is_independent(one)))


def test_the_bound_holds_over_real_prices():
    rng, met = random.Random(0), 0
    for _ in range(100):
        m = rng.randint(2, 5)
        customers = [([item], m, 1) for item in range(3)]
        customers += [([item], m + 1, m + rng.randint(0, 2) + 1 - item) for item in range(2)]
        customers += [([2], m + rng.choice([1, 1, 1, 2]), m + rng.choice([-1, 0, 0, 1]))]
        for bundle in rng.sample([(0, 1, 2), (0, 1, 2), (0, 1), (1, 2)], rng.randint(1, 2)):
            customers.append((bundle, m * len(bundle) + Fraction(rng.choice([0, 2, 2, 2, 3, 4]), 2), 1))
        instance = Instance.from_customers(customers)
        optimum, bound = brute_force.real_optimum(instance), bound_of(instance)
        assert optimum <= bound
        met += optimum == bound and len(Levels(instance, Deadline()).conflicts.edges) > 0
    assert met > 5


def rival(item, count=11):
    """It earns 120 at the price 10, and with the usual count 121 at 11."""
    return (
        [([item], 10, 12 - count), ([item], 11, count)] if count < 12 else [([item], 10), ([item], 11, count)]
    )


@pytest.mark.parametrize(
    ("customers", "prices"),
    [
        # She pays less than the rivals gain.
        ([*rival(0, 50), *rival(1, 50), ([0, 1], 20)], [11, 11]),
        ([*rival(0, 30), *rival(1, 30), *rival(2, 30), ([0, 1, 2], 30)], [11, 11, 11]),
        # She can afford both above their floors.
        ([*rival(0), *rival(1), ([0, 1], 22)], [11, 11]),
        ([([k], t, n) for k in (0, 1) for t, n in [(10, 1), (11, 1), (12, 11)]] + [([0, 1], 22)], [11, 11]),
        # Her third item is cheap to cut.
        ([*rival(0, 20), *rival(1, 20), ([2], 10), ([0, 1, 2], 31, 9)], [11, 11, 9]),
        # One cut serves three rows.
        (
            [*(row for k in range(6) for row in rival(k, 14)), ([6], 10, 11)]
            + [([k, k + 3, 6], 31, 9) for k in range(3)],
            [11] * 6 + [9],
        ),
        # The item to cut is itself a rival.
        ([*rival(0, 14), *rival(1, 14), ([2], 10), ([2], 21), ([0, 1, 2], 31, 9)], [11, 11, 9]),
        # Two of three rivals have floors that are low enough.
        ([*rival(0), *rival(1), ([2], 10), ([2], 20, 2), ([0, 1, 2], 32, 9)], [11, 11, 10]),
    ],
)
def test_a_row_is_exclusive_only_if_it_pays_for_it(customers, prices):
    instance = Instance.from_customers(customers, items=range(len(prices)))
    assert not len(Levels(instance, Deadline()).conflicts.edges)
    assert brute_force.earned(brute_force.rows(instance), prices) <= bound_of(instance)


@pytest.mark.parametrize("epsilon", [Fraction(1, 10), Fraction(1, 10**30)])
def test_cpsat_proves_bundles_of_three(epsilon):
    instance, threshold = triples(nx.petersen_graph(), epsilon)
    result = solve(instance, "cpsat", threads=1)
    assert (result.status, result.revenue) == ("optimal", threshold(4))


def test_levels_whose_prices_miss_the_bound_are_passed_over():
    instance, _ = mutant(TRIPLES, spare_count="m - 1")(nx.path_graph(4), Fraction(1, 10))
    assert len(Levels(instance, Deadline()).conflicts.edges) == 3
    assert promising_levels(instance, Deadline()) is None


def test_auto_proves_a_gadget_of_triples_on_sixty_vertices():
    graph = nx.disjoint_union_all([nx.petersen_graph()] * 6)
    instance, threshold = triples(graph, Fraction(1, 10**6))
    result = solve(instance, threads=1, time_limit=30)
    assert (result.status, result.method, result.revenue) == ("optimal", "cpsat", threshold(24))
