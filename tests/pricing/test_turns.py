"""The scheduler, on a clock that only the solvers move."""

import math

import networkx as nx
import pytest

from pricing.basics import clock
from pricing.basics.clock import Deadline
from pricing.turns import opening, take_turns
from reductions import graph_from_spec
from tests.pricing.test_conflicts import weighted
from tests.strategies import formula_graph

DENSE, FORMULA = weighted(graph_from_spec("gnp:100,0.3"), 1), weighted(formula_graph(100, 300), 1)


@pytest.fixture
def turns(monkeypatch):
    """Return who got how long. The search resumes and CP-SAT starts anew; ``None`` gives up at once."""
    now = [0.0]
    monkeypatch.setattr(clock, "time", type("time", (), {"monotonic": lambda: now[0]}))

    def run(graph, *, search=math.inf, cpsat=math.inf, limit=None, **options):
        deadline, needs, finished, log = Deadline.after(limit), {"search": search, "cpsat": cpsat}, set(), []

        def work(name, seconds):
            if name in finished:
                return
            log.append(
                (name, round(seconds := min(seconds, deadline.remaining), 2) if seconds < 1e9 else seconds)
            )
            if needs[name] is not None:
                now[0] += min(seconds, deadline.remaining, needs[name])
                finished.update([name] * (needs[name] <= seconds))
                needs[name] -= seconds * (name == "search") if seconds < math.inf else 0

        solvers = (lambda seconds, name=name: work(name, seconds) for name in needs)
        take_turns(graph, deadline, *solvers, finished.__len__, **options)
        return log

    return run


@pytest.mark.parametrize(
    ("graph", "by_cpsat"),
    [
        (nx.petersen_graph(), True),
        (graph_from_spec("johnson:10,4,4"), True),
        (formula_graph(100, 300), True),
        (graph_from_spec("gnp:200,0.05"), False),
        (nx.grid_2d_graph(30, 30), False),
        (nx.barabasi_albert_graph(2000, 2, seed=1), False),
    ],
)
def test_the_shape_says_who_opens(graph, by_cpsat):
    assert opening(weighted(graph, 1)).by_cpsat == by_cpsat


def test_turns_alternate_and_grow_until_one_proves_it(turns):
    assert turns(DENSE, cpsat=5) == [("search", 3), ("cpsat", 2), ("search", 12), ("cpsat", 8)]
    assert turns(FORMULA, cpsat=5) == [("search", 0), ("cpsat", 20)]


def test_a_graph_that_shrinks_to_nothing_does_not_wait_for_cpsat(turns):
    assert turns(FORMULA, search=0) == [("search", 0)]


def test_one_that_gives_up_leaves_the_time_to_the_other(turns):
    assert turns(DENSE, search=50, cpsat=None) == [("search", 3), ("cpsat", 2), ("search", math.inf)]
    assert turns(DENSE, search=None, cpsat=50) == [("search", 3), ("cpsat", math.inf)]


def test_under_a_limit_both_get_a_turn_and_cpsat_never_a_shorter_one(turns):
    assert turns(DENSE, limit=2)[:2] == [("search", 1.7), ("cpsat", 0.3)]
    assert turns(FORMULA, limit=20) == [("search", 0), ("cpsat", 17), ("search", 2), ("search", math.inf)]


def test_the_second_proof_gets_a_short_turn_in_proportion(turns):
    assert turns(DENSE, search=0.1, wanted=2) == [("search", 3), ("cpsat", 0.6)]
    assert turns(DENSE, search=14, wanted=2)[-1] == ("cpsat", 4)
    assert turns(FORMULA, cpsat=8, wanted=2) == [("search", 0), ("cpsat", 20), ("search", 2)]


def test_insisting_gives_cpsat_the_time(turns):
    assert turns(DENSE, search=0.1, cpsat=100, wanted=2, insist_on_cpsat=True) == [
        ("cpsat", math.inf),
        ("search", 25),
    ]
