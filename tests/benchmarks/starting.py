"""The first solve of a tiny file against ``verify petersen``, each with an empty compile cache.

python -m tests.benchmarks.starting
"""

import os
import statistics
import subprocess
import tempfile
import time

from tests.processes import COMMAND
from tests.public_data import ROOT


def seconds(expected, *arguments):
    with tempfile.TemporaryDirectory() as cache:
        environment, started = {**os.environ, "NUMBA_CACHE_DIR": cache}, time.perf_counter()
        printed = subprocess.check_output([*COMMAND, *arguments], env=environment, text=True)
        assert printed.startswith(expected), printed
        return time.perf_counter() - started


if __name__ == "__main__":
    shop = ROOT / "docs/examples/shop.csv"
    pairs = [
        (seconds("optimal", "solve", shop), seconds("confirmed", "verify", "petersen")) for _ in range(5)
    ]
    solving, verifying = map(statistics.median, zip(*pairs, strict=True))
    print(
        f"solve shop.csv {solving:.2f} s, verify petersen {verifying:.2f} s, ratio {solving / verifying:.2f}"
    )
