"""Edge lists: two labels a line, separated by spaces (SNAP style) or as in CSV and TSV."""

import re
from collections import defaultdict
from collections.abc import Collection, Hashable
from itertools import count

import numpy as np
from numpy.typing import ArrayLike

from pricing.basics.errors import InputError, counted, quoted, warn
from pricing.basics.integers import Indices
from pricing.formats.cells import MISSING, is_number, whole_numbers
from pricing.formats.labels import natural_labels
from pricing.formats.tables import Table, TableRow, bare
from reductions.graphs.simple import SimpleGraph
from reductions.readers.doubts import refuse_absent_pairs, refuse_doubtful
from reductions.readers.edge_columns import ANY_ENDS, Ends, find_ends, header_position
from reductions.readers.stray_rows import (
    FEW_EDGES,
    is_header,
    refuse_false_names,
    refuse_size_line,
    stands_apart,
    stray_names,
)

_SNAP_SIZES = re.compile(r"(?mi)^# *Nodes: *([0-9]{1,12})\s+Edges: *([0-9]{1,12})")
_ONE_KIND = [("first", "second"), ("parent", "child"), ("sender", "receiver")]


def parse_edge_list(table: Table, *, is_guessed: bool = False, may_lack_ends: bool = False) -> SimpleGraph:
    """If rows ``may_lack_ends``, one with a missing end lists a vertex alone."""
    columns, hints = find_ends(table), table.source.hints
    names, ends, odd_rows = listed_edges(columns, may_lack_ends=may_lack_ends)
    if not ends:
        raise InputError("there are no edges in this edge list", line=table.text.count("\n"))
    if hints.header is None and not columns.header and is_header(names, ends, columns.sample):
        columns.header, columns.skipped = columns.sample[0], columns.skipped + 1
        names, ends = names[2:], [end - 2 for end in ends[2:]]
    body, is_told = columns.sample, bool(hints.of("source", "left"))
    if not is_told and not may_lack_ends:
        later = [row for row in odd_rows if row.line > body[-1].line]
        refuse_doubtful(columns, body + later, is_guessed=is_guessed)
    if not is_told and not columns.header:
        refuse_size_line(columns, names, ends, is_guessed=is_guessed)
    pairs = np.array(ends, np.int64).reshape(-1, 2)
    gaps = {"", *MISSING} if may_lack_ends else set()
    vertices = [name for name in names if name not in gaps]
    strays = stray_names(names, ends, has_header=bool(columns.header))
    refuse_false_names(table, vertices, (stray for stray in strays if stray[0] not in gaps))
    refuse_absent_pairs(columns, pairs)
    if not is_told:
        _warn_of_guesses(columns, names, ends)
    warn_of_skipped_edges(table, vertices, len(bare(body[0].cells)))
    return _graph(columns, names, vertices, pairs)


def _graph(columns: Ends, names: list[str], vertices: list[str], pairs: Indices) -> SimpleGraph:
    """Names that are no ``vertices`` get the position -1, and their rows are no edges."""
    whole = whole_numbers(vertices)
    labels = list(natural_labels(list(dict.fromkeys(whole))))
    if len(labels) < len(names):
        place = {name: k for k, name in enumerate(dict.fromkeys(whole))}
        position = {vertex: place[name] for vertex, name in zip(vertices, whole, strict=True)}
        pairs = np.array([position.get(name, -1) for name in names])[pairs]
    if "left" in columns.roles:
        labels, pairs = two_sided(labels, pairs)
    is_edge = pairs.min(axis=1) >= 0
    if "present" in columns.roles:
        is_edge &= [columns.is_present(TableRow(*row)) for row in columns]
    _check_snap_sizes(columns.table.text, len(labels), len(pairs))
    row, verb = columns.sample[0], "joins" if is_edge[0] else "does not join"
    columns.tell(
        "edgelist", f"line {row.line} {verb} " + " and ".join(quoted(row.cell(k)) for k in columns.pair)
    )
    return SimpleGraph.from_pairs(labels, pairs if is_edge.all() else pairs[is_edge])


def listed_edges(
    columns: Ends, *, may_lack_ends: bool = False
) -> tuple[list[str], list[int], list[TableRow]]:
    """Return the labels, the positions of each edge's two ends, and the first row of every length."""
    (tail, head), last = columns.pair, max(columns.pair)
    position: dict[str, int] = defaultdict(count().__next__)
    ends: list[int] = []
    by_length: dict[int, TableRow] = {}
    for line, cells in columns:
        if len(cells) not in by_length:
            if len(cells) > last:
                by_length[len(cells)] = TableRow(line, cells)
            else:
                cells = cells + [""] * last
        ends += position[cells[tail]], position[cells[head]]
    if "" in position and not may_lack_ends:
        line = next(line for line, cells in columns if len(cells) <= last or "" in (cells[tail], cells[head]))
        is_size = line == columns.table.head[0].line and columns.table.head[0].cells[0].isdigit()
        cause = "an edge needs two vertices" + ", so this may be a size line above other rows" * is_size
        raise columns.source.doubt(line, cause, formats=["adjlist", "sized"])
    return list(position), ends, list(by_length.values())


def two_sided(labels: list[Hashable], pairs: ArrayLike) -> tuple[list[Hashable], Indices]:
    """Keep the vertices of the first column apart from those of the second, though they share labels."""
    ends, order = np.reshape(np.asarray(pairs, np.int64), (-1, 2)), len(labels)
    keys = np.where(ends < 0, -1, np.add(ends, [0, order]))
    sided = np.unique(keys[keys >= 0])
    named: list[Hashable] = [("right" if k >= order else "left", labels[k % order]) for k in sided.tolist()]
    return named, np.where(keys < 0, -1, np.searchsorted(sided, keys))


def warn_of_skipped_edges(table: Table, names: Collection[str], width: int | None) -> None:
    """Point out comments that would be rows like the others, with their mark or without it."""
    if not table.comments:
        return
    known, has_words = set(names), not all(map(str.isdigit, names))
    lines = []
    for line, comment in table.comments.items():
        cells = table.commented_cells(line)
        if (
            len(cells) < 2
            or len(cells) != (width or len(cells))
            or header_position([TableRow(line, cells)]) == 0
        ):
            continue
        # Above the rows, a remark with no space after its mark is too common to doubt.
        may_be_a_tag = has_words and comment[1].isalnum() and (line > table.head[0].line or cells[1] in known)
        if may_be_a_tag or all(cell in known or (cell.isdigit() and not has_words) for cell in cells[:2]):
            lines.append(line)
    if lines:
        more = f", and {counted(len(lines) - 1, 'more line')} like it" * (len(lines) > 1)
        shown = quoted(table.comments[lines[0]])
        warn(f"skipped line {lines[0]} as a comment, though {shown} looks like an edge{more}")


def _warn_of_guesses(columns: Ends, names: list[str], ends: list[int]) -> None:
    header, body, (tail, head) = columns.header, columns.sample, columns.pair
    if header and columns.are_short and {header.cell(tail), header.cell(head)} & set(names):
        warn(f"took line {header.line} for a header, though it names a vertex")
    if columns.are_named:
        return
    is_telling = columns.table.delimiter or len(ends) - 2 >= max(2 * FEW_EDGES, len(names))
    if not header and not is_number(names[0]) and is_telling and stands_apart(ends):
        warn(f"read line {body[0].line} as an edge; if it is a header, name the ends by {ANY_ENDS}")
    # One more number is a weight. Anything else may mean that the ends are elsewhere.
    odd = [row for row in body[:12] if bare(row.cells)[3:] or not all(map(is_number, bare(row.cells)[2:]))]
    if odd and head == 1:
        ignored = counted(len(bare(odd[0].cells)) - 2, "further column")
        warn(f"took the first two columns for the edges, and ignored {ignored} (line {odd[0].line})")
    # Headings such as user and item name two kinds of thing, whose numbers may meet by chance.
    kinds = tuple(re.sub(r"^id|(id|no|nr|index)$", "", word) for word in columns.headings[tail : head + 1])
    are_two = (
        kinds[1:] and len(columns.headings[tail]) > 2 and not re.search(r"(\w{4}).* .*\1", " ".join(kinds))
    )
    if are_two and kinds not in _ONE_KIND and all(map(is_number, names)) and set(ends[::2]) & set(ends[1::2]):
        left, right = map(columns.name, columns.pair)
        advice = f"if they are two kinds of thing, pass --columns left={left},right={right}"
        warn(f"took equal numbers in the columns {left} and {right} for one vertex; {advice}")


def _check_snap_sizes(text: str, order: int, size: int) -> None:
    if announced := _SNAP_SIZES.search(text[:4096]):
        if size < int(announced[2]):
            cause = f"the file is truncated: it has {size:,} of {int(announced[2]):,} edges"
            raise InputError(cause, line=text.rstrip().count("\n") + 1)
        if order != int(announced[1]):
            warn(f"the header announces {int(announced[1]):,} vertices, and the edges name {order:,}")
