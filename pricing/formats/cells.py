"""What a cell may be: a number in the local style, a flag, a missing value or a total."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice

from pricing.basics.errors import InputError, quoted
from pricing.basics.money import Money, exact
from pricing.formats.source import at_line

LITERAL = "if it is a name, pass --literal"
_MARKS = r"NA N/A n.a. NaN None NULL nil <NA> (none) (blank) #N/A #NV \N undefined missing - ? . — –"
MISSING = frozenset(f"{_MARKS} {_MARKS.lower()} {_MARKS.upper()} Null NaT".split())
_FLAG = re.compile(
    r"(?i)(?P<yes>1(?:[.,]0*)?(?:e\+0+)?|true|t|yes|y|x|ja|wahr|oui|vrai|s[ií]|verdadero|present|✓|✔)"
    r"|0(?:[.,]0*)?(?:e\+0+)?|false|f|no|n|nein|falsch|non|faux|falso|absent|inf(inity)?|"
)
_TOTAL = re.compile(
    r"(?i)((grand |sub-?)?total(s|e|es)?|sum(me|a)?|somme|totaal|(ins)?gesamt(summe|ergebnis)?|all|overall"
    r"|mean|average|avg|median|mittelwert|moyenne|итого|合[计計])( (of|for) .*| (bid|val|price|\().*)?"
)
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?"),
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?"),
}
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_NUMBER = re.compile(r"[+-]?[.,]?[0-9][0-9.,/]*([eE][+-]?[0-9]+)?")
_WHOLE = re.compile(r"-?(0|[1-9][0-9]{0,17})(\.0*|(\.[0-9]{1,30})?[eE]\+[01][0-9])?")
_DECORATION = re.compile(r"^[$€£¥]\s*|\s*[$€£¥]$|(?<=[0-9])[ '’\xa0\u202f](?=[0-9]{3}(?![0-9]))")  # noqa: RUF001


def heading(cell: str) -> str:
    """Reduce a header cell to its word: ``Valuation (€)`` to ``valuation``."""
    return re.sub(r"\(.*\)|[\W_]", "", cell[:100].lower())


def is_number(cell: str) -> bool:
    return cell.isdigit() or bool(_NUMBER.fullmatch(_undecorated(cell)))


def is_count(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 19


def flag(cell: str) -> bool | None:
    """Return what a cell says if it can only be yes or no. An empty or missing one says no."""
    match = _FLAG.fullmatch("" if cell in MISSING else cell)
    return bool(match["yes"]) if match else None


def is_total(cell: str) -> bool:
    return bool(_TOTAL.fullmatch(cell.strip(":* ")))


def abridged(names: Iterable[str], separator: str = ", ") -> str:
    shown = list(islice(names, 7))
    return separator.join([*shown[:6], "…"] if len(shown) > 6 else shown)


def counts_rows(column: Sequence[str]) -> bool:
    """Say whether a column numbers its rows, from 0 or from 1."""
    return any(all(cell == str(k) for k, cell in enumerate(column, start)) for start in (0, 1))


def ascend(digits: Sequence[str]) -> bool:
    """Say whether some whole numbers, given as text, never fall."""
    return list(digits) == sorted(digits, key=lambda number: (len(number), number))


def whole_numbers(names: Sequence[str]) -> list[str]:
    """Rewrite the names as plain integers if all of them are whole numbers, and else leave them.

    Numerical software writes the label 2 as 2.0 or 2.000e+00, and may do so in one column only.
    """
    if all(map(str.isdigit, names)) or not all(map(_WHOLE.fullmatch, names)):
        return list(names)
    values = [exact(name) for name in names]
    return list(map(str, values) if all(isinstance(value, int) for value in values) else names)


def numbers(cells: list[tuple[int, str]], what: str, usual_mark: str, *, are_whole: bool) -> list[Money]:
    """Read a column of numbers with their lines. The decimal mark is told from the column as a whole."""
    if all(is_count(cell) for _, cell in cells):
        return [int(cell) for _, cell in cells]
    cells = [(line, _undecorated(cell)) for line, cell in cells]
    mark = _decimal_mark(cells, usual_mark, are_whole=are_whole)
    values = []
    for line, cell in cells:
        with at_line(line):
            if not cell:
                raise InputError(f"the {what} is missing")
            if _GROUPED[mark].fullmatch(cell):
                cell = cell.replace("," if mark == "." else ".", "")
            values.append(exact(cell.replace(mark, ".") if cell.count(mark) == 1 else cell, what))
    return values


def _decimal_mark(cells: list[tuple[int, str]], usual: str, *, are_whole: bool) -> str:
    """Return a column's decimal mark, from the first cell that settles it, or else the ``usual`` one.

    A cell such as 1,234 settles nothing. It is refused if its mark is not the usual one, unless the numbers
    ``are_whole``.
    """
    doubtful = []
    for line, cell in cells:
        if _EITHER_WAY.fullmatch(cell):
            doubtful.append((line, cell))
        elif marks := re.findall("[.,]", cell):
            repeated = marks.count(marks[-1]) > 1
            return {".": ",", ",": "."}[marks[-1]] if repeated else str(marks[-1])
    for line, cell in doubtful:
        if usual not in cell and not are_whole:
            advice = "write it without a thousands separator, or with a fourth decimal"
            raise InputError(f"{quoted(cell)} could be a decimal or thousands: {advice}", line=line)
    return usual


def _undecorated(cell: str) -> str:
    return cell if cell.isdigit() else _DECORATION.sub("", cell).replace("−", "-")
