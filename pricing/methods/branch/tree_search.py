"""The search of one connected instance: a pool of open nodes, and the workers who dive into them.

A worker searches depth first in compiled code. It hands its open nodes back when another is idle, and
now and then anyway, so that the pool's best node is taken up and the upper bound keeps falling.
"""

import heapq
import math
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import count
from typing import NamedTuple

import numpy as np

from pricing.basics.clock import Deadline, OutOfTimeError, Stoppable
from pricing.basics.integers import Floats, Integers
from pricing.basics.money import Money
from pricing.lp.dense import DenseInstance, Frame
from pricing.lp.node import BOUND, DEPTH, Workspace
from pricing.lp.rational_search import Incumbent
from pricing.methods.branch.tree import NEEDS_EXACT, STACK_EMPTY, STACK_FULL, explore
from pricing.methods.local.annealing import WinnerSearch, annealed_prices
from pricing.problem.instance import Instance
from pricing.problem.price_grid import proven_grid

_STACK_BYTES = 64 * 2**20
_POOL_BYTES = 64 * 2**20
# Work is counted in slices of about a millisecond, so that a run on one thread can be repeated.
_SLICES_A_CALL = 4
_CALLS_A_DIVE = 60
_FIRST_SWEEPS = 5


class OpenNode(NamedTuple):
    """The heap puts the highest bound first."""

    negated_bound: float
    ticket: int
    states: Integers
    tops: Floats


class TreeSearch:
    def __init__(self, instance: Instance, seed: int, deadline: Deadline) -> None:
        self._dense = dense = DenseInstance(instance)
        self._seed = seed
        self.incumbent = Incumbent(instance, annealed_prices(instance, _FIRST_SWEEPS, seed, deadline))
        self._winners = WinnerSearch(dense, self.incumbent, seed)
        self._grid = proven_grid(instance)
        self._cutoff = np.array([-math.inf])
        self._tickets = count()
        self._pool = [OpenNode(-math.inf, next(self._tickets), dense.states(), dense.root_tops())]
        self._changed = threading.Condition()
        self._busy = self._idle = self._calls = self._annealing_calls = 0

    @property
    def upper_bound(self) -> Money:
        """Valid whenever no worker is running."""
        bound = -self._pool[0].negated_bound if self._pool else -math.inf
        if bound <= self._cutoff[0]:
            return self.incumbent.revenue
        most = self._dense.instance.total_valuation
        if bound < math.inf:
            most = min(most, Fraction(bound) * self._dense.revenue_unit)
        return max(self.incumbent.revenue, most // self._grid.step * self._grid.step if self._grid else most)

    def run(self, threads: int, deadline: Stoppable) -> None:
        """Search until the pool is empty or time is up. A later call carries on."""
        if threads == 1:
            self._work(0, deadline)
            return
        with ThreadPoolExecutor(threads) as executor:
            for worker in [executor.submit(self._work, number, deadline) for number in range(threads)]:
                worker.result()

    def _work(self, number: int, deadline: Stoppable) -> None:
        market = self._dense.market
        frames = max(2, min(market.rows + 2, _STACK_BYTES // (8 * market.frame_size)))
        space = self._dense.workspace(frames, self._cutoff, self._seed, number + 1)
        try:
            while node := self._take(deadline):
                try:
                    Frame(self._dense, space, 0).fill(-node.negated_bound, node.states, node.tops)
                    space.tally[DEPTH] = 0
                    self._dive(space, deadline, anneals=not number)
                except OutOfTimeError:
                    pass
                finally:
                    with self._changed:
                        self._hand_back(space, space.tally[DEPTH] + 1)
                        self._busy -= 1
                        self._changed.notify_all()
        except BaseException:
            deadline.stop()
            raise

    def _take(self, deadline: Deadline) -> OpenNode | None:
        with self._changed:
            while not deadline.passed:
                if self._pool and -self._pool[0].negated_bound <= self._cutoff[0]:
                    self._pool.clear()
                if self._pool:
                    self._busy += 1
                    return heapq.heappop(self._pool)
                if not self._busy:
                    break
                self._idle += 1
                self._changed.wait()
                self._idle -= 1
        return None

    def _dive(self, space: Workspace, deadline: Deadline, *, anneals: bool) -> None:
        dense = self._dense
        pool_limit = _POOL_BYTES // (9 * (dense.market.rows + dense.market.items) + 400)
        for calls in count():
            deadline.check()
            if anneals:
                self._anneal_if_due(deadline)
            outcome = explore(dense.market, space, _SLICES_A_CALL * dense.pivots_a_slice, not calls)
            depth = int(space.tally[DEPTH])
            self._calls += 1
            if outcome == STACK_EMPTY:
                return
            if outcome == NEEDS_EXACT:
                self.incumbent.exhaust(Frame(dense, space, depth).region(), deadline)
                self._raise_cutoff()
                space.tally[DEPTH] -= 1
            elif outcome == STACK_FULL:
                self._hand_back(space, depth)
                Frame(dense, space, 0).data[:] = Frame(dense, space, depth).data
                space.tally[DEPTH] = 0
            elif (
                calls >= _CALLS_A_DIVE * (1 + dense.market.rows // 200) ** 2
                and depth
                and len(self._pool) < pool_limit
            ):
                return
            elif self._idle and not self._pool:
                self._hand_back(space, depth, most=1)

    def _anneal_if_due(self, deadline: Deadline) -> None:
        """Local search takes a share of the work that shrinks as the search goes on."""
        if self._calls >= self._annealing_calls:
            effort = self._winners.run_round(deadline) / (_SLICES_A_CALL * self._dense.pivots_a_slice)
            self._annealing_calls = self._calls + math.ceil(
                effort * min(30, 2 + 2 * self._winners.idle_rounds)
            )
            self._raise_cutoff()

    def _raise_cutoff(self) -> None:
        """Where a grid holds an optimum, anything better than the incumbent is a whole step better."""
        earned, grid = self.incumbent.revenue, self._grid
        cutoff = self._dense.below(
            (earned // grid.step + 1) * grid.step if grid else earned, strictly=bool(grid)
        )
        with self._changed:
            self._cutoff[0] = max(self._cutoff[0], cutoff)

    def _hand_back(self, space: Workspace, end: int, most: float = math.inf) -> None:
        """Move open nodes from the frames below ``end`` to the pool, the shallowest first."""
        bounds = space.frames[BOUND :: self._dense.market.frame_size]
        with self._changed:
            for moved, index in enumerate(np.flatnonzero(bounds[:end] > self._cutoff[0]).tolist()):
                if moved >= most:
                    break
                frame = Frame(self._dense, space, index)
                node = OpenNode(
                    -float(bounds[index]),
                    next(self._tickets),
                    frame.states.astype(np.int8),
                    frame.tops.copy(),
                )
                heapq.heappush(self._pool, node)
                bounds[index] = -math.inf
            self._changed.notify_all()
