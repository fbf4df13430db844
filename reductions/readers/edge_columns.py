"""Detecting the dialect of an edge list: its header, and the columns that hold the ends and the weights."""

import re
from collections.abc import Collection, Sequence

from pricing.formats.cells import MISSING, ascend, flag, heading, is_number
from pricing.formats.dialect import Dialect, count_titles, detect_dialect
from pricing.formats.tables import Table, TableRow

_NAMED_ENDS = [
    ("source", "target"), ("from", "to"), ("src", "dst"), ("fromnodeid", "tonodeid"), ("node1", "node2"),
    ("vertex1", "vertex2"), ("id1", "id2"), ("source", "destination"), ("tail", "head"), ("start", "end"),
    ("nodea", "nodeb"), ("sourceid", "targetid"), ("fromnode", "tonode"), ("origin", "destination"),
    ("startid", "endid"), ("fromid", "toid"), ("origin", "dest"), ("von", "nach"), ("quelle", "ziel"),
    ("origen", "destino"), ("source", "cible"), ("level0", "level1"), ("var1", "var2"),
]  # fmt: skip
# These headings could also be the names of two vertices, so they need more evidence.
SHORT_ENDS = [("u", "v"), ("i", "j"), ("v1", "v2")]
ANY_ENDS = "--columns source=COLUMN,target=COLUMN"
WEIGHT = ("weight", "weights", "w")
_ENDS = ("source", "target", "left", "right")
_UNNAMED = ("", "unnamed0")
# A year, a time stamp, a date, or a time of day.
_TIME = re.compile(r"(1[5-9]|2[01])[0-9]{2}$|[0-9]{8}|[0-9]+[-:/][0-9]")
# Two headings such as gene1 and gene2, or protein_a and protein_b.
_TWINS = re.compile(r"([^\W\d]{3,})(0 \1[1]|1 \1[2]|a \1b)")


def find_ends(table: Table) -> Dialect:
    """Return the dialect of an edge list, with the columns of the ends set.

    The ends are as stated, else as headed, else the first two columns after any unnamed index.
    """
    dialect = detect_dialect(table, (*_ENDS, "present", "weight"), header_position, _is_taken_for_header)
    stated = [role for role in _ENDS if role in dialect.roles]
    if stated not in ([], ["source", "target"], ["left", "right"]):
        raise dialect.doubt("--columns must name both source and target, or both left and right")
    headed = None if stated else _headed_ends(dialect)
    dialect.are_named = bool(stated or headed)
    if not stated:
        if not headed and has_unnamed_index(dialect):
            dialect.roles["ignore"] = sorted({0, *dialect.roles.get("ignore", ())})
        set_ends(dialect, *(headed or _first_free(dialect)))
    return dialect


def set_ends(dialect: Dialect, tail: int, head: int) -> None:
    dialect.roles |= {"source": [tail], "target": [head]}


def end_columns(dialect: Dialect) -> tuple[int, int]:
    tail, head = (dialect.roles[role][0] for role in _ENDS if role in dialect.roles)
    return tail, head


def ends_option(dialect: Dialect, tail: int, head: int) -> str:
    return f"--columns source={dialect.name(tail)},target={dialect.name(head)}"


def _first_free(dialect: Dialect) -> tuple[int, int]:
    taken = {k for columns in dialect.roles.values() for k in columns}
    tail, head, *_ = (k for k in range(len(taken) + 2) if k not in taken)
    return tail, head


def has_unnamed_index(dialect: Dialect) -> bool:
    """Say whether the first column is a data frame's index, which has no heading.

    If the second has none either, the two are the levels of an index and hold the ends, so the answer is no.
    """
    return bool(dialect.header and dialect.headings[0] in _UNNAMED and dialect.header.cell(1))


def header_position(head: Sequence[TableRow]) -> int | None:
    """Find a header such as ``source,target``."""
    titles = count_titles(head)
    for k, row in enumerate(head[: titles + 2]):
        has_no_number = not any(map(is_number, row.cells))
        # Below a title of several words, a header stands out by its length, or above numbers.
        is_above_numbers = has_no_number and any(map(is_number, head[-1].cells))
        may_be_header = k <= titles or len(head[titles].cells) != len(row.cells) or is_above_numbers
        may_be_short = has_no_number and len(row.cells) > 2 and not _recurs(row, head[k + 1 :])
        if may_be_header and pairs_in(row, _NAMED_ENDS + SHORT_ENDS if may_be_short else _NAMED_ENDS):
            return k
    return None


def has_plain_header(table: Table) -> bool:
    position = header_position(table.head) if table.source.hints.header is not False else None
    return position is not None and not pairs_in(table.head[position], SHORT_ENDS)


def pairs_in(header: TableRow, pairs: Sequence[tuple[str, str]]) -> list[tuple[int, int]]:
    words = [heading(cell) for cell in header.cells]
    return [(words.index(one), words.index(other)) for one, other in pairs if one in words and other in words]


def _recurs(row: TableRow, body: Sequence[TableRow]) -> bool:
    """Say whether a row's last cell comes again below it. An edge's attribute may do so, and a heading does
    not.
    """
    if heading(row.cells[-1]) in (name for pair in SHORT_ENDS for name in pair):
        return False
    return any(other.cells[-1] == row.cells[-1] and other.cells[:2] != row.cells[:2] for other in body)


def _is_taken_for_header(dialect: Dialect) -> bool:
    """Say whether the first row is so unlike the others that it is a header.

    If the user has said that names are literal, only the empty corner of a data frame makes it one.
    """
    (_, first), *body = dialect.sample
    if len(first) < 2 or not body:
        return False
    if first[0] in ("", "Unnamed: 0") and len(first) > 2:
        return True
    below = {row.cell(k) for row in body for k in (0, 1)} - MISSING - {""}
    if dialect.hints.literal or first[0] == first[1] or not below.isdisjoint(first[:2]):
        return False
    if any(map(is_number, first[:2])):
        # A data frame numbers the columns that have no names.
        return first[:2] == ["0", "1"] and not any(map(is_number, below))
    further = (_heads_values(first[k], [row.cell(k) for row in body]) for k in range(2, len(first)))
    if all(map(is_number, below)) or any(further) or are_paired_headings(first, below):
        return True
    # Plain words above codes such as TP53 are the weakest sign, so the rule header-or-edge warns of it.
    are_words = all(heading(cell).isalpha() and len(cell) > 1 and not cell.isupper() for cell in first[:2])
    are_codes = len(below) > 2 and all(name.isupper() or re.search("[0-9]", name) for name in below)
    return are_words and are_codes and not dialect.hints.states("ends")


def are_paired_headings(cells: list[str], names: Collection[str]) -> bool:
    """Say whether a row starts with a pair such as gene1 and gene2, or u and v, that is unlike the names."""
    words = tuple(map(heading, cells[:2]))
    if twins := _TWINS.fullmatch(" ".join(words)):
        return len(names) > 2 and not any(heading(name).startswith(twins[1]) for name in names)
    return words in SHORT_ENDS and all(len(name) > 3 for name in names)


def _heads_values(top: str, cells: list[str]) -> bool:
    """Say whether a word stands above a column of numbers, or of yes and no."""
    are_values = [is_number(cell) or flag(cell) is not None for cell in [top, *cells]]
    return heading(top).isalpha() and not are_values[0] and all(are_values[1:]) and any(cells)


def _headed_ends(dialect: Dialect) -> tuple[int, int] | None:
    """Return the columns that the header names as the ends, or None.

    The headings source and target settle it. Otherwise pairs such as start and end are set aside if they hold
    periods of time, and the table is refused if several pairs are left.
    """
    if not (header := dialect.header):
        return None
    pairs = pairs_in(header, _NAMED_ENDS[:1]) or pairs_in(header, _NAMED_ENDS + SHORT_ENDS)
    pairs = [pair for pair in pairs if set(pair) <= set(dialect.unassigned)]
    vague = pairs_in(header, [("from", "to"), ("start", "end")])
    kept = [pair for pair in pairs if pair not in vague or not _is_a_period(dialect.sample, pair, min(pairs))]
    start = int(dialect.headings[0] in ("", "id"))
    cause = "several pairs of columns may hold the ends"
    if pairs and not kept and min(pairs[0]) >= start + 2:
        kept = [(start, start + 1), *pairs]
        cause = f"{cause}, as the named pair may be a period of time"
    if len(kept) > 1:
        raise dialect.doubt(cause, "pass " + " or ".join(ends_option(dialect, *pair) for pair in kept))
    return next(iter(kept or pairs), None)


def _is_a_period(rows: Sequence[TableRow], pair: tuple[int, int], first_pair: tuple[int, int]) -> bool:
    """Say whether a pair of columns holds the start and the end of a period of time.

    The cells must look like times. If another pair of ends comes first, any rising numbers count as times.
    """
    spans = [[row.cell(k) for k in pair if row.cell(k)] for row in rows]
    cells = (cell for span in spans for cell in span)
    are_times = all(_TIME.match(cell) or (pair != first_pair and is_number(cell)) for cell in cells)
    return are_times and all(ascend(span) for span in spans if "".join(span).isdigit())
