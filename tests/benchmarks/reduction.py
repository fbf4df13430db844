"""The pricing solve against a direct independent-set model, and reducing a million edges."""

import warnings

import networkx as nx
import numpy as np

from pricing import inhomogeneity, is_monotone, solve
from reductions import read_graph, reduce_independent_set
from tests.benchmarks.measuring import apart, best_of, direct_independent_set, extra_megabytes, public, report

DIMACS_TEXT = ("clique", "sloane", "bhoslib", "col", "weighted")


def compare_on(row):
    graph = read_graph(row["path"])
    weight = dict(graph.nodes(data="weight")) if "--weighted" in row["flags"] else None
    graph = nx.complement(graph) if "--complement" in row["flags"] else graph
    reduction, optimum = reduce_independent_set(graph, weight=weight), int(row["optimum"])

    def pricing():
        result = solve(reduction.instance, "cpsat")
        assert (result.status, result.revenue) == ("optimal", reduction.threshold(optimum))

    def direct():
        assert direct_independent_set(graph, weight) == optimum

    return best_of(3, pricing, direct)


def a_million_edges():
    pairs = np.random.default_rng(0).integers(200_000, size=(1_000_000, 2))
    edge_list = [(u, v) for u, v in pairs.tolist() if u != v]
    graph = nx.Graph(edge_list)

    def reduce_and_check():
        instance = reduce_independent_set(graph).instance
        assert inhomogeneity(instance) <= 1.1
        assert is_monotone(instance)

    return extra_megabytes(reduce_and_check), *best_of(3, reduce_and_check, lambda: nx.Graph(edge_list))


def main():
    warnings.simplefilter("ignore")
    totals = np.zeros(2)
    for row in public("graphs"):
        if row["file"].startswith(DIMACS_TEXT) and not row["file"].endswith(".b") and row["effort"] != "hard":
            totals += (seconds := compare_on(row))
            print(f"{row['file']:32} pricing {seconds[0]:6.2f} s   direct {seconds[1]:6.2f} s", flush=True)
    ours, direct = totals
    report(
        "pricing / direct",
        f"{ours:.2f} s / {direct:.2f} s = {ours / direct:.2f}",
        "1.5 and 0.5 s",
        ours <= 1.5 * direct + 0.5,
    )
    memory, ours, building = apart(a_million_edges)
    report(
        "reduce / build", f"{ours:.2f} s / {building:.2f} s = {ours / building:.2f}", "1", ours <= building
    )
    report("memory beyond the graph", f"{memory:.0f} MB", "1000 MB", memory < 1000)


if __name__ == "__main__":
    main()
