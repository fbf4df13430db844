"""The dual simplex in rational arithmetic, for the relaxation that ``ladder`` describes.

It is meant to start from a floating-point solver's basis, which it mostly has only to confirm.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat

from pricing.basics.clock import Deadline
from pricing.basics.money import Money, ratio
from pricing.lp.ladder import DOWN, RISING, UP, ZERO, beside, is_slope, next_alike

Rational = Any
# None stands for an infinite slope.
Ladder = tuple[Rational | None, ...]

_NOUGHT = fmpq(0)


class Optimum(NamedTuple):
    """The values and the rungs of all variables, rows first, and the multipliers of the rows."""

    values: list[Rational]
    rungs: list[int]
    multipliers: list[Rational]


def rational(value: Money) -> Rational:
    return fmpq(value.numerator, value.denominator)


def money(value: Rational) -> Money:
    return ratio(int(value.p), int(value.q))


def straight(slope: Rational, top: Rational) -> Ladder:
    return None, _NOUGHT, slope, top, None


def maximise_exactly(
    bundles: Sequence[Sequence[int]],
    ladders: Sequence[Ladder],
    rungs: Sequence[int] | None,
    deadline: Deadline,
) -> Optimum:
    """Maximise the total worth. ``rungs`` is a hint, and a wrong one costs only time."""
    simplex = _Simplex(bundles, ladders)
    if rungs is None or not simplex.start_from(rungs):
        simplex.start_from([RISING] * len(bundles) + [ZERO] * (len(ladders) - len(bundles)))
    steps = 0
    while True:
        deadline.check()
        values = simplex.values()
        excesses = simplex.excesses(values)
        if not excesses:
            return Optimum(values, simplex.rungs, simplex.row_multipliers())
        # The largest excess is quick, and after that the least index (Bland's rule) cannot cycle.
        steps += 1
        variable = (
            max(excesses, key=lambda k: abs(excesses[k])) if steps < 5 * len(ladders) else min(excesses)
        )
        simplex.step(variable, UP if excesses[variable] > 0 else DOWN)


class _Simplex:
    """The nonbasic rows are *tight*. They are as many as the basic prices, which they determine."""

    def __init__(self, bundles: Sequence[Sequence[int]], ladders: Sequence[Ladder]) -> None:
        self._rows = len(bundles)
        self._bundles = [[self._rows + item for item in bundle] for bundle in bundles]
        self._ladders: Sequence[Any] = ladders

    def start_from(self, rungs: Sequence[int]) -> bool:
        """Take a basis if it is one, and stand each nonbasic variable where its multiplier wants it."""
        ladders = self._ladders
        self.rungs = [min(r, len(ladders[k]) - (3 if is_slope(r) else 2)) for k, r in enumerate(rungs)]
        self._factor()
        if len(self._tight) != len(self._free):
            return False
        try:
            self._duals = self._multipliers(
                (k, ladders[k][r]) for k, r in enumerate(self.rungs) if is_slope(r)
            )
        except ZeroDivisionError:
            return False
        for k, dual in self._duals.items():
            ladder, rung = ladders[k], self.rungs[k]
            while (slope := ladder[beside(rung, DOWN)]) is not None and dual > slope:
                rung = next_alike(rung, DOWN)
            while (slope := ladder[beside(rung, UP)]) is not None and dual < slope:
                rung = next_alike(rung, UP)
            self.rungs[k] = rung
        return True

    def values(self) -> list[Rational]:
        values = [
            _NOUGHT if is_slope(rung) else ladder[rung]
            for ladder, rung in zip(self._ladders, self.rungs, strict=True)
        ]
        rest = [values[row] - self._cost(row, values) for row in self._tight]
        for price, value in zip(self._free, self._solve(self._matrix, rest), strict=True):
            values[price] = value
        for row in range(self._rows):
            if is_slope(self.rungs[row]):
                values[row] = self._cost(row, values)
        return values

    def excesses(self, values: list[Rational]) -> dict[int, Rational]:
        """Say how far above, or below, its piece each infeasible variable lies."""
        found = {}
        for k, (ladder, rung, value) in enumerate(zip(self._ladders, self.rungs, values, strict=True)):
            if is_slope(rung):
                low, high = ladder[beside(rung, DOWN)], ladder[beside(rung, UP)]
                if not low <= value <= high:
                    found[k] = value - (high if value > high else low)
        return found

    def row_multipliers(self) -> list[Rational]:
        rungs = enumerate(self.rungs[: self._rows])
        return [self._ladders[row][rung] if is_slope(rung) else self._duals[row] for row, rung in rungs]

    def step(self, variable: int, sign: int) -> None:
        """Move an infeasible variable's multiplier until it, or a nonbasic one, reaches a slope."""
        ladder, rung = self._ladders[variable], self.rungs[variable]
        rates = self._multipliers([(variable, fmpq(-sign))])
        limits = []
        if ladder[onward := next_alike(rung, sign)] is not None:
            limits.append((abs(ladder[onward] - ladder[rung]), variable, onward))
        for k, rate in rates.items():
            piece = beside(self.rungs[k], DOWN if rate > 0 else UP)
            if rate and self._ladders[k][piece] is not None:
                limits.append(((self._ladders[k][piece] - self._duals[k]) / rate, k, piece))
        # Prices of zero are always feasible, so some limit exists.
        length, entering, piece = min(limits)
        self._duals = {k: dual + length * rates[k] for k, dual in self._duals.items() if k != entering}
        if entering != variable:
            self.rungs[variable], self._duals[variable] = beside(rung, sign), ladder[rung] - sign * length
        self.rungs[entering] = piece
        self._factor()

    def _factor(self) -> None:
        self._tight = [row for row in range(self._rows) if not is_slope(self.rungs[row])]
        self._free = [k for k in range(self._rows, len(self.rungs)) if is_slope(self.rungs[k])]
        column = {price: c for c, price in enumerate(self._free)}
        self._matrix = fmpq_mat(len(self._tight), len(self._free))
        for r, row in enumerate(self._tight):
            for price in self._bundles[row]:
                if price in column:
                    self._matrix[r, column[price]] = 1

    def _multipliers(self, of_basic: Iterable[tuple[int, Rational]]) -> dict[int, Rational]:
        """Return the nonbasic multipliers y for which Σ y · variable is zero at all prices."""
        sums = [_NOUGHT] * len(self.rungs)

        def add(multipliers: Iterable[tuple[int, Rational]]) -> None:
            for k, multiplier in multipliers:
                if multiplier:
                    for price in self._bundles[k] if k < self._rows else [k]:
                        sums[price] += multiplier

        add(of_basic)
        solved = self._solve(self._matrix.transpose(), [-sums[price] for price in self._free])
        duals = dict(zip(self._tight, solved, strict=True))
        add(duals.items())
        return duals | {k: -sums[k] for k in range(self._rows, len(sums)) if not is_slope(self.rungs[k])}

    def _cost(self, row: int, values: list[Rational]) -> Rational:
        return sum(filter(None, map(values.__getitem__, self._bundles[row])), _NOUGHT)

    @staticmethod
    def _solve(matrix: Any, column: list[Rational]) -> list[Rational]:
        return list(matrix.solve(fmpq_mat(len(column), 1, column)).entries()) if column else []
