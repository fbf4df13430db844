"""Edge lists: two labels a line, separated by spaces (SNAP style) or as in CSV and TSV."""

import re
from collections import defaultdict
from collections.abc import Collection, Hashable
from itertools import count
from os.path import commonprefix

import numpy as np
from numpy.typing import ArrayLike

from pricing.basics.errors import InputError, counted, quoted, warn
from pricing.basics.integers import Indices
from pricing.formats.cells import MISSING, is_number, whole_numbers
from pricing.formats.labels import natural_labels
from pricing.formats.tables import Table, TableRow, bare
from reductions.graphs.doubts import refuse_absent_pairs, refuse_doubtful
from reductions.graphs.edge_columns import SHORT_ENDS, Ends, find_ends, header_position, pairs_in
from reductions.graphs.simple import SimpleGraph
from reductions.graphs.stray_rows import (
    is_header,
    refuse_false_names,
    refuse_near_size_line,
    refuse_sums,
    stray_names,
)

_SNAP_SIZES = re.compile(r"(?mi)^# *Nodes: *([0-9]{1,12})\s+Edges: *([0-9]{1,12})")
_ONE_KIND = [("left", "right"), ("first", "second"), ("parent", "child"), ("sender", "receiver")]


def parse_edge_list(table: Table, *, is_guessed: bool = False, may_lack_ends: bool = False) -> SimpleGraph:
    """If rows ``may_lack_ends``, one with a missing end lists a vertex alone."""
    columns, hints = find_ends(table), table.source.hints
    is_told = bool(hints.of("source", "left"))
    names, ends, odd_rows = listed_edges(columns, may_lack_ends=may_lack_ends)
    if not ends:
        raise InputError(
            "there are no edges in this edge list", line=table.head[-1].line if table.head else 1
        )
    if not columns.header and is_header(columns, names, ends):
        columns.header, columns.skipped = columns.sample[0], columns.skipped + 1
        names, ends, odd_rows = names[2:], [end - 2 for end in ends[2:]], odd_rows[1:]
    body = columns.sample
    if not is_told and not may_lack_ends:
        refuse_doubtful(
            columns, body + [row for row in odd_rows if row.line > body[-1].line], is_guessed=is_guessed
        )
        if is_guessed and not columns.header:
            refuse_near_size_line(columns, names, ends)
    rows = _without_repeats_of_header(columns, names, ends)
    gaps = {"", *(MISSING if not hints.literal else ())} if may_lack_ends else set()
    used = [names[k] for k in np.unique(rows[rows >= 0])] if (rows < 0).any() else names
    vertices = [name for name in used if name not in gaps] if gaps else used
    refuse_false_names(table, vertices, stray_names(columns, used, ends) if vertices is names else iter(()))
    refuse_sums(columns, names, ends)
    refuse_absent_pairs(columns, len(vertices), len(rows))
    if not is_told:
        _warn_of_guesses(columns, vertices, rows)
    warn_of_skipped_edges(table, vertices, len(bare(body[0].cells)))
    label = dict(zip(vertices, natural_labels(whole_numbers(vertices)), strict=True))
    position = {vertex: k for k, vertex in enumerate(dict.fromkeys(label.values()))}
    pairs = np.array([position[label[name]] if name in label else -1 for name in names] + [-1])[rows]
    labels: list[Hashable] = list(position)
    if "left" in columns.roles:
        labels, pairs = two_sided(labels, pairs)
    is_edge = (pairs >= 0).all(axis=1)
    if "present" in columns.roles:
        is_edge &= [columns.is_present(TableRow(*row)) for row in columns]
    _check_snap_sizes(table.text, len(labels), len(pairs))
    first = " and ".join(quoted(body[0].cell(k)) for k in columns.pair)
    columns.tell(
        "edgelist", f"line {body[0].line} {'joins' if is_edge[0] else 'lists, without an edge,'} {first}"
    )
    return SimpleGraph.from_pairs(labels, pairs[is_edge])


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
        raise columns.source.doubt(line, "an edge needs two vertices", formats=["adjlist", "sized"])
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


def _warn_of_guesses(columns: Ends, names: list[str], pairs: Indices) -> None:
    header, (tail, head) = columns.header, columns.pair
    if header and pairs_in(header, SHORT_ENDS) and {header.cell(tail), header.cell(head)} & set(names):
        warn(f"took line {header.line} for a header, though it names a vertex")
    if columns.are_named:
        return
    # One more number is a weight. Anything else may mean that the ends are elsewhere.
    for row in columns.sample[:12] if head == 1 else ():
        if (further := bare(row.cells)[2:])[1:] or not all(map(is_number, further)):
            ignored = counted(len(further), "further column")
            warn(f"took the first two columns for the edges, and ignored {ignored} (line {row.line})")
            break
    # Headings such as user and item name two kinds of thing, whose numbers may meet by chance.
    kinds = [re.sub(r"^id|(id|no|nr|index)$", "", word) for word in columns.headings[tail : head + 1]]
    is_one_kind = (
        not kinds
        or min(map(len, kinds)) < 3
        or any(len(commonprefix([kind[::step] for kind in kinds])) > 3 for step in (1, -1))
    )
    if (
        not is_one_kind
        and tuple(kinds) not in _ONE_KIND
        and len(np.intersect1d(*pairs.T))
        and all(map(is_number, names))
    ):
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


def _without_repeats_of_header(columns: Ends, names: list[str], ends: list[int]) -> Indices:
    """Return the ends in pairs. Files that were joined bring their headers along, which become (-1, -1)."""
    pairs = np.array(ends, np.int64).reshape(-1, 2)
    words = [columns.header.cell(k) for k in columns.pair] if columns.header else []
    if words and all(word in names and not is_number(word) for word in words):
        places = [names.index(word) for word in words]
        is_repeat = (pairs == places).all(axis=1)
        if not is_repeat.all() and not np.isin(pairs[~is_repeat], places).any():
            warn(f"skipped {counted(int(is_repeat.sum()), 'repeat')} of the header")
            pairs[is_repeat] = -1
    return pairs
