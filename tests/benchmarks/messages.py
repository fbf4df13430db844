"""The messages' bound on random graph pricing: its gap, its time beside plain NumPy, and how it scales."""

import random
import sys
from collections import defaultdict

import numpy as np
from scipy.special import logsumexp

from pricing import Instance, solve
from pricing.basics.clock import Deadline
from pricing.methods.bounds.cheap import CheapBound, warm_up_bounds
from pricing.problem.result import Settings
from tests.benchmarks.measuring import best_of, report, timed

TOP = 10


def market(items, seed):
    """Twice as many pairs as items, and a customer for each item alone."""
    rng = random.Random(seed)
    rows = [(rng.sample(range(items), 2), rng.randint(1, TOP), rng.randint(1, 5)) for _ in range(2 * items)]
    rows += [([item], rng.randint(1, TOP), rng.randint(1, 5)) for item in range(items)]
    return Instance.from_customers(rows, items=range(items))


def plain_bound(instance):
    """The baseline: 300 damped rounds that update all messages at once, in floating point."""
    values = np.arange(2 * TOP + 1) / 2
    own, by_pair = np.zeros((instance.num_items, len(values))), defaultdict(int)
    for bundle, valuation, count in instance.customers():
        costs = values if len(bundle) == 1 else np.add.outer(values, values)
        (own if len(bundle) == 1 else by_pair)[bundle] += count * costs * (costs <= valuation)
    ends, tables = np.array(list(by_pair)), np.array(list(by_pair.values()))
    messages = np.zeros((len(ends), 2, len(values)))
    sharers = 1 + np.bincount(ends.ravel(), minlength=len(own))

    def gathered(gifts):
        sums = own.copy()
        np.add.at(sums, ends, gifts)
        return sums

    def remainders():
        return tables - messages[:, 0, :, None] - messages[:, 1, None, :]

    for temperature in np.geomspace(0.5, 0.005, 300):
        scaled = remainders() / temperature
        offers = temperature * np.stack([logsumexp(scaled, axis) for axis in (2, 1)], axis=1)
        messages += (offers - (gathered(messages + offers) / sharers[:, None])[ends]) / 2
    return gathered(messages).max(axis=1).sum() + remainders().max(axis=(1, 2)).sum()


def our_bound(instance):
    return CheapBound(instance, Settings(Deadline())).take_turn().upper_bound


def main(items=1000, seconds=10):
    warm_up_bounds()
    for seed in range(3):
        result = solve(market(items, seed), "local", time_limit=seconds, threads=1, seed=seed)
        gap = float(result.upper_bound / result.revenue) - 1
        report(f"bound over revenue, seed {seed}", f"{gap:.2%}", "2%", gap <= 0.02)
    small, large = market(items, 0), market(10 * items, 0)
    plain_seconds, plain = timed(lambda: plain_bound(small))
    ours, tenfold = best_of(2, lambda: our_bound(small), lambda: our_bound(large))
    print(f"our bound: {float(our_bound(small)):.1f} in {ours:.2f} s")
    print(f"plain NumPy's: {plain:.1f} in {plain_seconds:.2f} s")
    report("time over plain NumPy's", f"{ours / plain_seconds:.3f}", "0.1", ours <= plain_seconds / 10)
    report("time for ten times the links", f"{tenfold / ours:.1f} times", "about 10", tenfold <= 14 * ours)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
