"""How far apart the average valuations lie, and how an instance falls into independent parts."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pricing.basics.integers import Indices, peak, starts_of, times, total
from pricing.problem.instance import Instance


def average(instance: Instance, row: int) -> Fraction:
    """Return a row's valuation per item."""
    return Fraction(int(instance.numerators[row]), instance.denominator * int(instance.sizes[row]))


def average_keys(instance: Instance) -> NDArray[Any]:
    """Return numbers that compare exactly as the rows' average valuations do."""
    largest = peak(instance.sizes)
    # Two different averages a/b and c/d lie at least 1/(b·d) apart.
    if peak(instance.numerators) * largest < 2**51:
        return np.divide(instance.numerators, instance.sizes)
    return np.floor_divide(times(instance.numerators, largest * largest), instance.sizes)


def average_range(instance: Instance) -> tuple[Fraction, Fraction]:
    """Return the least and the greatest average valuation of an instance that has customers."""
    keys = average_keys(instance)
    return average(instance, int(keys.argmin())), average(instance, int(keys.argmax()))


def inhomogeneity(instance: Instance) -> Fraction:
    """Return α of ``instance``: its largest average valuation divided by its smallest, as a Fraction.

    A customer's average valuation is her valuation divided by the size of her bundle. Without customers, α is
    1.

    >>> inhomogeneity(Instance.from_customers([({"a"}, 10), ({"a", "b"}, 30)]))
    Fraction(3, 2)
    """
    if not instance.num_rows:
        return Fraction(1)
    least, greatest = average_range(instance)
    return greatest / least


def item_copies(instance: Instance) -> int:
    """Return N, the number of items sold if everyone buys."""
    return total(times(instance.counts, instance.sizes))


def linked_groups(size: int, left: Indices, right: Indices) -> Indices:
    """Label 0..size−1 so that two share a label exactly when a path of (left, right) links joins them."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(left), bool), (left, right)), shape=(size, size))
    return np.asarray(connected_components(links, directed=False)[1])


def _item_groups(instance: Instance) -> tuple[Indices, Indices]:
    """Label the items, and the rows, by the group that shared items put them in."""
    first = instance.members[instance.starts[:-1]]
    labels = linked_groups(instance.num_items, np.repeat(first, instance.sizes), instance.members)
    return labels, labels[first]


def component_sizes(instance: Instance) -> tuple[Indices, Indices]:
    """Return how many rows, and how many items, each of the components has."""
    of_items, of_rows = _item_groups(instance)
    items = np.bincount(of_items)
    return np.bincount(of_rows, minlength=len(items)), items


def components(instance: Instance) -> tuple[Indices, Iterator[Indices]]:
    """Return the rows that share no item, and the other rows in groups that share none, smallest first."""
    labels = _item_groups(instance)[1]
    sizes = np.bincount(labels)
    order = np.argsort(labels, kind="stable")
    starts = starts_of(sizes)
    groups = np.argsort(sizes, kind="stable")
    larger = groups[sizes[groups] > 1].tolist()
    return np.flatnonzero(sizes[labels] == 1), (order[starts[k] : starts[k + 1]] for k in larger)
