import json
import os
import subprocess
import sys

import pytest

from pricing import InputError, InputWarning
from tests.processes import wait_until
from tests.verify.test_sweep import values
from verify import read_results, run_sweep

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Yield the address and the two workers of a cluster that gives a case up with its first lost worker."""
    folder = tmp_path_factory.mktemp("cluster")
    contact = folder / "scheduler.json"

    def dask(role, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--scheduler-file", contact]
        return subprocess.Popen(
            [
                *command,
                "--host",
                "127.0.0.1",
                "--no-dashboard",
                "--dashboard-address",
                "127.0.0.1:0",
                *options,
            ],
            cwd=folder,
            env={**os.environ, "DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0"},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )

    processes = [dask("scheduler", "--port", "0")]
    try:
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        processes += [
            dask("worker", "--nthreads", "1", "--no-nanny", "--local-directory", folder) for _ in range(2)
        ]
        address = json.loads(contact.read_text())["address"]
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_worker_with_another_version_is_refused(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr("verify.sweep.pools.__version__", "99.0")
    with pytest.raises(InputError, match=r"a worker has hardprice \S+, and this is 99\.0"):
        run_sweep("petersen", tmp_path / "r.jsonl", scheduler=cluster[0])
    assert not list(read_results(tmp_path / "r.jsonl"))


def test_a_cluster_that_loses_a_worker_gives_the_same_values(cluster, tmp_path):
    address, workers = cluster

    def kill_one_midway(progress, _):
        if progress.verdicts.total() == 60:
            workers[-1].kill()

    sources, options = ["gnp:8..17,0.3", "tight:2,2..5"], {"seeds": range(15)}
    with pytest.warns(InputWarning, match="were lost, so it runs again"):
        run_sweep(sources, tmp_path / "far.jsonl", scheduler=address, on_case=kill_one_midway, **options)
    assert workers[-1].poll() == -9
    assert run_sweep(sources, tmp_path / "near.jsonl", **options).verdicts == {"confirmed": 154}
    assert values(tmp_path / "far.jsonl") == values(tmp_path / "near.jsonl")
