"""Specs, which name a member of a family: ``petersen``, ``gnp:60,0.15``, ``tight:2,3,sharp``.

A value may be a range, ``20..80``, ``20..80..10`` or ``10..1e6..x10``, and the spec then names one member
for each.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from pricing.basics.errors import InputError, in_file, quoted
from pricing.basics.money import Money, exact, plain_text, positive, whole
from reductions.families.catalogue import FAMILIES, Family
from reductions.families.graphs import BuiltGraph
from reductions.families.instances import BuiltInstance
from reductions.families.suites import Member
from reductions.graphs.simple import Graph


@dataclass(frozen=True)
class Spec:
    """A family's name, and checked values for all its parameters."""

    name: str
    values: Mapping[str, Any]

    @property
    def family(self) -> Family:
        return FAMILIES[self.name]

    def build(self, seed: int) -> BuiltGraph | BuiltInstance | Member:
        seeded = {"seed": whole(seed, "seed")} if self.family.is_seeded else {}
        with in_file(str(self)):
            return self.family.build(**self.values, **seeded)

    def __str__(self) -> str:
        shown = []
        for name, value in self.values.items():
            # A switch is written by its name if it is on, and left out if it is off.
            if value is True:
                shown.append(name)
            elif value is not False:
                shown.append(_text(value))
        return f"{self.name}:{','.join(shown)}" if shown else self.name


def graph_from_spec(spec: str, seed: int = 0) -> Graph:
    """Return the NetworkX graph that ``spec`` names, such as ``petersen`` or ``gnp:60,0.15``.

    ``seed`` picks the member of a random family. InputError is raised for an unknown family, a bad parameter,
    a range, and a family of pricing instances.

    >>> print(graph_from_spec("cycle:9"))
    Graph with 9 nodes and 9 edges
    """
    built = parse_spec(spec).build(seed)
    if not isinstance(built, BuiltGraph):
        raise InputError("this family makes pricing instances, not graphs", file=spec)
    return built.graph.to_networkx()


def is_spec(text: str) -> bool:
    return text.partition(":")[0] in FAMILIES


def parse_spec(text: str, options: Mapping[str, Any] | None = None) -> Spec:
    specs = expand_spec(text, options)
    spec = next(specs)
    if next(specs, None):
        raise InputError(
            f"a range or a suite names several members, and one is needed here, such as {spec}", file=text
        )
    return spec


def expand_spec(text: str, options: Mapping[str, Any] | None = None) -> Iterator[Spec]:
    """Yield the members that a spec names. ``options`` give further parameters by name."""
    name, _, arguments = text.partition(":")
    if name not in FAMILIES:
        raise InputError(f"there is no family {quoted(name)}; choose from {', '.join(FAMILIES)}")
    parameters = FAMILIES[name].parameters
    try:
        given = _arguments(name, arguments, options or {})
        in_order = [given[parameter.name] for parameter in parameters]
        # The name of a file may hold two dots, and is no range.
        for values in _combinations(in_order, ranges=name != "cnf"):
            checked = {p.name: p.convert(value, p.name) for p, value in zip(parameters, values, strict=True)}
            yield Spec(name, checked)
    except InputError as error:
        error.file = text
        raise


def usage(name: str) -> str:
    """Return a spec's pattern, such as ``gnp:VERTICES[,PROBABILITY=0.1]``."""
    needed = [p.name.upper() for p in FAMILIES[name].parameters if p.default is None]
    optional = [
        f"[,{p.name}]" if p.default is False else f"[,{p.name.upper()}={p.default}]"
        for p in FAMILIES[name].parameters
        if p.default is not None
    ]
    return f"{name}:{','.join(needed)}{''.join(optional)}" if needed else name


def _arguments(name: str, arguments: str, options: Mapping[str, Any]) -> dict[str, Any]:
    defaults = {parameter.name: parameter.default for parameter in FAMILIES[name].parameters}
    pairs = list(options.items())
    unnamed = (key for key in defaults if defaults[key] is not False)
    if not arguments:
        written = []
    elif name == "cnf":
        written = [arguments]  # The name of a file may hold commas.
    else:
        written = arguments.split(",")
    for argument in written:
        if defaults.get(argument.strip()) is False:
            pairs.append((argument.strip(), True))
        elif "=" in argument and name != "cnf":
            key, _, value = argument.partition("=")
            pairs.append((key.strip(), value))
        elif key := next(unnamed, ""):
            pairs.append((key, argument))
        else:
            raise InputError(f"too many values: the form is {usage(name)}")
    given: dict[str, Any] = {}
    for key, value in pairs:
        if key not in defaults or key in given:
            problem = "is given twice" if key in given else "does not apply to this family"
            raise InputError(f"{quoted(key)} {problem}: the form is {usage(name)}")
        given[key] = value
    if missing := [key for key, default in defaults.items() if default is None and key not in given]:
        raise InputError(f"give the {' and the '.join(missing)}: the form is {usage(name)}")
    return defaults | given


def _combinations(values: Sequence[Any], *, ranges: bool) -> Iterator[tuple[Any, ...]]:
    """Like itertools.product, but without holding a long range in memory."""
    if not values:
        yield ()
        return
    firsts = expand_range(values[0]) if ranges else [values[0]]
    for first in firsts:
        for rest in _combinations(values[1:], ranges=ranges):
            yield first, *rest


def expand_range(value: Any) -> Iterator[Any]:
    """Yield the values of ``FIRST..LAST``, ``FIRST..LAST..STEP`` or ``FIRST..LAST..xFACTOR``, or the value.

    >>> list(expand_range("2..54..x3"))
    [2, 6, 18, 54]
    """
    if not isinstance(value, str) or not re.fullmatch(r"[^.]+(\.[0-9]+)?(\.\.[^.]+(\.[0-9]+)?){1,2}", value):
        yield value
        return
    first, last, step = [*value.split(".."), "1"][:3]
    current, end = exact(first, "start of a range"), exact(last, "end of a range")
    factor: Money = 1
    stride: Money = 0
    if step.startswith(("x", "*", "×")):
        factor = exact(step[1:], "factor")
        if factor <= 1 or current <= 0:
            raise InputError(f"the range {value} needs a positive start and a factor above 1")
    else:
        stride = positive(step, "step")
    if current > end:
        raise InputError(f"the range {value} is empty")
    while current <= end:
        yield current
        current = current * factor + stride


def _text(value: Any) -> str:
    return plain_text(value) if isinstance(value, int | Fraction) else str(value)
