"""Edge lists: two labels a line, separated by spaces (SNAP style) or as in CSV and TSV."""

import re
from collections.abc import Collection
from itertools import islice

from pricing.basics.errors import InputError, counted, quoted, warn
from pricing.basics.money import exact
from pricing.formats.labels import natural_labels
from pricing.formats.tables import TableRow, is_number
from reductions.graphs.doubts import refuse_doubtful
from reductions.graphs.edge_columns import SHORT_ENDS, Columns, find_columns, names_its_ends
from reductions.graphs.rows import Rows, bare
from reductions.graphs.simple import SimpleGraph
from reductions.graphs.stray_rows import is_header, refuse_near_size_line, refuse_stray_words

_WRITTEN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,17})(\.0+|(\.[0-9]{1,30})?[eE]\+[01][0-9])?")
_SNAP_SIZES = re.compile(r"(?mi)^# *Nodes: *([0-9]{1,12})\s+Edges: *([0-9]{1,12})")


def parse_edge_list(rows: Rows, *, is_guessed: bool = False) -> SimpleGraph:
    """If the format ``is_guessed``, whatever may mean something else is refused."""
    columns = find_columns(rows.head)
    body = rows.head[columns.skipped :]
    names, ends, odd_rows = listed_edges(rows, columns)
    if not ends:
        raise InputError("there are no edges in this edge list", line=rows.head[-1].line if rows.head else 1)
    if is_guessed:
        refuse_doubtful(rows, columns, body + [row for row in odd_rows if row.line > body[-1].line])
    if columns.is_named:
        names, ends = _without_repeats_of(rows.head[columns.skipped - 1], columns, names, ends)
    elif is_header(names, ends, body, is_table=bool(rows.delimiter)):
        names, ends, body = names[2:], [end - 2 for end in ends[2:]], body[1:]
    elif is_guessed:
        refuse_near_size_line(names, ends, body[0])
    if columns.names in SHORT_ENDS and not set(columns.names).isdisjoint(map(str.lower, names)):
        warn(f"took line {rows.head[columns.skipped - 1].line} for a header, though it names a vertex")
    refuse_stray_words(names, ends, rows.text, is_guessed=is_guessed)
    if not columns.is_named:
        _warn_of_further_columns(body[:12])
    elif columns.rivals:
        warn(f"took {' and '.join(columns.names)} for the edges' ends, not {' and '.join(columns.rivals)}")
    warn_of_skipped_edges(rows, names, len(bare(body[0].cells)))
    names, ends = _with_whole_numbers_merged(names, ends)
    _check_snap_sizes(rows.text, len(names), len(ends) // 2)
    return SimpleGraph.from_pairs(natural_labels(names), ends)


def listed_edges(rows: Rows, columns: Columns) -> tuple[list[str], list[int], list[TableRow]]:
    """Return the labels, the positions of each edge's two ends, and the first row of every length."""
    skipped, left, right = columns[:3]
    position: dict[str, int] = {}
    ends: list[int] = []
    by_length: dict[int, TableRow] = {}
    for line, cells in islice(rows, skipped, None):
        if len(cells) not in by_length:
            by_length[len(cells)] = TableRow(line, cells)
            if len(cells) <= max(left, right):
                raise _no_edge(line, cells)
        if not cells[left] or not cells[right]:
            raise _no_edge(line, cells)
        ends += (
            position.setdefault(cells[left], len(position)),
            position.setdefault(cells[right], len(position)),
        )
    return list(position), ends, list(by_length.values())


def _no_edge(line: int, cells: list[str]) -> InputError:
    advice = "; for an adjacency list pass --format adjlist, and for a size line --format sized"
    cause = f"an edge needs two vertices, not {quoted(' '.join(cells))}"
    return InputError(cause if cells[1:] else cause + advice, line=line)


def warn_of_skipped_edges(rows: Rows, names: Collection[str], width: int | None) -> None:
    """Point out comments that would be rows like the others, with their mark or without it."""
    if not rows.comments:
        return
    known, has_words = set(names), not all(map(str.isdigit, names))
    lines = []
    for line, comment in rows.comments.items():
        cells = rows.commented_cells(line)
        if len(cells) < 2 or len(cells) != (width or len(cells)) or names_its_ends([TableRow(line, cells)]):
            continue
        # Above the rows, a remark with no space after its mark is too common to doubt.
        may_be_a_tag = has_words and comment[1].isalnum() and (line > rows.head[0].line or cells[1] in known)
        if may_be_a_tag or all(cell in known or (cell.isdigit() and not has_words) for cell in cells[:2]):
            lines.append(line)
    if lines:
        more = f", and {counted(len(lines) - 1, 'more line')} like it" * (len(lines) > 1)
        shown = quoted(rows.comments[lines[0]])
        warn(f"skipped line {lines[0]} as a comment, though {shown} looks like an edge{more}")


def _warn_of_further_columns(body: list[TableRow]) -> None:
    """One more number is a weight. Anything else may mean that the ends are elsewhere."""
    for row in body:
        further = bare(row.cells)[2:]
        if further[1:] or not all(map(is_number, further)):
            ignored = counted(len(further), "further column")
            warn(f"took the first two columns for the edges, and ignored {ignored} (line {row.line})")
            return


def _check_snap_sizes(text: str, order: int, size: int) -> None:
    if announced := _SNAP_SIZES.search(text[:4096]):
        if size < int(announced[2]):
            cause = f"the file is truncated: it has {size:,} of {int(announced[2]):,} edges"
            raise InputError(cause, line=text.rstrip().count("\n") + 1)
        if order != int(announced[1]):
            warn(f"the header announces {int(announced[1]):,} vertices, and the edges name {order:,}")


def _without_repeats_of(
    header: TableRow, columns: Columns, names: list[str], ends: list[int]
) -> tuple[list[str], list[int]]:
    """Files that were joined end to end bring their headers along."""
    headings = header.cell(columns.left), header.cell(columns.right)
    if not all(word in names for word in headings) or any(map(is_number, headings)):
        return names, ends
    edges = [(names[u], names[v]) for u, v in zip(ends[::2], ends[1::2], strict=True)]
    kept = [name for edge in edges if edge != headings for name in edge]
    if not kept or len(kept) == len(ends) or set(headings).intersection(kept):
        return names, ends
    warn(f"skipped {counted((len(ends) - len(kept)) // 2, 'repeat')} of the header")
    position = {name: k for k, name in enumerate(dict.fromkeys(kept))}
    return list(position), [position[name] for name in kept]


def _with_whole_numbers_merged(names: list[str], ends: list[int]) -> tuple[list[str], list[int]]:
    """Numerical software writes vertex 2 as 2.0 or 2.000e+00, and may do so in one column only."""
    if all(map(str.isdigit, names)) or not all(map(_WRITTEN_NUMBER.fullmatch, names)):
        return names, ends
    numbers = [exact(name) for name in names]
    if not all(isinstance(number, int) for number in numbers):
        return names, ends
    position = {number: k for k, number in enumerate(dict.fromkeys(numbers))}
    return list(map(str, position)), [position[numbers[end]] for end in ends]
