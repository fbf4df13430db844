"""The textbook mixed-integer program, in exact numbers.

Item i has a price. Row j, whose bundle costs t and at most U, has a binary ``buys`` and a ``pays``:

    maximise Σ count · pays   subject to   pays ≤ t,   pays ≤ v · buys,   t + (U − v) · buys ≤ U.
"""

from dataclasses import dataclass
from typing import NamedTuple

from pricing.basics.money import Money
from pricing.problem.instance import Instance, rows_of


class Variable(NamedTuple):
    """A variable that ranges from 0 to ``upper``. Each unit of it adds ``gain`` to the objective."""

    name: str
    upper: Money
    gain: Money = 0
    is_binary: bool = False


class Constraint(NamedTuple):
    """Σ coefficient × variable ≤ ``limit``, with each term a (variable's position, coefficient)."""

    name: str
    terms: list[tuple[int, Money]]
    limit: Money


@dataclass(frozen=True)
class Program:
    """A program that maximises. The prices come first among its variables, in item order."""

    variables: list[Variable]
    constraints: list[Constraint]


def price_name(item: int) -> str:
    return f"price_{item}"


def textbook_program(instance: Instance) -> Program:
    rows = list(rows_of(instance))
    highest: list[Money] = [0] * instance.num_items
    for bundle, valuation, _ in rows:
        for item in bundle:
            highest[item] = max(highest[item], valuation)
    variables = [Variable(price_name(item), upper) for item, upper in enumerate(highest)]
    constraints = []
    for row, (bundle, valuation, count) in enumerate(rows):
        buys = len(variables)
        pays = len(variables) + 1
        variables += [Variable(f"buys_{row}", 1, is_binary=True), Variable(f"pays_{row}", valuation, count)]
        most = sum(highest[item] for item in bundle)
        constraints.append(Constraint(f"cost_{row}", [(pays, 1), *((item, -1) for item in bundle)], 0))
        constraints.append(Constraint(f"sale_{row}", [(pays, 1), (buys, -valuation)], 0))
        if most > valuation:
            terms = [*((item, 1) for item in bundle), (buys, most - valuation)]
            constraints.append(Constraint(f"budget_{row}", terms, most))
    return Program(variables, constraints)
