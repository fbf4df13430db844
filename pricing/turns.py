"""The scheduler. It shares the time among solvers, for ``solve`` and ``verify`` alike.

1. The solvers take turns in rounds. In each round a solver's turn is four times as long as in the last.
2. If the turns of a round would pass the time limit, they shrink in proportion.
3. A solver that cannot resume sits a round out, unless its turn would be twice as long as its last.
4. A solver that returns early has nothing to add, and leaves. The last one gets all the time that is left.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pricing.basics.clock import Deadline

_GROWTH = 4
_LEAST_GROWTH_TO_RESTART = 2


@dataclass(eq=False)
class Contender:
    """``work`` takes some seconds, and works for that long, or less if more time would change nothing.

    A contender whose ``first_seconds`` are 0 is called once, for work that is too quick to share out.
    """

    work: Callable[[float], object]
    first_seconds: float
    can_resume: bool = True
    last_seconds: float = 0.0


def take_turns(contenders: Sequence[Contender], deadline: Deadline, is_settled: Callable[[], bool]) -> None:
    """Run rounds until the question is settled, the time is up, or no contender has more to add."""
    active, growth = list(contenders), 1
    while active:
        waiting = list(active)
        while waiting:
            if is_settled() or deadline.passed:
                return
            turns = _planned_turns(waiting, active, growth, deadline.remaining)
            contender = waiting.pop(0)
            if contender not in turns:
                continue
            seconds, began = turns[contender], deadline.now
            contender.last_seconds = min(seconds, deadline.remaining)
            contender.work(seconds)
            if not seconds or deadline.now - began <= seconds / 2:
                active.remove(contender)
        growth *= _GROWTH


def _planned_turns(
    waiting: list[Contender], active: list[Contender], growth: int, seconds_left: float
) -> dict[Contender, float]:
    """Return the turns of those who are still to work in this round."""
    if len(active) == 1:
        return {active[0]: math.inf}
    turns = _fitted(waiting, growth, seconds_left)
    worthwhile = [
        contender
        for contender, seconds in turns.items()
        if contender.can_resume or seconds >= _LEAST_GROWTH_TO_RESTART * contender.last_seconds
    ]
    return _fitted(worthwhile, growth, seconds_left)


def _fitted(contenders: list[Contender], growth: int, seconds_left: float) -> dict[Contender, float]:
    total = sum(contender.first_seconds for contender in contenders)
    factor = growth if growth * total <= seconds_left else seconds_left / total
    return {contender: factor * contender.first_seconds for contender in contenders}
