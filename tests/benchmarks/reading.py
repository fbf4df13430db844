"""Reading DIMACS, against networkx.read_edgelist on the same edges.

With ``--against FOLDER``, reading a million edges in several formats, against the release in that folder.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import networkx as nx
import numpy as np

from reductions import read_graph
from reductions.readers.files import load_graphs
from tests.benchmarks.measuring import apart, extra_megabytes, report, timed
from tests.public_data import ROOT

READERS = {
    "into arrays, as the command does": lambda folder: list(load_graphs(folder / "graph.clq")),
    "into a NetworkX graph": lambda folder: read_graph(folder / "graph.clq"),
    "networkx.read_edgelist": lambda folder: nx.read_edgelist(folder / "graph.txt", nodetype=int),
}


def write_files(folder, edges):
    vertices, rng = edges // 10, np.random.default_rng(0)
    pairs = np.sort(rng.integers(1, vertices + 1, size=(edges * 101 // 100, 2)))
    keys = np.unique((pairs[:, 0] << 32 | pairs[:, 1])[pairs[:, 0] != pairs[:, 1]])
    lines = [f"{key >> 32} {key & 0xFFFFFFFF}\n" for key in rng.permutation(keys)[:edges].tolist()]
    (folder / "graph.txt").write_text("".join(lines))
    (folder / "graph.clq").write_text("e ".join([f"p edge {vertices} {edges}\n", *lines]))


def measure(reader, folder):
    kept = []
    return timed(lambda: extra_megabytes(lambda: kept.append(READERS[reader](folder))))


def processor_seconds(release, path):
    # Earlier releases kept the readers beside the graph.
    package = "readers" if (release / "reductions/readers").is_dir() else "graphs"
    script = (
        f"import sys, time; from reductions.{package}.files import load_graphs\n"
        "started = time.process_time()\n"
        "[(_, graph)] = load_graphs(sys.argv[1]); print(time.process_time() - started, len(graph.edges))"
    )
    environment = os.environ | {"PYTHONPATH": str(release)}
    printed = subprocess.check_output([sys.executable, "-c", script, path], cwd=path.parent, env=environment)
    seconds, edges = printed.split()
    assert int(edges) == 10**6
    return float(seconds)


def against_release(release, repeats):
    with tempfile.TemporaryDirectory() as name:
        write_files(folder := Path(name), 10**6)
        pairs = [line.split() for line in (folder / "graph.txt").read_text().splitlines()]
        rows = (f"{u},{v},{k % 9 + 1}\n" for k, (u, v) in enumerate(pairs))
        (folder / "weighted.csv").write_text("source,target,weight\n" + "".join(rows))
        (folder / "words.tsv").write_text("".join(f"gene{u}\tgene{v}\n" for u, v in pairs))
        for path in sorted(folder.iterdir()):
            runs = [[processor_seconds(code, path) for code in (ROOT, release)] for _ in range(repeats)]
            ours, theirs = np.min(runs, axis=0)
            report(f"{path.name}, time / the release's", f"{ours / theirs:.2f}", "1", ours <= theirs)


def against_networkx():
    figures = []
    for edges, repeats in ((10**6, 3), (10**7, 1)):
        with tempfile.TemporaryDirectory() as name:
            apart(write_files, Path(name), edges)
            runs = [[apart(measure, reader, Path(name)) for reader in READERS] for _ in range(repeats)]
        figures.append(np.median(runs, axis=0))
        _, ours, theirs = figures[-1][:, 0]
        report(f"{edges:,} edges, time / NetworkX's", f"{ours / theirs:.2f}", "1", ours <= theirs)
    for reader, small, large in zip(READERS, *figures, strict=True):
        time, memory = large / small
        print(
            f"{reader:33} {small[0]:.2f} s, {small[1]:.0f} MB; "
            f"ten times the edges: {time:.1f} ×, {memory:.1f} ×"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, metavar="FOLDER")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    if arguments.against:
        against_release(arguments.against.resolve(), arguments.repeats)
    else:
        against_networkx()
