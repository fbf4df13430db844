"""Time limits, and running native solvers so that Ctrl-C and the limit both reach them."""

import math
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from pricing.basics.errors import InputError, quoted

_POLL_SECONDS = 0.05
NATIVE_THREAD = "hardprice-solver"


class OutOfTimeError(Exception):
    """Raised inside the library to leave a long computation. It never reaches a caller."""


class StuckError(Exception):
    """A solver did not stop, and its thread was left behind. It ``is_idle`` if it seems to be deadlocked."""

    def __init__(self, *, interrupted: bool, is_idle: bool) -> None:
        self.interrupted, self.is_idle = interrupted, is_idle


@dataclass
class _Excused:
    """Seconds that do not count against a time limit, or against any share of it."""

    seconds: float = 0.0


@dataclass(frozen=True)
class Deadline:
    _at: float = math.inf
    _excused: _Excused = field(default_factory=_Excused)
    # Setting any of these ends the time at once.
    _stops: tuple[threading.Event, ...] = ()

    @classmethod
    def after(cls, seconds: float | None) -> "Deadline":
        if seconds is None:
            return cls()
        if not isinstance(seconds, int | float) or not seconds > 0:
            raise InputError(f"the time limit must be a positive number of seconds, not {quoted(seconds)}")
        return cls(time.monotonic() + seconds)

    @property
    def remaining(self) -> float:
        return 0.0 if self.passed else max(0.0, self._at - self.now)

    @property
    def passed(self) -> bool:
        return self.now >= self._at or any(map(threading.Event.is_set, self._stops))

    @property
    def is_set(self) -> bool:
        return self._at < math.inf

    def check(self) -> None:
        if self.passed:
            raise OutOfTimeError

    def excuse(self, seconds: float) -> None:
        self._excused.seconds += seconds

    def share(self, fraction: float, most: float = math.inf) -> "Deadline":
        """Return an earlier deadline: a fraction of the remaining time away, and at most ``most`` seconds."""
        return replace(self, _at=self.now + min(self.remaining * fraction, most))

    def stoppable(self) -> "Deadline":
        """Return the same deadline, but one that any thread can :meth:`stop`, with all its shares."""
        return replace(self, _stops=(*self._stops, threading.Event()))

    def stop(self) -> None:
        self._stops[-1].set()

    @property
    def now(self) -> float:
        """The time, on a clock that leaves out what was excused."""
        return time.monotonic() - self._excused.seconds


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_native(
    work: Callable[[], object],
    stop: Callable[[], object],
    deadline: Deadline,
    on_poll: Callable[[], object] = lambda: None,
    patience: float = math.inf,
) -> bool:
    """Run a blocking call in a thread, and ``stop`` it at the deadline or on Ctrl-C. Say if Ctrl-C came.

    Python handles no signal while its main thread is inside native code, hence the thread. It has ended
    when this does, unless Ctrl-C comes a second time, or it outlasts the ``patience`` and this raises
    StuckError. A solver that often ignores ``stop`` belongs in ``apart``.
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

    thread, interrupted = threading.Thread(target=guarded, name=NATIVE_THREAD, daemon=True), False
    try:
        thread.start()
        while not done.wait(_POLL_SECONDS) and not deadline.passed:
            on_poll()
    except KeyboardInterrupt:
        interrupted = True
    finally:
        since, worked = time.monotonic(), time.process_time()
        while thread.is_alive() and time.monotonic() - since < patience:
            if not done.is_set():
                stop()  # Repeated, because a solver that has not started yet does not hear it.
            thread.join(_POLL_SECONDS)
    if not done.is_set() and thread.is_alive():
        raise StuckError(interrupted=interrupted, is_idle=time.process_time() - worked < patience / 10)
    if failures:
        raise failures[0]
    return interrupted
