"""Linting: rules that look at what was parsed, and warn or refuse.

A rule changes nothing. Its function's name is its name, and the manual lists it under that name.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from pricing.basics.errors import warn
from pricing.formats.source import Source

Parsed = TypeVar("Parsed")


class Finding(NamedTuple):
    """What a rule has found, and on which line.

    ``advice`` names the option that picks each reading. Each of ``formats`` is advised too, if the file can
    be read in it.
    """

    line: int
    cause: str
    advice: str = ""
    formats: Sequence[str] = ()


Findings = Iterator[Finding]


@dataclass(frozen=True)
class Rule(Generic[Parsed]):
    """A check that ``find``s a doubtful pattern, and then either refuses the file or warns.

    ``example`` is a file that breaks the rule. The rule is off if the user has stated one of ``unless``.
    """

    find: Callable[[Parsed], Findings]
    is_refusal: bool
    example: str
    unless: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.find.__name__.replace("_", "-")


def refusal(example: str, *, unless: str = "") -> Callable[[Callable[[Parsed], Findings]], Rule[Parsed]]:
    """Make a rule for a file whose plain reading is not sensible.

    ``unless`` lists, with spaces between them, the statements of which any one turns the rule off. They are
    the words that ``Hints.states`` takes.
    """
    return lambda find: Rule(find, True, example, tuple(unless.split()))


def warning(example: str, *, unless: str = "") -> Callable[[Callable[[Parsed], Findings]], Rule[Parsed]]:
    """Make a rule for a file whose plain reading is sensible, but is not the only one."""
    return lambda find: Rule(find, False, example, tuple(unless.split()))


def lint(source: Source, rules: Iterable[Rule[Parsed]], parsed: Parsed) -> None:
    """Report the first finding of each rule. No rule runs if the user has stated the whole dialect."""
    if source.hints.are_complete:
        return
    for rule in rules:
        if any(map(source.hints.states, rule.unless)):
            continue
        finding = next(rule.find(parsed), None)
        if finding is None:
            continue
        if rule.is_refusal:
            doubt = source.doubt(finding.line, finding.cause, finding.advice, formats=finding.formats)
            doubt.cause += f" [{rule.name}]"
            raise doubt
        advice = f"; {finding.advice}" if finding.advice else ""
        warn(f"{finding.cause}{advice} [{rule.name}]")
