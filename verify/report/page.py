"""One self-contained HTML page about sweeps and races, with the verdict first."""

import base64
import os
import re
from collections import Counter
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

from pricing.basics.errors import InputError, counted, quoted
from pricing.basics.money import Money, near_one, readable
from pricing.basics.version import __version__
from pricing.formats.atomic import write_text
from pricing.formats.source import PathLike, suffix_of
from verify.race.standings import Run, Standing, load_runs, standings, standings_table
from verify.report.rows import CaseRow, csv_lines, load_rows

# The worst verdict decides, and its cases head the table.
_SEVERITY = ("refuted", "error", "undecided", "confirmed")
_MOST_TABLE_ROWS = 2000
_MOST_ROWS_TO_DOWNLOAD = 20_000
_CAPTIONS = {
    "solved": (
        "Instances solved against time",
        "An instance is solved if the prices earn its optimum, at the moment when the run ends.",
    ),
    "ratios": (
        "Ratios by solver",
        "A dot for each run that earned something. Where no optimum is known, the race's best stands in.",
    ),
    "surplus": (
        "Surplus on reductions",
        "On a reduction every ratio is almost 1, and only the revenue above the base tells solvers apart.",
    ),
    "optimum": (
        "The optimum against the independent set",
        "Graphs on which both sides, each solved alone, are proven. A larger dot stands for more graphs.",
    ),
    "time": ("Solve time", "On one thread. A cross marks a solve that ran out of time."),
    "ratio": (
        "The approximation against its guarantees",
        "The curves are scaling's. A triangle is a ratio against an upper bound: the true one is no higher.",
    ),
}


def write_report(
    results: Sequence[PathLike] | PathLike,
    output: PathLike,
    *,
    plots: PathLike | None = None,
    plot_format: str = "svg",
    csv: PathLike | None = None,
) -> Counter[str]:
    """Write the page, and on request the plots into a folder and the cases as CSV. Return the verdicts.

    The runs of a race count by their outcomes.
    """
    import jinja2

    from verify.report.figures import FIGURE_FORMATS, rendered, save_figure
    from verify.report.plots import optimum_plot, ratio_plot, time_plot
    from verify.report.race_plots import ratios_plot, solved_plot, surplus_plot

    if plot_format not in FIGURE_FORMATS:
        raise InputError(f"a plot's format is svg, pdf or png, not {quoted(plot_format)}")
    paths = [results] if isinstance(results, str | os.PathLike) else list(results)
    # A slip of the tab key must not put a page in the place of results.
    for target, suffixes in ((output, (".html", ".htm")), (csv, (".csv",))):
        if target is not None and suffix_of(target) not in suffixes:
            raise InputError(f"this output's name must end in {suffixes[0]}", file=os.fspath(target))
    rows, runs = load_rows(paths), load_runs(paths)
    if not rows and not runs:
        raise InputError("there are no results here yet", file=", ".join(map(str, paths)))
    if csv is not None and rows and runs:
        raise InputError("sweeps and races have different columns: report them apart", file=os.fspath(csv))
    ranked = standings(runs)
    drawn = {"solved": solved_plot(ranked), "ratios": ratios_plot(ranked), "surplus": surplus_plot(ranked)}
    drawn |= {"optimum": optimum_plot(rows), "time": time_plot(rows), "ratio": ratio_plot(rows)}
    figures = {name: figure for name, figure in drawn.items() if figure is not None}
    verdicts, outcomes = Counter(row.verdict for row in rows), Counter(run.outcome for run in runs)

    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {
        "number": _number,
        "amount": lambda amount: "–" if amount is None else re.sub(".*≈", "≈", readable(amount)),
        "near_one": lambda alpha: "–" if alpha is None else near_one(alpha),
        "thousands": "{:,}".format,
    }
    template = environment.from_string(files(__package__).joinpath("page.html").read_text("utf-8"))
    order = {instance: k for k, instance in enumerate(dict.fromkeys(run.instance for run in runs))}
    page = template.render(
        verdict=next((word for word in _SEVERITY if verdicts[word] or outcomes[word]), "race"),
        findings=_findings(rows, verdicts) + _race_findings(ranked, outcomes),
        counts=[(word, verdicts[word]) for word in reversed(_SEVERITY)] if rows else outcomes.most_common(),
        ranked=ranked,
        standings=standings_table(ranked),
        runs=sorted(runs, key=lambda run: (run.outcome not in _SEVERITY, order[run.instance], run.solver))[
            :_MOST_TABLE_ROWS
        ],
        total_runs=len(runs),
        download_runs=_download(runs),
        figures=[
            (*_CAPTIONS[name], _data_url("image/svg+xml", rendered(figure, "svg")))
            for name, figure in figures.items()
        ],
        families=_families(rows),
        rows=sorted(rows, key=lambda row: _SEVERITY.index(row.verdict))[:_MOST_TABLE_ROWS],
        total=len(rows),
        download=_download(rows),
        names=[os.path.basename(path) for path in paths],
        limits=sorted({row.time_limit for row in rows} | {run.time_limit for run in runs}),
        version=__version__,
    )
    write_text(output, [page])
    if csv is not None:
        write_text(csv, csv_lines(rows or runs))
    if plots is not None:
        for name, figure in figures.items():
            save_figure(figure, os.path.join(plots, f"{name}.{plot_format}"))
    return verdicts + outcomes


def _findings(rows: Sequence[CaseRow], verdicts: Counter[str]) -> list[str]:
    sentences = []
    claims = {
        "verify": ("The checks of Theorem 1", "hold", "fail"),
        "stress": ("The guarantee", "holds", "fails"),
    }
    for task, (claim, holds, fails) in claims.items():
        counts = Counter(row.verdict for row in rows if row.task == task)
        cases = counted(counts.total(), "graph case" if task == "verify" else "instance")
        if counts["refuted"]:
            sentences.append(f"{claim} {fails} on {counts['refuted']:,} of {cases}.")
        elif counts:
            share = "all" if counts["confirmed"] == counts.total() > 1 else f"{counts['confirmed']:,} of"
            sentences.append(f"{claim} {holds} on {share} {cases}.")
    if verdicts["undecided"]:
        sentences.append(f"Time ran out on {counted(verdicts['undecided'], 'case')}.")
    if verdicts["error"]:
        sentences.append(f"{counted(verdicts['error'], 'case')} ended in an error.")
    return sentences


def _race_findings(ranked: Sequence[Standing], outcomes: Counter[str]) -> list[str]:
    sentences = []
    if outcomes["refuted"]:
        sentences.append(f"An optimum is contradicted by {counted(outcomes['refuted'], 'run')}.")
    if ranked:
        instances = len({run.instance for standing in ranked for run in standing.runs})
        scores = ", ".join(f"{standing.solver} on {standing.outcomes['optimal']:,}" for standing in ranked)
        sentences.append(f"Of {counted(instances, 'instance')}, the optimum was reached by {scores}.")
    return sentences


def _families(rows: Sequence[CaseRow]) -> list[dict[str, Any]]:
    groups: dict[tuple[str, str], list[CaseRow]] = {}
    for row in rows:
        groups.setdefault((row.family, row.task), []).append(row)
    summaries = []
    for (family, task), members in groups.items():
        sizes = [row.size for row in members if row.size is not None]
        ratios = [row.ratio for row in members if row.ratio and row.optimum is not None]
        seconds = [row.solve_seconds for row in members if row.solve_seconds is not None]
        summaries.append(
            {
                "name": family,
                "task": task,
                "cases": len(members),
                "confirmed": sum(row.verdict == "confirmed" for row in members),
                "sizes": " to ".join(f"{size:,}" for size in sorted({min(sizes), max(sizes)}))
                if sizes
                else "",
                "ratio": max(ratios, default=None),
                "seconds": max(seconds, default=None),
            }
        )
    return summaries


def _number(value: Money | float | None) -> str:
    if value is None:
        return "–"
    return f"{value:.5g}" if isinstance(value, float) else readable(value).split(" ≈ ")[0]


def _download(rows: Sequence[CaseRow] | Sequence[Run]) -> str | None:
    if not 0 < len(rows) <= _MOST_ROWS_TO_DOWNLOAD:
        return None
    return _data_url("text/csv", "".join(csv_lines(rows)).encode("utf-8-sig", "backslashreplace"))


def _data_url(kind: str, data: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"
