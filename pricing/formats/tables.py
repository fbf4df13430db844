"""The one splitter of text into rows of cells, for graphs, instances and prices."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

from pricing.basics import limits
from pricing.basics.errors import InputError
from pricing.formats.source import Source, content_lines, numbered_blocks

_DELIMITERS = "\t;,|"
# A table's shape is judged by this many rows.
_HEAD = 1000
# A tuple as Python prints it, nested up to three deep.
_TUPLE = r"\((?:[^()]|\((?:[^()]|\([^()]*+\))*+\))*+\)"
_ENCLOSED = re.compile(rf'"[^"]*"|\{{.*\}}|{_TUPLE}')
_FIELD = re.compile(rf'"([^"]*)"(?!\S)|(\w*{_TUPLE}(?!\S)|\S+)')
_DECLARED = re.compile(r'"?sep=([^"\n])"?\n')
# What NetworkX writes after an edge.
ATTRIBUTES = re.compile(r"\s\{(\}|['\"].*\})$")


class TableRow(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Table:
    """The rows that hold anything, trimmed, and without empty cells at the end. It may be walked again.

    ``comments`` holds the lines that were skipped on the way, by number.
    """

    def __init__(
        self,
        source: Source,
        text: str | None = None,
        *,
        is_sheet: bool = False,
        has_tags: bool = False,
        delimiter: str | None = None,
        is_spaced: bool = False,
    ) -> None:
        """``text`` replaces the source's, line for line. A sheet has no comments, and spaces split nothing.

        With ``has_tags``, every word that starts with a comment mark is a label. ``delimiter`` states the
        separator, as a first line such as ``sep=;`` does. ``is_spaced`` states that it is white space.
        """
        self.source = source
        self.text = source.text if text is None else text
        self.comments: dict[int, str] = {}
        if declared := _DECLARED.match(self.text):
            delimiter, self.text = declared[1], self.text[declared.end() - 1 :]
        if is_spaced:
            self.delimiter: str | None = None
        elif is_sheet:
            self.delimiter = delimiter or find_delimiter(self.text) or ","
        else:
            self.delimiter = delimiter or _sure_delimiter(self.text)
        self._has_tags = has_tags
        self._tags = set[str]()
        self._rows = None
        if self.delimiter:
            text = self.text if is_sheet else self._uncommented(self.delimiter)
            self._rows = _delimited_rows(text, self.delimiter)
        elif " #" in self.text or "\t#" in self.text:
            self._tags = set(re.findall(r"(?m)^[ \t]*[^#%\s]\S*[ \t]+(#\S+)", self.text))
        self.head = [TableRow(*row) for row in islice(self, _HEAD)]

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        return self._spaced_rows() if self._rows is None else iter(self._rows)

    def commented_cells(self, line: int) -> list[str]:
        """Return the cells that a comment would have without its mark, or none if the line is no comment."""
        cells = self.comments.get(line, "").lstrip("#%/").split(self.delimiter)
        return bare([cell.strip() for cell in cells])

    def comment_above(self, position: int) -> TableRow | None:
        """Return the last comment above a row as a row itself, if it has few enough words to be a header."""
        if position >= len(self.head):
            return None
        lines = [line for line in self.comments if line < self.head[position].line]
        comments = [TableRow(line, self.commented_cells(line)) for line in sorted(lines)]
        worded = [row for row in comments if any(map(str.isalpha, "".join(row.cells)))]
        width = max(len(row.cells) for row in self.head)
        return worded[-1] if worded and len(worded[-1].cells) <= width else None

    def _uncommented(self, delimiter: str) -> str:
        """Return the text with its comment lines emptied, and record them in ``comments``.

        A comment has a space after its mark, or no separator. So #tag before a separator is a label.
        """
        text = self.text
        line = 1
        start = 0
        comment = re.compile(rf"(?m)^(?:[#%] .*|[#%][^{re.escape(delimiter)}\n]*)$")
        for match in comment.finditer(text) if "#" in text or "%" in text else ():
            line = line + text.count("\n", start, match.start())
            start = match.start()
            self.comments[line] = match[0]
        return comment.sub("", text) if self.comments else text

    def _spaced_rows(self) -> Iterator[tuple[int, list[str]]]:
        for first, block in numbered_blocks(self.text):
            if not any(mark in block for mark in '#%/"('):
                yield from filter(itemgetter(1), enumerate(map(str.split, block.split("\n")), first))
                continue
            for number, line in enumerate(map(str.strip, block.split("\n")), first):
                if line and line[0] in "#%/" and self._is_comment(line):
                    self.comments[number] = line
                elif line:
                    has_groups = '"' in line or "(" in line
                    cells = list(map("".join, _FIELD.findall(line))) if has_groups else line.split()
                    yield number, cells[: cells.index("#")] if "#" in line and "#" in cells else cells

    def _is_comment(self, line: str) -> bool:
        """Say whether a line that starts with #, % or / is a comment.

        Its first word is a label instead if it is one on another line, or if the line ends in an edge's
        attributes.
        """
        word = line.split()[0]
        if line[0] == "/" or not word.strip("#%"):
            return word.startswith(("#", "%", "//"))
        if self._has_tags or word in self._tags:
            return False
        return not (ATTRIBUTES.search(line) and re.match(r"[#%]+[^\W\d]", word))


def _delimited_rows(text: str, mark: str) -> list[tuple[int, list[str]]]:
    csv.field_size_limit(limits.FILE_BYTES.most - 1)
    # A space after a closing quote is harmless, but the strict reader would refuse it.
    text = re.sub(rf'(?<=[^"]") +(?=[{re.escape(mark)}\n])', "", text) if '" ' in text else text
    reader = csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=True, strict=True)
    rows = []
    try:
        for cells in reader:
            cells = list(map(str.strip, cells))
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append((reader.line_num, cells))
    except csv.Error as error:
        cause = f"a quoted cell is not closed properly ({error})"
        raise InputError(cause, line=reader.line_num) from None
    while rows and not any(cells[0] for _, cells in rows):
        rows = [(line, cells[1:]) for line, cells in rows]
    return rows


def bare(cells: list[str]) -> list[str]:
    """Return a row without the dictionary of attributes, or the comment, that may end it."""
    for k in range(2, len(cells)):
        if cells[k].startswith(("#", "{}", "{'", '{"')):
            return cells[:k]
    return cells


def find_delimiter(text: str) -> str | None:
    """Return the separator that occurs, outside quotes and brackets, on the most of the first lines."""
    lines = [_ENCLOSED.sub("", line) for _, line in islice(content_lines(text), 200)]
    best = max(_DELIMITERS, key=lambda mark: sum(mark in line for line in lines))
    return best if any(best in line for line in lines) else None


def _sure_delimiter(text: str) -> str | None:
    """Return the separator of a table that is not a sheet, or None if white space separates its cells."""
    delimiter = find_delimiter(text)
    lines = [line for _, line in islice(content_lines(text), 200)]
    if delimiter == "\t":  # Tabs may be mere white space, mixed with spaces or as padding.
        has_cells = re.match(r"\s*(?<![^\n])\t\S", text) or any(" " in line or '"' in line for line in lines)
        has_gaps = any("\t\t" in line for line in lines) and all(re.match(r"[^\t]+\t[^\t]", s) for s in lines)
        is_throughout = all("\t" in line for line in lines[10:] or lines[-1:])
        return delimiter if (has_cells or has_gaps) and is_throughout else None
    if delimiter is None or 2 * sum(delimiter in line for line in lines) < len(lines):
        return None
    has_decimal_commas = all(re.fullmatch(r"([^\s,]+\s+){2}-?[0-9]+(,[0-9]+)?", line) for line in lines)
    return None if has_decimal_commas else delimiter
