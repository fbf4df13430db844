"""Where cases run: on this machine's cores, or on a Dask cluster."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

from pricing.basics.errors import InputError, warn
from verify.sweep.cases import Case, Outcome, Plan, failure
from verify.sweep.workers import Crew, run_on_cluster

_SECONDS_TO_CONNECT = 10


@dataclass(frozen=True)
class Pool:
    """``room`` is how many cases to have under way. ``collect`` gives a finished future's outcome."""

    submit: Callable[[Case], Future[Outcome]]
    collect: Callable[[Case, Future[Outcome]], Outcome]
    room: Callable[[], int]


@contextmanager
def local_pool(plan: Plan, workers: int) -> Iterator[Pool]:
    crew, threads = Crew(), ThreadPoolExecutor(workers)
    try:
        yield Pool(
            lambda case: threads.submit(crew.run, plan, case),
            lambda _, future: future.result(),
            lambda: 4 * workers,
        )
    finally:
        crew.dismiss()
        threads.shutdown(cancel_futures=True)
        crew.close()


@contextmanager
def cluster_pool(plan: Plan, address: str) -> Iterator[Pool]:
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

    def submit(case: Case) -> Future[Outcome]:
        try:
            future: Future[Outcome] = executor.submit(run_on_cluster, plan, case)
        except Exception as error:
            raise lost(error) from None
        return future

    def collect(case: Case, future: Future[Outcome]) -> Outcome:
        try:
            return future.result()
        except KilledWorker:
            return failure(plan, case, "each worker that ran the case died")
        except Exception as error:
            raise lost(error) from None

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
