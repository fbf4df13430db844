"""A geometric grid of prices, after Hartline and Koltun. docs/methods/approximations.md has the proof.

It tries every point of the grid for all items but one, and prices that one by a sort.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from pricing.basics.errors import InputError, counted
from pricing.basics.integers import Integers, pack, peak, times, total, widened
from pricing.basics.logarithms import ceil_log
from pricing.basics.money import Money, ratio, readable
from pricing.methods.guarantee import Guarantee, checked_slack, constant_guarantee
from pricing.methods.uniform import best_candidate
from pricing.problem.evaluation import Prices
from pricing.problem.instance import Instance
from pricing.problem.result import Answer, Settings
from pricing.problem.structure import item_copies

# GeometricGrid points times customer rows: in all, and in one array.
_MOST_WORK = 10**9
_WORK_AT_ONCE = 2**16
_MOST_LEVELS = 10**6


def solve_grid(instance: Instance, settings: Settings) -> Answer:
    candidates = GeometricGrid(instance, checked_slack(settings.slack)).prices()
    return best_candidate(instance, candidates, grid_guarantee(settings), settings)


def grid_guarantee(settings: Settings) -> Guarantee:
    return constant_guarantee(1 + checked_slack(settings.slack))


class GeometricGrid:
    """The prices to try. ``levels[i]`` holds those for item i, in units of 1 / (scale × the denominator).

    Making the prices below the first positive level free loses at most the share ``neglected`` of the
    optimum, and rounding the rest down a factor ``growth``. Together that is exactly 1 + slack.
    """

    def __init__(self, instance: Instance, slack: Money) -> None:
        self._instance = instance
        neglected = Fraction(slack, 8 * (1 + slack))
        growth = (1 + slack) * (1 - neglected)
        # Any one row can be made to pay all its valuations, so the optimum is at least that.
        least = neglected * peak(times(instance.numerators, instance.counts)) / item_copies(instance)
        self.scale = 1
        # Levels are whole numbers, so the unit must be fine enough for them to grow by nearly ``growth``.
        while least * self.scale * min(Fraction(1), growth - 1) < 20:
            self.scale *= 10
        highest = np.zeros(instance.num_items, instance.numerators.dtype)
        np.maximum.at(highest, instance.members, np.repeat(instance.numerators, instance.sizes))
        self.last = int(highest.argmax())
        highest[self.last] = 0
        first = math.floor(least * self.scale)
        tops = times(highest, self.scale).tolist()
        _check_size(instance, slack, (ceil_log(Fraction(top, first), growth) for top in tops if top > first))
        self.levels = [_levels(first, top, growth) for top in tops]

    def prices(self) -> Iterator[Prices]:
        """Yield the best prices in each block of the grid."""
        instance = self._instance
        rows = np.repeat(np.arange(instance.num_rows), instance.sizes)
        varied = [item for item, levels in enumerate(self.levels) if len(levels) > 1]
        wanting = {item: rows[instance.members == item] for item in [*varied, self.last]}
        valuations = times(instance.numerators, self.scale)
        valuations = widened(valuations, peak(valuations) * (len(varied) + 1) * total(instance.counts))
        points = math.prod(len(self.levels[item]) for item in varied)
        words = 1 + peak(valuations).bit_length() // 64
        step = max(1, _WORK_AT_ONCE // (instance.num_rows * words))
        for start in range(0, points, step):
            numbers = np.arange(start, min(start + step, points))
            costs = np.zeros((len(numbers), instance.num_rows), valuations.dtype)
            chosen = {}
            for item in varied:
                numbers, places = np.divmod(numbers, len(self.levels[item]))
                chosen[item] = self.levels[item][places].astype(valuations.dtype)
                costs[:, wanting[item]] += chosen[item][:, None]
            earned, chosen[self.last] = _completed(costs, valuations, instance.counts, wanting[self.last])
            best = earned.argmax()
            unit = self.scale * instance.denominator
            yield tuple(ratio(chosen[i][best], unit) if i in chosen else 0 for i in range(instance.num_items))


def _check_size(instance: Instance, slack: Money, steps: Iterator[int]) -> None:
    work = instance.num_rows
    for count in steps:
        work *= count + 2
        if work > _MOST_WORK or count > _MOST_LEVELS:
            sizes = f"{counted(instance.num_items, 'item')} and {counted(instance.num_rows, 'customer row')}"
            raise InputError(
                f"too many items for grid: {sizes} are beyond it at a slack of {readable(slack)}; "
                "allow more slack, or choose another method"
            )


def _levels(first: int, top: int, growth: Fraction) -> Integers:
    levels = [0]
    level = first
    while level <= top:
        levels.append(level)
        level = level * growth.numerator // growth.denominator
    return pack(levels)


def _completed(
    costs: Integers, valuations: Integers, counts: Integers, rows: Integers
) -> tuple[Integers, Integers]:
    """Return for each point the revenue and the best price of the last item, which ``rows`` want."""
    left = valuations - costs
    paid = costs * (left >= 0) * counts
    order = rows[np.argsort(-left[:, rows], axis=1)]
    # At the price that one row has left, she and the rows before her buy.
    offers = np.maximum(np.take_along_axis(left, order, 1), 0)
    gains = offers * np.cumsum(counts[order].astype(costs.dtype), 1)
    gains += np.cumsum(np.take_along_axis(paid, order, 1), 1)
    best = np.arange(len(costs)), gains.argmax(1)
    return paid.sum(1) - paid[:, rows].sum(1) + gains[best], offers[best]
