"""Rows and columns of an edge list that are not understood, and could change the graph.

Naming the ends by ``--columns`` settles where they are. ``--format edgelist`` only rules out other formats.
"""

import re
from collections.abc import Sequence

from pricing.basics.errors import counted, quoted, warn
from pricing.formats.cells import MISSING, counts_rows, flag, heading, is_number
from pricing.formats.columns import INDEX_HEADINGS
from pricing.formats.source import Doubt
from pricing.formats.tables import ATTRIBUTES, TableRow, bare
from reductions.graphs.edge_columns import SHORT_ENDS, Ends, ascend, header_position, kind_of, pairs_in

_COUNTED = "(nodes|vertices|edges|arcs|links)"
_SIZE = re.compile(rf"(?i)(n|m|(num(ber)?[ _]?(of )?)?{_COUNTED})[\s:=,;]+[0-9]|[0-9]+ {_COUNTED}\b")
# A column with no more values than this may be a rating, whatever else has those numbers.
_FEW_RATINGS = 11
# These columns say nothing of whether an edge is there.
_HARMLESS = (*INDEX_HEADINGS, "key", "edgeid", "time", "timestamp", "directed")
_QUOTING = 'put labels that hold a separator in "double quotes"'


def refuse_doubtful(ends: Ends, sample: Sequence[TableRow], *, is_guessed: bool) -> None:
    """``sample`` has the first rows below the header, and a row of every other length in the file."""
    last_end = max(ends.pair)
    body = [TableRow(line, cells[: max(last_end + 1, len(bare(cells)))]) for line, cells in sample]
    _check_titles(ends, body)
    if ends.header:
        _check_surplus_cells(ends, ends.header, body)
    if not ends.are_named or (ends.header and pairs_in(ends.header, SHORT_ENDS)):
        check_matrix(ends, body, is_guessed=is_guessed)
    if not ends.are_named and ends.pair == (0, 1):
        _check_separators(ends, sample)
        check_lengths(ends, body, is_guessed=is_guessed)
        if all(row.cells[2:] for row in body):
            _check_third_column(ends, body, is_guessed=is_guessed)


def _doubt(ends: Ends, row: TableRow, cause: str, *readings: str, formats: Sequence[str] = ()) -> Doubt:
    first_two = (
        f"if the edges are in the columns {ends.pair[0] + 1} and {ends.pair[1] + 1}, pass {ends.option}"
    )
    return ends.source.doubt(row.line, cause, *readings, first_two, formats=formats)


def _check_titles(ends: Ends, body: Sequence[TableRow]) -> None:
    """A line above the edges is skipped only if it can hold neither a size nor a vertex."""
    above = [row for row in ends.table.head[: ends.skipped] if row != ends.header]
    is_numbered = all(map(is_number, body[-1].cells[:2]))
    for row in [*above, *body[:3]] if is_numbered and not ends.header else above:
        if _SIZE.match(" ".join(row.cells)):
            raise ends.source.doubt(
                row.line, "this gives a size", "write 'VERTICES EDGES' as the format sized has it"
            )
    known = {word for row in body for cell in row.cells[:2] for word in cell.split()}
    for row in above if not ends.header else ():
        words = row.cells[0].split()
        may_name_vertices = len(words) == 1 or len(above) > 1 or known.intersection(words)
        is_row = all(map(is_number, words)) or header_position([TableRow(row.line, words)]) == 0
        if is_row or (may_name_vertices and not is_numbered):
            raise _doubt(ends, row, "this may be a title, or hold vertices", formats=["adjlist"])


def _check_surplus_cells(ends: Ends, header: TableRow, body: Sequence[TableRow]) -> None:
    """An index without a heading, as R writes it, or a label that holds the separator, shifts the columns."""
    (tail, head), width = sorted(ends.pair), len(header.cells)
    if all(
        len(cells) > width and cells[0].isdigit() and kind_of(cells[tail + 1]) == kind_of(cells[head + 1])
        for _, cells in body
    ):
        is_counted = counts_rows([row.cells[0] for row in body]) and len(body[0].cells) == width + 1
        if is_counted or ends.table.text.startswith(" "):
            cause = "the rows have more cells than the header, and the first may be an index"
            raise _doubt(ends, header, cause, f"if so, pass --columns source={tail + 2},target={head + 2}")
    if (ends.table.delimiter and len({len(row.cells) for row in body}) == 1) or _ends_in_remarks(body, head):
        return
    for row in body:
        is_long = len(row.cells) > width and (width == head + 1 or is_number(row.cells[-1]))
        if is_long and kind_of(row.cells[0]) == kind_of(row.cells[head + 1]) == "word":
            raise _doubt(ends, row, "this row has more cells than the header", _QUOTING)


def _check_separators(ends: Ends, sample: Sequence[TableRow]) -> None:
    for row in sample:
        cells = bare(row.cells)
        has_attributes = row.cell(len(cells)).startswith("{") and cells[2:] and not is_number(cells[-1])
        if ATTRIBUTES.search(cells[1]) if ends.table.delimiter else has_attributes:
            raise _doubt(ends, row, "labels seem to hold spaces", _QUOTING)


def _ends_in_remarks(body: Sequence[TableRow], last_end: int) -> bool:
    """Say if the cells after the ends are no labels, and the ends share some, as halves of names do not."""
    first, second = ({row.cells[k] for row in body} for k in (last_end - 1, last_end))
    further = {cell for row in body for cell in row.cells[last_end + 1 :]}
    may_be_labels = any(map(is_number, further)) and any(map(is_number, first | second))
    return not may_be_labels and further.isdisjoint(first | second) and bool(first & second)


def check_lengths(ends: Ends, body: Sequence[TableRow], *, is_guessed: bool) -> None:
    """Rows may differ in length if what some have more cannot be a vertex, or if told so, be a weight."""
    odd = next((row for row in body if len(row.cells) != len(body[0].cells)), None)
    # An adjacency list repeats no first label.
    repeats = len({row.cells[0] for row in body}) < len(body)
    has_gaps = re.search(r"[,;|\t]\n", ends.table.text[: 2**16])
    if odd is None or (repeats and (has_gaps or _ends_in_remarks(body, 1))):
        return
    kinds = {kind_of(cell) for row in body for cell in row.cells[:2]}
    labels = {cell for row in body for cell in row.cells[:2]}
    further = [cell for row in body for cell in row.cells[2:] if cell and kind_of(cell) in kinds]
    is_closed = labels.issuperset(further) and (not repeats or any(row.cells[3:] for row in body))
    if further and (is_guessed or is_closed):
        fields = (
            f"line {body[0].line} has {counted(len(body[0].cells), 'field')} and this has {len(odd.cells)}"
        )
        raise _doubt(ends, odd, f"{fields}, so the format is unclear", _QUOTING, formats=["adjlist"])


def check_matrix(ends: Ends, body: Sequence[TableRow], *, is_guessed: bool) -> None:
    """A matrix that is damaged, or has a row or column more, is still no list of edges."""
    width = len(body[-1].cells)
    rows = [row for row in body if is_number(row.cell(1)) or row is not body[0]]
    diagonal = [row.cell(k) for k, row in enumerate(rows[:width])]
    is_hollow = len(diagonal) > 2 and len(rows) <= width + 2 and not "".join(diagonal).strip("0.,e+")
    first = int(width > 4 and not is_number(rows[-1].cells[0])) if rows else 0
    entries = {cell for row in rows for cell in row.cells[first : None if first else 3]}
    are_bits = all(
        flag(cell) is not None and (cell[4:] or not cell.isalpha() or cell.lower() == "true")
        for cell in entries
    )
    if width > 2 and ((is_hollow and is_guessed and not ends.header) or (are_bits and len(rows) > 2)):
        cause = "this looks like an adjacency matrix, but it is not a square of numbers"
        raise _doubt(ends, body[0], cause, "give it a row and a column for each vertex", formats=["matrix"])
    is_wide = width > (4 if len(body) == 2 else max(8, len(body)))
    if (
        is_wide
        and is_guessed
        and all(is_number(cell) for row in body for cell in row.cells)
        and not has_measurements(body)
    ):
        raise _doubt(
            ends, body[0], f"rows of {width} numbers may be part of a matrix, or hold an edge in each column"
        )


def has_measurements(body: Sequence[TableRow]) -> bool:
    """Say whether each row has two distinct whole numbers, and then mostly fractions, as no matrix would."""
    has_ends = all("".join(cells[:2]).isdigit() and cells[0] != cells[1] for _, cells in body)
    return has_ends and all(2 * sum(map(str.isdigit, cells[2:])) < len(cells[2:]) for _, cells in body)


def _check_third_column(ends: Ends, body: Sequence[TableRow], *, is_guessed: bool) -> None:
    """The first two columns are the ends unless the third pairs better with one of them."""
    first, middle, third = columns = [[row.cells[k] for row in body] for k in range(3)]
    values, kinds = [set(column) for column in columns], [set(map(kind_of, column)) for column in columns]
    is_index = (
        counts_rows(first)
        and kinds[1] == kinds[2] != kinds[0]
        and (first[0] == "0" or len(values[2]) > len(body) / 2 > 1)
    )
    if (
        is_index
        or (heading(ends.name(0)) in (*INDEX_HEADINGS, "edge", "edgeid") and counts_rows(first))
        or heading(ends.name(0)) in ("time", "timestamp")
    ):
        raise _doubt(
            ends,
            body[0],
            "the first column may be an index or a time",
            "if so, pass --columns source=2,target=3",
        )
    # A star lists each leaf once, and its edges share a few attributes.
    is_star = len(values[2]) < len(values[0]) == len(body)
    is_constant = (
        len(values[1]) == 1 < len(body) and kinds[1] == {"word"} and kinds[0] == kinds[2] and not is_star
    )
    if is_constant or not re.search(r"[^-<>=→↔—–\n]", "\n".join(values[1] - {"pp", "pd"})):
        cause = f"the middle column, {quoted(middle[0])}, looks like a relation, as in Cytoscape SIF"
        raise _doubt(ends, body[0], cause, "if so, pass --columns source=1,target=3")
    words = {cell for cell in first + middle if not is_number(cell)} - MISSING
    naming = [row for row in body if words.intersection(row.cells[2:]).difference(row.cells[:2])]
    if 10 * len(naming) >= len(body):
        cause = (
            "a further column names vertices, as in an adjacency list, in triples, or if labels hold spaces"
        )
        raise _doubt(
            ends, naming[0], cause, "pass --columns source=COLUMN,target=COLUMN", formats=["adjlist"]
        )
    if len(values[2]) > _FEW_RATINGS or (kinds[2] == {"digits"} and len(body) > _FEW_RATINGS):
        shares = [
            len(values[j] & values[k]) / len(values[j] | values[k]) for j, k in ((0, 1), (0, 2), (1, 2))
        ]
        is_clock = (
            ascend(first)
            and 2 * len(values[0]) > len(values[1] | values[2])
            and shares[2] > max(2 * shares[0], 0.25)
        )
        if is_clock or (
            kinds[1] == {"word"} and shares[1] and 2 * len(values[1]) <= len(values[2]) > _FEW_RATINGS
        ):
            other = (
                "first column may be a time or an index" if is_clock else "middle column may be a relation"
            )
            warn(f"the {other}, but was read as vertices: --columns source=COLUMN,target=COLUMN settles it")


def refuse_absent_pairs(ends: Ends, order: int, size: int) -> None:
    """A further column may mark rows as no edges: by yes and no, or by zeros or gaps among all pairs."""
    (tail, head), words, sample = (
        ends.pair,
        ends.headings,
        [TableRow(n, bare(cells)) for n, cells in ends.sample],
    )
    sides = [{row.cell(k) for row in sample} for k in (tail, head)]
    is_grid = min(map(len, sides)) > 1 and len(sides[0]) * len(sides[1]) == size
    # A long table of all pairs begins with a part of its grid.
    has_all_pairs = size > 2 and (
        is_grid
        or 2 * size >= order * (order - 1)
        or (
            size > len(sample)
            and size % len(sides[1]) == 0
            and len(sides[0]) * len(sides[1]) < 2 * len(sample)
        )
    )
    for k in ends.unread if "present" not in ends.roles else ():
        seen = {row.cell(k) for row in sample}
        if (words and words[k] in _HARMLESS) or (not has_all_pairs and None in map(flag, seen)):
            continue
        if len(sample) < size:
            seen = {cells[k] if k < len(cells) else "" for _, cells in ends if cells[tail] != cells[head]}
        elif has_all_pairs:
            seen = {row.cell(k) for row in sample if row.cell(tail) != row.cell(head)}
        says, is_two_words = (
            set(map(flag, seen)),
            len(seen) == 2 and order > 3 and not any(map(is_number, seen)),
        )
        is_index = k < tail and counts_rows([row.cell(k) for row in sample])
        if not is_index and (
            False in says or is_two_words if has_all_pairs and any(seen) else says == {True, False}
        ):
            raise ends.unclear(k, "mark some pairs as no edges", "present")
