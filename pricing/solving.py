"""The one door to every pricing method."""

import time
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import Any

from pricing.basics.clock import Deadline
from pricing.basics.errors import InputError, quoted
from pricing.basics.money import Number, simplest, whole
from pricing.choice import choose_method
from pricing.methods.guarantee import choose_delta
from pricing.methods.uniform import uniform_prices
from pricing.problem.evaluation import revenue
from pricing.problem.instance import Instance
from pricing.problem.result import Answer, Result, Settings

# Method NAME is the function solve_NAME of its module, which is imported on first use.
_MODULES = {
    "cpsat": "pricing.methods.cpsat.method",
    "branch": "pricing.methods.branch.method",
    "mip": "pricing.methods.mip.method",
    "scaling": "pricing.methods.scaling",
    "uniform": "pricing.methods.uniform",
    "local": "pricing.methods.local.method",
}
METHODS = ("auto", *_MODULES)


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    polish: bool = False,
    presolve: bool = True,
    slack: Number | None = None,
    delta: Number | None = None,
    mip_solver: str = "highs",
) -> Result:
    """Price the items. The revenue is recomputed exactly from the prices, whatever the method.

    At the time limit, or on Ctrl-C, the result holds the best prices so far and a valid upper bound.
    ``polish`` improves the answer by linear programming. ``presolve`` is for ``cpsat``, and
    ``mip_solver`` (``"highs"`` or ``"scip"``) for ``mip``. ``scaling`` takes Theorem 3's ``slack``
    (0.1 by default), or a ``delta``: a number above 1, or ``"theorem2"``.

    >>> pairs = Instance.from_customers([({"a", "b"}, 1), ({"b", "c"}, 1), ({"a", "c"}, 1)])
    >>> result = solve(pairs)
    >>> result.status, result.revenue, result.prices[0]
    ('optimal', 3, Fraction(1, 2))
    """
    if not isinstance(instance, Instance):
        raise InputError(f"solve takes an Instance, not {quoted(instance)}")
    options = {
        "polish": polish,
        "presolve": presolve,
        "slack": slack,
        "delta": delta,
        "mip_solver": mip_solver,
    }
    return run(instance, checked_method(method), checked_settings(time_limit, threads, seed, **options))


def checked_method(method: str) -> str:
    if method not in METHODS:
        raise InputError(f"there is no method {quoted(method)}; choose from {', '.join(METHODS)}")
    return method


def checked_settings(time_limit: float | None, threads: int | None, seed: int, **options: Any) -> Settings:
    """Start the clock. Bad values are refused here, whatever the method and the instance."""
    threads = None if threads is None else whole(threads, "number of threads", least=1)
    settings = Settings(Deadline.after(time_limit), threads, whole(seed, "seed"), **options)
    choose_delta(1, settings.slack, settings.delta)
    if settings.mip_solver not in ("highs", "scip"):
        raise InputError(f"the MIP solver is highs or scip, not {quoted(settings.mip_solver)}")
    return settings


def run(instance: Instance, method: str, settings: Settings) -> Result:
    started = time.perf_counter()
    reason = ""
    if method == "auto":
        method, reason = choose_method(instance)
    answer = _answer(instance, method, settings)
    earned = revenue(instance, answer.prices)
    bound = instance.total_valuation
    if answer.upper_bound is not None:
        bound = simplest(min(bound, answer.upper_bound))
    if settings.polish and earned < bound and not answer.interrupted:
        answer = _polished(instance, answer, settings)
        earned = revenue(instance, answer.prices)
    if earned > bound:
        raise RuntimeError(f"{method} found prices that earn more than its own upper bound")
    note = "; ".join(filter(None, [reason and f"auto chose {method}: {reason}", answer.note]))
    return Result(
        answer.prices, earned, bound, method, time.perf_counter() - started, answer.interrupted, note
    )


def _answer(instance: Instance, method: str, settings: Settings) -> Answer:
    if not instance.num_rows:
        return Answer((0,) * instance.num_items)
    try:
        function: Callable[[Instance, Settings], Answer] = getattr(
            import_module(_MODULES[method]), f"solve_{method}"
        )
        return function(
            instance, settings.until(settings.deadline.share(0.8)) if settings.polish else settings
        )
    except KeyboardInterrupt:
        return Answer(uniform_prices(instance), interrupted=True)


def _polished(instance: Instance, answer: Answer, settings: Settings) -> Answer:
    from pricing.lp.polish import polish_until

    try:
        prices, finished = polish_until(instance, answer.prices, settings.deadline)
    except KeyboardInterrupt:
        return replace(answer, interrupted=True)
    remark = "polished" if finished else "polished as far as time and size allowed"
    return replace(answer, prices=prices, note="; ".join(filter(None, [answer.note, remark])))
