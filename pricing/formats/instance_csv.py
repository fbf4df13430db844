"""Instances as a spreadsheet keeps them: a row for each customer, or for each item that a customer wants.

Reading goes through these stages. Each follows what the user has stated, and guesses only the rest.

1. ``tables`` finds the delimiter, and splits the lines into cells.
2. ``dialect`` finds the header, and ``instance_columns`` gives the columns their roles.
3. ``bundles`` splits each bundle into its items' names.
4. The lint rules of ``name_rules``, ``bundle_rules`` and ``customer_rules`` warn of what is doubtful, or
   refuse it.
5. The rows of one customer are joined, and ``cells`` reads the numbers.
"""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import chain, compress, groupby, islice

import numpy as np

from pricing.basics.errors import counted, passes, quoted, warn
from pricing.basics.money import Money, exact_text, plain_text, readable, whole
from pricing.formats import bundles as notation
from pricing.formats.bundle_rules import NUMBER_RULES, Listed, lint_bundles
from pricing.formats.bundles import Bundles
from pricing.formats.cells import MISSING, abridged, flag, heading, is_number, is_total
from pricing.formats.customer_rules import CUSTOMER_RULES, Sheet
from pricing.formats.dialect import MOST_TITLES, Dialect
from pricing.formats.hints import Hints
from pricing.formats.instance_columns import (
    BUNDLE,
    NUMBERED_ITEM,
    VALUATION,
    customers_dialect,
    may_name_customers,
    names_customers,
    names_one_item,
    take_customer,
)
from pricing.formats.json_text import compact
from pricing.formats.labels import storable_labels, warn_of_lookalikes
from pricing.formats.lint import lint
from pricing.formats.source import Source, at_line, content_lines
from pricing.formats.tables import Table, TableRow
from pricing.problem.instance import Instance, from_rows, rows_of
from pricing.problem.padding import without_padding

# A name that no spreadsheet takes for a formula or a date, and that holds no separator.
_NAME = r"[^\W\d]\w*+"
# Every release has written this form. Its names are literal, whatever they look like. The bundle is written
# as one of:   tea   "tea; scone"   0 4 7   "[""any name"", -1]"
_OWN_FORM = re.compile(
    rf"valuation,bundle,count\n(?:[0-9./]++,(?:{_NAME}|\"{_NAME}(?:; {_NAME})++\""
    r'|(?:0|[1-9][0-9]*+)(?: (?:0|[1-9][0-9]*+))*+|"\[(?:""|[-0-9\[tf]).*\]"),[0-9]++\n)*+'
)
# A file in that form is read as if the user had stated everything, so that no lint rule runs.
_OWN_HINTS = Hints.checked("valuation=1,bundle=2,count=3", literal=True, header=True)


def has_instance_header(text: str) -> bool:
    """Say whether a text is headed like a table of customers. This keeps it from being read as a graph."""
    for _, line in islice(content_lines(text), MOST_TITLES + 1):
        words = list(map(heading, re.split(r"[\t;,|]", line[:1000])))
        is_wide = "valuation" in words and len(words) > 2 and {"source", "from"}.isdisjoint(words)
        if is_wide or (set(words) & set(VALUATION) and set(words) & set(BUNDLE)):
            return True
    return False


def parse_csv(source: Source) -> Instance:
    """Read a file of customers, literally if it is in the form that hardprice writes."""
    table = Table(source, is_sheet=True)
    if source.hints.columns and not _has_valuations(table):
        spaced = Table(source, is_spaced=True)
        if _has_valuations(spaced):
            return parse_customers(spaced)
    if source.hints.columns or source.hints.header is False or not _is_own(table):
        return parse_customers(table)
    is_literal = source.hints.literal
    source.hints = _OWN_HINTS
    instance = parse_customers(table)
    source.decisions.clear()
    if not is_literal and _ends_like_a_total(instance):
        warn("read the last row as a customer, though it looks like a total; if it is one, delete it")
    return instance


def _ends_like_a_total(instance: Instance) -> bool:
    """Release 0.2.0 wrote an item called Total as it stands, so such a row cannot be refused."""
    if instance.num_rows < 2 or not is_total(str(instance.customer(instance.num_rows - 1).bundle[0])):
        return False
    *others, last = instance.numerators.tolist()
    return bool(last == sum(others))


def _has_valuations(table: Table) -> bool:
    """Say whether a table has the stated columns, and numbers in that of the valuation."""

    def trial() -> bool:
        dialect = customers_dialect(table)
        cells = [row.cell(dialect.roles["valuation"][0]) for row in dialect.sample]
        return 2 * sum(map(is_number, cells)) > sum(map(bool, cells))

    return passes(trial)


def parse_customers(table: Table, holds_objects: Sequence[bool] = ()) -> Instance:
    """Read a table of customers.

    For a data frame, ``holds_objects`` says of each column whether its values were dates or the like.
    """
    source = table.source
    dialect = customers_dialect(table)
    rows = _checked_rows(dialect)
    if not rows:
        return from_rows((), ())
    if len(dialect.roles["bundle"]) == 1:
        bundles = _bundles_in_cells(dialect, rows, holds_objects)
    else:
        bundles = _bundles_in_columns(dialect, rows)
    sheet = Sheet(dialect, rows, bundles)
    if sheet.has_single_items:
        take_customer(dialect, rows)
        _check_index(sheet)
        _warn_of_lookalike_customers(sheet)
    lint(source, CUSTOMER_RULES, sheet)
    if "customer" in dialect.roles:
        rows, bundles = _gathered(dialect, rows, bundles)
    elif "present" in dialect.roles:
        are_present = list(map(dialect.is_present, rows))
        rows, bundles = list(compress(rows, are_present)), list(compress(bundles, are_present))
    valuations = dialect.numbers("valuation", rows)
    counts = _counts(dialect, rows)
    if rows:
        is_spaced = len(bundles[0]) > 1 and ";" not in "".join(rows[0].cells)
        first = first_customer(rows[0].line, bundles[0], valuations[0], counts[0])
        dialect.record_reading("csv", first, always=is_spaced)
    items = list(dict.fromkeys(chain.from_iterable(bundles)))
    if all(isinstance(item, int) for item in items):
        items.sort(key=lambda item: item if isinstance(item, int) else 0)
    position = {item: k for k, item in enumerate(items)}
    members = (tuple(map(position.__getitem__, bundle)) for bundle in bundles)
    return from_rows(position, zip(members, valuations, counts, strict=True))


def first_customer(line: int, bundle: Sequence[Hashable], valuation: Money, count: int = 1) -> str:
    shown = abridged(map(quoted, bundle))
    return f"line {line} is {counted(count, 'customer')} with the bundle {{{shown}}} at {readable(valuation)}"


def _is_own(table: Table) -> bool:
    """Say whether a table is in the form that hardprice writes.

    A table with a 0 or 1 for each item matches that form's pattern too. But its rows repeat a name, and the
    bundles that hardprice writes never do.
    """
    if not _OWN_FORM.fullmatch(table.text):
        return False
    listed = (re.split("[,; ]+", cells[1].strip("[]")) for _, cells in table)
    return not any(notation.has_repeat(names) for names in listed if not re.search(r'["\[]', "".join(names)))


def _checked_rows(dialect: Dialect) -> list[TableRow]:
    """Return the rows, and refuse one with too many cells, which is the sign of a bundle without quotes.

    If everything is stated and there is no header, nothing says how many cells are too many.
    """
    rows = [TableRow(*row) for row in dialect]
    if dialect.hints.are_complete and not dialect.header:
        return rows
    width = max(len(dialect.headings), 1 + max(chain.from_iterable(dialect.roles.values())))
    for line, cells in rows:
        if len(cells) > width:
            advice = "put the bundle in quotes, or name its columns by --columns bundle=FIRST..LAST"
            raise dialect.source.doubt(line, f"{len(cells)} cells for {width} columns", advice)
    return rows


def _counts(dialect: Dialect, rows: list[TableRow]) -> list[int]:
    if "count" not in dialect.roles:
        return [1] * len(rows)
    counts = []
    for row, count in zip(rows, dialect.numbers("count", rows, blank="1"), strict=True):
        with at_line(row.line):
            counts.append(whole(count, "count"))
    return counts


def _bundles_in_cells(dialect: Dialect, rows: list[TableRow], holds_objects: Sequence[bool]) -> Bundles:
    source = dialect.source
    literal = dialect.hints.literal
    [column] = dialect.roles["bundle"]
    lines, cells = [row.line for row in rows], [row.cell(column) for row in rows]
    is_frame = column < len(holds_objects)
    if is_frame and holds_objects[column]:
        return [[cell] if cell else [] for cell in cells]
    if not literal:
        cells = list(map(notation.without_types, cells))
    if (lists := notation.json_lists(cells)) is not None:
        if literal:
            return lists
        lists = without_padding(lists, "--literal")
        written = [list(map(repr, bundle)) for bundle in lists]
        names = notation.without_flags_or_lengths(source, written)
        lint(source, NUMBER_RULES, Listed(lines, names))
        return lists if names is written else notation.labelled(notation.unquoted(names), literal=False)
    has_row_per_item = any(
        may_name_customers(dialect, rows, k) for k in dialect.roles.get("customer", dialect.unassigned)
    )
    is_one_item = has_row_per_item or (is_frame and names_one_item(dialect))
    # A frame can hold lists, so its text is one name unless the words recur as items do.
    is_phrase = is_frame and not notation.moving_parts([cell.split() for cell in set(cells)])
    names, separator = notation.split_cells(
        source, cells, literal=literal, keeps_spaces=is_one_item or is_phrase
    )
    if not literal:
        names = without_padding(names, "--literal")
        names = notation.without_gaps(source, names)
        names = notation.with_ranges_listed(source, names)
        names = notation.without_flags_or_lengths(source, names)
    is_spaced = separator == notation.SPACES
    if is_frame and is_spaced and _has_lone_word(names):
        warn("split the bundles' text at spaces; if a cell is one item, put it in a list, or end it with ;")
        is_spaced = False  # The rule split-name would say the same again.
    lint_bundles(source, Listed(lines, names, is_split_at_spaces=is_spaced, has_one_item_a_row=is_one_item))
    return notation.labelled(notation.unquoted(names), literal=literal)


def _has_lone_word(bundles: notation.Written) -> bool:
    """Say whether a word stands beside others in one bundle and is in no other, as part of a name would."""
    shared = notation.shared_parts(map(list, set(map(tuple, bundles))))
    words = {name for bundle in bundles if len(bundle) > 1 for name in bundle}
    return any(len(word) > 1 and word.isalpha() for word in words - shared)


def _bundles_in_columns(dialect: Dialect, rows: list[TableRow]) -> Bundles:
    """Read bundles that take several columns.

    Either each cell names an item, or each column belongs to one item and holds yes and no.
    """
    source = dialect.source
    literal = dialect.hints.literal
    columns = dialect.roles["bundle"]
    cells = [[row.cell(k) for k in columns] for row in rows]
    if dialect.header and _are_flags(dialect, cells):
        source.decisions.append("a column for each item")
        items = [dialect.header.cell(k) for k in columns]
        return notation.labelled([list(compress(items, map(flag, row))) for row in cells], literal=literal)
    gaps = frozenset() if literal else MISSING.intersection(chain.from_iterable(cells))
    if gaps:
        source.decisions.append(f"{', '.join(sorted(gaps))} taken for missing")
    names = [[cell for cell in row if cell and cell not in gaps] for row in cells]
    if not literal:
        names = [list(map(str, row)) for row in notation.labelled(names, literal=False, are_cells=True)]
        names = notation.without_flags_or_lengths(source, without_padding(names, "--literal"))
    lint_bundles(source, Listed([row.line for row in rows], names, are_in_columns=True))
    return notation.labelled(names, literal=literal, are_cells=True)


def _are_flags(dialect: Dialect, cells: list[list[str]]) -> bool:
    """Say whether the bundle's columns hold a yes or a no for each item.

    Below headings such as item1 and item2, 0 and 1 are items' names, unless a row repeats one or leaves its
    first cell empty.
    """
    if any(flag(cell) is None for cell in set(chain.from_iterable(cells))):
        return False
    headings = [dialect.headings[k] for k in dialect.roles["bundle"] if k < len(dialect.headings)]
    if not all(map(NUMBERED_ITEM.fullmatch, headings)):
        return True
    has_gaps = any(any(row) and not row[0] for row in cells)
    return has_gaps or any(notation.has_repeat(list(filter(None, row))) for row in cells)


def _check_index(sheet: Sheet) -> None:
    """Doubt a data frame's index that has been taken to name the customers.

    After ``explode``, the rows of one bundle share an index. After ``concat``, unrelated rows do.
    """
    dialect = sheet.dialect
    if "customer" not in dialect.roles or dialect.hints.states("customer"):
        return
    [column] = dialect.roles["customer"]
    if dialect.headings[column] not in ("", "unnamed0", "index"):
        return
    labels = sheet.column(column)
    name = dialect.name(column)
    advice = f"pass --columns customer={name} if they do, and --columns ignore={name} if each is a customer"
    entries = [(label, item) for label, bundle in zip(labels, sheet.bundles, strict=True) for item in bundle]
    if len(list(groupby(labels))) > len(set(labels)):
        raise dialect.doubt("rows that share an index lie apart, so they may not make one bundle", advice)
    if len(set(entries)) < len(entries):
        raise dialect.doubt(
            "rows that share an index repeat an item, so they may not make one bundle", advice
        )
    warn(f"assumed that rows which share an index make one bundle; {advice}")


def _warn_of_lookalike_customers(sheet: Sheet) -> None:
    dialect = sheet.dialect
    if dialect.header and "customer" not in dialect.roles:
        for k in dialect.unassigned:
            if names_customers(dialect.headings[k]):
                warn_of_lookalikes(dialect.hints, sheet.column(k), "customer")


def _gathered(dialect: Dialect, rows: list[TableRow], bundles: Bundles) -> tuple[list[TableRow], Bundles]:
    """Make one row of each customer's rows. They must agree, or leave the numbers to one of them."""
    [customer] = dialect.roles["customer"]
    source = dialect.source
    apart = f"if each row is a customer, pass --columns ignore={dialect.name(customer)}"
    shared = [(role, k) for role in ("valuation", "count") for k in dialect.roles.get(role, ())]
    width = 1 + max(k for _, k in shared)
    first: dict[str, TableRow] = {}
    wanted: dict[str, list[Hashable]] = defaultdict(list)
    for row, bundle in zip(rows, bundles, strict=True):
        name = row.cell(customer)
        if not name or (name in MISSING and not dialect.hints.literal):
            raise source.doubt(row.line, "this row names no customer", f"fill that cell in; {apart}")
        # The customer's first row is copied and padded, since its later rows may fill in its numbers.
        kept = first.setdefault(name, TableRow(row.line, row.cells + [""] * width))
        items = wanted[name]  # A customer whose rows are all absent still gets an entry.
        if dialect.is_present(row):
            items.extend(bundle)
        for role, k in shared:
            if row.cell(k) and kept.cells[k] not in ("", row.cell(k)):
                cause = f"the customer {quoted(name)} has another {role} on line {kept.line}"
                raise source.doubt(row.line, cause, f"give all its rows the whole bundle's {role}; {apart}")
            kept.cells[k] = kept.cells[k] or row.cell(k)
    warn_of_lookalikes(dialect.hints, first, "customer")
    source.decisions.append("the rows of one customer make one bundle")
    return list(first.values()), list(wanted.values())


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
            cell = " ".join(words) if words[0].isdigit() or len(words) == 1 else f'"{"; ".join(words)}"'
        else:
            # A JSON list carries any name, and no spreadsheet runs it as a formula.
            # A space between a quote and a comma is escaped, since the reader would take it for padding.
            listed = re.sub(r'(?<=") (?= *,)', r"\\u0020", compact([names[item] for item in bundle]))
            cell = '"' + listed.replace('"', '""') + '"'
        yield f"{plain_text(valuation)},{cell},{exact_text(count)}\n"
