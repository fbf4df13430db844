"""Time limits, and running native solvers so that Ctrl-C and the limit both reach them."""

import math
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

from pricing.basics.errors import InputError, quoted

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.5
NATIVE_THREAD = "hardprice-solver"


class OutOfTimeError(Exception):
    """Raised inside the library to leave a long computation. It never reaches a caller."""


@dataclass(frozen=True)
class Deadline:
    at: float = math.inf

    @classmethod
    def after(cls, seconds: float | None) -> "Deadline":
        if seconds is None:
            return cls()
        if not isinstance(seconds, int | float) or not seconds > 0:
            raise InputError(f"the time limit must be a positive number of seconds, not {quoted(seconds)}")
        return cls(time.monotonic() + seconds)

    @property
    def remaining(self) -> float:
        return max(0.0, self.at - time.monotonic())

    @property
    def passed(self) -> bool:
        return time.monotonic() >= self.at

    @property
    def is_set(self) -> bool:
        return self.at < math.inf

    def check(self) -> None:
        if self.passed:
            raise OutOfTimeError

    def share(self, fraction: float, most: float = math.inf) -> Self:
        """Return an earlier deadline: a fraction of the remaining time away, and at most ``most`` seconds."""
        return replace(self, at=time.monotonic() + min(self.remaining * fraction, most))


@dataclass(frozen=True)
class Stoppable(Deadline):
    """A deadline that another thread can bring forward to now, along with all its shares."""

    stopped: threading.Event = field(default_factory=threading.Event)

    @property
    def passed(self) -> bool:
        return self.stopped.is_set() or time.monotonic() >= self.at

    def stop(self) -> None:
        self.stopped.set()


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class NativeRun:
    finished: bool
    interrupted: bool


def run_native(work: Callable[[], object], stop: Callable[[], object], deadline: Deadline) -> NativeRun:
    """Run a blocking solver call in a thread, and call ``stop`` on Ctrl-C or at the deadline.

    Python handles no signal while its main thread is inside native code, hence the thread. A solver
    that ignores ``stop`` is left to reach its own time limit, and the run is not ``finished``.
    """
    done = threading.Event()
    failures: list[Exception] = []

    def guarded() -> None:
        try:
            work()
        except Exception as failure:
            failures.append(failure)
        finally:
            done.set()

    interrupted = False
    try:
        threading.Thread(target=guarded, name=NATIVE_THREAD, daemon=True).start()
        while not done.wait(_POLL_SECONDS) and not deadline.passed:
            pass
    except KeyboardInterrupt:
        interrupted = True
    grace = Deadline.after(_GRACE_SECONDS)
    while not done.is_set() and not grace.passed:
        stop()  # Repeated, because a solver that has not started yet does not hear it.
        done.wait(_POLL_SECONDS)
    if failures:
        raise failures[0]
    return NativeRun(done.is_set(), interrupted)
