import json
from dataclasses import replace

import networkx as nx
import pytest

from pricing import InputError, Instance
from pricing.basics.clock import Deadline
from reductions import generate, graph_from_spec, reduce_independent_set
from reductions.graphs.simple import SimpleGraph
from tests import brute_force
from tests.public_data import DATA, expected, needs_data
from verify import oracles, theorem1, verify_theorem1

CHECKS = [
    "gadget",
    "averages",
    "inhomogeneity",
    "monotone",
    "size",
    "encoding",
    "optimum",
    "decoding",
    "scaling",
]


def failed(verification):
    return {check.name for check in verification.checks if check.status == "failed"}


@pytest.mark.parametrize("epsilon", ["0.1", "1e-30"])
@pytest.mark.parametrize(
    ("spec", "size"), [("petersen", 4), ("empty:0", 0), ("empty:3", 3), ("complete:4", 1)]
)
def test_every_check_passes(spec, size, epsilon):
    verification = verify_theorem1(graph_from_spec(spec), epsilon)
    assert [(check.name, check.status) for check in verification.checks] == [
        (name, "passed") for name in CHECKS
    ]
    assert (
        verification.result.revenue
        == verification.reduction.base_revenue + size
        == verification.reduction.threshold(len(verification.independent_set))
    )
    assert json.loads(json.dumps(verification.to_json()))["verdict"] == "confirmed"


# In the triangle's instance rows 0 to 2 are at M, rows 3 to 5 at M + 1, and rows 6 to 8 are the edges.
EDITS = {
    "a dropped edge customer": (6, None, {"size", "encoding", "optimum"}),
    "a wrong count": (3, {"count": 50}, {"size", "encoding", "optimum"}),
    "a valuation too high": (
        6,
        {"valuation": 23},
        {"averages", "inhomogeneity", "size", "optimum", "decoding"},
    ),
    "a valuation too low": (
        6,
        {"valuation": 9},
        {"averages", "inhomogeneity", "monotone", "encoding", "optimum"},
    ),
    "a valuation that changes no optimum": (6, {"valuation": "21.25"}, {"size"}),
}


@pytest.mark.parametrize("edit", EDITS)
def test_a_broken_instance_is_refuted_by_the_checks_that_it_breaks(edit):
    row, change, broken = EDITS[edit]
    reduction = reduce_independent_set(nx.complete_graph(3))
    customers = list(reduction.instance.customers())
    customers[row : row + 1] = [customers[row]._replace(**change)] if change else []
    verification = verify_theorem1(replace(reduction, instance=Instance.from_customers(customers)))
    assert verification.verdict == "refuted"
    assert failed(verification) >= {"gadget", *broken}


def test_an_edge_customer_moved_to_other_vertices_is_refuted():
    reduction = reduce_independent_set(nx.cycle_graph(6))
    customers = [
        c._replace(bundle=(0, 3)) if c.bundle == (0, 1) else c for c in reduction.instance.customers()
    ]
    assert "gadget" in failed(
        verify_theorem1(replace(reduction, instance=Instance.from_customers(customers)))
    )


def test_rows_in_another_order_are_no_edit():
    reduction = reduce_independent_set(nx.cycle_graph(5))
    instance = Instance.from_customers(reversed(list(reduction.instance.customers())), items=range(5))
    assert verify_theorem1(replace(reduction, instance=instance)).verdict == "confirmed"


@pytest.mark.parametrize(
    ("method", "check"), [("scaling", "scaling"), ("cpsat", "optimum"), ("cpsat", "decoding")]
)
def test_a_wrong_solver_is_caught(monkeypatch, method, check):
    honest = theorem1.run

    def wrong(instance, name, settings):
        result = honest(instance, name, settings)
        return replace(result, prices=(1,) * 10, revenue=120, upper_bound=120) if name == method else result

    monkeypatch.setattr(theorem1, "run", wrong)
    assert check in failed(verify_theorem1(nx.petersen_graph()))


@pytest.mark.parametrize("seconds", [1e-6, 0.5])
def test_a_time_limit_gives_undecided_with_valid_bounds(seconds):
    hard = generate("rb:40")
    verification = verify_theorem1(hard.reduction, time_limit=seconds)
    assert verification.verdict == "undecided"
    assert verification.independence_bounds[0] <= 40 <= verification.independence_bounds[1]
    assert verification.result.revenue <= hard.optimum <= verification.result.upper_bound


@pytest.mark.parametrize("seed", range(4))
def test_each_oracle_agrees_with_brute_force(seed):
    graph = nx.gnp_random_graph(11, 0.3, seed=seed)
    weight = {vertex: 1 + vertex * seed % 5 for vertex in graph}
    simple, best = SimpleGraph.from_networkx(graph, weight), brute_force.independence_number(graph, weight)
    answers = [
        oracles._networkx(simple, Deadline()),
        oracles._scip(simple, Deadline()),
        oracles._cpsat(simple, Deadline(), 1, 0),
    ]
    assert [(answer.weight, answer.bound) for answer in answers] == [(best, best)] * 3


def test_networkx_gives_way_where_it_would_hang_or_overflow_the_stack():
    assert verify_theorem1(nx.random_regular_graph(2, 240, seed=1), time_limit=20).verdict == "confirmed"
    assert verify_theorem1(nx.empty_graph(1500)).oracle != "NetworkX"


def test_weights_beyond_a_double_are_verified_or_named_as_the_obstacle():
    graph = nx.path_graph(3)
    assert verify_theorem1(graph, weight=dict.fromkeys(graph, 10**30)).verdict == "confirmed"
    unequal = verify_theorem1(graph, weight={0: 10**16, 1: 10**16 - 1, 2: 5})
    assert unequal.verdict == "undecided"
    assert "too large for a double" in unequal.checks[6].detail


def test_a_reduction_takes_no_second_epsilon():
    with pytest.raises(InputError, match="already has"):
        verify_theorem1(reduce_independent_set(nx.path_graph(2)), "0.5")


@needs_data
@pytest.mark.parametrize("row", expected("graphs"), ids=lambda row: row["file"])
def test_public_graphs_have_their_listed_size_and_optimum(hardprice, row):
    is_easy = row["effort"] == "easy"
    record = hardprice(
        "verify", row["path"], *row["flags"].split(), "--json", "-t", 120 if is_easy else 1
    ).record
    assert (record["vertices"], record["edges"]) == (int(row["vertices"]), int(row["edges"]))
    assert (
        int(record["revenue"])
        <= int(record["base_revenue"]) + int(row["optimum"])
        <= int(record["upper_bound"])
    )
    assert record["verdict"] in (["confirmed"] if is_easy else ["confirmed", "undecided"])


@needs_data
@pytest.mark.parametrize(("name", "graphs"), [("graph5.g6", 34), ("graphs-with-header.g6", 1894)])
def test_public_graph6_files_are_confirmed(hardprice, name, graphs):
    ran = hardprice("verify", DATA / "graphs/graph6" / name, "--threads", 1)
    assert (ran.status, ran.out.splitlines()[-1]) == (0, f"{graphs:,} confirmed")
