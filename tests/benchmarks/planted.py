"""Measure the generators, and grade the planted markets with the built-in methods, HiGHS and CBC.

The gradings are races, kept in a folder, so the same command resumes. HiGHS is the method mip. The time goes
to auto, branch, local, cpsat, mip and CBC: the others return within seconds, or refuse.
"""

import argparse
import math
import shutil
from pathlib import Path

from pricing import METHODS, solve
from reductions import generate
from tests.benchmarks.measuring import apart, megabytes, report, timed
from verify import compare
from verify.race.standings import load_runs, standings

CBC = "cbc=cbc {instance.lp} timeMode elapsed sec {seconds} solve solution {prices}"
# The source, the seconds a run, and the ratio that every run must exceed.
GRADINGS = {
    "parity": ("parity:200,1200", 10, 1.15),
    "gap": ("suite:gap", 10, 1 / 0.9),
    "small": ("suite:small", 60, 1),
}
# Each for a number of rows.
FAMILIES = (
    lambda rows: f"parity:{rows // 10},{rows // 2}",
    lambda rows: f"moduli:{rows // 4},{rows // 2}",
    lambda rows: f"hidden:{rows // 8},{rows // 4}",
    lambda rows: f"ladder:{rows // 5},{rows},1e6",
)


def cost_of(spec):
    return timed(lambda: generate(spec).optimum)[0], megabytes()


def generators():
    for spec_of in FAMILIES:
        (tenth, _), (seconds, memory) = (apart(cost_of, spec_of(rows)) for rows in (10**5, 10**6))
        figure = f"{seconds:.1f} s, {memory:.0f} MB, {seconds / tenth:.1f} × the time of a tenth"
        met = seconds < 10 and memory < 1024 and seconds < 15 * tenth
        report(spec_of(10**6), figure, "10 s, 1 GB, about 10 ×", met)
    for alpha in (10**power for power in range(1, 7)):
        market = generate("ladder", items=1000, bundles=5000, alpha=alpha)
        share = market.optimum / solve(market.instance, "scaling").revenue / (1.1 + math.log(alpha))
        report(f"ladder:1000,5000,{alpha}", f"{share:.0%} of scaling's guarantee", "70%", share >= 0.7)


def grade(part, solvers, folder, workers):
    """Return each solver's least and greatest ratio as a cell."""
    (source, seconds, least), path, cells = GRADINGS[part], folder / f"{part}.jsonl", {}
    compare(source, solvers, path, time_limit=seconds, workers=workers)
    runs = load_runs([path])
    for standing in standings(runs):
        ratios = sorted(float(run.ratio) for run in standing.runs if run.ratio)
        ends = dict.fromkeys(f"{ratio:.3f}" for ratio in ratios[:1] + ratios[-1:])
        missing = len(standing.runs) - len(ratios)
        remark = f" ({missing} earned nothing)" * bool(missing)
        cells[standing.solver] = " to ".join(ends) + remark if ratios else "no revenue"
    best = min((run for run in runs if run.ratio), key=lambda run: run.ratio)
    errors = sum(run.outcome in ("error", "refuted", "invalid") for run in runs)
    figure = f"least ratio {float(best.ratio):.4f}, by {best.solver} on {best.source}; {errors} runs in error"
    report(f"{source} at {seconds} s", figure, f"above {least:.3f}", best.ratio > least and not errors)
    return cells


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--parts", nargs="+", choices=["generators", *GRADINGS], default=["generators", *GRADINGS]
    )
    parser.add_argument("--solvers", nargs="+", default=[*METHODS, "cbc"], help="more can join later")
    parser.add_argument("--folder", type=Path, default=Path("planted-results"))
    parser.add_argument("--workers", type=int, default=1)
    given = parser.parse_args()
    if "cbc" in given.solvers and not shutil.which("cbc"):
        raise SystemExit("install CBC (coinor-cbc), or leave it out of --solvers")
    if "generators" in given.parts:
        generators()
    solvers = [CBC if name == "cbc" else name for name in given.solvers]
    columns = {
        "`{}`, {} s".format(*GRADINGS[part]): grade(part, solvers, given.folder, given.workers)
        for part in GRADINGS
        if part in given.parts
    }
    if columns:
        print(f"\n| solver | {' | '.join(columns)} |\n| --- |{' ---: |' * len(columns)}")
        for name in [*METHODS, "cbc"]:
            print(f"| `{name}` | {' | '.join(cells.get(name, 'not run') for cells in columns.values())} |")


if __name__ == "__main__":
    main()
