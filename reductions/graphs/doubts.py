"""Signs that the rows of a supposed edge list mean something else. ``--format edgelist`` overrules them."""

import re
from collections.abc import Sequence

from pricing.basics.errors import InputError, counted, quoted, warn
from pricing.formats.tables import TableRow, heading, is_number
from reductions.graphs.edge_columns import (
    INDEX_HEADINGS,
    SHORT_ENDS,
    VAGUE_ENDS,
    ZERO_OR_ONE,
    Columns,
    are_periods,
    names_its_ends,
)
from reductions.graphs.rows import ATTRIBUTES, Rows, ascend, bare, kind_of

OVERRULING = "to take the first two columns for the edges, pass --format edgelist"
_COUNTED = "(nodes|vertices|edges|arcs|links)"
_SIZE = re.compile(rf"(?i)(n|m|(num(ber)?[ _]?(of )?)?{_COUNTED})[\s:=,;]+[0-9]|[0-9]+ {_COUNTED}\b")
# A column with no more values than this may be a rating, whatever else has those numbers.
_FEW_RATINGS = 11
_RELATION = re.compile(r"pp|pd|[<>=-]{1,3}|[→↔—–]")
_CLOSING = {"(": ")", "[": "]", "{": "}", "'": "'"}


def refuse_doubtful(rows: Rows, columns: Columns, sample: Sequence[TableRow]) -> None:
    """``sample`` has the first rows below the header, and a row of every other length in the file."""
    _check_skipped(rows.head[: columns.skipped], columns, sample)
    last_end = max(columns.left, columns.right)
    body = [TableRow(line, cells[: max(last_end + 1, len(bare(cells)))]) for line, cells in sample]
    if columns.is_named:
        header = rows.head[columns.skipped - 1]
        _check_unnamed_index(rows, header, columns, body)
        _check_named_ends(header, columns, body)
        _check_surplus_cells(rows, header, last_end, body)
        return
    _check_commented_header(rows, body[0])
    _check_split_labels(rows, sample)
    _check_tags(body)
    header = body[0]
    if body[1:] and not any(map(is_number, header.cells[:2])):
        _check_unnamed_index(rows, header, columns, body[1:])
        body = body[all(map(_has_numbered_ends, body[1:])) :]
    _check_lengths(rows, body)
    if all(len(row.cells) > 2 for row in body):
        _check_numbers(body)
        _check_columns(header.cells, body)
        _warn_of_numbered_columns(body)


def _refusal(cause: str, row: TableRow, remedy: str) -> InputError:
    return InputError(f"{cause}: {remedy}; {OVERRULING}", line=row.line)


def _has_numbered_ends(row: TableRow) -> bool:
    return all(map(is_number, row.cells[:2]))


def _check_skipped(above: Sequence[TableRow], columns: Columns, sample: Sequence[TableRow]) -> None:
    is_numbered = _has_numbered_ends(sample[-1])
    for row in [*above, *sample[:3]] if is_numbered and not columns.is_named else above:
        if _SIZE.match(text := " ".join(row.cells)):
            raise _refusal(
                f"{quoted(text)} gives a size", row, "write 'VERTICES EDGES' and pass --format sized"
            )
    if columns.is_named:
        return
    known = {word for row in sample for cell in row.cells[:2] for word in cell.split()}
    for row in above:
        words = row.cells[0].split()
        may_name_vertices = len(words) == 1 or len(above) > 1 or known.intersection(words)
        is_row = all(map(is_number, words)) or names_its_ends([TableRow(row.line, words)])
        if is_row or (may_name_vertices and not is_numbered):
            cause = f"{quoted(row.cells[0])} may be a title, or hold vertices"
            raise _refusal(cause, row, "for an adjacency list, pass --format adjlist")


def _check_unnamed_index(rows: Rows, header: TableRow, columns: Columns, body: Sequence[TableRow]) -> None:
    """R, and pandas between spaces, leave the index out of the header, which shifts every name."""
    cells = [row.cells for row in body]
    if not all(len(row) > len(header.cells) and row[0].isdigit() for row in cells):
        return
    is_shifted = all(kind_of(row[columns.left + 1]) == kind_of(row[columns.right + 1]) for row in cells)
    is_counted = _counts_rows([row[0] for row in cells]) and len(cells[0]) == len(header.cells) + 1
    if is_shifted and (is_counted or rows.text.startswith(" ")):
        cause = "the rows have more cells than the header, and the first may be an index"
        raise _refusal(cause, header, "name every column")


def _check_named_ends(header: TableRow, columns: Columns, body: Sequence[TableRow]) -> None:
    """Some names of the ends may be in a header by chance."""
    names = columns.names
    pairs = [(row.cells[columns.left], row.cells[columns.right]) for row in body]
    if names in SHORT_ENDS and body[2:] and all(ZERO_OR_ONE.fullmatch(end) for pair in pairs for end in pair):
        cause = "this looks like an adjacency matrix, but it is not a square of numbers"
        raise InputError(f"{cause}: give it a row and a column for each vertex", line=header.line)
    start = int(heading(header.cells[0]) in INDEX_HEADINGS)
    follows_a_pair = min(columns.left, columns.right) >= start + 2 and (
        kind_of(pairs[0][0]) == "time"
        or all(kind_of(cells[start]) == kind_of(cells[start + 1]) for _, cells in body)
    )
    if names in VAGUE_ENDS and follows_a_pair and are_periods(pairs):
        cause = f"{names[0]} and {names[1]} may be a period of time, or an edge's ends"
        raise InputError(f"{cause}: name the ends source and target", line=header.line)


def _check_surplus_cells(rows: Rows, header: TableRow, last_end: int, body: Sequence[TableRow]) -> None:
    """A label that holds the separator pushes a word past the ends, and the row past its header."""
    if (rows.delimiter and len({len(row.cells) for row in body}) == 1) or _ends_in_remarks(body, last_end):
        return
    width = len(header.cells)
    for line, cells in body:
        is_long = len(cells) > width and (width == last_end + 1 or is_number(cells[-1]))
        if is_long and kind_of(cells[0]) == kind_of(cells[last_end + 1]) == "word":
            cause = "this row has more cells than the header, so labels seem to be split"
            raise InputError(f'{cause}: put each in "double quotes", or name every column', line=line)


def _counts_rows(column: list[str]) -> bool:
    return any(column == [str(k) for k in range(start, start + len(column))] for start in (0, 1))


def _check_commented_header(rows: Rows, first: TableRow) -> None:
    header = TableRow(first.line - 1, rows.commented_cells(first.line - 1))
    named = names_its_ends([header]) if len(header.cells) == len(first.cells) else None
    if named and max(named.left, named.right) > 1:
        raise _refusal("this comment names other columns as the ends", header, "remove its mark")


def _check_split_labels(rows: Rows, sample: Sequence[TableRow]) -> None:
    for row in sample:
        cells = bare(row.cells)
        for k, cell in enumerate(cells[:2]):
            for opening, closing in _CLOSING.items():
                is_open = (
                    (cell[0] == opening or opening == "(") and opening in cell and closing not in cell[1:]
                )
                if is_open and any(closing in later for later in row.cells[k + 1 :]):
                    cause = f"{quoted(cell)} opens a bracket or quote that another column closes"
                    raise _refusal(cause, row, 'put each label in "double quotes"')
        if rows.delimiter:
            is_shifted = bool(ATTRIBUTES.search(cells[1]))
        else:
            is_shifted = row.cell(len(cells)).startswith("{") and len(cells) > 2 and not is_number(cells[-1])
        if is_shifted:
            raise _refusal("labels seem to hold spaces", row, 'put each label in "double quotes"')
    if all(re.match(r"[0-9]+ +[0-9]+( |$)", row.cells[0]) for row in sample):
        raise _refusal(
            "spaces separate some numbers, and another mark the rest", sample[0], "use one separator"
        )


def _check_tags(body: Sequence[TableRow]) -> None:
    tags = {row.cells[0].lower() for row in body}
    are_numbered = all(row.cells[2:] for row in body) and all(map(str.isdigit, body[-1].cells[1:3]))
    if are_numbered and len(tags) < len(body) and tags <= set("cenptv"):
        cause = "a letter marks each line's kind, as in DIMACS, but the header is missing or unknown"
        raise _refusal(cause, body[0], "write 'p edge VERTICES EDGES', then 'e U V' for each edge")


def _ends_in_remarks(body: Sequence[TableRow], last_end: int) -> bool:
    """Say if the cells after the ends are no labels, and the ends share some, as halves of names do not."""
    first, second = ({row.cells[k] for row in body} for k in (last_end - 1, last_end))
    further = {cell for row in body for cell in row.cells[last_end + 1 :]}
    may_be_labels = any(map(is_number, further)) and any(map(is_number, first | second))
    return not may_be_labels and further.isdisjoint(first | second) and bool(first & second)


def _check_lengths(rows: Rows, body: Sequence[TableRow]) -> None:
    """Rows may differ in length if what some have more cannot be a vertex."""
    odd = next((row for row in body if len(row.cells) != len(body[0].cells)), None)
    if odd is None:
        return
    kinds = {kind_of(cell) for row in body for cell in row.cells[:2]}
    has_empty_cells = re.search(r"[,;|\t]\n", rows.text[: 2**16])
    if has_empty_cells and len({row.cells[0] for row in body}) < len(body):
        return
    # An adjacency list repeats no first label.
    if _ends_in_remarks(body, 1) and len({row.cells[0] for row in body}) < len(body):
        return
    if any(kind_of(cell) in kinds for row in body for cell in row.cells[2:] if cell):
        fields = (
            f"line {body[0].line} has {counted(len(body[0].cells), 'field')} and this has {len(odd.cells)}"
        )
        remedy = "quote labels that hold spaces, or for an adjacency list pass --format adjlist"
        raise _refusal(f"{fields}, so the format is unclear", odd, remedy)


def _check_numbers(body: Sequence[TableRow]) -> None:
    """A matrix that is damaged, or has a row or column more, is still no list of edges."""
    width = len(body[0].cells)
    numbered = [row for row in body if _has_numbered_ends(row)]
    diagonal = [row.cell(k) for k, row in enumerate(numbered[:width])]
    is_hollow = len(diagonal) > 2 and len(body) <= width + 2 and not "".join(diagonal).strip("0.,e+")
    has_names = width > 4 and not is_number(body[-1].cells[0])
    are_bits = all(ZERO_OR_ONE.fullmatch(cell) for row in body[has_names:] for cell in row.cells[has_names:])
    if is_hollow or (are_bits and len(body) > 2):
        cause = "this looks like an adjacency matrix, but it is not a square of numbers"
        raise _refusal(cause, body[0], "give it a row and a column for each vertex")
    is_wide = width > (4 if len(body) == 2 else max(8, len(body)))
    if is_wide and all(is_number(cell) for row in body for cell in row.cells) and not has_measurements(body):
        cause = f"rows of {width} numbers may be part of a matrix, or hold an edge in each column"
        raise _refusal(cause, body[0], "list the edges, two vertices a line")


def has_measurements(body: Sequence[TableRow]) -> bool:
    """Say whether each row has two distinct whole numbers, and then mostly fractions, as no matrix would."""
    has_ends = all("".join(cells[:2]).isdigit() and cells[0] != cells[1] for _, cells in body)
    return has_ends and all(2 * sum(map(str.isdigit, cells[2:])) < len(cells[2:]) for _, cells in body)


def _check_columns(header: list[str], body: Sequence[TableRow]) -> None:
    first, middle, third = ([row.cells[k] for row in body] for k in range(3))
    are_words = not any(map(is_number, middle + third))
    is_id = heading(header[0]) in INDEX_HEADINGS
    if _counts_rows(first) and (is_id or (are_words and first[0] == "0")):
        raise _refusal("the first column counts the rows", body[0], "name the columns source and target")
    if heading(header[0]) in ("time", "timestamp") and not any(map(is_number, header)):
        raise _refusal("the first column is a time", body[0], "name the columns source and target")
    is_constant = len(set(middle)) == 1 < len(body) and not is_number(middle[0])
    # A star lists each leaf once, and its edges share a few attributes.
    is_star = len(set(third)) < len(set(first)) == len(body)
    are_alike = set(map(kind_of, first)) == set(map(kind_of, third))
    if all(map(_RELATION.fullmatch, middle)) or (is_constant and are_alike and not is_star):
        cause = f"the middle column, {quoted(middle[0])}, looks like a relation, as in Cytoscape SIF"
        raise _refusal(cause, body[0], "SIF is not read, so delete that column")
    words = {cell for cell in first + middle + header[:2] if not is_number(cell)}
    naming = [row for row in body if words.intersection(row.cells[2:]).difference(row.cells[:2])]
    if 10 * len(naming) >= len(body):
        cause = (
            "a further column names vertices, as in an adjacency list, in triples, or if labels hold spaces"
        )
        raise _refusal(cause, naming[0], "name the columns source and target, or pass --format adjlist")


def _warn_of_numbered_columns(body: Sequence[TableRow]) -> None:
    """The third column may hold numbered vertices, and one of the first two something else. Or a weight."""
    first, middle, third = ({row.cells[k] for row in body} for k in range(3))
    if not all(map(str.isdigit, first | third)):
        return
    advice = "but was read as vertices: a header source and target would settle it"
    if not any(map(is_number, middle)) and 2 * len(middle) <= len(third) > _FEW_RATINGS and first & third:
        warn(f"the middle column has few words, between numbers, and may be a relation, {advice}")
    stamps, later = [row.cells[0] for row in body], middle | third
    is_clock = ascend(stamps) and first.isdisjoint(later) and 2 * len(first) > len(later)
    if is_clock and len(third) > _FEW_RATINGS and 4 * len(middle & third) >= len(later):
        warn(f"the first column rises, shares no number with the next two, and may be a time, {advice}")
