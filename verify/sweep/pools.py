"""Where cases run: on this machine's cores, or on a Dask cluster."""

import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from pricing.basics.errors import InputError, warn
from pricing.basics.version import __version__
from verify.sweep.cases import Case, Job, Outcome
from verify.sweep.workers import Crew

_SECONDS_TO_CONNECT = 10


@dataclass(frozen=True)
class Pool:
    """``room`` is how many cases to have under way.

    ``collect`` gives a finished future's outcome, or None if the case was lost and must run again.
    """

    submit: Callable[[Case], Future[Any]]
    collect: Callable[[Case, Future[Any]], Outcome | None]
    room: Callable[[], int]


@contextmanager
def local_pool(job: Job, workers: int) -> Iterator[Pool]:
    crew, threads = Crew(), ThreadPoolExecutor(workers)
    try:
        yield Pool(
            lambda case: threads.submit(crew.run, job, case),
            lambda _, future: future.result(),
            lambda: 4 * workers,
        )
    finally:
        crew.dismiss()
        threads.shutdown(cancel_futures=True)
        crew.close()


@contextmanager
def cluster_pool(job: Job, address: str) -> Iterator[Pool]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("a scheduler needs Dask: install hardprice with the extra 'cluster'") from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler: {str(error).splitlines()[0]}", file=address) from None

    def lost(error: Exception) -> InputError:
        return InputError(
            f"the cluster failed ({type(error).__name__}: {error}); the same command resumes", file=address
        )

    # Being a local function, this travels as code, and so runs on a worker with any hardprice or none.
    def run_if_alike(version: str, parcel: bytes) -> Outcome | str | None:
        try:
            import pricing
        except ImportError:
            return "no hardprice"
        if (theirs := getattr(pricing, "__version__", "of an unknown version")) != version:
            return f"hardprice {theirs}"
        from verify.sweep.workers import run_on_cluster

        return run_on_cluster(*pickle.loads(parcel))

    def submit(case: Case) -> Future[Any]:
        try:
            future: Future[Any] = executor.submit(run_if_alike, __version__, pickle.dumps((job, case)))
        except Exception as error:
            raise lost(error) from None
        return future

    def collect(case: Case, future: Future[Any]) -> Outcome | None:
        try:
            outcome: Outcome | str | None = future.result()
        except KilledWorker:
            warn(f"{case.name}: the workers that had this case were lost, so it runs again")
            return None
        except Exception as error:
            raise lost(error) from None
        if isinstance(outcome, str):
            cause = f"a worker has {outcome}, and this is {__version__}: install the same on every machine"
            raise InputError(f"{cause}; the same command resumes", file=address)
        return outcome

    def room() -> int:
        try:
            return 8 * max(2, sum(client.nthreads().values()))
        except Exception as error:
            raise lost(error) from None

    with client:
        if not client.nthreads():
            warn(f"{address}: the cluster has no workers yet, and the sweep waits for them")
        executor = client.get_executor(pure=False)
        yield Pool(submit, collect, room)
