"""The ratios that the adversary reaches on one thread, and its time, against an earlier release.

``python -m tests.benchmarks.adversary EARLIER`` takes a checkout of release 0.3.0, and tries seeds 0 to 4.
"""

import argparse
import json
import os
import queue
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from tests.benchmarks.measuring import report
from tests.public_data import ROOT

# It runs in whichever release is on the path. For each line of arguments, it prints what the search found.
SERVER = """
import json, runpy, sys, time
from pricing import solve
from reductions import generate
from verify import search_worst_case

heuristic = runpy.run_path(sys.argv[1])["price"]
small = generate("random:5,9").instance
solve(small, "branch"), solve(small, "classes"), heuristic(small)
for algorithm, options in map(json.loads, sys.stdin):
    started, worked = time.perf_counter(), time.process_time()
    trial = search_worst_case(heuristic if algorithm == "heuristic" else algorithm, **options)
    times = time.perf_counter() - started, time.process_time() - worked
    ratio = float(trial.optimum_bounds[0] / trial.revenue) if trial.revenue else float("inf")
    print(json.dumps([ratio, trial.instance.num_rows, trial.verdict, *times]), flush=True)
"""
PAIRS = {"within": "size:2"}
MANY_PAIRS = PAIRS | {"max_rows": 70, "time_limit": 10}
MORE_ITEMS = PAIRS | {"max_items": 16, "max_rows": 120, "max_alpha": 10**4, "time_limit": 30}
IN_EQUAL_TIME = {"steps": 10**6, "time_limit": 8}
# For each case: whether the earlier release runs it, the algorithm, the options, and the ratio to reach.
CASES = {
    "default, earlier": (True, "uniform", {}, None),
    "default": (False, "uniform", {}, 3.06),
    "60 rows": (False, "uniform", {"max_rows": 60, "max_items": 60, "time_limit": 10}, 3.24),
    "pairs": (False, "uniform", PAIRS | {"max_alpha": 2}, 1.63),
    "conjecture": (False, "uniform", PAIRS | {"max_alpha": 2, "guarantee": "1.5"}, None),
    "classes": (False, "classes", MANY_PAIRS, 3.0),
    "halves": (False, "halves", MANY_PAIRS | {"max_alpha": 1000}, 2.95),
    "halves on more items": (False, "halves", MORE_ITEMS, 3.5),
    "heuristic, earlier": (True, "heuristic", IN_EQUAL_TIME, None),
    "heuristic": (False, "heuristic", IN_EQUAL_TIME, None),
}


class Outcome(NamedTuple):
    ratio: float
    rows: int
    verdict: str
    seconds: float
    cpu_seconds: float


class Release:
    def __init__(self, tree, scratch):
        environment = os.environ | {"PYTHONPATH": str(tree), "OMP_NUM_THREADS": "1"}
        command = [sys.executable, "-c", SERVER, str(ROOT / "tests/benchmarks/heuristic.py")]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._process = subprocess.Popen(command, cwd=scratch, env=environment, **pipes)

    def search(self, algorithm, options):
        print(json.dumps([algorithm, options]), file=self._process.stdin, flush=True)
        return Outcome(*json.loads(self._process.stdout.readline()))


def measure(names, seeds, earlier, workers, scratch):
    idle = queue.SimpleQueue()
    for _ in range(workers):
        idle.put((Release(ROOT, scratch), Release(earlier, scratch)))

    def search(name, seed):
        is_earlier, algorithm, options, _ = CASES[name]
        ours, theirs = idle.get()
        try:
            if is_earlier:
                outcome = theirs.search(algorithm, options | {"seed": seed})
            else:
                outcome = ours.search(algorithm, options | {"seed": seed, "threads": 1})
        finally:
            idle.put((ours, theirs))
        times = f"{outcome.seconds:5.1f} s, {outcome.cpu_seconds:5.1f} s of CPU"
        print(f"{name:20} seed {seed}: {outcome.ratio:.4f}, {outcome.rows:2} rows, {times}", flush=True)
        return outcome

    with ThreadPoolExecutor(workers) as executor:
        running = {name: [executor.submit(search, name, seed) for seed in range(seeds)] for name in names}
    return {name: [future.result() for future in futures] for name, futures in running.items()}


def judge(outcomes):
    for name, found in outcomes.items():
        is_earlier, _, options, target = CASES[name]
        if target:
            least = min(one.ratio for one in found)
            report(f"{name}, least ratio", f"{least:.4f}", target, least >= target)
        if (limit := options.get("time_limit")) and not is_earlier:
            longest = max(one.seconds for one in found)
            report(f"{name}, longest time", f"{longest:.2f} s", f"{limit} s", longest <= limit)
    if "default" in outcomes:
        pairs = zip(outcomes["default"], outcomes["default, earlier"], strict=True)
        share = max(ours.seconds / theirs.seconds for ours, theirs in pairs)
        report("default, greatest time over the earlier release's", f"{share:.3f}", 0.2, share <= 0.2)
    if found := outcomes.get("conjecture"):
        rows = max(one.rows for one in found)
        are_refuted = all(one.verdict == "refuted" for one in found)
        report("conjecture, most rows of a counterexample", rows, 5, are_refuted and rows <= 5)
    if "heuristic" in outcomes:
        ours = geometric_mean(one.ratio for one in outcomes["heuristic"])
        theirs = geometric_mean(one.ratio for one in outcomes["heuristic, earlier"])
        report("heuristic, geometric mean of the ratios", f"{ours:.3f}", f"{theirs:.3f}", ours >= theirs)


def main():
    own_cases = [name for name, case in CASES.items() if not case[0]]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("earlier", type=Path, help="a checkout of an earlier release")
    parser.add_argument("--cases", nargs="+", choices=own_cases, default=own_cases)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--workers", type=int, default=1, help="searches that run side by side")
    given = parser.parse_args()
    names = [name for name in CASES if name.removesuffix(", earlier") in given.cases]
    with tempfile.TemporaryDirectory() as scratch:
        judge(measure(names, given.seeds, given.earlier.absolute(), given.workers, scratch))


if __name__ == "__main__":
    main()
