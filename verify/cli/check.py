"""``hardprice check``"""

from fractions import Fraction
from typing import Annotated

from typer import Argument

from pricing import read_prices
from pricing.basics.money import readable
from verify import NamedInstance, check_prices, load_instance
from verify.cli import options as o
from verify.cli.batch import Batch
from verify.cli.reading import INSTANCES, Reading, reads
from verify.cli.terminal import listing, say_json, table
from verify.theorem.optimum import over_base


@reads(INSTANCES)
def command(
    instance_file: Annotated[str, Argument(metavar="INSTANCE", help="A .json, .txt, .csv or CATS file.")],
    prices_file: Annotated[
        str, Argument(metavar="PRICES", help="JSON, CSV, or a solver's solution file; or -.")
    ],
    *,
    reading: Reading,
    as_json: o.AsJson = False,
) -> int:
    """Work out exactly what anyone's prices earn.

    Where rounding has priced out a buyer, it also gives the revenue after repair. For a saved reduction
    it decodes the independent set.
    """
    batch = Batch(as_json=as_json)
    with batch.working_on(instance_file):
        named = load_instance(instance_file, **reading)
        with batch.working_on(prices_file):
            prices = read_prices(prices_file, named.instance, columns=reading["columns"])
        if batch.outcomes["error"]:
            return batch.status
        checked = check_prices(named, prices)
        if as_json:
            say_json({"source": instance_file, **checked.to_json()})
            return batch.status
        rows = [("revenue", _earnings(named, checked.revenue, checked.buyers))]
        if checked.repaired_prices != checked.prices:
            rows += [
                ("after repair", _earnings(named, checked.repaired_revenue, checked.repaired_buyers)),
                ("repair", "some prices were a rounding error above a valuation; --json has the new ones"),
            ]
        if checked.recorded_optimum is not None:
            rows.append(("recorded optimum", readable(checked.recorded_optimum)))
        if checked.decoded:
            rows.append(
                (checked.decoded.noun, f"{checked.decoded.measure}: {listing(checked.decoded.vertices)}")
            )
        table(rows, indent="")
    return batch.status


def _earnings(named: NamedInstance, revenue: int | Fraction, buyers: int) -> str:
    base = f" = {over_base(named.reduction, revenue)}" if named.reduction else ""
    customers = readable(named.instance.num_customers)
    return f"{readable(revenue)}{base}, from {readable(buyers)} of {customers} customers"
