"""Rows and columns of an edge list that are not understood, and could change the graph.

Naming the ends by ``--columns`` settles where they are. ``--format edgelist`` only rules out other formats.
"""

import re
from collections.abc import Sequence
from itertools import compress
from operator import ne

import numpy as np

from pricing.basics.errors import quoted
from pricing.basics.integers import Indices
from pricing.conflicts.graph import distinct_edges
from pricing.formats.cells import MISSING, counts_rows, flag, heading, is_number
from pricing.formats.columns import INDEX_HEADINGS
from pricing.formats.source import Doubt
from pricing.formats.tables import ATTRIBUTES, TableRow, bare
from reductions.readers.edge_columns import ANY_ENDS, ZERO_OR_ONE, Ends, ascend, header_position, kind_of

_COUNTED = "(nodes|vertices|edges|arcs|links)"
_SIZE = re.compile(rf"(?i)(n|m|(num(ber)?[ _]?(of )?)?{_COUNTED})[\s:=,;]+[0-9]|[0-9]+ {_COUNTED}\b")
# These columns say nothing of whether an edge is there.
_HARMLESS = (*INDEX_HEADINGS, "key", "edgeid", "time", "timestamp", "directed", "start", "end")
_QUOTING = 'put labels that hold a separator in "double quotes"'


def refuse_doubtful(ends: Ends, sample: Sequence[TableRow], *, is_guessed: bool) -> None:
    """``sample`` has the first rows below the header, and a row of every other length in the file."""
    last_end = max(ends.pair)
    body = [TableRow(line, cells[: max(last_end + 1, len(bare(cells)))]) for line, cells in sample]
    _check_titles(ends, body)
    if ends.header:
        _check_surplus_cells(ends, ends.header, body)
    if not ends.are_named or ends.are_short:
        check_matrix(ends, body, is_guessed=is_guessed)
    if not ends.are_named and ends.pair == (0, 1):
        for row in sample:
            cells = bare(row.cells)
            has_attributes = row.cell(len(cells)).startswith("{") and cells[2:] and not is_number(cells[-1])
            if ATTRIBUTES.search(cells[1]) if ends.table.delimiter else has_attributes:
                raise _doubt(ends, row, "labels seem to hold spaces", _QUOTING)
        is_padded = body[0].cells[3:] and len({row.cells[0] for row in body}) == len(body)
        filled = [TableRow(n, cells[:2] + [c for c in cells[2:] if c not in MISSING]) for n, cells in body]
        check_lengths(ends, filled if is_padded else body, is_guessed=is_guessed)
        if all(row.cells[2:] for row in body):
            _check_third_column(ends, body)


def _doubt(ends: Ends, row: TableRow, cause: str, *readings: str, formats: Sequence[str] = ()) -> Doubt:
    as_it_is = f"if the rows are edges as they stand, pass {ends.option}"
    return ends.source.doubt(row.line, cause, *readings, as_it_is, formats=formats)


def _check_titles(ends: Ends, body: Sequence[TableRow]) -> None:
    """A line above the edges is skipped only if it can hold neither a size nor a vertex."""
    above = [row for row in ends.table.head[: ends.skipped] if row != ends.header]
    is_numbered = all(map(is_number, body[-1].cells[:2]))
    for row in ends.table.head[: ends.skipped + 3] if is_numbered and not ends.are_named else above:
        if _SIZE.match(" ".join(row.cells)):
            raise ends.source.doubt(row.line, "this gives a size", "write one line 'VERTICES EDGES'")
    known = {word for row in body for cell in row.cells[:2] for word in cell.split()}
    for row in above if not ends.are_named else ():
        words = row.cells[0].split()
        may_name_vertices = len(words) == 1 or len(above) > 1 or known.intersection(words)
        is_row = all(map(is_number, words)) or header_position([TableRow(row.line, words)]) == 0
        if is_row or (may_name_vertices and not is_numbered):
            raise _doubt(ends, row, "this may be a title, or hold vertices", formats=["adjlist"])


def _check_surplus_cells(ends: Ends, header: TableRow, body: Sequence[TableRow]) -> None:
    """An index without a heading, as R writes it, or a label that holds the separator, shifts the columns."""
    (tail, head), width = sorted(ends.pair), len(header.cells)
    longer = [row for row in body if len(row.cells) > width]
    is_counted = counts_rows([row.cells[0] for row in body]) and len(body[0].cells) == width + 1
    is_shifted = all(kind_of(cells[tail + 1]) == kind_of(cells[head + 1]) for _, cells in longer)
    if longer == body and is_shifted and (is_counted or ends.table.text.startswith(" ")):
        cause = "the rows have more cells than the header, and the first may be an index"
        raise _doubt(ends, header, cause, f"if so, pass --columns source={tail + 2},target={head + 2}")
    if (ends.table.delimiter and len({len(row.cells) for row in body}) == 1) or _ends_in_remarks(body, head):
        return
    for row in longer:
        are_words = kind_of(row.cells[0]) == kind_of(row.cells[head + 1]) == "word"
        if are_words and (width == head + 1 or is_number(row.cells[-1])):
            raise _doubt(ends, row, "this row has more cells than the header", _QUOTING)


def _ends_in_remarks(body: Sequence[TableRow], last_end: int) -> bool:
    """Say if the cells after the ends are no labels, and the ends share some, as halves of names do not."""
    first, second = ({row.cells[k] for row in body} for k in (last_end - 1, last_end))
    further = {cell for row in body for cell in row.cells[last_end + 1 :]}
    may_be_labels = any(map(is_number, further)) and any(map(is_number, first | second))
    return not may_be_labels and further.isdisjoint(first | second) and bool(first & second)


def check_lengths(ends: Ends, body: Sequence[TableRow], *, is_guessed: bool) -> None:
    """Rows may differ in length if what some have more cannot be a vertex, or may be one stated weight."""
    odd = next((row for row in body if len(row.cells) != len(body[0].cells)), None)
    # An adjacency list repeats no first label.
    repeats = len({row.cells[0] for row in body}) < len(body)
    has_gaps = re.search(r"[,;|\t]\n", ends.table.text[: 2**16])
    if odd is None or (repeats and (has_gaps or _ends_in_remarks(body, 1))):
        return
    labels = {cell for row in body for cell in row.cells[:2]}
    kinds = set(map(kind_of, labels))
    further = [cell for row in body for cell in row.cells[2:] if cell and kind_of(cell) in kinds]
    are_lists = len({len(row.cells) for row in body}) > 2 or (not repeats and labels.issuperset(further))
    is_first_odd = body[3:] and len({len(row.cells) for row in body[1:]}) == 1
    if further and (is_guessed or are_lists or is_first_odd):
        cause = f"line {body[0].line} has {len(body[0].cells)} fields and this has {len(odd.cells)}"
        raise _doubt(ends, odd, f"{cause}, so the format is unclear", _QUOTING, formats=["adjlist"])


def check_matrix(ends: Ends, body: Sequence[TableRow], *, is_guessed: bool) -> None:
    """A matrix that is damaged, or has a row or column more, is still no list of edges."""
    rows = [cells for _, cells in body[not any(map(is_number, body[0].cells)) :]] or [[]]
    width = len(rows[0])
    diagonal = [cells[k] for k, cells in enumerate(rows) if k < len(cells)]
    is_hollow = len(diagonal) > 2 and len(rows) <= width + 2 and not "".join(diagonal).strip("0.,e+")
    has_names = width > 4 and not is_number(rows[0][0])
    are_bits = all(ZERO_OR_ONE.fullmatch(cell) for cells in rows for cell in cells[has_names:][:4])
    if (is_hollow and is_guessed and not ends.are_named) or (are_bits and len(rows) > 2 < width):
        cause = "this looks like an adjacency matrix, but it is not a square of numbers"
        raise _doubt(ends, body[0], cause, "give it a row and a column for each vertex", formats=["matrix"])
    are_alike = not body[1:] or all(is_number(cell) for row in body for cell in row.cells)
    is_wide = not ends.header and len(body[0].cells) > (4 if len(body) < 3 else max(8, len(body)))
    if is_wide and are_alike and not has_measurements(body):
        raise _doubt(ends, body[0], "such long rows may be part of a matrix, or hold an edge in each column")


def has_measurements(body: Sequence[TableRow]) -> bool:
    """Say whether each row has two distinct whole numbers, and then mostly fractions, as no matrix would."""
    has_ends = all("".join(cells[:2]).isdigit() and cells[0] != cells[1] for _, cells in body)
    return has_ends and all(2 * sum(map(str.isdigit, cells[2:])) < len(cells[2:]) for _, cells in body)


def _check_third_column(ends: Ends, body: Sequence[TableRow]) -> None:
    """The first two columns are the ends unless the third pairs better with one of them."""
    first, middle, third = columns = [[row.cells[k] for row in body] for k in range(3)]
    values, kinds = [set(column) for column in columns], [set(map(kind_of, column)) for column in columns]
    rises = kinds[0] == {"digits"} and ascend(first) and len(values[0]) == len(body) > 1
    are_like = kinds[1] == kinds[2] and all(map(ne, middle, third))
    are_simple = are_like and len(set(map(frozenset, zip(middle, third, strict=True)))) == len(body)
    is_rival = rises and are_simple and bool(values[1] & values[2])
    is_index = counts_rows(first) and kinds[1] == kinds[2] != kinds[0] and first[0] == "0"
    is_named = heading(ends.name(0)) in ("time", "timestamp", *("id", "index", "edge", "edgeid") * rises)
    if is_named or is_index or (is_rival and (kinds[0] != kinds[1] or not all(map(ne, first, middle)))):
        cause = "the first column may be an index or a time"
        raise _doubt(ends, body[0], cause, "if so, pass --columns source=2,target=3")
    # A star lists each leaf once, and its edges share a few attributes.
    is_star = len(values[2]) < len(values[0]) == len(body)
    is_between = kinds[1] == {"word"} and kinds[0] == kinds[2]
    is_sign = not re.search(r"[^-<>=→↔—–]", "".join(values[1] - {"pp", "pd"}))
    if is_sign or (is_between and len(values[1]) == 1 < len(body) and not is_star):
        cause = f"the middle column, {quoted(middle[0])}, looks like a relation, as in Cytoscape SIF"
        raise _doubt(ends, body[0], cause, "if so, pass --columns source=1,target=3")
    words = {cell for cell in first + middle if not is_number(cell)} - MISSING
    naming = [row for row in body if words.intersection(row.cells[2:]).difference(row.cells[:2])]
    if 10 * len(naming) >= len(body):
        cause = "a further column names vertices, as in lists of neighbours, triples or labels with spaces"
        raise _doubt(ends, naming[0], cause, f"pass {ANY_ENDS}", formats=["adjlist"])


def refuse_absent_pairs(ends: Ends, pairs: Indices) -> None:
    """A further column may mark rows as no edges: by yes and no, or by zeros or gaps among all pairs."""
    sample, words, size = [TableRow(n, bare(cells)) for n, cells in ends.sample], ends.headings, len(pairs)
    if "present" in ends.roles or not ends.unread:
        return
    left, right, order = (int(np.count_nonzero(np.bincount(side + 1))) for side in (*pairs.T, pairs.ravel()))
    has_all_pairs = size > 2 and (2 * size >= order * (order - 1) or (left * right == size > left > 1))
    for k in ends.unread:
        # The first row may be a header in words of its own.
        seen = set(map(flag, (row.cell(k) for row in sample[1:])))
        is_index = k < ends.pair[0] and counts_rows([row.cell(k) for row in sample])
        if is_index or (words and words[k] in _HARMLESS) or (None in seen and not has_all_pairs):
            continue
        column = [cells[k] if k < len(cells) else "" for _, cells in ends]
        values = set(compress(column, pairs[:, 0] != pairs[:, 1])) - ({""} if size < 4 else set())
        if not words and flag(column[0]) is None and kind_of(column[0]) == "word":
            values -= {column[0]}.difference(column[1:])
        says = set(map(flag, values))
        # As in linked and unlinked.
        short, *longer = sorted(values, key=len) or [""]
        is_negated = short.isalpha() and len(longer) == 1 and longer[0].endswith(short)
        has_gaps = False in says and ("" not in values or all(map(is_number, values - {""})))
        if says == {True, False} or (has_all_pairs and any(values) and (has_gaps or is_negated)):
            raise ends.unclear(k, "mark some pairs as no edges", "present")
        # With signed weights, -1 is an edge, so the role present cannot take it for a no.
        negative = {value for value in values if value.startswith("-")}
        is_marked = has_all_pairs and size > 3 and negative != values and negative in ({"-1"}, {"-1.0"})
        # A missing end is -1 in ``pairs``, and distinct_edges takes positions from 0.
        if is_marked and len(distinct_edges(pairs + 1)) in (order * (order - 1) // 2, left * right):
            cause = f"-1 in the column {ends.name(k)} may mark a pair as no edge"
            readings = "if so, delete those rows", f"if not, pass --columns ignore={ends.name(k)}"
            raise ends.doubt(cause, *readings)
