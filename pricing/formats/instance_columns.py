"""Detecting the dialect of a table of customers: its header, and the roles that the headings give."""

import re
from collections.abc import Sequence

from pricing.formats.cells import flag, heading, is_number, is_total
from pricing.formats.dialect import INDEX_HEADINGS, MOST_TITLES, Dialect, detect_dialect
from pricing.formats.tables import Table, TableRow

_SURE_VALUATION = ("valuation", "valuations")
VALUATION = (*_SURE_VALUATION, "value", "budget", "willingnesstopay", "wtp", "bid", "price")
REMARKS = ("note", "notes", "comment", "comments")
BUNDLE = ("bundle", "bundles", "items", "item", "products", "basket")
_SURE_COUNT = ("count", "counts")
_COUNT = (*_SURE_COUNT, "quantity", "qty", "copies", "multiplicity", "customers", "demand")
_ITEM = ("product", "goods", "itemid", "itemname", "productid", "productname", "sku")
_CUSTOMER = re.compile(r"(customer|client|buyer|bidder|user|order|basket|cart|transaction)(id|no|name)?")
NUMBERED_ITEM = re.compile(r"(first|second|third|fourth)?(item|product|good|sku)(s?[0-9]+|[a-r])?")
_POSITIONAL_ROLES = ("valuation", "bundle", "count")
_ROLES = (*_POSITIONAL_ROLES, "customer", "present")


def customers_dialect(table: Table) -> Dialect:
    """Return the dialect of a table of customers.

    Without a header, the columns are the valuation, the bundle and the count, in that order.
    """
    dialect = detect_dialect(table, _ROLES, _known_header, _starts_without_a_valuation)
    if not dialect.header and not dialect.hints.are_complete:
        # A role that is not stated keeps its usual position if that is free, and never moves to another.
        for column, role in enumerate(_POSITIONAL_ROLES):
            # A lone column is a table whose bundles are missing, which is reported where they are read.
            is_assumed = role == "bundle" and not dialect.hints.columns
            if column in dialect.unassigned or is_assumed:
                dialect.roles.setdefault(role, [column])
    dialect.take("valuation", _SURE_VALUATION, VALUATION)
    dialect.take("count", _SURE_COUNT, _COUNT)
    if "bundle" not in dialect.roles and len(numbered := _numbered_columns(dialect)) > 1:
        dialect.roles["bundle"] = numbered
    dialect.take("bundle", BUNDLE, _ITEM)
    if "bundle" not in dialect.roles and len(flags := _flag_columns(dialect)) > 1:
        dialect.roles["bundle"] = flags
    if not {"valuation", "bundle"} <= dialect.roles.keys():
        raise dialect.doubt(
            "expected a header that names the columns valuation and bundle",
            "pass --columns valuation=COLUMN,bundle=COLUMN; several columns of items are bundle=FIRST..LAST",
        )
    return dialect


def _known_header(head: Sequence[TableRow]) -> int | None:
    """Find a heading for the valuation beside one for the bundle, or else above a number."""
    words = [list(map(heading, row.cells)) for row in head[: MOST_TITLES + 1]]
    priced = [
        (k, column) for k, row in enumerate(words) for column, word in enumerate(row) if word in VALUATION
    ]
    for k, _ in priced:
        if not set(words[k]).isdisjoint(BUNDLE) and not any(map(is_number, head[k].cells[:1])):
            return k
    for k, column in priced:
        if len(words[k]) > 1 and k + 1 < len(head) and is_number(head[k + 1].cell(column)):
            return k
    return None


def _starts_without_a_valuation(dialect: Dialect) -> bool:
    stated = [k for name in dialect.hints.of("valuation") for k in dialect.columns_called(name)]
    return not is_number(dialect.sample[0].cell(stated[0] if stated else 0))


def _numbered_columns(dialect: Dialect) -> list[int]:
    """Find columns such as item1, item2 and item3. Any one stem will do where nothing names the bundle."""
    words = {k: word for k, word in enumerate(dialect.headings) if k in dialect.unassigned}
    named = [k for k, word in words.items() if NUMBERED_ITEM.fullmatch(word)]
    if len(named) > 1 or not set(words.values()).isdisjoint(BUNDLE + _ITEM):
        return named
    numbered = [k for k, word in words.items() if re.fullmatch(r"(?!unnamed).*\d", word)]
    stems = {words[k].rstrip("0123456789") for k in numbered}
    return numbered if len(stems) == 1 else []


def _flag_columns(dialect: Dialect) -> list[int]:
    """Find a column of yes and no for each item."""
    rows = [row for row in dialect.sample if not any(map(is_total, row.cells))]
    return [k for k in unknown_columns(dialect) if all(flag(row.cell(k)) is not None for row in rows)]


def unknown_columns(dialect: Dialect) -> list[int]:
    """Return the columns with no role, apart from those headed as customers, remarks or totals."""
    words = {k: dialect.headings[k] for k in dialect.unassigned if dialect.header}
    return [
        k
        for k, word in words.items()
        if not (names_customers(word) or word in ("name", *REMARKS) or is_total(word))
    ]


def names_customers(word: str) -> bool:
    return word in INDEX_HEADINGS or bool(_CUSTOMER.fullmatch(word))


def names_one_item(dialect: Dialect) -> bool:
    """Say whether the bundle's column has a heading in the singular, such as item or product."""
    [column] = dialect.roles["bundle"]
    word = dialect.headings[column] if column < len(dialect.headings) else ""
    return word in ("item", *_ITEM) and word != "goods"


def take_customer(dialect: Dialect, rows: Sequence[TableRow]) -> None:
    """Give the role ``customer`` to a column that is headed like one and repeats a name.

    This is for tables with one item a row. The rows of one customer then make one bundle.
    """
    if "customer" in dialect.roles or not dialect.header:
        return
    cells = {
        k: [row.cell(k) for row in rows] for k in dialect.unassigned if names_customers(dialect.headings[k])
    }
    repeating = [k for k, names in cells.items() if any(names) and len(set(names)) < len(names)]
    # Where customers have several orders, it is not for us to say which of the two is a bundle.
    if not all(determines(cells[j], cells[k]) for j in repeating for k in repeating):
        raise dialect.refuse_rivals("customer", repeating)
    if repeating:
        dialect.roles["customer"] = repeating[:1]


def may_name_customers(dialect: Dialect, rows: Sequence[TableRow], column: int) -> bool:
    """Say whether a column repeats its names, each with one valuation."""
    keys = [row.cell(column) for row in rows]
    [valuation] = dialect.roles["valuation"]
    stated = {(key, row.cell(valuation)) for key, row in zip(keys, rows, strict=True) if row.cell(valuation)}
    return all(keys) and len(stated) == len(set(keys)) and len(set(keys)) < len(keys)


def determines(keys: list[str], cells: list[str]) -> bool:
    """Say whether equal keys always stand beside equal cells."""
    return len(set(zip(keys, cells, strict=True))) == len(set(keys))
