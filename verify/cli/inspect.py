"""``hardprice inspect``"""

from typing import Annotated, Any

from typer import Argument

from pricing.basics.integers import peak
from pricing.basics.money import Money, exact_text, readable
from pricing.choice import choose_method
from pricing.formats.hints import Hints
from pricing.formats.instance_json import Document
from pricing.formats.labels import label_to_json
from pricing.methods.guarantee import Guarantee, choose_delta, uniform_guarantee
from pricing.problem.instance import Customer
from pricing.problem.monotonicity import monotonicity_violation
from pricing.problem.structure import average_range, inhomogeneity
from reductions.storage import known_optimum, stored_reduction
from verify.cli import options as o
from verify.cli.batch import Batch
from verify.cli.terminal import printable, say, say_json, table
from verify.sources import load_document
from verify.theorem.shape import describe


def command(
    instances: Annotated[list[str], Argument(metavar="INSTANCE...", help=o.INSTANCE_HELP)],
    slack: o.Slack = None,
    seed: o.Seed = 0,
    format: o.InstanceFormat = None,
    columns: o.Columns = None,
    literal: o.LiteralNames = False,
    as_json: o.AsJson = False,
) -> int:
    """Show an instance's structure.

    That is its sizes, its inhomogeneity, whether it is monotone, and the guarantees that apply.
    """
    choose_delta(1, slack)
    hints = Hints.checked(columns, literal)
    batch = Batch(as_json=as_json)
    for source in instances:
        with batch.working_on(source):
            record, rows = _facts(load_document(source, format, seed, hints), slack)
            if as_json:
                say_json({"source": source, **record})
            else:
                say(printable(source))
                table(rows)
    return batch.status


def _facts(document: Document, slack: str | None) -> tuple[dict[str, Any], list[tuple[str, str]]]:
    """Return the facts twice: for a program, and for a person."""
    instance = document.instance
    alpha, pair = inhomogeneity(instance), monotonicity_violation(instance)
    least, greatest = average_range(instance) if instance.num_rows else (0, 0)
    guarantees: dict[str, Guarantee] = {
        "uniform": uniform_guarantee(instance),
        "theorem3": choose_delta(alpha, slack)[1],
        "theorem2": choose_delta(alpha, delta="theorem2")[1],
    }
    method, reason, *_ = choose_method(instance)
    record = {
        "items": instance.num_items,
        "customers": instance.num_customers,
        "rows": instance.num_rows,
        "largest_bundle": peak(instance.sizes),
        "least_average": exact_text(least),
        "greatest_average": exact_text(greatest),
        "total_valuation": exact_text(instance.total_valuation),
        "inhomogeneity": exact_text(alpha),
        "monotone": pair is None,
        "violation": pair and [_customer_json(customer) for customer in pair],
        "guarantees": {name: float(guarantee) for name, guarantee in guarantees.items()},
        "auto_method": method,
        "provenance": dict(instance.provenance),
    }
    rows = [
        ("items", f"{instance.num_items:,}, at most {peak(instance.sizes):,} a bundle"),
        ("customers", f"{readable(instance.num_customers)}, in {instance.num_rows:,} rows"),
        ("averages", f"{readable(least)} to {readable(greatest)}"),
        ("inhomogeneity α", readable(alpha)),
        ("monotone", f"no: {describe(pair[0])}, but {describe(pair[1])}" if pair else "yes"),
        ("best uniform price", f"within {guarantees['uniform']}"),
        ("scaling, Theorem 3", f"within {guarantees['theorem3']}"),
        ("scaling, Theorem 2", f"within {guarantees['theorem2']}"),
        ("auto would use", f"{method}: {reason}"),
    ]
    reduction = stored_reduction(document)
    stored: dict[str, Money | None] = {
        "base_price": reduction.base_price if reduction else None,
        "base_revenue": reduction.base_revenue if reduction else None,
        "recorded_optimum": known_optimum(document),
    }
    for key, amount in stored.items():
        if amount is not None:
            record[key] = exact_text(amount)
            rows.append((key.replace("_", " "), readable(amount)))
    if instance.provenance:
        rows.append(("provenance", ", ".join(f"{key} {value}" for key, value in instance.provenance.items())))
    return record, rows


def _customer_json(customer: Customer) -> dict[str, Any]:
    return {
        "bundle": [label_to_json(item) for item in customer.bundle],
        "valuation": exact_text(customer.valuation),
    }
