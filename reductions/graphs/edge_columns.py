"""Where in a table the edges start, and which two columns hold their ends."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from pricing.basics.errors import InputError
from pricing.formats.tables import TableRow, heading, is_number
from reductions.graphs.rows import ascend

_NAMED_ENDS = [
    ("source", "target"), ("from", "to"), ("src", "dst"), ("fromnodeid", "tonodeid"), ("node1", "node2"),
    ("vertex1", "vertex2"), ("id1", "id2"), ("source", "destination"), ("tail", "head"), ("start", "end"),
    ("nodea", "nodeb"), ("sourceid", "targetid"), ("fromnode", "tonode"), ("origin", "destination"),
    ("startid", "endid"),
]  # fmt: skip
# These may as well be two vertices.
SHORT_ENDS = [("u", "v"), ("i", "j"), ("v1", "v2")]
# These may as well be a period of time.
VAGUE_ENDS = [("from", "to"), ("start", "end")]
INDEX_HEADINGS = ("", "unnamed0", "id", "index", "edge", "edgeid")
# A year, a time stamp, a date, or a time of day.
_TIME = re.compile(r"(1[5-9]|2[01])[0-9]{2}$|[0-9]{8}|[0-9]+[-:/][0-9]")
ZERO_OR_ONE = re.compile(r"(?i)[01]([.,]0*)?(e\+0+)?|true|false")


class Columns(NamedTuple):
    """``skipped`` rows lie above the edges. Unless ``is_named``, the next one may yet be a header.

    ``names`` are the words that head the ends, and ``rivals`` another such pair in the same header.
    """

    skipped: int
    left: int
    right: int
    is_named: bool
    names: tuple[str, ...] = ()
    rivals: tuple[str, ...] = ()


def find_columns(head: Sequence[TableRow]) -> Columns:
    """Decide from the first rows."""
    if columns := names_its_ends(head):
        return columns
    titles = _titles(head)
    body = head[titles:]
    if len(body) < 2 or body[0].cells[0] not in ("", "Unnamed: 0") or len(body[0].cells) < 3:
        return Columns(titles, 0, 1, False)
    # An empty corner marks a data frame, saved with its index.
    are_bits = len(body) > 3 and all(
        ZERO_OR_ONE.fullmatch(cell) for row in body[1:] for cell in row.cells[1:]
    )
    if len(body[0].cells) > 4 or not body[1].cells[0].isdigit() or are_bits:
        cause = "this looks like a matrix, but its rows and columns have different names"
        raise InputError(f"{cause}: if it lists edges, name two columns source and target", line=body[0].line)
    return Columns(titles + 1, 1, 2, True)


def names_its_ends(head: Sequence[TableRow]) -> Columns | None:
    """Find a header such as ``source,target``."""
    titles = _titles(head)
    for k, row in enumerate(head[: titles + 2]):
        words = [heading(cell) for cell in row.cells]
        has_no_number = not any(map(is_number, row.cells))
        # Below a title of several words, a header stands out by its length, or above numbers.
        is_above_numbers = has_no_number and any(map(is_number, head[-1].cells))
        may_be_header = k <= titles or len(head[titles].cells) != len(words) or is_above_numbers
        pairs = _NAMED_ENDS + SHORT_ENDS * (
            has_no_number and len(words) > 2 and not _recurs(row, head[k + 1 :])
        )
        named = [pair for pair in pairs if pair[0] in words and pair[1] in words]
        if named and may_be_header:
            ends = next(
                (pair for pair in named if not _is_a_period(pair, named, words, head[k + 1 :])), named[0]
            )
            rivals = next((pair for pair in named if set(pair).isdisjoint(ends)), ())
            return Columns(k + 1, words.index(ends[0]), words.index(ends[1]), True, ends, rivals)
    return None


def _recurs(row: TableRow, body: Sequence[TableRow]) -> bool:
    """An attribute comes again in its column, and a heading does not."""
    if heading(row.cells[-1]) in (name for pair in SHORT_ENDS for name in pair):
        return False
    return any(other.cells[-1] == row.cells[-1] and other.cells[:2] != row.cells[:2] for other in body)


def _is_a_period(
    pair: tuple[str, str], named: list[tuple[str, str]], words: list[str], body: Sequence[TableRow]
) -> bool:
    """After another pair of ends, any rising numbers will do for times."""
    if pair not in VAGUE_ENDS or not named[1:]:
        return False
    start, end = map(words.index, pair)
    is_late = any(words.index(other[0]) < start for other in named)
    return are_periods([(row.cell(start), row.cell(end)) for row in body], of_any_numbers=is_late)


def are_periods(pairs: Sequence[tuple[str, str]], *, of_any_numbers: bool = False) -> bool:
    cells = [cell for pair in pairs for cell in pair if cell]
    are_times = all(_TIME.match(cell) or (of_any_numbers and is_number(cell)) for cell in cells)
    return are_times and all(ascend(pair) for pair in pairs if all(map(str.isdigit, pair)))


def _titles(head: Sequence[TableRow]) -> int:
    return next((k for k, row in enumerate(head[:12]) if len(row.cells) > 1 or is_number(row.cells[0])), 0)
