"""Delimited text as spreadsheets save it: any separator, title rows, and numbers in the local style."""

import csv
import io
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from pricing.basics import limits
from pricing.basics.errors import InputError, quoted
from pricing.basics.money import Money, exact
from pricing.formats.source import at_line, content_lines

_DELIMITERS = "\t;,|"
# A tuple as Python prints it, nested up to three deep.
TUPLE = r"\((?:[^()]|\((?:[^()]|\([^()]*+\))*+\))*+\)"
_ENCLOSED = re.compile(rf'"[^"]*"|\{{.*\}}|{TUPLE}')
# A header may follow this many title rows.
_MOST_TITLE_ROWS = 10
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?"),
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?"),
}
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_DECORATION = re.compile(r"^[$€£¥]\s*|\s*[$€£¥]$|(?<=[0-9])[ '’\xa0\u202f](?=[0-9]{3}(?![0-9]))")  # noqa: RUF001


class TableRow(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass
class Table:
    """The rows that hold anything, with cells trimmed and empty cells at the end removed."""

    rows: list[TableRow]
    delimiter: str

    @classmethod
    def parse(cls, text: str) -> "Table":
        declared = re.match(r'"?sep=(.)"?\n', text)
        delimiter = declared[1] if declared else find_delimiter(text) or ","
        csv.field_size_limit(limits.FILE_BYTES.most - 1)
        # A space after a closing quote is harmless, but the strict reader would refuse it.
        trimmed = re.sub(rf'(?<=[^"]") +(?=[{re.escape(delimiter)}\n])', "", text)
        reader = csv.reader(io.StringIO(trimmed), delimiter=delimiter, skipinitialspace=True, strict=True)
        rows = []
        try:
            for cells in islice(reader, bool(declared), None):
                cells = [cell.strip() for cell in cells]
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    rows.append(TableRow(reader.line_num, cells))
        except csv.Error as error:
            raise InputError(
                f"a quoted cell is not closed properly ({error})", line=reader.line_num
            ) from None
        while rows and not any(row.cells[0] for row in rows):
            rows = [TableRow(row.line, row.cells[1:]) for row in rows]
        return cls(rows, delimiter)

    def take_header(
        self, names: Mapping[str, Sequence[str]], needed: Collection[str]
    ) -> dict[str, int] | None:
        """Find the row that names the needed columns, remove it and all above, and return the columns.

        ``names`` gives the words that may head each column, best first.
        """
        for position, row in enumerate(self.rows[: _MOST_TITLE_ROWS + 1]):
            words = [heading(cell) for cell in row.cells]
            found = {key: next((word for word in names[key] if word in words), None) for key in names}
            if all(found[key] for key in needed):
                for word in filter(None, found.values()):
                    if words.count(word) > 1:
                        raise InputError(f"two columns are named {word}", line=row.line)
                self.rows = [other for other in self.rows[position + 1 :] if other.cells != row.cells]
                return {key: words.index(word) for key, word in found.items() if word}
        return None

    def drop_titles(self) -> None:
        """Remove the leading rows that hold nothing but one cell of text."""
        while len(self.rows) > 1 and len(self.rows[0].cells) == 1 and not is_number(self.rows[0].cells[0]):
            del self.rows[0]

    def numbers(self, column: int, what: str, blank: str = "", *, are_whole: bool = False) -> list[Money]:
        """Read a column of numbers, whose decimal mark is told from the column as a whole."""
        cells = [(row.line, _undecorated(row.cell(column)) or blank) for row in self.rows]
        mark = self._decimal_mark(cells, are_whole=are_whole)
        values = []
        for line, cell in cells:
            with at_line(line):
                if not cell:
                    raise InputError(f"the {what} is missing")
                if _GROUPED[mark].fullmatch(cell):
                    cell = cell.replace("," if mark == "." else ".", "")
                values.append(exact(cell.replace(mark, ".") if cell.count(mark) == 1 else cell, what))
        return values

    def _decimal_mark(self, cells: list[tuple[int, str]], *, are_whole: bool) -> str:
        doubtful = []
        for line, cell in cells:
            if _EITHER_WAY.fullmatch(cell):
                doubtful.append((line, cell))
            elif marks := re.findall("[.,]", cell):
                repeated = marks.count(marks[-1]) > 1
                return {".": ",", ",": "."}[marks[-1]] if repeated else str(marks[-1])
        usual = "," if self.delimiter == ";" else "."
        for line, cell in doubtful:
            if usual not in cell and not are_whole:
                advice = "write it without a thousands separator, or with a fourth decimal"
                raise InputError(f"{quoted(cell)} could be a decimal or thousands: {advice}", line=line)
        return usual


def _undecorated(cell: str) -> str:
    return cell if cell.isdigit() else _DECORATION.sub("", cell).replace("−", "-")


def is_number(cell: str) -> bool:
    return cell.isdigit() or bool(
        re.fullmatch(r"[+-]?[.,]?[0-9][0-9.,/]*([eE][+-]?[0-9]+)?", _undecorated(cell))
    )


def heading(cell: str) -> str:
    """Reduce a header cell to its word: ``Valuation (€)`` to ``valuation``."""
    return re.sub(r"\(.*\)|[\W_]", "", cell[:100].lower())


def find_delimiter(text: str) -> str | None:
    """Return the separator that occurs, outside quotes and brackets, on the most of the first lines."""
    lines = [_ENCLOSED.sub("", line) for _, line in islice(content_lines(text), 200)]
    best = max(_DELIMITERS, key=lambda mark: sum(mark in line for line in lines))
    return best if any(best in line for line in lines) else None
