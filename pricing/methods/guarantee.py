"""Approximation factors that compare exactly, and the class ratio δ that earns scaling each of its own."""

from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import lru_cache

from pricing.basics.errors import InputError
from pricing.basics.logarithms import e_between, ln_between, rising_precision
from pricing.basics.money import Money, Number, exact, positive, readable, saturated, simplest
from pricing.problem.instance import Instance
from pricing.problem.structure import inhomogeneity, item_copies

DEFAULT_SLACK = Fraction(1, 10)
_MOST_HARMONIC_TERMS = 100_000
_ABOVE_EULERS_GAMMA = Fraction("0.57721566490153286061")


@dataclass(frozen=True)
class Guarantee:
    """An approximation factor, (constant + per_log · ln α), times e if ``times_e``. It compares exactly.

    With a ``log_base``, the logarithm is to that base.
    """

    formula: str
    alpha: Money
    constant: Money
    per_log: Money = 1
    log_base: Money | None = None
    times_e: bool = False

    def between(self, digits: int = 30) -> tuple[Fraction, Fraction]:
        """Return rationals at most and at least the factor."""
        return _between(self, digits)

    def allows(self, value: Money, revenue: Money) -> bool:
        """Say whether value ≤ factor × revenue."""
        precisions = rising_precision()
        while True:
            digits = next(precisions)
            low, high = self.between(digits)
            if value <= low * revenue:
                return True
            if value > high * revenue:
                return False
            if self.log_base is not None and self._is_exactly(Fraction(value) / revenue):
                return True

    def _is_exactly(self, factor: Fraction) -> bool:
        """Say whether the factor equals a rational number.

        That needs a logarithm to a rational base, which is p/q exactly if α^q = base^p.
        """
        assert self.log_base is not None
        p, q = ((factor - self.constant) / self.per_log).as_integer_ratio()
        small = q <= self.log_base.numerator.bit_length() and 0 <= p <= self.alpha.numerator.bit_length()
        return small and self.alpha**q == self.log_base**p

    def __float__(self) -> float:
        return saturated(self.between()[1])

    def __str__(self) -> str:
        is_plain = not self.per_log and self.formula == readable(self.constant)
        return self.formula if is_plain else f"{self.formula} ≈ {float(self):.6g}"


@lru_cache(64)
def _between(factor: Guarantee, digits: int) -> tuple[Fraction, Fraction]:
    low, high = ln_between(factor.alpha, digits)
    if factor.log_base is not None:
        base_low, base_high = ln_between(factor.log_base, digits)
        low, high = low / base_high, high / base_low
    e_low, e_high = e_between(digits) if factor.times_e else (1, 1)
    least = (factor.constant + factor.per_log * low) * e_low
    most = (factor.constant + factor.per_log * high) * e_high
    return least, most


def constant_guarantee(factor: Money, formula: str | None = None) -> Guarantee:
    return Guarantee(formula or readable(factor), 1, factor, per_log=0)


def uniform_guarantee(instance: Instance) -> Guarantee:
    """Return the smaller of 1 + ln α and H_N."""
    alpha = inhomogeneity(instance)
    copies = max(1, item_copies(instance))
    by_alpha = Guarantee("1 + ln α", alpha, 1)
    # H_N > ln N + 1/2, which settles most instances without the sum.
    if 2 * alpha <= copies or not by_alpha.allows(by_copies := _harmonic(copies), 1):
        return by_alpha
    return constant_guarantee(by_copies, "H_N")


def _harmonic(terms: int) -> Money:
    """Return 1 + 1/2 + … + 1/terms. A long sum is rounded up, by less than 1e-11."""
    if terms > _MOST_HARMONIC_TERMS:
        return ln_between(terms)[1] + _ABOVE_EULERS_GAMMA + Fraction(1, 2 * terms)
    from flint import fmpq

    value = fmpq.harmonic(terms)
    return simplest(Fraction(int(value.p), int(value.q)))


def checked_slack(slack: Number | None) -> Money:
    return DEFAULT_SLACK if slack is None else positive(slack, "slack")


def choose_delta(
    alpha: Money, slack: Number | None = None, delta: Number | None = None
) -> tuple[Money, Guarantee]:
    """Return δ and its guarantee: Theorem 3's for a slack, and Theorem 2's for ``delta="theorem2"``."""
    if delta is None:
        return _theorem3(alpha, checked_slack(slack))
    if slack is not None:
        raise InputError("give a slack or a delta, not both: the slack determines delta")
    if delta == "theorem2":
        return _theorem2_delta(alpha), Guarantee("e(2 + ln α)", alpha, 2, times_e=True)
    ratio = exact(delta, "delta (unless it is 'theorem2')")
    if ratio <= 1:
        raise InputError(f"delta must be greater than 1, not {readable(ratio)}")
    return ratio, Guarantee("δ + (δ − 1) ln α / ln δ", alpha, ratio, ratio - 1, log_base=ratio)


@lru_cache(64)
def _theorem3(alpha: Money, slack: Money) -> tuple[Money, Guarantee]:
    # Rounding δ down keeps δ(1 + ln α) ≤ 1 + ln α + slack.
    step = _shortened(slack / (1 + ln_between(alpha)[1]))
    return simplest(1 + step), Guarantee(f"1 + ln α + {readable(slack)}", alpha, 1 + slack)


def _theorem2_delta(alpha: Money) -> Money:
    if alpha == 1:
        return 2  # There is one class, whatever δ is.
    log_alpha = ln_between(alpha)[1]
    with localcontext(prec=60):
        root = (Decimal("0.25") + Decimal(log_alpha.denominator) / log_alpha.numerator).sqrt()
        log_delta = 1 / (Decimal("0.5") + root)
        step = log_delta if log_delta < Decimal("1e-25") else log_delta.exp() - 1
    return simplest(1 + _shortened(Fraction(step)))


def _shortened(value: Fraction) -> Fraction:
    """Round down to 20 significant digits."""
    with localcontext(prec=20, rounding="ROUND_DOWN"):
        return Fraction(Decimal(value.numerator) / value.denominator)
