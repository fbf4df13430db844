"""What one run of somebody's code gave: a function, a command, or a built-in method in their place."""

from dataclasses import dataclass
from typing import Any, Literal

from pricing.basics.money import Money

STOPPED = "was stopped at the time limit"


@dataclass(frozen=True)
class Reply:
    """A checked ``value``, which is a solver's prices, or else the ``failure`` that left none.

    ``detail`` says what went wrong; for a function, in words that follow its name. Code that ``was_stopped``
    at the time limit may still have handed in what it had.
    ``revenue`` is what we find that the prices earn, and only a built-in method proves a ``bound``.
    ``stderr`` ends with the traceback, if there is one.
    """

    value: Any = None
    failure: Literal["raised", "invalid", "timeout", "died"] | None = None
    detail: str = ""
    was_stopped: bool = False
    seconds: float = 0.0
    revenue: Money = 0
    bound: Money | None = None
    stdout: str = ""
    stderr: str = ""

    @property
    def fault(self) -> str | None:
        """The detail, if the code itself is shown to be wrong. Running out of time shows nothing."""
        return self.detail if self.failure in ("raised", "invalid") else None


TIMEOUT = Reply(failure="timeout", detail=STOPPED, was_stopped=True)
