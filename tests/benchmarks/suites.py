"""Check the suites' time classes and optima with auto, then print a Markdown table of all methods on them.

Both are races, with one run a core. Suites may be named as arguments.
"""

import sys
import tempfile
from pathlib import Path

from pricing import METHODS
from pricing.basics.money import near_one
from tests.benchmarks.measuring import report
from verify import compare
from verify.race.standings import load_runs, standings

SUITES = ("easy", "medium", "hard")
SECONDS_TO_PROVE = 60
SECONDS_IN_THE_TABLE = 2
PROOF_TIMES = {"easy": (0, 1), "medium": (1, 60)}


def race(suite, solvers, seconds):
    with tempfile.TemporaryDirectory() as folder:
        compare(f"suite:{suite}", solvers, Path(folder, "race.jsonl"), time_limit=seconds)
        runs = load_runs([Path(folder, "race.jsonl")])
    for run in runs:
        if run.outcome in ("refuted", "error"):
            raise SystemExit(f"{run.outcome}: {run.solver} on {run.source}: {run.detail}")
    return runs


def check(suite):
    runs = race(suite, "auto", SECONDS_TO_PROVE)
    proofs = sorted(run.seconds for run in runs if run.proven)
    figure = f"{len(proofs)} of {len(runs)} proven" + (
        f", in {proofs[0]:.2g} to {proofs[-1]:.2g} s" if proofs else ""
    )
    if suite in PROOF_TIMES:
        least, most = PROOF_TIMES[suite]
        target = f"all in {least} to {most} s"
        misses = [run for run in runs if not (run.proven and least <= run.seconds < most)]
    else:
        target, misses = f"none in {SECONDS_TO_PROVE} s", [run for run in runs if run.proven]
    report(f"suite:{suite}", figure, target, not misses)
    for run in misses:
        print(f"        {run.source}: {'proven' if run.proven else 'open'} after {run.seconds:.2f} s")


def cells(standing):
    if all(run.revenue is None for run in standing.runs):
        return ["no prices", "–", "–"]
    ratio = "infinite" if standing.worst_ratio is None else near_one(standing.worst_ratio)
    share = "–" if standing.surplus_share is None else f"{standing.surplus_share:.0%}"
    priced = sum(run.revenue is not None for run in standing.runs)
    counts = f"{standing.outcomes['optimal']} ({standing.proofs})"
    return [counts + f" of {priced} priced" * (priced < len(standing.runs)), ratio, share]


def main():
    suites = sys.argv[1:] or SUITES
    for suite in suites:
        check(suite)
    rows = {method: [f"`{method}`"] for method in METHODS}
    for suite in suites:
        for standing in standings(race(suite, METHODS, SECONDS_IN_THE_TABLE)):
            rows[standing.solver] += cells(standing)
    header = [
        "method",
        *(title for s in suites for title in (f"{s}: optimal (proven)", "worst ratio", "surplus")),
    ]
    print(f"\nWith {SECONDS_IN_THE_TABLE} s a run:\n")
    for row in (header, ["---", *["---:"] * (len(header) - 1)], *rows.values()):
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
