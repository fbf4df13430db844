"""A seeded adversary, who anneals small instances to drive optimum / revenue up, then shrinks the worst."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass, replace

from pricing.basics.clock import Deadline
from pricing.basics.errors import InputError
from pricing.basics.money import Money, Number, exact, exact_text, saturated, whole
from pricing.outside.loading import PricingFunction, loading_solvers
from pricing.outside.replies import Reply
from pricing.problem.instance import Instance
from pricing.problem.result import Settings, uninterrupted
from pricing.solving import checked_settings, run
from verify.checks import Interrupted
from verify.stress.algorithms import Algorithm
from verify.stress.mutations import Breeder, Genome, instance_of, simplifications
from verify.stress.trial import Bounds, Trial, judged, ratio_of

DEFAULT_STEPS = 6000
# The temperature starts at this share of the ratio, and falls to nothing.
_HEAT = 0.005
# The last steps push on ratio / guarantee instead, in case a claim is false only where ratios are small.
_SHARE_FOR_MARGIN = 0.15
_RATIO_KEPT_IN_SHRINKING = 0.995
_SECONDS_A_SOLVE = 10.0
# With more items, one step against the grid would take seconds.
_MOST_ITEMS_FOR_GRID = 3


@dataclass(frozen=True)
class _Candidate:
    genome: Genome
    instance: Instance
    attempt: Reply
    bounds: Bounds
    ratio: float
    guarantee: float
    breaks: bool


class _StalledError(Exception):
    """The algorithm ran out of time on this candidate."""

    def __init__(self, candidate: _Candidate) -> None:
        self.candidate = candidate


def search_worst_case(
    algorithm: str | PricingFunction = "scaling",
    *,
    guarantee: Number | None = None,
    max_alpha: Number = 10,
    max_rows: int = 12,
    max_items: int = 12,
    steps: int = DEFAULT_STEPS,
    slack: Number | None = None,
    delta: Number | None = None,
    polish: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    on_progress: Callable[[int, float], object] = lambda step, ratio: None,
) -> Trial:
    """Return the trial of the worst instance found. It stops at the first that breaks the guarantee.

    ``algorithm``, ``guarantee``, ``slack``, ``delta`` and ``polish`` are as in :func:`stress_test`. The
    search tries ``steps`` instances, with α, rows and items up to ``max_alpha``, ``max_rows`` and
    ``max_items``. Without a ``time_limit``, the same arguments and ``seed`` give the same instance.
    ``on_progress`` is called with each step's number and the worst ratio so far. Bad arguments raise
    InputError, and Ctrl-C raises :class:`Interrupted` once there is a worst instance so far.

    >>> search_worst_case("uniform", guarantee=1, steps=50).verdict
    'refuted'
    """
    tested = Algorithm(algorithm, guarantee)
    settings = checked_settings(time_limit, 1, seed, slack=slack, delta=delta, polish=polish)
    return Adversary(tested, settings, max_alpha, max_rows, max_items).search(steps, on_progress)


class Adversary:
    def __init__(
        self, algorithm: Algorithm, settings: Settings, max_alpha: Number, max_rows: int, max_items: int
    ) -> None:
        if (cap := exact(max_alpha, "cap on α")) < 1:
            raise InputError("the cap on α must be at least 1")
        self._algorithm, self._settings = algorithm, replace(settings, threads=1)
        self._rng = random.Random(settings.seed)
        self._worst: _Candidate | None = None
        max_items = whole(max_items, "cap on items", 1)
        if algorithm.source == "grid":
            max_items = min(max_items, _MOST_ITEMS_FOR_GRID)
        self._breeder = Breeder(cap, whole(max_rows, "cap on rows", 1), max_items, self._rng)

    @loading_solvers()
    def search(
        self, steps: int, announce: Callable[[int, float], object] = lambda step, ratio: None
    ) -> Trial:
        try:
            return self._trial(self._shrunk(self._annealed(whole(steps, "number of steps", 1), announce)))
        except _StalledError as stalled:
            if self._worst and (self._worst.breaks or self._settings.deadline.passed):
                return self._trial(self._worst)
            return self._trial(stalled.candidate)
        except KeyboardInterrupt:
            if self._worst is None:
                raise
            raise Interrupted(self._trial(self._worst)) from None

    def _annealed(self, steps: int, announce: Callable[[int, float], object]) -> _Candidate:
        searching = self._settings.deadline.share(0.9)
        current = worst = self._worst = self._evaluate(self._breeder.fresh(), 0)
        assert current is not None
        assert worst is not None
        for step in range(1, steps):
            if worst.breaks or searching.passed:
                break
            announce(step, worst.ratio)
            progress = step / steps / (1 - _SHARE_FOR_MARGIN)
            # The first steps draw whole new instances, to start from the worst of them.
            genome = self._breeder.fresh() if progress < 0.02 else self._breeder.mutated(current.genome)
            floor = current.ratio * (
                1 + _HEAT * max(0.0, 1 - progress) ** 2 * math.log(1 - self._rng.random())
            )
            if progress < 1 or current.guarantee == math.inf:
                candidate = self._evaluate(genome, floor)
            else:
                candidate = self._evaluate(genome, 0, margin=current.ratio / current.guarantee)
            if candidate is not None:
                current = candidate
                worst = candidate if candidate.breaks or candidate.ratio > worst.ratio else worst
                self._worst = worst
        return worst

    def _evaluate(self, genome: Genome, floor: float, margin: float = 0) -> _Candidate | None:
        """Return it if it breaks the guarantee, or its ratio reaches floor and margin × guarantee."""
        instance = instance_of(genome)
        settings = self._settings.until(Deadline.after(_SECONDS_A_SOLVE))
        attempt = self._algorithm.attempt(
            instance, settings, self._settings.deadline.share(1, _SECONDS_A_SOLVE)
        )
        guarantee = self._algorithm.guarantee(instance, settings)
        factor = math.inf if guarantee is None else max(float(guarantee), 1e-9)
        floor = max(floor, margin and margin * factor)
        bounds: Bounds = (attempt.revenue, instance.total_valuation)
        if attempt.was_stopped:
            raise _StalledError(_Candidate(genome, instance, attempt, bounds, 0, factor, breaks=False))
        # The sum of all valuations rules most candidates out without a solve.
        if _ratio(bounds[1], attempt) < min(floor, factor * (1 - 1e-9)):
            return None
        if bounds[0] < bounds[1] and not attempt.fault:
            best = uninterrupted(run(instance, "branch", replace(settings, polish=False)))
            bounds = (max(best.revenue, attempt.revenue), best.upper_bound)
        breaks = bool(attempt.fault or (guarantee and guarantee.allows(bounds[0], attempt.revenue) is False))
        ratio = _ratio(bounds[0], attempt)
        return (
            _Candidate(genome, instance, attempt, bounds, ratio, factor, breaks)
            if breaks or ratio >= floor
            else None
        )

    def _shrunk(self, worst: _Candidate) -> _Candidate:
        """Simplify for as long as the same finding stands, or without one, nearly the same ratio."""
        floor = math.inf if worst.breaks else worst.ratio * _RATIO_KEPT_IN_SHRINKING
        while True:
            for genome in simplifications(worst.genome):
                if self._settings.deadline.passed:
                    return worst
                smaller = self._evaluate(genome, floor)
                if smaller and (not worst.breaks or (smaller.breaks and _kind(smaller) == _kind(worst))):
                    worst = smaller
                    break
            else:
                return worst

    def _trial(self, worst: _Candidate) -> Trial:
        breeder = self._breeder
        provenance: dict[str, str | int] = {
            "source": f"adversary against {self._algorithm.name}",
            "seed": self._settings.seed,
            "max_alpha": exact_text(breeder.max_alpha),
            "max_rows": breeder.max_rows,
            "max_items": breeder.max_items,
        }
        instance = replace(worst.instance, provenance=provenance)
        return judged(instance, self._algorithm, self._settings, worst.attempt, worst.bounds, 0.0)


def _ratio(value: Money, attempt: Reply) -> float:
    ratio = ratio_of(value, attempt.revenue)
    return math.inf if ratio is None else saturated(ratio)


def _kind(candidate: _Candidate) -> str:
    return (candidate.attempt.fault or "").partition(":")[0]
