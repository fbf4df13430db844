"""The values of the export's variables, in the solution files of other solvers."""

import re
from collections.abc import Collection, Hashable
from typing import Any

from pricing.basics.errors import InputError, quoted, warn
from pricing.basics.money import Money, exact
from pricing.formats.json_text import field
from pricing.formats.source import at_line, content_lines

# Line number where known, name, value.
Entry = tuple[int | None, str, Money]

_NAME = r"(?P<name>(?:price|buys|pays)_[0-9]+)"
_LAYOUTS = [
    re.compile(layout)
    for layout in (
        # The reports of GLPK and Xpress have a mark for integers, or the basis status, before the value.
        rf"(?:C +)?[0-9]+ +{_NAME} +(?:\*|[A-Z]{{1,2}}) +(?P<value>\S+)",
        # Gurobi, SCIP and HiGHS; CBC and GLPK with an index; Xpress with C for a column.
        rf"(?:\*\* +|C\s+)?(?:[0-9]+\s+)?{_NAME}[\s,;=]+(?P<value>[^\s,;]+)",
        # HiGHS's table: index, status, two bounds, value, dual value, type, name.
        rf"[0-9]+ +(?:[A-Z]{{2}} +)?\S+ +\S+ +(?P<value>\S+) (?:.* )?{_NAME}$",
        # CPLEX.
        rf'<variable name="{_NAME}"[^>]* value="(?P<value>[^"]*)"',
    )
]
_SIX_DIGIT_REPORT = re.compile(r"(?m)^ *(No\. +Column name|Index +Status +Lower)")
_STATUS = re.compile(r"\A\s*(Model status\n|solution status:|objective value:|.* - objective value |<\?xml)")
_WITHOUT_NAMES = re.compile(r"(?m)^s (mip|bas|ipt) [0-9]+ [0-9]+ |\A[0-9]+ [0-9]+ : Number of columns")


def solver_variables(text: str, items: Collection[Hashable]) -> list[Entry] | None:
    """Return the variables of a solution file, or None if this is some other text."""
    if _WITHOUT_NAMES.search(text):
        raise InputError(
            "this raw solution file has no variable names: use glpsol -o, or HiGHS's default style"
        )
    if re.search(r"(?m)^Status: +(INTEGER )?(UNDEFINED|EMPTY)", text[:1000]):
        raise InputError("there is no price in this file: GLPK found no solution")
    if is_report := bool(_SIX_DIGIT_REPORT.search(text)):
        # GLPK goes on in the next line after a long name.
        text = re.sub(rf"(?m)^( *[0-9]+ {_NAME})\n(.*)", r"\1\3\n", text)
    entries: list[Entry] = []
    is_rounded = False
    for number, line in content_lines(_best_of_pool(text), comments=()):
        if line.lower().startswith(("# dual", "# basis")):
            break  # HiGHS lists the variables again, with other values.
        if match := next(filter(None, (layout.match(line) for layout in _LAYOUTS)), None):
            name, value = match["name"], match["value"]
            with at_line(number):
                entries.append((number, name, exact(value, f"value of {name}")))
            is_rounded |= is_report and name.startswith("price") and _may_be_rounded(value)
        elif entries and re.match(r"price_[0-9]+\b", line):
            raise InputError(f"expected a variable and its value, not {quoted(line)}", line=number)
    if is_rounded:
        warn("this report rounds to six digits, so its prices may earn less than the solver's own")
    if not entries:
        return [] if _STATUS.search(text) else None
    return None if {name for _, name, _ in entries} <= set(items) else entries


def gurobi_variables(document: dict[str, Any]) -> list[Entry]:
    variables = field(document, "Vars", list) if "Vars" in document else []
    return [(None, field(v, "VarName", str), exact(field(v, "X", object), "value")) for v in variables]


def _may_be_rounded(value: str) -> bool:
    return "e+" in value or len(value.partition("e")[0].replace(".", "").lstrip("-0")) >= 6


def _best_of_pool(text: str) -> str:
    """Of several CPLEX solutions, keep the first with the largest objective, on its own line numbers."""
    solutions = list(re.finditer(r"(?s)<CPLEXSolution[ >].*?(</CPLEXSolution>|\Z)", text))
    if len(solutions) < 2:
        return text
    if not solutions[-1][1]:
        raise InputError("the XML ends early: the file is truncated", line=text.count("\n"))
    best = max(solutions, key=lambda solution: _objective(solution[0]))
    return "\n" * text.count("\n", 0, best.start()) + best[0]


def _objective(solution: str) -> Money:
    stated = re.search(r'objectiveValue="([^"]*)"', solution)
    return exact(stated[1], "objective value") if stated else 0
