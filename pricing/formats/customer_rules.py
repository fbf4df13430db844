"""Lint for a table of customers: rows that may be no customers, and columns that may have another role."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, groupby

from pricing.basics.errors import quoted
from pricing.formats.bundles import Bundles
from pricing.formats.cells import LITERAL, counts_rows, flag, is_count, is_number, is_total
from pricing.formats.dialect import Dialect
from pricing.formats.instance_columns import (
    REMARKS,
    VALUATION,
    determines,
    may_name_customers,
    unknown_columns,
)
from pricing.formats.lint import Finding, Findings, refusal, warning
from pricing.formats.tables import TableRow

# These headings may name a role. They often mean something else, so they cause a refusal and not a guess.
_MAY_BE_VALUATION = re.compile(rf".*({'|'.join(VALUATION)}|amount|offer|worth|pay|reserv|max).*(?<!id)")
_MAY_BE_COUNT = re.compile(
    r"n|num|number|freq|frequency|weight|times|people|buyers|anzahl|nombre|(n|num)cust.*"
)
_DECIMAL = re.compile("[0-9]+,[0-9]+")


@dataclass
class Sheet:
    """The rows of a table, and the bundle that each of them lists."""

    dialect: Dialect
    rows: list[TableRow]
    bundles: Bundles

    def column(self, k: int) -> list[str]:
        return [row.cell(k) for row in self.rows]

    def cells_of(self, role: str) -> list[str]:
        return self.column(self.dialect.roles[role][0])

    @cached_property
    def unknown(self) -> dict[int, list[str]]:
        return {k: self.column(k) for k in unknown_columns(self.dialect)}

    @cached_property
    def unknown_numbers(self) -> list[int]:
        return [k for k, cells in self.unknown.items() if all(map(is_number, cells)) and cells != self.sizes]

    @cached_property
    def sizes(self) -> list[str]:
        return [str(len(bundle)) for bundle in self.bundles]

    @cached_property
    def has_single_items(self) -> bool:
        return all(len(bundle) < 2 for bundle in self.bundles)


@refusal("valuation,bundle\n5,tea\n7,jam\n12,Total", unless="literal")
def named_total(sheet: Sheet) -> Findings:
    """A word such as Total or Mean heads a row, and no bundle lists that word with others."""
    listed = [[row.cell(k) for k in sheet.dialect.roles["bundle"]] for row in sheet.rows]
    words = (re.findall(r"\w+", " ".join(cells)) for cells in listed)
    items = set(chain.from_iterable(found for found in words if len(found) > 1))
    for row, cells in zip(sheet.rows, listed, strict=True):
        # Beside the bundle, only a label in the first column or in the last row can head a total.
        labels = row.cells if row is sheet.rows[-1] else [row.cells[0], *cells]
        for label in labels:
            if any(cells) and is_total(label) and label not in items:
                advice = f"if so, delete the row; {LITERAL}"
                yield Finding(row.line, f"{quoted(label)} may head a row of totals", advice)


@refusal("4,50\n2,00", unless="header valuation")
def decimal_commas(sheet: Sheet) -> Findings:
    """Every line could be one number with a decimal comma, and an item starts with 0, as in 2,00."""
    if _may_be_decimals(sheet) and any(re.match("0[0-9]", cell) for cell in sheet.column(1)):
        cause = "each line may be one number with a decimal comma, and then there are no bundles"
        yield Finding(sheet.dialect.line, cause, "if it is a valuation and an item, pass --no-header")


@warning("4,5\n2,25", unless="header valuation")
def two_numbers(sheet: Sheet) -> Findings:
    """Every line could be one number with a decimal comma."""
    if _may_be_decimals(sheet):
        cause = "read each line as a valuation and an item, though it may be one number with a decimal comma"
        yield Finding(sheet.dialect.line, cause, "to confirm that, pass --no-header")


def _may_be_decimals(sheet: Sheet) -> bool:
    if sheet.dialect.header or sheet.dialect.table.delimiter != ",":
        return False
    return all(_DECIMAL.fullmatch(",".join(row.cells)) for row in sheet.rows)


@refusal("18,1,2\n8,1,3", unless="valuation bundle count")
def third_column(sheet: Sheet) -> Findings:
    """With no header, the first column counts or names customers, or all three columns are single numbers."""
    if sheet.dialect.header or "count" not in sheet.dialect.roles:
        return
    first, second, third = map(sheet.column, range(3))
    is_index = len(first) > 2 and counts_rows(first)
    stated = {(key, cell) for key, cell in zip(first, third, strict=True) if cell}
    is_long = len(set(first)) < len(first) and len(stated) == len(set(first))
    if any(third) and (is_index or (sheet.has_single_items and (is_long or all(map(is_number, second))))):
        yield Finding(
            sheet.dialect.line,
            "without a header, the third column may be a count, an item or the valuation",
            "pass --columns valuation=1,bundle=2,count=3 or --columns valuation=1,bundle=2..3"
            " or --columns customer=1,bundle=2,valuation=3",
        )


@refusal("price,amount,items\n3,5,tea", unless="valuation")
def rival_valuation(sheet: Sheet) -> Findings:
    """The valuation's heading is vague, and it numbers the rows or another column of numbers may be meant."""
    dialect = sheet.dialect
    [column] = sheet.dialect.roles["valuation"]
    if not sheet.unknown_numbers or dialect.headings[column] in VALUATION[:2]:
        return
    ids = [int(cell) for cell in sheet.column(column) if is_count(cell)]
    rises = len(ids) == len(sheet.rows) and len(ids) > 2 and ids == sorted(set(ids))
    is_index = rises and (dialect.headings[column] == "bid" or ids[-1] - ids[0] < len(ids))
    for k in sheet.unknown_numbers:
        if is_index or _MAY_BE_VALUATION.fullmatch(dialect.headings[k]):
            yield dialect.rivalry("valuation", [column, k])


@refusal("valuation,bundle,people\n5,tea,3", unless="count")
def unclear_count(sheet: Sheet) -> Findings:
    """A column such as people may be the count, or the count may be the bundle's size or an item's units."""
    dialect = sheet.dialect
    if "count" not in dialect.roles:
        for k in sheet.unknown_numbers:
            if _MAY_BE_COUNT.fullmatch(dialect.headings[k]) and all(map(str.isdigit, sheet.unknown[k])):
                yield dialect.unclear(k, "count customers", "count")
        return
    [column] = dialect.roles["count"]
    counts = sheet.cells_of("count")
    if len(counts) > 3 and len(set(counts)) > 1 and counts == sheet.sizes:
        yield dialect.unclear(column, "count customers, though it equals the bundles' sizes", "count")
    if "customer" in dialect.roles and set(counts) - {"", "1"}:
        yield dialect.unclear(column, "count customers, not units of an item", "count")


@refusal("valuation,item,wanted\n5,tea,yes\n7,jam,no", unless="present")
def absent_rows(sheet: Sheet) -> Findings:
    """Each row has one item, and an unknown column holds both yes and no."""
    for k, cells in sheet.unknown.items():
        if sheet.has_single_items and set(map(flag, cells)) == {True, False}:
            yield sheet.dialect.unclear(k, "say which rows count", "present")


@refusal("bundle,contents,valuation\nsmall,a;b,5\nlarge,a;b;c,7", unless="bundle")
def unread_items(sheet: Sheet) -> Findings:
    """An unknown column holds lists that overlap, names of items, or some 0s and 1s beside items' columns."""
    dialect = sheet.dialect
    read = sheet.cells_of("bundle")
    are_flags = len(dialect.roles["bundle"]) > 1 and all(flag(cell) is not None for cell in read)
    has_lists = re.search("[;,|]", "".join(read))
    items = {str(item) for bundle in sheet.bundles for item in bundle}
    separator = r"\s*[;,|+ ]\s*" if sheet.has_single_items else r"\s*[;,|+]\s*"
    for k, cells in sheet.unknown.items():
        if are_flags and any(flag(cell) is not None for cell in cells):
            yield dialect.unclear(k, "be an item's, but holds more than 0 and 1", "bundle")
        lists = [set(re.split(separator, cell)) for cell in set(cells) if not _DECIMAL.fullmatch(cell)]
        overlap = len(set().union(*lists)) < sum(map(len, lists))
        if overlap and not has_lists and (determines(read, cells) or "".join(read).isdigit()):
            yield dialect.unclear(k, "hold the items", "bundle")
        names_items = dialect.headings[k].startswith("unnamed") or not all(map(is_number, items & set(cells)))
        if sheet.has_single_items and names_items and any(cells):
            yield dialect.unclear(k, "hold items", "bundle")


@refusal("guest,item,valuation\nann,tea,5\nann,jam,5", unless="customer")
def unread_customers(sheet: Sheet) -> Findings:
    """Each row has one item, and an unread column repeats its names in runs, or each with one valuation."""
    dialect = sheet.dialect
    if not dialect.header or not sheet.has_single_items or "customer" in dialect.roles:
        return
    for k in dialect.unassigned:
        cells = sheet.column(k)
        distinct, runs = len(set(cells)), len(list(groupby(cells)))
        is_in_runs = distinct == runs and 1 < distinct < len(cells)
        if dialect.headings[k] not in REMARKS and (is_in_runs or may_name_customers(dialect, sheet.rows, k)):
            yield dialect.unclear(k, "name customers whose rows make one bundle", "customer")


@refusal("item,valuation\na,5\nb,5\na,9\nc,9\nb,3\nc,3\na,7\nd,7", unless="literal customer")
def runs_of_valuations(sheet: Sheet) -> Findings:
    """Each row has one item, and neighbouring rows mostly share a valuation though they are not sorted."""
    if not sheet.dialect.header or not sheet.has_single_items or "customer" in sheet.dialect.roles:
        return
    values = sheet.cells_of("valuation")
    runs = [value for value, _ in groupby(values)]
    is_sorted = sorted(runs, key=lambda value: (len(value), value)) in (runs, runs[::-1])
    are_distinct = len(set(zip(values, sheet.cells_of("bundle"), strict=True))) == len(values)
    if 3 < len(runs) <= 0.6 * len(values) and are_distinct and not is_sorted:
        advice = "if so, add a column named customer; if each row is a customer, pass --literal"
        yield Finding(sheet.dialect.line, "neighbouring rows with one valuation may make one bundle", advice)


@refusal("customer,item,price\nann,tea,2\nann,jam,2", unless="valuation")
def price_of_item(sheet: Sheet) -> Findings:
    """The valuation is headed price, and stands on several rows of one customer."""
    dialect = sheet.dialect
    [column] = sheet.dialect.roles["valuation"]
    if "customer" not in dialect.roles or not dialect.header or dialect.headings[column] != "price":
        return
    first_lines: dict[str, int] = {}
    for row, name in zip(sheet.rows, sheet.cells_of("customer"), strict=True):
        if row.cell(column) and first_lines.setdefault(name, row.line) != row.line:
            yield Finding(
                row.line,
                "this price may be the item's or the whole bundle's",
                f"if it is the bundle's, pass --columns valuation={dialect.name(column)};"
                " if not, give a customer's rows their sum",
            )


@refusal("valuation,bundle\n5,a\n7,a;b\n3,b\n15,Razem", unless="literal")
def sum_of_the_rest(sheet: Sheet) -> Findings:
    """The first or last valuation is the sum of the others, and its row has a label or items of its own."""
    rows, bundles = sheet.rows, sheet.bundles
    if len(rows) < 4 or sheet.has_single_items or not all(sheet.cells_of("valuation")):
        return
    valuations = sheet.dialect.numbers("valuation", rows)
    for k in (len(rows) - 1, 0):
        if 2 * valuations[k] != sum(valuations) or not bundles[k]:
            continue
        items = bundles[k]
        others = bundles[:k] + bundles[k + 1 :]
        known = {str(item) for bundle in others for item in bundle}
        new = [item for item in items if str(item) not in known]
        # The sum of a data frame's column of text joins all the other bundles into one cell.
        is_strung = len(set(items)) < len(items) or (new and len(items) > max(map(len, others)))
        kinds = [is_number(row.cells[0]) for row in rows]
        if new == items or is_strung or kinds.count(kinds[k]) == 1:
            cause = "this valuation is the sum of the others, so the row may hold totals"
            yield Finding(rows[k].line, cause, "if so, delete it; if it is a customer, pass --literal")


@warning("valuation,bundle,region\n5,a;b,north")
def ignored_column(sheet: Sheet) -> Findings:
    """A column has no role, and is not headed as a customer, a remark or a total."""
    if sheet.unknown and (header := sheet.dialect.header):
        listed = ", ".join(quoted(header.cells[k]) for k in sheet.unknown)
        yield Finding(
            header.line, f"ignored the {'columns' if len(sheet.unknown) > 1 else 'column'} {listed}"
        )


CUSTOMER_RULES = (
    named_total,
    decimal_commas,
    third_column,
    rival_valuation,
    unclear_count,
    absent_rows,
    unread_items,
    unread_customers,
    runs_of_valuations,
    price_of_item,
    sum_of_the_rest,
    two_numbers,
    ignored_column,
)
