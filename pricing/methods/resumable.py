"""What the searches that work in turns have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace

from pricing.basics.clock import Deadline, run_native
from pricing.basics.errors import joined
from pricing.native.compiling import load_kernels
from pricing.problem.result import Answer, Settings


class Resumable(ABC):
    """A compiled search that pauses at the end of a turn, and carries on in the next.

    Nothing runs between turns. The deadline of the ``settings``, or Ctrl-C, ends the search for good.
    ``warm_up`` calls each kernel that the search needs.
    """

    def __init__(self, settings: Settings, warm_up: Callable[[], object]) -> None:
        self._warm_up = warm_up
        self._settings = settings.until(settings.deadline.stoppable())
        self._loading_note = ""

    def take_turn(self, seconds: float = math.inf) -> Answer:
        """Work for about so many seconds, or until finished, and return the answer so far.

        Loading the kernels is no part of the turn. A watcher in the settings is told of progress meanwhile.
        """
        settings, deadline = self._settings, self._settings.deadline
        self._loading_note = load_kernels(self._warm_up, deadline) or self._loading_note
        turn = deadline.share(1, seconds)
        interrupted = run_native(
            lambda: self.advance(turn), deadline.stop, deadline, lambda: settings.report(self.answer)
        )
        answer = self.answer()
        return replace(answer, interrupted=interrupted, note=joined(self._loading_note, answer.note))

    @abstractmethod
    def advance(self, turn: Deadline) -> None:
        """Work on this thread until the turn ends."""

    @abstractmethod
    def answer(self) -> Answer:
        """Return what is known so far. Another thread may ask at any time."""

    @property
    @abstractmethod
    def is_finished(self) -> bool:
        """Say if more turns would change nothing."""
