"""Reading prices from JSON, CSV, or the solution file of a solver that was given the LP or MPS export."""

import json
import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Literal
from unicodedata import normalize

from pricing.basics.errors import InputError, counted, quoted, warn
from pricing.basics.money import Money, exact, readable
from pricing.formats.cells import heading, is_number
from pricing.formats.dialect import MOST_TITLES, Dialect, detect_dialect
from pricing.formats.hints import ColumnChoice, Hints
from pricing.formats.json_text import parse_json
from pricing.formats.labels import label_from_json, label_to_json
from pricing.formats.solutions import Entry, gurobi_variables, solver_variables
from pricing.formats.source import PathLike, Source, content_lines, opened
from pricing.formats.tables import Table, TableRow, find_delimiter
from pricing.lp.textbook import price_name
from pricing.problem.evaluation import NEGLIGIBLE, Prices, exact_prices
from pricing.problem.instance import Instance

_ITEM = ("item", "name", "vertex", "variable", "product", "label")
_PRICE = ("price", "prices", "value")
_FORMS: tuple[Literal["NFC", "NFD"], ...] = ("NFC", "NFD")


def read_prices(
    path: PathLike, instance: Instance, *, columns: ColumnChoice = None, header: bool | None = None
) -> Prices:
    """Read prices for ``instance``, exactly as they are written, and return them in item order.

    ``path`` is a JSON file, a table or another solver's solution file, or ``-`` for standard input.
    ``columns`` gives a table's columns the roles ``item`` and ``price``, and ``header`` says whether it has a
    header. InputError is raised if the file cannot be read, or a price is missing, negative or for an unknown
    item.

    >>> import pathlib, tempfile
    >>> instance = Instance.from_customers([(["tea", "jam"], 5)])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "prices.csv")
    ...     _ = path.write_text("jam,2\\ntea,3\\n")
    ...     read_prices(path, instance, header=False)
    (3, 2)
    """
    with opened(path, Hints.checked(columns, literal=False, header=header)) as source:
        text = source.text
        is_table = header is not None and source.hints.states("price") and source.suffix != ".json"
        if is_table:
            prices = _from_table(source, instance)
        elif not header and (row := _in_a_row(text, instance.num_items)):
            prices = [exact(cell, "price") for cell in row]
        elif source.suffix == ".json" or text.lstrip().startswith(("{", "[")):
            prices = _from_json(parse_json(text), instance)
        elif (entries := solver_variables(text, instance.items)) is not None:
            prices = _from_solver(entries, instance)
        else:
            prices = _from_table(source, instance)
        source.tell()
        return exact_prices(instance, prices, are_rounded=True)


def _in_a_row(text: str, count: int) -> list[str] | None:
    """Find one number for each item on a single line, or in brackets as NumPy prints an array."""
    if not (row := re.fullmatch(r"\s*+(?:\[([^,\]]*+)\]|([^\n\[]++))\s*+", text)):
        return None
    line = row[1] or row[2] or ""
    cells = [cell.strip() for cell in line.split("," if "," in line else None)]
    is_plain = all(re.fullmatch(r"[-+.0-9][-+./0-9eE]*", cell) for cell in cells)
    return cells if is_plain and count > 1 and len(cells) == count else None


def _from_json(document: Any, instance: Instance) -> list[Money]:
    if isinstance(document, dict) and isinstance(document.get("SolutionInfo"), dict):
        return _from_solver(gurobi_variables(document), instance)
    if isinstance(document, dict) and isinstance(document.get("known"), dict):
        document = document["known"]
    if isinstance(document, dict) and isinstance(document.get("prices"), list | dict):
        names = document.get("items")
        document = document["prices"]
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
    """Match prices to items by the text of their labels, or else by order with a warning.

    A label that JSON cannot hold was saved as its text.
    """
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


def _from_table(source: Source, instance: Instance) -> list[Money]:
    text = source.text
    lines = [line for _, line in content_lines(source.text)]
    if not find_delimiter(text) or all(re.fullmatch(r"\S+ +[0-9]+(,[0-9]+)?", line) for line in lines):
        text = re.sub(r"(?m)^[#%].*| +(?=\S+ *$)", lambda match: "\t" if match[0].isspace() else "", text)
    table = Table(source, text, is_sheet=True)
    dialect = detect_dialect(
        table, ("item", "price"), _known_header, lambda rows: _has_spare_row(rows, instance)
    )
    dialect.take("price", _PRICE[:2], _PRICE)
    # Any of these will do, as the names are checked against the instance.
    dialect.take("item", *([word] for word in _ITEM))
    rows = [TableRow(*row) for row in dialect]
    if "price" not in dialect.roles:
        free = dialect.unassigned or [0]
        if len(free) > 1 and "item" not in dialect.roles:
            dialect.roles["price"] = [free[1]]
            dialect.roles["item"] = [free[0]]
        else:
            dialect.roles["price"] = [free[0]]
    elif "item" not in dialect.roles:
        dialect.roles |= _item_column(dialect, rows, instance)
    for row in rows:
        if len(row.cells) > max(2, len(rows[0].cells)):
            raise InputError("this row has more cells than the first", line=row.line)
    prices = dialect.numbers("price", rows)
    names = [row.cell(k) for k in dialect.roles.get("item", ()) for row in rows]
    if rows:
        item = quoted(names[0]) if names else "the first item"
        dialect.record_reading("prices", f"line {rows[0].line} prices {item} at {readable(prices[0])}")
    return (
        _by_name(zip((row.line for row in rows), names, prices, strict=True), instance) if names else prices
    )


def _known_header(head: Sequence[TableRow]) -> int | None:
    """Return the position of the row that has a heading for the price, or None.

    An item may be called price too. A number then stands beside it, and that row is no header.
    """
    for k, row in enumerate(head[: MOST_TITLES + 1]):
        is_priced = len(row.cells) == 2 and is_number(row.cells[1])
        if not is_priced and not set(map(heading, row.cells)).isdisjoint(_PRICE):
            return k
    return None


def _has_spare_row(dialect: Dialect, instance: Instance) -> bool:
    return sum(1 for _ in dialect) > instance.num_items and not is_number(dialect.sample[0].cells[-1])


def _item_column(dialect: Dialect, rows: list[TableRow], instance: Instance) -> dict[str, list[int]]:
    """Find the items' column where no heading names it, by looking for the items' names.

    If the names are numbers, a column that holds them may be only a rank or a count. It is then trusted only
    under a heading that ends in id.
    """
    names = set(map(str, instance.items))
    others = dialect.unassigned
    [price] = dialect.roles["price"]
    fitting = [k for k in others if {row.cell(k) for row in rows} == names]
    sure = [
        k for k in fitting if not all(map(is_number, names)) or re.search(r"(?i)(\b|_)id$", dialect.name(k))
    ]
    if len({tuple(row.cell(k) for row in rows) for k in sure}) > 1:
        raise dialect.refuse_rivals("item", sure)
    if sure:
        return {"item": sure[:1]}
    if any(k != 0 for k in fitting) or (others and price == 0):
        order = "the first column" if price else "the order given"
        warn(f"no column is named item, so the prices were matched by {order}")
    return {"item": [0]} if price else {}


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
