"""Lint for the rows of an edge list: a header, a footer or a total stands apart from the other rows."""

import re
from collections.abc import Collection, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from pricing.basics.errors import quoted
from pricing.formats.cells import LITERAL, MISSING, is_count, is_number, is_total
from pricing.formats.lint import Finding, Findings, refusal, warning
from pricing.formats.tables import Table, TableRow
from reductions.readers.edge_columns import are_paired_headings, end_columns, header_position
from reductions.readers.edge_rows import EdgeRows

_MOST_STRAY_WORDS = 8


def _doubt(rows: EdgeRows, position: int, cause: str) -> Findings:
    """Yield a finding about the name at a position, unless it stands in double quotes and so is literal."""
    name = rows.names[position]
    if f'"{name}"' not in rows.dialect.table.text:
        yield Finding(rows.line_of(name), f"{quoted(name)} {cause}", LITERAL)


def _words(rows: EdgeRows) -> list[int]:
    """Return the positions of the first few names that are no numbers."""
    if "".join(rows.names).isdigit():
        return []
    words = (k for k, name in enumerate(rows.names) if name and not is_number(name) and name not in MISSING)
    return list(islice(words, _MOST_STRAY_WORDS + 1))


@refusal("1 2\n2 3\n3 4\nAll All", unless="literal")
def totals(rows: EdgeRows) -> Findings:
    """A word such as Total is only in the last row or is joined to all, or the last row sums the others."""
    names = rows.names
    last = rows.pairs[-1].tolist()
    for k in sorted({*last, *_words(rows)}) if len(names) > 3 else ():
        if is_total(names[k]) and (rows.uses[k] == last.count(k) or rows.uses[k] >= len(names) - 1):
            yield from _doubt(rows, k, "may head totals")
    # A data frame's row of sums holds the sum of a column of numbers, and all cells joined for one of text.
    if len(rows.pairs) > 4 and rows.uses[last].tolist() == [1, 1]:
        sides = [[names[end] for end in side] for side in rows.pairs[:-1].T.tolist()]
        strung = list(map("".join, sides))
        summed = [str(sum(map(int, side))) for side in sides if all(map(is_count, side))]
        if names[-2:] in (summed, strung):
            yield from _doubt(rows, last[0], "is the total of its column")


@refusal("1 2\n2 3\n0 0", unless="literal")
def end_mark(rows: EdgeRows) -> Findings:
    """The vertex 0 is only in a loop on the last line."""
    last = len(rows.names) - 1
    if last > 2 and rows.names[last] == "0" and rows.uses[last] == 2 and (rows.pairs[-1] == last).all():
        yield from _doubt(rows, last, "is only in a loop on the last line, so it may mark the end")


@refusal("1 2\n2 3\n3 4\nElapsed 0.5s", unless="literal")
def stray_word(rows: EdgeRows) -> Findings:
    """Among numbered vertices are rows of only words, a range, or one word once where no ends are named."""
    words = _words(rows)
    if not words or len(words) > min(_MOST_STRAY_WORDS, len(rows.names) / 2):
        return
    if len(words) == 1 and len(rows.names) > 2 and rows.uses[words[0]] == 1 and not rows.dialect.are_named:
        yield from _doubt(rows, words[0], "is the only vertex that is no number, so it may be damage")
    if all(re.fullmatch("[0-9]+-[0-9]+", rows.names[k]) for k in words):
        yield from _doubt(rows, words[0], "may be a range of vertices")
    partners = {
        (u, v)
        for pair in rows.pairs[np.isin(rows.pairs, words).any(axis=1)].tolist()
        for u, v in (pair, pair[::-1])
    }
    are_apart = len(partners) == len(words) and all(partner in words for _, partner in partners)
    # A first row of words is a header, unless the user has said that there is none.
    is_stated_edge = rows.dialect.hints.header is False and words == [0, 1]
    if are_apart and not is_stated_edge:
        yield from _doubt(
            rows, words[0], "is on a line that joins none of the numbered vertices, so it may be a remark"
        )


@refusal("1-2, 1-3\n2-3, 3-4", unless="literal")
def whole_edges(rows: EdgeRows) -> Findings:
    """No name recurs, but every name has two parts, and those recur or are numbers."""
    none_recurs = len(rows.names) == rows.pairs.size
    if not rows.dialect.header and none_recurs and len(rows.names) > 2 and may_be_edges(rows.names):
        yield from _doubt(rows, 0, "may be a whole edge, as every name has two parts and none recurs")


def may_be_edges(names: Sequence[str]) -> bool:
    if not all(
        re.search(r"\w\W+\w", name) and not re.fullmatch(r"[0-9]+\.[0-9e+-]+", name) for name in names
    ):
        return False
    parts = [re.findall(r"\w+", re.sub(r"^\w+(?=[(\[])", "", name)) or [""] for name in names]
    firsts, lasts = ({pieces[k] for pieces in parts} for k in (0, -1))
    return bool(firsts & lasts) or (
        all(part.isdigit() for part in firsts | lasts) and max(map(len, parts)) == 2
    )


@warning("1 2\n2 hub\n3 hub", unless="literal")
def lone_word(rows: EdgeRows) -> Findings:
    """One vertex alone is no number. If the ends are named, only one that occurs once is pointed out."""
    words = _words(rows)
    if len(words) == 1 and len(rows.names) > 2 and (rows.uses[words[0]] == 1 or not rows.dialect.are_named):
        yield from _doubt(rows, words[0], "was read as a vertex, though it is the only one that is no number")


@warning("giver,taker\nann,bob\nbob,cy", unless="header")
def header_or_edge(rows: EdgeRows) -> Findings:
    """A first row of words shares no vertex with the others, or the header that was found may be an edge."""
    dialect, line = rows.dialect, rows.dialect.line
    if not dialect.header and _starts_apart(rows):
        yield Finding(
            line, f"read line {line} as an edge", "if it is a header, pass --header, and if not, --no-header"
        )
    if dialect.header and (reason := _why_an_edge(rows, dialect.header)):
        yield Finding(line, f"took line {line} for a header, though {reason}", "pass --header or --no-header")


def _starts_apart(rows: EdgeRows) -> bool:
    if len(rows.pairs) < 2 or rows.uses[:2].tolist() != [1, 1] or is_number(rows.names[0]):
        return False
    # In a list of separate pairs, every row stands apart.
    return bool(rows.dialect.table.delimiter or rows.uses.max() > 1) or all(map(is_number, rows.names[2:]))


def _why_an_edge(rows: EdgeRows, header: TableRow) -> str | None:
    hints = rows.dialect.hints
    ends = [header.cell(k) for k in end_columns(rows.dialect)]
    is_stated = not all(column.isdigit() for column in hints.of("source", "left"))
    if is_stated or not all(ends) or any(map(is_number, ends)):
        return None
    if any(end in rows.names for end in ends):
        return "it names a vertex"
    if hints.literal and hints.states("ends"):
        return "it may be an edge"
    is_plain = (
        rows.dialect.are_named or all(map(is_number, rows.names)) or are_paired_headings(ends, rows.names)
    )
    return "it may be an edge" if len(header.cells) == 2 and not is_plain else None


ROW_RULES = (totals, end_mark, stray_word, whole_edges, lone_word, header_or_edge)


class Comments(NamedTuple):
    """A table with its vertices, and the length of its rows if they have one length."""

    table: Table
    vertices: Collection[str]
    width: int | None


@warning("1 2\n# 2 3")
def commented_edge(comments: Comments) -> Findings:
    """A comment would be a row like the others, with its mark or without it."""
    table = comments.table
    if not table.comments:
        return
    known = set(comments.vertices)
    has_words = not all(map(str.isdigit, known))
    for line, comment in table.comments.items():
        cells = table.commented_cells(line)
        if (
            len(cells) < 2
            or comments.width not in (None, len(cells))
            or header_position([TableRow(line, cells)]) == 0
        ):
            continue
        # Above the rows, a remark with no space after its mark is too common to doubt.
        may_be_a_tag = has_words and comment[1].isalnum() and (line > table.head[0].line or cells[1] in known)
        if may_be_a_tag or all(cell in known or (cell.isdigit() and not has_words) for cell in cells[:2]):
            cause = f"skipped line {line} as a comment, though {quoted(comment)} looks like an edge"
            yield Finding(line, cause, 'a name that starts with # or % needs "double quotes"')


COMMENT_RULES = (commented_edge,)
