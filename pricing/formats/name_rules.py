"""Lint for the names of vertices and of items: a name that may be something else is refused."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from pricing.basics.errors import quoted
from pricing.formats.cells import LITERAL, MISSING
from pricing.formats.lint import Finding, Findings, lint, refusal
from pricing.formats.source import Source

_NOTATIONS = {
    r".*(?:\.\.\.|…).*|etc\.?": "may stand for what was left out when a long list was printed",
    r".*(?:->|<-|=>|[→←↔⟷]|\w ?--+ ?\w| : ).*|[-<>=&+:|~/*]+": "may be notation that joins names",
    r"(?:and|&) .*|.*[:,]|\[[0-9]+,?\]|\\\[\w+\]": "may be part of some notation",
    r"[0-9]+(?: +[0-9]+)+": "may be several numbers, with another separator than the rest",
    r"""['"].*['"]: .*""": "may be an entry of a dictionary",
}


class Names(NamedTuple):
    """The names in a file. ``line_of`` gives a name's line, or None if the name is in quotes.

    ``lines`` holds the names that could be notation, one to a line, so that one search covers them all.
    """

    distinct: set[str]
    lines: str
    line_of: Callable[[str], int | None]

    def matching(self, pattern: str) -> list[str]:
        return re.findall(rf"(?m)^(?:{pattern})$", self.lines)

    def doubt(self, name: str, cause: str, *formats: str) -> Findings:
        if (line := self.line_of(name)) is not None:
            yield Finding(line, f"{quoted(name)} {cause}", LITERAL, formats)


@refusal("a,b\nb,NA", unless="literal")
def missing_value(names: Names) -> Findings:
    """A name is a mark such as NA, None or ?, or is -1 where no other name is negative."""
    for name in sorted(MISSING & names.distinct):
        yield from names.doubt(name, "may mark a missing value", "adjlist")
    if "-1" in names.distinct and names.matching("-.*") == ["-1"]:
        yield from names.doubt("-1", "may mark a missing value")


@refusal("[0 1]\n[1 2]", unless="literal")
def open_bracket(names: Names) -> Findings:
    """A name opens more or fewer brackets than it closes."""
    for name in names.matching(r".*[][(){}<].*"):
        if sum(map(name.count, "([{")) != sum(map(name.count, ")]}")) or re.fullmatch("<[^-=>]+", name):
            yield from names.doubt(name, "opens a bracket or closes one, so it may be part of some notation")


@refusal("a->b,c\nc,d", unless="literal")
def notation_in_name(names: Names) -> Findings:
    """A name holds an arrow, an ellipsis or several numbers, ends in a colon or comma, or is only signs."""
    for name in names.matching("|".join(_NOTATIONS)):
        cause = next(cause for pattern, cause in _NOTATIONS.items() if re.fullmatch(pattern, name))
        yield from names.doubt(name, cause)


@refusal("a,b\nc,a+b", unless="literal")
def compound_name(names: Names) -> Findings:
    """A name is made of other names, or of another name and a number, as in a/b or a:2."""
    for name in names.matching(r".+(?:[+&;/|]| and ).+"):
        if names.distinct.issuperset(re.split(r" *[+&;/|] *| and ", name)):
            yield from names.doubt(name, "may be several names")
    for name in names.matching(r".+(?::[0-9.]+|\([0-9.]+\))"):
        if re.sub(r"[:(][0-9.]+\)?$", "", name) in names.distinct:
            yield from names.doubt(name, "may be a name with a weight or a quantity")


NAME_RULES = (missing_value, open_bracket, notation_in_name, compound_name)


def lint_names(source: Source, names: Iterable[str], line_of: Callable[[str], int | None]) -> None:
    listed = list(names)
    if not "".join(listed).isdigit():
        signed = [name for name in listed if not name.isalnum() or name == "etc"]
        lint(source, NAME_RULES, Names(set(listed), "\n".join(signed), line_of))
