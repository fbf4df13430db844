"""``hardprice sweep``"""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Annotated, Any

from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    TextColumn,
    TimeElapsedColumn,
    TimeRemainingColumn,
)
from typer import Argument, Option

from pricing.basics.errors import InputError, counted, quoted
from verify.cli import options as o
from verify.cli.batch import exit_status, summary
from verify.cli.terminal import complain, displayed, headline, printable, say, say_json
from verify.sweep.runner import DEFAULT_SECONDS, SweepProgress, run_sweep

_SECONDS_BETWEEN_LOG_LINES = 30


def command(
    sources: Annotated[
        list[str],
        Argument(
            metavar="SOURCE...",
            help="atlas, files, folders, - for a graph6 stream, or specs such as gnp:20..80,0.2.",
        ),
    ],
    output: Annotated[str, Option("--output", "-o", metavar="FILE", help="The results, a JSON line a case.")],
    epsilon: Annotated[
        list[str] | None,
        Option(
            "--epsilon",
            "-e",
            metavar="NUMBER,...",
            help="Values of ε, each tried on every graph.  [default: 0.1]",
        ),
    ] = None,
    seeds: Annotated[
        str, Option("--seeds", "--seed", metavar="FIRST..LAST", help="Seeds of random families.")
    ] = "0",
    task: Annotated[
        str, Option(metavar="NAME", help="verify, stress, or auto: by what each source holds.")
    ] = "auto",
    time_limit: Annotated[
        float, Option("--time-limit", "-t", metavar="SECONDS", help="For each case.")
    ] = DEFAULT_SECONDS,
    complement: o.Complement = False,
    weighted: o.Weighted = False,
    slack: o.Slack = None,
    algorithm: o.AlgorithmName = "scaling",
    guarantee: o.ClaimedGuarantee = None,
    polish: o.Polish = False,
    workers: Annotated[
        int | None, Option(min=1, metavar="N", help="Processes.  [default: one a core]")
    ] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    format: o.GraphFormat = None,
    as_json: Annotated[bool, Option("--json", help="Print the summary as one JSON object.")] = False,
) -> int:
    """Run verify or stress over many cases, resumably.

    Graphs are verified and instances are stressed, each on one thread. Stop it at any time: the same
    command carries on where it left off.
    """
    started = time.monotonic()
    columns = (
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        TextColumn("left"),
        TimeRemainingColumn(),
    )
    with _saying_how_to_resume(output), displayed(*columns, TextColumn("{task.description}")) as display:
        done = run_sweep(
            sources,
            output,
            task=task,
            epsilon=[value for listed in epsilon or [] for value in listed.split(",")],
            seeds=_seeds(seeds),
            time_limit=time_limit,
            complement=complement,
            weighted=weighted,
            slack=slack,
            algorithm=algorithm,
            guarantee=guarantee,
            polish=polish,
            format=format,
            workers=workers,
            scheduler=scheduler,
            on_case=_Watcher(display),
        )
    seconds, status = time.monotonic() - started, exit_status(done.verdicts)
    if as_json:
        counts = {"cases": done.verdicts.total(), "resumed": done.resumed, "verdicts": dict(done.verdicts)}
        say_json({"output": output, **counts, "seconds": round(seconds, 3)})
    else:
        earlier = f", {done.resumed:,} of them from an earlier run" if done.resumed else ""
        word = ("confirmed", "refuted", "error", "undecided")[status]
        cases = counted(done.verdicts.total(), "case")
        headline(word, f"{output}: {cases}{earlier}: {summary(done.verdicts)} ({seconds:.1f} s)")
    return status


@contextmanager
def _saying_how_to_resume(output: str) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        say(f"the finished cases are in {printable(output)}, and the same command resumes", error=True)
        raise


def _seeds(text: str) -> range:
    if not (match := re.fullmatch(r"([0-9]{1,18})(?:\.\.([0-9]{1,18}))?", text)) or int(match[1]) > int(
        match[2] or match[1]
    ):
        raise InputError(f"seeds are a number or a range such as 0..9, not {quoted(text)}")
    return range(int(match[1]), int(match[2] or match[1]) + 1)


class _Watcher:
    """Shows a bar on a terminal, and elsewhere a line now and then. Bad news is told at once."""

    def __init__(self, display: Progress) -> None:
        self._display = display
        self._task = display.add_task("", total=None)
        self._started = self._logged = time.monotonic()

    def __call__(self, progress: SweepProgress, record: dict[str, Any] | None) -> None:
        done, now = progress.verdicts.total(), time.monotonic()
        total = progress.expected and max(progress.expected, done)
        if record is None:  # Cases from an earlier run say nothing about the speed of this one.
            self._display.reset(self._task, total=total, completed=done)
            return
        self._display.update(self._task, total=total, completed=done, description=summary(progress.verdicts))
        if record["verdict"] == "error":
            cause = (
                record["error"]
                if record["source"] in record["error"]
                else f"{record['source']}: {record['error']}"
            )
            complain(cause)
        elif record["verdict"] == "refuted":
            say(printable(f"refuted: {record['source']}, saved as {record['saved']}"), error=True)
        if self._display.disable and now - self._logged > _SECONDS_BETWEEN_LOG_LINES:
            self._logged = now
            left = total and (total - done) * (now - self._started) / (done - progress.resumed)
            estimate = f" of {total:,}, about {timedelta(seconds=round(left or 0))} left" if total else ""
            say(f"{done:,} done{estimate}: {summary(progress.verdicts)}", error=True)
