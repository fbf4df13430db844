"""The columns of an instance's table: those that are read, and those that cannot be left unread."""

import re
from collections.abc import Hashable, Sequence
from itertools import chain, groupby

from pricing.basics.errors import quoted, warn
from pricing.formats.cells import counts_rows, flag, heading, is_count, is_number, is_total
from pricing.formats.columns import INDEX_HEADINGS, MOST_TITLES, Columns
from pricing.formats.labels import warn_of_lookalikes
from pricing.formats.tables import Table, TableRow

VALUATION = ("valuation", "valuations", "value", "budget", "willingnesstopay", "wtp", "bid", "price")
BUNDLE = ("bundle", "bundles", "items", "item", "products", "basket")
_COUNT = ("count", "counts", "quantity", "qty", "copies", "multiplicity", "customers", "demand")
_ITEM = ("product", "goods", "itemid", "itemname", "productid", "productname", "sku")
_CUSTOMER = re.compile(r"(customer|client|buyer|bidder|user|order|basket|cart|transaction)(id|no|name)?")
_NUMBERED_ITEM = re.compile(r"(first|second|third|fourth)?(item|product|good|sku)(s?[0-9]+|[a-r])?")
_REMARKS = ("name", "note", "notes", "comment", "comments")
_DECIMAL = re.compile("[0-9]+,[0-9]+")
# Words that may be a role's, but as often mean something else.
_MAY_BE = {
    "valuation": re.compile(rf".*({'|'.join(VALUATION)}|amount|offer|worth|pay|reserv|max).*(?<!id)"),
    "count": re.compile(
        r"n|num|number|freq|frequency|weight|times|people|buyers|anzahl|nombre|(n|num)cust.*"
    ),
}


def instance_columns(table: Table) -> Columns:
    columns = Columns.as_hinted(table, "valuation", "bundle", "count", "customer") or _below_header(table)
    columns.take_hinted("valuation", "bundle", "count", "customer", "present")
    if not columns.header:
        for role, column in (("valuation", 0), ("bundle", 1), ("count", 2)):
            if column in columns.unread or (role == "bundle" and not table.source.hints.columns):
                columns.roles.setdefault(role, [column])
    columns.take("valuation", VALUATION[:2], VALUATION)
    columns.take("count", _COUNT[:2], _COUNT)
    if "bundle" not in columns.roles and (numbered := _numbered(columns))[1:]:
        columns.roles["bundle"] = numbered
    columns.take("bundle", BUNDLE, _ITEM)
    if "valuation" in columns.roles and "bundle" not in columns.roles and (flags := _item_flags(columns)):
        columns.roles["bundle"] = flags
    if len(columns.roles.keys() & {"valuation", "bundle"}) < 2:
        advice = (
            "pass --columns valuation=COLUMN,bundle=COLUMN; several columns of items are bundle=FIRST..LAST"
        )
        raise columns.doubt("expected a header that names the columns valuation and bundle", advice)
    return columns


def _below_header(table: Table) -> Columns:
    head = table.head[: MOST_TITLES + 2]
    words = [[heading(cell) for cell in row.cells] for row in head]
    priced = [k for k, row in enumerate(words[: MOST_TITLES + 1]) if not set(row).isdisjoint(VALUATION)]
    for k in priced:
        if not set(words[k]).isdisjoint(BUNDLE):
            return Columns.below(table, k)
    for k in priced:
        column = next(column for column, word in enumerate(words[k]) if word in VALUATION)
        if words[k][1:] and head[k + 1 :] and is_number(head[k + 1].cell(column)):
            return Columns.below(table, k)
    titles = next((k for k, row in enumerate(table.head) if row.cells[1:] or is_number(row.cells[0])), 0)
    columns = Columns(table, titles)
    columns.take_hinted("valuation")
    if columns.sample and not is_number(columns.sample[0].cell(columns.roles.get("valuation", [0])[0])):
        return Columns.below(table, titles)
    return Columns(table, titles)


def _numbered(columns: Columns) -> list[int]:
    """Find columns such as item1, item2 and item3. Mere numbers do where nothing names the bundle."""
    words = {k: word for k, word in enumerate(columns.headings) if k in columns.unread}
    named = [k for k, word in words.items() if _NUMBERED_ITEM.fullmatch(word)]
    if named[1:]:
        return named
    stems = {
        k: word.rstrip("0123456789") for k, word in words.items() if re.fullmatch(r"(?!unnamed).*\d", word)
    }
    return (
        list(stems)
        if len(set(stems.values())) == 1 and set(words.values()).isdisjoint(BUNDLE + _ITEM)
        else []
    )


def _item_flags(columns: Columns) -> list[int]:
    """Find a column of yes and no for each item. One of other numbers may be an item's too."""
    rows = [row for row in columns.sample if not any(map(is_total, row.cells))]
    others = {k: {row.cell(k) for row in rows} for k in _unknown(columns)}
    flags = [k for k, cells in others.items() if None not in map(flag, cells)]
    for k, cells in others.items():
        if flags and k not in flags and any(flag(cell) is not None for cell in cells):
            cause = f"the column {columns.name(k)} may be an item's, but holds more than 0 and 1"
            raise columns.doubt(
                cause, "remove totals and quantities", f"or pass --columns ignore={columns.name(k)}"
            )
    return flags if flags[1:] else []


def _is_customer(word: str) -> bool:
    return word in INDEX_HEADINGS or bool(_CUSTOMER.fullmatch(word))


def _unknown(columns: Columns) -> list[int]:
    words = columns.headings
    return [
        k
        for k in columns.unread
        if words and not (_is_customer(words[k]) or words[k] in _REMARKS or is_total(words[k]))
    ]


def check_unread(columns: Columns, rows: Sequence[TableRow], bundles: Sequence[Sequence[Hashable]]) -> None:
    """Refuse a column that is not understood and could change the meaning. One may name the customers."""
    hints, words = columns.source.hints, columns.headings
    cells = {k: [row.cell(k) for row in rows] for k in chain(columns.unread, *columns.roles.values())}
    sizes, are_single = [str(len(bundle)) for bundle in bundles], all(len(bundle) < 2 for bundle in bundles)
    [valuation], count = columns.roles["valuation"], columns.roles.get("count", [])
    if count and not hints.of("count") and cells[count[0]] == sizes and len(set(sizes)) > 1 < len(rows) - 2:
        raise columns.unclear(count[0], "count customers, though it equals the bundles' sizes", "count")
    if not words:
        if count and not hints.of("valuation", "bundle", "count"):
            _check_positions(columns, cells, are_single=are_single)
        return
    is_vague = not hints.of("valuation") and words[valuation] not in VALUATION[:2]
    ids = [int(cell) for cell in cells[valuation] if is_count(cell)]
    is_id = (
        len(ids) == len(rows) > 2
        and ids == sorted(set(ids))
        and (words[valuation] == "bid" or ids[-1] - ids[0] < len(ids))
    )
    for k in (k for k in _unknown(columns) if all(map(is_number, cells[k])) and cells[k] != sizes):
        if is_vague and (is_id or _MAY_BE["valuation"].fullmatch(words[k])):
            raise columns.rivalry("valuation", [valuation, k])
        if not count and _MAY_BE["count"].fullmatch(words[k]) and all(map(str.isdigit, cells[k])):
            raise columns.unclear(k, "count customers", "count")
    first = cells[columns.roles["bundle"][0]]
    has_lists = re.search("[;,|]", "".join(first))
    for k in _unknown(columns) if not has_lists and not hints.of("bundle") else ():
        may_be_named = _decides(first, cells[k]) or "".join(first).isdigit()
        if may_be_named and _share_parts(cells[k], r"\s*[;,|+ ]\s*" if are_single else r"\s*[;,|+]\s*"):
            raise columns.unclear(k, "hold the items", "bundle")
    if are_single:
        _check_beside_single_items(columns, rows, cells, {str(name) for bundle in bundles for name in bundle})
    if unread := [quoted(columns.header.cells[k]) for k in _unknown(columns) if columns.header]:
        warn(f"ignored the {'columns' if unread[1:] else 'column'} {', '.join(unread)}")


def _check_positions(columns: Columns, cells: dict[int, list[str]], *, are_single: bool) -> None:
    is_id = len(cells[0]) > 2 and counts_rows(cells[0])
    stated = {(first, third) for first, third in zip(cells[0], cells[2], strict=True) if third}
    is_long = are_single and len(set(cells[0])) == len(stated) < len(cells[0])
    if any(cells[2]) and (is_id or is_long or (are_single and all(map(is_number, cells[1])))):
        readings = (
            "valuation=1,bundle=2,count=3",
            "valuation=1,bundle=2..3",
            "customer=1,bundle=2,valuation=3",
        )
        cause = "without a header, the third column may be a count, an item or the valuation"
        raise columns.doubt(cause, "pass " + " or ".join(f"--columns {reading}" for reading in readings))


def _check_beside_single_items(
    columns: Columns, rows: Sequence[TableRow], cells: dict[int, list[str]], items: set[str]
) -> None:
    """With one item a row, another column may mark some absent, hold items, or gather rows into bundles."""
    words = columns.headings
    for k in _unknown(columns):
        if set(map(flag, cells[k])) == {True, False} and "present" not in columns.roles:
            raise columns.unclear(k, "say which rows count", "present")
        are_items = words[k].startswith("unnamed") or not all(map(is_number, items.intersection(cells[k])))
        if are_items and any(cells[k]) and not columns.source.hints.of("bundle"):
            raise columns.unclear(k, "hold items", "bundle")
    repeating = [k for k in columns.unread if any(cells[k]) and len(set(cells[k])) < len(cells[k])]
    if "customer" in columns.roles:
        return
    values, names = (cells[columns.roles[role][0]] for role in ("valuation", "bundle"))
    if named := [k for k in repeating if _is_customer(words[k])]:
        # Where customers have several orders, it is not for us to say which of the two is a bundle.
        if not all(_decides(cells[j], cells[k]) for j in named for k in named):
            raise columns.rivalry("customer", named)
        columns.roles["customer"] = named[:1]
        return
    for k in (k for k in columns.unread if _is_customer(words[k])):
        warn_of_lookalikes(cells[k], "customer")
    for k in (k for k in repeating if words[k] not in _REMARKS[1:]):
        if may_name_customers(columns, rows, k) or len(list(groupby(cells[k]))) == len(set(cells[k])) > 1:
            raise columns.unclear(k, "name customers whose rows make one bundle", "customer")
    # Rows in order of value have such runs too.
    runs = [value for value, _ in groupby(values)]
    is_grouped = 3 < len(runs) <= 0.6 * len(values) and sorted(runs, key=lambda v: (len(v), v)) not in (
        runs,
        runs[::-1],
    )
    if (
        is_grouped
        and len(set(zip(values, names, strict=True))) == len(values)
        and not columns.source.hints.literal
    ):
        readings = "if so, add a column named customer", "if each row is a customer, pass --literal"
        raise columns.doubt("neighbouring rows with one valuation may make one bundle", *readings)


def may_name_customers(columns: Columns, rows: Sequence[TableRow], column: int) -> bool:
    """Say whether a column repeats its names, each with one valuation."""
    keys, [valuation] = [row.cell(column) for row in rows], columns.roles["valuation"]
    stated = {(key, row.cell(valuation)) for key, row in zip(keys, rows, strict=True) if row.cell(valuation)}
    return all(keys) and len(stated) == len(set(keys)) < len(keys)


def _decides(keys: list[str], cells: list[str]) -> bool:
    return len(set(zip(keys, cells, strict=True))) == len(set(keys))


def _share_parts(cells: list[str], separator: str) -> bool:
    lists = [set(re.split(separator, cell)) for cell in set(cells) if not _DECIMAL.fullmatch(cell)]
    return len(set().union(*lists)) < sum(map(len, lists))
