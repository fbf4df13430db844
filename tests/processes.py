"""Running the command as a process of its own."""

import os
import subprocess
import sys
import time
from pathlib import Path

COMMAND = [sys.executable, "-m", "verify"]


def start(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    return subprocess.Popen([*COMMAND, *map(str, arguments)], **pipes, **options)


def wait_until(condition, seconds=120):
    """The limit is there only so that a failure ends."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def stubborn(message, deadline, send):
    send(message)
    time.sleep(1000)


def dying(*_):
    os._exit(7)


def chatty(deadline, send):
    os.write(1, b"a solver's log line\n")
    send("done")


def is_running(pid_file):
    status = Path(f"/proc/{int(pid_file.read_text())}/status")
    return status.exists() and "zombie" not in status.read_text()
