"""The textbook program as LP and MPS files.

They are written here, digit for digit, because a writer that goes through doubles would round the
numbers. Variables are named by position, so no item name can break the syntax.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from pricing.basics.errors import warn
from pricing.basics.integers import DOUBLE_EXACT, peak
from pricing.basics.money import Money, approximately, decimal_text, plain_text
from pricing.lp.textbook import Program, price_name, textbook_program
from pricing.problem.instance import Instance
from pricing.problem.price_grid import valuation_unit

_USUAL_GAP = Fraction(1, 10_000)
# Each lies just inside the range in which Gurobi, CPLEX, HiGHS and SCIP were all right.
# See docs/reference/formats.md.
_MOST_STEPS = 25_000
_LEAST_STEP = Fraction(1, 10**5)
_LARGEST_VALUATION = 10**8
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
    yield "* GLPK refuses OBJSENSE and CBC ignores it: give them the LP file.\n"
    yield "NAME hardprice\nOBJSENSE\n    MAX\nROWS\n N  revenue\n"
    yield from (f" L  {constraint.name}\n" for constraint in program.constraints)
    yield "COLUMNS\n"
    for binary in (False, True):
        if binary:
            yield "    MARKER  'MARKER'  'INTORG'\n"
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
    troubles = [_range_trouble(unit, largest)]
    if (hidden := instance.total_valuation * _USUAL_GAP) >= unit:
        troubles.append(
            f"a solver's default relative gap of 1e-4 can hide up to {approximately(hidden, 3)} of revenue: "
            "set it to 0 (Gurobi MIPGap=0, HiGHS mip_rel_gap=0, SCIP limits/gap=0, CPLEX mipgap 0)"
        )
    if any(troubles):
        warn("; also, ".join(filter(None, troubles)))


def _range_trouble(unit: Fraction, largest: Fraction) -> str | None:
    """Every valuation is a multiple of ``unit``."""
    valuations = f"valuations reach {approximately(largest)} in steps of {approximately(unit)}"
    wrong = "where solvers may call a wrong answer optimal"
    if largest > unit * _MOST_STEPS:
        return (
            f"{valuations}, {wrong}, even with a gap of 0 and a tight integrality tolerance: "
            "use coarser valuations or a larger epsilon, and compare with hardprice solve"
        )
    if unit < _LEAST_STEP or largest > _LARGEST_VALUATION:
        return f"{valuations}, {wrong}: multiply them by {plain_text(1 / unit)}"
    return None
