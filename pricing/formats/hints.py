"""What a user may state: which column is which, whether it has a header, and that names are literal."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pricing.basics.errors import InputError, quoted

# Either ``"valuation=price,bundle=2"``, or a mapping from a role to a column or a list of columns.
ColumnChoice = str | Mapping[str, str | int | Sequence[str | int]] | None
ROLES = "valuation bundle count customer source target left right weight item price present ignore".split()  # noqa: SIM905


class Hints(NamedTuple):
    """What the user has stated about a file. Whatever is not stated is detected.

    ``columns`` pairs a role with a heading, a position from 1, or ``FIRST..LAST`` of either.

    ``format`` and ``edge_weights`` are set by the reader of graphs, from its arguments of those names. If
    ``edge_weights_matter`` to the problem but are not asked for, a file that has some gets a warning.
    """

    columns: tuple[tuple[str, str], ...] = ()
    literal: bool = False
    header: bool | None = None
    format: str | None = None
    edge_weights: bool = False
    edge_weights_matter: bool = False

    @classmethod
    def checked(cls, columns: ColumnChoice, literal: bool, header: bool | None = None) -> "Hints":
        if not isinstance(header, bool | None):
            raise InputError(f"header is True, False or None, not {quoted(header)}")
        if isinstance(columns, str):
            parts = (part.partition("=") for part in columns.split(","))
            pairs = [(role.strip().lower(), column.strip()) for role, _, column in parts]
        elif isinstance(columns, Mapping | None):
            lists = {role: c if isinstance(c, list | tuple) else [c] for role, c in (columns or {}).items()}
            pairs = [(role, str(column)) for role in lists for column in lists[role]]
        else:
            raise InputError(f"columns is a mapping such as {{'valuation': 'price'}}, not {quoted(columns)}")
        for role, column in pairs:
            if role not in ROLES or not column:
                shown = quoted(f"{role}={column}")
                raise InputError(f"columns are given as ROLE=COLUMN, not {shown}; roles: {', '.join(ROLES)}")
        return cls(tuple(pairs), literal, header)

    def of(self, *roles: str) -> list[str]:
        return [column for role, column in self.columns if role in roles]

    def states(self, what: str) -> bool:
        """Say whether the user has stated ``format``, ``header``, ``literal``, the ``ends``, or a role."""
        stated = {
            "format": self.format is not None,
            "header": self.header is not None,
            "literal": self.literal,
            "ends": bool(self.of("source", "left")),
        }
        return stated[what] if what in stated else bool(self.of(what))

    @property
    def are_complete(self) -> bool:
        """Whether the header, the main columns and the literal names are all stated."""
        has_columns = self.states("ends") or (self.states("valuation") and self.states("bundle"))
        return has_columns and self.literal and self.header is not None

    @property
    def options(self) -> list[str]:
        """The command-line options that state the same."""
        options = []
        if self.columns:
            options += ["--columns", ",".join(map("=".join, self.columns))]
        if self.literal:
            options.append("--literal")
        if self.header is not None:
            options.append("--header" if self.header else "--no-header")
        return options


NO_HINTS = Hints()
