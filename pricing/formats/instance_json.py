"""The project's own format: versioned JSON with exact numbers, a customer a line."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from pricing.basics import limits
from pricing.basics.errors import InputError, quoted
from pricing.basics.integers import DOUBLE_EXACT
from pricing.basics.money import exact, exact_text, whole
from pricing.basics.version import __version__
from pricing.formats.json_text import compact, field, parse_json
from pricing.formats.labels import label_from_json, storable_labels
from pricing.problem.instance import Instance, Row, from_rows, rows_of

FORMAT = "hardprice-instance"
VERSION = 1
_OWN_KEYS = ("format", "version", "provenance", "items", "customers")


@dataclass(frozen=True)
class Document:
    """An instance, and the further top-level entries that a JSON file keeps beside it."""

    instance: Instance
    sections: Mapping[str, Any]


def parse_graph_json(text: str) -> dict[str, Any] | None:
    """Return the JSON if it is a graph as NetworkX, D3 or Cytoscape write it. Attributes may be NaN."""
    document = None if f'"{FORMAT}"' in text else parse_json(text, constant=float)
    is_graph = isinstance(document, dict) and document.keys() & {"nodes", "elements", "graph"}
    return document if is_graph else None


def parse_document(text: str) -> Document:
    document = parse_json(text)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        if parse_graph_json(text):
            raise InputError("this is a graph, not a pricing instance: reduce it first")
        raise InputError(f'this JSON is not an instance: it lacks "format": "{FORMAT}"')
    if (version := field(document, "version", int)) != VERSION:
        raise InputError(
            f"format version {quoted(version)} is unknown to hardprice {__version__}: upgrade it"
        )
    names = field(document, "items", list)
    limits.ITEMS.check(len(names))
    rows = [_row(customer, k, len(names)) for k, customer in enumerate(field(document, "customers", list), 1)]
    instance = from_rows([label_from_json(name) for name in names], rows, merge=False)
    provenance = field(document, "provenance", dict) if "provenance" in document else {}
    flat = {key: value if isinstance(value, str | int) else str(value) for key, value in provenance.items()}
    sections = {key: value for key, value in document.items() if key not in _OWN_KEYS}
    return Document(replace(instance, provenance=flat), sections)


def _row(customer: Any, number: int, num_items: int) -> Row:
    try:
        bundle = field(customer, "bundle", list)
        for item in bundle:
            if type(item) is not int or not 0 <= item < num_items:
                raise InputError(f"{quoted(item)} is not an item position from 0 to {num_items - 1}")
        if unknown := customer.keys() - {"bundle", "valuation", "count"}:
            raise InputError(f"the key {quoted(min(unknown))} is none of bundle, valuation and count")
        valuation = exact(field(customer, "valuation", object), "valuation")
        return tuple(bundle), valuation, whole(customer.get("count", 1), "count")
    except InputError as error:
        raise InputError(f"customer {number}: {error.cause}") from None


def document_lines(document: Document) -> Iterator[str]:
    instance = document.instance
    yield f'{{\n"format": "{FORMAT}",\n"version": {VERSION},\n'
    yield f'"provenance": {compact({"hardprice": __version__, **instance.provenance})},\n'
    yield f'"items": {compact(storable_labels(instance.items))},\n"customers": ['
    for row, (bundle, valuation, count) in enumerate(rows_of(instance)):
        # Many JSON readers turn numbers into doubles, so a count that would suffer goes as text.
        copies = count if count < DOUBLE_EXACT else f'"{exact_text(count)}"'
        entries = f'"bundle": {list(bundle)}, "valuation": "{exact_text(valuation)}", "count": {copies}'
        yield f"{',' if row else ''}\n  {{{entries}}}"
    yield "\n]"
    for key, section in document.sections.items():
        yield f",\n{compact(key)}: {compact(section)}"
    yield "\n}\n"
