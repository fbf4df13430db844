"""Edge lists that announce their size: on a first line or two, or in KONECT's comments."""

import re
from collections import Counter
from collections.abc import Hashable
from itertools import compress, islice

import numpy as np

from pricing.basics import limits
from pricing.basics.errors import InputError, counted, quoted, warn
from pricing.basics.money import whole
from pricing.formats.cells import counts_rows, is_count
from pricing.formats.labels import natural_labels
from pricing.formats.tables import Table, TableRow, bare
from reductions.graphs.simple import SimpleGraph, is_symmetric
from reductions.readers.doubts import check_lengths, check_matrix, refuse_absent_pairs
from reductions.readers.edge_columns import Ends
from reductions.readers.edge_list import listed_edges, two_sided
from reductions.readers.scanning import announced_sizes, check_edge_count
from reductions.readers.stray_rows import refuse_false_names

KONECT = re.compile(
    # Below other comments, the kind counts only with one of KONECT's words for the weights.
    r"(?:(?:\s*+%.*\n){1,10}?(?=.*(?:weighted|positive|signed|dynamic)\s))??"
    r"\s*+%[ \t]*(?P<kind>sym|asym|bip)(?:[ \t]+(?P<weights>\w+).*|[ \t]*)\n"
    r"(?:\s*%[ \t]*(?P<edges>[0-9]+)[ \t]+(?P<left>[0-9]+)[ \t]+(?P<right>[0-9]+)\s)?"
)


def parse_konect(table: Table) -> SimpleGraph:
    """The two sides of a bipartite file are both numbered from 1, and are different vertices."""
    if not (header := KONECT.match(table.text)):
        raise InputError("expected a first line '% sym', '% asym' or '% bip'", line=1)
    if header["weights"] == "dynamic":
        raise InputError(
            "this KONECT network adds and removes edges over time: save one moment of it", line=1
        )
    names, ends, _ = listed_edges(Ends(table, 0).at(0, 1))
    if header["edges"]:
        check_edge_count(whole(header["edges"], "number of edges"), len(ends) // 2, len(ends) // 2, None)
    left, right = (range(1, announced_sizes(header[side] or "0")[0] + 1) for side in ("left", "right"))
    labels: list[Hashable] = list(natural_labels(names))
    announced: list[Hashable] = list(left)
    if header["kind"] == "bip":
        limits.VERTICES.check(len(left) + len(right))
        labels, pairs = two_sided(labels, ends)
        announced = [*(("left", v) for v in left), *(("right", v) for v in right)]
        ends = pairs.ravel().tolist()
    if set(labels) <= set(announced):
        labels = list(dict.fromkeys(labels + announced))
    elif announced:
        warn("the vertices are not numbered as the second line announces, so isolated ones are left out")
    return SimpleGraph.from_pairs(labels, ends, directed=header["kind"] == "asym")


def parse_sized(table: Table) -> SimpleGraph:
    """Vertices are numbered from 1, or from 0 if that occurs. The number of edges may be missing."""
    skipped, sizes = _sizes(table)
    if not sizes:
        raise InputError("expected 'VERTICES EDGES', on one line or two, above the edges", line=1)
    order, announced = announced_sizes(sizes[0], sizes[-1])
    columns = Ends(table, skipped).at(0, 1)
    columns.take_hinted("present")
    names, ends, _ = listed_edges(columns)
    listed = len(ends) // 2
    if body := [TableRow(line, bare(cells)) for line, cells in columns.sample]:
        _refuse_vertex_rows(columns, order, ends, announced if sizes[1:] else None)
        check_lengths(columns, body, is_guessed=not sizes[1:])
        check_matrix(columns, body, is_guessed=False)
        refuse_false_names(table, names)
        refuse_absent_pairs(columns, np.reshape(ends, (-1, 2)))
        shown = f"line {body[0].line} lists {' and '.join(map(quoted, body[0].cells[:2]))}"
        table.source.decisions += [f"sized, with {counted(order, 'vertex', 'vertices')}", shown]
    if sizes[1:] and not (listed == 2 * announced and is_symmetric(ends)):
        check_edge_count(announced, listed, listed, None)
    if "present" in columns.roles:
        ends = list(compress(ends, (columns.is_present(TableRow(*row)) for row in columns for _ in "uv")))
    if not all(map(str.isdigit, names)):
        if len(names) != order:
            named = counted(len(names), "vertex", "vertices")
            raise InputError(f"the edges name {named}, and the size line announces {order:,}")
        return SimpleGraph.from_neighbours(natural_labels(names), ends)
    numbers = [whole(name, "vertex") for name in names]
    first = int(0 not in numbers)
    if numbers and max(numbers) >= first + order:
        cause = f"vertices run from {first} to {first + order - 1}"
        raise InputError(f"vertex {quoted(names[numbers.index(max(numbers))])} is out of range: {cause}")
    return SimpleGraph.from_neighbours(range(first, first + order), np.array(numbers, np.int64)[ends] - first)


def _refuse_vertex_rows(columns: Ends, order: int, ends: list[int], size: int | None) -> None:
    """Some formats give each vertex a row, with its degree, its weight or its neighbours."""
    listed, rows = len(ends) // 2, [cells for _, cells in columns.sample[:order]]
    if 2 < order <= listed:
        degrees = Counter(ends[2 * order :])
        are_degrees = all(cells[1] == str(degrees[ends[2 * k]]) for k, cells in enumerate(rows))
        has_room = size == listed - order or (listed == order != size and rows[0][2:])
        if are_degrees or (has_room and counts_rows([cells[0] for cells in rows])):
            raise columns.doubt("each vertex seems to have a row with its degree, weight or neighbours")


def has_size_line(table: Table) -> bool:
    """Say whether the first row or two can give the numbers of vertices and of edges."""
    skipped, sizes = _sizes(table)
    body = [bare(row.cells) for row in table.head[skipped:]]
    if not sizes[1:] or len(set(map(len, body))) != 1 or len(body[0]) < 2:
        return False
    order, size = int(sizes[0]), int(sizes[-1])
    names = {name for cells in body for name in cells[:2]}
    if len(names) > order or any(is_count(name) and int(name) > order for name in names):
        return False
    if not len(body) / 2 <= size <= table.text.count("\n"):
        return False
    listed = sum(1 for _ in islice(table, skipped, skipped + 2 * size + 1))
    return listed == size or (
        listed == 2 * size and is_symmetric(listed_edges(Ends(table, skipped).at(0, 1))[1])
    )


def _sizes(table: Table) -> tuple[int, list[str]]:
    """Return how many rows hold sizes, and those: n, n m, or n n m as Matrix Market has it."""
    skipped = 2 if [len(row.cells) for row in table.head[:2]] == [1, 1] else 1
    sizes = [cell for row in table.head[:skipped] for cell in row.cells]
    fits = all(map(is_count, sizes)) and (len(sizes) < 3 or sizes[:-1] == sizes[:1] * 2)
    return skipped, sizes if fits else []
