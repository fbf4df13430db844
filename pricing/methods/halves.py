"""Random halves, after Balcan and Blum, made deterministic. docs/methods/approximations.md has the proof.

Keep some items and make the rest free. Price each kept item alone, for the customers who have no other
kept item. In place of random choices it tries a whole family in which they are pairwise independent.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import product

import numpy as np

from pricing.basics.clock import Deadline
from pricing.basics.integers import Indices, Mask, peak, run_starts, segment_sums, summable, times
from pricing.basics.money import Money, ratio, simplest
from pricing.methods.guarantee import Guarantee, constant_guarantee
from pricing.methods.uniform import best_candidate
from pricing.problem.evaluation import Prices
from pricing.problem.instance import Instance
from pricing.problem.result import Answer, Settings


def solve_halves(instance: Instance, settings: Settings) -> Answer:
    candidates = halves_prices(instance, settings.deadline)
    return best_candidate(instance, candidates, halves_guarantee(instance), settings)


def halves_guarantee(instance: Instance) -> Guarantee:
    largest = peak(instance.sizes)
    return constant_guarantee(_factor(_modulus(largest), largest) if largest > 1 else 1)


def halves_prices(instance: Instance, deadline: Deadline) -> Iterator[Prices]:
    by_valuation = np.argsort(instance.numerators, kind="stable")[::-1]
    for kept in kept_sets(instance, deadline):
        yield _priced_alone(instance, kept, by_valuation)


def _factor(prime: int, largest: int) -> Money:
    """One over the chance q(1 − (k − 1)q) that an item is a customer's only kept one, at q = 1/prime."""
    return simplest(Fraction(prime * prime, prime - largest + 1))


def _modulus(largest: int) -> int:
    """Return the prime of the least factor. Over the reals that is at 2(k − 1)."""
    primes = (p for p in range(largest, 4 * largest) if all(p % d for d in range(2, math.isqrt(p) + 1)))
    return min(primes, key=lambda prime: _factor(prime, largest))


def kept_sets(instance: Instance, deadline: Deadline) -> Iterator[Mask]:
    """Keep the items whose colour c has a · (1, digits of c) = 0 modulo the prime, for each vector a.

    Multiples of a vector keep the same items, so only those that start with a 1 are tried, and zero.
    """
    yield np.ones(instance.num_items, bool)
    if (largest := peak(instance.sizes)) == 1:
        return
    prime = _modulus(largest)
    colours = _colours(instance, deadline)
    places = [np.ones_like(colours)]
    rest = colours
    while rest.any():
        places.append(rest % prime)
        rest = rest // prime
    points = np.column_stack(places)
    for first in range(len(places)):
        for tail in product(range(prime), repeat=len(places) - first - 1):
            yield points[:, first:] @ (1, *tail) % prime == 0


def _colours(instance: Instance, deadline: Deadline) -> Indices:
    """Give the items of each bundle different colours. Only they need independent choices."""
    rows = np.repeat(np.arange(instance.num_rows), instance.sizes)[np.argsort(instance.members)]
    ends = np.cumsum(np.bincount(instance.members, minlength=instance.num_items)).tolist()
    taken = [0] * instance.num_rows
    colours = []
    for start, end in zip([0, *ends], ends, strict=False):
        deadline.check()
        wanting = rows[start:end].tolist()
        nearby = 0
        for row in wanting:
            nearby |= taken[row]
        least_free = ~nearby & (nearby + 1)
        for row in wanting:
            taken[row] |= least_free
        colours.append(least_free.bit_length() - 1)
    return np.array(colours)


def _priced_alone(instance: Instance, kept: Mask, by_valuation: Indices) -> Prices:
    entries = kept[instance.members].astype(np.int64)
    rows = by_valuation[segment_sums(entries, instance.starts)[by_valuation] == 1]
    items = segment_sums(entries * instance.members, instance.starts)[rows]
    order = np.argsort(items, kind="stable")
    rows, items = rows[order], items[order]
    # Each item's customers now stand together, the richest first.
    firsts = run_starts(items)
    counts = summable(instance.counts[rows])
    lengths = np.diff(firsts, append=len(rows))
    so_far = np.cumsum(counts)
    gains = times(instance.numerators[rows], so_far - np.repeat((so_far - counts)[firsts], lengths))
    best = np.flatnonzero(gains == np.repeat(np.maximum.reduceat(gains, firsts), lengths))
    prices: list[Money] = [0] * instance.num_items
    for item, numerator in zip(items[best].tolist(), instance.numerators[rows[best]].tolist(), strict=True):
        prices[item] = ratio(numerator, instance.denominator)
    return tuple(prices)
