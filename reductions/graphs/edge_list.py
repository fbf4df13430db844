"""Edge lists: two labels a line, separated by spaces (SNAP style) or as in CSV and TSV."""

import re
from collections.abc import Collection
from itertools import islice

from pricing.basics.errors import InputError, counted, quoted, warn
from pricing.basics.money import exact
from pricing.formats.labels import natural_labels
from pricing.formats.source import content_lines
from pricing.formats.tables import TableRow, heading, is_number
from reductions.graphs.doubts import refuse_doubtful
from reductions.graphs.edge_columns import SHORT_ENDS, Columns, find_columns, names_its_ends
from reductions.graphs.rows import Rows, bare
from reductions.graphs.simple import SimpleGraph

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
    if not columns.is_named and len(ends) > 2 and 0 not in ends[2:] and 1 not in ends[2:]:
        # The first row shares no label with any other, as a header would not.
        if ends[:2] == [0, 1] and _looks_like_header(names, body):
            names, ends, body = names[2:], [end - 2 for end in ends[2:]], body[1:]
        elif rows.delimiter and not is_number(names[0]):
            warn(f"read line {body[0].line} as an edge; a header must say source and target")
    _refuse_stray_word(names, rows.text)
    if not columns.is_named:
        _warn_of_further_columns(body[:12])
    warn_of_skipped_edges(rows, names, len(bare(body[0].cells)))
    names, ends = _with_whole_numbers_merged(names, ends)
    _check_snap_sizes(rows.text, len(names), len(ends) // 2)
    return SimpleGraph.from_pairs(natural_labels(names), ends)


def listed_edges(rows: Rows, columns: Columns) -> tuple[list[str], list[int], list[TableRow]]:
    """Return the labels, the positions of each edge's two ends, and the first row of every length."""
    skipped, left, right, _ = columns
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


def _looks_like_header(names: list[str], body: list[TableRow]) -> bool:
    first = body[0].cells
    if (heading(names[0]), heading(names[1])) in SHORT_ENDS and all(len(name) > 3 for name in names[2:]):
        return True
    if any(map(is_number, first[:2])):
        # A data frame numbers the columns that have no names.
        return first == list(map(str, range(len(first)))) and not any(map(is_number, names[2:]))
    is_above_weights = (
        len(first) > 2
        and heading(first[2]).isalpha()
        and heading(first[2]) not in ("na", "nan", "none", "null", "inf")
        and all(is_number(row.cell(2)) for row in body[1:])
    )
    return is_above_weights or all(map(is_number, names[2:]))


def _with_whole_numbers_merged(names: list[str], ends: list[int]) -> tuple[list[str], list[int]]:
    """Numerical software writes vertex 2 as 2.0 or 2.000e+00, and may do so in one column only."""
    if all(map(str.isdigit, names)) or not all(map(_WRITTEN_NUMBER.fullmatch, names)):
        return names, ends
    numbers = [exact(name) for name in names]
    if not all(isinstance(number, int) for number in numbers):
        return names, ends
    position = {number: k for k, number in enumerate(dict.fromkeys(numbers))}
    return list(map(str, position)), [position[numbers[end]] for end in ends]


def _refuse_stray_word(names: list[str], text: str) -> None:
    """Among numbered vertices, a lone word is more likely a damaged number than a label."""
    words = list(islice((name for name in names if not (name.isascii() and is_number(name))), 2))
    if len(words) == 1 and len(names) > 2 and f'"{words[0]}"' not in text:
        line = next((number for number, line in content_lines(text) if words[0] in line), None)
        cause = f"{quoted(words[0])} is the only vertex that is no number: if it is a label, put it in quotes"
        raise InputError(cause, line=line)
