"""The scheduler. It shares the time among the methods of ``auto``, and between the two solvers of ``verify``.

1. The solvers take turns in rounds. In each round a solver's turn is four times as long as in the last.
2. If the turns of a round would pass the time limit, they shrink in proportion.
3. A solver that cannot resume sits a round out, unless its turn, after that shrinking, is at least twice as
   long as its last one. Its time then goes to the others.
4. A solver that uses at most half of its turn has nothing to add, and leaves. When only one remains, it gets
   all the time that is left.

The scheduler knows a solver only by how long its turns take, and by whether the question is settled.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pricing.basics.clock import Deadline

_GROWTH = 4
_LEAST_GROWTH_TO_RESTART = 2
# A solver may stop a little before its turn ends, so only one that stops well before it counts as done.
_SHARE_USED_WHEN_DONE = 0.5


@dataclass(eq=False)
class Contender:
    """A solver. ``work(seconds)`` runs it for that long, or for less if more time would change nothing.

    A contender whose ``first_seconds`` are 0 is called once, for work that is too quick to share out.
    """

    work: Callable[[float], object]
    first_seconds: float
    can_resume: bool = True
    last_seconds: float = 0.0


def take_turns(contenders: Sequence[Contender], deadline: Deadline, is_settled: Callable[[], bool]) -> None:
    """Run rounds until the question is settled, the time is up, or no contender has more to add."""
    active = list(contenders)
    round_scale = 1
    has_anyone_worked = True
    while has_anyone_worked:
        has_anyone_worked = False
        waiting = list(active)
        while waiting:
            if is_settled() or deadline.passed:
                return
            # The rest of the round is planned anew before each turn, since the last may have ended early.
            turns = _planned_turns(waiting, active, round_scale, deadline.remaining)
            contender = waiting.pop(0)
            if contender not in turns:
                continue
            seconds = turns[contender]
            began = deadline.now
            contender.last_seconds = min(seconds, deadline.remaining)
            contender.work(seconds)
            has_anyone_worked = True
            if not seconds or deadline.now - began <= _SHARE_USED_WHEN_DONE * seconds:
                active.remove(contender)
        round_scale *= _GROWTH


def _planned_turns(
    waiting: list[Contender], active: list[Contender], round_scale: int, seconds_left: float
) -> dict[Contender, float]:
    """Return the turns of those who are still to work in this round.

    The turns are first fitted into the time that is left. Those who would only repeat their last turn are
    then left out, and the turns are fitted again, so that the others get that time.
    """
    if len(active) == 1:
        return {active[0]: math.inf}
    turns = _fitted(waiting, round_scale, seconds_left)
    worthwhile = [
        contender
        for contender, seconds in turns.items()
        if contender.can_resume or seconds >= _LEAST_GROWTH_TO_RESTART * contender.last_seconds
    ]
    return _fitted(worthwhile, round_scale, seconds_left)


def _fitted(contenders: list[Contender], round_scale: int, seconds_left: float) -> dict[Contender, float]:
    """Return each first turn times the round's scale, or times less if they would not all fit."""
    total = sum(contender.first_seconds for contender in contenders)
    factor = round_scale if round_scale * total <= seconds_left else seconds_left / total
    return {contender: factor * contender.first_seconds for contender in contenders}
