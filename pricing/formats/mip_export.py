"""The textbook program as LP and MPS files.

They are written here, digit for digit, because a writer that goes through doubles would round the
numbers. Variables are named by position, so no item name can break the syntax.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from pricing.basics.errors import warn
from pricing.basics.integers import DOUBLE_EXACT, peak
from pricing.basics.money import Money, approximately, decimal_text
from pricing.lp.textbook import Program, price_name, textbook_program
from pricing.problem.instance import Instance
from pricing.problem.price_grid import valuation_unit

_USUAL_GAP = Fraction(1, 10_000)
_USUAL_INTEGRALITY_TOLERANCE = Fraction(1, 100_000)
_TERMS_A_LINE = 6


def lp_lines(instance: Instance) -> Iterator[str]:
    program = _checked_program(instance)
    variables = program.variables
    yield from _legend(instance, "\\")
    gains = ((k, variable.gain) for k, variable in enumerate(variables) if variable.gain)
    yield f"Maximize\n revenue:{_sum(program, gains)}\nSubject To\n"
    for name, terms, limit in program.constraints:
        yield f" {name}:{_sum(program, terms)} <= {_number(limit)}\n"
    yield "Bounds\n"
    yield from (f" 0 <= {v.name} <= {_number(v.upper)}\n" for v in variables if not v.is_binary)
    yield "Binaries\n"
    yield from (f" {v.name}\n" for v in variables if v.is_binary)
    yield "End\n"


def mps_lines(instance: Instance) -> Iterator[str]:
    program = _checked_program(instance)
    columns = [[("revenue", variable.gain + Fraction(0))] for variable in program.variables]
    for name, terms, _ in program.constraints:
        for position, coefficient in terms:
            columns[position].append((name, Fraction(coefficient)))
    yield from _legend(instance, "*")
    yield "NAME hardprice\nOBJSENSE\n    MAX\nROWS\n N  revenue\n"
    yield from (f" L  {constraint.name}\n" for constraint in program.constraints)
    yield "COLUMNS\n"
    for binary in (False, True):
        yield "    MARKER  'MARKER'  'INTORG'\n" * binary
        for variable, column in zip(program.variables, columns, strict=True):
            if variable.is_binary == binary:
                yield from (f"    {variable.name}  {row}  {_number(value)}\n" for row, value in column)
    yield "    MARKER  'MARKER'  'INTEND'\nRHS\n"
    yield from (f"    RHS  {name}  {_number(limit)}\n" for name, _, limit in program.constraints if limit)
    yield "BOUNDS\n"
    yield from (f" UP BOUND  {v.name}  {_number(v.upper)}\n" for v in program.variables)
    yield "ENDATA\n"


def _legend(instance: Instance, comment: str) -> Iterator[str]:
    yield f"{comment} Single-minded bundle pricing. Maximise the revenue.\n"
    for position, item in enumerate(instance.items):
        yield f"{comment} {price_name(position)} is the price of {ascii(item)[:200]}\n"


def _sum(program: Program, terms: Iterable[tuple[int, Money]]) -> str:
    pieces = []
    for k, (position, coefficient) in enumerate(terms):
        factor = "" if abs(coefficient) == 1 else f"{_number(max(coefficient, -coefficient))} "
        wrap = "\n  " if k and not k % _TERMS_A_LINE else ""
        pieces.append(f"{wrap} {'-' if coefficient < 0 else '+'} {factor}{program.variables[position].name}")
    return "".join(pieces)


def _number(value: Money) -> str:
    text = decimal_text(value)
    return text if text is not None and len(text) <= 40 else approximately(value, 20)


def _checked_program(instance: Instance) -> Program:
    if instance.num_rows:
        _warn_of_floating_point(instance)
    return textbook_program(instance)


def _warn_of_floating_point(instance: Instance) -> None:
    unit = valuation_unit(instance)
    largest = Fraction(peak(instance.numerators), instance.denominator)
    if max(instance.total_valuation / unit, largest) >= DOUBLE_EXACT:
        warn(
            f"revenue may reach {approximately(instance.total_valuation)} in steps of {approximately(unit)}, "
            "which is more than a double holds: no setting makes a floating-point solver exact on this file"
        )
        return
    if decimal_text(unit) is None:
        warn(
            f"valuations were rounded to 20 digits; multiplied by {instance.denominator} they would be exact"
        )
    if instance.total_valuation * _USUAL_GAP >= unit:
        advice = "set it to 0 (Gurobi MIPGap=0, HiGHS mip_rel_gap=0, SCIP limits/gap=0, CPLEX mipgap 0)"
        if largest * _USUAL_INTEGRALITY_TOLERANCE * 10 >= unit:
            advice += f", and the integrality tolerance below {approximately(unit / largest / 10, 1)}"
        hidden = approximately(instance.total_valuation * _USUAL_GAP, 3)
        warn(f"a solver's default relative gap of 1e-4 can hide up to {hidden} of revenue: {advice}")
