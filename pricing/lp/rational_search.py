"""Branch and bound in rational arithmetic, for the nodes that floating point cannot settle."""

import threading
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from pricing.basics.clock import Deadline
from pricing.basics.money import Money
from pricing.lp.rational_lp import Ladder, Rational, maximise_exactly, money, rational, straight
from pricing.problem.curves import curves_of
from pricing.problem.evaluation import Prices, revenue
from pricing.problem.instance import Instance, bundles_of

_NOUGHT = rational(0)


class Region(NamedTuple):
    """A node: each bundle's first and last level, each top as a ratio of ``unit``, and a first basis."""

    levels: list[tuple[int, int]]
    tops: list[tuple[int, int]]
    unit: Fraction
    steepness: int
    rungs: list[int]


class Split(NamedTuple):
    """A branch at one of a bundle's valuations, which are counted from its least."""

    bundle: int
    valuation: int


class _Envelope(NamedTuple):
    """The worth over a range. Its ``corners`` are costs with their worths, from the cost 0 up."""

    first: int
    last: int
    corners: list[tuple[Rational, Rational]]
    ladder: Ladder

    def worth(self, cost: Rational) -> Rational:
        """A concave function is the least of its pieces."""
        pieces = zip(self.corners, self.ladder[2:-1:2], strict=False)
        return min(height + slope * (cost - corner) for (corner, height), slope in pieces)


class Incumbent:
    """The best prices so far, which several threads may offer to improve."""

    def __init__(self, instance: Instance, prices: Prices) -> None:
        self.instance = instance
        self._curves = curves_of(instance)
        self.best: tuple[Money, Prices] = (revenue(instance, prices), prices)
        self._lock = threading.Lock()

    @cached_property
    def _bundles(self) -> list[tuple[int, ...]]:
        return bundles_of(self._curves.bundles)

    @property
    def revenue(self) -> Money:
        return self.best[0]

    def offer(self, prices: Prices) -> None:
        earned = revenue(self.instance, prices)
        with self._lock:
            if earned > self.revenue:
                self.best = (earned, prices)

    def exhaust(self, region: Region, deadline: Deadline) -> None:
        """Search a region until nothing in it can earn more than the incumbent."""
        for _ in self.nodes(region, deadline):
            pass

    def nodes(self, region: Region, deadline: Deadline) -> Iterator[Split | list[Rational]]:
        """Yield each node's split, whose cheap side is searched first, or a leaf's multipliers."""
        curves = self._curves
        bundles = len(self._bundles)
        unit = rational(region.unit)
        tops = [unit * numerator / denominator for numerator, denominator in region.tops]
        prices = [straight(_NOUGHT, top) for top in tops[bundles:]]

        def envelope(bundle: int, first: int, last: int) -> _Envelope:
            deadline.check()
            return self._envelope(bundle, first, last, tops[bundle], region.steepness)

        stack = [([envelope(j, *levels) for j, levels in enumerate(region.levels)], region.rungs)]
        while stack:
            envelopes, rungs = stack.pop()
            ladders = [own.ladder for own in envelopes] + prices
            values, rungs, multipliers = maximise_exactly(self._bundles, ladders, rungs, deadline)
            worths = [own.worth(cost) for own, cost in zip(envelopes, values, strict=False)]
            if (promised := money(sum(worths, _NOUGHT))) > self.revenue:
                levels = [curves.level(j, money(cost)) for j, cost in enumerate(values[:bundles])]
                unpaid = [worths[j] - values[j] * int(curves.buyers[k]) for j, k in enumerate(levels)]
                if promised - money(sum(unpaid, _NOUGHT)) > self.revenue:
                    self.offer(tuple(map(money, values[bundles:])))
            if promised > self.revenue:
                # The relaxation promised more than its prices earn, so some cost lies past its first level.
                j = max(range(bundles), key=unpaid.__getitem__)
                for side in (levels[j], envelopes[j].last), (envelopes[j].first, levels[j] - 1):
                    stack.append(([*envelopes[:j], envelope(j, *side), *envelopes[j + 1 :]], rungs))
                yield Split(j, levels[j] - 1 - int(curves.starts[j]))
            else:
                yield multipliers

    def _envelope(self, bundle: int, first: int, last: int, top: Rational, steepness: int) -> _Envelope:
        curves, denominator = self._curves, self.instance.denominator
        start = int(curves.starts[bundle])
        buyers = curves.buyers[first : last + 1].tolist()
        has_floor = first > start and steepness > 0
        floor = rational(int(curves.numerators[first - 1])) / denominator if has_floor else _NOUGHT
        corners = [(floor, floor * buyers[0])]
        for numerator, sold in zip(curves.numerators[first : last + 1].tolist(), buyers, strict=True):
            cost = min(top, rational(numerator) / denominator) if sold else top
            if cost > corners[-1][0]:
                corner = (cost, cost * sold)
                while len(corners) > 1 and _slope(corners[-1], corner) >= _slope(*corners[-2:]):
                    corners.pop()
                corners.append(corner)
        if has_floor:
            corners.insert(0, (_NOUGHT, floor * (buyers[0] - steepness * int(curves.buyers[start]))))
        rungs = [rung for left, right in pairwise(corners) for rung in (_slope(left, right), right[0])]
        return _Envelope(first, last, corners, (None, _NOUGHT, *(rungs or [_NOUGHT, _NOUGHT]), None))


def _slope(left: tuple[Rational, Rational], right: tuple[Rational, Rational]) -> Rational:
    return (right[1] - left[1]) / (right[0] - left[0])
