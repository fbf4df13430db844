"""Integer arrays that never overflow: int64 where a bound shows it is safe, Python ints elsewhere."""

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
        return int(max(map(abs, values.ravel().tolist()), default=0))
    return max(int(values.max()), -int(values.min()))


def widened(values: Integers, bound: int) -> Integers:
    """Return the values in a type that holds every number up to ``bound``."""
    return values if bound < INT64_SAFE else values.astype(object, copy=False)


def pack(values: Iterable[int] | Integers) -> Integers:
    """Return a new array, of int64 if the values allow it."""
    array = values if isinstance(values, np.ndarray) else np.array(list(values), dtype=object)
    return array.astype(np.int64 if peak(array) < INT64_SAFE else object)


def plus(left: Integers, right: Integers | int) -> Integers:
    result: Integers = widened(left, peak(left) + peak(right)) + right
    return result


def times(left: Integers, right: Integers | int) -> Integers:
    if isinstance(right, int) and right == 1:
        return left
    result: Integers = widened(left, max(peak(left), 1) * max(peak(right), 1)) * right
    return result


def summable(values: Integers) -> Integers:
    """Return the values in a type that holds their sum."""
    return widened(values, peak(values) * len(values))


def total(values: Integers) -> int:
    return int(sum(values.ravel().tolist()) if values.size <= _FEW else summable(values).sum())


def segment_sums(values: Integers, starts: Indices) -> Integers:
    """Sum ``values[starts[k]:starts[k + 1]]`` for each k. No segment may be empty."""
    if len(starts) == 1:
        return values[:0]
    return np.add.reduceat(widened(values, peak(values) * peak(np.diff(starts))), starts[:-1])


def starts_of(sizes: Iterable[int] | Indices) -> Indices:
    """Return where each of some consecutive segments starts, and last where they end."""
    lengths = sizes if isinstance(sizes, np.ndarray) else np.fromiter(sizes, np.int64)
    starts = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=starts[1:])
    return starts


def run_starts(values: NDArray[Any]) -> Indices:
    """Return the positions at which a run of equal values begins."""
    changes = np.ones(len(values), bool)
    changes[1:] = values[1:] != values[:-1]
    return np.flatnonzero(changes)


def ranked(values: Integers) -> tuple[Integers, Indices]:
    """Return the distinct ones of some numbers from 0 up, ascending, and each number's place among them.

    That is ``np.unique`` with its inverse, but without an argsort where the numbers leave room.
    """
    most, bits = peak(values), len(values).bit_length()
    if values.dtype == object or most << bits >= INT64_SAFE:
        return np.unique(values, return_inverse=True)
    if most <= 4 * len(values):
        occurs = np.zeros(most + 1, bool)
        occurs[values] = True
        return np.flatnonzero(occurs), (np.cumsum(occurs) - 1)[values]
    tagged = np.sort(values << bits | np.arange(len(values)))
    firsts, places = run_starts(tagged >> bits), np.zeros(len(values), np.int64)
    places[tagged & (1 << bits) - 1] = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(values)))
    return tagged[firsts] >> bits, places
