from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pricing import InputError, InputWarning, inhomogeneity, is_monotone, revenue, solve
from pricing.basics.clock import Deadline
from pricing.methods.cpsat.presolve import GridProblem, narrowed, sure_buyers
from reductions import read_reduction, reduce_independent_set, write_reduction
from tests import brute_force
from tests.public_data import ROOT
from tests.strategies import graphs

ATLAS = nx.graph_atlas_g()
EPSILONS = st.sampled_from(["10", "1", "0.1", "1e-9", "1e-30"])


@st.composite
def weighted_graphs(draw):
    graph = draw(graphs())
    return graph, {vertex: draw(st.sampled_from([1, 1, 2, 5, 40])) for vertex in graph}


def test_the_claim_holds_on_every_graph_of_up_to_seven_vertices():
    for graph in ATLAS:
        reduction = reduce_independent_set(graph)
        result, size = solve(reduction.instance, "cpsat", threads=1), brute_force.independence_number(graph)
        assert (result.status, result.revenue) == ("optimal", reduction.base_revenue + size)
        decoded = reduction.decode(result.prices)
        assert len(decoded) == size
        assert brute_force.is_independent(graph, decoded)


@pytest.mark.parametrize("graph", ATLAS[:19], ids=lambda graph: graph.name)
def test_the_claim_holds_without_presolve_and_over_real_prices(graph):
    reduction = reduce_independent_set(graph, epsilon=1)
    claimed = reduction.threshold(brute_force.independence_number(graph))
    assert solve(reduction.instance, "cpsat", presolve=False).revenue == claimed
    assert brute_force.real_optimum(reduction.instance) == claimed


@given(weighted_graphs(), EPSILONS)
def test_the_weighted_claim_and_the_shape_hold_at_any_epsilon(weighted, epsilon):
    graph, weight = weighted
    reduction = reduce_independent_set(graph, epsilon, weight=weight)
    result = solve(reduction.instance, "cpsat", threads=1)
    assert (result.status, result.revenue) == (
        "optimal",
        reduction.threshold(brute_force.independence_number(graph, weight)),
    )
    assert revenue(reduction.instance, reduction.encode(reduction.decode(result.prices))) == result.revenue
    assert inhomogeneity(reduction.instance) <= 1 + Fraction(epsilon)
    assert is_monotone(reduction.instance)


@settings(max_examples=300)
@given(weighted_graphs(), EPSILONS, st.data())
def test_any_prices_decode_to_an_independent_set_worth_their_gain(weighted, epsilon, data):
    graph, weight = weighted
    reduction = reduce_independent_set(graph, epsilon, weight=weight)
    m = reduction.base_price
    near = st.builds(lambda twelfths: m + Fraction(twelfths, 12), st.integers(-2, 14))
    prices = [data.draw(near | st.sampled_from([m, m + 1, 0, 2 * m + 1])) for _ in graph]
    decoded = reduction.decode(prices)
    assert brute_force.is_independent(graph, decoded)
    assert reduction.threshold(sum(weight[vertex] for vertex in decoded)) >= revenue(
        reduction.instance, prices
    )


@pytest.mark.parametrize("epsilon", ["1", "1e-30"])
def test_presolve_leaves_two_prices_an_item_and_a_clause_an_edge(epsilon):
    graph = nx.gnp_random_graph(30, 0.2, seed=1)
    reduction = reduce_independent_set(graph, epsilon, weight=dict.fromkeys(graph, 50))
    problem = narrowed(GridProblem(reduction.instance, reduction.instance.numerators), Deadline())
    assert problem.least.tolist() == (problem.greatest - 1).tolist() == [reduction.base_price] * 30
    assert sure_buyers(problem).sum() == len(graph.edges)


def test_the_petersen_graph_has_its_known_figures():
    reduction = reduce_independent_set(nx.petersen_graph(), epsilon=0.1)
    instance = reduction.instance
    assert (reduction.base_price, instance.num_rows, instance.num_customers, reduction.base_revenue) == (
        10,
        35,
        105,
        1200,
    )
    assert reduction.decode(solve(instance, "scaling").prices) == frozenset()


def test_direction_parallel_edges_and_loops_give_one_warning():
    graph = nx.MultiDiGraph([("a", (1, 2)), ((1, 2), "a"), ("a", (1, 2)), (3.5, 3.5)])
    with pytest.warns(
        InputWarning, match="direction of 3 edges and 2 repeated edges and 1 self-loop"
    ) as caught:
        reduction = reduce_independent_set(graph)
    assert len(caught) == 1
    assert reduction.decode(solve(reduction.instance).prices) in ({"a", 3.5}, {(1, 2), 3.5})


def test_a_base_price_must_be_large_enough():
    assert reduce_independent_set(nx.star_graph(8), base_price=16).base_price == 16
    with pytest.raises(InputError, match=r"at least .* = 16"):
        reduce_independent_set(nx.star_graph(8), base_price=15)


@pytest.mark.parametrize(
    "options",
    [{"epsilon": 0}, {"epsilon": "x"}, {"weight": "w"}, {"weight": {0: 1, 1: 0}}, {"weight": {0: 1, 1: 1.5}}],
    ids=str,
)
def test_bad_arguments_are_refused(options):
    with pytest.raises(InputError):
        reduce_independent_set(nx.path_graph(2), **options)


@pytest.mark.parametrize(("vertices", "cause"), [([0, 1], "adjacent"), ([5], "not a vertex")])
def test_only_an_independent_set_is_encoded(vertices, cause):
    with pytest.raises(InputError, match=cause):
        reduce_independent_set(nx.path_graph(3)).encode(vertices)


def test_a_reduction_round_trips_with_its_labels_and_weights(tmp_path):
    graph = nx.grid_2d_graph(2, 3)
    reduction = reduce_independent_set(graph, "1e-30", weight={vertex: 1 + vertex[1] for vertex in graph})
    write_reduction(reduction, tmp_path / "a.json")
    again = read_reduction(tmp_path / "a.json")
    assert (again.instance, again.epsilon, again.base_revenue) == (
        reduction.instance,
        reduction.epsilon,
        reduction.base_revenue,
    )
    assert nx.utils.graphs_equal(again.graph, reduction.graph)


def test_format_version_1_still_opens():
    reduction = read_reduction(ROOT / "tests/samples/reduction-v1.json")
    assert (reduction.base_price, reduction.base_revenue) == (10, 400)
    assert reduction.decode(solve(reduction.instance).prices) == {"b"}
