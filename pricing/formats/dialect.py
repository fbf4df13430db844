"""The first step of reading a table: where its rows start, whether it has a header, and its columns' roles.

Each of these is as the user states it, and is detected only where the user has said nothing.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import chain, groupby, islice

from pricing.basics.errors import InputError, counted, quoted, warn
from pricing.basics.money import Money
from pricing.formats.cells import abridged, counts_rows, flag, heading, is_number, numbers
from pricing.formats.lint import Finding
from pricing.formats.source import Doubt
from pricing.formats.tables import Table, TableRow

# A header may follow this many title rows.
MOST_TITLES = 10
INDEX_HEADINGS = ("", "unnamed0", "id", "index")
# Finds the position of a row of known headings among the first rows of a table.
KnownHeader = Callable[[Sequence[TableRow]], int | None]


class Dialect:
    """How to read a table: its rows from the ``skipped``-th on, their ``header``, and each role's columns.

    The delimiter and the quotes are the ``table``'s own concern. Iterating gives the line number and the
    cells of each of those rows. The reader of edges sets ``are_named`` if the user or the header gave the two
    ends, so that they do not rest on the columns' order.
    """

    def __init__(self, table: Table, skipped: int, header: TableRow | None = None) -> None:
        self.table, self.skipped, self.header = table, skipped, header
        self.source, self.hints = table.source, table.source.hints
        self.roles: dict[str, list[int]] = {}
        self.are_named = False

    @classmethod
    def below(cls, table: Table, position: int) -> "Dialect":
        return cls(table, position + 1, table.head[position])

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        rows = islice(self.table, self.skipped, None)
        return (row for row in rows if row[0] not in self.repeats) if self.repeats else rows

    @cached_property
    def repeats(self) -> set[int]:
        """The lines that repeat the header, as in files that were joined end to end."""
        if not self.header or self.hints.are_complete:
            return set()
        cells = self.header.cells
        if all(map(is_number, filter(None, cells))) or min(map(self.table.text.count, cells)) < 2:
            return set()
        return {line for line, row in islice(self.table, self.skipped, None) if row == cells}

    @cached_property
    def sample(self) -> list[TableRow]:
        """The first rows below the header."""
        return [row for row in self.table.head[self.skipped :] if row.line not in self.repeats]

    @property
    def titles(self) -> list[TableRow]:
        return [row for row in self.table.head[: self.skipped] if row != self.header]

    @property
    def line(self) -> int:
        """The line on which the table starts."""
        if self.header:
            return self.header.line
        return self.sample[0].line if self.sample else 1

    @cached_property
    def headings(self) -> list[str]:
        return [heading(cell) for cell in self.header.cells] if self.header else []

    @property
    def unassigned(self) -> list[int]:
        """The columns that have no role, not even that of being ignored."""
        taken = set(chain.from_iterable(self.roles.values()))
        width = len(self.headings) or max((len(row.cells) for row in self.sample), default=0)
        return [k for k in range(width) if k not in taken]

    def name(self, column: int) -> str:
        """Return what --columns takes for a column: its heading if that is a plain one, else its position."""
        cell = self.header.cell(column) if self.header else ""
        is_plain = re.fullmatch(r"[^\W\d][\w-]{0,30}", cell) and self.columns_called(cell) == [column]
        return cell if is_plain else str(column + 1)

    def columns_called(self, name: str) -> list[int]:
        if name.isdecimal():
            width = max((len(row.cells) for row in self.table.head), default=0)
            return [k for k in range(width) if str(k + 1) == name]
        cells = self.header.cells if self.header else []
        same = [k for k, cell in enumerate(cells) if cell == name]
        return same or [k for k, word in enumerate(self.headings) if word and word == heading(name)]

    def take_stated(self, *roles: str) -> None:
        """Give these roles, and ``ignore``, the columns that the user has stated.

        A stated column must exist, unless it is to be ignored. So one option can serve several files.
        """
        for role in (*roles, "ignore"):
            for column in self.hints.of(role):
                names = [column] if self.columns_called(column) else column.split("..")
                ends = list(map(self.columns_called, names))
                if role == "bundle" and re.fullmatch(r"[0-9]{1,4}\.\.[0-9]{1,4}", column) and not self.header:
                    # Empty cells at the end of a row are dropped, so the last columns may have none left.
                    ends[1] = [int(names[1]) - 1]
                if all(len(end) == 1 for end in ends) and ends[0] <= ends[-1]:
                    self.roles.setdefault(role, []).extend(range(ends[0][0], ends[-1][0] + 1))
                elif role != "ignore":
                    raise self.doubt(f"there is no single column {quoted(column)} for --columns {role}")
            if len(self.roles.get(role, [])) > 1 and role not in ("bundle", "ignore"):
                raise InputError(f"--columns names several columns as the {role}")
        taken = list(chain.from_iterable(self.roles.values()))
        if len(set(taken)) < len(taken):
            raise InputError("--columns gives one column two roles")

    def take(self, role: str, *vocabularies: Sequence[str]) -> None:
        """Give a role that has no column yet to the column with a fitting heading.

        The vocabularies are tried in order. If several columns fit the same one, the table is refused.
        """
        if role in self.roles or not self.header:
            return
        for words in vocabularies:
            cells = {
                k: [row.cell(k) for row in self.sample] for k in self.unassigned if self.headings[k] in words
            }
            # Among several such columns, prefer those that hold lists if the bundle is sought, and then those
            # that do more than number the rows.
            lists = [k for k in cells if role == "bundle" and re.search("[;,|]", "".join(cells[k]))]
            values = [k for k in cells if len(cells[k]) < 3 or not counts_rows(cells[k])]
            fitting = lists or values or list(cells)
            if len(fitting) > 1:
                raise self.refuse_rivals(role, fitting)
            if fitting:
                self.roles[role] = fitting
                return

    def doubt(self, cause: str, advice: str = "") -> Doubt:
        return self.source.doubt(self.line, cause, advice)

    def rivalry(self, role: str, rivals: Sequence[int]) -> Finding:
        options = " or ".join(f"--columns {role}={self.name(k)}" for k in rivals)
        return Finding(self.line, f"several columns may hold the {role}", f"pass {options}")

    def refuse_rivals(self, role: str, rivals: Sequence[int]) -> Doubt:
        finding = self.rivalry(role, rivals)
        return self.doubt(finding.cause, finding.advice)

    def unclear(self, column: int, meaning: str, role: str) -> Finding:
        """Describe a column that is not understood and could change what the rows mean."""
        name = self.name(column)
        advice = f"if so, pass --columns {role}={name}; if not, --columns ignore={name}"
        return Finding(self.line, f"the column {name} may {meaning}", advice)

    def is_present(self, row: TableRow) -> bool:
        """Say whether a row counts. It does unless its cell in the column ``present`` is no, 0 or missing."""
        return all(flag(row.cell(k)) is not False for k in self.roles.get("present", ()))

    def numbers(self, role: str, rows: Sequence[TableRow], blank: str = "") -> list[Money]:
        cells = [(row.line, row.cell(self.roles[role][0]) or blank) for row in rows]
        return numbers(cells, role, "," if self.table.delimiter == ";" else ".", are_whole=role == "count")

    def record_reading(self, format: str, first: str, *, always: bool = False) -> None:
        """Record for the user how the table was read. ``first`` describes its first row.

        Unless ``always`` is set, nothing is recorded if the header names exactly the roles and no other
        decision was made.
        """
        decisions = self.source.decisions
        if self.titles:
            decisions.append(f"{counted(len(self.titles), 'line')} above the table skipped")
        if self.repeats:
            decisions.append(f"{counted(len(self.repeats), 'repeat')} of the header skipped")
        if always or decisions or self.headings != sorted(self.roles, key=self.roles.__getitem__):
            roles = self.roles | {"ignore": sorted(self.roles.get("ignore", []) + self.unassigned)}
            listed = [abridged(self._pairs(role, columns), ",") for role, columns in roles.items() if columns]
            header = "" if self.header else " and no header"
            decisions[:] = [f"{format}, with the columns {','.join(listed)}{header}", *decisions, first]

    def _pairs(self, role: str, columns: list[int]) -> Iterator[str]:
        """Name some columns as --columns takes them, with neighbours as a range."""
        for _, run in groupby(enumerate(columns), lambda pair: pair[1] - pair[0]):
            first, *rest = (self.name(column) for _, column in run)
            yield f"{role}={first}..{rest[-1]}" if rest else f"{role}={first}"


def detect_dialect(
    table: Table,
    roles: Sequence[str],
    known_header: KnownHeader,
    is_unlike_the_rest: Callable[[Dialect], bool],
) -> Dialect:
    """Find the header of any kind of table, and give the ``roles`` that the user has stated their columns.

    ``known_header`` returns the position of a row of known headings. ``is_unlike_the_rest`` is given the
    table without a header, and says whether its first row is of another kind than the others.
    """
    hints = table.source.hints
    titles = count_titles(table.head)
    stated = [end for column in hints.of(*roles) for end in column.split("..")]
    headings = [name for name in stated if not name.isdigit()]
    if hints.header is False or not table.head:
        dialect = Dialect(table, 0)
    elif headings:
        candidates = [Dialect.below(table, k) for k in range(min(len(table.head), MOST_TITLES + 1))]
        if comment := table.comment_above(titles):
            candidates.append(Dialect(table, titles, comment))
        dialect = max(
            candidates, key=lambda found: sum(bool(found.columns_called(name)) for name in headings)
        )
    elif (comment := commented_header(table, known_header)) and not is_unlike_the_rest(
        Dialect(table, titles)
    ):
        doubt_commented_header(table, comment, known_header)
        dialect = Dialect(table, titles, comment)
    elif hints.header and stated:
        dialect = Dialect.below(table, titles)
    elif (position := known_header(table.head)) is not None:
        dialect = Dialect.below(table, position)
    else:
        dialect = Dialect(table, titles)
        if hints.header or is_unlike_the_rest(dialect):
            dialect = Dialect.below(table, titles)
    dialect.take_stated(*roles)
    return dialect


def commented_header(table: Table, known_header: KnownHeader) -> TableRow | None:
    """Return the comment above the first row if that is the header, as SNAP and NumPy write one.

    If the user says that there is a header, it is the comment if that has known headings, or if the first row
    starts like the rows below it. Otherwise the comment must have known headings for three or more columns.
    """
    titles = count_titles(table.head)
    comment = table.comment_above(titles)
    if not comment or known_header(table.head) is not None:
        return None
    first = table.head[titles]
    is_known = known_header([comment, first]) == 0
    if table.source.hints.header:
        return comment if is_known or _starts_like_the_rest(table.head[titles:]) else None
    return comment if is_known and 2 < len(comment.cells) == len(first.cells) else None


def doubt_commented_header(table: Table, comment: TableRow, known_header: KnownHeader) -> None:
    """Warn if a comment was taken for the header that the user stated, though the first row may be meant."""
    rows = table.head[count_titles(table.head) :]
    is_sure = known_header([comment, rows[0]]) == 0 and _starts_like_the_rest(rows)
    if table.source.hints.header and not is_sure:
        advice = f"if line {rows[0].line} is the header, delete the comment"
        warn(f"took the comment on line {comment.line} for the header; {advice}")


def _starts_like_the_rest(rows: Sequence[TableRow]) -> bool:
    """Say whether one of the first row's first two cells is a number, or comes again in those columns."""
    first = rows[0].cells[:2]
    below = {cell for row in rows[1:] for cell in row.cells[:2]}
    return all(first) and any(is_number(cell) or cell in below for cell in first)


def count_titles(head: Sequence[TableRow]) -> int:
    """Count the rows at the top that have one cell, which is no number."""
    rows = enumerate(head[: MOST_TITLES + 2])
    return next((k for k, row in rows if len(row.cells) > 1 or is_number(row.cells[0])), 0)
