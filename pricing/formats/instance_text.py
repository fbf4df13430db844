"""The public benchmark's format: ``items customers``, then a line for each of ``valuation item item ...``."""

from collections.abc import Iterator
from itertools import repeat

from pricing.basics import limits
from pricing.basics.errors import InputError, counted, quoted
from pricing.basics.money import exact, exact_text, plain_text, whole
from pricing.formats.source import at_line, content_lines
from pricing.problem.instance import Instance, Row, from_rows, rows_of


def parse_text(text: str) -> Instance:
    lines = content_lines(text)
    number, header = next(lines, (1, ""))
    with at_line(number):
        if len(sizes := header.split()) != 2:
            raise InputError(f"expected the numbers of items and of customers, not {quoted(header)}")
        num_items, num_customers = whole(sizes[0], "number of items"), whole(sizes[1], "number of customers")
        limits.ITEMS.check(num_items)
        limits.EXPANDED_CUSTOMERS.check(num_customers)
    # Expanded counts repeat a line many times, and it is parsed once.
    parsed: dict[str, Row] = {}
    found = 0
    for found, (number, line) in enumerate(lines, 1):
        if found > num_customers:
            raise InputError(f"there are more customers than the {num_customers:,} announced", line=number)
        bundle, valuation, count = parsed.get(line) or _row(line, number, num_items)
        parsed[line] = bundle, valuation, count + 1
    if found < num_customers:
        cause = f"the file is truncated: it has {found:,} of {counted(num_customers, 'customer')}"
        raise InputError(cause, line=number)
    return from_rows(range(num_items), parsed.values())


def _row(line: str, number: int, num_items: int) -> Row:
    with at_line(number):
        first, *rest = line.split()
        valuation, bundle = exact(first, "valuation"), tuple(whole(item, "item") for item in rest)
        if bundle and max(bundle) >= num_items:
            raise InputError(
                f"item {exact_text(max(bundle))} is out of range: items run from 0 to {num_items - 1}"
            )
        return bundle, valuation, 0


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
