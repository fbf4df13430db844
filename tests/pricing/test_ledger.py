import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pricing import Instance, choice, revenue, solve
from pricing.choice import Turn
from pricing.methods.ledger import bound
from pricing.methods.ledger.bound import ledger_of
from reductions import generate, reduce_independent_set
from tests import brute_force
from tests.strategies import graphs, instances


def by_the_definitions(instance):
    """Return the base, each item's surplus, and the conflicts."""
    rows = brute_force.rows(instance)
    price = min(Fraction(valuation) / len(bundle) for bundle, valuation, _ in rows)

    def demand(item, t, without=None):
        return sum(c for j, (bundle, v, c) in enumerate(rows) if item in bundle and v >= t and j != without)

    surplus, floor, needs = {}, {}, {}
    for item in range(instance.num_items):
        base, levels = price * demand(item, 0), [v for bundle, v, _ in rows if item in bundle]
        if over := [t for t in levels if t * demand(item, t) > base]:
            surplus[item] = max(t * demand(item, t) for t in over) - base
            floor[item] = base / demand(item, min(over))
            needs[item] = {j for j in range(len(rows)) if all(t * demand(item, t, j) <= base for t in levels)}
    conflicts = {
        (i, k)
        for j, (bundle, valuation, _) in enumerate(rows)
        for i, k in combinations(sorted(bundle & surplus.keys()), 2)
        if j in needs[i] | needs[k] and floor[i] + floor[k] >= valuation
    }
    return price * sum(demand(item, 0) for item in range(instance.num_items)), surplus, conflicts


def as_sets(ledger):
    items = ledger.items.tolist()
    surplus = {
        item: w * ledger.unit for item, w in zip(items, ledger.conflicts.weights.tolist(), strict=True)
    }
    return ledger.revenue_for(0), surplus, {(items[u], items[v]) for u, v in ledger.conflicts.edges.tolist()}


def nearly_homogeneous(rng, scale=1):
    """Averages lie so close together that items come into conflict."""
    items, m = rng.randint(2, 4), rng.randint(2, 7)
    customers = [([item], m * scale, 1) for item in range(items)]
    customers += [([item], (m + rng.randint(1, 2)) * scale, rng.randint(1, m + 1)) for item in range(items)]
    for _ in range(rng.randint(1, 3)):
        bundle = rng.sample(range(items), rng.choice([2, 2, min(3, items)]))
        valuation = m * len(bundle) + Fraction(rng.randint(0, 6), 2)
        customers.append((bundle, valuation * scale, rng.choice([1, 1, 2])))
    return Instance.from_customers(customers)


def nearly_a_reduction(rng):
    graph = nx.gnp_random_graph(4, 0.5, rng)
    customers = list(reduce_independent_set(graph, 1, base_price=6).instance.customers())
    return Instance.from_customers([*customers, (rng.sample(range(4), 2), Fraction(rng.randint(24, 29), 2))])


@given(instances())
def test_the_arrays_follow_the_definitions(instance):
    assert as_sets(ledger_of(instance)) == by_the_definitions(instance)


@pytest.mark.parametrize("scale", [1, 10**17 + 1, Fraction(1, 10**30)])
def test_the_arrays_follow_the_definitions_where_items_conflict(scale):
    rng, conflicts = random.Random(0), 0
    for _ in range(500):
        instance = nearly_homogeneous(rng, scale)
        assert as_sets(ledger_of(instance)) == by_the_definitions(instance)
        conflicts += len(ledger_of(instance).conflicts.edges)
    assert conflicts > 100


def test_the_bound_holds_and_a_tight_ledger_reaches_it_with_every_set():
    rng, seen = random.Random(1), set()
    for _ in range(200):
        instance = rng.choice([nearly_homogeneous, nearly_a_reduction])(rng)
        ledger, result = ledger_of(instance), solve(instance, "ledger", threads=1)
        assert result.revenue <= solve(instance, "branch", threads=1).revenue <= result.upper_bound
        assert result.status == "optimal" or not ledger.is_tight
        seen.add((ledger.is_tight, bool(len(ledger.conflicts.edges))))
        for bits in range(ledger.is_tight << ledger.conflicts.order):
            chosen = (bits >> np.arange(ledger.conflicts.order) & 1).astype(bool)
            if ledger.conflicts.is_independent(chosen):
                expected = ledger.revenue_for(ledger.conflicts.weight_of(chosen))
                assert revenue(instance, ledger.prices_for(chosen)) == expected
    assert len(seen) == 4


@given(graphs(), st.sampled_from(["1", "0.1", "1e-9", "1e-30"]), st.sampled_from([1, 15, 10**20]), st.data())
def test_a_reduction_gives_back_its_graph(graph, epsilon, heaviest, data):
    weight = {vertex: data.draw(st.integers(1, heaviest)) for vertex in graph}
    reduction = reduce_independent_set(graph, epsilon, weight=weight)
    ledger = ledger_of(reduction.instance)
    assert as_sets(ledger) == (reduction.base_revenue, weight, set(graph.edges))
    assert ledger.is_tight


def test_leaving_out_the_pairs_of_large_bundles_only_weakens_the_bound(monkeypatch):
    singles = [([item], valuation, count) for item in "abc" for valuation, count in ((4, 1), (5, 4))]
    instance = Instance.from_customers([*singles, (["a", "b", "c"], 12)])
    before = as_sets(ledger_of(instance))
    monkeypatch.setattr(bound, "_MOST_PAIRS_OF_LARGER_BUNDLES", 2)
    assert as_sets(ledger_of(instance)) == (*before[:2], set())


def test_auto_proves_a_reduction_that_cpsat_is_slow_on():
    hard = generate("rb:25")
    result = solve(hard.instance)
    assert (result.method, result.status, result.revenue) == ("ledger", "optimal", hard.optimum)


def test_auto_lets_cpsat_finish_what_the_search_cannot(monkeypatch):
    monkeypatch.setattr(choice, "graph_turns", lambda _: [Turn("ledger", 0.05), Turn("cpsat", 20)])
    reduction = reduce_independent_set(nx.line_graph(nx.complete_graph(24)))
    result = solve(reduction.instance)
    assert (result.method, result.status, result.revenue) == ("cpsat", "optimal", reduction.threshold(12))
