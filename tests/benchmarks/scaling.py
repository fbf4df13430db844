"""The scaling algorithm on ten million customers, against sorting their averages.

An instance keeps the demand curves behind its upper bound, so the first solve is timed apart from later ones.
"""

import numpy as np

from pricing import Instance, solve
from tests.benchmarks.measuring import apart, best_of, megabytes, report, timed

CUSTOMERS, ITEMS = 10**7, 10_000
SLACKS = ("1", "1e-3", "1e-9", "1e-15")


def measure(most):
    rng = np.random.default_rng(0)
    sizes = rng.integers(1, 6, CUSTOMERS, np.int8)
    starts = np.concatenate([[0], np.cumsum(sizes, dtype=np.int32)])
    members = np.repeat((rng.integers(ITEMS - 5, size=CUSTOMERS) - starts[:-1]).astype(np.int32), sizes)
    members += np.arange(len(members), dtype=np.int32)
    instance = Instance.from_arrays(ITEMS, starts, members, rng.integers(1, most, CUSTOMERS))
    del starts, members
    averages = instance.numerators / sizes
    runs = [lambda slack=slack: solve(instance, "scaling", slack=slack) for slack in SLACKS]
    first, _ = timed(runs[0])
    return first, best_of(2, lambda: np.argsort(averages), *runs), megabytes()


def main():
    for most in (10**3, 10**9):
        first, (sorting, *seconds), memory = apart(measure, most)
        print(f"valuations up to {most:,}: argsort {sorting:.2f} s, first solve {first / sorting:.2f} ×")
        for slack, ours in zip(SLACKS, seconds, strict=True):
            report(
                f"slack {slack}", f"{ours:.2f} s = {ours / sorting:.2f} × argsort", "2 ×", ours <= 2 * sorting
            )
        report("peak memory, instance included", f"{memory:.0f} MB", "2000 MB", memory < 2000)


if __name__ == "__main__":
    main()
