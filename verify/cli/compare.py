"""``hardprice compare``"""

import time
from collections import Counter
from typing import Annotated, Any

from typer import Argument, Option

from pricing.basics.errors import counted
from verify import compare
from verify.cli import options as o
from verify.cli import sweeping as s
from verify.cli.batch import exit_status
from verify.cli.reading import GRAPHS, Reading, reads
from verify.cli.terminal import printable, say, say_json, table
from verify.race.standings import load_runs, standings, standings_table

_SOLVER_HELP = (
    "A method of solve, module:function, or NAME=COMMAND. In a command, {instance.json} (or .txt, .csv, "
    ".lp, .mps) is the input, {prices} the file to write, and {seconds} the limit. Give one for each solver."
)


@reads(GRAPHS)
def command(
    sources: Annotated[
        list[str],
        Argument(
            metavar="SOURCE...", help="Suites such as suite:easy or suite:gap, files, folders or specs."
        ),
    ],
    solvers: Annotated[list[str], Option("--solver", "-s", metavar="SOLVER", help=_SOLVER_HELP)],
    output: Annotated[str, Option("--output", "-o", metavar="FILE", help="The results, a JSON line a run.")],
    time_limit: Annotated[
        float, Option("--time-limit", "-t", metavar="SECONDS", help="For each run.")
    ] = o.default_of(compare, "time_limit"),
    seeds: s.Seeds = "0",
    epsilon: s.Epsilons = None,
    complement: o.Complement = False,
    weighted: o.Weighted = False,
    workers: s.Workers = None,
    scheduler: s.Scheduler = None,
    *,
    reading: Reading,
    as_json: s.SummaryAsJson = False,
) -> int:
    """Race solvers on the same instances, resumably.

    Prices are repaired and scored exactly. For example:

    \b
    hardprice compare suite:easy -t 5 -o race.jsonl --solver auto \\
        --solver 'cbc=cbc {instance.lp} timeMode elapsed sec {seconds} solve solution {prices}'
    """
    started, troubled = time.monotonic(), set()

    def tell(record: dict[str, Any]) -> None:
        """A solver that is set up wrongly is worth hearing of at once, and once."""
        if record["outcome"] in ("crashed", "invalid", "error") and record["solver"] not in troubled:
            troubled.add(record["solver"])
            say(printable(f"{record['solver']} on {record['source']}: {record['detail']}"), error=True)

    with s.watching(output, tell) as watcher:
        done = compare(
            sources,
            solvers,
            output,
            time_limit=time_limit,
            seeds=s.seed_range(seeds),
            epsilon=s.listed(epsilon),
            complement=complement,
            weighted=weighted,
            workers=workers,
            scheduler=scheduler,
            on_case=watcher,
            **reading,
        )
    runs, seconds = load_runs([output]), time.monotonic() - started
    outcomes, ranked = Counter(run.outcome for run in runs), standings(runs)
    if as_json:
        counts = {"runs": len(runs), "resumed": done.resumed, "outcomes": dict(outcomes)}
        solvers_json = [standing.to_json() for standing in ranked]
        say_json({"output": output, **counts, "solvers": solvers_json, "seconds": round(seconds, 3)})
    else:
        instances = len({run.instance for run in runs})
        sizes = f"{counted(len(ranked), 'solver')} on {counted(instances, 'instance')}"
        earlier = len(runs) - (done.verdicts.total() - done.resumed)
        resumed = f", {earlier:,} of the runs from before" if earlier else ""
        say(f"{printable(output)}: {sizes}{resumed} ({seconds:.1f} s)\n")
        table(standings_table(ranked))
        troubles = []
        for standing in ranked:
            for outcome in ("refuted", "error", "crashed", "invalid"):
                if run := next((run for run in standing.runs if run.outcome == outcome), None):
                    troubles.append((outcome, f"{run.solver} on {run.source}: {run.detail}"))
        if troubles:
            say()
            table(troubles)
    return exit_status(outcomes)
