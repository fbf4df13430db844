"""Which column of a table has which role: as the user says, else as the header says, and never by rank."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import groupby, islice
from typing import Self

from pricing.basics.errors import InputError, counted, quoted
from pricing.basics.money import Money
from pricing.formats.cells import abridged, counts_rows, flag, heading, is_number, numbers
from pricing.formats.source import Doubt
from pricing.formats.tables import Table, TableRow

# A header may follow this many title rows.
MOST_TITLES = 10
INDEX_HEADINGS = ("", "unnamed0", "id", "index")


class Columns:
    """The rows of a table from the ``skipped``-th on, their ``header`` if any, and each role's columns."""

    def __init__(self, table: Table, skipped: int, header: TableRow | None = None) -> None:
        self.table, self.skipped, self.header = table, skipped, header
        self.source = table.source
        self.roles: dict[str, list[int]] = {}

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        rows = islice(self.table, self.skipped, None)
        return (row for row in rows if row[0] not in self.repeats) if self.header and self.repeats else rows

    @cached_property
    def repeats(self) -> set[int]:
        """The lines that repeat the header, as in files that were joined end to end."""
        cells, text = self.header.cells if self.header else [], self.table.text
        if all(map(is_number, filter(None, cells))) or min(map(text.count, cells)) < 2:
            return set()
        return {line for line, row in islice(self.table, self.skipped, None) if row == cells}

    @classmethod
    def below(cls, table: Table, position: int) -> Self:
        return cls(table, position + 1, table.head[position])

    @classmethod
    def as_hinted(cls, table: Table, *roles: str) -> Self | None:
        """Find the header by the headings that the user gives for some roles, if they give any."""
        if table.source.hints.header is not None:
            return cls.below(table, 0) if table.source.hints.header and table.head else cls(table, 0)
        ends = (end for column in table.source.hints.of(*roles) for end in column.split(".."))
        if not (names := [end for end in ends if not end.isdigit()]):
            return None
        found = [cls.below(table, k) for k in range(len(table.head[: MOST_TITLES + 1]))] or [cls(table, 0)]
        return max(found, key=lambda columns: sum(bool(columns._named(name)) for name in names))

    @property
    def sample(self) -> list[TableRow]:
        rows = self.table.head[self.skipped :]
        return [row for row in rows if row.line not in self.repeats] if self.header else rows

    @property
    def headings(self) -> list[str]:
        return [heading(cell) for cell in self.header.cells] if self.header else []

    @property
    def unread(self) -> list[int]:
        taken = {k for columns in self.roles.values() for k in columns}
        width = len(self.headings) or max((len(row.cells) for row in self.sample), default=0)
        return [k for k in range(width) if k not in taken]

    def name(self, column: int) -> str:
        """Return what --columns takes for a column: its heading if that is a plain one, else its position."""
        cell = self.header.cell(column) if self.header else ""
        is_plain = re.fullmatch(r"[^\W\d][\w-]{0,30}", cell) and self._named(cell) == [column]
        return cell if is_plain else str(column + 1)

    def take_hinted(self, *roles: str) -> None:
        """Only a column to ignore may be absent, so that one option serves several files."""
        for role in (*roles, "ignore"):
            for column in self.source.hints.of(role):
                ends = [self._named(end) for end in ([column] if self._named(column) else column.split(".."))]
                if all(len(end) == 1 for end in ends) and ends[0] <= ends[-1]:
                    self.roles.setdefault(role, []).extend(range(ends[0][0], ends[-1][0] + 1))
                elif role != "ignore":
                    raise self.doubt(f"there is no single column {quoted(column)} for --columns {role}")
            if self.roles.get(role, [])[1:] and role not in ("bundle", "ignore"):
                raise InputError(f"--columns names several columns as the {role}")
        taken = [k for columns in self.roles.values() for k in columns]
        if len(set(taken)) < len(taken):
            raise InputError("--columns gives one column two roles")

    def take(self, role: str, *vocabularies: Sequence[str]) -> None:
        """Give a role to the column that a word of the first fitting vocabulary heads. Two are refused."""
        headings, unread = self.headings, self.unread
        for words in vocabularies if self.header and role not in self.roles else ():
            if fitting := [k for k in unread if headings[k] in words]:
                # What merely counts the rows is no rival, nor is anything to the only column with lists.
                cells = {k: [row.cell(k) for row in self.sample] for k in fitting}
                lists = [k for k in fitting if role == "bundle" and re.search("[;,|]", "".join(cells[k]))]
                fitting = (
                    lists or [k for k in fitting if not counts_rows(cells[k]) or not cells[k][2:]] or fitting
                )
                if fitting[1:]:
                    raise self.rivalry(role, fitting)
                self.roles[role] = fitting
                return

    def doubt(self, cause: str, *readings: str, formats: Sequence[str] = ()) -> Doubt:
        line = self.header.line if self.header else self.sample[0].line if self.sample else 1
        return self.source.doubt(line, cause, *readings, formats=formats)

    def rivalry(self, role: str, rivals: Sequence[int]) -> Doubt:
        options = " or ".join(f"--columns {role}={self.name(k)}" for k in rivals)
        return self.doubt(f"several columns may hold the {role}", f"pass {options}")

    def unclear(self, column: int, meaning: str, role: str) -> Doubt:
        """Refuse a column that is not understood and could change what the rows mean."""
        name = self.name(column)
        options = f"if so, pass --columns {role}={name}", f"if not, --columns ignore={name}"
        return self.doubt(f"the column {name} may {meaning}", *options)

    def is_present(self, row: TableRow) -> bool:
        """A row counts unless its cell in the column ``present`` says no, is 0, or is missing."""
        return all(flag(row.cell(k)) is not False for k in self.roles.get("present", ()))

    def numbers(self, role: str, rows: Sequence[TableRow], blank: str = "") -> list[Money]:
        cells = [(row.line, row.cell(self.roles[role][0]) or blank) for row in rows]
        return numbers(cells, role, "," if self.table.delimiter == ";" else ".", are_whole=role == "count")

    def tell(self, format: str, first: str, *, is_decided: bool = False) -> None:
        """Say how the table was read, unless its header names just the roles and nothing else was decided."""
        roles = self.roles | {"ignore": sorted(self.roles.get("ignore", []) + self.unread)}
        if titles := self.skipped - (self.header in self.table.head[: self.skipped]):
            self.source.decisions.append(f"{counted(titles, 'line')} above the table skipped")
        if self.header and (repeats := len(self.repeats)):
            self.source.decisions.append(f"{counted(repeats, 'repeat')} of the header skipped")
        if (
            is_decided
            or self.source.decisions
            or self.headings != sorted(self.roles, key=self.roles.__getitem__)
        ):
            listed = [abridged(self._pairs(role, columns), ",") for role, columns in roles.items() if columns]
            header = "" if self.header else " and no header"
            self.source.decisions[:0] = [f"{format}, with the columns {','.join(listed)}{header}"]
            self.source.decisions.append(first)

    def _pairs(self, role: str, columns: list[int]) -> Iterator[str]:
        """Name some columns as --columns takes them, with neighbours as a range."""
        for _, run in groupby(enumerate(columns), lambda pair: pair[1] - pair[0]):
            first, *rest = (self.name(column) for _, column in run)
            yield f"{role}={'..'.join([first, *rest[-1:]])}"

    def _named(self, name: str) -> list[int]:
        if name.isdecimal():
            return [k for row in self.table.head for k in range(len(row.cells)) if str(k + 1) == name][:1]
        cells = self.header.cells if self.header else []
        same = [k for k, cell in enumerate(cells) if cell == name]
        return same or [k for k, cell in enumerate(cells) if heading(cell) == heading(name) != ""]
