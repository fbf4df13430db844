"""Parsing the rows of an edge list as its dialect says, for every format that lists edges in a table."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import count

import numpy as np
from numpy.typing import ArrayLike

from pricing.basics.errors import passes, warn
from pricing.basics.integers import Indices, Mask
from pricing.basics.money import Money
from pricing.formats.cells import MISSING, numbers
from pricing.formats.dialect import Dialect
from pricing.formats.name_rules import lint_names
from pricing.formats.tables import Table, TableRow, bare
from reductions.readers.edge_columns import WEIGHT, end_columns

UNUSED_WEIGHTS = "ignored the edge weights, so that every edge weighs 1; --weighted uses them"
_QUOTATION = r'"([^"\n]*)"'
# The weight in the dictionary that NetworkX writes after an edge.
_WEIGHT_ENTRY = re.compile(r"""['"]weight['"]: *(?:np\.\w+\()?([^\s,)}]+)""")


@dataclass
class EdgeRows:
    """The parsed rows of an edge list.

    ``names`` are in order of first appearance, and ``pairs`` holds the positions of each row's two ends.
    ``samples`` has the first rows, and a row of every other length in the file.
    """

    dialect: Dialect
    names: list[str]
    pairs: Indices
    samples: list[TableRow]

    @cached_property
    def body(self) -> list[TableRow]:
        """The samples, without the attributes in braces or the comment that may end a row."""
        width = max(end_columns(self.dialect)) + 1
        return [TableRow(line, cells[: max(width, len(bare(cells)))]) for line, cells in self.samples]

    @cached_property
    def uses(self) -> Indices:
        """How often each name occurs."""
        return np.bincount(self.pairs.ravel(), minlength=len(self.names))

    def line_of(self, name: str) -> int:
        return next(line for line, cells in self.dialect if name in cells)

    def are_present(self) -> Mask:
        if "present" not in self.dialect.roles:
            return np.ones(len(self.pairs), bool)
        return np.array([self.dialect.is_present(TableRow(*row)) for row in self.dialect], bool)

    def weights(self, are_edges: Mask) -> list[Money] | None:
        """Return the weight of each row that is an edge, if edge weights are asked for."""
        if not self.dialect.hints.edge_weights:
            if self.dialect.hints.edge_weights_matter and passes(self._has_weights):
                warn(UNUSED_WEIGHTS)
            return None
        rows = [TableRow(*row) for row, is_edge in zip(self.dialect, are_edges, strict=True) if is_edge]
        return self._weights_of(rows)

    def _has_weights(self) -> bool:
        """Say whether some edge has a weight other than 1. Most files have none, which the samples show."""
        _take_weight(self.dialect)
        self._weights_of(self.samples)
        return any(weight != 1 for weight in self._weights_of([TableRow(*row) for row in self.dialect]))

    def _weights_of(self, rows: list[TableRow]) -> list[Money]:
        if "weight" in self.dialect.roles:
            return self.dialect.numbers("weight", rows)
        entries = [(line, _WEIGHT_ENTRY.search(" ".join(cells))) for line, cells in rows]
        if rows and not any(entry for _, entry in entries):
            advice = "if one does, pass --columns weight=COLUMN"
            raise self.dialect.doubt("no column is known to hold the edges' weights", advice)
        return numbers(
            [(line, entry[1] if entry else "") for line, entry in entries], "weight", ".", are_whole=False
        )


def parse_edge_rows(dialect: Dialect, *, may_lack_ends: bool = False) -> EdgeRows:
    """Number the ends of each row. If rows ``may_lack_ends``, a missing end is the empty name."""
    tail, head = end_columns(dialect)
    last = max(tail, head)
    position: dict[str, int] = defaultdict(count().__next__)
    ends: list[int] = []
    by_length: dict[int, TableRow] = {}
    for line, cells in dialect:
        if len(cells) not in by_length:
            if len(cells) > last:
                by_length[len(cells)] = TableRow(line, cells)
            else:
                cells = cells + [""] * last
        ends.append(position[cells[tail]])
        ends.append(position[cells[head]])
    if "" in position and not may_lack_ends:
        row = next(
            TableRow(n, cells)
            for n, cells in dialect
            if len(cells) <= last or "" in (cells[tail], cells[head])
        )
        cause = "an edge needs two vertices"
        if row == dialect.table.head[0] and row.cells[0].isdigit():
            cause += ", so this may be a size line above other rows"
        raise dialect.source.doubt(row.line, cause, formats=["adjlist", "sized"])
    if dialect.hints.edge_weights:
        _take_weight(dialect)
    pairs = np.fromiter(ends, np.int64, len(ends)).reshape(-1, 2)
    later = [row for row in by_length.values() if row.line > dialect.sample[-1].line]
    return EdgeRows(dialect, list(position), pairs, dialect.sample + later)


def _take_weight(dialect: Dialect) -> None:
    """Choose the weights' column: as stated, else as headed, else the last of three without a heading."""
    dialect.take("weight", WEIGHT)
    is_third_free = not any(2 in columns for columns in dialect.roles.values()) and len(dialect.headings) < 3
    if is_third_free and max((len(bare(row.cells)) for row in dialect.sample), default=0) == 3:
        dialect.roles.setdefault("weight", [2])


def two_sided(labels: list[Hashable], pairs: ArrayLike) -> tuple[list[Hashable], Indices]:
    """Keep the vertices of the first column apart from those of the second, though they share labels."""
    ends = np.reshape(np.asarray(pairs, np.int64), (-1, 2))
    order = len(labels)
    keys = np.where(ends < 0, -1, np.add(ends, [0, order]))
    sided = np.unique(keys[keys >= 0])
    named: list[Hashable] = [("right" if k >= order else "left", labels[k % order]) for k in sided.tolist()]
    return named, np.where(keys < 0, -1, np.searchsorted(sided, keys))


def lint_vertex_names(table: Table, names: Iterable[str]) -> None:
    """Apply the rules for names to the vertices.

    A name in double quotes is literal, and is not doubted. A mark such as NA counts as quoted only if it is
    so wherever it stands.
    """
    quotations = cache(lambda: set(re.findall(_QUOTATION, table.text)))

    def line_of(name: str) -> int | None:
        alone = rf"(?<![^\s,;|]){re.escape(name)}(?![^\s,;|])"
        is_gap = name in MISSING and re.search(alone, re.sub(_QUOTATION, '""', table.text))
        if name in quotations() and not is_gap:
            return None
        return next((line for line, cells in table if name in cells), table.head[0].line)

    lint_names(table.source, names, line_of)
