"""Options that several commands share."""

from typing import Annotated

from typer import Option

from pricing.basics.money import positive, whole
from pricing.formats.instances import READ_FORMATS, WRITE_FORMATS
from reductions.readers.files import GRAPH_FORMATS
from verify.sources import GraphOptions

INSTANCE_HELP = "A .json, .txt or .csv file, - for standard input, or a spec such as random:25,50."
GRAPH_HELP = "A file, - for standard input, or a spec such as petersen, cycle:9, gnp:60,0.15 or rb:20."

AlgorithmName = Annotated[
    str,
    Option("--algorithm", "-a", metavar="NAME", help="A method of solve, or your own as module:function."),
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object a line, one for each input.")]
BasePrice = Annotated[
    str | None, Option("--base-price", "-M", metavar="M", help="An M of your own, if large enough.")
]
Certificate = Annotated[
    str | None, Option(metavar="FILE", help="Write a proof for replay to check. Add .gz to compress it.")
]
ClaimedGuarantee = Annotated[
    str | None,
    Option("--guarantee", metavar="FORMULA", help="The claimed factor, such as 2 or '1 + ln(alpha)'."),
]
Columns = Annotated[
    str | None,
    Option(metavar="ROLE=COLUMN,...", help="Name a table's columns, as in valuation=price,bundle=3."),
]
Complement = Annotated[bool, Option("--complement", help="Use the complement, as clique benchmarks need.")]
Delta = Annotated[
    str | None, Option(metavar="NUMBER", help="Scaling's class ratio δ, or theorem2, in place of a slack.")
]
Epsilon = Annotated[
    str | None, Option("--epsilon", "-e", metavar="NUMBER", help="Make α ≤ 1 + ε.  [default: 0.1]")
]
GraphFormat = Annotated[
    str | None, Option("--format", metavar="NAME", help=f"The input's format: {', '.join(GRAPH_FORMATS)}.")
]
InstanceFormat = Annotated[
    str | None, Option("--format", metavar="NAME", help=f"The instance's format: {', '.join(READ_FORMATS)}.")
]
LiteralNames = Annotated[
    bool, Option("--literal", help="Take no name for notation, a missing value or a total.")
]
OutputFormat = Annotated[
    str | None, Option("--to", metavar="NAME", help=f"The output's format: {', '.join(WRITE_FORMATS)}.")
]
Polish = Annotated[bool, Option("--polish", help="Improve the prices by linear programming.")]
Presolve = Annotated[
    bool, Option("--presolve/--no-presolve", help="Apply the dominance rules before CP-SAT.")
]
Seed = Annotated[int, Option(min=0, metavar="N", help="Seed of random graphs, instances and searches.")]
Slack = Annotated[
    str | None, Option(metavar="NUMBER", help="Scaling's guarantee is 1 + ln α + slack.  [default: 0.1]")
]
Threads = Annotated[int | None, Option(min=1, metavar="N", help="Threads for the solver.")]
TimeLimit = Annotated[
    float | None, Option("--time-limit", "-t", metavar="SECONDS", help="Time for each input.")
]
Weighted = Annotated[bool, Option("--weighted", help="Use the file's vertex weights.")]


def graph_options(
    epsilon: str | None, base_price: str | None, complement: bool, weighted: bool
) -> GraphOptions:
    """Check the numbers once, before any input is read."""
    return GraphOptions(
        None if epsilon is None else positive(epsilon, "epsilon"),
        None if base_price is None else whole(base_price, "base price M", least=1),
        complement,
        weighted,
    )
