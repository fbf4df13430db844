"""``auto`` against every other method, on instances that it cannot prove in ten seconds on one thread."""

import argparse
import json
import multiprocessing
import random
import warnings
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from pathlib import Path

from pricing import METHODS, InputError, Instance, solve
from reductions import generate, read_graph, reduce_max_cut
from tests.benchmarks.measuring import public, report

# A spec, and for a graph its reduction and ε.
FAMILIES = [
    "gnp:400,0.1",
    "regular:400,5",
    "hamming:8,3",
    "johnson:11,4,4",
    "kneser:13,6",
    "deletion:10",
    "sat:400",
    "rb:50",
    "random:25,125",
    "random:60,800",
    "mixed:25,50,100",
    "intervals:40,600",
    "spread:25,125,10",
    "balanced:25,100",
    "toll:20,20",
    "shop:40,200,6000",
    "pairs:60,300",
    "pairs:500,3000,5,bipartite",
    "parity:200,1200",
    "moduli:400,2500",
    "hidden:64,125",
    "ladder:200,1000,100",
    "gnp:200,0.1/highway/0.1",
    "gnp:200,0.1/max-cut/9",
    "split:400,400/max-cut/1",
    "gnp:300,0.02/coverage/",
]
# Items, edges, valuations, and whether each item has a customer of its own.
GRAPH_PRICING = {
    "300 items, 2000 edges": (300, 2000, [1, 2, 3, 4], True),
    "1000 items, 8000 edges": (1000, 8000, [1, 2, 4], True),
    "100 items, 2000 edges": (100, 2000, [1, 2, 3], False),
    "1000 items, 2000 edges": (1000, 2000, range(1, 11), True),
}


def graph_pricing(items, edges, valuations, has_singles, seed):
    rng = random.Random(seed)
    bundles = [rng.sample(range(items), 2) for _ in range(edges)]
    if has_singles:
        bundles += [[item] for item in range(items)]
    return Instance.from_customers((bundle, rng.choice(valuations), rng.randint(1, 5)) for bundle in bundles)


def instance_of(case, seed):
    if case in GRAPH_PRICING:
        return graph_pricing(*GRAPH_PRICING[case], seed)
    if "/" not in case:
        return generate(case, seed=seed).instance
    spec, reduction, epsilon = case.split("/")
    options = {"epsilon": epsilon} if epsilon else {}
    return generate(spec, seed=seed, reduction=reduction, **options).instance


def run(case, seed, method, seconds):
    warnings.simplefilter("ignore")
    try:
        result = solve(instance_of(case, seed), method, time_limit=seconds, threads=1, seed=seed)
    except InputError:  # Some approximations refuse instances outside their class.
        return None
    return str(result.revenue), str(result.upper_bound)


def run_all(runs, given):
    """Return each run's revenue and bound. Those in the file of earlier results are not repeated."""
    known = json.loads(given.results.read_text()) if given.results and given.results.exists() else {}
    missing = [one for one in runs if repr(one) not in known]
    with ProcessPoolExecutor(given.workers, multiprocessing.get_context("spawn")) as pool:
        futures = [pool.submit(run, *one) for one in missing]
        for one, future in zip(missing, futures, strict=True):
            known[repr(one)] = future.result()
            if given.results:
                given.results.write_text(json.dumps(known))
    return {one: [*map(Fraction, known[repr(one)])] for one in runs if known[repr(one)]}


def families(given):
    methods = ["auto", *given.methods]
    cases = [(case, seed) for seed in given.seeds for case in given.only or [*FAMILIES, *GRAPH_PRICING]]
    results = run_all([(*case, method, given.seconds) for case in cases for method in methods], given)
    earned, bounded = [], []
    for case in cases:
        own = {
            method: results[key] for method in methods if (key := (*case, method, given.seconds)) in results
        }
        richest, tightest = max(own, key=lambda m: own[m][0]), min(own, key=lambda m: own[m][1])
        earned.append(float(own["auto"][0] / own[richest][0]))
        bounded.append(float(own["auto"][1] / own[tightest][1]))
        gap = float(own["auto"][1] / own["auto"][0])
        comparison = f"earns {earned[-1]:.4f} of {richest:7} bound {bounded[-1]:.4f} of {tightest:7}"
        print(f"{case[0]:28} seed {case[1]}  {comparison} gap {gap:.4f}")
    report("least share of the best revenue", f"{min(earned):.4f}", 0.995, min(earned) >= 0.995)
    report("greatest multiple of the best bound", f"{max(bounded):.4f}", 1.005, max(bounded) <= 1.005)


def cut_share(row, seed, seconds):
    graph = read_graph(row["path"], edge_weights=True)
    reduction = reduce_max_cut(graph, 9, weight="weight")
    result = solve(reduction.instance, time_limit=seconds, threads=1, seed=seed)
    is_signed = any(weight < 0 for _, _, weight in graph.edges(data="weight"))
    return reduction.value(reduction.decode(result.prices)) / int(row["best_known"]), is_signed


def cuts(given):
    with ProcessPoolExecutor(given.workers, multiprocessing.get_context("spawn")) as pool:
        runs = {
            row["file"]: [pool.submit(cut_share, row, seed, given.seconds) for seed in given.seeds]
            for row in public("cuts")
        }
        for name, futures in runs.items():
            share, is_signed = min(future.result() for future in futures)
            least = 0.99 if is_signed else 0.995
            report(f"{name}, least share of the best known cut", f"{share:.4f}", least, share >= least)


def highways(given):
    """The instance is built anew from its customers, so that nothing in it names a graph."""
    solve(generate("path:3", reduction="highway").instance, "cpsat")
    for spec in ("karate", "gnp:60,0.1", "gnp:100,0.05"):
        seconds = []
        for epsilon in ("0.1", "0.001"):
            for seed in given.seeds:
                customers = generate(
                    spec, seed=seed, reduction="highway", epsilon=epsilon
                ).instance.customers()
                result = solve(Instance.from_customers(customers), time_limit=given.seconds, threads=1)
                assert result.status == "optimal"
                seconds.append(result.seconds)
        report(f"the highway of {spec}, slowest proof", f"{max(seconds):.2f} s", "2 s", max(seconds) <= 2)


PARTS = {"families": families, "cuts": cuts, "highways": highways}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--methods", nargs="+", choices=METHODS[1:], default=METHODS[1:])
    parser.add_argument("--only", nargs="+", help="these cases alone")
    parser.add_argument("--seeds", nargs="+", type=int, default=[0, 1, 2])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument(
        "--results", type=Path, help="a file that keeps the results, so that a run can resume"
    )
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    for name in given.parts:
        PARTS[name](given)


if __name__ == "__main__":
    main()
