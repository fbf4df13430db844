"""``hardprice verify``"""

import os
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Annotated

from typer import Argument, Option

from pricing.basics.clock import Deadline
from pricing.basics.errors import InputError, counted
from pricing.basics.money import Money, exact_text, readable
from pricing.certificates.writing import check_destination
from pricing.formats.hints import Hints
from pricing.solving import checked_settings
from reductions.gadgets.independent_set import graph_of
from verify.cli import options as o
from verify.cli import sweeping as s
from verify.cli.batch import Batch, exit_status
from verify.cli.gadget import GadgetCommand
from verify.cli.terminal import Exit, headline, is_watched, listing, printable, say, say_json, spinner, table
from verify.sources import named_graphs, reduced
from verify.theorem.claim import check_claim
from verify.theorem.gadget import Gadget
from verify.theorem.optimum import over_base
from verify.theorem.verification import Verification, checked_prover, verify_reduction, with_certificate


def command(
    graphs: Annotated[
        list[str] | None, Argument(metavar="[GRAPH...]", help=f"{o.GRAPH_HELP} Or a saved reduction.")
    ] = None,
    epsilon: o.Epsilon = None,
    complement: o.Complement = False,
    weighted: o.Weighted = False,
    time_limit: o.TimeLimit = None,
    method: Annotated[
        str, Option("--method", "-m", metavar="NAME", help="auto, or cpsat to accept only CP-SAT's proof.")
    ] = "auto",
    solve: Annotated[
        bool, Option("--solve/--no-solve", help="Or run only the checks that need no search.")
    ] = True,
    certificate: o.Certificate = None,
    base_price: o.BasePrice = None,
    slack: o.Slack = None,
    presolve: o.Presolve = True,
    threads: o.Threads = None,
    seed: o.Seed = 0,
    format: o.GraphFormat = None,
    columns: o.Columns = None,
    literal: o.LiteralNames = False,
    plot: Annotated[
        str | None,
        Option(metavar="FILE", help="Draw the graph, the decoded set and the prices: .svg, .pdf or .png."),
    ] = None,
    gadget: s.GadgetName = None,
    waive: s.Waived = None,
    output: Annotated[
        str | None,
        Option(
            "--output", "-o", metavar="FOLDER", help="Where a gadget's counterexample goes.  [default: .]"
        ),
    ] = None,
    as_json: o.AsJson = False,
) -> int:
    """Check Theorem 1 end to end on graphs.

    Reduces each graph to a pricing instance, solves that with CP-SAT, and compares the optimum with the
    graph's largest independent set and with the scaling approximation. Where CP-SAT does not finish, the
    ledger bound and the graph's own solver prove the optimum. At the time limit, or on Ctrl-C, you get the
    best set so far and a bound.

    With --gadget it checks a reduction of your own. With no GRAPH it then searches for a counterexample,
    for two minutes at most by default, and shrinks it.
    """
    graphs = graphs or []
    if gadget is None and (waive or output or not graphs):
        lacking = (
            "--waive and --output need a --gadget" if graphs else "name a GRAPH, or a --gadget to search"
        )
        raise InputError(f"{lacking} (see --help)")
    if gadget is not None and (certificate or base_price or weighted or method != "auto" or not solve):
        raise InputError("--gadget takes no --certificate, --base-price, --weighted, --method or --no-solve")
    if complement and not graphs:
        raise InputError("--complement needs a GRAPH")
    options = o.graph_options(epsilon if graphs else None, base_price, complement, weighted)
    settings = checked_settings(time_limit, threads, seed, presolve=presolve, slack=slack)
    prover = checked_prover(method, solve=solve, certificate=certificate)
    check_destination(certificate, graphs)
    if certificate is not None and len(graphs) > 1:
        raise InputError("--certificate is for one graph, and there are several")
    if plot is not None:
        from verify.report.drawing import check_drawable, draw_verification
        from verify.report.figures import figure_format

        figure_format(plot)
        if certificate is not None and os.path.realpath(plot) == os.path.realpath(certificate):
            raise InputError("--plot and --certificate name the same file")
        if len(graphs) > 1:
            raise InputError("--plot draws one graph, and there are several")
    hints, own = Hints.checked(columns, literal), None
    if gadget is not None:
        own = GadgetCommand(Gadget(gadget, s.listed(waive), time_limit), output or ".", plot, as_json)
    if own and not graphs:
        verdict = own.search(s.listed([epsilon] if epsilon else None), settings, time_limit)
        return exit_status(Counter([verdict]))
    batch, lacks_certificate = Batch(as_json=as_json), False
    with spinner() as doing:
        for source in graphs:
            with batch.working_on(source):
                doing(source, "reading")
                for named in named_graphs(source, format, seed, hints):
                    limited = settings.until(Deadline.after(time_limit))
                    reduction = reduced(named, options)
                    if certificate is not None and named.is_one_of_many:
                        raise InputError("--certificate is for one graph, and there are several")
                    if plot is not None:
                        if batch.outcomes:
                            raise InputError("--plot drew the first graph, and there are more")
                        check_drawable(reduction)
                    doing(named.name, "checking the instance")
                    briefly = len(graphs) > 1 or named.is_one_of_many
                    if own:
                        case = check_claim(own.gadget, graph_of(reduction), reduction.epsilon, limited)
                        own.tell(named.name, case, briefly=briefly)
                        batch.outcomes[case.verdict] += 1
                        continue
                    announce = partial(_announce, partial(doing, named.name)) if is_watched() else None
                    verification = verify_reduction(reduction, limited, prover, announce)
                    if certificate is not None:
                        doing(named.name, "writing the certificate")
                        verification = with_certificate(verification, certificate, limited)
                        lacks_certificate = not verification.result.certificate
                    batch.outcomes[verification.verdict] += 1
                    if as_json:
                        prices = [exact_text(price) for price in verification.result.prices]
                        say_json({"source": named.name, **verification.to_json(), "prices": prices})
                    else:
                        _show(named.name, verification, solved=solve, briefly=briefly)
                    if lacks_certificate:
                        say(printable(f"{named.name}: {verification.result.note}"), error=True)
                    if verification.result.interrupted:
                        return Exit.INTERRUPTED
                    if plot is not None:
                        draw_verification(verification, named.name, plot)
    batch.summarise()
    return batch.status or (Exit.UNDECIDED if lacks_certificate else Exit.DONE)


def _announce(doing: Callable[[str], None], stage: str, low: Money, high: Money) -> None:
    doing(f"{stage}: best base + {readable(low)}, bound base + {readable(high)}, gap {readable(high - low)}")


def _show(name: str, verification: Verification, *, solved: bool, briefly: bool) -> None:
    reduction, result = verification.reduction, verification.result
    graph = graph_of(reduction)
    size = f"{counted(graph.order, 'vertex', 'vertices')}, {counted(len(graph.edges), 'edge')}"
    found = f"optimum {over_base(reduction, result.revenue)}"
    if not solved:
        is_proven = verification.verdict == "confirmed"
        found = f"optimum {'= base + independence number, which was ' * is_proven}not computed"
    elif result.status != "optimal":
        found += f" to {over_base(reduction, result.upper_bound)}"
    headline(verification.verdict, f"{name}: {size}, {found} ({verification.seconds:.2f} s)")
    if briefly and verification.verdict != "refuted":
        return
    say()
    figures = f"  M = {_in_full(reduction.base_price)}, base revenue {_in_full(reduction.base_revenue)}"
    say(figures + f", revenue {_in_full(result.revenue)}" * solved)
    table([("decoded set:", listing(verification.independent_set))] * solved)
    table([("certificate:", result.certificate)] * bool(result.certificate))
    say()
    table((check.status, check.name, check.detail) for check in verification.checks)


def _in_full(amount: Money) -> str:
    """The last digits are the ones that matter here."""
    text = exact_text(amount)
    return text if len(text) <= 70 else readable(amount)
