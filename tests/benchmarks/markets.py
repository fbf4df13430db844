"""Markets with many customers for each bundle: proofs, bounds, prices and growth, each beside its baseline.

HARDPRICE_TRIALS names a folder with markets.py, which writes the inputs, and the baseline curves.cpp.
Arguments choose among the parts.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import tracemalloc
from pathlib import Path

from pricing import read_instance, solve
from pricing.basics.clock import Deadline
from pricing.solving import best_bound
from reductions import generate
from tests.benchmarks.branch import first_use, highs
from tests.benchmarks.measuring import apart, best_of, megabytes, report, timed
from verify import replay

SEEDS, SECONDS, LONG = range(5), 10, 20


def folder_in(variable):
    if not os.path.isdir(os.environ.get(variable, "")):
        raise SystemExit(f"set {variable}\n{__doc__}")
    return Path(os.environ[variable]).absolute()


def output(*command, **options):
    return subprocess.check_output(list(map(str, command)), text=True, **options)


class Trials:
    def __init__(self, scratch):
        self.source, self.scratch = folder_in("HARDPRICE_TRIALS"), scratch
        output("g++", "-O3", "-march=native", "-o", scratch / "curves", self.source / "curves.cpp")

    def markets(self, *names, seeds=SEEDS):
        for name in names:
            for seed in seeds:
                path = self.scratch / f"{name} seed {seed}.csv"
                path.write_text(output(sys.executable, self.source / "markets.py", *name.split(), seed))
                yield path

    def baseline(self, path, seconds):
        """Return the seconds of a proof or None, the revenue, and the first bound."""
        status, earned, _, first, _, taken = output(self.scratch / "curves", path, seconds).split()
        return float(taken) if status == "proven" else None, float(earned), float(first)


def said(seconds):
    return "no proof" if seconds is None else f"{seconds:.2f} s"


def proofs(scratch):
    trials, proof = Trials(scratch), scratch / "proof.jsonl"
    proven, replayed, ratios = [], [], []
    for path in trials.markets("toll 8 20", "shop 12 30 1000"):
        instance = read_instance(path)
        result, (theirs, _, _) = solve(instance, time_limit=SECONDS, threads=1), trials.baseline(path, LONG)
        proven.append(result.status == "optimal")
        line = f"{path.stem:24} {result.status} {said(result.seconds)}, baseline {said(theirs)}"
        if theirs and theirs >= 1:
            ratios.append(result.seconds / theirs)
            line += f", HiGHS {said(apart(highs, path))}"
        if proven[-1] and result.seconds < 1:
            solve(instance, threads=1, certificate=proof)
            seconds, answer = timed(lambda instance=instance: replay(proof, instance))
            replayed.append((answer.verdict, answer.optimum) == ("confirmed", result.revenue))
            line += f"; {proof.stat().st_size / 2**20:.0f} MB replayed in {seconds:.1f} s"
        print(line, flush=True)
    report(f"proven in {SECONDS} s", sum(proven), len(proven), all(proven))
    mean = statistics.geometric_mean(ratios)
    report("time against the baseline", f"{mean:.3f} × on {len(ratios)} markets", "1 ×", mean <= 1)
    report("certified and replayed", sum(replayed), len(replayed), all(replayed))
    for path in trials.markets("toll 10 20"):
        result = solve(read_instance(path), time_limit=SECONDS, threads=1)
        print(f"{path.stem:24} {result.status} {said(result.seconds)}", flush=True)


def bounds(scratch):
    trials, shares, excesses = Trials(scratch), [], []
    for path in trials.markets("toll 20 20", "shop 40 200 6000"):
        instance, (_, theirs, first) = read_instance(path), trials.baseline(path, 2)
        auto, local = (solve(instance, method, time_limit=SECONDS, threads=1) for method in ("auto", "local"))
        shares.append(float(auto.revenue / max(auto.revenue, local.revenue, theirs)))
        excesses.append(round(float(auto.upper_bound), 3) / first)  # The baseline prints three decimals.
        print(f"{path.stem:24} revenue {shares[-1]:.4%} of the best, bound {excesses[-1]:.9f} ×", flush=True)
    report("bound against the baseline's first", f"{max(excesses):.9f} ×", "1 ×", max(excesses) <= 1)
    report("revenue against the best", f"{min(shares):.4%}", "99.95%", min(shares) >= 0.9995)


def shop(customers):
    return generate(f"shop:200,1000,{customers}").instance


def first_bound(customers):
    first_use()
    instances = [shop(customers) for _ in range(4)]  # An instance keeps its curves, so each serves once.

    def work():
        return best_bound(instances.pop(), Deadline())

    # Resident memory would not show what reuses the heap that making the instances left.
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 2**20, *best_of(3, work)


def a_million():
    first_use()
    instance = shop(10**6)
    result = solve(instance, time_limit=SECONDS, threads=1)
    memory, bound = megabytes(), result.upper_bound
    return result.seconds, memory, bound / best_bound(instance, Deadline()), bound / result.revenue


def growth(_):
    (memory, seconds), (more_memory, more_seconds) = (apart(first_bound, n) for n in (10**5, 10**6))
    figure = f"{seconds:.2f} to {more_seconds:.2f} s, {memory:.0f} to {more_memory:.0f} MB"
    is_linear = more_seconds <= 10 * seconds and more_memory <= 10 * memory
    report("the first bound, from 100,000 customers to a million", figure, "10 ×", is_linear)
    seconds, memory, excess, gap = apart(a_million)
    figure = f"{seconds:.1f} s, {memory:.0f} MB, bound {float(gap):.3f} × revenue"
    is_met = seconds <= SECONDS and memory <= 1024 and float(excess) <= 1 + 1e-6
    report("a million customers on 1,000 bundles", figure, "10 s, 1 GB", is_met)


def main():
    parts = {part.__name__: part for part in (proofs, bounds, growth)}
    if not set(sys.argv[1:]) <= set(parts):
        raise SystemExit(f"the parts are {', '.join(parts)}")
    first_use()
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or parts:
            parts[name](Path(scratch))


if __name__ == "__main__":
    main()
