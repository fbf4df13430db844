"""The one door to every pricing method."""

import time
from collections.abc import Callable
from importlib import import_module

from pricing.approximation.guarantee import choose_delta
from pricing.approximation.uniform import uniform_prices
from pricing.clock import Deadline
from pricing.errors import InputError, quoted
from pricing.evaluation import revenue
from pricing.instance import Instance
from pricing.money import Number, whole
from pricing.result import Answer, Result, Settings

# Method NAME is the function solve_NAME of its module, which is imported on first use.
_MODULES = {
    "cpsat": "pricing.exact.cpsat",
    "scaling": "pricing.approximation.scaling",
    "uniform": "pricing.approximation.uniform",
}
METHODS = ("auto", *_MODULES)


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    presolve: bool = True,
    slack: Number | None = None,
    delta: Number | None = None,
) -> Result:
    """Price the items. The revenue is recomputed exactly from the prices, whatever the method.

    At the time limit, or on Ctrl-C, the result holds the best prices so far and a valid upper bound.
    ``presolve`` is for ``cpsat``. ``scaling`` takes Theorem 3's ``slack`` (0.1 by default), or a
    ``delta``: a number above 1, or ``"theorem2"``.

    >>> pairs = Instance.from_customers([({"a", "b"}, 1), ({"b", "c"}, 1), ({"a", "c"}, 1)])
    >>> result = solve(pairs)
    >>> result.status, result.revenue, result.prices[0]
    ('optimal', 3, Fraction(1, 2))
    """
    if not isinstance(instance, Instance):
        raise InputError(f"solve takes an Instance, not {quoted(instance)}")
    if method not in METHODS:
        raise InputError(f"there is no method {quoted(method)}; choose from {', '.join(METHODS)}")
    choose_delta(1, slack, delta)  # Refuses bad values, whatever the method and the instance.
    threads = None if threads is None else whole(threads, "number of threads", least=1)
    return run(
        instance,
        method,
        Settings(Deadline.after(time_limit), threads, whole(seed, "seed"), presolve, slack, delta),
    )


def run(instance: Instance, method: str, settings: Settings) -> Result:
    started = time.perf_counter()
    if method == "auto":
        method = "cpsat"
    try:
        answer = _load(method)(instance, settings) if instance.num_rows else Answer((0,) * instance.num_items)
    except KeyboardInterrupt:
        answer = Answer(uniform_prices(instance), interrupted=True)
    earned = revenue(instance, answer.prices)
    bound = instance.total_valuation
    if answer.upper_bound is not None:
        bound = min(bound, answer.upper_bound)
    if earned > bound:
        raise RuntimeError(f"{method} found prices that earn more than its own upper bound")
    seconds = time.perf_counter() - started
    return Result(answer.prices, earned, bound, method, seconds, answer.interrupted, answer.note)


def _load(method: str) -> Callable[[Instance, Settings], Answer]:
    function: Callable[[Instance, Settings], Answer] = getattr(
        import_module(_MODULES[method]), f"solve_{method}"
    )
    return function
