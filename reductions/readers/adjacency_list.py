"""Adjacency lists: a vertex, then its neighbours, on one line or in NetworkX's form of several."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, dropwhile, islice

from pricing.basics.errors import InputError, quoted
from pricing.formats.cells import MISSING, abridged, is_count, is_number
from pricing.formats.labels import natural_labels
from pricing.formats.tables import Table
from reductions.graphs.simple import SimpleGraph, is_symmetric
from reductions.readers.edge_columns import has_plain_header, header_position
from reductions.readers.edge_list import parse_edge_list, warn_of_skipped_edges
from reductions.readers.stray_rows import refuse_false_names, whole_edges

# NetworkX opens both forms with the command line, the time and the graph's name.
BANNER = re.compile(r"\s*#(?:.*\n){1,100}?# GMT \w{3} \w{3} [ 0-9:]+\n#.*\n")
# Line number, vertex and neighbours.
Lists = list[tuple[int, list[str]]]


def parse_adjacency_list(table: Table) -> SimpleGraph:
    """A missing value at a row's end is padding, except where NetworkX wrote it."""
    source = table.source
    if banner := BANNER.match(table.text):
        table = Table(source, "\n" * banner[0].count("\n") + table.text[banner.end() :], has_tags=True)
    elif has_colons(table):
        listed = re.sub(r"(?m)^(\S+?) ?:(?=\s|[^:\n]*$)", r"\1 ", table.text)
        table = Table(source, re.sub(r"(?m)[,\[\]{}]|;$|(?<!\w)'|'(?!\w)", " ", listed))
    elif not lists_in_cells(table) and (has_plain_header(table.head) or source.hints.columns):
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
        lists = [(line, list(dropwhile(gaps.__contains__, cells[::-1]))[::-1]) for line, cells in lists]
        for line, cause in _misfits(table, lists):
            reading = "if every row is a vertex and its neighbours, pass --literal"
            raise source.doubt(line, cause, reading, formats=["sized", "metis"])
        names = list(_numbered(lists)[0])
        refuse_false_names(
            table, names, whole_edges(names) if len(names) == sum(len(row) for _, row in lists) else ()
        )
    position, pairs = _numbered(lists)
    warn_of_skipped_edges(table, position, width=None)
    source.decisions += ["adjlist", first_list(lists[0][1][0], lists[0][1][1:])]
    return SimpleGraph.from_neighbours(natural_labels(list(position)), pairs)


def first_list(vertex: object, neighbours: Sequence[object]) -> str:
    return f"the first row joins {quoted(vertex)} to {abridged(map(quoted, neighbours)) or 'nothing'}"


def _misfits(table: Table, lists: Lists) -> Iterator[tuple[int, str]]:
    """Yield the lines that plainly are not a vertex and its neighbours, each with what else it may be."""
    (line, first), rows = lists[0], [cells for _, cells in lists[1:]]
    heads, names = Counter(cells[0] for _, cells in lists), Counter(chain(first, *rows))
    if len(first) < 4 and rows[1:] and all(map(is_count, first)):
        order, size, listed = (
            int(first[0]),
            max(map(int, first[1:] or first)),
            sum(map(len, rows)) - len(rows),
        )
        is_order = order == len(rows) or all(
            is_count(v) and int(v) <= order for v, *_ in rows[not first[1:] :]
        )
        is_size = size > order or size in (len(rows), len(rows) - order, listed, listed / 2)
        is_vertex = fits_adjacency_list(table) and (first[1:] or first[0] != str(len(rows)))
        if is_order and (is_size or not first[1:]) and not is_vertex:
            yield line, "this may be a size line, above edges, degrees or lists"
    if len(set(map(len, rows))) > 1 < len(rows) - 1:
        if any(all(row[k : k + 1] == [str(len(row) - k - 1)] for row in rows) for k in (0, 1)):
            yield lists[1][0], "each row seems to give a degree before the neighbours"
        if first[-1] not in heads and all(row[-1] == first[-1] for row in rows) and is_count(first[-1]):
            yield line, f"each row ends in {first[-1]}, which may only mark its end"
    are_numbered = 2 * sum(map(is_number, names)) > len(names)
    # Above rows that are edges, or lists that are complete without it, a first row has no place.
    is_closed = first[1:] and rows[2:] and is_symmetric(_numbered(lists[1:])[1])
    is_title = is_closed or len(heads) < len(lists) or any(is_number(cell) != are_numbered for cell in first)
    spaced = [name for name in names if " " in name]
    if all(re.fullmatch(f"[01]{{{len(lists)}}}", name) for name in names) and rows[1:]:
        yield line, "these may be the rows of a matrix, written without separators"
    for number, cells in lists:
        is_apart = all(names[cell] == 1 for cell in cells) and (
            cells == spaced or (number == line and is_title)
        )
        if is_apart or (are_numbered and any(names[cell] == 1 and not is_number(cell) for cell in cells)):
            yield number, "this row stands apart, so it may be a header, a title or a footer"
        if not cells[1:] and heads[cells[0]] > 2 and heads[cells[0]] == names[cells[0]]:
            yield number, "this name has several rows and no edge, so it may be no vertex"
        if len(set(cells)) < len(cells) - 1:
            yield number, "this row repeats its names, so it may list edges"
        if cells[2:] and (heads[cells[0]] > 1 or (is_count(cells[0]) and "." in "".join(cells))):
            yield number, "this vertex has several rows or a fraction beside it, so cells may be weights"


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
    skipped = header_position(table.head) == 0 or bool(re.match("(?i)neighb|adj", table.head[0].cell(1)))
    head = table.head[skipped:]
    vertices = {row.cells[0] for row in head}
    several = [names for row in head if row.cell(1) not in vertices and (names := _listed(row.cell(1)))[1:]]
    are_numbers = "".join(vertices).isdigit() and all("".join(names).isdigit() for names in several)
    if not several or not (are_numbers or all(map(vertices.issuperset, several))):
        return None
    return [(n, [cells[0], *_listed(" ".join(cells[1:]))]) for n, cells in islice(table, skipped, None)]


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
