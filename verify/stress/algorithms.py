"""The one door through which built-in methods and users' own functions are put to the test."""

import contextlib
import os
import sys
from dataclasses import dataclass

from pricing.basics.errors import InputError, quoted
from pricing.basics.money import Money, Number
from pricing.lp.polish import polish_until
from pricing.methods.guarantee import Guarantee, choose_delta, uniform_guarantee
from pricing.problem.evaluation import exact_prices, revenue
from pricing.problem.instance import Instance
from pricing.problem.result import Result, Settings, uninterrupted
from pricing.problem.structure import inhomogeneity
from pricing.solving import METHODS, run
from verify.stress.claims import Claim
from verify.stress.loading import PricingFunction, check_loaded, imported


@dataclass(frozen=True)
class Attempt:
    """What an algorithm's prices earn when evaluated here, or the ``fault`` that left it without any."""

    revenue: Money
    fault: str | None = None


@dataclass(frozen=True)
class Algorithm:
    """A method's name, ``module:function``, ``file.py:function``, or a function that returns prices."""

    source: str | PricingFunction = "scaling"
    claimed: Number | None = None

    def __post_init__(self) -> None:
        if self.source not in METHODS:
            self._function()
            if self.claimed is None:
                raise InputError("an algorithm of your own needs a guarantee, such as 2 or '1 + ln(alpha)'")
        if self.claimed is not None:
            Claim.about(Instance.from_customers([([0], 1), ([0, 1], 7, 4)]), self.claimed)

    @property
    def name(self) -> str:
        return self.source if isinstance(self.source, str) else getattr(self.source, "__name__", "function")

    def guarantee(self, instance: Instance, settings: Settings) -> Guarantee | Claim:
        """Unless claimed, it is scaling's own, or the best uniform price's, which the others match."""
        if self.claimed is not None:
            return Claim.about(instance, self.claimed)
        alpha = inhomogeneity(instance)
        return (
            choose_delta(alpha, settings.slack, settings.delta)[1]
            if self.source == "scaling"
            else uniform_guarantee(alpha)
        )

    def attempt(self, instance: Instance, settings: Settings) -> Attempt:
        if isinstance(self.source, str) and self.source in METHODS:
            result = uninterrupted(run(instance, self.source, settings))
            return Attempt(result.revenue)
        try:
            with contextlib.redirect_stdout(sys.stderr):
                answer = self._function()(instance)
        except (Exception, SystemExit) as error:
            check_loaded(error, "the algorithm")
            return Attempt(0, f"raised {type(error).__name__}: {str(error)[:200]}")
        try:
            prices = exact_prices(instance, answer.prices if isinstance(answer, Result) else answer)
        except Exception as error:  # Its answer may be a generator, which runs only now.
            check_loaded(error, "the algorithm")
            return Attempt(0, f"returned invalid prices: {str(error)[:200]}")
        if settings.polish:
            prices, _ = polish_until(instance, prices, settings.deadline)
        return Attempt(revenue(instance, prices))

    def _function(self) -> PricingFunction:
        if not isinstance(self.source, str) and not callable(self.source):
            raise InputError(f"an algorithm is a name or a function, not {quoted(self.source)}")
        if not isinstance(self.source, str):
            return self.source
        if not all(self.source.rpartition(":")):
            raise InputError(
                f"an algorithm is module:function, or one of {', '.join(METHODS)}; not {quoted(self.source)}"
            )
        return imported(self.source, os.getcwd())
