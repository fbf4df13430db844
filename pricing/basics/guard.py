"""A guard process, which sees to it that a child's session never outlives the process that started it.

The guard kills the session as soon as its own input ends. The system closes that pipe however this process
dies, so not even ``kill -9`` leaves a solver running. It needs a POSIX system.
"""

import subprocess
import sys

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


class Guard:
    """A running guard process.

    Write the id of the session's leader to ``pipe``. The ``folders`` are deleted when the session ends.
    """

    def __init__(self, *folders: str) -> None:
        self._process = subprocess.Popen(
            ["/bin/sh", "-c", _GUARD, "hardprice-guard", sys.executable, _END_SESSION, *folders],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )
        assert self._process.stdin
        self.pipe = self._process.stdin

    def end_session(self) -> None:
        self._process.communicate(b"\n")
