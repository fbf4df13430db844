"""The two local searches: over prices on sparse data, and over sets of winners on a dense tableau."""

import contextlib
import math
import time
from fractions import Fraction

import numpy as np

from pricing.basics.clock import Deadline, OutOfTimeError
from pricing.basics.integers import peak, starts_of, times, widened
from pricing.basics.money import ratio
from pricing.lp.dense import DenseInstance, Frame
from pricing.lp.ladder import BUYS, LEAVES
from pricing.lp.node import CURRENT, OBJECTIVE
from pricing.lp.rational_search import Incumbent
from pricing.methods.local.price_moves import Walk, anneal_prices
from pricing.methods.local.winner_moves import BEST_FRAME, anneal_winners
from pricing.methods.uniform import uniform_prices
from pricing.native.compiling import STAMP, random_state
from pricing.problem.evaluation import Prices, revenue, sales
from pricing.problem.instance import Instance

# Temperatures are shares of what a typical row is worth.
_HOT_PRICES = 0.5
_HOT_WINNERS, _COLD_WINNERS = 0.3, 0.05
_STAGES = 8
_LARGEST_BUDGET = 2**36


def annealed_prices(instance: Instance, sweeps: float, seed: int, deadline: Deadline) -> Prices:
    """Cool from the best uniform price over some moves an item, or faster if the deadline demands it."""
    uniform = uniform_prices(instance)
    # Prices are whole steps: sixtieths of the valuations' unit if that fits, else a coarser grid.
    steps = (
        Fraction(60)
        if 60 * peak(instance.numerators) <= _LARGEST_BUDGET
        else Fraction(_LARGEST_BUDGET, peak(instance.numerators))
    )
    walk = price_walk(instance, steps, math.floor(uniform[0] * instance.denominator * steps), seed)
    hot = _HOT_PRICES * float(np.mean(walk.budget * walk.count))
    moves, done = sweeps * instance.num_items, 0
    chunk = max(1, int(min(moves / _STAGES, 1 + 300_000 * instance.num_items // len(instance.members))))
    started, allowed = time.monotonic(), deadline.remaining
    while not deadline.passed:
        progress = max(done / moves, (time.monotonic() - started) / allowed)
        if progress >= 1:
            break
        # The last tenth only climbs.
        anneal_prices(walk, chunk, hot * max(0.0, 1 - progress / 0.9) ** 2)
        done += chunk
    found = tuple(
        ratio(price * steps.denominator, steps.numerator * instance.denominator)
        for price in walk.prices.tolist()
    )
    return max(uniform, found, key=lambda prices: revenue(instance, prices))


def price_walk(instance: Instance, steps: Fraction, price: int, seed: int) -> Walk:
    demand = np.bincount(instance.members, minlength=instance.num_items)
    by_item = np.argsort(instance.members, kind="stable")
    return Walk(
        items=instance.num_items,
        starts=instance.starts.astype(np.int64),
        members=instance.members.astype(np.int32),
        item_starts=starts_of(demand),
        item_rows=np.repeat(np.arange(instance.num_rows), instance.sizes)[by_item],
        budget=(
            widened(times(instance.numerators, steps.numerator), steps.denominator) // steps.denominator
        ).astype(np.int64),
        count=(instance.counts / peak(instance.counts)).astype(np.float64),
        prices=np.full(instance.num_items, price, np.int64),
        costs=instance.sizes.astype(np.int64) * price,
        events=np.zeros(2 * peak(demand), np.int64),
        event_rows=np.zeros(2 * peak(demand), np.int64),
        random=random_state(seed),
        stamp=STAMP,
    )


class WinnerSearch:
    """Rounds of annealing that grow longer. Each starts from the incumbent's winners, and offers its best."""

    def __init__(self, dense: DenseInstance, incumbent: Incumbent, seed: int) -> None:
        self._dense, self._incumbent = dense, incumbent
        self._space = dense.workspace(BEST_FRAME + 1, np.zeros(1), seed, 0)
        self._pivots = 8 * dense.market.rows
        self.idle_rounds = 0

    def run_round(self, deadline: Deadline) -> int:
        """Return the number of pivots that the round was given."""
        dense, space, market = self._dense, self._space, self._dense.market
        earned, prices = self._incumbent.best
        states = dense.states(np.where(sales(dense.instance, prices).buys, BUYS, LEAVES))
        Frame(dense, space, space.tally[CURRENT]).fill(
            0, states, np.concatenate([market.size, np.ones(market.items)])
        )
        best = Frame(dense, space, BEST_FRAME)
        best.data[OBJECTIVE] = dense.below(earned)
        calls = max(_STAGES // 2, self._pivots // (4 * dense.pivots_a_slice))
        searching, improved = deadline.share(0.9), False
        for call in range(calls):
            if searching.passed:
                break
            heat = _HOT_WINNERS + (_COLD_WINNERS - _HOT_WINNERS) * call / (calls - 1)
            improved |= anneal_winners(
                market, space, self._pivots // calls, heat * market.typical_worth, not call
            )
        if improved:
            with contextlib.suppress(OutOfTimeError):
                self._incumbent.exhaust(best.region(), deadline)
        self.idle_rounds = 0 if self._incumbent.revenue > earned else self.idle_rounds + 1
        spent, self._pivots = self._pivots, min(2 * self._pivots, 4000 * market.rows)
        return spent
