"""Python's own tables: series, frames and matrices. Whatever has labels is read by its labels.

pandas, Polars and SciPy are known here by their attributes, so that none of them has to be imported.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from pricing.basics.errors import InputError, counted, quoted, warn


def is_frame(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "shape")


def is_missing(value: Any) -> bool:
    """Say whether a value is None, NaN, or pandas's NA or NaT."""
    if isinstance(value, float | np.floating):
        return bool(np.isnan(value))
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def in_stable_order(names: Iterable[Hashable]) -> Iterable[Hashable]:
    """Sort a set, whose own order changes from one run of Python to the next."""
    if not isinstance(names, set | frozenset):
        return names
    return sorted(names, key=lambda name: (0, name, "") if isinstance(name, int) else (1, 0, repr(name)))


def values_of(series: Any) -> list[Any]:
    """Return the values of a Series as a list.

    A float of single precision keeps its type, so that it still prints as the decimal that was meant.
    """
    if "float32" in str(series.dtype).lower() and "(" not in str(series.dtype):
        return list(series.to_numpy())
    return list(series.to_list())


def labels_of(values: object) -> list[Hashable] | None:
    """Return the keys of a mapping or the index of a pandas Series, and None for anything else."""
    if isinstance(values, Mapping):
        return list(values)
    index = getattr(values, "index", None)
    return list(index) if isinstance(index, Iterable) else None


def in_order_of(keys: Sequence[Hashable], values: Any, what: str, key: str) -> Iterable[Any]:
    """Return the values for some keys: by label if the values have labels, and else as they are.

    A Series whose index is 0, 1, 2, ... has no labels of its own, unless the keys are those numbers.
    ``what`` and ``key`` name a value and a key in messages.

    >>> in_order_of(["tea", "jam"], {"jam": 2, "tea": 3}, "price", "item")
    [3, 2]
    """
    if hasattr(values, "to_series") and hasattr(values, "coords"):  # An array of xarray.
        values = values.to_series()
    is_unordered = isinstance(values, str | bytes | set | frozenset)
    if is_unordered or is_frame(values) or not isinstance(values, Iterable):
        shown = "a data frame" if is_frame(values) else quoted(values)
        raise InputError(f"{what}s must be a sequence or a mapping from {key}s, not {shown}")
    labels = labels_of(values)
    if labels is None:
        return values
    listed = list(values.values()) if isinstance(values, Mapping) else values_of(values)
    if labels == list(keys):
        return listed
    if not isinstance(values, Mapping) and labels == list(range(len(labels))):
        if set(labels) != set(keys):
            return listed
        warn(f"matched the {what}s to the {key}s by their index, which is not the {key}s' order")
    given = dict(zip(labels, listed, strict=True))
    if len(given) < len(labels):
        raise InputError(f"the index of the {what}s has a label twice")
    for name in keys:
        if name not in given:
            raise InputError(f"there is no {what} for {key} {quoted(name)}")
    known = set(keys)
    for name in labels:
        if name not in known:
            raise InputError(f"there is no {key} {quoted(name)}")
    return [given[name] for name in keys]


def marked_columns(matrix: Any) -> tuple[list[tuple[int, ...]], int]:
    """Return the positions of the ones in each row of a matrix of zeros and ones, and its width."""
    if hasattr(matrix, "tocoo") and matrix.ndim == 2:
        entries = matrix.tocoo(copy=True)
        entries.sum_duplicates()
        shape, rows, columns, values = entries.shape, entries.row, entries.col, entries.data
    else:
        dense = _dense(matrix)
        rows, columns = np.nonzero(dense)
        shape = dense.shape
        values = dense[rows, columns]
    wrong = np.flatnonzero((values != 0) & (values != 1))
    if len(wrong):
        k = wrong[0]
        raise InputError(
            f"the matrix may hold only 0 and 1, but has {values[k]} at [{rows[k]}, {columns[k]}]"
        )
    rows, columns = rows[values != 0], columns[values != 0]
    order = np.argsort(rows, kind="stable")
    starts = np.searchsorted(rows[order], np.arange(shape[0] + 1))
    members = columns[order].tolist()
    return [tuple(members[start:end]) for start, end in pairwise(starts.tolist())], shape[1]


def _dense(matrix: Any) -> Any:
    try:
        dense = np.asarray(matrix.to_numpy() if is_frame(matrix) else matrix)
        if dense.dtype == object:
            dense = dense.astype(np.float64)
    except (TypeError, ValueError):
        dense = None
    if dense is None or dense.ndim != 2 or dense.dtype.kind not in "biuf":
        raise InputError(
            "the matrix must hold 0 and 1, in a row for each customer and a column for each item"
        )
    return dense


def one_a_row(matrix: Any, rows: int, values: Any, what: str) -> list[Any]:
    """Return a value for each row of a matrix. Rows without labels are known by their numbers."""
    keys = labels_of(matrix) if is_frame(matrix) else None
    # A column of a filtered frame keeps that frame's index, which a matrix without labels cannot match.
    labels = labels_of(values)
    if (
        keys is None
        and labels is not None
        and labels != list(range(rows))
        and not isinstance(values, Mapping)
    ):
        raise InputError(f"the {what}s have an index, and the matrix has none: pass them by .to_numpy()")
    listed = list(in_order_of(keys or range(rows), values, what, "row"))
    if len(listed) != rows:
        raise InputError(f"got {counted(len(listed), what)} for {counted(rows, 'row')}")
    return listed
