"""Sizes past which input is refused, before memory is spent on it. All lie well above real use."""

from typing import NamedTuple

from pricing.basics.errors import InputError


class Limit(NamedTuple):
    what: str
    most: int

    def check(self, amount: int, line: int | None = None) -> None:
        if amount > self.most:
            shown = f"{amount:,}" if amount < 10**18 else "over 10^18"
            raise InputError(f"too many {self.what}: {shown}, and the limit is {self.most:,}", line=line)


# Each vertex or item has a Python label, so these keep a short header from claiming gigabytes.
VERTICES = Limit("vertices", 20_000_000)
ITEMS = Limit("items", 20_000_000)
EDGES = Limit("edges", 200_000_000)
COMPLEMENT_EDGES = Limit("edges in the complement", 50_000_000)
EXPANDED_CUSTOMERS = Limit("customers with counts expanded", 50_000_000)
BUNDLE_ENTRIES = Limit("items summed over all bundles", 500_000_000)

# Converting a decimal number takes time quadratic in its length.
DIGITS = Limit("digits in a number", 20_000)
EXPONENT = Limit("powers of ten in an exponent", 5_000)
# Numbers share one denominator, which unrelated fractions inflate: its bits × how many share it.
DENOMINATOR_BITS = Limit("bits over a common denominator", 8 * 2**30)

FILE_BYTES = Limit("bytes after decompression", 2**31)
NESTING = Limit("levels of nesting", 64)
