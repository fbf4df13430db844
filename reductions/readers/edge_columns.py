"""Where in a table the edges start, and which two columns hold their ends."""

import re
from collections.abc import Sequence

from pricing.formats.cells import MISSING, heading, is_number
from pricing.formats.columns import MOST_TITLES, Columns
from pricing.formats.tables import Table, TableRow

_NAMED_ENDS = [
    ("source", "target"), ("from", "to"), ("src", "dst"), ("fromnodeid", "tonodeid"), ("node1", "node2"),
    ("vertex1", "vertex2"), ("id1", "id2"), ("source", "destination"), ("tail", "head"), ("start", "end"),
    ("nodea", "nodeb"), ("sourceid", "targetid"), ("fromnode", "tonode"), ("origin", "destination"),
    ("startid", "endid"), ("fromid", "toid"), ("origin", "dest"), ("von", "nach"), ("quelle", "ziel"),
    ("origen", "destino"), ("source", "cible"), ("level0", "level1"), ("var1", "var2"),
]  # fmt: skip
# These may as well be two vertices.
SHORT_ENDS = [("u", "v"), ("i", "j"), ("v1", "v2")]
ANY_ENDS = "--columns source=COLUMN,target=COLUMN"
ZERO_OR_ONE = re.compile(r"(?i)[01]([.,]0*)?(e\+0+)?|true|false")
_ROLES = ("source", "target", "left", "right")
# A year, a time stamp, a date, or a time of day.
_TIME = re.compile(r"(1[5-9]|2[01])[0-9]{2}$|[0-9]{8}|[0-9]+[-:/][0-9]")


class Ends(Columns):
    """Unless the ends ``are_named``, by a header or by the user, the first row may yet be a header."""

    are_named = False

    @property
    def pair(self) -> tuple[int, int]:
        tail, head = (self.roles[role][0] for role in _ROLES if role in self.roles)
        return tail, head

    @property
    def are_short(self) -> bool:
        return self.header is not None and self.pair in pairs_in(self.header, SHORT_ENDS)

    def at(self, tail: int, head: int, *, are_named: bool = False) -> "Ends":
        self.roles |= {"source": [tail], "target": [head]}
        self.are_named = are_named
        return self

    @property
    def option(self) -> str:
        return "--columns source={},target={}".format(*map(self.name, self.pair))


def find_ends(table: Table) -> Ends:
    """Decide from the first rows."""
    titles, position = _titles(table.head), header_position(table.head)
    ends = Ends.as_hinted(table, *_ROLES, "present")
    ends = ends or (Ends(table, titles) if position is None else Ends.below(table, position))
    if not ends.header and ends.sample:
        # SNAP and NumPy put the header in a comment.
        line, cells = ends.sample[0]
        comment = TableRow(line - 1, table.commented_cells(line - 1))
        if len(comment.cells) == len(cells) > 2 and header_position([comment]) == 0:
            ends.header = comment
        elif cells[0] in ("", "Unnamed: 0") and cells[2:] and ends.sample[1:]:
            ends = Ends.below(table, titles)
    ends.take_hinted(*_ROLES, "present")
    if hinted := [role for role in _ROLES if role in ends.roles]:
        if hinted not in (["source", "target"], ["left", "right"]):
            raise ends.doubt("--columns must name both source and target, or both left and right")
        ends.are_named = True
        return ends
    if ends.header and (pair := _named_pair(ends, ends.header)):
        return ends.at(*pair, are_named=True)
    # Two columns without a name are the two levels of a data frame's index.
    if ends.headings[:1] in ([""], ["unnamed0"]) and ends.sample and ends.header and ends.header.cell(1):
        _refuse_frame(ends)
        ends.roles["ignore"] = sorted({0, *ends.roles.get("ignore", ())})
    tail, head = [*ends.unread, 1, 2][:2] if ends.roles else (0, 1)
    return ends.at(tail, head)


def header_position(head: Sequence[TableRow]) -> int | None:
    """Find a header such as ``source,target``."""
    titles = _titles(head)
    for k, row in enumerate(head[: titles + 2]):
        has_no_number = not any(map(is_number, row.cells))
        # Below a title of several words, a header stands out by its length, or above numbers.
        is_above_numbers = has_no_number and any(map(is_number, head[-1].cells))
        may_be_header = k <= titles or len(head[titles].cells) != len(row.cells) or is_above_numbers
        may_be_short = has_no_number and len(row.cells) > 2 and not _recurs(row, head[k + 1 :])
        if may_be_header and pairs_in(row, _NAMED_ENDS + SHORT_ENDS * may_be_short):
            return k
    return None


def has_plain_header(head: Sequence[TableRow]) -> bool:
    position = header_position(head)
    return position is not None and not pairs_in(head[position], SHORT_ENDS)


def pairs_in(header: TableRow, pairs: Sequence[tuple[str, str]]) -> list[tuple[int, int]]:
    words = [heading(cell) for cell in header.cells]
    return [(words.index(one), words.index(other)) for one, other in pairs if one in words and other in words]


def _recurs(row: TableRow, body: Sequence[TableRow]) -> bool:
    """An attribute comes again in its column, and a heading does not."""
    if heading(row.cells[-1]) in (name for pair in SHORT_ENDS for name in pair):
        return False
    return any(other.cells[-1] == row.cells[-1] and other.cells[:2] != row.cells[:2] for other in body)


def _named_pair(ends: Ends, header: TableRow) -> tuple[int, int] | None:
    """The roles' own names settle it. Else one pair must be left, once periods of time are set aside."""
    pairs = pairs_in(header, _NAMED_ENDS[:1]) or pairs_in(header, _NAMED_ENDS + SHORT_ENDS)
    pairs = [pair for pair in pairs if set(pair) <= set(ends.unread)]
    vague = pairs_in(header, [("from", "to"), ("start", "end")])
    kept = [pair for pair in pairs if pair not in vague or not _is_a_period(ends.sample, pair, min(pairs))]
    start, cause = int(ends.headings[0] in ("", "id")), "several pairs of columns may hold the ends"
    if pairs and not kept and min(pairs[0]) >= start + 2:
        kept, cause = [(start, start + 1), *pairs], f"{cause}, as the named pair may be a period of time"
    if kept[1:]:
        raise ends.doubt(cause, "pass " + " or ".join(ends.at(*pair).option for pair in kept))
    return next(iter(kept or pairs), None)


def _is_a_period(rows: Sequence[TableRow], pair: tuple[int, int], first_pair: tuple[int, int]) -> bool:
    """After another pair of ends, any rising numbers will do for times."""
    spans = [[row.cell(k) for k in pair if row.cell(k)] for row in rows]
    cells = (cell for span in spans for cell in span)
    are_times = all(_TIME.match(cell) or (pair != first_pair and is_number(cell)) for cell in cells)
    return are_times and all(ascend(span) for span in spans if "".join(span).isdigit())


def _refuse_frame(ends: Ends) -> None:
    """An empty corner marks a data frame with its index. That may be a matrix as well as a list."""
    rows = [cells for _, cells in ends.sample]
    are_bits = len(rows) > 2 and all(ZERO_OR_ONE.fullmatch(cell) for cells in rows for cell in cells[1:])
    lists = {vertex: {cell.removesuffix(".0") for cell in cells} - MISSING for vertex, *cells in rows}
    are_lists = all(u != v and u in lists.get(v, ()) for u in lists for v in lists[u])
    if len(ends.headings) > 4 or not rows[0][0].isdigit() or are_bits or are_lists:
        cause = "this looks like a matrix with other names above than beside it, or like lists of neighbours"
        raise ends.doubt(cause, f"if it lists edges, pass {ANY_ENDS}")


def _titles(head: Sequence[TableRow]) -> int:
    rows = enumerate(head[: MOST_TITLES + 2])
    return next((k for k, row in rows if len(row.cells) > 1 or is_number(row.cells[0])), 0)


def kind_of(cell: str) -> str:
    if is_number(cell):
        return "digits" if cell.isdigit() else "number"
    return "time" if re.match(r"[0-9]+[-:][0-9]+", cell) else "word"


def ascend(numbers: Sequence[str]) -> bool:
    return list(numbers) == sorted(numbers, key=lambda digits: (len(digits), digits))
