"""Reading DIMACS into a NetworkX graph, against networkx.read_edgelist on the same edges."""

import tempfile
from pathlib import Path

import networkx as nx
import numpy as np

from reductions import read_graph
from tests.benchmarks.measuring import apart, extra_megabytes, report, timed


def write_files(folder, edges):
    vertices, rng = edges // 10, np.random.default_rng(0)
    pairs = np.sort(rng.integers(1, vertices + 1, size=(edges * 101 // 100, 2)))
    keys = np.unique((pairs[:, 0] << 32 | pairs[:, 1])[pairs[:, 0] != pairs[:, 1]])
    lines = [f"{key >> 32} {key & 0xFFFFFFFF}\n" for key in rng.permutation(keys)[:edges].tolist()]
    (folder / "graph.txt").write_text("".join(lines))
    (folder / "graph.clq").write_text("e ".join([f"p edge {vertices} {edges}\n", *lines]))


def measure(path):
    read = read_graph if path.suffix == ".clq" else lambda path: nx.read_edgelist(path, nodetype=int)
    kept = []
    return timed(lambda: extra_megabytes(lambda: kept.append(read(path))))


def main():
    figures = {}
    for edges in (10**6, 10**7):
        with tempfile.TemporaryDirectory() as name:
            apart(write_files, Path(name), edges)
            runs = [
                [apart(measure, Path(name, file)) for file in ("graph.clq", "graph.txt")]
                for _ in range(3 if edges < 10**7 else 1)
            ]
        ours, theirs = figures[edges] = np.min(runs, axis=0)
        print(
            f"{edges:,} edges: {ours[0]:.1f} s, {ours[1]:.0f} MB; "
            f"NetworkX {theirs[0]:.1f} s, {theirs[1]:.0f} MB"
        )
        report("time / NetworkX's", f"{ours[0] / theirs[0]:.2f}", "1", ours[0] <= theirs[0])
    (time, memory), (their_time, their_memory) = figures[10**7] / figures[10**6]
    print(
        f"ten times the edges: {time:.1f} × the time and {memory:.1f} × the memory; "
        f"NetworkX {their_time:.1f} × and {their_memory:.1f} ×"
    )


if __name__ == "__main__":
    main()
