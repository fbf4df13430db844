"""Rows among the edges that are none: a header in any words, a size line, a footer, or damage.

Such a row stands apart from the graph of the others. ``names`` are in order of first appearance, and
``ends`` holds the positions of each edge's two names.
"""

import re
from itertools import islice

from pricing.basics.errors import InputError, quoted, warn
from pricing.formats.source import content_lines
from pricing.formats.tables import TableRow, heading, is_number
from reductions.graphs.doubts import OVERRULING
from reductions.graphs.edge_columns import SHORT_ENDS
from reductions.graphs.rows import is_count

_MOST_STRAY_WORDS = 8
# With fewer edges below it, a first row that shares no vertex with them is nothing special.
_FEW_EDGES = 4


def is_header(names: list[str], ends: list[int], body: list[TableRow], *, is_table: bool) -> bool:
    """Say whether the first row is one. If it only may be, warn."""
    below = ends[2:]
    if not below or ends[:2] != [0, 1] or 0 in below or 1 in below:
        return False
    if _looks_like_header(names, body):
        return True
    if not is_number(names[0]) and (is_table or len(below) >= max(2 * _FEW_EDGES, len(names))):
        warn(f"read line {body[0].line} as an edge; a header must say source and target")
    return False


def _looks_like_header(names: list[str], body: list[TableRow]) -> bool:
    first, headings = body[0].cells, (heading(names[0]), heading(names[1]))
    if headings in SHORT_ENDS and all(len(name) > 3 for name in names[2:]):
        return True
    if any(map(is_number, first[:2])):
        # A data frame numbers the columns that have no names.
        return first[:2] == ["0", "1"] and not any(map(is_number, names[2:]))
    # As in gene1 and gene2, or protein_a and protein_b, above labels of another kind.
    twins = re.fullmatch(r"([^\W\d]{3,})(0 \1[1]|1 \1[2]|a \1b)", " ".join(headings))
    if twins and names[4:] and not any(heading(name).startswith(twins[1]) for name in names[2:1000]):
        return True
    is_above_weights = (
        len(first) > 2
        and heading(first[2]).isalpha()
        and heading(first[2]) not in ("na", "nan", "none", "null", "inf")
        and all(is_number(row.cell(2)) for row in body[1:])
    )
    return is_above_weights or all(map(is_number, names[2:]))


def refuse_stray_words(names: list[str], ends: list[int], text: str, *, is_guessed: bool) -> None:
    """Among numbered vertices, a lone word is more likely damage than a label, and a lone pair a remark."""
    places = (k for k, name in enumerate(names) if not (name.isascii() and is_number(name)))
    words = list(islice(places, _MOST_STRAY_WORDS + 1))
    if len(words) == 1 and len(names) > 2:
        cause = "is the only vertex that is no number: if it is a label, put it in quotes"
    elif is_guessed and 0 < len(words) <= min(_MOST_STRAY_WORDS, len(names) / 2) and _are_paired(words, ends):
        cause = f"is on a line that joins none of the numbered vertices: delete it; {OVERRULING}"
    else:
        return
    if f'"{(word := names[words[0]])}"' not in text:
        line = next((number for number, line in content_lines(text) if word in line), None)
        raise InputError(f"{quoted(word)} {cause}", line=line)


def _are_paired(words: list[int], ends: list[int]) -> bool:
    partners = {(end, ends[k ^ 1]) for k, end in enumerate(ends) if end in words}
    return len(partners) == len(words) and all(partner in words for _, partner in partners)


def refuse_near_size_line(names: list[str], ends: list[int], first: TableRow) -> None:
    """A size line may miscount the edges. It still has the number of vertices, and a number far above it."""
    if len(ends) <= 2 * _FEW_EDGES or ends[0] == ends[1] or not all(map(is_count, names)):
        return
    (order, _), (size, position) = sorted((int(names[end]), end) for end in ends[:2])
    top = max(map(int, names[2:]), default=order)
    if order - 1 <= top <= order and size > max(order + 3, 1.25 * order) and ends.count(position) == 1:
        cause = f"this may be a size line, though {len(ends) // 2 - 1:,} edges follow: delete it"
        raise InputError(f"{cause}; {OVERRULING}", line=first.line)
