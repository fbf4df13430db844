"""The ``cpsat`` method. A large model is solved in a process of its own, which can be stopped."""

from collections.abc import Callable
from dataclasses import replace

from pricing.basics.apart import solve_apart
from pricing.basics.clock import Deadline
from pricing.methods.cpsat.search import TOO_LATE, search_some_grid
from pricing.methods.uniform import uniform_prices
from pricing.problem.evaluation import best_of
from pricing.problem.instance import Instance, anonymous
from pricing.problem.price_grid import is_nearly_boolean
from pricing.problem.progress import Progress
from pricing.problem.result import Answer, Settings

# On a larger model, CP-SAT can take seconds to notice that it should stop. It is quicker on clauses.
_MOST_ENTRIES_IN_PROCESS, _MOST_IF_NEARLY_BOOLEAN = 100_000, 400_000


def solve_cpsat(instance: Instance, settings: Settings) -> Answer:
    size = len(instance.members)
    if size <= _MOST_ENTRIES_IN_PROCESS or (size <= _MOST_IF_NEARLY_BOOLEAN and is_nearly_boolean(instance)):
        return search_some_grid(instance, settings)
    fallback = Answer(uniform_prices(instance), note=TOO_LATE)
    latest, interrupted, death = solve_apart(
        _serve,
        anonymous(instance),
        replace(settings, deadline=Deadline(), start=None, watch=None),
        deadline=settings.deadline,
        on_poll=lambda so_far: settings.report(lambda: so_far or fallback),
    )
    answer: Answer = latest or fallback
    if death:
        answer = replace(answer, note=f"CP-SAT's process died with {death}")
    return replace(answer, prices=best_of(instance, answer.prices, fallback.prices), interrupted=interrupted)


def _serve(
    instance: Instance, settings: Settings, deadline: Deadline, send: Callable[[Answer], None]
) -> None:
    """Search in the worker's process. Answers are sent as they come, so that a kill loses little."""
    progress = Progress(
        instance, lambda result: send(Answer(result.prices, result.upper_bound, note=result.note))
    )
    send(search_some_grid(instance, progress.watching("cpsat", settings.until(deadline))))
