"""The public benchmark's format: ``items customers``, then a line for each of ``valuation item item ...``."""

from collections.abc import Iterator
from functools import cache
from itertools import repeat

from pricing.basics import limits
from pricing.basics.errors import InputError, counted, quoted
from pricing.basics.money import exact, exact_text, plain_text, whole
from pricing.formats.bundle_rules import NUMBER_RULES, Listed
from pricing.formats.bundles import without_flags_or_lengths
from pricing.formats.cells import ascend, counts_rows
from pricing.formats.instance_csv import first_customer
from pricing.formats.lint import Finding, Findings, lint, warning
from pricing.formats.source import Source, at_line, content_lines
from pricing.formats.tables import TableRow
from pricing.problem.instance import Instance, Row, from_rows, rows_of


def parse_text(source: Source) -> Instance:
    lines = content_lines(source.text)
    number, header = next(lines, (1, ""))
    with at_line(number):
        if len(sizes := header.split()) != 2:
            raise InputError(f"expected the numbers of items and of customers, not {quoted(header)}")
        num_items, num_customers = whole(sizes[0], "number of items"), whole(sizes[1], "number of customers")
        limits.ITEMS.check(num_items)
        limits.EXPANDED_CUSTOMERS.check(num_customers)
    # Expanded counts repeat a line many times, and it is parsed once.
    places: dict[str, list[int]] = {}
    found = 0
    for found, (number, line) in enumerate(lines, 1):
        if found > num_customers:
            raise InputError(f"there are more customers than the {num_customers:,} announced", line=number)
        places.setdefault(line, [number, 0])[1] += 1
    if found < num_customers:
        cause = f"the file is truncated: it has {found:,} of {counted(num_customers, 'customer')}"
        raise InputError(cause, line=number)
    numbers = [number for number, _ in places.values()]
    fields = list(map(_fields, places))
    names = [row[1:] for row in fields]
    if not source.hints.literal:
        names = without_flags_or_lengths(source, names, num_items)
    lint(source, NUMBER_RULES, Listed(numbers, names))
    lint(source, TEXT_RULES, [TableRow(*row) for row in zip(numbers, fields, strict=True)])
    rows: list[Row] = []
    item_of = cache(lambda name: whole(name, "item"))
    for (number, count), (valuation, *_), bundle in zip(places.values(), fields, names, strict=True):
        with at_line(number):
            rows.append((tuple(map(item_of, bundle)), exact(valuation, "valuation"), count))
    first = int(_count_from_one(rows, num_items, num_customers))
    for number, (items, _, _) in zip(numbers, rows, strict=True):
        if items and max(items) >= num_items + first:
            cause = f"is out of range: items run from {first} to {num_items + first - 1}"
            raise InputError(f"item {exact_text(max(items))} {cause}", line=number)
    if first:
        source.decisions.append("items numbered from 1")
    if source.decisions:
        source.decisions[:] = ["txt", *source.decisions, first_customer(numbers[0], *rows[0][:2])]
        rows = [(tuple(item - first for item in items), value, count) for items, value, count in rows]
    return from_rows(range(first, first + num_items), rows)


def _fields(line: str) -> list[str]:
    """Split a customer's line. Commas and semicolons may separate the items.

    A comma inside the valuation stays there, so that the valuation is refused and not misread.
    """
    valuation, *rest = line.split(maxsplit=1)
    return [valuation.rstrip(",;:"), *"".join(rest).replace(",", " ").replace(";", " ").split()]


@warning("9 3\n1 8 2 3\n2 9 1 4\n3 6 5", unless="literal")
def numbered_rows(rows: list[TableRow]) -> Findings:
    """The valuations number three or more rows, and the items after them are not in rising order."""
    if len(rows) < 3 or not counts_rows([row.cells[0] for row in rows]):
        return
    if all(len(row.cells) > 2 for row in rows) and not all(ascend(row.cells[1:]) for row in rows):
        cause = "read the first number of each line as its valuation, though these numbers count the lines"
        yield Finding(rows[0].line, cause, "if they name the customers, delete them; if not, pass --literal")


TEXT_RULES = (numbered_rows,)


def _count_from_one(rows: list[Row], num_items: int, num_customers: int) -> bool:
    """Say whether the items are numbered from 1: the item ``num_items`` occurs, and 0 does not.

    A graph below a size line also counts from 1. So the answer is no if the file could be such a graph, with
    rows of one length or with a row for each vertex.
    """
    items = {item for bundle, _, _ in rows for item in bundle}
    has_graph_shape = num_items == num_customers or {len(bundle) for bundle, _, _ in rows} in ({1}, {2})
    may_be_graph = has_graph_shape and all(type(v) is int and v <= num_items for _, v, _ in rows)
    return num_items in items and 0 not in items and not may_be_graph


def text_lines(instance: Instance) -> Iterator[str]:
    limits.EXPANDED_CUSTOMERS.check(instance.num_customers)
    lines = [
        (f"{plain_text(valuation)} {' '.join(map(str, bundle))}\n", count)
        for bundle, valuation, count in rows_of(instance)
    ]
    limits.FILE_BYTES.check(sum(len(line) * count for line, count in lines))
    yield f"{instance.num_items} {instance.num_customers}\n"
    for line, count in lines:
        yield from repeat(line, count)
