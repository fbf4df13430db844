"""Edge lists: two labels a line, separated by spaces (SNAP style) or as in CSV and TSV."""

import re
from collections.abc import Iterator
from itertools import islice

from pricing.basics import limits
from pricing.basics.errors import InputError, quoted, warn
from pricing.basics.money import exact
from pricing.formats.labels import natural_labels
from pricing.formats.source import Source, content_lines
from pricing.formats.tables import Table, TableRow, find_delimiter, heading, is_number
from reductions.graphs.edge_columns import SHORT_ENDS, find_columns
from reductions.graphs.simple import SimpleGraph

_WRITTEN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,17})(\.0+|(\.[0-9]{1,30})?[eE]\+[01][0-9])?")
_FIELD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_SNAP_SIZES = re.compile(r"(?mi)^# *Nodes: *[0-9]+\s+Edges: *([0-9]{1,12})")


def read_edge_list(source: Source) -> Iterator[SimpleGraph]:
    text = source.text
    is_table = _is_table(text)
    rows = _table_rows(text) if is_table else _spaced_rows(text)
    head = list(islice(rows, 12))
    skipped, left, right, is_named = find_columns(head)
    position: dict[str, int] = {}
    ends = []
    line = 1
    for rest in (head[skipped:], rows):
        for line, cells in rest:
            if len(cells) <= max(left, right) or not cells[left] or not cells[right]:
                raise InputError(f"an edge needs two vertices, not {quoted(' '.join(cells))}", line=line)
            ends += [
                position.setdefault(cells[left], len(position)),
                position.setdefault(cells[right], len(position)),
            ]
    if not ends:
        raise InputError("there are no edges in this edge list", line=line)
    limits.VERTICES.check(len(position))
    if (announced := _SNAP_SIZES.search(text[:4096])) and len(ends) // 2 < int(announced[1]):
        raise InputError(
            f"the file is truncated: it has {len(ends) // 2:,} of {int(announced[1]):,} edges", line=line
        )
    names = list(position)
    if not is_named and len(ends) > 2 and 0 not in ends[2:] and 1 not in ends[2:]:
        # The first row shares no label with any other, as a header would not.
        if _looks_like_header(names):
            names, ends = names[2:], [end - 2 for end in ends[2:]]
        elif is_table and not is_number(names[0]):
            warn(f"read line {head[skipped].line} as an edge; a header must say source and target")
    _refuse_stray_word(names, text)
    names, ends = _with_whole_numbers_merged(names, ends)
    yield SimpleGraph.from_pairs(natural_labels(names), ends)


def _is_table(text: str) -> bool:
    delimiter = find_delimiter(text)
    lines = [line for _, line in islice(content_lines(text), 200)]
    if delimiter == "\t":  # Tabs may be mere white space, mixed with spaces.
        return any(" " in line or '"' in line for line in lines) and all(
            "\t" in line for line in lines[10:] or lines[-1:]
        )
    return delimiter is not None and 2 * sum(delimiter in line for line in lines) >= len(lines)


def _table_rows(text: str) -> Iterator[TableRow]:
    # In a table #tag is a label. A comment has a space after its mark, or no separator.
    delimiter = re.escape(find_delimiter(text) or ",")
    text = re.sub(rf"(?m)^(?:[#%] .*|[#%][^{delimiter}\n]*)$", "", text)
    return iter(Table.parse(text).rows)


def _spaced_rows(text: str) -> Iterator[TableRow]:
    """A line that starts with # is a comment, unless that word is a vertex on another line."""
    tags = (
        set(re.findall(r"(?m)^[ \t]*[^#%\s]\S*[ \t]+(#\S+)", text)) if re.search(r"[ \t]#\S", text) else set()
    )
    for number, line in content_lines(text, ("%", "//")):
        if line[0] == "#" and line.split()[0] not in tags:
            continue
        cells = [inner or bare for inner, bare in _FIELD.findall(line)] if '"' in line else line.split()
        yield TableRow(number, cells[:1] if cells[1:2] == ["#"] else cells)


def _looks_like_header(names: list[str]) -> bool:
    if (heading(names[0]), heading(names[1])) in SHORT_ENDS and all(len(name) > 3 for name in names[2:]):
        return True
    return not any(map(is_number, names[:2])) and all(map(is_number, names[2:]))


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
