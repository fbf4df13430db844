"""The one door through which built-in methods and users' own functions are put to the test."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from pricing.basics.clock import Deadline
from pricing.basics.errors import InputError, quoted
from pricing.basics.money import Money, Number
from pricing.lp.polish import polish_until
from pricing.methods.grid import grid_guarantee
from pricing.methods.guarantee import Guarantee, choose_delta, uniform_guarantee
from pricing.methods.halves import halves_guarantee
from pricing.problem.evaluation import revenue
from pricing.problem.instance import Instance
from pricing.problem.progress import Progress
from pricing.problem.result import Answer, Result, Settings, uninterrupted
from pricing.problem.structure import inhomogeneity
from pricing.solving import METHODS, run
from verify.outside.functions import Reply, Request, caller
from verify.outside.loading import PricingFunction
from verify.stress.claims import Claim


@dataclass(frozen=True)
class Attempt:
    """What an algorithm's prices earn when evaluated here, or the ``fault`` that left it without any.

    One that the time limit has cut short can confirm a guarantee, but not refute it.
    """

    revenue: Money
    fault: str | None = None
    is_cut_short: bool = False


@dataclass(frozen=True)
class Algorithm:
    """A method's name, ``module:function``, ``file.py:function``, or a function that returns prices."""

    source: str | PricingFunction = "scaling"
    claimed: Number | None = None

    def __post_init__(self) -> None:
        if self.source not in METHODS:
            _ = self._function  # Loaded now, so that a bad one is refused before any work.
        if self.claimed is not None:
            Claim.about(Instance.from_customers([([0], 1), ([0, 1], 7, 4)]), self.claimed)

    @property
    def name(self) -> str:
        return self.source if isinstance(self.source, str) else getattr(self.source, "__name__", "function")

    def guarantee(self, instance: Instance, settings: Settings) -> Guarantee | Claim | None:
        """Unless claimed, a function has none, and a method its own or else the best uniform price's."""
        if self.claimed is not None:
            return Claim.about(instance, self.claimed)
        if self.source not in METHODS:
            return None
        match self.source:
            case "scaling":
                return choose_delta(inhomogeneity(instance), settings.slack, settings.delta)[1]
            case "halves":
                return halves_guarantee(instance)
            case "grid":
                return grid_guarantee(settings)
        return uniform_guarantee(instance)

    def attempt(self, instance: Instance, settings: Settings, limit: Deadline) -> Attempt:
        """A method keeps the deadline of the settings. A user's function is stopped at ``limit``."""
        if isinstance(self.source, str) and self.source in METHODS:
            result = uninterrupted(run(instance, self.source, settings))
            return Attempt(result.revenue, is_cut_short=result.cut_short)
        reply = self._call(instance, settings, limit)
        if reply.failure == "died":
            raise InputError(f"the case crashed its worker ({reply.detail})")
        if reply.prices is None:
            return Attempt(0, is_cut_short=True) if reply.failure == "late" else Attempt(0, reply.detail)
        return Attempt(revenue(instance, reply.prices), is_cut_short=reply.was_stopped)

    def solve(self, instance: Instance, settings: Settings) -> Result:
        """Make a result of a user's function. Its bound is ours, whatever the function claims."""
        progress, reply = Progress(instance), self._call(instance, settings, settings.deadline)
        if reply.prices is None:
            raise InputError(f"{self.name} {'ended with ' * (reply.failure == 'died')}{reply.detail}")
        if settings.start is not None:
            progress.begin(settings.start)
        progress.take(self.name, Answer(reply.prices, note=reply.detail, cut_short=reply.was_stopped))
        return progress.result()

    def _call(self, instance: Instance, settings: Settings, limit: Deadline) -> Reply:
        reply = self._function(instance, limit.remaining)
        if reply.prices is None or not settings.polish:
            return reply
        return replace(reply, prices=polish_until(instance, reply.prices, settings.deadline)[0])

    @cached_property
    def _function(self) -> Callable[[Request, float], Reply]:
        if not isinstance(self.source, str):
            if not callable(self.source):
                raise InputError(f"an algorithm is a name or a function, not {quoted(self.source)}")
            return caller(self.source)
        place, _, name = self.source.rpartition(":")
        if not place or not name:
            raise InputError(
                f"an algorithm is module:function, or one of {', '.join(METHODS)}; not {quoted(self.source)}"
            )
        return caller(self.source)
