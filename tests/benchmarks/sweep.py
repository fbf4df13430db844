"""A sweep against a plain CP-SAT loop, its second worker, and its memory as cases grow."""

import subprocess
import tempfile
from pathlib import Path

import networkx as nx

from tests.benchmarks.measuring import apart, best_of, direct_independent_set, megabytes, report
from tests.processes import COMMAND
from verify import run_sweep


def sweep(*arguments):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [*COMMAND, "sweep", *arguments, "-o", Path(folder, "r.jsonl")], check=True, capture_output=True
        )


def plain_loop():
    for graph in nx.graph_atlas_g()[1:]:
        direct_independent_set(graph, workers=1)


def peak_memory(cases):
    with tempfile.TemporaryDirectory() as folder:
        run_sweep("gnp:4,0.5", Path(folder, "r.jsonl"), seeds=range(cases))
    return megabytes()


def main():
    start, atlas, loop = best_of(3, lambda: sweep("empty:1"), lambda: sweep("atlas"), plain_loop)
    figure = f"({atlas:.1f} s − {start:.1f} s start-up) / {loop:.1f} s = {(atlas - start) / loop:.1f}"
    report("atlas / plain loop", figure, "5", atlas - start <= 5 * loop)
    cases = ("gnp:20..60,0.2", "--seeds", "0..9")
    one, two = best_of(2, lambda: sweep(*cases, "--workers", "1"), lambda: sweep(*cases, "--workers", "2"))
    report("two workers", f"{one:.1f} s / {two:.1f} s = {one / two:.2f} ×", "1.6 ×", one >= 1.6 * two)
    for cases in (1000, 10_000):
        print(f"memory at {cases:,} cases: {apart(peak_memory, cases):.0f} MB")


if __name__ == "__main__":
    main()
