"""A text as rows of cells, separated by white space or as in CSV: what lists and matrices are made of."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from pricing.formats.source import content_lines, numbered_lines
from pricing.formats.tables import TUPLE, Table, TableRow, find_delimiter, is_number

# A file's shape is judged by this many rows.
_HEAD = 1000
_FIELD = re.compile(rf'"([^"]*)"(?!\S)|(\w*{TUPLE}(?!\S)|\S+)')
ATTRIBUTES = re.compile(r"\s\{(\}|['\"].*\})$")


class Rows:
    """May be walked several times. ``comments`` holds the lines that were skipped on the way, by number."""

    def __init__(self, text: str, *, has_tags: bool = False) -> None:
        """With ``has_tags``, every word that starts with a comment mark is a label."""
        self.text = text
        self.comments: dict[int, str] = {}
        self.delimiter = _table_delimiter(text)
        self._has_tags = has_tags
        self._table = self._table_rows(self.delimiter) if self.delimiter else None
        self._tags: set[str] = set()
        if self._table is None and (" #" in text or "\t#" in text):
            self._tags = set(re.findall(r"(?m)^[ \t]*[^#%\s]\S*[ \t]+(#\S+)", text))
        self.head = [TableRow(*row) for row in islice(self, _HEAD)]

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        return self._spaced_rows() if self._table is None else iter(self._table)

    def commented_cells(self, line: int) -> list[str]:
        """Return the cells that a comment would have without its mark, or none if the line is no comment."""
        return bare(
            [cell.strip() for cell in self.comments.get(line, "").lstrip("#%/").split(self.delimiter)]
        )

    def _table_rows(self, delimiter: str) -> list[TableRow]:
        """In a table #tag is a label. A comment has a space after its mark, or no separator."""
        text = self.text
        if "#" in text or "%" in text:
            comment = re.compile(rf"(?m)^(?:[#%] .*|[#%][^{re.escape(delimiter)}\n]*)$")
            line, start = 1, 0
            for match in comment.finditer(text):
                line, start = line + text.count("\n", start, match.start()), match.start()
                self.comments[line] = match[0]
            text = comment.sub("", text) if self.comments else text
        return Table.parse(text).rows

    def _spaced_rows(self) -> Iterator[tuple[int, list[str]]]:
        for number, line in numbered_lines(self.text):
            if not line:
                continue
            if line[0] in "#%/" and self._is_comment(line):
                self.comments[number] = line
                continue
            if '"' in line or "(" in line:
                cells = [inner or bare for inner, bare in _FIELD.findall(line)]
            else:
                cells = line.split()
            yield number, cells[: cells.index("#")] if "#" in line and "#" in cells else cells

    def _is_comment(self, line: str) -> bool:
        """A word that starts with a mark is a label if it is one elsewhere, or has an edge's attributes."""
        word = line.split()[0]
        if line[0] == "/" or not word.strip("#%"):
            return word.startswith(("#", "%", "//"))
        if self._has_tags or word in self._tags:
            return False
        return not (ATTRIBUTES.search(line) and re.match(r"[#%]+[^\W\d]", word))


def bare(cells: list[str]) -> list[str]:
    """Return a row without the dictionary of attributes, or the comment, that may end it."""
    return cells[: next((k for k, cell in enumerate(cells) if k > 1 and cell[:1] in ("{", "#")), None)]


def is_count(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 19


def kind_of(cell: str) -> str:
    if is_number(cell):
        return "digits" if cell.isdigit() else "number"
    return "time" if re.match(r"[0-9]+[-:][0-9]+", cell) else "word"


def ascend(numbers: Sequence[str]) -> bool:
    return list(numbers) == sorted(numbers, key=lambda digits: (len(digits), digits))


def _has_gaps(lines: list[str]) -> bool:
    """Say whether some cell after the first two is empty, and no tab is mere padding."""
    return any("\t\t" in line for line in lines) and all(re.match(r"[^\t]+\t[^\t]", line) for line in lines)


def _table_delimiter(text: str) -> str | None:
    delimiter = find_delimiter(text)
    lines = [line for _, line in islice(content_lines(text), 200)]
    if delimiter == "\t":  # Tabs may be mere white space, mixed with spaces.
        has_cells = re.match(r"\s*(?<![^\n])\t\S", text) or any(" " in line or '"' in line for line in lines)
        has_cells = has_cells or _has_gaps(lines)
        return delimiter if has_cells and all("\t" in line for line in lines[10:] or lines[-1:]) else None
    if delimiter is None or 2 * sum(delimiter in line for line in lines) < len(lines):
        return None
    has_decimal_commas = all(re.fullmatch(r"([^\s,]+\s+){2}-?[0-9]+(,[0-9]+)?", line) for line in lines)
    return None if has_decimal_commas else delimiter
