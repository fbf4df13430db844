"""Text that does not say what it is. It is an edge list only if no other format accounts for it as well."""

import numpy as np

from pricing.basics.errors import passes, warn
from pricing.formats.cells import is_count
from pricing.formats.instance_text import parse_text
from pricing.formats.tables import Table, bare
from reductions.readers.adjacency_list import fits_adjacency_list, gathered, has_colons, lists_in_cells
from reductions.readers.adjacency_matrix import Matrix, find_matrix
from reductions.readers.column_rules import has_measurements
from reductions.readers.counted_lists import has_size_line
from reductions.readers.edge_columns import has_plain_header, header_position
from reductions.readers.metis import parse_metis

_RIVALS = {
    "metis": "the first line may be a size line",
    "mtx": "the first line may be a size line",
    "sized": "the first line may be a size line",
    "matrix": "this square table may be an adjacency matrix",
    "adjlist": "each row may be a vertex and its neighbours",
}


def plain_format(table: Table, *, is_named_edge_list: bool) -> str:
    """Return the format of a table of plain rows, or refuse it if several formats fit.

    If it ``is_named_edge_list`` by its extension, the formats that have extensions of their own are ruled
    out.
    """
    if not table.head or table.source.hints.states("ends"):
        return "edgelist"
    if lists_in_cells(table):
        cause = "the second column seems to list several neighbours in a cell"
        raise table.source.doubt(table.head[0].line, cause, formats=["adjlist", "edgelist"])
    if has_plain_header(table):
        return "edgelist"
    if has_colons(table) or (table.text.find("{") > 0 and gathered(table)):
        return "adjlist"
    matrix = find_matrix(table)
    if matrix and _is_surely_a_matrix(matrix, table):
        return "matrix"
    has_header = table.source.hints.header
    if has_header is None:
        has_header = header_position(table.head) is not None
    if has_header and (not matrix or matrix.entries.diagonal().any()):
        return "edgelist"
    is_open = not is_named_edge_list and table.delimiter is None
    first = table.head[0]
    rivals = ["metis"] if is_open and _is_metis(table) else []
    is_sized = has_size_line(table)
    # Below its sizes, a graph has pairs, or pairs with the weights that were asked for.
    is_graph = is_sized and (len(table.head[-1].cells) == 2 or table.source.hints.edge_weights)
    if is_open and not rivals and not is_graph and _may_be_an_instance(table):
        cause = "this reads as a pricing instance, or has a size line above vertices that start at 0"
        raise table.source.doubt(first.line, cause, formats=["sized", "edgelist"])
    if is_sized:
        rivals.append("mtx" if is_open and _is_bare_matrix_market(table) else "sized")
    if matrix and _may_be_a_matrix(matrix, table):
        rivals.append("matrix")
    is_even = len({len(bare(row.cells)) for row in table.head}) == 1
    # Three rows that fit are a triangle either way.
    if not (is_even and len(table.head) == 3) and fits_adjacency_list(table):
        rivals.append("adjlist")
    if not rivals:
        if matrix and not matrix.names and len(matrix.entries) > 2 and matrix.is_symmetric:
            warn("read this symmetric table as an edge list; for an adjacency matrix, pass --format matrix")
        return "edgelist"
    if len(rivals) == 1 and not is_even and rivals != ["matrix"]:
        return rivals[0]
    if rivals in (["sized"], ["mtx"]) and _is_unlike_an_edge(table):
        advice = "pass --format sized, or --format edgelist if it is an edge"
        warn(f"took line {first.line} for the numbers of vertices and of edges; {advice}")
        return "sized"
    raise table.source.doubt(first.line, _RIVALS[rivals[0]], formats=[*rivals, "edgelist"])


def _is_unlike_an_edge(table: Table) -> bool:
    """Say whether a first row that counts four or more others is a loop, or names no vertex of theirs."""
    sizes, *others = (row.cells for row in table.head)
    vertices = {name for cells in others for name in cells[:2]}
    return len(sizes) == 2 and len(others) >= 4 and len(vertices.intersection(sizes)) < 2


def _is_surely_a_matrix(matrix: Matrix, table: Table) -> bool:
    """Say whether a square of numbers can only be an adjacency matrix.

    A small square of whole numbers could also be a short list of edges, with weights and time stamps.
    """
    entries = matrix.entries
    order = len(matrix.entries)
    is_loopless = not entries.diagonal().any()
    if matrix.weights:
        return True
    if matrix.is_framed:
        # A data frame of two or three edges has the same numbers above and beside it.
        is_counted = list(matrix.names or ()) == list(map(str, range(order)))
        if order > 3 or not is_counted:
            return order > 1 or not table.head[0].cells[0]
        return is_loopless and matrix.is_symmetric
    if order > 3 and _are_bits(matrix):
        return True
    if order < 2 or not matrix.is_symmetric or (order == 2 and len(table.head[-1].cells) > 2):
        return False
    has_plain_ends = all(cell.isdigit() for row in table.head[-2:] for cell in row.cells[:2])
    is_no_edge_list = not has_plain_ends or not entries.any() or (order == 3 and _are_bits(matrix))
    return order > 4 or (is_loopless and (order > 3 or is_no_edge_list))


def _may_be_a_matrix(matrix: Matrix, table: Table) -> bool:
    entries = matrix.entries
    order = len(matrix.entries)
    is_loopless = not entries.diagonal().any()
    if matrix.is_framed:
        return is_loopless
    if order < 3:
        # Two columns are an edge list, unless names stand beside them.
        return order == 2 and is_loopless and len(table.head[-1].cells) == 3
    # As an edge list, these entries would be vertices.
    ends = entries[:, : 2 - (len(table.head[-1].cells) - order)]
    is_wide = order > 4 and (matrix.names is None or not entries.all()) and not has_measurements(table.head)
    return is_loopless or is_wide or _are_bits(matrix) or bool((ends != ends.round()).any())


def _are_bits(matrix: Matrix) -> bool:
    return bool(np.isin(matrix.entries, (0, 1)).all())


def _is_metis(table: Table) -> bool:
    order = table.head[0].cells[0]
    if not (is_count(order) and int(order) <= table.text.count("\n")):
        return False
    has_more_rows = any(k > int(order) for k, _ in enumerate(table))
    return not has_more_rows and passes(lambda: parse_metis(table.text).order)


def _is_bare_matrix_market(table: Table) -> bool:
    """Say whether a table is Matrix Market without its banner: a size line, then edges numbered from 1."""
    sizes, *entries = (row.cells for row in table.head)
    are_numbered = all(end.isdigit() and end != "0" for cells in entries for end in cells[:2])
    return len(sizes) > 1 and are_numbered and int(sizes[-1]) == sum(1 for _ in table) - 1


def _may_be_an_instance(table: Table) -> bool:
    first, *others = (row.cells for row in table.head)
    is_sized = len(first) == 2 and all(map(str.isdigit, first))
    return is_sized and any("0" in cells for cells in others) and passes(lambda: parse_text(table.source))
