"""``hardprice replay``"""

import sys
from itertools import islice
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pricing.basics.errors import InputError
from pricing.formats.hints import Hints
from reductions.gadgets.independent_set import graph_of
from reductions.graphs.simple import SimpleGraph
from verify.cli import options as o
from verify.cli.batch import Batch
from verify.cli.terminal import Exit, headline, printable, say, say_json, spinner, subject
from verify.proofs import checker
from verify.proofs.replaying import replay_against
from verify.sources import GraphOptions, load_document, named_graphs, reduced


def command(
    files: Annotated[list[str] | None, Argument(metavar="FILE...", help="Certificates.")] = None,
    instance: Annotated[
        str | None,
        Option(metavar="FILE", help="The instance or spec that the proof must be about."),
    ] = None,
    graph: Annotated[
        str | None,
        Option(
            "--graph", metavar="GRAPH", help="The graph or spec that the proof must be about. Prints the set."
        ),
    ] = None,
    complement: o.Complement = False,
    weighted: o.Weighted = False,
    print_checker: Annotated[
        bool, Option("--checker", help="Print the checker, a script that needs only Python.")
    ] = False,
    seed: o.Seed = 0,
    format: Annotated[
        str | None, Option("--format", metavar="NAME", help="The format of the instance, or of the graph.")
    ] = None,
    columns: o.Columns = None,
    literal: o.LiteralNames = False,
    as_json: o.AsJson = False,
) -> int:
    """Check certificates that solve or verify wrote.

    The exit status is 0 if the proof holds, 1 if it does not, and 2 if the file cannot be read.
    """
    if print_checker == bool(files):
        raise InputError("give either a certificate or --checker (see --help)")
    if print_checker:
        sys.stdout.flush()
        sys.stdout.buffer.write(Path(checker.__file__).read_bytes())
        return Exit.DONE
    if graph is None and (complement or weighted):
        raise InputError("--complement and --weighted need --graph")
    if format is not None and None not in (instance, graph):
        raise InputError("--format is for one input, and there are an instance and a graph")
    hints = Hints.checked(columns, literal)
    own = None if instance is None else load_document(instance, format, seed, hints).instance
    options = GraphOptions(complement=complement, weighted=weighted)
    own_graph = None if graph is None else _one_graph(graph, format, hints, seed, options)
    batch = Batch(as_json=as_json)
    with spinner() as doing:
        for source in files or []:
            with batch.working_on(source):
                doing(source, "replaying")
                outcome = replay_against(source, own, own_graph)
                batch.outcomes[outcome.verdict] += 1
                if as_json:
                    say_json({"source": source, **outcome.to_json()})
                else:
                    headline(outcome.verdict, f"{source}: {outcome.detail}")
                    if outcome.independent_set is not None:
                        say(printable(f"  independent set: {', '.join(map(str, outcome.independent_set))}"))
    batch.summarise()
    return batch.status


def _one_graph(
    source: str, format: str | None, hints: Hints, seed: int, options: GraphOptions
) -> SimpleGraph:
    """Take it as verify does."""
    graphs = list(islice(named_graphs(source, format, seed, hints), 2))
    if len(graphs) != 1:
        raise InputError("--graph takes exactly one graph", file=source)
    token = subject.set(source)
    try:
        return graph_of(reduced(graphs[0], options))
    finally:
        subject.reset(token)
