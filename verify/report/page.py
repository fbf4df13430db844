"""One self-contained HTML page about sweeps and races, with the verdict first."""

import base64
import os
import re
from collections import Counter
from collections.abc import Sequence
from importlib.resources import files

from pricing.basics.errors import InputError, counted, quoted
from pricing.basics.money import Money, near_one, readable
from pricing.basics.version import __version__
from pricing.formats.atomic import check_outputs, write_text
from pricing.formats.source import PathLike, suffix_of
from verify.race.standings import Run, Standing, interval_text, load_runs, standings, standings_table
from verify.report.latex import booktabs
from verify.report.rows import CaseRow, csv_lines, load_rows

# The worst verdict decides, and its cases head the table.
_SEVERITY = ("refuted", "error", "undecided", "confirmed")
_MOST_TABLE_ROWS = 2000
_MOST_ROWS_TO_DOWNLOAD = 20_000
_MOST_TROUBLES = 10
_CAPTIONS = {
    "alpha": (
        "Ratio against inhomogeneity",
        "A marker is the median over the seeds that earned something, and the band holds them all. Where no "
        "optimum is known, it is against the best prices, and a bar reaches to the best bound. The theorems "
        "are about scaling.",
    ),
    "solved": (
        "Instances solved against time",
        "An instance is solved if the prices earn its optimum, at the moment when the run ends.",
    ),
    "ratios": (
        "Ratios by solver",
        "A dot for each run that earned something. Where no optimum is known, it is against the best prices, "
        "and a line reaches to the best bound.",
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
    output: PathLike | None = None,
    *,
    plots: PathLike | None = None,
    plot_format: str = "svg",
    csv: PathLike | None = None,
    latex: PathLike | None = None,
) -> Counter[str]:
    """Write any of: the page, the plots into a folder, the cases as CSV, and the summary as a LaTeX table.

    Return the verdicts. The runs of a race count by their outcomes.
    """
    from verify.drawing.figures import FIGURE_FORMATS, rendered, save_figure
    from verify.report.plots import optimum_plot, ratio_plot, time_plot
    from verify.report.race_plots import alpha_plot, ratios_plot, solved_plot, surplus_plot

    if all(target is None for target in (output, plots, csv, latex)):
        raise InputError("say what to write: a page with --output, or --plots, --csv or --latex")
    if plot_format not in FIGURE_FORMATS:
        raise InputError(f"a plot's format is svg, pdf or png, not {quoted(plot_format)}")
    paths = [results] if isinstance(results, str | os.PathLike) else list(results)
    # A slip of the tab key must not put a page in the place of results.
    for target, suffixes in ((output, (".html", ".htm")), (csv, (".csv",)), (latex, (".tex",))):
        if target is not None and suffix_of(target) not in suffixes:
            raise InputError(f"this output's name must end in {suffixes[0]}", file=os.fspath(target))
    check_outputs({"the page": output, "the table of cases": csv, "the LaTeX table": latex}, paths, [plots])
    rows, runs = load_rows(paths), load_runs(paths)
    if not rows and not runs:
        raise InputError("there are no results here yet", file=", ".join(map(str, paths)))
    if csv is not None and rows and runs:
        raise InputError("sweeps and races have different columns: report them apart", file=os.fspath(csv))
    ranked = standings(runs)
    drawn = {"alpha": alpha_plot(ranked), "solved": solved_plot(ranked), "ratios": ratios_plot(ranked)}
    drawn |= {"surplus": surplus_plot(ranked), "optimum": optimum_plot(rows)}
    drawn |= {"time": time_plot(rows), "ratio": ratio_plot(rows)}
    figures = {name: figure for name, figure in drawn.items() if figure is not None}
    if output is not None:
        images = {name: rendered(figure, "svg") for name, figure in figures.items()}
        write_text(output, [_page(paths, rows, runs, images)])
    if csv is not None:
        write_text(csv, csv_lines(rows or runs))
    if latex is not None:
        tables = [standings_table(ranked)] * bool(runs) + [_families_table(rows)] * bool(rows)
        write_text(latex, ["\n".join(map(booktabs, tables))])
    if plots is not None:
        for name, figure in figures.items():
            save_figure(figure, os.path.join(plots, f"{name}.{plot_format}"))
    return Counter(row.verdict for row in rows) + Counter(run.outcome for run in runs)


def _page(paths: list[PathLike], rows: list[CaseRow], runs: list[Run], images: dict[str, bytes]) -> str:
    import jinja2

    ranked = standings(runs)
    verdicts, outcomes = Counter(row.verdict for row in rows), Counter(run.outcome for run in runs)
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {
        "number": _number,
        "amount": lambda amount: "–" if amount is None else re.sub(".*≈", "≈", readable(amount)),
        "near_one": lambda alpha: "–" if alpha is None else near_one(alpha),
        "interval": lambda run: "–" if run.ratio is None else interval_text(run.ratio, run.ratio_bound),
        "thousands": "{:,}".format,
    }
    template = environment.from_string(files(__package__).joinpath("page.html").read_text("utf-8"))
    order = {instance: k for k, instance in enumerate(dict.fromkeys(run.instance for run in runs))}
    return template.render(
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
        troubles=[(standing.solver, troubles) for standing in ranked if (troubles := standing.troubles)],
        most_troubles=_MOST_TROUBLES,
        figures=[(*_CAPTIONS[name], _data_url("image/svg+xml", image)) for name, image in images.items()],
        families=_families_table(rows),
        rows=sorted(rows, key=lambda row: _SEVERITY.index(row.verdict))[:_MOST_TABLE_ROWS],
        total=len(rows),
        download=_download(rows),
        names=[os.path.basename(path) for path in paths],
        limits=sorted({row.time_limit for row in rows} | {run.time_limit for run in runs}),
        version=__version__,
    )


def _findings(rows: Sequence[CaseRow], verdicts: Counter[str]) -> list[str]:
    sentences = []
    claims = {
        "verify": ("The checks of Theorem 1", "hold", "fail"),
        "stress": ("The guarantee", "holds", "fails"),
    }
    claims |= {row.gadget: (f"The gadget {row.gadget}", "holds", "fails") for row in rows if row.gadget}
    for task, (claim, holds, fails) in claims.items():
        counts = Counter(row.verdict for row in rows if (row.gadget or row.task) == task)
        cases = counted(counts.total(), "instance" if task == "stress" else "graph case")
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
    optima = {run.instance: run.optimum for standing in ranked for run in standing.runs}
    unknown = sum(optimum is None for optimum in optima.values())
    if instances := len(optima) - unknown:
        scores = ", ".join(f"{standing.solver} on {standing.outcomes['optimal']:,}" for standing in ranked)
        scores = scores if outcomes["optimal"] else "no solver"
        sentences.append(f"Of {counted(instances, 'instance')}, the optimum was reached by {scores}.")
    if unknown:
        others = counted(unknown, "other instance" if instances else "instance")
        sentences.append(f"On {others} no optimum is known, so a ratio is an interval.")
    return sentences


def _families_table(rows: Sequence[CaseRow]) -> list[list[str]]:
    groups: dict[tuple[str, str], list[CaseRow]] = {}
    for row in rows:
        groups.setdefault((row.family, row.task), []).append(row)
    table = [
        ["family", "task", "cases", "confirmed", "vertices or items", "worst proven ratio", "slowest, s"]
    ]
    for (family, task), members in groups.items():
        sizes = [row.size for row in members if row.size is not None]
        ratios = [row.ratio for row in members if row.ratio and row.optimum is not None]
        seconds = [row.solve_seconds for row in members if row.solve_seconds is not None]
        counts = len(members), sum(row.verdict == "confirmed" for row in members)
        span = " to ".join(f"{size:,}" for size in sorted({min(sizes), max(sizes)})) if sizes else ""
        worst = (_number(max(figures, default=None)) for figures in (ratios, seconds))
        table.append([family, task, *map("{:,}".format, counts), span, *worst])
    return table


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
