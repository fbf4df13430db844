"""Adjacency lists: a vertex, then its neighbours, on one line or in NetworkX's form of several."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice

from pricing.basics.errors import InputError, quoted
from pricing.formats.cells import MISSING, is_count, is_number
from pricing.formats.labels import natural_labels
from pricing.formats.tables import Table
from reductions.graphs.edge_columns import header_position
from reductions.graphs.edge_list import parse_edge_list, warn_of_skipped_edges
from reductions.graphs.simple import SimpleGraph, is_symmetric
from reductions.graphs.stray_rows import refuse_false_names

# NetworkX opens both forms with the command line, the time and the graph's name.
BANNER = re.compile(r"\s*#(?:.*\n){1,100}?# GMT \w{3} \w{3} [ 0-9:]+\n#.*\n")
# Line number, vertex and neighbours.
Lists = list[tuple[int, list[str]]]


def parse_adjacency_list(table: Table) -> SimpleGraph:
    """A missing value among the neighbours is a gap, except where NetworkX wrote it."""
    source = table.source
    if banner := BANNER.match(table.text):
        table = Table(source, "\n" * banner[0].count("\n") + table.text[banner.end() :], has_tags=True)
    elif has_colons(table):
        table = Table(
            source, re.sub(r"(?m)[,\[\]{}]|;$", " ", re.sub(r"(?m)^([^:\n]*):", r"\1 ", table.text))
        )
    elif not lists_in_cells(table) and (header_position(table.head) is not None or source.hints.columns):
        return parse_edge_list(table, may_lack_ends=True)
    lists = lists_in_cells(table) or gathered(table, is_announced=bool(banner)) or list(table)
    if not lists:
        raise InputError("there are no vertices in this adjacency list")
    for line, cells in lists:
        if any(cell.startswith("{") for cell in cells):
            raise InputError("attributes in braces belong to an edge list, or to a multiline list", line=line)
    if banner:
        _check_complete(lists)
    elif not source.hints.literal:
        gaps = MISSING.difference(cells[0] for _, cells in lists)
        lists = [(line, [cell for cell in cells if cell not in gaps]) for line, cells in lists]
        _refuse_other_rows(table, lists)
        refuse_false_names(table, list(_numbered(lists)[0]), iter(()))
    position, pairs = _numbered(lists)
    warn_of_skipped_edges(table, position, width=None)
    source.decisions += ["adjlist", first_list(lists[0][1][0], lists[0][1][1:])]
    return SimpleGraph.from_neighbours(natural_labels(list(position)), pairs)


def first_list(vertex: object, neighbours: Sequence[object]) -> str:
    shown = ", ".join([*map(quoted, neighbours[:6]), *"…" * bool(neighbours[6:])])
    return f"the first row joins {quoted(vertex)} to {shown or 'nothing'}"


def _refuse_other_rows(table: Table, lists: Lists) -> None:
    """Refuse what plainly is not a vertex and its neighbours: sizes, degrees, weights, a title or a footer."""
    (line, first), rows = lists[0], [cells for _, cells in lists]
    heads, labels = Counter(cells[0] for cells in rows), {cell for cells in rows[1:] for cell in cells}
    listed = sum(len(cells) - 1 for cells in rows[1:])
    cause = None
    if len(first) < 4 and all(map(is_count, first)) and rows[2:]:
        is_order = int(first[0]) in (len(rows) - 1, len(labels)) or (
            first[0] not in labels and len(first) > 1
        )
        is_size = not first[1:] or int(first[-1]) in (
            len(rows) - 1,
            listed,
            listed / 2,
            (listed + len(rows) - 1) / 2,
        )
        # A row of the graph would be the only one of its vertex, and be borne out by the others.
        if (
            is_order
            and is_size
            and not fits_adjacency_list(table)
            and (
                heads.total() > len(heads)
                or first[-1] not in heads
                or (not first[1:] and int(first[0]) == len(rows) - 1 and first[0] in labels)
            )
        ):
            cause = "this may be a size line, above edges, degrees or lists"
    for k, place in enumerate(("first", "second")):
        if (
            not cause
            and len(set(map(len, rows[1:]))) > 2
            and all(row[k : k + 1] == [str(len(row) - k - 1)] for row in rows[1:])
        ):
            line, cause = lists[1][0], f"the {place} number of each row seems to be a degree"
    for (number, cells), others in ((lists[0], rows[1:]), (lists[-1], rows[:-1])):
        known = {cell for row in others for cell in row}
        is_apart = all(map(is_number, known)) or (
            cells[1:] and is_symmetric(_numbered([(0, row) for row in others])[1]) and listed > 2
        )
        if (
            not cause
            and len(others) > 1
            and is_apart
            and not is_number(cells[0])
            and known.isdisjoint(word for word in cells if not is_number(word))
            and cells[1:]
        ):
            line, cause = number, "this row stands apart, so it may be a header, a title or a footer"
    for number, cells in lists if not cause else ():
        if cells[2:] and (heads[cells[0]] > 1 or (is_count(cells[0]) and any("." in cell for cell in cells))):
            line, cause = (
                number,
                "a vertex has several rows or a fraction for a neighbour, so some cells may be weights or counts",
            )
            break
    if cause:
        raise table.source.doubt(
            line,
            cause,
            "if every row is a vertex and its neighbours, pass --literal",
            formats=["sized", "metis"],
        )


def has_colons(table: Table) -> bool:
    """As in ``1: 2 3`` or ``1: [2, 3]``. With no space, as in ``a:b,c``, the colon may be part of a label."""
    lines = [" ".join(row.cells) for row in table.head]
    if all(re.match(r"[^\s:]+ ?:(\s|$)", line) for line in lines):
        return bool(lines)
    if not all(re.fullmatch(r"[^\s:]+:[^:]*", line) for line in lines):
        return False
    lists = {vertex: _listed(others) for vertex, others in (line.split(":") for line in lines)}
    return len(lists) == len(lines) and all(name in lists for others in lists.values() for name in others)


def lists_in_cells(table: Table) -> Lists | None:
    """Read a table of two columns, whose second has cells such as ``2,3`` or ``[2, 3]``."""
    if not table.head or any(row.cells[2:] for row in table.head):
        return None
    skipped = int(header_position(table.head) == 0 or bool(re.match("(?i)neighb|adj", table.head[0].cell(1))))
    head = table.head[skipped:]
    vertices = {row.cells[0] for row in head}
    several = [names for row in head if row.cell(1) not in vertices and (names := _listed(row.cell(1)))[1:]]
    are_numbers = "".join(vertices).isdigit() and all("".join(names).isdigit() for names in several)
    if not several or not (are_numbers or all(map(vertices.issuperset, several))):
        return None
    return [(line, [cells[0], *_listed(" ".join(cells[1:]))]) for line, cells in islice(table, skipped, None)]


def _listed(cell: str) -> list[str]:
    return re.findall(r"[^\s,;|'\[\]{}]+", cell)


def gathered(table: Table, *, is_announced: bool = False) -> Lists | None:
    """Read the form with a line ``vertex degree``, then a line ``neighbour {attributes}`` for each."""
    lists: Lists = []
    awaited, has_neighbours = 0, False
    for line, cells in table:
        if awaited and cells[1:] and cells[1].startswith("{"):
            lists[-1][1].append(cells[0])
            awaited, has_neighbours = awaited - 1, True
        elif not awaited and len(cells) == 2 and re.fullmatch("[0-9]{1,9}", cells[1]):
            lists.append((line, cells[:1]))
            awaited = int(cells[1])
        elif has_neighbours or (cells[1:] and cells[-1].endswith("}") and is_announced):
            raise InputError(
                "expected 'VERTEX DEGREE', then as many lines 'NEIGHBOUR {...}': labels cannot hold spaces",
                line=line,
            )
        else:
            return None
    if awaited and has_neighbours:
        raise InputError("the file is truncated: the last vertex lacks neighbours", line=lists[-1][0])
    return lists if not awaited and (has_neighbours or is_announced) else None


def fits_adjacency_list(table: Table) -> bool:
    """Say whether every vertex has one row, and every edge is listed at one end or else every one at both."""
    head = {row.cells[0]: set(row.cells[1:]) for row in table.head}
    degrees = set(map(len, head.values()))
    # Rule out ordinary edge lists by their first rows, which is quick.
    is_one_way = len(degrees) == 1 and any(u not in head[v] for u in head for v in head[u] if v in head)
    if max(degrees) < 2 or is_one_way:
        return False
    lists: dict[str, tuple[int, list[str]]] = {}
    for line, cells in table:
        if cells[0] in lists or _repeats(cells):
            return False
        lists[cells[0]] = line, cells
    position, pairs = _numbered(list(lists.values()))
    if len(position) != len(lists):
        return False
    has_bare_vertex = any(len(cells) == 1 for _, cells in lists.values())
    return is_symmetric(pairs) or (has_bare_vertex and not _repeats(map(frozenset, pairs)))


def _numbered(lists: Lists) -> tuple[dict[str, int], list[tuple[int, int]]]:
    position = {name: k for k, name in enumerate(dict.fromkeys(cells[0] for _, cells in lists))}
    pairs = [
        (position[cells[0]], position.setdefault(name, len(position)))
        for _, cells in lists
        for name in cells[1:]
        if name
    ]
    return position, pairs


def _check_complete(lists: Lists) -> None:
    """NetworkX gives every vertex one line."""
    first = {cells[0]: line for line, cells in reversed(lists)}
    for line, cells in lists:
        if first[cells[0]] != line:
            raise InputError(f"{quoted(cells[0])} has a second line: labels cannot hold spaces", line=line)
        if lost := [name for name in cells if name not in first]:
            cause = f"{quoted(lost[0])} has no line of its own: the file is truncated, or labels hold spaces"
            raise InputError(cause, line=line)


def _repeats(values: Iterable[object]) -> bool:
    listed = list(values)
    return len(set(listed)) < len(listed)
