"""The one rule for padding: a mark that fills short bundles up to the length of the longest."""

import re
from collections.abc import Hashable
from itertools import chain
from typing import TypeVar

from pricing.basics.errors import warn

Name = TypeVar("Name", bound=Hashable)

# A name is matched as it prints, so that the number -1 and the text -1 of a file are the same mark.
_EMPTY = ("", "''", '""')
_ZERO = ("0", "0.0")
_NEGATIVE = re.compile(r"-(1|9+)(\.0)?")


def without_padding(bundles: list[list[Name]], option: str) -> list[list[Name]]:
    """Drop the padding from bundles of one length, with a warning.

    Padding is -1, -99 or the like, an empty name or 0, and stands only at the bundles' ends. Since 0 is also
    a common item, it is dropped only if some bundle repeats it. Otherwise it is kept, with a warning if
    all other names are numbers too.
    ``option`` is how the user can say that every name is an item.

    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore"):
    ...     without_padding([[4, -1], [4, 7]], "items=")
    [[4], [4, 7]]
    """
    widths = {len(bundle) for bundle in bundles if bundle}
    if len(bundles) < 2 or len(widths) != 1 or widths == {1}:
        return bundles
    [width] = widths
    for mark in dict.fromkeys(bundle[-1] for bundle in bundles if bundle):
        text = str(mark)
        is_zero = text in _ZERO
        if not (is_zero or text in _EMPTY or _NEGATIVE.fullmatch(text)):
            continue
        marks = {mark}  # A set compares by hash first, and so copes with pandas's NA, which is never unequal.
        kept = [[name for name in bundle if name not in marks] for bundle in bundles]
        if not _could_be_padded(kept, bundles):
            continue
        lengths = {len(names) for names in kept if names}
        # A 0 that every customer wants is no padding, and neither is one of several negative numbers.
        if is_zero and len(lengths) < 2:
            continue
        if is_zero and min(lengths) == width - 1 and not _are_numbers(kept):
            continue
        if text.startswith("-") and any(re.match("-[0-9]", str(name)) for name in chain.from_iterable(kept)):
            continue
        if is_zero and min(lengths) == width - 1:
            advice = f"if it is an item, pass {option}; if not, delete it"
            warn(f"read the 0 that ends some bundles as an item, though it may be padding; {advice}")
            return bundles
        shown = "the empty name" if text in _EMPTY else text
        warn(f"took {shown} at the end of the bundles for padding; if it is an item, pass {option}")
        return kept
    return bundles


def _could_be_padded(kept: list[list[Name]], bundles: list[list[Name]]) -> bool:
    """Say whether the names that are kept come first in each bundle, and list no item twice."""
    return all(
        set(names) == set(bundle[: len(names)]) and len(set(names)) == len(names)
        for names, bundle in zip(kept, bundles, strict=True)
    )


def _are_numbers(bundles: list[list[Name]]) -> bool:
    return all(re.fullmatch(r"[0-9.]+", str(name)) for name in chain.from_iterable(bundles))
