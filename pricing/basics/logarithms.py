"""Logarithms of rationals with rigorous error bounds, so that comparisons with them are exact."""

from collections.abc import Iterator
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import lru_cache

from pricing.basics.money import Money


@lru_cache(maxsize=256)
def ln_between(x: Money, digits: int = 30) -> tuple[Fraction, Fraction]:
    """Enclose ln x, for x ≥ 1, to about ``digits`` significant digits."""
    excess = Fraction(x) - 1
    if excess * 10**digits < 1:
        return excess / x, excess
    # The quotient and its logarithm are both correctly rounded. The doubled precision makes up for
    # the digits that cancel when x is near 1.
    with localcontext(prec=2 * digits + 5):
        value = Fraction((Decimal(x.numerator) / x.denominator).ln())
    error = value / 10**digits
    return value - error, value + error


def e_between(digits: int = 30) -> tuple[Fraction, Fraction]:
    with localcontext(prec=digits + 2):
        value = Fraction(Decimal(1).exp())
    return value - Fraction(1, 10**digits), value + Fraction(1, 10**digits)


def rising_precision() -> Iterator[int]:
    """Yield ever more digits, for a comparison of numbers that are known to differ."""
    digits = 30
    while True:
        yield digits
        digits *= 2


def ceil_log(x: Money, base: Money) -> int:
    """Return the least k with base**k ≥ x, for x ≥ 1 and base > 1, without forming a large power.

    >>> ceil_log(8, 2), ceil_log(9, 2), ceil_log(2, 1 + Fraction(1, 10**12))
    (3, 4, 693147180561)
    """
    if x <= base:
        return int(x > 1)
    precisions = rising_precision()
    while True:
        digits = next(precisions)
        x_low, x_high = ln_between(x, digits)
        base_low, base_high = ln_between(base, digits)
        least, most = -(-x_low // base_high), -(-x_high // base_low)
        if least == most:
            return least
        # No precision separates x from a power that equals it, but such a power is no longer than x.
        if most == least + 1 and least * (base.numerator.bit_length() - 1) <= x.numerator.bit_length():
            return least if base**least >= x else most
