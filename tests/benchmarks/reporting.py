"""Time a whole report on many records, of a race and of a sweep.

``python -m tests.benchmarks.reporting [RECORDS]`` makes up 100,000 records of each by default. It writes the
page, the figures, the CSV file and the LaTeX table.
"""

import json
import random
import sys
import tempfile
import time
from fractions import Fraction
from pathlib import Path

from tests.benchmarks.measuring import apart, megabytes, report, timed
from tests.public_data import ROOT

SOLVERS = ("auto", "local", "halves", "scaling", "mine")
FAMILIES = ("random", "intervals", "balanced", "files")


def samples(name):
    return [json.loads(line) for line in (ROOT / "tests/samples" / name).read_text().splitlines()]


def race_records(count, chance):
    """Three families have ten sizes and many seeds, and the fourth has unrelated files."""
    template = samples("race-v1.jsonl")[0]
    for instance in range(count // len(SOLVERS)):
        family, rows = FAMILIES[instance % 4], 20 * (1 + instance // 4 % 10)
        source = f"{family}:20,{rows}"
        if family == "files":
            source, rows = f"files/{instance}.txt", chance.randrange(10, 5000)
        top, is_known = chance.randrange(10**4, 10**6), chance.random() < 0.5
        facts = {"instance": f"{instance:024x}", "source": source, "family": family, "seed": instance}
        facts |= {"rows": rows, "optimum": str(top) if is_known else None, "upper_bound": str(top + 999)}
        facts["inhomogeneity"] = str(Fraction(chance.randrange(100, 10**5), 7))
        for place, solver in enumerate(SOLVERS):
            loss = Fraction(chance.randrange(1 + place * top), 17)
            run = {"case": f"{instance:023x}{place}", "solver": solver, "definition": solver}
            run |= {
                "revenue": str(top - loss),
                "outcome": "unproven",
                "seconds": chance.expovariate(1 + place),
            }
            if solver == "mine" and chance.random() < 0.05:
                run |= {"revenue": None, "outcome": "timeout", "detail": "it was stopped at the time limit"}
            yield template | facts | run


def sweep_records(count, chance):
    templates = samples("sweep-v1.jsonl")
    for number in range(count):
        own = {"case": f"{number:024x}", "source": f"graphs.g6#{number}", "solve_seconds": chance.random()}
        own |= {"vertices": chance.randrange(5, 200), "inhomogeneity": f"{chance.randrange(1000, 9000)}/1000"}
        yield templates[number % len(templates)] | own


def write_everything(folder):
    def work():
        from verify import write_report

        outputs = {"plots": folder / "plots", "csv": folder / "r.csv", "latex": folder / "r.tex"}
        write_report(folder / "r.jsonl", folder / "r.html", plot_format="pdf", by="family", **outputs)

    return timed(work)[0], time.process_time(), megabytes()


def main(count="100000"):
    for kind, records in (("race", race_records), ("sweep", sweep_records)):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            with open(folder / "r.jsonl", "w") as file:
                file.writelines(json.dumps(record) + "\n" for record in records(int(count), random.Random(0)))
            seconds, cpu_seconds, memory = apart(write_everything, folder)
            size = (folder / "r.html").stat().st_size / 1e6
        what = f"a {kind} of {int(count):,} records"
        report(f"{what}, time", f"{seconds:.1f} s, with {cpu_seconds:.1f} s of CPU", "20 s", seconds <= 20)
        report(f"{what}, memory", f"{memory:.0f} MB", "500 MB", memory <= 500)
        report(f"{what}, page", f"{size:.1f} MB", "under 10 MB", size < 10)


if __name__ == "__main__":
    main(*sys.argv[1:])
