"""``hardprice solve``"""

import os
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Annotated

from typer import Argument, Option

from pricing.basics.clock import Deadline
from pricing.basics.errors import InputError
from pricing.basics.money import approximately, readable
from pricing.certificates.writing import certified, check_destination
from pricing.formats.atomic import check_writable, refuse_overwriting
from pricing.formats.hints import Hints
from pricing.formats.labels import label_to_json
from pricing.formats.prices import read_prices
from pricing.problem.instance import Instance
from pricing.problem.result import Result
from pricing.solving import METHODS, checked_method, checked_settings, run
from reductions.storage import stored_reduction
from verify.cli import options as o
from verify.cli.batch import Batch
from verify.cli.check import decoding_facts
from verify.cli.terminal import Exit, headline, is_watched, listing, say_json, spinner, table
from verify.sources import load_document
from verify.stress.algorithms import Algorithm

_PRICES_SHOWN = 8


def command(
    instances: Annotated[list[str], Argument(metavar="INSTANCE...", help=o.INSTANCE_HELP)],
    method: Annotated[
        str, Option("--method", "-m", metavar="NAME", help=f"{', '.join(METHODS)}, or file.py:function.")
    ] = "auto",
    time_limit: o.TimeLimit = None,
    threads: o.Threads = None,
    start: Annotated[
        str | None, Option(metavar="PRICES", help="A file of prices to begin from. The result is no worse.")
    ] = None,
    certificate: o.Certificate = None,
    plot: Annotated[
        str | None,
        Option(metavar="FILE", help="Draw the largest bundles' revenue curves and costs: .svg, .pdf or .png."),
    ] = None,
    polish: o.Polish = False,
    slack: o.Slack = None,
    delta: o.Delta = None,
    presolve: o.Presolve = True,
    mip_solver: Annotated[str, Option(metavar="NAME", help="For mip: highs or scip.")] = "highs",
    seed: o.Seed = 0,
    format: o.InstanceFormat = None,
    columns: o.Columns = None,
    literal: o.LiteralNames = False,
    as_json: o.AsJson = False,
) -> int:
    """Price the items of instances.

    The status is optimal only with a proof for real prices. At the time limit, or on Ctrl-C, you get the
    best prices so far and a valid upper bound.
    """
    own = Algorithm(method) if ":" in method else None
    if own is None:
        checked_method(method)
    choices = {
        "polish": polish,
        "presolve": presolve,
        "slack": slack,
        "delta": delta,
        "mip_solver": mip_solver,
    }
    settings = checked_settings(time_limit, threads, seed, **choices)
    if start is not None and len(instances) > 1:
        raise InputError("--start holds the prices of one instance, and there are several")
    check_destination(certificate, [*instances, start or "-"])
    if certificate is not None and len(instances) > 1:
        raise InputError("--certificate is for one instance, and there are several")
    if plot is not None:
        _check_plot(plot, instances, start, certificate)
    hints = Hints.checked(columns, literal)
    batch = Batch(as_json=as_json)
    with spinner() as doing:
        for source in instances:
            with batch.working_on(source):
                doing(f"{source}: solving")
                document = load_document(source, format, seed, hints)
                instance, reduction = document.instance, stored_reduction(document)
                prices = None if start is None else read_prices(start, instance, columns=columns)
                limited = replace(settings, deadline=Deadline.after(time_limit), start=prices)
                watcher = partial(_announce, partial(doing, source)) if is_watched() else None
                result = own.solve(instance, limited) if own else run(instance, method, limited, watcher)
                if certificate is not None:
                    doing(f"{source}: writing the certificate")
                    result = certified(instance, result, certificate, limited)
                batch.outcomes[result.status] += 1
                decoded, rows = decoding_facts(reduction, result.prices)
                if as_json:
                    items = [label_to_json(item) for item in instance.items]
                    say_json({"source": source, **result.to_json(), "items": items, **decoded})
                else:
                    headline(result.status, f"{source}: {str(result).partition(': ')[2]}")
                    if len(instances) == 1:
                        notes = [("note", result.note)] if result.note else []
                        written = [("certificate", result.certificate)] if result.certificate else []
                        table([("prices", _price_list(instance, result)), *rows, *notes, *written])
                if plot is not None:
                    from verify.report.curves import draw_curves

                    draw_curves(instance, result, source, plot)
                if result.interrupted:
                    return Exit.INTERRUPTED
                if certificate is not None and not result.certificate:
                    return Exit.UNDECIDED
    batch.summarise()
    return batch.status


def _check_plot(plot: str, instances: list[str], start: str | None, certificate: str | None) -> None:
    """Refuse before the search what could only fail after it."""
    from verify.report.figures import figure_format

    figure_format(plot)
    if len(instances) > 1:
        raise InputError("--plot draws one instance, and there are several")
    if certificate is not None and os.path.realpath(plot) == os.path.realpath(certificate):
        raise InputError("--plot and --certificate name the same file")
    refuse_overwriting(plot, [*instances, start or "-"])
    check_writable(os.path.dirname(plot) or ".")


def _announce(doing: Callable[[str], None], result: Result) -> None:
    best, bound = (approximately(amount, 12) for amount in (result.revenue, result.upper_bound))
    gap = approximately(100 * Fraction(result.upper_bound - result.revenue) / (result.revenue or 1), 3)
    doing(f"{result.method}: best {best}, bound {bound}" + f", gap {gap}%" * bool(result.revenue))


def _price_list(instance: Instance, result: Result) -> str:
    pairs = zip(instance.items[:_PRICES_SHOWN], result.prices, strict=False)
    shown = listing([f"{item}: {readable(price).partition(' ≈ ')[0]}" for item, price in pairs])
    return shown + (
        f", … (--json has all {instance.num_items:,})" if instance.num_items > _PRICES_SHOWN else ""
    )
