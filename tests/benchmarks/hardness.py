"""How long each family takes, by size, for auto and for the textbook MIP. Prints a Markdown table.

A cell is the median of five seeds, each solve on one thread and one core. A family without seeds has one
instance, which is solved once. Seeds stop once three have run out of time, and that method is then not tried
on larger sizes. Families may be named as arguments.
"""

import math
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import Queue
from statistics import median

from pricing import solve
from reductions import generate
from reductions.families.catalogue import FAMILIES
from tests.benchmarks.measuring import report
from verify.race.solvers import warm_up

SECONDS = {"auto": 10, "mip": 10}
SEEDS = 5
SIZES = {
    "gnp": ["30,0.1", "100,0.1", "200,0.1", "280,0.1"],
    "regular": ["30,5", "100,5", "140,5", "200,5"],
    "hamming": ["5,3", "7,3", "8,4", "8,3"],
    "johnson": ["7,3,4", "9,4,4", "10,4,4", "11,4,4"],
    "kneser": ["7,3", "9,4", "12,5", "13,6"],
    "deletion": ["5", "7", "8", "9"],
    "sat": ["10", "100", "200"],
    "rb": ["6", "20", "35", "45"],
    "tight": ["2,3", "1.01,233,sharp"],
    "random": ["25,25", "25,50", "25,75", "25,125"],
    "balanced": ["25,20", "25,50", "25,60", "25,80"],
    "mixed": ["25,15,15", "25,50,50", "25,50,100"],
    "intervals": ["30,30", "30,150", "30,350"],
    "spread": ["25,25,10", "25,75,10", "25,125,10"],
}


def take_a_core(cores):
    os.sched_setaffinity(0, [cores.get()])
    for method in SECONDS:
        warm_up(method)


def median_seconds(instances, method):
    times = []
    for instance in instances:
        result = solve(instance, method, time_limit=SECONDS[method], threads=1)
        is_done = result.status == "optimal" or "claims optimality" in result.note
        times.append(result.seconds if is_done else math.inf)
        if times.count(math.inf) > len(instances) // 2:
            return math.inf
        if (
            is_done
            and method == "mip"
            and result.revenue < solve(instance, time_limit=SECONDS["auto"], threads=1).revenue
        ):
            print(f"mip wrongly claims optimality on {dict(instance.provenance)}", file=sys.stderr)
    return median(times)


def measure(family):
    """Return a line for each size, and auto's medians."""
    lines, medians, given_up = [], {}, set()
    for size in SIZES[family]:
        spec, cells = f"{family}:{size}", dict.fromkeys(SECONDS, "–")
        instances = [
            generate(spec, seed=seed).instance for seed in range(SEEDS if FAMILIES[family].is_seeded else 1)
        ]
        for method in [method for method in SECONDS if method not in given_up]:
            seconds = medians[spec, method] = median_seconds(instances, method)
            cells[method] = f"{seconds:.2g}" if seconds < math.inf else f"> {SECONDS[method]}"
            if seconds == math.inf:
                given_up.add(method)
        rows = median(instance.num_rows for instance in instances)
        lines.append(f"| `{spec}` | {instances[0].num_items:,} | {rows:,} | {' | '.join(cells.values())} |")
    return lines, medians


def main():
    print("| spec | items | rows | `auto`, s | `mip`, s |\n| --- | ---: | ---: | ---: | ---: |")
    medians, cores, free = {}, os.sched_getaffinity(0), Queue()
    for core in cores:
        free.put(core)
    with ProcessPoolExecutor(len(cores), initializer=take_a_core, initargs=(free,)) as pool:
        for lines, own in pool.map(measure, sys.argv[1:] or SIZES):
            print("\n".join(lines), flush=True)
            medians |= own
    pair = [medians.get((f"{family}:25,50", "auto")) for family in ("balanced", "random")]
    if all(pair):
        times = pair[0] / pair[1]
        report(
            "balanced against random, 25 items and 50 rows",
            f"{times:.1f} times as long",
            "over 10",
            times > 10,
        )


if __name__ == "__main__":
    main()
