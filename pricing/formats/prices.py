"""Reading prices from JSON, CSV, or the solution file of a solver that was given the LP or MPS export."""

import json
import re
from collections.abc import Hashable, Iterable
from typing import Any, Literal
from unicodedata import normalize

from pricing.basics.errors import InputError, counted, quoted, warn
from pricing.basics.money import Money, exact, readable
from pricing.formats.json_text import parse_json
from pricing.formats.labels import label_from_json, label_to_json
from pricing.formats.solutions import Entry, gurobi_variables, solver_variables
from pricing.formats.source import PathLike, content_lines, opened
from pricing.formats.tables import Table, TableRow, find_delimiter, heading, is_number
from pricing.lp.textbook import price_name
from pricing.problem.evaluation import NEGLIGIBLE, Prices, exact_prices
from pricing.problem.instance import Instance

_HEADINGS = {
    "item": ("item", "name", "vertex", "variable", "product", "label"),
    "price": ("price", "prices", "value"),
}
_FORMS: tuple[Literal["NFC", "NFD"], ...] = ("NFC", "NFD")


def read_prices(path: PathLike, instance: Instance) -> Prices:
    """Read prices for an instance, exactly as they are written, and return them in item order."""
    with opened(path) as source:
        text = source.text
        if row := _in_a_row(text, instance.num_items):
            prices = [exact(cell, "price") for cell in row]
        elif source.suffix == ".json" or text.lstrip().startswith(("{", "[")):
            prices = _from_json(parse_json(text), instance)
        elif (entries := solver_variables(text, instance.items)) is not None:
            prices = _from_solver(entries, instance)
        else:
            prices = _from_table(text, instance)
        return exact_prices(instance, prices, are_rounded=True)


def _in_a_row(text: str, count: int) -> list[str] | None:
    """Find one number for each item on a single line, or in brackets as NumPy prints an array."""
    if not (row := re.fullmatch(r"\s*+(?:\[([^,\]]*+)\]|([^\n\[]++))\s*+", text)):
        return None
    line = row[1] or row[2] or ""
    cells = [cell.strip() for cell in line.split("," if "," in line else None)]
    is_plain = all(re.fullmatch(r"[-+.0-9][-+./0-9eE]*", cell) for cell in cells)
    return cells if is_plain and len(cells) == count > 1 else None


def _from_json(document: Any, instance: Instance) -> list[Money]:
    if isinstance(document, dict) and isinstance(document.get("SolutionInfo"), dict):
        return _from_solver(gurobi_variables(document), instance)
    if isinstance(document, dict) and isinstance(document.get("known"), dict):
        document = document["known"]
    if isinstance(document, dict) and isinstance(document.get("prices"), list | dict):
        names, document = document.get("items"), document["prices"]
        if isinstance(names, list) and isinstance(document, list) and len(names) == len(document):
            labels = [label_from_json(name) for name in names]
            # Another format of the same instance may order its items otherwise, or number them.
            if set(labels) == set(instance.items):
                document = list(map(dict(zip(labels, document, strict=True)).get, instance.items))
            elif list(range(len(labels))) not in (labels, list(instance.items)):
                return _by_like_names(labels, document, instance)
    if isinstance(document, list):
        return [exact(price, "price") for price in document]
    if not isinstance(document, dict) or "format" in document:
        raise InputError('expected a list of prices, an object of them by item, or a "prices" key')
    return _by_name(((None, name, exact(price, "price")) for name, price in document.items()), instance)


def _by_like_names(labels: list[Hashable], prices: list[Any], instance: Instance) -> list[Money]:
    """A label that JSON cannot hold was saved as its text."""
    by_text = dict(zip(map(str, labels), prices, strict=True))
    if len(by_text) == len(labels) and set(by_text) == set(map(str, instance.items)):
        prices = [by_text[str(item)] for item in instance.items]
    else:
        warn("these prices are for items of other names, and were matched by the order given")
    return [exact(price, "price") for price in prices]


def _from_solver(entries: list[Entry], instance: Instance) -> list[Money]:
    position = {price_name(item): item for item in range(instance.num_items)}
    given = _collect((entry for entry in entries if entry[1].startswith("price_")), position)
    if instance.num_items and not given:
        raise InputError("there is no price in this file: it is a MIP start, or the solver found no sale")
    if missing := instance.num_items - len(given):
        warn(f"read {counted(missing, 'price')} that the solution file leaves out as 0")
    return [given.get(item, 0) for item in range(instance.num_items)]


def _from_table(text: str, instance: Instance) -> list[Money]:
    lines = [line for _, line in content_lines(text)]
    spaced = not find_delimiter(text) or all(re.fullmatch(r"\S+ +[0-9]+(,[0-9]+)?", line) for line in lines)
    if spaced:
        text = re.sub(r"(?m)^[#%].*| +(?=\S+ *$)", lambda match: "\t" * match[0].isspace(), text)
    table = Table.parse(text)
    all_rows = table.rows
    columns = table.take_header(_HEADINGS, needed=("price",))
    if columns is None:
        table.drop_titles()
        if table.rows and not is_number(table.rows[0].cells[-1]) and len(table.rows) > instance.num_items:
            del table.rows[0]
        columns = {"item": 0, "price": 1} if any(row.cells[1:] for row in table.rows) else {"price": 0}
    elif "item" not in columns:
        header = next(row for row in all_rows if heading(row.cell(columns["price"])) in _HEADINGS["price"])
        columns |= _item_column(table, header, columns["price"], instance)
    for row in table.rows:
        if len(row.cells) > max(2, len(table.rows[0].cells)):
            raise InputError("this row has more cells than the first", line=row.line)
    prices = table.numbers(columns["price"], "price")
    if "item" not in columns:
        return prices
    names = (row.cell(columns["item"]) for row in table.rows)
    return _by_name(zip((row.line for row in table.rows), names, prices, strict=True), instance)


def _item_column(table: Table, header: TableRow, price_column: int, instance: Instance) -> dict[str, int]:
    """No heading says item, so look for the items' names. Numbers that fit may be a mere rank or count."""
    names, others = set(map(str, instance.items)), [k for k in range(len(header.cells)) if k != price_column]
    fitting = [k for k in others if {row.cell(k) for row in table.rows} == names]
    sure = [
        k for k in fitting if not all(map(is_number, names)) or re.search(r"(?i)(\b|_)id$", header.cells[k])
    ]
    if len({tuple(row.cell(k) for row in table.rows) for k in sure}) > 1:
        raise InputError("several columns may hold the items: name the right one item", line=header.line)
    if sure:
        return {"item": sure[0]}
    if any(fitting) or (others and not price_column):
        order = "the first column" if price_column else "the order given"
        warn(f"no column is named item, so the prices were matched by {order}")
    return {"item": 0} if price_column else {}


def _by_name(entries: Iterable[Entry], instance: Instance) -> list[Money]:
    position = {
        json.dumps(label_to_json(item)): k for k, item in enumerate(instance.items) if type(item) is tuple
    }
    position |= {str(item): k for k, item in enumerate(instance.items)}
    # macOS and Windows may spell one accented letter in different ways.
    position = {normalize(form, name): k for form in _FORMS for name, k in position.items()} | position
    given = _collect(entries, position)
    for k, item in enumerate(instance.items):
        if k not in given:
            raise InputError(f"there is no price for item {quoted(item)}")
    return [given[k] for k in range(instance.num_items)]


def _collect(entries: Iterable[Entry], position: dict[str, int]) -> dict[int, Money]:
    given: dict[int, Money] = {}
    for line, name, price in entries:
        if name not in position:
            raise InputError(f"the instance has no item {quoted(name)}", line=line)
        if price < -NEGLIGIBLE:
            raise InputError(f"the price of {quoted(name)} is negative: {readable(price)}", line=line)
        if given.setdefault(position[name], price) != price:
            raise InputError(f"{quoted(name)} has two different prices", line=line)
    return given
