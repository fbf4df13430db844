"""Instances as a spreadsheet keeps them: a row a customer, with valuation, bundle and an optional count."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import chain, islice, zip_longest

import numpy as np

from pricing.basics.errors import InputError, counted, quoted, warn
from pricing.basics.money import exact_text, plain_text, whole
from pricing.formats.json_text import compact, parse_json
from pricing.formats.labels import label_from_json, natural_labels, storable_labels
from pricing.formats.source import at_line, content_lines
from pricing.formats.tables import Table, heading, is_number
from pricing.problem.instance import Instance, from_rows, rows_of

_HEADINGS = {
    "valuation": ("valuation", "valuations", "value", "budget", "willingnesstopay", "wtp", "bid", "price"),
    "bundle": ("bundle", "bundles", "items", "item", "products", "basket"),
    "count": ("count", "counts", "quantity", "qty", "copies", "multiplicity", "customers", "demand"),
}
_HARMLESS_HEADINGS = {"", "id", "name", "customer", "customerid", "note", "notes", "comment", "comments"}
# A name that no spreadsheet takes for a formula or a date, and that holds no separator.
_PLAIN_NAME = re.compile(r"[^\W\d]\w*")
_COLLECTION = re.compile(r"(?s)frozenset\(\{(.*)\}\)|(?:c(?=.*,))?\((.*)\)|\[(.*)\]|\{(.*)\}")


def has_instance_header(text: str) -> bool:
    for _, line in islice(content_lines(text), 11):
        words = set(map(heading, re.split(r"[\t;,|]", line[:1000])))
        if words.intersection(_HEADINGS["valuation"]) and words.intersection(_HEADINGS["bundle"]):
            return True
    return False


def parse_csv(text: str) -> Instance:
    table = Table.parse(text)
    all_rows = table.rows
    if columns := table.take_header(_HEADINGS, needed=("valuation", "bundle")):
        header = next(row for row in all_rows if heading(row.cell(columns["bundle"])) in _HEADINGS["bundle"])
        width = len(header.cells)
        unread = [cell for k, cell in enumerate(header.cells) if k not in columns.values()]
        if unread := [cell for cell in unread if heading(cell) not in _HARMLESS_HEADINGS]:
            warn(f"ignored the {'columns' if unread[1:] else 'column'} {', '.join(map(quoted, unread))}")
    else:
        table.drop_titles()
        if not table.rows or not is_number(table.rows[0].cells[0]):
            line = table.rows[0].line if table.rows else 1
            raise InputError("expected a header that names the columns valuation and bundle", line=line)
        columns, width = {"valuation": 0, "bundle": 1, "count": 2}, 3
    for row in table.rows:
        if len(row.cells) > width:
            raise InputError(
                f"{len(row.cells)} cells for {width} columns: put the bundle in quotes", line=row.line
            )

    valuations = table.numbers(columns["valuation"], "valuation")
    counts = []
    for row, count in zip(
        table.rows, table.numbers(columns.get("count", width), "count", "1", are_whole=True), strict=True
    ):
        with at_line(row.line):
            counts.append(whole(count, "count"))
    bundles = _bundles(table, columns["bundle"])
    items = list(dict.fromkeys(chain.from_iterable(bundles)))
    if all(isinstance(item, int) for item in items):
        items.sort(key=lambda item: item if isinstance(item, int) else 0)
    position = {item: k for k, item in enumerate(items)}
    members = (tuple(map(position.__getitem__, bundle)) for bundle in bundles)
    return from_rows(position, zip(members, valuations, counts, strict=True))


def _bundles(table: Table, column: int) -> list[list[Hashable]]:
    cells = [row.cell(column) for row in table.rows]
    try:
        if all(cell.startswith("[") for cell in cells):
            return [[label_from_json(name) for name in parse_json(cell)] for cell in cells]
    except InputError:
        pass  # Brackets around bare names, as in [a, b].
    cells = _unwrapped(cells)
    # One separator serves the whole file, so that a lone "New York" stays one item beside "Bern; Oslo".
    separator = next((mark for mark in (";", "|", ",", " + ") if any(mark in cell for cell in cells)), None)
    names = [[name for part in cell.split(separator) if (name := _unquoted(part))] for cell in cells]
    if separator is None:
        _warn_of_split_name(names)
    for row, bundle in zip(table.rows, names, strict=True):
        if split := next((name for name in bundle[:-1] if _depth(name) > 0 > min(map(_depth, bundle))), None):
            cause = f"{quoted(split)} opens a bracket that another item closes"
            raise InputError(f"{cause}: separate the items by ; or write a JSON list", line=row.line)
    distinct = list(dict.fromkeys(chain.from_iterable(names)))
    label = dict(zip(distinct, natural_labels(distinct), strict=True))
    return [[label[name] for name in bundle] for bundle in names]


def _unwrapped(cells: list[str]) -> list[str]:
    """Take off the brackets that Python and R print around a collection, unless they are around names."""
    matches = zip(map(_COLLECTION.fullmatch, cells), cells, strict=True)
    inner = [match[match.lastindex or 0] if match else cell for match, cell in matches]
    closes_early = any(re.match(r"[^(\[{]*[)\]}].*[(\[{]", cell) for cell in set(inner).difference(cells))
    return cells if closes_early else inner


def _depth(name: str) -> int:
    return sum(map(name.count, "([{")) - sum(map(name.count, ")]}"))


def _warn_of_split_name(bundles: list[list[str]]) -> None:
    """A word that is always followed by the same word may be half of a name."""
    followers = defaultdict(set)
    for bundle in bundles:
        for word, following in zip_longest(bundle, bundle[1:], fillvalue=""):
            followers[word].add(following)
    for word, (following, *others) in followers.items():
        if following and not others and word.isalpha() and len(word) > 2:
            warn(f"read {quoted(f'{word} {following}')} as two items; with ; between items, names stay whole")
            return


def _unquoted(name: str) -> str:
    name = name.strip()
    return name[1:-1] if len(name) > 1 and name[0] == name[-1] and name[0] in "'\"" else name


def csv_lines(instance: Instance) -> Iterator[str]:
    if unused := instance.num_items - len(np.unique(instance.members)):
        warn(f"CSV has no place for {counted(unused, 'item')} that nobody wants")
    names = storable_labels(instance.items)
    plain = all(type(name) is int and 0 <= name < 10**15 for name in names) or all(
        isinstance(name, str) and _PLAIN_NAME.fullmatch(name) for name in names
    )
    yield "valuation,bundle,count\n"
    for bundle, valuation, count in rows_of(instance):
        if plain:
            words = [str(names[item]) for item in bundle]
            cell = " ".join(words) if words[0].isdigit() or not words[1:] else f'"{"; ".join(words)}"'
        else:
            # A JSON list carries any name, and no spreadsheet runs it as a formula.
            listed = re.sub(r'(?<=") (?= *,)', r"\\u0020", compact([names[item] for item in bundle]))
            cell = '"' + listed.replace('"', '""') + '"'
        yield f"{plain_text(valuation)},{cell},{exact_text(count)}\n"
