"""The Python side of the dense kernels: building their arrays, and reading their frames in exact numbers."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pricing.basics.integers import DOUBLE_EXACT, Floats, Indices, Integers, peak, starts_of
from pricing.basics.money import Money
from pricing.lp.ladder import STEEPNESS
from pricing.lp.node import (
    BOUND,
    BRANCH,
    CURRENT,
    DEPTH,
    FRAME,
    NO_BRANCH,
    Market,
    Node,
    Workspace,
)
from pricing.lp.rational_search import Region
from pricing.native.chance import random_state
from pricing.native.lanes import WIDTH
from pricing.native.layout import aligned_zeros, whole_vectors
from pricing.native.text import new_text
from pricing.problem.curves import curves_of
from pricing.problem.evaluation import Prices, sales
from pricing.problem.instance import Instance

# Far smaller valuations and counts are rounded up to this, so that no product underflows.
_TINY = 1e-60


class Ranges(NamedTuple):
    """Each variable's first and last level, and its top."""

    first: Indices
    last: Indices
    tops: Floats


class DenseInstance:
    """An instance as a :class:`Market`, and the scales between the two."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.curves = curves_of(instance)
        curves, bundles = self.curves, self.curves.bundles
        rows, items = bundles.num_rows, instance.num_items
        self._scale, count_scale = (1 << peak(v).bit_length() for v in (curves.numerators, curves.buyers))
        below, valuation = enclosed(curves.numerators, self._scale)
        buyers = enclosed(curves.buyers, count_scale)[1]
        self.price_unit = Fraction(self._scale, instance.denominator)
        self.revenue_unit = self.price_unit * count_scale
        floor = np.roll(below, 1)
        floor[curves.starts[:-1]] = 0
        is_paid = buyers > 0
        customers = enclosed((curves.buyers - np.roll(curves.buyers, -1))[is_paid], count_scale)[1]
        padded_rows = whole_vectors(rows)
        padded_items = whole_vectors(items)
        words = (items + 63) // 64
        wanted = aligned_zeros(items * padded_rows).reshape(items, padded_rows)
        wanted[bundles.members, np.repeat(np.arange(rows), bundles.sizes)] = 1
        bits = np.zeros((rows, 64 * words), bool)
        bits[:, :items] = wanted[:, :rows].T
        masks = np.packbits(bits, axis=1, bitorder="little").view("<i8").astype(np.int64)
        links, linked = _nesting(masks)
        # Each price has a level of its own, after those of the bundles.
        levels = np.concatenate([curves.starts, curves.starts[-1] + 1 + np.arange(items)])
        ladders = starts_of((2 * np.diff(levels) + 3 + WIDTH - 1) & -WIDTH)
        offsets = FRAME.offsets(padded_rows, padded_items, int(ladders[-1]))
        self.market = Market(
            bundles=rows,
            items=items,
            padded_rows=padded_rows,
            padded_items=padded_items,
            words=words,
            frame_size=int(offsets[-1]),
            typical_worth=float(np.median(valuation[is_paid] * customers)),
            primal_tolerance=_tolerance(valuation),
            dual_tolerance=_tolerance(customers),
            steepness=float(STEEPNESS),
            offsets=offsets,
            levels=levels,
            ladders=ladders,
            valuation=np.concatenate([np.where(is_paid, valuation, math.inf), np.full(items, math.inf)]),
            floor=np.concatenate([floor, np.zeros(items)]),
            buyers=np.concatenate([buyers, np.zeros(items)]),
            size=bundles.sizes.astype(float),
            wanted=wanted.ravel(),
            masks=masks.ravel(),
            links=links,
            linked=linked,
        )
        # A slice is about a millisecond of work.
        self.pivots_a_slice = max(1, 4_000_000 // (padded_rows * padded_items + 2000 + len(floor) - 2 * rows))

    def workspace(self, frames: int, cutoff: Floats, seed: int, stream: int) -> Workspace:
        market = self.market
        by_item = market.padded_items + WIDTH
        by_row = market.padded_rows
        losses, steps = np.zeros((2, 2 * market.bundles + 2))
        losses[-2:], steps[-2:] = 1e-9 * market.typical_worth, 1e-9 * market.typical_worth
        progress = np.zeros(CURRENT + 1, np.int64)
        progress[DEPTH] = -1
        return Workspace(
            frames=aligned_zeros(frames * market.frame_size),
            capacity=frames,
            progress=progress,
            random=random_state(seed, stream),
            cutoff=cutoff,
            losses=losses,
            steps=steps,
            pivot_row=aligned_zeros(by_item),
            keys=aligned_zeros(by_item),
            touched=np.zeros(by_item, np.int64),
            factors=np.zeros(by_item),
            rates=np.zeros(by_item),
            multipliers=aligned_zeros(by_row),
            terms=np.zeros(by_row),
            covers=np.zeros(by_row, np.int64),
            cover_thrift=aligned_zeros(by_row),
            cover_masks=aligned_zeros(by_row * market.words).view(np.int64),
            uncovered=np.zeros(market.words + WIDTH, np.int64),
            proof=new_text(),
            multiplier_steps=0.0,
            top_steps=0.0,
        )

    def bounds(self, space: Workspace) -> Floats:
        """Return a view of each frame's bound."""
        figures = self.market.offsets[Node._fields.index("figures")]
        bounds: Floats = space.frames[figures + BOUND :: self.market.frame_size]
        return bounds

    def root(self) -> Ranges:
        curves, levels = self.curves, self.market.levels
        last = levels[1:] - 1
        bundles = self.market.bundles
        last[:bundles] -= curves.tops[:bundles] == curves.bundles.numerators
        return Ranges(levels[:-1], last, enclosed(curves.tops, self._scale)[1])

    def at(self, prices: Prices) -> Ranges:
        """Return the ranges that hold each bundle to the level of its cost."""
        market = self.market
        costs, denominator, _ = sales(self.curves.bundles, prices)
        levels = market.levels[:-1].copy()
        for bundle, cost in enumerate(costs.tolist()):
            levels[bundle] = self.curves.level(bundle, Fraction(cost, denominator))
        most = np.concatenate([market.size, np.ones(market.items)])
        return Ranges(levels, levels, np.minimum(market.valuation[levels], most))

    def below(self, revenue: Money, *, strictly: bool = False) -> float:
        """Return the greatest double, in the market's scale, that is not above a revenue."""
        scaled = revenue / self.revenue_unit
        nearest = float(scaled)
        return (
            math.nextafter(nearest, -math.inf)
            if nearest > scaled or (strictly and nearest == scaled)
            else nearest
        )


class Frame:
    """A view of one frame of a workspace, as NumPy arrays."""

    def __init__(self, dense: DenseInstance, space: Workspace, index: int) -> None:
        market = dense.market
        variables = market.bundles + market.items
        self._dense = dense
        self.data = space.frames[index * market.frame_size : (index + 1) * market.frame_size]
        self.node = node = FRAME.views(self.data, market.offsets)
        self.ranges = Ranges(node.first[:variables], node.last[:variables], node.top[:variables])
        self.rungs = node.rung[:variables]

    def fill(self, bound: float, ranges: Ranges) -> None:
        self.node.figures[:], self.node.counters[:] = 0, 0
        self.node.figures[BOUND], self.node.counters[BRANCH] = bound, NO_BRANCH
        for own, given in zip(self.ranges, ranges, strict=True):
            own[:] = given

    def region(self, steepness: int = STEEPNESS) -> Region:
        first, last, tops = self.ranges
        dense = self._dense
        levels = list(zip(first.tolist(), last.tolist(), strict=True))[: dense.market.bundles]
        ratios = [top.as_integer_ratio() for top in tops.tolist()]
        return Region(levels, ratios, dense.price_unit, steepness, self.rungs.tolist())


def _tolerance(values: Floats) -> float:
    """Stay well below the least value, but above the noise that the largest leaves in a tableau."""
    return float(np.clip(1e-5 * values.min(), 1e-15, 1e-10))


def enclosed(values: Integers, scale: int) -> tuple[Floats, Floats]:
    """Divide by a power of two. Return that rounded down, and rounded up."""
    if max(scale, peak(values)) <= DOUBLE_EXACT:
        exact = values.astype(float) / scale
        return exact, exact
    nearest = np.array([value / scale for value in values.tolist()])
    above = np.maximum(np.nextafter(nearest, math.inf), _TINY)
    return np.nextafter(nearest, 0), np.where(values > 0, above, 0)


def _nesting(masks: Integers) -> tuple[Indices, Indices]:
    """List for each bundle those that it contains, then those that contain it."""
    contains = ~np.eye(len(masks), dtype=bool)
    for word in masks.T:
        contains &= word & ~word[:, None] == 0
    both = np.stack([contains, contains.T], axis=1).reshape(-1, len(masks))
    return starts_of(both.sum(axis=1)), np.ascontiguousarray(np.nonzero(both)[1])
