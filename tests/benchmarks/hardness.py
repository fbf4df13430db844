"""How long each family takes, by size, for auto and for the textbook MIP. Prints a Markdown table.

Each solve has one core: CP-SAT runs its eight workers on it. Once a method runs out of time, it is
not tried on larger sizes. Families may be named as arguments.
"""

import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import Queue

from pricing import Instance, solve
from reductions import generate

SECONDS = {"auto": 60, "mip": 10}
SIZES = {
    "gnp": ["30,0.1", "100,0.1", "120,0.1", "150,0.1"],
    "regular": ["30,5", "100,5", "140,5", "200,5"],
    "hamming": ["5,3", "7,3", "8,4", "8,3"],
    "johnson": ["7,3,4", "9,4,4", "10,4,4", "11,4,4"],
    "kneser": ["7,3", "9,4", "11,5", "12,5", "13,6"],
    "deletion": ["5", "7", "8", "9"],
    "sat": ["10", "100", "200"],
    "rb": ["6", "20", "30"],
    "tight": ["2,3", "1.01,233,sharp"],
    "random": ["25,25", "25,75", "25,100", "25,125", "25,150"],
    "mixed": ["25,25,25", "25,50,50", "25,50,100", "25,50,150"],
    "intervals": ["30,50", "30,150", "30,250", "30,350"],
    "spread": ["25,25,10", "25,75,10", "25,100,10", "25,150,10"],
}


def take_a_core(cores):
    os.sched_setaffinity(0, [cores.get()])
    for method in ("cpsat", "branch", "mip"):
        solve(Instance.from_customers([([0], 1), ([0, 1], 3)]), method)


def measure(family):
    lines, given_up = [], set()
    for size in SIZES[family]:
        instance, cells, optimum = generate(f"{family}:{size}").instance, {}, None
        for method, limit in SECONDS.items():
            cells[method] = "–"
            if method not in given_up:
                started = time.perf_counter()
                result = solve(instance, method, time_limit=limit)
                cells[method] = f"{time.perf_counter() - started:.2g}"
                if result.status != "optimal" and "claims optimality" not in result.note:
                    given_up.add(method)
                    cells[method] = f"> {limit}"
                elif optimum not in (None, result.revenue):
                    cells[method] += ", wrong"
                optimum = optimum or (result.revenue if result.status == "optimal" else None)
        row = [f"`{family}:{size}`", f"{instance.num_items:,}", f"{instance.num_rows:,}", *cells.values()]
        lines.append(f"| {' | '.join(row)} |")
    return "\n".join(lines)


def main():
    cores = Queue()
    for core in os.sched_getaffinity(0):
        cores.put(core)
    print("| spec | items | rows | `auto`, s | `mip`, s |\n| --- | ---: | ---: | ---: | ---: |")
    with ProcessPoolExecutor(
        len(os.sched_getaffinity(0)), initializer=take_a_core, initargs=(cores,)
    ) as pool:
        for lines in pool.map(measure, sys.argv[1:] or SIZES):
            print(lines, flush=True)


if __name__ == "__main__":
    main()
