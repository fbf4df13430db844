"""Demand curves: the customers of each distinct bundle, and the bound that they give by themselves."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np

from pricing.basics.integers import (
    INT64_SAFE,
    Indices,
    Integers,
    in_order,
    pack,
    peak,
    ranked,
    run_starts,
    segment_sums,
    starts_of,
    summable,
    times,
    total,
)
from pricing.basics.money import Money, ratio
from pricing.problem.instance import Instance, entries_of

# Bundles are compared in batches that fit the processor's cache.
_ROWS_AT_ONCE = 2**15


@dataclass(frozen=True, eq=False)
class Curves:
    """The distinct bundles in order of first appearance, each with its *levels*.

    Bundle j has the levels from ``starts[j]`` up to ``starts[j + 1]``. Level k holds the costs above the
    valuation of the level before it, and up to its own, ``numerators[k]``. There ``buyers[k]`` customers buy.
    A bundle's last level is that of the costs which nobody pays. It has no buyers, and repeats a valuation.
    """

    # One row for each bundle, with its highest valuation and all its customers.
    bundles: Instance
    starts: Indices
    numerators: Integers
    buyers: Integers

    @property
    def are_long(self) -> bool:
        """Say if the bundles have more than two valuations on average."""
        return len(self.buyers) > 3 * self.bundles.num_rows

    @cached_property
    def peaks(self) -> Integers:
        """The most that each bundle can earn, over the denominator."""
        return np.maximum.reduceat(times(self.numerators, self.buyers), self.starts[:-1])

    @cached_property
    def best_levels(self) -> Indices:
        """The lowest level at which each bundle earns its peak."""
        is_best = times(self.numerators, self.buyers) == np.repeat(self.peaks, np.diff(self.starts))
        levels = np.flatnonzero(is_best)
        return levels[np.searchsorted(levels, self.starts[:-1])]

    @cached_property
    def tops(self) -> Integers:
        """The most that each bundle, and then each item, need cost. An item above that sells to nobody."""
        bundles = self.bundles
        prices = np.zeros(bundles.num_items, bundles.numerators.dtype)
        np.maximum.at(prices, bundles.members, np.repeat(bundles.numerators, bundles.sizes))
        return np.concatenate([segment_sums(prices[bundles.members], bundles.starts), prices])

    def level(self, bundle: int, cost: Money) -> int:
        least = -(-cost.numerator * self.bundles.denominator // cost.denominator)
        first = int(self.starts[bundle])
        last = int(self.starts[bundle + 1]) - 1
        return bisect_left(self.numerators, least, first, last, key=int)


def curves_of(instance: Instance) -> Curves:
    """Return an instance's curves. The instance is immutable, so they are cached on it."""
    kept = vars(instance)
    if "_curves" not in kept:
        kept["_curves"] = _curves(instance)
    curves: Curves = kept["_curves"]
    return curves


def own_bound(instance: Instance) -> Money:
    """Return the sum of what each bundle would earn at its own best cost. No prices earn more.

    >>> own_bound(Instance.from_customers([("a".split(), 2), ("a".split(), 3), ("a b".split(), 1)]))
    5
    """
    return ratio(total(curves_of(instance).peaks), instance.denominator) if instance.num_rows else 0


def _curves(instance: Instance) -> Curves:
    leaders, of_rows = _distinct_bundles(instance)
    if len(leaders) == instance.num_rows:
        starts, members = instance.starts, instance.members
        owners, valuations, customers = of_rows, instance.numerators, instance.counts
    else:
        starts, entries = entries_of(instance, leaders)
        members = instance.members[entries]
        owners, valuations, customers = _levels(instance, of_rows, len(leaders))
    del of_rows
    sizes = np.bincount(owners, minlength=len(leaders))
    ends = np.cumsum(sizes)
    so_far = np.cumsum(summable(customers))
    buyers = pack(so_far[ends - 1].repeat(sizes) - so_far + customers)
    del owners, so_far, customers
    highest, everyone = valuations[ends - 1], buyers[ends - sizes]
    bundles = Instance(instance.items, starts, members, highest, instance.denominator, everyone)
    return Curves(
        bundles,
        starts_of(sizes + 1),
        np.insert(valuations, ends, highest),
        np.insert(buyers, ends, 0),
    )


def _levels(instance: Instance, of_rows: Indices, bundles: int) -> tuple[Indices, Integers, Integers]:
    """Return each distinct pair of a bundle and a valuation, ascending, and its number of customers."""
    distinct = None
    ranks = instance.numerators
    span = peak(instance.numerators) + 1
    if ranks.dtype == object or span * bundles >= INT64_SAFE:
        distinct, ranks = ranked(ranks)
        span = len(distinct)
    order, keys = in_order(of_rows * span + ranks)
    firsts = run_starts(keys)
    customers = np.add.reduceat(summable(instance.counts)[order], firsts)
    del order
    owners, ranks = np.divmod(keys[firsts], span)
    return owners, ranks if distinct is None else distinct[ranks], customers


def _distinct_bundles(instance: Instance) -> tuple[Indices, Indices]:
    """Return the first row of each bundle, and each row's bundle. A hash groups them, and is then checked."""
    rows = np.arange(instance.num_rows)
    for attempt in count():
        hashes, places = ranked(_hashes(instance, attempt)) if len(rows) else (rows, rows)
        if len(hashes) == len(rows):
            break
        firsts = np.full(len(hashes), len(rows))
        np.minimum.at(firsts, places, rows)
        leaders = firsts[places]
        is_first = leaders == rows
        repeats = np.flatnonzero(~is_first)
        if _are_alike(instance, repeats, leaders[repeats]):
            return np.flatnonzero(is_first), (np.cumsum(is_first) - 1)[leaders]
    return rows, rows


def _are_alike(instance: Instance, rows: Indices, others: Indices) -> bool:
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        batch = slice(first, first + _ROWS_AT_ONCE)
        (starts, own), (their_starts, theirs) = (entries_of(instance, side[batch]) for side in (rows, others))
        members = instance.members
        if not (np.array_equal(starts, their_starts) and np.array_equal(members[own], members[theirs])):
            return False
    return True


def _hashes(instance: Instance, attempt: int) -> Integers:
    of_items = np.random.default_rng(attempt).integers(INT64_SAFE, size=instance.num_items)
    hashes: Integers = np.add.reduceat(of_items[instance.members], instance.starts[:-1]) & INT64_SAFE - 1
    return hashes
