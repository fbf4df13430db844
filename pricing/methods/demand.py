"""The demand curve of uniform prices, which the scaling algorithm and the best single price share."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from pricing.basics.integers import (
    Floats,
    Indices,
    Integers,
    Mask,
    as_floats,
    in_order,
    run_starts,
    summable,
    times,
)
from pricing.problem.instance import Instance
from pricing.problem.structure import average, average_keys


@dataclass(frozen=True)
class DemandCurve:
    """The distinct average valuations in ascending order, called levels, of an instance with customers.

    Level k is the average of row ``rows[k]``. With every item at that price, ``units[k]`` items sell.
    The logarithms only steer: each is within ``log_error``, and near-ties are settled exactly.
    """

    instance: Instance
    rows: Indices
    units: Integers
    log_prices: Floats
    log_error: float

    @classmethod
    def of(cls, instance: Instance) -> "DemandCurve":
        order, keys = in_order(average_keys(instance))
        firsts = run_starts(keys)
        del keys
        wanted = summable(times(instance.counts, instance.sizes))[order]
        units = np.cumsum(wanted[::-1])[::-1][firsts]
        del wanted
        rows = order[firsts]
        del order, firsts
        logs = _logs(instance.numerators[rows])
        error = 1e-14 * (50 + float(logs.max()))
        logs -= _logs(instance.sizes[rows])
        return cls(instance, rows, units, logs - logs[0], error)

    def price(self, level: int) -> Fraction:
        return average(self.instance, int(self.rows[level]))

    def revenue(self, level: int) -> Fraction:
        return self.price(level) * int(self.units[level])

    def best_level(self, surely: Mask, possibly: Mask, qualifies: Callable[[int], bool]) -> int:
        """Return the qualifying level of most revenue, and the lowest among equals.

        The masks enclose the levels that qualify, and the slow exact test decides between them.
        """
        scores = _logs(self.units)
        tolerance = 4 * (self.log_error + 1e-14 * float(scores[0]))
        scores += self.log_prices
        cutoff = np.max(scores, where=surely, initial=-math.inf) - tolerance
        contenders = np.flatnonzero(possibly & (scores >= cutoff))
        finalists = []
        for level in contenders[np.argsort(-scores[contenders])].tolist():
            if scores[level] < cutoff:
                break
            if surely[level] or qualifies(level):
                finalists.append(level)
                cutoff = max(cutoff, scores[level] - tolerance)
        return int(max(sorted(finalists), key=self.revenue))


def _logs(values: Integers) -> Floats:
    if (rough := as_floats(values)) is None:
        return np.fromiter(map(math.log, values), np.float64, len(values))
    return np.log(rough, out=rough)
