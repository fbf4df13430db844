"""Calling a user's function under a time limit: in a process of its own, or else in this one."""

import atexit
import contextlib
import os
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from multiprocessing.connection import Connection, Pipe
from typing import Any, Literal, NamedTuple

from pricing.basics.apart import python_calling
from pricing.basics.clock import Deadline
from pricing.basics.errors import InputError, InputWarning
from pricing.problem.evaluation import Prices, exact_prices
from pricing.problem.instance import Instance
from pricing.problem.result import Result
from verify.outside.groups import GRACE_SECONDS, SECONDS_TO_OBEY, ProcessGroup, Sink, ending
from verify.outside.loading import Function, Sources, check_loaded, imported, is_shadowed

_SECONDS_TO_LOAD = 120
_IS_EDITED = "is it edited?"


@dataclass(frozen=True)
class Reply:
    """Prices or another ``value``, or the ``failure`` that left none, in words that follow the name.

    A function that ``was_stopped`` may still have handed in what it had.
    """

    prices: Prices | None = None
    failure: Literal["raised", "invalid", "late", "died", "edited"] | None = None
    detail: str = ""
    trace: str = ""
    seconds: float = 0.0
    was_stopped: bool = False
    value: Any = None


class Call(NamedTuple):
    """``read`` checks the answer, in the process that made it. ``role`` and ``wanted`` are for messages."""

    role: str
    arguments: tuple[Any, ...]
    wanted: str
    read: Callable[[Any], Reply]


# An instance stands for the call that asks an algorithm for its prices.
Request = Call | Instance


_LATE = Reply(failure="late", detail="was stopped at the time limit", was_stopped=True)


class Late(KeyboardInterrupt):
    """To the function, and to any solver that it has called, the time limit looks like Ctrl-C."""


def call_here(function: Function, request: Request, seconds: float) -> Reply:
    """A function that fails to load code raises an InputError. Native code is stopped only as it returns."""
    try:
        with alarm(seconds + GRACE_SECONDS) as rung, contextlib.redirect_stdout(sys.stderr):
            reply = _called(function, request)
        if rung.is_set():
            return _LATE if reply.failure else replace(reply, detail=_LATE.detail, was_stopped=True)
        return reply
    except Late:
        return _LATE


def _called(function: Function, call: Request) -> Reply:
    if isinstance(call, Instance):
        call = Call("the algorithm", (call,), "prices", partial(_prices_in, call))
    try:
        answer = function(*call.arguments)
    except (Exception, SystemExit) as error:
        check_loaded(error, call.role)
        detail = f"raised {type(error).__name__}: {str(error)[:200]}"
        return Reply(None, "raised", detail, traceback.format_exc())
    try:
        return call.read(answer)
    except (Exception, SystemExit) as error:  # Its answer may hold code, which runs only now.
        check_loaded(error, call.role)
        return Reply(None, "invalid", f"returned invalid {call.wanted}: {str(error)[:200]}")


def _prices_in(instance: Instance, answer: Any) -> Reply:
    prices = answer.prices if isinstance(answer, Result) else answer
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return Reply(exact_prices(instance, prices, are_rounded=True))


@contextlib.contextmanager
def alarm(seconds: float) -> Iterator[threading.Event]:
    """Raise :class:`Late` in the main thread when the time is up."""
    rung = threading.Event()
    if seconds > 1e8 or os.name != "posix" or threading.current_thread() is not threading.main_thread():
        yield rung
        return

    def ring(*_: object) -> None:
        rung.set()
        raise Late

    started, handler = time.monotonic(), signal.signal(signal.SIGALRM, ring)
    delay, interval = signal.setitimer(signal.ITIMER_REAL, seconds, GRACE_SECONDS)
    try:
        yield rung
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)
        if delay:  # The caller had an alarm of its own.
            signal.setitimer(signal.ITIMER_REAL, max(1e-6, started + delay - time.monotonic()), interval)


class Host:
    """A process that loads a named function once and serves its calls. One that is lost is started anew.

    All that the function prints goes to ``output``. Loading does not count against a call's time.
    """

    def __init__(self, reference: str, output: Sink) -> None:
        self._reference, self._output = reference, output
        self._running: tuple[ProcessGroup, Connection] | None = None
        self._lock = threading.RLock()

    def load(self) -> None:
        """Raise an InputError if the function cannot be loaded."""
        with self._lock:
            if self._running:
                return
            ours, theirs = Pipe()
            with theirs:
                words = [*python_calling(serve), str(theirs.fileno())]
                self._running = ProcessGroup(words, self._output, self._output, None, [theirs.fileno()]), ours
            if (reply := self._ask(self._reference, _SECONDS_TO_LOAD)).failure:
                cause = f"over {_SECONDS_TO_LOAD} s" if reply.failure == "late" else reply.detail
                raise InputError(f"cannot import {self._reference}: its process did not get ready ({cause})")

    def refresh(self) -> None:
        """Load the function, and anew if any of its code has been edited since."""
        with self._lock:
            if self._running and self._ask(_IS_EDITED, _SECONDS_TO_LOAD).failure:
                self.close()
            self.load()

    def call(self, request: Request, seconds: float) -> Reply:
        with self._lock:
            self.load()
            started = time.perf_counter()
            reply = self._ask((request, seconds), seconds + GRACE_SECONDS + SECONDS_TO_OBEY)
            return replace(reply, seconds=time.perf_counter() - started)

    def close(self) -> None:
        if running := self._running:
            self._running = None
            running[0].close()
            running[1].close()

    def _ask(self, request: object, seconds: float) -> Reply:
        assert self._running
        group, connection = self._running
        try:
            reply = _exchange(group, connection, request, seconds)
        except BaseException:
            self.close()
            raise
        if reply.was_stopped or reply.failure == "died":
            self.close()
        return reply


def caller(source: str | Function) -> Callable[[Request, float], Reply]:
    """Load a function. One that is named gets a process of its own, unless its module is loaded here."""
    if not isinstance(source, str):
        return partial(call_here, source)
    place = source.rpartition(":")[0]
    if (place in sys.modules and not is_shadowed(place, os.getcwd())) or os.name != "posix":
        return partial(call_here, imported(source, os.getcwd()))
    host = _host(source, os.getcwd(), os.getpid())
    host.refresh()
    return host.call


@cache
def _host(reference: str, folder: str, owner: int) -> Host:
    """One for each folder, in which the name is looked up, and for each fork of this process."""
    host = Host(reference, lambda chunk: sys.stderr.write(chunk.decode("utf-8", "replace")))
    atexit.register(host.close)
    return host


def _exchange(group: ProcessGroup, connection: Connection, request: object, seconds: float) -> Reply:
    answer: Reply | BaseException | None = None
    with contextlib.suppress(OSError, EOFError):
        connection.send(request)
        if not group.wait(Deadline.after(seconds), connection.fileno()):
            return _LATE
        answer = connection.recv() if connection.poll() else None
    if isinstance(answer, BaseException):
        raise answer
    if answer is None:
        group.wait(Deadline.after(GRACE_SECONDS))
        return Reply(None, "died", ending(group.status or 0))
    return answer


def _warning_text(usual: Callable[..., str], message: object, category: type, *place: Any) -> str:
    """A remark on the function's input reads as it would in the command itself."""
    return f"warning: {message}\n" if category is InputWarning else usual(message, category, *place)


def serve() -> None:
    sys.set_int_max_str_digits(0)
    # Python takes stored bytecode for current after an edit within a second that keeps the file's size.
    sys.dont_write_bytecode = True
    warnings.formatwarning = partial(_warning_text, warnings.formatwarning)
    connection = Connection(int(sys.argv.pop()))
    with contextlib.suppress(EOFError, ConnectionError):
        try:
            reference = connection.recv()
            sources = Sources(os.path.abspath(reference.rpartition(":")[0]))
            function, reply = imported(reference, os.getcwd()), Reply()
            while True:
                sources.note_imports()
                connection.send(reply)
                if (request := connection.recv()) == _IS_EDITED:
                    reply = Reply(failure="edited" if sources.are_edited() else None)
                else:
                    reply = call_here(function, *request)
        except (InputError, KeyboardInterrupt) as error:
            connection.send(error)
