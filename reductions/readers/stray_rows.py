"""Rows among the edges that are none, and names that are no vertices.

A header in any words, a size line, a footer or a total stands apart from the graph of the other rows.
``names`` are in order of first appearance, and ``ends`` holds the positions of each edge's two names.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, islice

from pricing.basics.errors import quoted
from pricing.formats.cells import (
    LITERAL,
    MISSING,
    counts_rows,
    doubtful_names,
    flag,
    heading,
    is_count,
    is_number,
    is_total,
)
from pricing.formats.tables import Table, TableRow
from reductions.readers.edge_columns import SHORT_ENDS, Ends

_MOST_STRAY_WORDS = 8
# With fewer edges below it, a first row that shares no vertex with them is nothing special.
FEW_EDGES = 4
_QUOTATION = r'"([^"\n]*)"'


def is_header(names: list[str], ends: list[int], body: list[TableRow]) -> bool:
    """Say whether the first row shares no name with the others, and is of another kind."""
    if not stands_apart(ends):
        return False
    first, below = body[0].cells, [name for name in names[2:] if name and name not in MISSING]
    headings = heading(names[0]), heading(names[1])
    if any(map(is_number, names[:2])):
        # A data frame numbers the columns that have no names.
        return names[:2] == ["0", "1"] and not any(map(is_number, below))
    for k in range(2, len(first)):
        values = [is_number(row.cell(k)) or flag(row.cell(k)) is not None for row in body]
        is_word = heading(first[k]).isalpha() and not values[0] and first[k].lower() != "inf"
        if is_word and all(values[1:]) and any(row.cell(k) for row in body[1:]):
            return True
    # As in gene1 and gene2, or protein_a and protein_b, above labels of another kind.
    twins = re.fullmatch(r"([^\W\d]{3,})(0 \1[1]|1 \1[2]|a \1b)", " ".join(headings))
    if twins and below[2:] and not any(heading(name).startswith(twins[1]) for name in below[:1000]):
        return True
    is_plain = below[2:] and all(word.isalpha() and word[1:] for word in headings) and not first[0].isupper()
    are_codes = is_plain and all(name.isupper() or re.search("[0-9]", name) for name in below)
    is_short = headings in SHORT_ENDS and all(len(name) > 3 for name in below)
    return are_codes or is_short or all(map(is_number, below))


def stands_apart(ends: list[int]) -> bool:
    return len(ends) > 2 and ends[:2] == [0, 1] and ends.count(0) == ends.count(1) == 1


def refuse_false_names(table: Table, names: Sequence[str], more: Iterable[tuple[str, str]] = ()) -> None:
    """Refuse a name that may be none, or that ``more`` doubts, unless it is in quotes wherever it stands."""
    quotations = cache(lambda: set(re.findall(_QUOTATION, table.text)))
    for name, cause in chain(doubtful_names(names), more) if not table.source.hints.literal else ():
        alone = rf"(?<![^\s,;|]){re.escape(name)}(?![^\s,;|])"
        is_gap = name in MISSING and re.search(alone, re.sub(_QUOTATION, '""', table.text))
        if is_gap or name not in quotations():
            line = next((line for line, cells in table if name in cells), table.head[0].line)
            raise table.source.doubt(
                line, f"{quoted(name)} {cause}", LITERAL, formats=["adjlist"] * bool(is_gap)
            )


def stray_names(names: list[str], ends: list[int], *, has_header: bool) -> Iterator[tuple[str, str]]:
    """Yield the names that the rest of an edge list makes doubtful, each with what else it may be."""
    places = (k for k, name in enumerate(names) if not (name.isascii() and is_number(name)))
    words = list(islice(places, _MOST_STRAY_WORDS + 1))
    for k in (k for k in {*ends[-2:], *words} if len(names) > 3 and is_total(names[k])):
        if ends.index(k) >= len(ends) - 2 or ends.count(k) >= len(names) - 1:
            yield names[k], "may head totals"
    if len(words) == 1 and len(names) > 2:
        yield names[words[0]], "is the only vertex that is no number, so it may be damage"
    elif 0 < len(words) <= min(_MOST_STRAY_WORDS, len(names) / 2) and _are_paired(words, ends):
        yield names[words[0]], "is on a line that joins none of the numbered vertices, so it may be a remark"
    if not has_header and len(names) == len(ends) > 2:
        yield from whole_edges(names)
    if (
        len(names) > 3
        and names[-1] == "0"
        and ends.index(len(names) - 1) == len(ends) - 2
        and ends[-1] == ends[-2]
    ):
        yield "0", "is only in a loop on the last line, so it may mark the end"
    if words and all(re.fullmatch(r"[0-9]+(-[0-9]+)?", name) for name in names) and any(map(is_count, names)):
        yield names[words[0]], "may be a range of vertices"
    # A data frame's sum adds up numbered ends, and strings the others together.
    if len(ends) > 2 * FEW_EDGES and ends[-2:] == [len(names) - 2, len(names) - 1]:
        sides = [[names[end] for end in ends[k:-2:2]] for k in (0, 1)]
        sums = [str(sum(map(int, side))) if all(map(is_count, side)) else "".join(side) for side in sides]
        if names[-2:] in (sums, list(map("".join, sides))):
            yield names[-2], "is the total of its column"


def whole_edges(names: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Where no name recurs, but their first and last parts do, the parts may be the vertices."""
    if all(re.search(r"\w\W+\w", name) and not re.fullmatch(r"[0-9]+\.[0-9e+-]+", name) for name in names):
        parts = [re.findall(r"\w+", re.sub(r"^\w+(?=[(\[])", "", name)) for name in names]
        firsts, lasts = ({pieces[k] for pieces in parts} for k in (0, -1))
        if firsts & lasts or (all(part.isdigit() for part in firsts | lasts) and max(map(len, parts)) == 2):
            yield names[0], "may be a whole edge, as every name has two parts and none recurs"


def _are_paired(words: list[int], ends: list[int]) -> bool:
    partners = {(end, ends[k ^ 1]) for k, end in enumerate(ends) if end in words}
    return len(partners) == len(words) and all(partner in words for _, partner in partners)


def refuse_size_line(columns: Ends, names: list[str], ends: list[int], *, is_guessed: bool) -> None:
    """A size line may miscount the edges, or stand above a row for each vertex."""
    if len(ends) <= 2 * FEW_EDGES or ends[0] == ends[1] or not all(map(is_count, names)):
        return
    (order, _), (size, position) = sorted((int(names[end]), end) for end in ends[:2])
    top, listed = max(map(int, names[2:]), default=order), len(ends) // 2 - 1
    is_near = order - 1 <= top <= order and size > max(order + 3, 1.25 * order) and ends.count(position) == 1
    heads = [names[end] for end in ends[2 : 2 + 2 * int(names[0]) : 2]]
    if (is_near and is_guessed) or (listed == order + size and len(heads) > 2 and counts_rows(heads)):
        cause = f"this may be a size line, though {listed:,} edges follow"
        raise columns.doubt(cause, "if so, keep only the edges", f"if not, pass {columns.option}")
