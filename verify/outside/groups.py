"""A program in a process group of its own, which never outlives the process that started it.

Beside it waits a guard, which kills the group as soon as its own input ends. The system closes that pipe
however this process dies, so not even ``kill -9`` leaves a solver running.
"""

import contextlib
import os
import selectors
import signal
import subprocess
import sys
from collections.abc import Callable, Sequence

from pricing.basics.clock import Deadline

GRACE_SECONDS = 1.0
SECONDS_TO_OBEY = 0.5
_POLL_SECONDS = 0.02
_GUARD = """read -r group; read -r _
[ "$group" ] && { kill -s KILL -- "-$group"; "$1" -I -S -c "$2" "$group"; } 2>/dev/null
shift 2; rm -rf -- "$@"
"""
# Some programs, such as timeout, start a group of their own. They are still in the session.
# On macOS, pkill cannot select by session, and there is no /proc.
_END_SESSION = """import os, sys
for pid in os.listdir("/proc") if os.path.isdir("/proc/self") else os.popen("ps -A -o pid=").read().split():
    try:
        if os.getsid(int(pid)) == int(sys.argv[1]):
            os.kill(int(pid), 9)
    except (OSError, ValueError):
        pass
"""
# The program takes this shell's place, with its words untouched, once the guard has been told the group.
_ANNOUNCED = 'echo $$ >&0; exec "$@" </dev/null'

Sink = Callable[[bytes], object]


class Tail:
    """A sink that keeps the last bytes of a stream, however long that is."""

    def __init__(self, most: int = 2000) -> None:
        self._most = most
        self.data = bytearray()
        self.is_whole = True

    def __call__(self, chunk: bytes) -> None:
        self.data += chunk
        if len(self.data) > self._most:
            del self.data[: -self._most]
            self.is_whole = False

    def __str__(self) -> str:
        return self.data.decode("utf-8", "replace")


class ProcessGroup:
    """Standard output and error go to the sinks. The program runs in ``scratch``, which is deleted after."""

    def __init__(
        self,
        words: Sequence[str],
        out: Sink,
        err: Sink,
        scratch: str | None = None,
        shared: Sequence[int] = (),
    ) -> None:
        for_the_guard = [sys.executable, _END_SESSION, *filter(None, [scratch])]
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", _GUARD, "hardprice-guard", *for_the_guard],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )
        self._leader = subprocess.Popen(
            ["/bin/sh", "-c", _ANNOUNCED, "hardprice", *words],
            stdin=self._guard.stdin,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            cwd=scratch,
            pass_fds=shared,
            start_new_session=True,
        )
        self._selector = selectors.DefaultSelector()
        for stream, sink in ((self._leader.stdout, out), (self._leader.stderr, err)):
            assert stream
            self._selector.register(stream, selectors.EVENT_READ, sink)

    @property
    def status(self) -> int | None:
        """The program's exit status, minus its signal, or None while it runs."""
        return self._leader.poll()

    def wait(self, deadline: Deadline, answers: int | None = None) -> bool:
        """Pass output on until the program ends, or ``answers`` can be read. Say if that was in time."""
        if answers is not None:
            self._selector.register(answers, selectors.EVENT_READ)
        try:
            while not self._pump(_POLL_SECONDS) and self.status is None:
                if deadline.passed:
                    return False
            self._pump(0)
            return True
        finally:
            if answers is not None:
                self._selector.unregister(answers)

    def ask_to_stop(self) -> None:
        """Give the program a last moment to write what it has, which most solvers do on Ctrl-C."""
        for request in (signal.SIGINT, signal.SIGTERM):
            self._signal(request)
            if self.wait(Deadline.after(SECONDS_TO_OBEY)):
                return

    def kill(self) -> None:
        self._signal(signal.SIGKILL)

    def close(self) -> None:
        self._guard.communicate(b"\n")
        self._selector.close()
        with self._leader:
            self._leader.kill()

    def _signal(self, number: int) -> None:
        with contextlib.suppress(OSError):
            os.killpg(self._leader.pid, number)

    def _pump(self, seconds: float) -> bool:
        """Read each stream once, which empties its pipe. Say if an answer waits."""
        if not self._selector.get_map():
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._leader.wait(seconds)
            return False
        ready = [key for key, _ in self._selector.select(seconds)]
        for key in ready:
            if key.data is not None:
                if chunk := os.read(key.fd, 2**20):
                    key.data(chunk)
                else:
                    self._selector.unregister(key.fd)
        return any(key.data is None for key in ready)


def ending(status: int) -> str:
    return f"signal {-status}, {signal.strsignal(-status)}" if status < 0 else f"exit status {status}"
