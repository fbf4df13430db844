"""``hardprice stress``"""

import os
from collections.abc import Iterator
from itertools import cycle, islice
from typing import Annotated, Any

from typer import Argument, Option

from pricing.basics.clock import Deadline
from pricing.basics.errors import InputError
from pricing.basics.money import exact_text, near_one, readable
from pricing.formats.atomic import check_writable
from pricing.formats.hints import Hints
from pricing.formats.instance_json import Document
from pricing.formats.instances import WRITE_FORMATS, read_document
from pricing.formats.source import suffix_of
from pricing.problem.structure import inhomogeneity
from pricing.solving import checked_settings
from reductions.families.specs import expand_spec
from verify.cli import options as o
from verify.cli.batch import Batch
from verify.cli.terminal import headline, printable, say, say_json, sizes_of, spinner, table
from verify.sources import names_a_family
from verify.stress.adversary import DEFAULT_STEPS, Adversary
from verify.stress.algorithms import Algorithm
from verify.stress.subjects import Subject, save_finding
from verify.stress.trial import DEFAULT_SECONDS, Trial, ratio_text, run_trial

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
    steps: Annotated[int, Option(min=1, metavar="N", help="The instances that it tries.")] = DEFAULT_STEPS,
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
    format: o.InstanceFormat = None,
    columns: o.Columns = None,
    literal: o.LiteralNames = False,
    as_json: o.AsJson = False,
) -> int:
    """Hold an approximation against its guarantee.

    For scaling it checks Lemmas 1 and 2 and Theorems 2 and 3. The revenue is compared with the proven
    optimum, or else with an upper bound. Without a source it takes a tour of the families.
    """
    settings = checked_settings(time_limit, threads, seed, slack=slack, delta=delta, polish=polish)
    tested, batch = _algorithms(algorithms or ["scaling"], guarantees or []), Batch(as_json=as_json)
    if search and sources:
        raise InputError("--search makes its own instances: give it no source")
    _check_output(output, search=search, several=len(tested) > 1)

    def report(name: str, trial: Trial, document: Document, *, briefly: bool) -> None:
        batch.outcomes[trial.verdict] += 1
        saved = None
        if search or trial.verdict == "refuted":
            saved = save_finding(document, output, "finding" if trial.verdict == "refuted" else "worst")
        if as_json:
            say_json(
                {
                    "source": name,
                    **trial.to_json(),
                    "saved": saved,
                    **(_classes_json(trial) if classes else {}),
                }
            )
        else:
            title = f"{trial.algorithm} on {name}" if len(tested) > 1 else name
            _show(title, trial, saved, briefly=briefly, classes=classes)

    with spinner() as doing:
        for algorithm in tested if search else []:
            limited = settings.until(Deadline.after(time_limit))
            adversary = Adversary(algorithm, limited, max_alpha, max_rows, max_items)
            try:
                trial = adversary.search(
                    steps, lambda step, ratio: doing(f"step {step}", f"ratio {ratio:.4f}")
                )
            except KeyboardInterrupt:
                if reached := adversary.worst_so_far():
                    report("worst instance so far", reached, Document(reached.instance, {}), briefly=False)
                raise
            report("worst instance found", trial, Document(trial.instance, {}), briefly=False)
        names = [] if search else sources or _TOUR
        for source in names:
            with batch.working_on(source):
                doing(source)
                for name, subject in _subjects(
                    source, format, Hints.checked(columns, literal), range(seed, seed + count), epsilon
                ):
                    is_one_of_many = len(names) * len(tested) * count > 1 or _names_several(source)
                    known = subject.known
                    for algorithm in tested:
                        limited = settings.until(Deadline.after(time_limit or DEFAULT_SECONDS))
                        trial = run_trial(subject.document.instance, algorithm, limited, known)
                        known = trial.optimum_bounds
                        report(name, trial, subject.document, briefly=is_one_of_many and not classes)
    batch.summarise()
    return batch.status


def _algorithms(names: list[str], guarantees: list[str]) -> list[Algorithm]:
    if len(guarantees) not in (0, 1, len(names)):
        raise InputError("give one --guarantee for all algorithms, or one for each")
    return list(map(Algorithm, names, cycle(guarantees or [None])))


def _check_output(output: str, *, search: bool, several: bool) -> None:
    is_file = suffix_of(output)[1:] in WRITE_FORMATS
    if is_file and several:
        raise InputError("each algorithm may have a finding: give a folder", file=output)
    if is_file and not search:
        raise InputError("without --search there may be several findings: give a folder", file=output)
    if not is_file and suffix_of(output) and not os.path.isdir(output):
        raise InputError("give a folder, or a file that ends in .json, .txt or .csv", file=output)
    if search or output != ".":
        check_writable(os.path.dirname(output) if is_file else output)


def _names_several(source: str) -> bool:
    return names_a_family(source) and any(islice(expand_spec(source), 1, 2))


def _subjects(
    source: str, format: str | None, hints: Hints, seeds: range, epsilon: str | None
) -> Iterator[tuple[str, Subject]]:
    if not names_a_family(source):
        yield source, Subject.from_file(read_document(source, format, hints))
        return
    for spec in expand_spec(source):
        for seed in seeds if spec.family.is_seeded else seeds[:1]:
            name = f"{spec} seed {seed}" if spec.family.is_seeded and len(seeds) > 1 else str(spec)
            yield name, Subject.from_family(spec, seed, epsilon)


def _show(name: str, trial: Trial, saved: str | None, *, briefly: bool, classes: bool) -> None:
    instance, (low, high) = trial.instance, trial.optimum_bounds
    against = "the proven optimum" if trial.is_proven else "an upper bound"
    ratio = f"ratio {ratio_text(trial.optimum_bounds, trial.revenue)} against {against}"
    if trial.ratio is None and trial.verdict == "undecided":
        ratio = "no prices in time"
    alpha = near_one(inhomogeneity(instance))
    claim = "no guarantee claimed" if trial.guarantee is None else f"guarantee {trial.guarantee:.6g}"
    headline(trial.verdict, f"{name}: α {alpha}, {ratio}, {claim}")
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
