"""Rows among the edges that are none, and names that are no vertices.

A header in any words, a size line, a footer or a total stands apart from the graph of the other rows.
``names`` are in order of first appearance, and ``ends`` holds the positions of each edge's two names.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from pricing.basics.errors import quoted, warn
from pricing.formats.cells import (
    LITERAL,
    MISSING,
    doubtful_names,
    flag,
    heading,
    is_count,
    is_number,
    is_total,
)
from pricing.formats.tables import Table, TableRow
from reductions.graphs.edge_columns import SHORT_ENDS, Ends

_MOST_STRAY_WORDS = 8
# With fewer edges below it, a first row that shares no vertex with them is nothing special.
_FEW_EDGES = 4
_PAIR = re.compile(r"[({\[]?\w+(?:[-–:]|, ?)\w+[)}\]]?,?")


def is_header(columns: Ends, names: list[str], ends: list[int]) -> bool:
    """Say whether the first row is one. If it only may be, warn."""
    below = ends[2:]
    if not below or ends[:2] != [0, 1] or 0 in below or 1 in below:
        return False
    if _looks_like_header(names, columns.sample):
        return True
    if not is_number(names[0]) and (columns.table.delimiter or len(below) >= max(2 * _FEW_EDGES, len(names))):
        advice = f"if it is a header, pass --columns source={names[0]},target={names[1]}"
        warn(f"read line {columns.sample[0].line} as an edge; {advice}")
    return False


def _looks_like_header(names: list[str], body: list[TableRow]) -> bool:
    first, headings = body[0].cells, (heading(names[0]), heading(names[1]))
    if headings in SHORT_ENDS and all(len(name) > 3 for name in names[2:]):
        return True
    if any(map(is_number, names[:2])):
        # A data frame numbers the columns that have no names.
        return names[:2] == ["0", "1"] and not any(map(is_number, names[2:]))
    # As in gene1 and gene2, or protein_a and protein_b, above labels of another kind.
    twins = re.fullmatch(r"([^\W\d]{3,})(0 \1[1]|1 \1[2]|a \1b)", " ".join(headings))
    if twins and names[4:] and not any(heading(name).startswith(twins[1]) for name in names[2:1000]):
        return True
    is_value = [
        [is_number(row.cell(k)) or flag(row.cell(k)) is not None for row in body]
        for k in range(2, len(first))
    ]
    is_above_values = any(
        heading(first[k]).isalpha()
        and first[k].lower() != "inf"
        and not column[0]
        and all(column[1:])
        and any(row.cell(k) for row in body[1:])
        for k, column in enumerate(is_value, 2)
    )
    return is_above_values or all(is_number(name) or name in MISSING for name in names[2:])


def refuse_false_names(table: Table, names: Sequence[str], more: Iterator[tuple[str, str]]) -> None:
    """Refuse a name that may be none, or that ``more`` doubts, unless it is in quotes wherever it stands."""
    if table.source.hints.literal:
        return
    text, in_quotes = table.text, None
    for name, cause in chain(doubtful_names(names), more):
        if in_quotes is None:
            in_quotes, text = set(re.findall(r'"([^"\n]*)"', text)), re.sub(r'"[^"\n]*"', '""', text)
        is_bare = name in MISSING and re.search(rf"(?<![^\s,;|]){re.escape(name)}(?![^\s,;|])", text)
        if name not in in_quotes or is_bare:
            line = next((line for line, cells in table if name in cells), table.head[0].line)
            formats = ["adjlist"] * (name in MISSING)
            raise table.source.doubt(line, f"{quoted(name)} {cause}", LITERAL, formats=formats)


def stray_names(columns: Ends, names: list[str], ends: list[int]) -> Iterator[tuple[str, str]]:
    """Yield the names that the rest of an edge list makes doubtful, each with what else it may be."""
    places = (k for k, name in enumerate(names) if not (name.isascii() and is_number(name)))
    words = list(islice(places, _MOST_STRAY_WORDS + 1))
    for k in (k for k in ({*ends[-2:], *words} if len(names) > 3 else ()) if is_total(names[k])):
        if (
            ends.index(k) >= len(ends) - 2
            or len({ends[j ^ 1] for j, end in enumerate(ends) if end == k}) >= len(names) - 1
        ):
            yield names[k], "may head totals"
    if len(words) == 1 and len(names) > 2:
        yield names[words[0]], "is the only vertex that is no number, so it may be damage"
    elif 0 < len(words) <= min(_MOST_STRAY_WORDS, len(names) / 2) and _are_paired(words, ends):
        yield names[words[0]], "is on a line that joins none of the numbered vertices, so it may be a remark"
    if len(names) == len(ends) > 2 and all(map(_PAIR.fullmatch, names)):
        yield names[0], "may be a whole edge, as every name is a pair and none recurs"
    if words and all(re.fullmatch(r"[0-9]+(-[0-9]+)?", name) for name in names) and any(map(is_count, names)):
        yield names[words[0]], "may be a range of vertices"


def _are_paired(words: list[int], ends: list[int]) -> bool:
    partners = {(end, ends[k ^ 1]) for k, end in enumerate(ends) if end in words}
    return len(partners) == len(words) and all(partner in words for _, partner in partners)


def refuse_sums(columns: Ends, names: list[str], ends: list[int]) -> None:
    """A data frame's sum adds up numbered ends, and strings the others together."""
    if (
        len(ends) <= 2 * _FEW_EDGES
        or ends[-2:] != [len(names) - 2, len(names) - 1]
        or columns.source.hints.literal
    ):
        return
    sides = [[names[end] for end in ends[k::2]] for k in (0, 1)]
    if all(
        last in ("".join(rest), all(map(is_count, rest)) and str(sum(map(int, rest))))
        for *rest, last in sides
    ):
        line = max(line for line, _ in columns)
        raise columns.source.doubt(
            line, "this row holds the totals of the others", "delete it, or pass --literal"
        )


def refuse_near_size_line(columns: Ends, names: list[str], ends: list[int]) -> None:
    """A size line may miscount the edges. It still has the number of vertices, and a number far above it."""
    if len(ends) <= 2 * _FEW_EDGES or ends[0] == ends[1] or not all(map(is_count, names)):
        return
    (order, _), (size, position) = sorted((int(names[end]), end) for end in ends[:2])
    top = max(map(int, names[2:]), default=order)
    if order - 1 <= top <= order and size > max(order + 3, 1.25 * order) and ends.count(position) == 1:
        cause = f"this may be a size line, though {len(ends) // 2 - 1:,} edges follow"
        raise columns.doubt(cause, "if so, delete it", f"if it is an edge, pass {columns.option}")
