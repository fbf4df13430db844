"""Edge lists: two labels a line, separated by spaces (SNAP style) or as in CSV and TSV."""

import re

import numpy as np

from pricing.basics.errors import InputError, quoted, warn
from pricing.formats.cells import MISSING, whole_numbers
from pricing.formats.labels import natural_labels
from pricing.formats.lint import lint
from pricing.formats.tables import Table, bare
from reductions.graphs.simple import SimpleGraph
from reductions.readers.column_rules import COLUMN_RULES, LAYOUT_RULES
from reductions.readers.edge_columns import end_columns, find_ends
from reductions.readers.edge_rows import EdgeRows, lint_vertex_names, parse_edge_rows, two_sided
from reductions.readers.row_rules import COMMENT_RULES, ROW_RULES, Comments

_SNAP_SIZES = re.compile(r"(?mi)^# *Nodes: *([0-9]{1,12})\s+Edges: *([0-9]{1,12})")


def parse_edge_list(table: Table, *, may_lack_ends: bool = False) -> SimpleGraph:
    """Read an edge list. If rows ``may_lack_ends``, one with a missing end lists a vertex alone."""
    source = table.source
    rows = parse_edge_rows(find_ends(table), may_lack_ends=may_lack_ends)
    if not len(rows.pairs):
        raise InputError("there are no edges in this edge list", line=table.text.count("\n"))
    vertices = rows.names
    if may_lack_ends:
        vertices = [name for name in vertices if name and (source.hints.literal or name not in MISSING)]
    else:
        lint(source, LAYOUT_RULES, rows)
    lint_vertex_names(table, vertices)
    lint(source, ROW_RULES + COLUMN_RULES, rows)
    lint(source, COMMENT_RULES, Comments(table, vertices, len(bare(rows.samples[0].cells))))
    return _graph(rows, vertices)


def _graph(rows: EdgeRows, vertices: list[str]) -> SimpleGraph:
    """Build the graph. A name that is not among the ``vertices`` gets the position −1, and its rows are no
    edges.
    """
    dialect, pairs = rows.dialect, rows.pairs
    whole = vertices if dialect.hints.literal else whole_numbers(vertices)
    labels = list(natural_labels(list(dict.fromkeys(whole))))
    if len(labels) < len(rows.names):
        place = {name: k for k, name in enumerate(dict.fromkeys(whole))}
        position = {vertex: place[name] for vertex, name in zip(vertices, whole, strict=True)}
        pairs = np.array([position.get(name, -1) for name in rows.names])[pairs]
    if "left" in dialect.roles:
        labels, pairs = two_sided(labels, pairs)
    are_edges = (np.minimum(pairs[:, 0], pairs[:, 1]) >= 0) & rows.are_present()
    _check_snap_sizes(dialect.table.text, len(labels), len(pairs))
    first = dialect.sample[0]
    verb = "joins" if are_edges[0] else "does not join"
    ends = " and ".join(quoted(first.cell(k)) for k in end_columns(dialect))
    dialect.record_reading("edgelist", f"line {first.line} {verb} {ends}")
    edges = pairs if are_edges.all() else pairs[are_edges]
    return SimpleGraph.from_pairs(labels, edges, edge_weights=rows.weights(are_edges))


def _check_snap_sizes(text: str, order: int, size: int) -> None:
    if announced := _SNAP_SIZES.search(text[:4096]):
        if size < int(announced[2]):
            cause = f"the file is truncated: it has {size:,} of {int(announced[2]):,} edges"
            raise InputError(cause, line=text.rstrip().count("\n") + 1)
        if order != int(announced[1]):
            warn(f"the header announces {int(announced[1]):,} vertices, and the edges name {order:,}")
