"""Data frames. A frame is written as CSV in memory and read back, so that one set of rules serves both."""

import csv
import io
from collections.abc import Mapping
from typing import Any

import numpy as np

from pricing.basics.errors import InputError, in_file, quoted, warn
from pricing.formats.hints import ColumnChoice, Hints
from pricing.formats.instance_csv import parse_csv
from pricing.formats.json_text import compact
from pricing.formats.labels import label_to_json, warn_of_lookalikes
from pricing.formats.source import Source
from pricing.problem.instance import Instance
from pricing.problem.labelled import in_stable_order, is_frame, is_missing, values_of

_COLLECTIONS = (list, tuple, set, frozenset, range, np.ndarray)


def read_frame(frame: Any, columns: ColumnChoice, literal: bool) -> Instance:
    if not is_frame(frame):
        raise InputError(f"expected a data frame of pandas or Polars, not {quoted(frame)}")
    headings = list(frame.columns)
    if hasattr(frame, "iloc"):
        table = [_cells(values_of(frame.iloc[:, k])) for k in range(len(headings))]
    else:
        table = [_cells(values_of(frame[name])) for name in headings]
    # pandas numbers the columns that were given no names, and those numbers are no header.
    has_header = headings != list(range(len(headings)))
    hints = Hints.checked(_by_position(columns, headings), literal, has_header)
    # The index comes last, so that a column has the same position as in a frame without one.
    for name, values in _index_levels(frame) if has_header else ():
        headings.append("index" if name is None else name)
        table.append(_cells(values))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if has_header:
        writer.writerow(headings)
    writer.writerows(zip(*table, strict=True))
    with in_file("the data frame"):
        source = Source("the data frame", io.BytesIO(text.getvalue().encode(errors="replace")), hints)
        instance = parse_csv(source, delimiter=",")
    source.tell()
    if not instance.num_rows:
        warn("the instance has no customers")
    warn_of_lookalikes(hints, instance.items, "item")
    return instance


def _by_position(columns: ColumnChoice, headings: list[Any]) -> ColumnChoice:
    """Replace the labels in a choice of columns by positions from 1.

    A number that is a column's label means that column, and not the one at that position.
    """
    if not isinstance(columns, Mapping):
        return columns

    def position(column: Any) -> Any:
        return headings.index(column) + 1 if headings.count(column) == 1 else column

    return {
        role: list(map(position, named)) if isinstance(named, list | tuple) else position(named)
        for role, named in columns.items()
    }


def _index_levels(frame: Any) -> list[tuple[Any, list[Any]]]:
    """Return each level of a pandas index with its name. One that only numbers the rows says nothing."""
    index = getattr(frame, "index", None)
    if index is None or (index.names == [None] and index.is_unique and index.dtype.kind in "iu"):
        return []
    return [(name, values_of(index.get_level_values(k))) for k, name in enumerate(index.names)]


def _cells(values: list[Any]) -> list[str]:
    """Return a column's values as cells of text.

    Collections become lists in JSON, which can hold any name. A missing value becomes an empty cell.
    """
    if not any(isinstance(value, _COLLECTIONS) for value in values):
        return ["" if is_missing(value) else str(value) for value in values]
    lists = (in_stable_order(value) if isinstance(value, _COLLECTIONS) else [value] for value in values)
    return [compact([_name(item) for item in items if not is_missing(item)]) for items in lists]


def _name(item: Any) -> Any:
    """Return an item's name for JSON. 2.0 becomes 2, since a gap in a list turns its whole numbers into
    floats.
    """
    item = item.item() if isinstance(item, np.generic) else item
    return int(item) if isinstance(item, float) and item.is_integer() else label_to_json(item)
