"""Lint for adjacency lists: rows that are not a vertex and its neighbours."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from pricing.formats.bundles import has_repeat
from pricing.formats.cells import is_count, is_number
from pricing.formats.lint import Finding, Findings, refusal
from pricing.formats.tables import TableRow
from reductions.graphs.simple import is_symmetric
from reductions.readers.row_rules import may_be_edges


@dataclass
class AdjacencyRows:
    """The rows of an adjacency list. Each has a vertex, and then its neighbours."""

    rows: list[TableRow]

    @cached_property
    def heads(self) -> Counter[str]:
        return Counter(row.cells[0] for row in self.rows)

    @cached_property
    def uses(self) -> Counter[str]:
        return Counter(chain.from_iterable(row.cells for row in self.rows))

    @cached_property
    def numbered(self) -> tuple[list[str], list[tuple[int, int]]]:
        """The names, those with a row first, and the positions of each vertex and neighbour."""
        position = {name: k for k, name in enumerate(self.heads)}
        pairs = [
            (position[vertex], position.setdefault(name, len(position)))
            for _, (vertex, *neighbours) in self.rows
            for name in neighbours
            if name
        ]
        return list(position), pairs

    def are_complete(self) -> bool:
        """Say whether every vertex has one row, and each edge is listed at one end or else each at both."""
        names, pairs = self.numbered
        has_one_row_each = len(names) == len(self.heads) and len(self.heads) == len(self.rows)
        if not has_one_row_each or any(has_repeat(row.cells) for row in self.rows):
            return False
        has_bare_vertex = any(len(row.cells) == 1 for row in self.rows)
        return is_symmetric(pairs) or (has_bare_vertex and len(set(map(frozenset, pairs))) == len(pairs))


def _doubt(line: int, cause: str) -> Finding:
    return Finding(
        line, cause, "if every row is a vertex and its neighbours, pass --literal", ["sized", "metis"]
    )


@refusal("3 2\n1 2\n2 3", unless="literal")
def size_above_lists(lists: AdjacencyRows) -> Findings:
    """The first row could give the numbers of vertices and of edges."""
    line, first = lists.rows[0]
    rows = [row.cells for row in lists.rows[1:]]
    if len(first) > 3 or len(rows) < 2 or not all(map(is_count, first)):
        return
    order = int(first[0])
    size = max(map(int, first[1:] or first))
    listed = sum(map(len, rows)) - len(rows)
    # A lone number may be followed by the number of edges, on a line of its own.
    heads = [row[0] for row in (rows if len(first) > 1 else rows[1:])]
    is_order = order == len(rows) or all(is_count(head) and int(head) <= order for head in heads)
    is_size = len(first) == 1 or size > order or size in (len(rows), len(rows) - order, listed, listed / 2)
    is_vertex = first != [str(len(rows))] and max(map(len, [first, *rows])) > 2 and lists.are_complete()
    if is_order and is_size and not is_vertex:
        yield _doubt(line, "this may be a size line, above edges, degrees or lists")


@refusal("a 2 b c\nb 1 a\nc 2 a d\nd 1 c", unless="literal")
def degree_or_end_mark(lists: AdjacencyRows) -> Findings:
    """Rows of several lengths all give their number of neighbours, or all end in the same number."""
    line, first = lists.rows[0]
    rows = [row.cells for row in lists.rows[1:]]
    if len(rows) < 3 or len(set(map(len, rows))) < 2:
        return
    if any(all(row[k : k + 1] == [str(len(row) - k - 1)] for row in rows) for k in (0, 1)):
        yield _doubt(lists.rows[1].line, "each row seems to give a degree before the neighbours")
    if is_count(first[-1]) and first[-1] not in lists.heads and all(row[-1] == first[-1] for row in rows):
        yield _doubt(line, f"each row ends in {first[-1]}, which may only mark its end")


@refusal("011\n100\n100", unless="literal")
def packed_rows(lists: AdjacencyRows) -> Findings:
    """Each name may be a row of a matrix without separators, or a whole edge."""
    names = list(lists.uses)
    line = lists.rows[0].line
    if len(lists.rows) > 2 and all(re.fullmatch(f"[01]{{{len(lists.rows)}}}", name) for name in names):
        yield _doubt(line, "these may be the rows of a matrix, written without separators")
    if len(names) == lists.uses.total() and may_be_edges(names):
        yield _doubt(line, "each name may be a whole edge, as it has two parts and none recurs")


@refusal("1 2 3\n2 3\nthe end", unless="literal")
def row_apart(lists: AdjacencyRows) -> Findings:
    """A row's names occur nowhere else and are of another kind, or the rest is complete without the first."""
    uses, first = lists.uses, lists.rows[0].cells
    are_numbered = 2 * sum(map(is_number, uses)) > len(uses)
    is_closed = (
        len(first) > 1 and len(lists.rows) > 3 and is_symmetric(AdjacencyRows(lists.rows[1:]).numbered[1])
    )
    is_unlike = any(is_number(cell) != are_numbered for cell in first)
    may_be_title = is_closed or is_unlike or len(lists.heads) < len(lists.rows)
    spaced = [name for name in uses if " " in name]
    for line, cells in lists.rows:
        lone = [cell for cell in cells if uses[cell] == 1]
        is_apart = lone == cells and (cells == spaced or (cells is first and may_be_title))
        if is_apart or (are_numbered and not all(map(is_number, lone))):
            yield _doubt(line, "this row stands apart, so it may be a header, a title or a footer")


@refusal("a b 2\na c 5", unless="literal")
def repeats_in_lists(lists: AdjacencyRows) -> Findings:
    """A vertex has several long or several empty rows, or a row repeats its names or holds a fraction."""
    for line, cells in lists.rows:
        rows = lists.heads[cells[0]]
        if len(cells) == 1 and rows > 2 and rows == lists.uses[cells[0]]:
            yield _doubt(line, "this name has several rows and no edge, so it may be no vertex")
        if len(set(cells)) < len(cells) - 1:
            yield _doubt(line, "this row repeats its names, so it may list edges")
        if len(cells) > 2 and (rows > 1 or (is_count(cells[0]) and "." in "".join(cells))):
            yield _doubt(
                line, "this vertex has several rows or a fraction beside it, so cells may be weights"
            )


LIST_RULES = (size_above_lists, degree_or_end_mark, packed_rows, row_apart, repeats_in_lists)
