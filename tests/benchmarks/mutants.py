"""Mutants of the gadgets highway, max-cut and coverage, each with one formula changed.

A mutant is a gadget as a user would write it. ``python -m tests.benchmarks.mutants`` gives each to the
search, and holds the graph that refutes it against a brute force, which tries all small graphs by size.
"""

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import NamedTuple

import networkx as nx

from pricing import Instance, inhomogeneity, is_monotone, solve
from reductions import Reduction, reduce_coverage
from tests import brute_force
from tests.benchmarks.measuring import report
from verify import verify_gadget

EPSILONS = (Fraction(1, 10), Fraction(1))
HIGHWAY = {
    "toll": "ceil(2 / epsilon) + 1",
    "fare": "(j - i) * toll - 1",
    "drivers": "1",
    "trip": "range(i, j)",
    "poor": "2 * n * d + 1",
    "rich": "poor * i * toll + 1 - onward",
    "dear": "i * toll + 1",
    "threshold": "base + k",
}
MAX_CUT = {
    "high": "low * (1 + epsilon)",
    "pair": "low + high",
    "pairs": "low * (high - low)",
    "cheap": "d * high * (high - low)",
    "dear": "d * low * (low + high)",
    "base": "e * 2 * low * high * (low + high)",
    "step": "low * high * (high - low)",
    "threshold": "base + step * k",
}
COVERAGE = {"bundle": "{v, *graph[v]}", "valuation": "1", "count": "1"}


def value_of(formula, **known):
    return eval(formula, {"ceil": math.ceil, "Fraction": Fraction, "nx": nx} | known)


def paying(rows, items):
    return Instance.from_customers((row for row in rows if row[0] and row[1] > 0 and row[2] > 0), items)


def highway(formulas, graph, epsilon):
    known = {"epsilon": epsilon, "n": len(graph)}
    toll = known["toll"] = value_of(formulas["toll"], **known)
    exit_of = {vertex: i for i, vertex in enumerate(graph, 1)}
    rows, onward, base = [], dict.fromkeys(exit_of.values(), 0), 0
    for edge in graph.edges:
        i, j = sorted(exit_of[end] for end in edge)
        rows.append([value_of(formulas[name], i=i, j=j, **known) for name in ("trip", "fare", "drivers")])
        onward[i] += (j - i) * toll - 1
    for vertex, i in exit_of.items():
        own = known | {"i": i, "d": graph.degree(vertex), "onward": onward[i]}
        poor = value_of(formulas["poor"], **own)
        rich = value_of(formulas["rich"], poor=poor, **own)
        rows += [(range(i), i * toll, poor), (range(i), value_of(formulas["dear"], **own), rich)]
        base += (poor + rich) * i * toll
    return paying(rows, range(len(graph))), lambda k: value_of(formulas["threshold"], base=base, k=k)


def max_cut(formulas, graph, epsilon):
    known = {"epsilon": epsilon, "low": Fraction(epsilon).denominator, "e": graph.number_of_edges()}
    for name in ("high", "pair", "pairs", "base", "step"):
        known[name] = value_of(formulas[name], **known)
    rows = [(edge, known["pair"], known["pairs"]) for edge in graph.edges]
    for vertex, d in graph.degree:
        rows.append(([vertex], known["low"], value_of(formulas["cheap"], d=d, **known)))
        rows.append(([vertex], known["high"], value_of(formulas["dear"], d=d, **known)))
    return paying(rows, graph), lambda k: value_of(formulas["threshold"], k=k, **known)


def coverage(formulas, graph, epsilon):
    """Its claim has a factor, which a threshold cannot state. So it returns a Reduction with its own rows."""
    rows = [
        [value_of(formulas[name], graph=graph, v=v, d=d) for name in ("bundle", "valuation", "count")]
        for v, d in graph.degree
    ]
    return replace(reduce_coverage(graph), instance=paying(rows, graph))


class Mutant(NamedTuple):
    name: str
    problem: str
    gadget: partial


def mutants_of(build, formulas, problem, changes):
    """In a change, ``@`` stands for the true formula."""
    changed = [(name, change.replace("@", f"({formulas[name]})")) for name, change in changes]
    return [
        Mutant(f"{build.__name__}, {name} = {formula}", problem, partial(build, formulas | {name: formula}))
        for name, formula in changed
    ]


TRUE_GADGETS = [
    Mutant("highway", "independent-set", partial(highway, HIGHWAY)),
    Mutant("max_cut", "max-cut", partial(max_cut, MAX_CUT)),
    Mutant("coverage", "coverage", partial(coverage, COVERAGE)),
]
_OF_HIGHWAY = [
    ("toll", "@ - 1"),
    ("fare", "@ + 1"),
    ("fare", "@ - 1"),
    ("fare", "toll - 1"),
    ("drivers", "0"),
    ("drivers", "2"),
    ("trip", "range(i - 1, j)"),
    ("poor", "0"),
    ("rich", "@ + 1"),
    ("rich", "@ - 1"),
    ("rich", "poor * i * toll + 1"),
    ("rich", "@ + (d > 2)"),
    ("dear", "@ + 1"),
    ("threshold", "@ + 1"),
    ("threshold", "@ - (k > 3)"),
]
_OF_MAX_CUT = [
    ("high", "@ + 1"),
    ("pair", "@ + 1"),
    ("pair", "@ - 1"),
    ("pair", "2 * low"),
    ("pairs", "0"),
    ("pairs", "@ - 1"),
    ("pairs", "2 * @"),
    ("cheap", "0"),
    ("cheap", "min(d, 3) * high * (high - low)"),
    ("dear", "@ - 1"),
    ("dear", "2 * @"),
    ("base", "@ + 1"),
    ("step", "@ + 1"),
    ("step", "@ // 2"),
    ("threshold", "@ + (k > 5)"),
]
_OF_COVERAGE = [
    ("bundle", "set(graph[v])"),
    ("bundle", "@ - {0}"),
    ("bundle", "@ if d < 3 else set()"),
    ("valuation", "Fraction(1, 2)"),
    ("valuation", "5"),
    ("valuation", "4"),
    ("valuation", "d"),
    ("valuation", "d + 1"),
    ("valuation", "Fraction(1, d + 1)"),
    ("count", "5"),
    ("count", "int(v > 0)"),
    ("count", "(d + 1) ** 2"),
    ("count", "int(d != 2)"),
]
MUTANTS = [
    *mutants_of(highway, HIGHWAY, "independent-set", _OF_HIGHWAY),
    *mutants_of(max_cut, MAX_CUT, "max-cut", _OF_MAX_CUT),
    *mutants_of(coverage, COVERAGE, "coverage", _OF_COVERAGE),
]
OPTIMA = {
    "independent-set": brute_force.independence_number,
    "max-cut": brute_force.heaviest_cut,
    "coverage": brute_force.best_unique_coverage,
}


def failed_check(mutant, graph, epsilon):
    answer, best = mutant.gadget(graph, epsilon), OPTIMA[mutant.problem](graph)
    instance = answer.instance if isinstance(answer, Reduction) else answer[0]
    result = solve(instance, threads=1)
    assert result.status == "optimal"
    if isinstance(answer, Reduction):
        is_complete, is_sound = result.revenue >= best, result.revenue <= 4 * best
        most_alpha = 1 + answer.epsilon
    else:
        is_complete, is_sound = result.revenue >= answer[1](best), result.revenue < answer[1](best + 1)
        most_alpha = 1 + epsilon
    checks = {
        "completeness": is_complete,
        "soundness": is_sound,
        "inhomogeneity": inhomogeneity(instance) <= most_alpha,
        "monotone": is_monotone(instance),
    }
    return next((name for name, holds in checks.items() if not holds), None)


def small_graphs():
    """Yield graphs by size: up to four vertices in every numbering, and then those of five in one."""
    for order in range(1, 5):
        pairs = list(combinations(range(order), 2))
        for size in range(len(pairs) + 1):
            for edges in combinations(pairs, size):
                graph = nx.empty_graph(order)
                graph.add_edges_from(edges)
                yield graph
    yield from (graph for graph in nx.graph_atlas_g() if len(graph) == 5)


def least_size(mutant):
    """Return the vertices and edges of a least graph that fails, or None."""
    for graph in small_graphs():
        if any(failed_check(mutant, graph, epsilon) for epsilon in EPSILONS):
            return len(graph), len(graph.edges)
    return None


def searched(mutant):
    """Return the vertices and edges of the search's counterexample, if it has one that it calls least."""
    found = verify_gadget(mutant.gadget, epsilon=EPSILONS, problem=mutant.problem)
    if not found.is_least:
        return None
    return found.counterexample.graph.order, len(found.counterexample.graph.edges)


def main():
    small = nx.graph_atlas_g()[1:53]
    for true in TRUE_GADGETS:
        found = verify_gadget(true.gadget, small, EPSILONS, problem=true.problem)
        report(f"{true.name}, unchanged", f"{found}", "confirmed", found.verdict == "confirmed")
    refuted = 0
    for mutant in MUTANTS:
        size, least = searched(mutant), least_size(mutant)
        if size is not None and size == least:
            refuted += 1
        print(f"{mutant.name}: {size or 'SURVIVED'}, and by brute force {least}", flush=True)
    report("mutants refuted by a least graph", f"{refuted} of {len(MUTANTS)}", "all", refuted == len(MUTANTS))


if __name__ == "__main__":
    main()
