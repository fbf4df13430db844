"""Running a solver that cannot be stopped in a process of its own, which can be killed.

The process takes pickles on its standard input, and answers on its standard output. It ends as soon as
its input does, so it never outlives its parent.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any, NoReturn

from pricing.basics.clock import Deadline, run_native

# Once told to stop, a process has this long to hand in its answer.
_GRACE_SECONDS = 0.3
_HOME = Path(__file__).resolve().parents[2]
_started_ahead: "list[subprocess.Popen[bytes]]" = []


def python_calling(function: Callable[[], object]) -> list[str]:
    """Return the command that calls a module's function, with this process's import path.

    The path is not set in the environment, where a user's program on another Python would inherit it.
    """
    call = f"from {function.__module__} import {function.__name__} as serve; serve()"
    path = sorted(map(os.path.abspath, sys.path), key=_would_shadow_us)
    return [sys.executable, "-u", "-c", f"import sys; sys.path[:] = {path!a}; {call}"]


def _would_shadow_us(folder: str) -> bool:
    """Say if a folder holds a module with the name of one of our packages, such as a user's pricing.py."""
    specs = (PathFinder.find_spec(name, [folder]) for name in ("pricing", "reductions", "verify"))
    return any(spec and spec.origin and Path(spec.origin).resolve().parent.parent != _HOME for spec in specs)


def start_server(
    server: Callable[[], object], variables: Mapping[str, str] = {}
) -> "subprocess.Popen[bytes]":
    """Start a process that calls a module's function, which in turn is to call :func:`open_channel`."""
    return subprocess.Popen(
        python_calling(server),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, **variables},
        start_new_session=True,  # Ctrl-C is for the parent to handle.
    )


def end_server(process: "subprocess.Popen[bytes]") -> int:
    process.kill()
    with contextlib.suppress(OSError), process:
        pass
    return process.wait()


def open_channel(chatter: int) -> tuple[Callable[[], Any], Callable[[object], None]]:
    """In a server, return the functions that receive and send. What it prints goes to ``chatter``."""
    sys.set_int_max_str_digits(0)
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(chatter, 1)
    received: queue.SimpleQueue[Any] = queue.SimpleQueue()
    sending = threading.Lock()

    def listen() -> NoReturn:
        try:
            while True:
                received.put(pickle.load(requests))
        finally:
            os._exit(0)

    def send(message: object) -> None:
        try:
            with sending:
                pickle.dump(message, answers)
                answers.flush()
        except BrokenPipeError:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    return received.get, send


@contextlib.contextmanager
def started_ahead(load: Callable[[], object]) -> Iterator[None]:
    """Start the next call's process now, and wait while it calls ``load``, so that neither is timed."""
    process: Any = start_server(serve_one_call)
    _started_ahead.append(process)
    try:
        with contextlib.suppress(OSError, EOFError):  # The call will tell of a death.
            pickle.dump(load, process.stdin)
            process.stdin.flush()
            pickle.load(process.stdout)
        yield
    finally:
        _started_ahead.clear()
        end_server(process)


class Apart:
    """One call of ``function(*arguments, deadline, send)`` in a new process.

    ``latest`` is its last word. ``death`` is its exit status, or minus its signal, if it failed unasked.
    """

    def __init__(self, function: Callable[..., object], *arguments: object) -> None:
        self._call = function, arguments
        self._kill_at: float | None = None
        self._has_asked = self._was_killed = False
        self.latest: Any = None
        self.death = 0

    def run(self, deadline: Deadline, on_poll: Callable[[], object] = lambda: None) -> bool:
        """Say if Ctrl-C came. The process is gone when this ends."""
        if deadline.passed:
            return False
        process = _started_ahead.pop() if _started_ahead else start_server(serve_one_call)
        try:
            return run_native(
                lambda: self._exchange(process, deadline), lambda: self._stop(process), deadline, on_poll
            )
        finally:
            end_server(process)

    def _exchange(self, process: Any, deadline: Deadline) -> None:
        try:
            pickle.dump((*self._call, time.time() + deadline.remaining), process.stdin)
            process.stdin.flush()
            self._has_asked = True
            while not isinstance(message := pickle.load(process.stdout), Exception):
                self.latest = message
        except (OSError, EOFError, pickle.UnpicklingError):
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.death = 0 if self._was_killed else process.wait(_GRACE_SECONDS)
            return
        raise message

    def _stop(self, process: Any) -> None:
        if self._kill_at is None and self._has_asked:
            self._kill_at = time.monotonic() + _GRACE_SECONDS
            with contextlib.suppress(OSError):
                os.write(process.stdin.fileno(), pickle.dumps("stop"))
        elif self._kill_at is None or time.monotonic() > self._kill_at:
            self._was_killed = True
            process.kill()


def serve_one_call() -> NoReturn:
    receive, send = open_channel(os.open(os.devnull, os.O_WRONLY))
    while callable(request := receive()):
        request()
        send("loaded")
    function, arguments, ends_at = request
    deadline = Deadline.after(max(1e-9, ends_at - time.time())).stoppable()

    def stop_when_told() -> None:
        receive()
        deadline.stop()

    threading.Thread(target=stop_when_told, daemon=True).start()
    try:
        function(*arguments, deadline, send)
    except Exception as error:
        send(error)
    os._exit(0)
