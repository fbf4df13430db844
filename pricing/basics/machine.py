"""What the system allows this process: its share of the cores, and where it can write."""

import contextlib
import math
import os
import secrets
from functools import cache
from pathlib import Path


@cache
def cpu_quota(root: Path = Path("/")) -> float:
    """Return how many cores' worth of time Linux's control groups allow, in version 1 or 2 of them."""
    quota = math.inf
    with contextlib.suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                # Every group above this one binds too. A container may see its own group as the top.
                own = Path(group.lstrip("/"))
                top = root / "sys/fs/cgroup" / ("cpu" if controllers else "")
                quota = min(quota, *(_quota_of(top / above) for above in (own, *own.parents)))
    return quota


def _quota_of(group: Path) -> float:
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with contextlib.suppress(OSError, ValueError):  # No limit is written as "max", or as -1.
            allowed, period = map(int, " ".join((group / name).read_text() for name in names).split())
            if allowed > 0 and period > 0:
                return allowed / period
    return math.inf


def try_writing(folder: str | Path) -> None:
    """Raise OSError unless the folder takes a file. On Windows, ``tempfile`` would retry for hours."""
    probe = Path(folder, f".{secrets.token_hex(6)}.part")
    probe.touch(exist_ok=False)
    os.unlink(probe)
