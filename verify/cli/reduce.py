"""``hardprice reduce``"""

from typing import Annotated

from typer import Argument

from pricing.basics.errors import InputError
from pricing.basics.money import exact_text, readable
from pricing.formats.hints import Hints
from reductions.storage import reduction_document
from verify.cli import options as o
from verify.cli.batch import Batch
from verify.cli.delivery import Output, chosen_format, deliver
from verify.cli.terminal import printable, say, say_json, sizes_of, spinner
from verify.sources import named_graphs, reduced


def command(
    graph: Annotated[str, Argument(metavar="GRAPH", help=o.GRAPH_HELP)],
    output: Output,
    epsilon: o.Epsilon = None,
    complement: o.Complement = False,
    weighted: o.Weighted = False,
    base_price: o.BasePrice = None,
    seed: o.Seed = 0,
    format: o.GraphFormat = None,
    columns: o.Columns = None,
    literal: o.LiteralNames = False,
    to: o.OutputFormat = None,
    as_json: o.AsJson = False,
) -> int:
    """Write a graph's pricing instance to a file.

    JSON also keeps the graph, which check needs to decode prices. Given that JSON as GRAPH, this
    converts it to the other formats. GLPK and CBC need .lp, as they do not maximise an .mps file.
    """
    options = o.graph_options(epsilon, base_price, complement, weighted)
    to = chosen_format(output, to, [graph])
    hints = Hints.checked(columns, literal)
    batch = Batch(as_json=as_json)
    with batch.working_on(graph), spinner() as doing:
        doing(f"{graph}: reducing")
        found = named_graphs(graph, format, seed, hints)
        named = next(found)
        if next(found, None):
            raise InputError("there are several graphs here, and reduce writes one instance")
        reduction = reduced(named, options)
        instance = reduction.instance
        deliver(reduction_document(reduction), output, to)
        if output == "-":
            pass
        elif as_json:
            sizes = {"items": instance.num_items, "customers": instance.num_customers}
            money = {
                "base_price": exact_text(reduction.base_price),
                "base_revenue": exact_text(reduction.base_revenue),
            }
            say_json({"source": named.name, "output": output, **sizes, **money})
        else:
            base = f"M = {readable(reduction.base_price)}, base revenue {readable(reduction.base_revenue)}"
            say(f"wrote {printable(output)}: {sizes_of(instance)}, {base}")
    return batch.status
