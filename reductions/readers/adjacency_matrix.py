"""Adjacency matrices as NumPy, pandas and spreadsheets write them. Every entry but 0 is an edge."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from pricing.basics import limits
from pricing.basics.errors import InputError
from pricing.formats.cells import counts_rows, is_count, is_number, is_total
from pricing.formats.labels import natural_labels
from pricing.formats.lint import Finding, Findings, lint, refusal
from pricing.formats.tables import Table
from reductions.graphs.simple import SimpleGraph
from reductions.readers.adjacency_list import first_list
from reductions.readers.scanning import stated_weight

_WORDS = {"": 0.0, "false": 0.0, "true": 1.0}


@dataclass(frozen=True)
class Matrix:
    """A square of numbers, with the vertices' ``names`` and ``weights`` if the file has them.

    It ``is_framed`` if the same names stand above and beside the entries.
    """

    entries: NDArray[np.float64]
    names: Sequence[str] | None = None
    is_framed: bool = False
    weights: Sequence[object] | None = None

    @property
    def is_symmetric(self) -> bool:
        return np.array_equal(self.entries, self.entries.T, equal_nan=True)

    def graph(self) -> SimpleGraph:
        if not np.isfinite(self.entries).all():
            raise InputError(
                "this adjacency matrix has NaN or infinite entries: write 0 where there is no edge"
            )
        limits.EDGES.check(int(np.count_nonzero(self.entries)) // 2)
        labels = range(len(self.entries)) if self.names is None else natural_labels(self.names)
        return SimpleGraph.from_neighbours(labels, np.argwhere(self.entries), self.weights, directed=True)


def parse_matrix(table: Table) -> SimpleGraph:
    if (matrix := find_matrix(table)) is None:
        raise InputError(
            "expected a square table of numbers; names above it and beside it must be the same, and distinct"
        )
    lint(table.source, MATRIX_RULES, (matrix, table))
    graph = matrix.graph()
    neighbours = [graph.labels[k] for k in np.flatnonzero(matrix.entries[0])]
    kind = "matrix, below the vertices' weights" if matrix.weights else "matrix"
    table.source.decisions += [kind, first_list(graph.labels[0], neighbours)]
    return graph


@refusal(",a,b,All\na,0,1,1\nb,1,0,1\nAll,1,1,2", unless="literal")
def margins(parsed: tuple[Matrix, Table]) -> Findings:
    """A matrix's last row is the sum of the others, or has a name such as Total."""
    matrix, table = parsed
    entries = np.nan_to_num(matrix.entries)
    are_sums = len(entries) > 3 and entries[-1, -1] and np.allclose(entries[-1], entries[:-1].sum(axis=0))
    if are_sums or (matrix.names and is_total(matrix.names[-1])):
        advice = "if so, delete them; if they are a vertex, pass --literal"
        yield Finding(max(line for line, _ in table), "the last row and column may hold totals", advice)


MATRIX_RULES = (margins,)


def find_matrix(table: Table) -> Matrix | None:
    """Return the rows as a square of numbers, with or without names, if they have that shape."""
    if weighted := _below_weights(table):
        return weighted
    most = max((len(row.cells) for row in table.head), default=0) + 1
    # Above the matrix there may be its size, or in a table a title.
    sizes = [str(most - 1)] * 2
    top = next(
        (k for k, row in enumerate(table.head) if row.cells[1:] and (row.cells != sizes or most < 4)), 0
    )
    lines = [cells for _, cells in islice(table, top, top + most + 1)]
    above = {cell for row in table.head[:top] for cell in row.cells}
    if not lines or len(lines) > most or (above - {str(len(lines))} and table.delimiter is None):
        return None
    number = cache(_number)
    for names, body, is_framed in _layouts(lines):
        order = len(body)
        if table.source.hints.header not in (None, order < len(lines)):
            continue
        if order and all(len(row) == order for row in body) and (names is None or len(set(names)) == order):
            with suppress(ValueError):
                return Matrix(np.array([list(map(number, row)) for row in body]), names, is_framed)
    return None


def _below_weights(table: Table) -> Matrix | None:
    """Read the number of vertices, then a weight for each, then a symmetric matrix without loops."""
    if len(table.head) < 2 or len(table.head[0].cells) > 1 or not is_count(table.head[0].cells[0]):
        return None
    order = int(table.head[0].cells[0])
    if not 3 <= order <= table.text.count("\n"):
        return None
    rows = [cells for _, cells in islice(table, 1, 2 * order + 2)]
    weights = [cell for cells in rows[:-order] for cell in cells]
    body = rows[-order:]
    is_square = len(weights) == order and all(len(cells) == order for cells in body)
    # Numbers that count the vertices may as well be their names.
    if is_square and all(map(is_number, weights)) and not counts_rows(weights):
        with suppress(ValueError):
            entries = np.array([list(map(_number, cells)) for cells in body])
            matrix = Matrix(entries, weights=list(map(stated_weight, weights)))
            if matrix.is_symmetric and not entries.diagonal().any():
                return matrix
    return None


def _layouts(lines: list[list[str]]) -> Iterator[tuple[list[str] | None, list[list[str]], bool]]:
    """Yield each way to read some lines as a matrix: its names, its rows, and whether it is framed.

    Names may stand above and beside the entries, nowhere, above, or beside.
    """
    header, below = lines[0], lines[1:]
    names = header[-len(below) :]
    beside = [row[0] for row in below]
    corner = header[: -len(below)]
    is_entry = any(is_number(cell) or cell.lower() in ("true", "false") for cell in corner)
    if sorted(names) == sorted(beside) and len(corner) < 2 and not is_entry:
        # Empty cells at the end of a row were dropped.
        row_of = {row[0]: row[1:] + [""] * (len(header) - len(row)) for row in below}
        yield names, [row_of[name] for name in names], True
    if names == [f"V{k}" for k in range(1, len(below) + 1)] and names == [f"V{name}" for name in beside]:
        # R makes up these names for a matrix that has none.
        yield beside, [row[1:] for row in below], False
    yield None, lines, False
    if len(header) == len(below):
        yield header, below, False
    yield [row[0] for row in lines], [row[1:] for row in lines], False


def _number(cell: str) -> float:
    """Read an entry. Only whether it is zero matters, so its last mark is taken for the decimal one."""
    if is_number(cell):
        cell = re.sub(r"[^0-9.eE+-]|\.(?=.*\.)", "", cell.replace(",", "."))
    return _WORDS[cell.lower()] if cell.lower() in _WORDS else float(cell)
