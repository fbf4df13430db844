"""Integer arrays that never overflow: int64 where a bound shows it is safe, Python ints elsewhere."""

import math
import operator
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[Any]
Indices = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

# One bit is spare, so that two such numbers may be added or subtracted.
INT64_SAFE = 2**62
DOUBLE_EXACT = 2**53
# Up to this size, a Python loop is quicker than two calls of NumPy.
_FEW = 40


def peak(values: Integers | int) -> int:
    """Return the largest magnitude, or 0 for an empty array."""
    if isinstance(values, int):
        return abs(values)
    if values.size <= _FEW:
        numbers = values.ravel().tolist() or [0]
        return int(max(max(numbers), -min(numbers)))
    return max(int(values.max()), -int(values.min()))


def _reach(values: Integers | int) -> int:
    """Return a bound on the magnitudes, for ``widened``.

    An array of Python integers is wide already and slow to scan, so it gets the limit of int64 at once.
    """
    return INT64_SAFE if isinstance(values, np.ndarray) and values.dtype == object else peak(values)


def widened(values: Integers, bound: int) -> Integers:
    """Return the values in a type that holds every number up to ``bound``."""
    return values if bound < INT64_SAFE else values.astype(object, copy=False)


def pack(values: Iterable[int] | Integers) -> Integers:
    """Return a new array, of int64 if the values allow it."""
    array = values if isinstance(values, np.ndarray) else np.array(list(values), dtype=object)
    return array.astype(np.int64 if peak(array) < INT64_SAFE else object)


def plus(left: Integers, right: Integers | int) -> Integers:
    result: Integers = widened(left, _reach(left) + _reach(right)) + right
    return result


def times(left: Integers, right: Integers | int) -> Integers:
    if isinstance(right, int) and right == 1:
        return left
    result: Integers = widened(left, max(_reach(left), 1) * max(_reach(right), 1)) * right
    return result


def summable(values: Integers) -> Integers:
    """Return the values in a type that holds their sum."""
    return widened(values, _reach(values) * len(values))


def total(values: Integers) -> int:
    return int(sum(values.ravel().tolist()) if values.size <= _FEW else summable(values).sum())


def common_divisor(values: Integers, first: int = 0) -> int:
    """Return the greatest common divisor of ``first`` and all the values. It is 0 if all of them are.

    >>> common_divisor(pack([12, 18])), common_divisor(pack([6 * 10**30, 9]), first=2)
    (6, 1)
    """
    if values.dtype != object:
        return math.gcd(first, int(np.gcd.reduce(values)))
    # Over a common denominator, each number lacks only a few factors of the others, so a running divisor
    # shrinks slowly and each step divides two long numbers. A combination of all the numbers has their
    # divisor and little more, which leaves a short number to go on with.
    numbers = values.tolist()
    weights = np.random.default_rng(0).integers(1, 2**30, len(numbers)).tolist()
    divisor = math.gcd(first, *numbers[:1], sum(map(operator.mul, numbers, weights)))
    return math.gcd(divisor, *numbers)


def segment_sums(values: Integers, starts: Indices) -> Integers:
    """Sum ``values[starts[k]:starts[k + 1]]`` for each k. No segment may be empty."""
    if len(starts) == 1:
        return values[:0]
    return np.add.reduceat(widened(values, _reach(values) * peak(starts[1:] - starts[:-1])), starts[:-1])


def starts_of(sizes: Iterable[int] | Indices) -> Indices:
    """Return where each of some consecutive segments starts, and last where they end."""
    lengths = sizes if isinstance(sizes, np.ndarray) else np.fromiter(sizes, np.int64)
    starts = np.zeros(len(lengths) + 1, np.int64)
    lengths.cumsum(out=starts[1:])
    return starts


def entries_by_value(values: Indices, size: int) -> tuple[Indices, Indices]:
    """Group the positions of some numbers below ``size``. Return the groups' starts, and the positions.

    >>> [part.tolist() for part in entries_by_value(np.array([1, 0, 1]), 3)]
    [[0, 1, 3, 3], [1, 0, 2]]
    """
    tagged = np.sort(values.astype(np.int64) << 32 | np.arange(len(values)))
    return starts_of(np.bincount(values, minlength=size)), tagged & 2**32 - 1


def run_starts(values: NDArray[Any]) -> Indices:
    """Return the positions at which a run of equal values begins."""
    changes = np.empty(len(values), bool)
    changes[:1] = True
    changes[1:] = values[1:] != values[:-1]
    return changes.nonzero()[0]


def lengths_of(starts: Indices, end: int) -> Indices:
    """Return the lengths of consecutive runs that begin at some positions."""
    return np.asarray(np.concatenate([starts[1:], [end]])[: len(starts)] - starts)


def as_floats(values: Integers) -> Floats | None:
    """Round each number, which keeps their order or ties them. Return None if one is too large."""
    try:
        return values.astype(np.float64)
    except OverflowError:
        return None


def in_order(values: NDArray[Any]) -> tuple[Indices, NDArray[Any]]:
    """Return the order that sorts some numbers from 0 up, and the numbers in that order."""
    if (rough := values if values.dtype == np.float64 else as_floats(values)) is None:
        order = np.argsort(values)
        return order, values[order]
    # Sorting is several times as fast as argsort. Positive doubles sort as their bits do, so each
    # number's position rides in its last bits, and a stable sort then mends the little that this disturbs.
    positions = (1 << len(values).bit_length()) - 1
    order = rough.view(np.int64) & ~positions
    del rough
    order |= np.arange(len(values))
    order.sort()
    order &= positions
    values = values[order]
    if (values[1:] < values[:-1]).any():
        mended = np.argsort(values, kind="stable")
        return order[mended], values[mended]
    return order, values


def ranked(values: Integers) -> tuple[Integers, Indices]:
    """Return the distinct ones of some numbers from 0 up, ascending, and each number's place among them.

    That is ``np.unique`` with its inverse, but without an argsort where the numbers are short enough to share
    a word with their positions.
    """
    most = _reach(values)
    bits = len(values).bit_length()
    if most <= 4 * len(values):
        occurs = np.zeros(most + 1, bool)
        occurs[values] = True
        return occurs.nonzero()[0], (occurs.cumsum() - 1)[values]
    if most << bits >= INT64_SAFE:
        order, ascending = in_order(values)
    else:
        tagged = np.sort(values << bits | np.arange(len(values)))
        order, ascending = tagged & (1 << bits) - 1, tagged >> bits
    firsts = run_starts(ascending)
    places = np.zeros(len(values), np.int64)
    places[order] = np.arange(len(firsts)).repeat(lengths_of(firsts, len(values)))
    return ascending[firsts], places
