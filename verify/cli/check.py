"""``hardprice check``"""

from typing import Annotated, Any

from typer import Argument

from pricing.basics.errors import warn
from pricing.basics.integers import total
from pricing.basics.money import exact_text, readable
from pricing.formats.hints import Hints
from pricing.formats.instances import read_document
from pricing.formats.labels import label_to_json
from pricing.formats.prices import read_prices
from pricing.problem.evaluation import Prices, revenue, sales
from pricing.problem.instance import Instance
from pricing.problem.repair import repair_prices
from reductions.gadgets.independent_set import Reduction, graph_of, overachievers
from reductions.storage import known_optimum, stored_reduction
from verify.cli import options as o
from verify.cli.batch import Batch
from verify.cli.terminal import listing, say_json, table
from verify.theorem.optimum import over_base
from verify.theorem.shape import check_gadget


def command(
    instance_file: Annotated[str, Argument(metavar="INSTANCE", help="A .json, .txt, .csv or CATS file.")],
    prices_file: Annotated[
        str, Argument(metavar="PRICES", help="JSON, CSV, or a solver's solution file; or -.")
    ],
    format: o.InstanceFormat = None,
    columns: o.Columns = None,
    literal: o.LiteralNames = False,
    as_json: o.AsJson = False,
) -> int:
    """Work out exactly what anyone's prices earn.

    Where rounding has priced out a buyer, it also gives the revenue after repair. For a saved reduction
    it decodes the independent set.
    """
    hints = Hints.checked(columns, literal)
    batch = Batch(as_json=as_json)
    with batch.working_on(instance_file):
        document = read_document(instance_file, format, hints)
        instance, reduction, optimum = document.instance, stored_reduction(document), known_optimum(document)
        with batch.working_on(prices_file):
            given = read_prices(prices_file, instance, columns=columns)
            repaired = repair_prices(instance, given)
            record: dict[str, Any] = {"source": instance_file}
            rows = []
            for prefix, prices in (("", given), ("repaired_", repaired)):
                earned, buyers = revenue(instance, prices), _buyers(instance, prices)
                record |= {f"{prefix}revenue": exact_text(earned), f"{prefix}buyers": buyers}
                if not prefix or repaired != given:
                    base = f" = {over_base(reduction, earned)}" if reduction else ""
                    sold = f"from {readable(buyers)} of {readable(instance.num_customers)} customers"
                    rows.append(
                        ("after repair" if prefix else "revenue", f"{readable(earned)}{base}, {sold}")
                    )
            if repaired != given:
                rows.append(
                    ("repair", "some prices were a rounding error above a valuation; --json has the new ones")
                )
            record["repaired_prices"] = [exact_text(price) for price in repaired]
            if optimum is not None:
                record["recorded_optimum"] = exact_text(optimum)
                rows.append(("recorded optimum", readable(optimum)))
            decoded, decoded_rows = decoding_facts(reduction, repaired)
            if as_json:
                say_json(record | decoded)
            else:
                table(rows + decoded_rows, indent="")
    return batch.status


def _buyers(instance: Instance, prices: Prices) -> int:
    return total(instance.counts[sales(instance, prices).buys])


def decoding_facts(
    reduction: Reduction | None, prices: Prices
) -> tuple[dict[str, Any], list[tuple[str, str]]]:
    """Return the decoded set of a saved reduction, for a program and for a person."""
    if reduction is None:
        return {}, []
    if (gadget := check_gadget(reduction)).status != "passed":
        warn(f"no set is decoded, as the instance no longer fits its graph: {gadget.detail}")
        return {}, []
    graph, chosen = graph_of(reduction), overachievers(reduction, prices)
    labels, weight = graph.labels_of(chosen), graph.weight_of(chosen)
    record = {
        "base_revenue": exact_text(reduction.base_revenue),
        "independent_set": [label_to_json(label) for label in labels],
        "independent_set_weight": weight,
    }
    measure = f"size {weight:,}" if graph.weights is None else f"weight {readable(weight)}"
    return record, [("independent set", f"{measure}: {listing(labels)}")]
