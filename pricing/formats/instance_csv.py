"""Instances as a spreadsheet keeps them: a row for each customer, or for each item that a customer wants."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import chain, islice

import numpy as np

from pricing.basics.errors import counted, quoted, warn
from pricing.basics.money import Money, exact_text, plain_text, readable, whole
from pricing.formats.bundles import decoded, labelled, listed_bundles, refuse_doubtful
from pricing.formats.cells import LITERAL, MISSING, abridged, flag, heading, is_number, is_total
from pricing.formats.columns import MOST_TITLES, Columns
from pricing.formats.instance_columns import (
    BUNDLE,
    VALUATION,
    check_unread,
    instance_columns,
    may_name_customers,
)
from pricing.formats.json_text import compact
from pricing.formats.labels import storable_labels, warn_of_lookalikes
from pricing.formats.source import Source, at_line, content_lines
from pricing.formats.tables import Table, TableRow
from pricing.problem.instance import Instance, from_rows, rows_of

Bundles = list[list[Hashable]]
# A name that no spreadsheet takes for a formula or a date, and that holds no separator.
_NAME = r"[^\W\d]\w*+"
# Every release has written this form. Its names are literal, whatever they look like.
_OWN_FORM = re.compile(
    rf"valuation,bundle,count\n(?:[0-9./]++,(?:{_NAME}|\"{_NAME}(?:; {_NAME})++\""
    r'|(?:0|[1-9][0-9]*+)(?: (?:0|[1-9][0-9]*+))*+|"\[(?:""|[-0-9\[tf]).*\]"),[0-9]++\n)*+'
)


def has_instance_header(text: str) -> bool:
    for _, line in islice(content_lines(text), MOST_TITLES + 1):
        words = list(map(heading, re.split(r"[\t;,|]", line[:1000])))
        is_wide = "valuation" in words and words[2:] and {"source", "from"}.isdisjoint(words)
        if is_wide or (set(words) & set(VALUATION) and set(words) & set(BUNDLE)):
            return True
    return False


def parse_csv(source: Source) -> Instance:
    columns = instance_columns(Table(source, is_sheet=True))
    rows = _rows(columns)
    is_own = not source.hints.columns and _is_own(columns, rows)
    literal = is_own or source.hints.literal
    if not literal:
        _refuse_named_totals(columns, rows)
    bundles = _bundles(columns, rows, literal=literal)
    if not is_own:
        check_unread(columns, rows, bundles)
    if "customer" in columns.roles:
        rows, bundles = _gathered(columns, rows, bundles)
    elif "present" in columns.roles:
        bundles = [bundle for row, bundle in zip(rows, bundles, strict=True) if columns.is_present(row)]
        rows = list(filter(columns.is_present, rows))
    valuations, counts = columns.numbers("valuation", rows), [1] * len(rows)
    for k, count in enumerate(columns.numbers("count", rows, "1") if "count" in columns.roles else ()):
        with at_line(rows[k].line):
            counts[k] = whole(count, "count")
    if not literal:
        _refuse_sum(source, rows, bundles, valuations)
    if rows and not is_own:
        is_spaced = len(bundles[0]) > 1 and ";" not in "".join(rows[0].cells)
        columns.tell(
            "csv", first_customer(rows[0].line, bundles[0], valuations[0], counts[0]), is_decided=is_spaced
        )
    items = list(dict.fromkeys(chain.from_iterable(bundles)))
    if all(isinstance(item, int) for item in items):
        items.sort(key=lambda item: item if isinstance(item, int) else 0)
    position = {item: k for k, item in enumerate(items)}
    members = (tuple(map(position.__getitem__, bundle)) for bundle in bundles)
    return from_rows(position, zip(members, valuations, counts, strict=True))


def first_customer(line: int, bundle: Sequence[Hashable], valuation: Money, count: int = 1) -> str:
    shown = abridged(map(quoted, bundle))
    return f"line {line} is {counted(count, 'customer')} with the bundle {{{shown}}} at {readable(valuation)}"


def _rows(columns: Columns) -> list[TableRow]:
    rows = [TableRow(*row) for row in columns]
    taken = [k + 1 for k in chain.from_iterable(columns.roles.values())]
    width = max(len(columns.headings), *taken)
    for line, cells in rows:
        if len(cells) > width:
            readings = "put the bundle in quotes", "or name its columns by --columns bundle=FIRST..LAST"
            raise columns.source.doubt(line, f"{len(cells)} cells for {width} columns", *readings)
    return rows


def _is_own(columns: Columns, rows: list[TableRow]) -> bool:
    """No bundle was ever written with an item twice, as a row of 0s and 1s has it."""
    cells = (row.cells[1].strip("[]").replace(",", " ").replace(";", " ").split() for row in rows)
    numbers = (names for names in cells if not re.search(r'["\[]', "".join(names)))
    return bool(_OWN_FORM.fullmatch(columns.table.text)) and all(len(set(n)) == len(n) for n in numbers)


def _bundles(columns: Columns, rows: list[TableRow], *, literal: bool) -> Bundles:
    source, (first, *others) = columns.source, columns.roles["bundle"]
    if not others:
        texts, others = (
            {row.line: row.cell(first) for row in rows},
            columns.roles.get("customer", columns.unread),
        )
        is_long = any(may_name_customers(columns, rows, k) for k in others)
        return listed_bundles(source, texts, literal=literal, is_long=is_long)
    cells = [[row.cell(k) for k in (first, *others)] for row in rows]
    if columns.header and None not in map(flag, set(chain.from_iterable(cells))):
        source.decisions.append("a column for each item")
        names = [columns.header.cell(k) for k in (first, *others)]
        return labelled(
            [[name for name, cell in zip(names, row, strict=True) if flag(cell)] for row in cells]
        )
    gaps = {""} if literal else {"", *MISSING}
    if marks := gaps.intersection(chain.from_iterable(cells)) - {""}:
        source.decisions.append(f"{', '.join(sorted(marks))} taken for missing")
    bundles, lines = [[cell for cell in row if cell not in gaps] for row in cells], [row.line for row in rows]
    if not literal:
        bundles = decoded(source, lines, [list(map(str, row)) for row in labelled(bundles, are_cells=True)])
        refuse_doubtful(source, lines, bundles)
    return labelled(bundles, are_cells=True)


def _gathered(columns: Columns, rows: list[TableRow], bundles: Bundles) -> tuple[list[TableRow], Bundles]:
    """Make one row of each customer's rows. They must agree, or leave the numbers to one of them."""
    [customer], source = columns.roles["customer"], columns.source
    apart = f"if each row is a customer, pass --columns ignore={columns.name(customer)}"
    shared = [(role, k) for role in ("valuation", "count") for k in columns.roles.get(role, ())]
    first: dict[str, TableRow] = {}
    wanted: dict[str, list[Hashable]] = defaultdict(list)
    for row, bundle in zip(rows, bundles, strict=True):
        if not (name := row.cell(customer)) or (name in MISSING and not source.hints.literal):
            raise source.doubt(row.line, "this row names no customer", "fill that cell in", apart)
        kept = first.setdefault(name, TableRow(row.line, row.cells + [""] * len(columns.headings)))
        wanted[name] += bundle if columns.is_present(row) else []
        for role, k in shared:
            if row.cell(k) and kept.cell(k) not in ("", row.cell(k)):
                cause = f"the customer {quoted(name)} has another {role} on line {kept.line}"
                raise source.doubt(row.line, cause, f"give all its rows the whole bundle's {role}", apart)
            is_repeated = row.line != kept.line and row.cell(k) and kept.cell(k)
            if is_repeated and columns.headings[k : k + 1] == ["price"] and not source.hints.of(role):
                as_bundle = f"if it is the bundle's, pass --columns valuation={columns.name(k)}"
                cause = "this price may be the item's or the whole bundle's"
                raise source.doubt(row.line, cause, as_bundle, "if not, give a customer's rows their sum")
            if role == "count" and row.cell(k) not in ("", "1") and not source.hints.of("count"):
                raise columns.unclear(k, "count customers, not units of an item", "count")
            kept.cells[k : k + 1] = [kept.cell(k) or row.cell(k)]
    warn_of_lookalikes(first, "customer")
    source.decisions.append("the rows of one customer make one bundle")
    return list(first.values()), list(wanted.values())


def _refuse_named_totals(columns: Columns, rows: list[TableRow]) -> None:
    """A word for a total is an item if some bundle lists it with others. An empty bundle does no harm."""
    listed = [[row.cell(k) for k in columns.roles["bundle"]] for row in rows]
    words = {word for cells in listed if len(ws := re.findall(r"\w+", " ".join(cells))) > 1 for word in ws}
    # Beside the bundle, only a label in the first column or in the last row can head a total.
    for row, cells in zip(rows, listed, strict=True):
        for cell in (row.cells if row is rows[-1] else [row.cells[0], *cells]) if any(cells) else ():
            if is_total(cell) and cell not in words:
                cause = f"{quoted(cell)} may head a row of totals"
                raise columns.source.doubt(row.line, cause, "if so, delete the row", LITERAL)


def _refuse_sum(source: Source, rows: list[TableRow], bundles: Bundles, valuations: list[Money]) -> None:
    """In any language, a total is the sum of the rest. Unlike the bundle of all items, it has a label."""
    for k in (len(rows) - 1, 0) if len(rows) > 3 and max(map(len, bundles)) > 1 else ():
        if 2 * valuations[k] != sum(valuations):
            continue
        names = list(map(str, bundles[k]))
        known = {str(name) for bundle in bundles[:k] + bundles[k + 1 :] for name in bundle}
        # A data frame's sum strings the other bundles together.
        is_new = known.isdisjoint(names) or (
            len(names) > max(map(len, bundles[:k] + bundles[k + 1 :])) and not known.issuperset(names)
        )
        is_labelled = [is_number(row.cells[0]) for row in rows].count(is_number(rows[k].cells[0])) == 1
        if names and (is_new or is_labelled or len(set(names)) < len(names)):
            cause = "this valuation is the sum of the others, so the row may hold totals"
            raise source.doubt(rows[k].line, cause, "if so, delete it", "if it is a customer, pass --literal")


def _is_plain(name: str) -> bool:
    return bool(re.fullmatch(_NAME, name)) and name not in MISSING and not is_total(name)


def csv_lines(instance: Instance) -> Iterator[str]:
    if unused := instance.num_items - len(np.unique(instance.members)):
        warn(f"CSV has no place for {counted(unused, 'item')} that nobody wants")
    names = storable_labels(instance.items)
    plain = all(type(name) is int and 0 <= name < 10**15 for name in names) or all(
        isinstance(name, str) and _is_plain(name) for name in names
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
