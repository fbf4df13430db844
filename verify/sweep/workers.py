"""Running each case in a separate process, so that a crash costs that case alone.

A thread owns one process, which takes pickled cases on its standard input and answers on its standard
output. The process ends as soon as its input does, so none outlives a sweep that is killed.
"""

import contextlib
import gc
import os
import pickle
import select
import subprocess
import threading
from collections.abc import Callable

from pricing.basics.apart import end_server, open_channel, start_server
from verify.outside.groups import ending
from verify.sweep.cases import Case, Job, Outcome, run_case

_POLL_SECONDS = 0.1
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)


class Crew:
    """A process for each thread that asks for one."""

    def __init__(self) -> None:
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._dismissed = False

    def run(self, job: Job, case: Case, is_wanted: Callable[[], bool] | None = None) -> Outcome | None:
        """A process may die for reasons of its own, so only a second death is held against the case.

        Once the case ``is_wanted`` no more, its process is killed, and there is no outcome.
        """
        status = 0
        for _ in range(2):
            process = self._process()
            assert process.stdin
            assert process.stdout
            try:
                pickle.dump((job, case), process.stdin)
                process.stdin.flush()
                while is_wanted and not select.select([process.stdout], [], [], _POLL_SECONDS)[0]:
                    if not is_wanted():
                        end_server(self._processes.pop(threading.get_ident()))
                        return None
                outcome: Outcome = pickle.load(process.stdout)
                return outcome
            except (OSError, EOFError, pickle.UnpicklingError):
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(1)
                status = end_server(self._processes.pop(threading.get_ident()))
        return job.failure(case, f"the case crashed its worker ({ending(status)})")

    def dismiss(self) -> None:
        """Kill the processes. A thread that was waiting for one gets an exception."""
        with self._lock:
            self._dismissed = True
            for process in list(self._processes.values()):
                process.kill()

    def close(self) -> None:
        while self._processes:
            end_server(self._processes.popitem()[1])

    def _process(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._dismissed:
                raise InterruptedError
            if threading.get_ident() not in self._processes:
                self._processes[threading.get_ident()] = start_server(serve, _ONE_THREAD)
            return self._processes[threading.get_ident()]


_CLUSTER_CREW = Crew()


def run_on_cluster(job: Job, case: Case) -> Outcome | None:
    """Run on a Dask worker, which a crashing case then cannot take down.

    When the client goes, Dask marks its running tasks as cancelled, but cannot stop them.
    """
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    return _CLUSTER_CREW.run(job, case, (lambda: task.state != "cancelled") if os.name == "posix" else None)


def serve() -> None:
    receive, send = open_channel(chatter=2)
    import pricing.methods.cpsat.method  # noqa: F401  (Loaded now, so that the first case's time is its own.)

    gc.freeze()  # Or every full collection would walk through all those modules.
    while True:
        send(run_case(*receive()))
