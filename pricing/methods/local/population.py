"""Population annealing: walks that cool together. Before each stage, the richer are copied over the poorer.

A lone walk settles in one of many wide basins by chance. The copying picks among them by their depth.
"""

import math

import numpy as np

from pricing.methods.local.price_moves import PriceWalk, anneal_prices, walk_revenue


class Population:
    def __init__(self, walk: PriceWalk, size: int, seed: int) -> None:
        self._walk = walk
        self._rng = np.random.default_rng(seed)
        self._heat = math.inf
        self._prices, self._costs = np.tile(walk.prices, (size, 1)), np.tile(walk.costs, (size, 1))
        self._revenues = np.zeros(size)

    def anneal(self, work: int, heat: float) -> int:
        """Give each walker so much work, and leave the walk at the richest."""
        walk = self._walk
        size = len(self._revenues)
        lags = self._revenues.max() - self._revenues
        weights = np.cumsum(np.exp(-lags * max(0, 1 / heat - 1 / self._heat)) if heat else lags == 0)
        kept = np.searchsorted(weights, (np.arange(size) + 1 - self._rng.random()) / size * weights[-1])
        self._prices, self._costs = self._prices[kept], self._costs[kept]
        self._heat = heat
        done = 0
        for k in range(size):
            walk.prices[:], walk.costs[:] = self._prices[k], self._costs[k]
            done += anneal_prices(walk, work, heat)
            self._prices[k], self._costs[k] = walk.prices, walk.costs
            self._revenues[k] = walk_revenue(walk)
        richest = self._revenues.argmax()
        walk.prices[:], walk.costs[:] = self._prices[richest], self._costs[richest]
        return done
