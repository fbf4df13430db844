"""The messages' bound, and the other work that goes on in turns."""

import random
from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pytest

from pricing import Instance, revenue, solve
from pricing.basics.clock import Deadline
from pricing.lp.relaxation import Relaxation
from pricing.methods.bounds import links as links_module
from pricing.methods.bounds.cheap import CheapBound
from pricing.methods.bounds.links import links_of
from pricing.methods.bounds.messages import Messages
from pricing.methods.local.annealing import PriceSearch
from pricing.methods.local.price_moves import anneal_prices
from pricing.methods.local.search import LocalSearch
from pricing.problem.result import Settings
from tests import brute_force
from tests.clocks import TICK, tick_on_each_look
from tests.strategies import pinned_highway, random_highway, random_pairs

KINDS = {
    "pairs": lambda rng: random_pairs(rng, 3, 7, 5),
    "wide cells": lambda rng: random_pairs(rng, 3, 7, 40),
    "intervals": lambda rng: random_highway(rng, 3, 5, 1),
    "pinned intervals": lambda rng: random_highway(rng, 3, 3, 2, pinned=1),
}


def some_links(kind, monkeypatch):
    if kind == "wide cells":
        monkeypatch.setattr(links_module, "_MOST_CELLS", 5)
        monkeypatch.setattr(links_module, "_FEWEST_WIDE_CELLS", 2)
    rng = random.Random(kind)
    found = [(instance, links_of(instance, Deadline())) for instance in map(KINDS[kind], [rng] * 40)]
    found = [(instance, links) for instance, links in found if links]
    assert len(found) > 30
    return found


@pytest.mark.parametrize("kind", KINDS)
def test_the_bound_is_valid_and_mostly_met(kind, monkeypatch):
    met = 0
    for instance, links in some_links(kind, monkeypatch):
        messages, optimum = Messages(links), brute_force.real_optimum(instance)
        messages.tighten(Deadline())
        assert revenue(instance, messages.prices) <= optimum <= messages.bound
        met += revenue(instance, messages.prices) == messages.bound
    assert met > 20 or kind == "wide cells"


def table_index(links, a, b):
    return links.cells - 1 - a + b if links.subtracts else a + b


@pytest.mark.parametrize("kind", KINDS)
def test_the_tables_hold_the_optimum(kind, monkeypatch):
    for instance, links in some_links(kind, monkeypatch):
        best = max(
            sum(links.own[k, cell] for k, cell in enumerate(cells))
            + sum(
                table[table_index(links, cells[u], cells[v])]
                for table, (u, v) in zip(links.tables, links.ends, strict=True)
            )
            for cells in product(range(links.cells), repeat=3)
        )
        optimum = brute_force.real_optimum(instance) / links.grid.step
        assert best == optimum if links.stride == 1 else best >= optimum


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("largest", [40, 2**60])
def test_any_messages_are_summed_exactly(kind, largest, monkeypatch):
    rng = np.random.default_rng(0)
    for _, links in some_links(kind, monkeypatch)[:10]:
        messages = rng.integers(largest // 2, largest, (len(links.ends), 2, links.cells))
        own, most = 4 * links.own.astype(object), 0
        for table, (u, v), (to_u, to_v) in zip(
            links.tables.tolist(), links.ends, messages.tolist(), strict=True
        ):
            own[u] += np.array(to_u, object)
            own[v] += np.array(to_v, object)
            cells = product(range(links.cells), repeat=2)
            most += max(4 * table[table_index(links, a, b)] - to_u[a] - to_v[b] for a, b in cells)
        assert links.bound(messages, 2) == (most + sum(map(max, own))) // 4


def test_messages_at_a_hub_do_not_overflow():
    links = links_of(Instance.from_customers([([0, leaf], 3) for leaf in range(1, 20)]), Deadline())
    messages = np.zeros((19, 2, links.cells), np.int64)
    messages[:, 0] = 2**60
    assert links.bound(messages, 0) * links.grid.step == 19 * 3


def test_on_sparse_pairs_the_bound_is_far_below_the_relaxation():
    instance = random_pairs(random.Random(0), 100, 300, 10)
    relaxation, result = Relaxation(instance), solve(instance, "local")
    relaxation.tighten(Deadline())
    assert result.upper_bound < Fraction(102, 100) * result.revenue < Fraction(98, 100) * relaxation.bound


def test_the_bound_falls_in_turns_as_far_as_in_one(monkeypatch):
    instance = random_pairs(random.Random(1), 60, 300, 6)
    at_once = CheapBound(instance, Settings(Deadline())).take_turn().upper_bound
    tick_on_each_look(monkeypatch)
    bound, bounds = CheapBound(instance, Settings(Deadline())), []
    while not bound.is_finished:
        bound.advance(Deadline.after(30 * TICK))
        bounds.append(bound.bound)
    assert bounds == sorted(bounds, reverse=True)
    assert len(set(bounds)) > 2
    assert at_once * Fraction(999, 1000) < bounds[-1] <= at_once


@pytest.mark.parametrize("items", [30, 400])
def test_pauses_cost_local_search_none_of_its_annealing(monkeypatch, items):
    instance = random_pairs(random.Random(2), items, 2 * items, 6)
    at_once = LocalSearch(instance, Settings(Deadline()))
    earned = revenue(instance, at_once.take_turn().prices)
    tick_on_each_look(monkeypatch)
    search, revenues = LocalSearch(instance, Settings(Deadline())), []
    while not search.is_finished:
        search.advance(Deadline.after(25 * TICK))
        revenues.append(revenue(instance, search.answer().prices))
    assert search._prices.prices() == at_once._prices.prices()
    assert len(revenues) > 2
    assert revenues[-1] >= earned
    assert revenues[0] > Fraction(98, 100) * earned


def test_local_search_adopts_prices_and_stops_at_a_bound():
    instance = random_pairs(random.Random(3), 8, 30, 9)
    best, search = solve(instance, "branch"), LocalSearch(instance, Settings(Deadline()))
    search.adopt(best.prices)
    assert (search.answer().prices, search.is_finished) == (best.prices, False)
    search.adopt((0,) * 8, best.revenue)
    assert search.is_finished
    assert search.take_turn().prices == best.prices


def test_shifts_keep_the_costs_in_step_with_the_prices():
    walk = PriceSearch(random_highway(random.Random(4), 12, 40, 5), 0).walk
    anneal_prices(walk, 20_000, 100.0)
    assert (walk.next_items >= 0).sum() == 11
    assert walk.prices.min() >= 0
    assert walk.costs.tolist() == np.add.reduceat(walk.prices[walk.members], walk.starts[:-1]).tolist()


def test_local_search_finds_the_graph_that_a_highway_hides():
    customers, base = pinned_highway(nx.karate_club_graph(), 21)
    assert solve(Instance.from_customers(customers), "local").revenue == base + 20
