"""Where in a table the edges start, and which two columns hold their ends."""

from collections.abc import Sequence
from typing import NamedTuple

from pricing.basics.errors import InputError, counted, warn
from pricing.formats.tables import TableRow, heading, is_number

_NAMED_ENDS = [
    ("source", "target"), ("from", "to"), ("src", "dst"), ("fromnodeid", "tonodeid"), ("node1", "node2"),
    ("vertex1", "vertex2"), ("id1", "id2"), ("source", "destination"), ("tail", "head"), ("start", "end"),
    ("nodea", "nodeb"), ("sourceid", "targetid"), ("fromnode", "tonode"), ("origin", "destination"),
]  # fmt: skip
# These may as well be two vertices.
SHORT_ENDS = [("u", "v"), ("i", "j"), ("v1", "v2")]


class Columns(NamedTuple):
    """``skipped`` rows lie above the edges. Unless ``is_named``, the next one may yet be a header."""

    skipped: int
    left: int
    right: int
    is_named: bool


def find_columns(head: Sequence[TableRow]) -> Columns:
    """Decide from the first rows."""
    titles = next((k for k, row in enumerate(head) if len(row.cells) > 1 or is_number(row.cells[0])), 0)
    for k, row in enumerate(head[: titles + 2]):
        words = [heading(cell) for cell in row.cells]
        has_no_number = len(words) > 2 and not any(map(is_number, row.cells))
        for first, second in _NAMED_ENDS + SHORT_ENDS * has_no_number:
            if first in words and second in words and (k <= titles or len(head[titles].cells) != len(words)):
                return Columns(k + 1, words.index(first), words.index(second), True)
    body = head[titles:]
    if len(body) > 1 and len(body[0].cells) in (3, 4) and not body[0].cells[0] and body[1].cells[0].isdigit():
        return Columns(titles + 1, 1, 2, True)  # A data frame, saved with its index.
    if body:
        _check_further_columns(body)
    return Columns(titles, 0, 1, False)


def _check_further_columns(body: Sequence[TableRow]) -> None:
    """One more number is a weight. Anything else may mean that this is no edge list."""
    cells = [row.cells for row in body]
    if min(map(len, cells)) > 2 < len(cells) and all(_is_bit(cell) for row in cells for cell in row):
        raise InputError(
            "this looks like an adjacency matrix: list the edges, two vertices a line", line=body[0].line
        )
    for row in body:
        further = row.cells[2:]
        if further and further[0][:1] not in ("{", "#") and (further[1:] or not is_number(further[0])):
            ignored = counted(len(further), "further column")
            warn(f"took the first two columns for the edges, and ignored {ignored} (line {row.line})")
            return


def _is_bit(cell: str) -> bool:
    try:
        return float(cell) in (0, 1)
    except ValueError:
        return False
