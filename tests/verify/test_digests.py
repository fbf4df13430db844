"""A record names the code that ran, and a user's file may have any name."""

import hashlib
import json
from pathlib import Path

import pytest

from pricing import InputError, InputWarning
from reductions import generate
from tests.public_data import ROOT
from verify import compare, read_results, read_runs, run_sweep, stress_test

TIGHT = generate("tight:2,3").instance
FLAT = "def price(instance):\n    return [{}] * instance.num_items\n"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(text, name="mine.py"):
    Path(name).write_text(text)
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def test_a_sweep_does_not_resume_across_an_edit():
    options = {"algorithm": "mine:price", "guarantee": 3, "workers": 1}
    digest = write(FLAT.format(8))
    assert run_sweep("tight:2,3", "r.jsonl", **options).verdicts == {"confirmed": 1}
    [record] = read_results("r.jsonl")
    assert record["digest"] == record["settings"]["algorithm_digest"] == digest
    write(FLAT.format(0))
    with pytest.raises(InputError, match="mine:price has been edited since"):
        run_sweep("tight:2,3", "r.jsonl", **options)
    assert list(read_results("r.jsonl")) == [record]


@pytest.mark.parametrize(
    ("run", "body"),
    [
        (lambda name: run_sweep("tight:2,3", "r.jsonl", algorithm=name, workers=1), FLAT.format(8)),
        (lambda name: run_sweep("path:2", "r.jsonl", gadget=name, workers=1), "def price(*_): pass"),
        (lambda name: compare("tight:2,3", name, "r.jsonl", workers=1), FLAT.format(8)),
    ],
    ids=["algorithm", "gadget", "solver"],
)
def test_an_edit_during_a_run_stops_it_with_nothing_recorded(run, body):
    write(f"with open(__file__, 'a') as own:\n    own.write('\\n')\n{body}")
    with pytest.raises(InputError, match="is not the code that this run began with"):
        run("mine:price")
    assert not list(read_results("r.jsonl"))


def test_an_edited_function_is_another_solver():
    digests = []
    for price in (1, 8):
        digests.append(write(FLAT.format(price)))
        assert compare("tight:2,3", "mine.py:price", "r.jsonl", workers=1).resumed == 0
    assert compare("tight:2,3", "mine.py:price", "r.jsonl", workers=1).resumed == 1
    assert [record["digest"] for record in read_results("r.jsonl")] == digests
    assert {run["solver"]: run["revenue"] for run in read_runs("r.jsonl")} == {
        "mine.py:price": 7,
        "mine.py:price #2": 56,
    }


@pytest.mark.parametrize(
    ("sample", "resume", "resumed"),
    [
        ("sweep", lambda: run_sweep("tight:2,3", "r.jsonl", algorithm="mine.py:price", guarantee=3), 1),
        ("race", lambda: compare(["tight:2,3", "market.json"], "mine.py:price", "r.jsonl"), 2),
    ],
    ids=["sweep", "race"],
)
def test_results_without_a_digest_resume_with_one_warning(sample, resume, resumed):
    Path("r.jsonl").write_bytes((ROOT / f"tests/samples/{sample}-function-0.3.0.jsonl").read_bytes())
    write(FLAT.format(8))
    generate("tight:2,2").write("market.json")
    with pytest.warns(InputWarning, match=r"recorded no digest of mine\.py:price") as warned:
        assert resume().resumed == resumed
    assert len(warned) == 1


def test_every_record_of_a_race_has_the_task_compare():
    generate("tight:2,3").write("market.json")
    compare("market.json", "fixed=echo [8,8,8]", "r.jsonl", workers=1)
    assert json.loads(Path("r.jsonl").read_text())["task"] == "compare"


POOLED = """import multiprocessing
def eight(item):
    return 8
def price(instance):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.map(eight, instance.items)
"""


@pytest.mark.parametrize("name", ["pricing.py", "my-solver.py"])
def test_a_file_of_any_name_can_send_its_functions_to_a_pool(name):
    digest = write(POOLED, name)
    trial = stress_test(TIGHT, f"{name}:price", guarantee=3, time_limit=600)
    assert (trial.verdict, trial.revenue, trial.digest) == ("confirmed", 56, digest)


@pytest.mark.parametrize(
    "text",
    ["from inner import price", "import functools, inner\nprice = functools.partial(inner.price)"],
    ids=["imported", "partial"],
)
def test_a_digest_covers_the_file_that_defines_an_imported_function(text):
    named, defining = write(text), write(FLAT.format(8), "inner.py")
    assert stress_test(TIGHT, "mine.py:price", time_limit=600).digest == f"{named}+{defining}"
