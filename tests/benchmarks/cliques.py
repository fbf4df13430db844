"""The 66 DIMACS clique graphs: what verify confirms, and the solve of their reductions beside cliquer.

Cliquer (Debian's ``cliquer``) gets the bare graph. Parts may be named as arguments.
"""

import math
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

import networkx as nx

from pricing import solve
from reductions import generate, reduce_independent_set
from tests.benchmarks.measuring import best_of, clique_graph, public, report, timed, with_clique_weights
from verify import verify_theorem1

SECONDS = 10
WEIGHTED = ("brock200_1.clq.b", "p_hat300-2.clq.b")


def cliquer(path):
    """Return its seconds, and the weight that it proves."""
    command = [shutil.which("cliquer") or sys.exit("cliquer is not installed"), "-q", "-q", "-w", path]
    try:
        seconds, printed = timed(lambda: subprocess.check_output(command, timeout=SECONDS, text=True))
    except subprocess.TimeoutExpired:
        return math.inf, None
    return seconds, int(printed.split()[-1])


def ours(reduction, threads=1):
    result = solve(reduction.instance, threads=threads, time_limit=SECONDS)
    if result.status != "optimal":
        return math.inf, None
    return result.seconds, result.revenue - reduction.base_revenue


def confirm():
    confirmed = reached = 0
    for row in public("dimacs"):
        verification = verify_theorem1(clique_graph(row["path"]), time_limit=SECONDS)
        (low, high), listed = verification.independence_bounds, int(row["optimum"])
        assert verification.verdict != "refuted"
        assert low <= listed <= high
        assert verify_theorem1(verification.reduction, solve=False).verdict == "confirmed"
        confirmed, reached = confirmed + (verification.verdict == "confirmed"), reached + (low == listed)
        print(
            f"{row['file']:22} {low:4} to {high:4}  {verification.seconds:5.2f} s  {verification.method}",
            flush=True,
        )
    report("confirmed", confirmed, 47, confirmed >= 47)
    report("reach the listed value", reached, 55, reached >= 55)


def beside_cliquer():
    pairs, speedups = [], []
    for row in public("dimacs"):
        reduction = reduce_independent_set(clique_graph(row["path"]))
        (one, found), (theirs, proved) = ours(reduction), cliquer(row["path"])
        assert {found, proved} <= {None, int(row["optimum"])}
        pairs.append((one, theirs))
        if 0.5 < one < math.inf and solve(reduction.instance, "ledger", time_limit=one).status == "optimal":
            one, two = best_of(2, *(lambda n=n, r=reduction: ours(r, n) for n in (1, 2)))
            speedups.append(one / two)
        print(f"{row['file']:22} ours {one:6.3f} s  cliquer {theirs:6.3f} s", flush=True)
    proofs = [sum(seconds < math.inf for seconds in column) for column in zip(*pairs, strict=True)]
    report("proven on one thread", proofs[0], f"cliquer's {proofs[1]}", proofs[0] >= proofs[1])
    ratios = [one / theirs for one, theirs in pairs if 0.05 <= theirs < math.inf]
    mean = geometric_mean(ratios)
    report("time over cliquer's, where it needs 0.05 to 10 s", f"{mean:.2f} on {len(ratios)}", 1, mean <= 1)
    mean = geometric_mean(speedups)
    report("a second thread", f"{mean:.2f} × on {len(speedups)} graphs", "1.6 ×", mean >= 1.6)


def weighted():
    for row in [row for row in public("dimacs") if row["file"] in WEIGHTED]:
        graph = with_clique_weights(clique_graph(row["path"]))
        edges, reduction = nx.complement(graph).edges, reduce_independent_set(graph, weight="weight")
        lines = [f"p edge {len(graph)} {len(edges)}", *(f"e {u} {v}" for u, v in edges)]
        lines += [f"n {vertex} {weight}" for vertex, weight in graph.nodes(data="weight")]
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "weighted.clq")).write_text("\n".join(lines) + "\n")
            runs = [(ours(reduction), cliquer(path)) for _ in range(5)]
        (one, found), (theirs, proved) = map(min, zip(*runs, strict=True))
        assert found == proved
        report(
            f"{row['file']} with weights",
            f"{one:.3f} s / {theirs:.3f} s = {one / theirs:.2f}",
            1,
            one <= theirs,
        )


def main():
    solve(generate("gnp:100,0.1").instance)
    parts = {"confirm": confirm, "cliquer": beside_cliquer, "weighted": weighted}
    for name in sys.argv[1:] or parts:
        parts[name]()


if __name__ == "__main__":
    main()
