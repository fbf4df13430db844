import tracemalloc
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import pytest

from pricing import InputError, inhomogeneity, is_monotone
from reductions import reduce_highway
from tests import brute_force
from tests.reductions.small_graphs import random_graphs, up_to


def weights_of(graph):
    return dict(graph.nodes(data="weight", default=1))


@pytest.mark.parametrize("epsilon", ["0.1", 5])
def test_the_optimum_over_real_prices_is_base_and_the_independence_number(epsilon):
    for graph in [*up_to(3), nx.cycle_graph(4)]:
        reduction = reduce_highway(graph, epsilon)
        claimed = reduction.threshold(brute_force.independence_number(graph))
        assert brute_force.real_optimum(reduction.instance) == claimed


@pytest.mark.parametrize("epsilon", [5, "1e-30"])
def test_vertex_weights_keep_the_claim_over_real_prices(epsilon):
    for graph, _ in random_graphs(15, 3, vertex_weights=(1, 2, 40, 41)):
        reduction = reduce_highway(graph, epsilon, weight="weight")
        claimed = reduction.threshold(brute_force.independence_number(graph, weights_of(graph)))
        assert brute_force.real_optimum(reduction.instance) == claimed


def test_no_whole_tolls_near_the_pinned_ones_earn_more():
    for graph, _ in random_graphs(12, 5, vertex_weights=(1, 2, 3)):
        reduction = reduce_highway(graph, 1, weight="weight")
        tolls = [range(reduction.base_price - 2, reduction.base_price + 3)] * len(graph)
        claimed = reduction.threshold(brute_force.independence_number(graph, weights_of(graph)))
        assert brute_force.grid_optimum(brute_force.rows(reduction.instance), tolls) == claimed


def test_bundles_are_intervals_and_the_shape_is_as_claimed():
    for graph, rng in random_graphs(60, 9, vertex_weights=(1, 1, 1, 7)):
        epsilon = rng.choice([Fraction(1, 10), Fraction(3, 7), 1, 100, Fraction(1, 10**30)])
        instance = reduce_highway(graph, epsilon, weight="weight").instance
        assert all(b - a == 1 for row in instance.customers() for a, b in pairwise(row.bundle))
        assert min(instance.counts) > 0
        assert inhomogeneity(instance) <= 1 + epsilon
        assert is_monotone(instance)


def test_any_set_encodes_to_its_weight_and_any_prices_decode_to_a_set_worth_their_gain():
    gains = 0
    for graph, rng in random_graphs(150, 6, vertex_weights=(1, 1, 2, 9)):
        reduction = reduce_highway(graph, rng.choice(["0.1", 1, "1e-25"]), weight="weight")
        customers, weights = brute_force.rows(reduction.instance), weights_of(graph)
        chosen = set(nx.maximal_independent_set(graph, seed=rng))
        earned = brute_force.earned(customers, reduction.encode(chosen))
        assert earned == reduction.threshold(sum(weights[v] for v in chosen))
        assert reduction.decode(reduction.encode(chosen)) == chosen
        for _ in range(10):
            # The customers are so many that prices gain only within a hair of the pinned ones.
            hairs = [0, 0, Fraction(1, 10**40), Fraction(1, 10**6), Fraction(rng.randint(-12, 12), 12)]
            surcharges = [0] + [rng.randint(0, 1) - rng.choice(hairs) for _ in graph]
            prices = [max(0, reduction.base_price + b - a) for a, b in pairwise(surcharges)]
            decoded, earned = reduction.decode(prices), brute_force.earned(customers, prices)
            assert brute_force.is_independent(graph, decoded)
            assert earned <= reduction.threshold(sum(weights[v] for v in decoded))
            gains += earned > reduction.base_revenue
    assert gains > 100


def test_only_an_independent_set_is_encoded():
    with pytest.raises(InputError, match="0 and 1 are adjacent"):
        reduce_highway(nx.path_graph(3)).encode([0, 1])


def test_a_road_that_is_too_long_is_refused_before_it_is_built():
    graph = nx.empty_graph(22_361)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"500,036,682, .* a highway grows with vertices × \(vertices"):
            reduce_highway(graph)
        assert tracemalloc.get_traced_memory()[1] < 20 * 2**20
    finally:
        tracemalloc.stop()


def test_only_a_surcharge_above_0_and_at_most_1_is_decoded():
    reduction = reduce_highway(nx.empty_graph(5))
    surcharges = [0, 0, Fraction(1, 100), 1, Fraction(101, 100), -1]
    assert reduction.decode([reduction.base_price + b - a for a, b in pairwise(surcharges)]) == {1, 2}
