"""Adjacency lists: a vertex, then its neighbours, on one line or in NetworkX's form of several."""

import re
from collections.abc import Iterable
from itertools import islice

from pricing.basics.errors import InputError, quoted
from pricing.formats.labels import natural_labels
from reductions.graphs.edge_columns import names_its_ends
from reductions.graphs.edge_list import warn_of_skipped_edges
from reductions.graphs.rows import Rows
from reductions.graphs.simple import SimpleGraph, is_symmetric

# NetworkX opens both forms with the command line, the time and the graph's name.
BANNER = re.compile(r"\s*#(?:.*\n){1,100}?# GMT \w{3} \w{3} [ 0-9:]+\n#.*\n")
# Line number, vertex and neighbours.
Lists = list[tuple[int, list[str]]]


def parse_adjacency_list(rows: Rows) -> SimpleGraph:
    if banner := BANNER.match(rows.text):
        rows = Rows("\n" * banner[0].count("\n") + rows.text[banner.end() :], has_tags=True)
    elif has_colons(rows):
        rows = Rows(re.sub(r"[,\[\]{}]", " ", re.sub(r"(?m)^([^:\n]*):", r"\1 ", rows.text)))
    lists = lists_in_cells(rows) or gathered(rows, is_announced=bool(banner)) or list(rows)
    if not lists:
        raise InputError("there are no vertices in this adjacency list")
    for line, cells in lists:
        if any(cell.startswith("{") for cell in cells):
            raise InputError("attributes in braces belong to an edge list, or to a multiline list", line=line)
    position, pairs = _numbered(lists)
    if banner:
        _check_complete(lists)
    warn_of_skipped_edges(rows, position, width=None)
    return SimpleGraph.from_neighbours(natural_labels(list(position)), pairs)


def has_colons(rows: Rows) -> bool:
    """As in ``1: 2 3`` or ``1: [2, 3]``. With no space, as in ``a:b,c``, the colon may be part of a label."""
    lines = [" ".join(row.cells) for row in rows.head]
    if all(re.match(r"[^\s:]+ ?:(\s|$)", line) for line in lines):
        return bool(lines)
    if not all(re.fullmatch(r"[^\s:]+:[^:]*", line) for line in lines):
        return False
    lists = {vertex: _listed(others) for vertex, others in (line.split(":") for line in lines)}
    return len(lists) == len(lines) and all(name in lists for others in lists.values() for name in others)


def lists_in_cells(rows: Rows) -> Lists | None:
    """Read a table of two columns, whose second has cells such as ``2,3`` or ``[2, 3]``."""
    if not rows.head or any(row.cells[2:] for row in rows.head):
        return None
    skipped = int(bool(names_its_ends(rows.head) or re.match("(?i)neighb|adj", rows.head[0].cell(1))))
    head = rows.head[skipped:]
    vertices = {row.cells[0] for row in head}
    several = [names for row in head if row.cell(1) not in vertices and (names := _listed(row.cell(1)))[1:]]
    are_numbers = "".join(vertices).isdigit() and all("".join(names).isdigit() for names in several)
    if not several or not (are_numbers or all(map(vertices.issuperset, several))):
        return None
    return [(line, [cells[0], *_listed(" ".join(cells[1:]))]) for line, cells in islice(rows, skipped, None)]


def _listed(cell: str) -> list[str]:
    return re.findall(r"[^\s,;|'\[\]{}]+", cell)


def gathered(rows: Rows, *, is_announced: bool = False) -> Lists | None:
    """Read the form with a line ``vertex degree``, then a line ``neighbour {attributes}`` for each."""
    lists: Lists = []
    awaited, has_neighbours = 0, False
    for line, cells in rows:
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


def fits_adjacency_list(rows: Rows) -> bool:
    """Say whether every vertex has one row, and every edge is listed at one end or else every one at both."""
    head = {row.cells[0]: set(row.cells[1:]) for row in rows.head}
    degrees = set(map(len, head.values()))
    # Rule out ordinary edge lists by their first rows, which is quick.
    is_one_way = len(degrees) == 1 and any(u not in head[v] for u in head for v in head[u] if v in head)
    if max(degrees) < 2 or is_one_way:
        return False
    lists: dict[str, tuple[int, list[str]]] = {}
    for line, cells in rows:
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
