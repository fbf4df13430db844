"""Data frames. A frame is written as CSV in memory and read back, so that one set of rules serves both."""

import csv
import io
from collections.abc import Mapping
from itertools import groupby
from numbers import Number
from typing import Any

import numpy as np

from pricing.basics.errors import InputError, in_file, quoted, warn
from pricing.formats.cells import heading
from pricing.formats.hints import ColumnChoice, Hints
from pricing.formats.instance_columns import names_customers
from pricing.formats.instance_csv import parse_customers
from pricing.formats.json_text import compact
from pricing.formats.labels import label_to_json, warn_of_lookalikes
from pricing.formats.source import Source
from pricing.formats.tables import Table
from pricing.problem.instance import Instance
from pricing.problem.labelled import in_stable_order, is_collection, is_frame, is_missing, values_of

_UNNAMED_ROLES = ("valuation", "bundle", "count")


def read_frame(frame: Any, columns: ColumnChoice, literal: bool) -> Instance:
    if not is_frame(frame):
        raise InputError(f"expected a data frame of pandas or Polars, not {quoted(frame)}")
    headings = list(frame.columns)
    if hasattr(frame, "iloc"):
        values = [values_of(frame.iloc[:, k]) for k in range(len(headings))]
    else:
        values = [values_of(frame[name]) for name in headings]
    columns = _by_position(columns, headings)
    levels = _index_levels(frame)
    # pandas and Polars number the columns that were given no names, and those numbers are no header.
    has_header = any(name not in (k, f"column_{k}") for k, name in enumerate(headings))
    if not has_header and levels and not frame.index.is_unique:
        # The index needs a heading, so the columns are headed by the roles that their positions give them.
        headings[: len(_UNNAMED_ROLES)] = _UNNAMED_ROLES[: len(headings)]
        has_header = True
    # The index comes last, so that a column has the same position as in a frame without one.
    for name, level in levels if has_header else ():
        headings.append(name)
        values.append(level)
    hints = Hints.checked(columns, literal, has_header)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if has_header:
        writer.writerow(headings)
    writer.writerows(zip(*map(_cells, values), strict=True))
    with in_file("the data frame"):
        source = Source("the data frame", io.BytesIO(text.getvalue().encode(errors="replace")), hints)
        table = Table(source, is_sheet=True, delimiter=",")
        instance = parse_customers(table, holds_objects=list(map(_holds_objects, values)))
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

    def listed(named: Any) -> Any:
        # A tuple is one column's label where the labels have several levels.
        is_label = isinstance(named, tuple) and named in headings
        return in_stable_order(named) if is_collection(named) and not is_label else [named]

    return {role: list(map(position, listed(named))) for role, named in columns.items()}


def _index_levels(frame: Any) -> list[tuple[Any, list[Any]]]:
    """Return the columns that a pandas index adds to a frame, each with its heading.

    A level with a name is a column. If any has none, the whole index is a column with the heading ``index``,
    unless it only numbers the rows.
    """
    index = getattr(frame, "index", None)
    if index is None:
        return []
    named = [(k, name) for k, name in enumerate(index.names) if name is not None]
    levels = [(name, values_of(index.get_level_values(k))) for k, name in named]
    if len(levels) == len(index.names) or (index.is_unique and index.dtype.kind in "iu"):
        return levels
    labels = list(map(str, index))
    # Scattered repeats come from concat, and say nothing about customers who have a column of their own.
    is_scattered = len(list(groupby(labels))) > len(set(labels))
    if is_scattered and any(names_customers(heading(str(name))) for name in frame.columns):
        return levels
    return [*levels, ("index", labels if index.nlevels > 1 else values_of(index))]


def _one_of_each_type(values: list[Any]) -> list[Any]:
    return list({type(value): value for value in values if not is_missing(value)}.values())


def _holds_objects(values: list[Any]) -> bool:
    """Say whether a column holds dates, intervals or other values that each can only be one name."""
    examples = _one_of_each_type(values)
    return not any(isinstance(value, str | Number | Mapping) or is_collection(value) for value in examples)


def _cells(values: list[Any]) -> list[str]:
    """Return a column's values as cells of text.

    Collections become lists in JSON, which can hold any name. A missing value becomes an empty cell.
    """
    if not any(map(is_collection, _one_of_each_type(values))):
        return ["" if is_missing(value) else str(_whole(value)) for value in values]
    lists = (in_stable_order(value) if is_collection(value) else [value] for value in values)
    return [compact([_name(item) for item in items if not is_missing(item)]) for items in lists]


def _whole(value: Any) -> Any:
    """Turn 2.0 into 2, since one gap turns all the whole numbers of a column or a list into floats."""
    return int(value) if isinstance(value, float | np.floating) and str(value).endswith(".0") else value


def _name(item: Any) -> Any:
    """Return an item's name for JSON."""
    is_number = isinstance(item, np.floating | np.bool_)
    return label_to_json(_whole(item.item() if is_number else item))
