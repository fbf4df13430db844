"""The time to a proof against an earlier release, on the public graphs and instances and on markets."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

from tests.benchmarks.measuring import public, report
from tests.public_data import ROOT

# It runs in whichever release is on the path. For each line that names a case, it prints the outcome.
SERVER = """
import json, sys, warnings
import networkx as nx
from pricing import read_instance, solve
from reductions import generate, read_graph
from verify import verify_theorem1

warnings.simplefilter("ignore")
for method in ("cpsat", "ledger", "branch", "local"):
    solve(generate("gnp:30,0.3" if method == "ledger" else "random:5,9").instance, method, time_limit=1)
for collection, source, options in map(json.loads, sys.stdin):
    if collection in ("pace", "dimacs"):
        graph = read_graph(source)
        done = verify_theorem1(nx.complement(graph) if collection == "dimacs" else graph, **options)
        is_proven, value = done.verdict == "confirmed", done.independence_bounds[0]
    else:
        spec, _, seed = source.rpartition("#")
        if collection == "markets":
            done = solve(generate(spec, seed=int(seed)).instance, **options)
        else:
            done = solve(read_instance(source), **options)
        is_proven, value = done.status == "optimal", done.revenue
    print(json.dumps([is_proven, done.seconds, str(value)]), flush=True)
"""
MARKETS = [f"{spec}#{seed}" for spec in ("toll:8,20", "shop:12,30,1000", "toll:10,20") for seed in range(5)]
COLLECTIONS = ("pace", "dimacs", "smbpp", "markets")


class Release:
    def __init__(self, tree, scratch):
        environment = os.environ | {"PYTHONPATH": str(tree)}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._process = subprocess.Popen(
            [sys.executable, "-c", SERVER], cwd=scratch, env=environment, **pipes
        )

    def begin(self, *case):
        print(json.dumps(case), file=self._process.stdin, flush=True)

    def outcome(self):
        return json.loads(self._process.stdout.readline())


def compare(collection, ours, theirs, options):
    """On one thread the releases run side by side. On more, the earlier one runs where ours has a proof."""
    sources = MARKETS if collection == "markets" else [str(row["path"]) for row in public(collection)]
    our_proofs, their_proofs, times = 0, 0, []
    for source in sources:
        ours.begin(collection, source, options)
        if options["threads"] == 1:
            theirs.begin(collection, source, options)
        is_proven, seconds, value = ours.outcome()
        our_proofs += is_proven
        if options["threads"] > 1:
            if not is_proven:
                continue
            theirs.begin(collection, source, options)
        was_proven, their_seconds, their_value = theirs.outcome()
        their_proofs += was_proven
        if is_proven and was_proven:
            assert value == their_value
            times.append((seconds, their_seconds))
        before = f"was {was_proven!s:5} {their_seconds:7.3f} s"
        print(f"{Path(source).name:34} {is_proven!s:5} {seconds:7.3f} s, {before}", flush=True)
    report(f"{collection}, proven", our_proofs, their_proofs, our_proofs >= their_proofs)
    mean = geometric_mean(now / before for now, before in times)
    in_all = sum(now for now, _ in times) / sum(before for _, before in times)
    figure = f"{in_all:.2f} in all, {mean:.2f} in the geometric mean"
    report(f"{collection}, time over the earlier release's", figure, 1.1, max(in_all, mean) <= 1.1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("earlier", type=Path, help="a checkout of an earlier release")
    parser.add_argument("--collections", nargs="+", choices=COLLECTIONS, default=COLLECTIONS)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=10)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        ours, theirs = Release(ROOT, scratch), Release(given.earlier.absolute(), scratch)
        for collection in given.collections:
            compare(collection, ours, theirs, {"threads": given.threads, "time_limit": given.seconds})


if __name__ == "__main__":
    main()
