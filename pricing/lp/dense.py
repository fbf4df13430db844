"""The Python side of the dense kernels: building their arrays, and reading their frames in exact numbers."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from pricing.basics.integers import Floats, Indices, Integers, peak, starts_of
from pricing.basics.money import Money
from pricing.lp.ladder import LEAVES, TOP, UNDECIDED
from pricing.lp.node import (
    BOUND,
    BRANCH,
    CURRENT,
    DEPTH,
    FRAME,
    LADDER,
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
from pricing.problem.instance import Instance

# Far smaller valuations and counts are rounded up to this, so that no product underflows.
_TINY = 1e-60


class DenseInstance:
    """An instance as a :class:`Market`, and the scales between the two."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        rows, items = instance.num_rows, instance.num_items
        below, valuation, valuation_scale = _enclosed(instance.numerators)
        _, count, count_scale = _enclosed(instance.counts)
        self.price_unit = Fraction(valuation_scale, instance.denominator)
        self.revenue_unit = self.price_unit * count_scale
        row_room, item_room, words = whole_vectors(rows), whole_vectors(items), (items + 63) // 64
        wanted = aligned_zeros(items * row_room).reshape(items, row_room)
        wanted[instance.members, np.repeat(np.arange(rows), instance.sizes)] = 1
        bits = np.zeros((rows, 64 * words), bool)
        bits[:, :items] = wanted[:, :rows].T
        masks = np.packbits(bits, axis=1, bitorder="little").view("<i8").astype(np.int64)
        links, linked = _dominance(instance, masks)
        offsets = FRAME.offsets(row_room, item_room)
        self.market = Market(
            rows=rows,
            items=items,
            row_room=row_room,
            item_room=item_room,
            words=words,
            frame_size=int(offsets[-1]),
            typical_worth=float(np.median(valuation * count)),
            primal_tolerance=_tolerance(valuation),
            dual_tolerance=_tolerance(count),
            offsets=offsets,
            valuation=valuation,
            valuation_below=below,
            count=count,
            size=instance.sizes.astype(float),
            wanted=wanted.ravel(),
            masks=masks.ravel(),
            links=links,
            linked=linked,
        )
        # About a millisecond's worth.
        self.pivots_a_slice = max(1, 4_000_000 // (row_room * item_room + 2000))

    def workspace(self, frames: int, cutoff: Floats, seed: int, stream: int) -> Workspace:
        market = self.market
        by_item, by_row = market.item_room + WIDTH, market.row_room
        losses, steps = np.zeros((2, 2 * market.rows + 2))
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
            reduced_costs=np.zeros(by_item),
            multipliers=aligned_zeros(by_row),
            buyers=np.zeros(by_row, np.int64),
            buyer_thrift=aligned_zeros(by_row),
            buyer_masks=aligned_zeros(by_row * market.words).view(np.int64),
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

    def root_tops(self) -> Floats:
        """Above the highest valuation of those who want it, an item sells to nobody."""
        instance, market = self.instance, self.market
        prices = np.zeros(market.items)
        np.maximum.at(prices, instance.members, np.repeat(market.valuation, instance.sizes))
        bundles = np.add.reduceat(prices[instance.members], instance.starts[:-1])
        return np.concatenate([bundles * (1 + (market.size + 2) * 2.0**-52), prices])

    def states(self, of_rows: Any = UNDECIDED) -> Integers:
        states = np.full(self.market.rows + self.market.items, LEAVES, np.int8)
        states[: self.market.rows] = of_rows
        return states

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
    """A view of one frame of a workspace."""

    def __init__(self, dense: DenseInstance, space: Workspace, index: int) -> None:
        market = dense.market
        variables = market.rows + market.items
        self._dense = dense
        self.data = space.frames[index * market.frame_size : (index + 1) * market.frame_size]
        self.node = node = FRAME.views(self.data, market.offsets)
        self.tops = node.ladder[TOP::LADDER][:variables]
        self.states, self.rungs = node.state[:variables], node.rung[:variables]

    def fill(self, bound: float, states: Integers, tops: Floats) -> None:
        self.node.figures[:], self.node.counters[:] = 0, 0
        self.node.figures[BOUND], self.node.counters[BRANCH] = bound, NO_BRANCH
        self.states[:], self.tops[:] = states, tops

    def region(self) -> Region:
        tops = [top.as_integer_ratio() for top in self.tops.tolist()]
        return Region(
            self.states[: self._dense.market.rows].tolist(), tops, self._dense.price_unit, self.rungs.tolist()
        )


def _tolerance(values: Floats) -> float:
    """Stay well below the least value, but above the noise that the largest leaves in a tableau."""
    return float(np.clip(1e-5 * values.min(), 1e-15, 1e-10))


def _enclosed(values: Integers) -> tuple[Floats, Floats, int]:
    """Scale by a power of two to at most 1. Return that rounded down and up, and the power."""
    scale = 1 << peak(values).bit_length()
    if scale <= 2**53:
        exact = values / scale
        return exact, exact, scale
    nearest = np.array([value / scale for value in values.tolist()])
    return np.nextafter(nearest, 0), np.clip(np.nextafter(nearest, 2), _TINY, 1), scale


def _dominance(instance: Instance, masks: Integers) -> tuple[Indices, Indices]:
    """List for each row those who buy if she does, then those who leave if she does."""
    ranks = np.unique(instance.numerators, return_inverse=True)[1]
    implied = ranks[:, None] <= ranks
    for word in masks.T:
        implied &= word & ~word[:, None] == 0
    np.fill_diagonal(implied, False)
    both = np.stack([implied, implied.T], axis=1).reshape(-1, len(ranks))
    return starts_of(both.sum(axis=1)), np.ascontiguousarray(np.nonzero(both)[1])
