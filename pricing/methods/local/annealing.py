"""The two local searches: over prices on sparse data, and over sets of winners on a dense tableau."""

import contextlib
import math
import time
from fractions import Fraction
from functools import partial
from itertools import cycle

import numpy as np
from numpy.typing import ArrayLike

from pricing.basics.clock import Deadline, OutOfTimeError
from pricing.basics.integers import Floats, Indices, Integers, peak, starts_of, times, widened
from pricing.basics.money import ratio
from pricing.lp.dense import DenseInstance, Frame
from pricing.lp.node import CURRENT, OBJECTIVE
from pricing.lp.rational_search import Incumbent
from pricing.lp.relaxation import Relaxation
from pricing.methods.local.population import Population
from pricing.methods.local.price_moves import NOISES, UNBOUNDED, Walk, anneal_prices, fit_prices
from pricing.methods.local.winner_moves import BEST_FRAME, anneal_winners
from pricing.native.chance import random_state
from pricing.problem.curves import Curves, curves_of, own_bound
from pricing.problem.evaluation import Prices, best_of, earnings
from pricing.problem.instance import Instance

# Temperatures are shares of what a typical row is worth.
_HOT_PRICES = 0.5
_HOT_WINNERS, _COLD_WINNERS = 0.3, 0.05
_STAGES = 8
_VALUATIONS_PASSED = 0.5
_FITTING_SWEEPS = 100
_LARGEST_BUDGET = 2**36
# Work is the bundles looked at. A move looks at those of about one and a half items.
_WORK_A_SWEEP = 1.5
_WORK_A_CALL, _WORK_A_SLICE = 300_000, 15_000
# A round's length: in pivots a bundle, and on long curves in sweeps too.
_FIRST_PIVOTS, _MOST_PIVOTS, _MOST_PIVOTS_ON_CURVES = 8, 4000, 64
_FIRST_SWEEPS, _MOST_SWEEPS, _MOST_SWEEPS_IF_TIMED = 25, 800, 25_600
# On long curves, rounds take turns at leaving the incumbent behind and at staying near it.
_WARMTHS = (4.0, 2.0, 1.0)
# A long round is shared among a population of walks.
_SWEEPS_A_WALKER, _MOST_WALKERS = 250, 32
_STAGES_OF_A_POPULATION = 60


class PriceSearch:
    """Annealing of prices in whole steps: sixtieths of the valuations' unit if that fits, else coarser."""

    def __init__(self, instance: Instance, seed: int) -> None:
        self._instance, self._seed = instance, seed
        self._steps = min(Fraction(60), Fraction(_LARGEST_BUDGET, peak(instance.numerators)))
        self.walk = walk = _price_walk(curves_of(instance), self._steps, seed)
        self.work_a_sweep = _WORK_A_SWEEP * (walk.items + len(walk.members))

    def prices(self) -> Prices:
        """Where the walk stands. Another thread may ask at any time."""
        top, bottom = self._steps.denominator, self._steps.numerator * self._instance.denominator
        distinct, places = np.unique(self.walk.prices.copy(), return_inverse=True)
        amounts = [ratio(price * top, bottom) for price in distinct.tolist()]
        return tuple(map(amounts.__getitem__, places.tolist()))

    def fitted(self, deadline: Deadline) -> Prices:
        """Aim at every bundle's best cost, then let each item win back those who just cannot pay.

        Where nearly all can pay in full, this prices a shared item rightly, as no move of two prices would.
        """
        walk, fitting = self.walk, deadline.share(0.15)
        for _ in range(_FITTING_SWEEPS):
            before, item = walk.prices.copy(), 0
            while item < walk.items and not fitting.passed:
                item = fit_prices(walk, item, _WORK_A_CALL)
            if fitting.passed or peak(walk.prices - before) <= 1:
                break
        return self._settled(deadline)

    def near(self, relaxation: Relaxation, deadline: Deadline) -> Prices:
        """Round the relaxation's prices, and move each in turn to its best."""
        self._set(np.rint(relaxation.prices * float(relaxation.unit * self._steps)))
        return self._settled(deadline)

    def run(
        self, start: Prices, sweeps: float, deadline: Deadline, warmth: float = 1.0, walkers: int = 1
    ) -> Prices:
        """Cool over some moves an item, or faster if the deadline demands it. Lose nothing on the start."""
        instance, walk = self._instance, self.walk
        # From zero, the rarest items take what they can first. That leaves an item in every bundle free,
        # which no move of one or two prices would reach from a uniform price.
        self._price_one_by_one(deadline)
        best = best_of(instance, start, self.prices())
        if deadline.passed or earnings(instance, best) == own_bound(instance):
            return best
        if best is start:
            self._move_to(start)
        hot = _HOT_PRICES * float(np.mean((walk.budget[:-1] * -np.diff(walk.buyers))[walk.buyers[:-1] > 0]))
        work, done = sweeps * self.work_a_sweep, 0
        calls = _STAGES if walkers == 1 else walkers * _STAGES_OF_A_POPULATION
        anneal = (
            partial(anneal_prices, walk) if walkers == 1 else Population(walk, walkers, self._seed).anneal
        )
        started, allowed = time.monotonic(), deadline.remaining
        while (
            not deadline.passed and (progress := max(done / work, (time.monotonic() - started) / allowed)) < 1
        ):
            # The last tenth only climbs.
            heat = warmth * hot * max(0.0, 1 - progress / 0.9) ** 2
            done += anneal(math.ceil(min(_WORK_A_CALL, work / calls)), heat)
        return best_of(instance, best, self.prices())

    def _settled(self, deadline: Deadline) -> Prices:
        self._price_one_by_one(deadline)
        prices = self.prices()
        self._set(0)
        return prices

    def _price_one_by_one(self, deadline: Deadline) -> None:
        walk = self.walk
        walk.queued[0] = walk.items
        while walk.queued[0] and not deadline.passed:
            anneal_prices(walk, min(_WORK_A_CALL, walk.items + len(walk.members)), 0.0)

    def _move_to(self, prices: Prices) -> None:
        scale, most = self._instance.denominator * self._steps, _LARGEST_BUDGET + 1
        steps = {price: min(most, math.floor(price * scale)) for price in set(prices)}
        self._set([steps[price] for price in prices])

    def _set(self, steps: ArrayLike) -> None:
        self.walk.prices[:] = steps
        self.walk.costs[:] = np.add.reduceat(self.walk.prices[self.walk.members], self.walk.starts[:-1])


def _price_walk(curves: Curves, steps: Fraction, seed: int) -> Walk:
    bundles, valuations = curves.bundles, np.diff(curves.starts) - 1
    demand = np.bincount(bundles.members, minlength=bundles.num_items)
    by_item = np.sort(
        bundles.members.astype(np.int64) << 32 | np.repeat(np.arange(bundles.num_rows), bundles.sizes)
    )
    budget = widened(times(curves.numerators, steps.numerator), steps.denominator) // steps.denominator
    budget = budget.astype(np.int64)
    budget[curves.starts[1:] - 1] = UNBOUNDED
    most_events = 2 * int(np.bincount(bundles.members, np.repeat(valuations, bundles.sizes)).max())
    return Walk(
        items=bundles.num_items,
        bundles=bundles.num_rows,
        starts=bundles.starts.astype(np.int64),
        members=bundles.members.astype(np.int32),
        item_starts=starts_of(demand),
        item_bundles=by_item & 2**32 - 1,
        levels=curves.starts,
        best_levels=curves.best_levels,
        budget=budget,
        buyers=(curves.buyers / peak(curves.buyers)).astype(np.float64),
        reach=_reach(curves, budget, demand),
        prices=np.zeros(bundles.num_items, np.int64),
        costs=np.zeros(bundles.num_rows, np.int64),
        queue=np.argsort(-demand, kind="stable"),
        queued=np.zeros(1, np.int64),
        events=np.zeros(most_events, np.int64),
        event_levels=np.zeros(most_events, np.int64),
        noises=-np.log(-np.log((np.arange(NOISES) + 0.5) / NOISES)),
        random=random_state(seed),
    )


def _reach(curves: Curves, budget: Integers, demand: Indices) -> Floats:
    """Return each item's change of price that passes about so many valuations of each of its bundles."""
    bundles = curves.bundles
    if not curves.are_long:
        return np.full(bundles.num_items, math.inf)
    density = (np.diff(curves.starts) - 1) / (budget[curves.starts[1:] - 2] + 1)
    passed = np.bincount(bundles.members, np.repeat(density, bundles.sizes), bundles.num_items)
    reach: Floats = 1 + _VALUATIONS_PASSED * demand / np.where(demand, passed, 1)
    return reach


class WinnerSearch:
    """Rounds of annealing that grow longer. Each starts from the incumbent's winners, and offers its best.

    On long curves a change of one winner moves little, so most of a round goes to annealing prices first.
    """

    def __init__(self, dense: DenseInstance, incumbent: Incumbent, seed: int) -> None:
        self._dense, self._incumbent = dense, incumbent
        self._space = dense.workspace(BEST_FRAME + 1, np.zeros(1), seed, 0)
        self._pivots, self._sweeps = _FIRST_PIVOTS * dense.market.bundles, _FIRST_SWEEPS
        self._prices = PriceSearch(dense.instance, seed + 1) if dense.curves.are_long else None
        self._warmths = cycle(_WARMTHS)
        self.idle_rounds = 0

    def run_round(self, deadline: Deadline) -> float:
        """Return the work that the round was given, in slices."""
        dense, (earned, prices) = self._dense, self._incumbent.best
        slices = self._pivots / dense.pivots_a_slice
        if self._prices:
            warmth, walkers = next(self._warmths), min(_MOST_WALKERS, 1 + self._sweeps // _SWEEPS_A_WALKER)
            self._incumbent.offer(
                self._prices.run(prices, self._sweeps, deadline.share(0.8), warmth, walkers)
            )
            slices += self._sweeps * self._prices.work_a_sweep / _WORK_A_SLICE
        self._anneal_winners(deadline)
        self.idle_rounds = 0 if self._incumbent.revenue > earned else self.idle_rounds + 1
        most = _MOST_PIVOTS_ON_CURVES if self._prices else _MOST_PIVOTS
        self._pivots = min(2 * self._pivots, most * dense.market.bundles)
        self._sweeps = min(2 * self._sweeps, _MOST_SWEEPS_IF_TIMED if deadline.is_set else _MOST_SWEEPS)
        return slices

    def _anneal_winners(self, deadline: Deadline) -> None:
        dense, space, market = self._dense, self._space, self._dense.market._replace(steepness=0.0)
        earned, prices = self._incumbent.best
        Frame(dense, space, space.progress[CURRENT]).fill(0, dense.at(prices))
        best = Frame(dense, space, BEST_FRAME)
        best.node.figures[OBJECTIVE] = dense.below(earned)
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
                self._incumbent.exhaust(best.region(steepness=0), deadline)
