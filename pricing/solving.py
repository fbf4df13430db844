"""The one door to every pricing method."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import Any

from pricing.basics.clock import Deadline, available_cores
from pricing.basics.errors import InputError, quoted
from pricing.basics.money import Money, Number, whole
from pricing.certificates.writing import certified, check_destination
from pricing.choice import Choice, choose_method, general_method, is_tiny
from pricing.formats.source import PathLike
from pricing.methods.guarantee import choose_delta
from pricing.methods.ledger.bound import Ledger
from pricing.methods.ledger.method import LedgerSearch
from pricing.methods.uniform import uniform_prices
from pricing.problem.curves import own_bound
from pricing.problem.evaluation import PricesLike, exact_prices
from pricing.problem.instance import Instance
from pricing.problem.progress import Progress, Watcher
from pricing.problem.result import Answer, Result, Settings
from pricing.turns import take_turns

# Method NAME is the function solve_NAME of its module, which is imported on first use.
_MODULES = {
    "cpsat": "pricing.methods.cpsat.method",
    "branch": "pricing.methods.branch.method",
    "ledger": "pricing.methods.ledger.method",
    "mip": "pricing.methods.mip.method",
    "scaling": "pricing.methods.scaling",
    "uniform": "pricing.methods.uniform",
    "local": "pricing.methods.local.method",
    "classes": "pricing.methods.classes",
    "halves": "pricing.methods.halves",
    "grid": "pricing.methods.grid",
}
METHODS = ("auto", *_MODULES)
# Threads beyond this many, and beyond the cores, would only cost memory.
_SPARE_THREADS = 32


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
    start: PricesLike | None = None,
    on_progress: Watcher | None = None,
    certificate: PathLike | None = None,
) -> Result:
    """Price the items. The revenue is recomputed exactly from the prices, whatever the method.

    At the time limit, or on Ctrl-C, the result holds the best prices so far and a valid upper bound.
    ``polish`` improves the answer by linear programming. ``presolve`` is for ``cpsat``, and
    ``mip_solver`` (``"highs"`` or ``"scip"``) for ``mip``. ``scaling`` takes Theorem 3's ``slack``
    (0.1 by default), or a ``delta``: a number above 1, or ``"theorem2"``.

    The result is never worse than the prices of ``start``. ``on_progress`` is called in this thread with
    the result so far, when its revenue or bound has moved. It may raise KeyboardInterrupt to end the search.
    ``certificate`` names a file for a proof of the optimum. If none can be had, the note says why.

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
    if on_progress is not None and not callable(on_progress):
        raise InputError(f"on_progress must be a function, not {quoted(on_progress)}")
    settings = checked_settings(time_limit, threads, seed, **options)
    if start is not None:
        settings = replace(settings, start=exact_prices(instance, start))
    check_destination(certificate)
    result = run(instance, checked_method(method), settings, on_progress)
    return certified(instance, result, certificate, settings)


def checked_method(method: str) -> str:
    if method not in METHODS:
        raise InputError(f"there is no method {quoted(method)}; choose from {', '.join(METHODS)}")
    return method


def checked_settings(time_limit: float | None, threads: int | None, seed: int, **options: Any) -> Settings:
    """Start the clock. Bad values are refused here, whatever the method and the instance."""
    threads = None if threads is None else whole(threads, "number of threads", least=1)
    threads = threads and min(threads, max(_SPARE_THREADS, available_cores()))
    settings = Settings(Deadline.after(time_limit), threads, whole(seed, "seed"), **options)
    choose_delta(1, settings.slack, settings.delta)
    if settings.mip_solver not in ("highs", "scip"):
        raise InputError(f"the MIP solver is highs or scip, not {quoted(settings.mip_solver)}")
    return settings


def run(instance: Instance, method: str, settings: Settings, watcher: Watcher | None = None) -> Result:
    progress, reason = Progress(instance, watcher), ""
    if settings.start is not None:
        progress.begin(settings.start)
    search = settings.until(settings.deadline.share(0.8)) if settings.polish else settings
    try:
        if method == "auto":
            choice = choose_method(instance, search.deadline)
            method, reason = choice.method, f"auto chose {choice.method}: {choice.reason}"
            _follow(choice, progress, search)
        else:
            _apply(method, progress, search)
        if settings.polish and not progress.is_settled:
            _polish(progress, settings)
    except KeyboardInterrupt:
        progress.take(progress.method or method, Answer(uniform_prices(instance), interrupted=True))
    with contextlib.suppress(KeyboardInterrupt):
        progress.tell()
    if not progress.method or progress.method == method:
        return progress.result(reason)
    return progress.result(reason, f"then {progress.method} did better")


def best_bound(instance: Instance, deadline: Deadline) -> Money:
    """Return the best upper bound on revenue that can be had by the deadline without a tree."""
    from pricing.lp.relaxation import Relaxation, warm_up_relaxation
    from pricing.native.compiling import load_kernels

    if deadline.passed or not instance.num_rows:
        return own_bound(instance)
    load_kernels(warm_up_relaxation, deadline)
    relaxation = Relaxation(instance)
    relaxation.tighten(deadline)
    return relaxation.bound


def _apply(method: str, progress: Progress, settings: Settings) -> None:
    instance = progress.instance
    if not instance.num_rows:
        return progress.take(method, Answer((0,) * instance.num_items))
    function: Callable[[Instance, Settings], Answer] = getattr(
        import_module(_MODULES[method]), f"solve_{method}"
    )
    progress.take(method, function(instance, progress.watching(method, settings)))


def _follow(choice: Choice, progress: Progress, settings: Settings) -> None:
    """Run what ``auto`` chose. If that cannot serve, go on to the next method."""
    strict = replace(settings, proof_only=True)
    if choice.ledger:
        _take_turns(choice.ledger, progress, strict, with_cpsat=choice.rival)
    elif choice.method == "cpsat":
        _apply("cpsat", progress, strict)
    else:
        return _apply_general(choice.method, progress, settings)
    if progress.is_open(settings.deadline):
        method = general_method(progress.instance).method
        _apply_general(method, progress, replace(settings, start=progress.prices))


def _apply_general(method: str, progress: Progress, settings: Settings) -> None:
    if not is_tiny(progress.instance):
        return _apply(method, progress, settings)
    from pricing.methods.branch.tiny import solve_tiny

    progress.take(method, solve_tiny(progress.instance, settings))


def _take_turns(ledger: Ledger, progress: Progress, settings: Settings, *, with_cpsat: bool) -> None:
    search = LedgerSearch(progress.instance, ledger, progress.watching("ledger", settings))

    def search_turn(seconds: float = math.inf) -> None:
        progress.take("ledger", search.take_turn(seconds))

    def cpsat_turn(seconds: float) -> None:
        _apply("cpsat", progress, settings.until(settings.deadline.share(1, seconds)))

    if with_cpsat:
        take_turns(ledger.conflicts, settings.deadline, search_turn, cpsat_turn, lambda: progress.is_settled)
    if not progress.method or not with_cpsat:
        search_turn()


def _polish(progress: Progress, settings: Settings) -> None:
    from pricing.lp.polish import polish_until

    prices, finished = polish_until(progress.instance, progress.prices, settings.deadline)
    progress.improve(prices, "polished" if finished else "polished as far as time and size allowed")
