"""``hardprice stress``"""

from collections.abc import Sequence
from itertools import cycle
from typing import Annotated, Any

from typer import Argument, Option

from pricing import InputError
from pricing.basics.money import exact_text, readable
from pricing.solving import checked_settings
from verify import Interrupted, Trial, load_instances, search_worst_case, stress_test
from verify.cli import options as o
from verify.cli.batch import Batch
from verify.cli.reading import INSTANCES, Reading, reads
from verify.cli.terminal import headline, printable, say, say_json, sizes_of, spinner, table
from verify.findings import check_place
from verify.stress.algorithms import Algorithm

# Without a source: the worst cases, a reduction, random instances of each kind, and the planted markets.
_TOUR = [
    "tight:2,3",
    "tight:1.01,233,sharp",
    "rb:10",
    "random:25,25",
    "mixed:25,15,15",
    "intervals:20,30",
    "spread:15,30,100",
    "toll:4",
    "shop:6,12,200",
    "parity:200,1200",
    "moduli:1250,2500",
    "hidden:64,125",
    "ladder:200,1000,1000",
]


@reads(INSTANCES)
def command(
    sources: Annotated[
        list[str] | None,
        Argument(
            metavar="[SOURCE]...", help="Instance files, or specs such as tight:2,3 or random:25,10..50..10."
        ),
    ] = None,
    algorithms: Annotated[
        list[str] | None,
        Option(
            "--algorithm",
            "-a",
            metavar="NAME",
            help="A method of solve, or your own as module:function. May be repeated.  [default: scaling]",
        ),
    ] = None,
    guarantees: Annotated[
        list[str] | None,
        Option(
            "--guarantee",
            metavar="FORMULA",
            help="The claimed factor, such as 2 or '1 + ln(alpha)': one for all algorithms, or one for each.",
        ),
    ] = None,
    polish: o.Polish = False,
    slack: o.Slack = None,
    delta: o.Delta = None,
    classes: Annotated[bool, Option("--classes", help="Show scaling's classes and what each earns.")] = False,
    count: Annotated[
        int, Option(min=1, metavar="N", help="Instances of each random family, from --seed on.")
    ] = 1,
    epsilon: o.Epsilon = None,
    search: Annotated[bool, Option("--search", help="Let an adversary look for the worst instance.")] = False,
    max_alpha: Annotated[str, Option(metavar="NUMBER", help="The adversary's cap on α.")] = "10",
    max_rows: Annotated[int, Option(min=1, metavar="N", help="Its cap on customer rows.")] = 12,
    max_items: Annotated[int, Option(min=1, metavar="N", help="Its cap on items.")] = 12,
    steps: Annotated[int, Option(min=1, metavar="N", help="The instances that it tries.")] = o.default_of(
        search_worst_case, "steps"
    ),
    output: Annotated[
        str,
        Option("--output", "-o", metavar="PATH", help="The folder for findings; with --search also a file."),
    ] = ".",
    time_limit: Annotated[
        float | None,
        Option("--time-limit", "-t", metavar="SECONDS", help="For each optimum (10), or for the search."),
    ] = None,
    threads: o.Threads = None,
    seed: o.Seed = 0,
    *,
    reading: Reading,
    as_json: o.AsJson = False,
) -> int:
    """Hold an approximation against its guarantee.

    For scaling it checks Lemmas 1 and 2 and Theorems 2 and 3. The revenue is compared with the proven
    optimum, or else with an upper bound. Without a source it takes a tour of the families.
    """
    choices: dict[str, Any] = {"seed": seed, "slack": slack, "delta": delta, "polish": polish}
    checked_settings(time_limit, threads, **choices)
    tested, batch = _algorithms(algorithms or ["scaling"], guarantees or []), Batch(as_json=as_json)
    if search and sources:
        raise InputError("--search makes its own instances: give it no source")
    if search:
        check_place(output, "each algorithm may have a finding" if len(tested) > 1 else None)
    elif output != ".":
        check_place(output, "without --search there may be several findings")

    def report(name: str, trial: Trial, *, briefly: bool = False) -> None:
        batch.outcomes[trial.verdict] += 1
        saved = trial.save(output) if search or trial.verdict == "refuted" else None
        if as_json:
            more = _classes_json(trial) if classes else {}
            say_json({"source": name, **trial.to_json(), "saved": saved, **more})
        else:
            title = f"{trial.algorithm} on {name}" if len(tested) > 1 else name
            _show(title, trial, saved, briefly=briefly, classes=classes)

    def attack(algorithm: str, guarantee: str | None) -> None:
        try:
            trial = search_worst_case(
                algorithm,
                guarantee=guarantee,
                max_alpha=max_alpha,
                max_rows=max_rows,
                max_items=max_items,
                steps=steps,
                time_limit=time_limit,
                on_progress=lambda step, ratio: doing(f"step {step}", f"ratio {ratio:.4f}"),
                **choices,
            )
        except Interrupted as interruption:
            report("worst instance so far", interruption.partial)
            raise
        report("worst instance found", trial)

    def try_all_on(source: str, *, is_alone: bool) -> None:
        for named in load_instances(source, seeds=range(seed, seed + count), epsilon=epsilon, **reading):
            bounds = None
            for algorithm, guarantee in tested:
                trial = stress_test(
                    named,
                    algorithm,
                    guarantee=guarantee,
                    time_limit=time_limit or o.default_of(stress_test, "time_limit"),
                    threads=threads,
                    optimum_bounds=bounds,
                    **choices,
                )
                bounds = trial.optimum_bounds
                report(named.name, trial, briefly=not classes and (named.is_one_of_many or not is_alone))

    with spinner() as doing:
        if search:
            for algorithm, guarantee in tested:
                attack(algorithm, guarantee)
        else:
            names = sources or _TOUR
            for source in names:
                with batch.working_on(source):
                    doing(source)
                    try_all_on(source, is_alone=len(names) * len(tested) * count == 1)
    batch.summarise()
    return batch.status


def _algorithms(names: list[str], guarantees: list[str]) -> list[tuple[str, str | None]]:
    """Pair each algorithm with its guarantee. A bad one is refused once, before any input is read."""
    if len(guarantees) not in (0, 1, len(names)):
        raise InputError("give one --guarantee for all algorithms, or one for each")
    claims: Sequence[str | None] = guarantees or [None]
    pairs = list(zip(names, cycle(claims)))
    for name, guarantee in pairs:
        Algorithm(name, guarantee)
    return pairs


def _show(name: str, trial: Trial, saved: str | None, *, briefly: bool, classes: bool) -> None:
    instance, (low, high) = trial.instance, trial.optimum_bounds
    headline(trial.verdict, f"{name}: {trial.summary}")
    if briefly and trial.verdict != "refuted":
        return
    say()
    optimum = (
        f"{readable(low)}, proven" if trial.is_proven else f"between {readable(low)} and {readable(high)}"
    )
    table(
        [("instance", sizes_of(instance)), (trial.algorithm, readable(trial.revenue)), ("optimum", optimum)]
    )
    say()
    table((check.status, check.name, check.detail) for check in trial.checks)
    if classes and trial.classes:
        say()
        header = ("class", "price", "revenue", "from the class", "its valuation")
        table([header, *([readable(figure) for figure in vars(group).values()] for group in trial.classes)])
    if saved:
        say(f"\n  saved as {printable(saved)}")


def _classes_json(trial: Trial) -> dict[str, Any]:
    return {
        "classes": [
            {key: figure if key == "number" else exact_text(figure) for key, figure in vars(group).items()}
            for group in trial.classes
        ]
    }
