"""Adjacency lists: a vertex, then its neighbours, on one line or in NetworkX's form of several."""

import re
from collections.abc import Sequence
from itertools import dropwhile, islice

from pricing.basics.errors import InputError, quoted
from pricing.formats.cells import MISSING, abridged
from pricing.formats.dialect import commented_header, doubt_commented_header
from pricing.formats.labels import natural_labels
from pricing.formats.lint import lint
from pricing.formats.tables import Table, TableRow
from reductions.graphs.simple import SimpleGraph
from reductions.readers.edge_columns import has_plain_header, header_position
from reductions.readers.edge_list import parse_edge_list
from reductions.readers.edge_rows import lint_vertex_names
from reductions.readers.list_rules import LIST_RULES, AdjacencyRows
from reductions.readers.row_rules import COMMENT_RULES, Comments

# NetworkX opens both forms with the command line, the time and the graph's name.
BANNER = re.compile(r"\s*#(?:.*\n){1,100}?# GMT \w{3} \w{3} [ 0-9:]+\n#.*\n")


def parse_adjacency_list(table: Table) -> SimpleGraph:
    """Read an adjacency list. A mark such as NA at a row's end is padding, unless NetworkX wrote the file."""
    source = table.source
    if banner := BANNER.match(table.text):
        table = Table(source, "\n" * banner[0].count("\n") + table.text[banner.end() :], has_tags=True)
    elif has_colons(table):
        listed = re.sub(r"(?m)^(\S+?) ?:(?=\s|[^:\n]*$)", r"\1 ", table.text)
        table = Table(source, re.sub(r"(?m)[,\[\]{}]|;$|(?<!\w)'|'(?!\w)", " ", listed))
    elif not lists_in_cells(table) and (has_plain_header(table) or source.hints.columns):
        return parse_edge_list(table, may_lack_ends=True)
    if source.hints.header and (comment := commented_header(table, header_position)):
        doubt_commented_header(table, comment, header_position)
    rows = lists_in_cells(table) or gathered(table, is_announced=bool(banner))
    rows = rows or [TableRow(*row) for row in islice(table, _stated_header_rows(table), None)]
    if not rows:
        raise InputError("there are no vertices in this adjacency list")
    for line, cells in rows:
        if any(cell.startswith("{") for cell in cells):
            raise InputError("attributes in braces belong to an edge list, or to a multiline list", line=line)
    if banner:
        _check_complete(rows)
    elif not source.hints.literal:
        gaps = MISSING.difference(row.cells[0] for row in rows)
        rows = [TableRow(line, list(dropwhile(gaps.__contains__, cells[::-1]))[::-1]) for line, cells in rows]
    lists = AdjacencyRows(rows)
    names, pairs = lists.numbered
    if not banner:
        lint(source, LIST_RULES, lists)
        lint_vertex_names(table, names)
    lint(source, COMMENT_RULES, Comments(table, names, width=None))
    source.decisions += ["adjlist", first_list(rows[0].cells[0], rows[0].cells[1:])]
    return SimpleGraph.from_neighbours(natural_labels(names), pairs)


def _stated_header_rows(table: Table) -> int:
    """Return 1 if the user says that there is a header and it is not in a comment, and else 0."""
    return 1 if table.source.hints.header and not commented_header(table, header_position) else 0


def first_list(vertex: object, neighbours: Sequence[object]) -> str:
    return f"the first row joins {quoted(vertex)} to {abridged(map(quoted, neighbours)) or 'nothing'}"


def has_colons(table: Table) -> bool:
    """Say whether each row has a colon after its vertex, as in ``1: 2 3`` or ``1: [2, 3]``.

    Without a space, as in ``a:b,c``, the colon may be part of a label. Every neighbour must then have its own
    row.
    """
    lines = [" ".join(row.cells) for row in table.head]
    if all(re.match(r"[^\s:]+ ?:(\s|$)", line) for line in lines):
        return bool(lines)
    if not all(re.fullmatch(r"[^\s:]+:[^:]*", line) for line in lines):
        return False
    lists = {vertex: _listed(others) for vertex, others in (line.split(":") for line in lines)}
    return len(lists) == len(lines) and all(name in lists for others in lists.values() for name in others)


def lists_in_cells(table: Table) -> list[TableRow] | None:
    """Read a table of two columns, whose second has cells such as ``2,3`` or ``[2, 3]``."""
    if not table.head or any(len(row.cells) > 2 for row in table.head):
        return None
    if table.source.hints.header is not None:
        skipped = _stated_header_rows(table)
    elif header_position(table.head) == 0 or re.match("(?i)neighb|adj", table.head[0].cell(1)):
        skipped = 1
    else:
        skipped = 0
    head = table.head[skipped:]
    vertices = {row.cells[0] for row in head}
    listed = (_listed(row.cell(1)) for row in head if row.cell(1) not in vertices)
    several = [names for names in listed if len(names) > 1]
    are_numbers = "".join(vertices).isdigit() and all("".join(names).isdigit() for names in several)
    if not several or not (are_numbers or all(map(vertices.issuperset, several))):
        return None
    return [
        TableRow(n, [cells[0], *_listed(" ".join(cells[1:]))]) for n, cells in islice(table, skipped, None)
    ]


def _listed(cell: str) -> list[str]:
    return re.findall(r"[^\s,;|'\[\]{}]+", cell)


def gathered(table: Table, *, is_announced: bool = False) -> list[TableRow] | None:
    """Read the form with a line ``vertex degree``, then a line ``neighbour {attributes}`` for each."""
    lists: list[TableRow] = []
    awaited = 0
    has_neighbours = False
    for line, cells in table:
        if awaited and len(cells) > 1 and cells[1].startswith("{"):
            lists[-1].cells.append(cells[0])
            awaited = awaited - 1
            has_neighbours = True
        elif not awaited and len(cells) == 2 and re.fullmatch("[0-9]{1,9}", cells[1]):
            lists.append(TableRow(line, cells[:1]))
            awaited = int(cells[1])
        elif has_neighbours or (len(cells) > 1 and cells[-1].endswith("}") and is_announced):
            raise InputError(
                "expected 'VERTEX DEGREE', then as many lines 'NEIGHBOUR {...}': labels cannot hold spaces",
                line=line,
            )
        else:
            return None
    if awaited and has_neighbours:
        raise InputError("the file is truncated: the last vertex lacks neighbours", line=lists[-1].line)
    return lists if not awaited and (has_neighbours or is_announced) else None


def fits_adjacency_list(table: Table) -> bool:
    """Say whether the rows are complete lists, of which one has several neighbours."""
    head = {row.cells[0]: set(row.cells[1:]) for row in table.head}
    degrees = set(map(len, head.values()))
    # Rule out ordinary edge lists by their first rows, which is quick.
    is_one_way = len(degrees) == 1 and any(u not in head[v] for u in head for v in head[u] if v in head)
    if max(degrees) < 2 or is_one_way:
        return False
    return len(head) == len(table.head) and AdjacencyRows([TableRow(*row) for row in table]).are_complete()


def _check_complete(lists: list[TableRow]) -> None:
    """Refuse a list that NetworkX wrote, unless every vertex has exactly one line, as NetworkX gives it."""
    first = {cells[0]: line for line, cells in reversed(lists)}
    for line, cells in lists:
        if first[cells[0]] != line:
            raise InputError(f"{quoted(cells[0])} has a second line: labels cannot hold spaces", line=line)
        if lost := [name for name in cells if name not in first]:
            cause = f"{quoted(lost[0])} has no line of its own: the file is truncated, or labels hold spaces"
            raise InputError(cause, line=line)
