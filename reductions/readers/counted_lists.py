"""Edge lists that announce their size: on a first line or two, or in KONECT's comments."""

import re
from collections.abc import Hashable
from itertools import islice

import numpy as np

from pricing.basics import limits
from pricing.basics.errors import InputError, counted, quoted, warn
from pricing.basics.money import whole
from pricing.formats.cells import counts_rows, is_count
from pricing.formats.dialect import Dialect
from pricing.formats.labels import natural_labels
from pricing.formats.lint import Finding, Findings, lint, refusal
from pricing.formats.tables import Table, bare
from reductions.graphs.simple import SimpleGraph, is_symmetric
from reductions.readers.column_rules import absent_pairs, damaged_matrix, uneven_rows
from reductions.readers.edge_columns import set_ends
from reductions.readers.edge_rows import EdgeRows, lint_vertex_names, parse_edge_rows, two_sided
from reductions.readers.scanning import announced_sizes, check_edge_count

KONECT = re.compile(
    # Below other comments, the kind counts only with one of KONECT's words for the weights.
    r"(?:(?:\s*+%.*\n){1,10}?(?=.*(?:weighted|positive|signed|dynamic)\s))??"
    r"\s*+%[ \t]*(?P<kind>sym|asym|bip)(?:[ \t]+(?P<weights>\w+).*|[ \t]*)\n"
    r"(?:\s*%[ \t]*(?P<edges>[0-9]+)[ \t]+(?P<left>[0-9]+)[ \t]+(?P<right>[0-9]+)\s)?"
)


def parse_konect(table: Table) -> SimpleGraph:
    """Read a network of the KONECT collection.

    The two sides of a bipartite file are both numbered from 1, and yet are different vertices.
    """
    if not (header := KONECT.match(table.text)):
        raise InputError("expected a first line '% sym', '% asym' or '% bip'", line=1)
    if header["weights"] == "dynamic":
        raise InputError(
            "this KONECT network adds and removes edges over time: save one moment of it", line=1
        )
    rows = _rows_below(table, 0)
    pairs = rows.pairs
    if header["edges"]:
        check_edge_count(whole(header["edges"], "number of edges"), len(pairs), len(pairs), None)
    left, right = (range(1, announced_sizes(header[side] or "0")[0] + 1) for side in ("left", "right"))
    labels: list[Hashable] = list(natural_labels(rows.names))
    announced: list[Hashable] = list(left)
    if header["kind"] == "bip":
        limits.VERTICES.check(len(left) + len(right))
        labels, pairs = two_sided(labels, pairs)
        announced = [*(("left", v) for v in left), *(("right", v) for v in right)]
    if set(labels) <= set(announced):
        labels = list(dict.fromkeys(labels + announced))
    elif announced:
        warn("the vertices are not numbered as the second line announces, so isolated ones are left out")
    are_edges = rows.are_present()
    weights = rows.weights(are_edges)
    return SimpleGraph.from_pairs(
        labels, pairs[are_edges], directed=header["kind"] == "asym", edge_weights=weights
    )


def parse_sized(table: Table) -> SimpleGraph:
    """Read an edge list below its numbers of vertices and of edges. The second number may be missing.

    Vertices are numbered from 1, or from 0 if that occurs.
    """
    skipped, sizes = _sizes(table)
    if not sizes:
        raise InputError("expected 'VERTICES EDGES', on one line or two, above the edges", line=1)
    order, announced = announced_sizes(sizes[0], sizes[-1])
    rows = _rows_below(table, skipped)
    names = rows.names
    listed = len(rows.pairs)
    if listed:
        lint(table.source, SIZED_RULES, rows)
        lint_vertex_names(table, names)
        first = rows.samples[0]
        shown = f"line {first.line} lists {' and '.join(map(quoted, first.cells[:2]))}"
        table.source.decisions += [f"sized, with {counted(order, 'vertex', 'vertices')}", shown]
    if len(sizes) > 1 and not (listed == 2 * announced and is_symmetric(rows.pairs)):
        check_edge_count(announced, listed, listed, None)
    are_edges = rows.are_present()
    pairs = rows.pairs[are_edges]
    weights = rows.weights(are_edges)
    if not all(map(str.isdigit, names)):
        if len(names) != order:
            named = counted(len(names), "vertex", "vertices")
            raise InputError(f"the edges name {named}, and the size line announces {order:,}")
        return SimpleGraph.from_neighbours(natural_labels(names), pairs, edge_weights=weights)
    numbers = [whole(name, "vertex") for name in names]
    least = 0 if 0 in numbers else 1
    if numbers and max(numbers) >= least + order:
        cause = f"vertices run from {least} to {least + order - 1}"
        raise InputError(f"vertex {quoted(names[numbers.index(max(numbers))])} is out of range: {cause}")
    positions = np.array(numbers, np.int64)[pairs] - least
    return SimpleGraph.from_neighbours(range(least, least + order), positions, edge_weights=weights)


def _rows_below(table: Table, skipped: int) -> EdgeRows:
    """Parse the edges below ``skipped`` rows. In these formats the ends are the first two columns."""
    dialect = Dialect(table, skipped)
    dialect.take_stated("present", "weight")
    set_ends(dialect, 0, 1)
    return parse_edge_rows(dialect)


@refusal("3\n1 1\n2 2\n3 1\n1 2\n2 3", unless="literal")
def vertex_rows(rows: EdgeRows) -> Findings:
    """Below the sizes, each vertex seems to have a row with its degree, its weight or its neighbours."""
    _, sizes = _sizes(rows.dialect.table)
    order = int(sizes[0])
    listed = len(rows.pairs)
    if not 2 < order <= listed:
        return
    size = int(sizes[-1]) if len(sizes) > 1 else None
    first = [row.cells for row in rows.dialect.sample[:order]]
    degrees = np.bincount(rows.pairs[order:].ravel(), minlength=len(rows.names))
    are_degrees = all(cells[1] == str(degrees[rows.pairs[k, 0]]) for k, cells in enumerate(first))
    has_spare_rows = size == listed - order or (listed == order and size != order and len(first[0]) > 2)
    if are_degrees or (has_spare_rows and counts_rows([cells[0] for cells in first])):
        cause = "each vertex seems to have a row with its degree, weight or neighbours"
        yield Finding(rows.dialect.line, cause, "if the rows are all edges, pass --literal")


SIZED_RULES = (vertex_rows, uneven_rows, damaged_matrix, absent_pairs)


def has_size_line(table: Table) -> bool:
    """Say whether the first row or two can give the numbers of vertices and of edges."""
    skipped, sizes = _sizes(table)
    body = [bare(row.cells) for row in table.head[skipped:]]
    if len(sizes) < 2 or len(set(map(len, body))) != 1 or len(body[0]) < 2:
        return False
    order, size = int(sizes[0]), int(sizes[-1])
    names = {name for cells in body for name in cells[:2]}
    if len(names) > order or any(is_count(name) and int(name) > order for name in names):
        return False
    if not len(body) / 2 <= size <= table.text.count("\n"):
        return False
    listed = sum(1 for _ in islice(table, skipped, skipped + 2 * size + 1))
    return listed == size or (listed == 2 * size and is_symmetric(_rows_below(table, skipped).pairs))


def _sizes(table: Table) -> tuple[int, list[str]]:
    """Return how many rows hold sizes, and those: n, n m, or n n m as Matrix Market has it."""
    skipped = 2 if [len(row.cells) for row in table.head[:2]] == [1, 1] else 1
    sizes = [cell for row in table.head[:skipped] for cell in row.cells]
    fits = all(map(is_count, sizes)) and (len(sizes) < 3 or sizes[:-1] == sizes[:1] * 2)
    return skipped, sizes if fits else []
