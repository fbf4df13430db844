"""``hardprice convert``"""

from typing import Annotated

from typer import Argument

from pricing.formats.hints import Hints
from verify.cli import options as o
from verify.cli.batch import Batch
from verify.cli.delivery import Output, chosen_format, deliver
from verify.cli.terminal import printable, say, sizes_of, spinner
from verify.sources import load_document


def command(
    instance: Annotated[str, Argument(metavar="INSTANCE", help=o.INSTANCE_HELP)],
    output: Output,
    seed: o.Seed = 0,
    format: o.InstanceFormat = None,
    columns: o.Columns = None,
    literal: o.LiteralNames = False,
    to: o.OutputFormat = None,
) -> int:
    """Write an instance in another format, or as an LP or MPS model.

    GLPK and CBC need .lp, as they do not maximise an .mps file.
    """
    to, hints, batch = chosen_format(output, to, [instance]), Hints.checked(columns, literal), Batch()
    with batch.working_on(instance), spinner() as doing:
        doing(f"{instance}: converting")
        document = load_document(instance, format, seed, hints)
        deliver(document, output, to)
        if output != "-":
            say(f"wrote {printable(output)}: {sizes_of(document.instance)}")
    return batch.status
