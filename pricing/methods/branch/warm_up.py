"""Loading the kernels, or on first use compiling them, before a search starts."""

import time
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from pricing.basics.clock import Deadline
from pricing.lp.dense import DenseInstance, Frame
from pricing.lp.ladder import BUYS
from pricing.methods.branch.tree import explore
from pricing.methods.local.annealing import price_walk
from pricing.methods.local.price_moves import anneal_prices
from pricing.methods.local.winner_moves import BEST_FRAME, anneal_winners
from pricing.problem.instance import Instance

_ENTRY_POINTS: list[Any] = [explore, anneal_winners, anneal_prices]


def compile_kernels(deadline: Deadline) -> tuple[Deadline, str]:
    """Return the deadline, later by any time spent compiling, and a note if there was some.

    Were compiling held to the time limit, a run with a short one would never fill the cache.
    """
    misses, started = _cache_misses(), time.monotonic()
    _call_each_once()
    if _cache_misses() == misses:
        return deadline, ""
    seconds = time.monotonic() - started
    return Deadline(deadline.at + seconds), f"first use: compiling took {seconds:.0f} s beyond the time limit"


def _cache_misses() -> int:
    return sum(sum(function.stats.cache_misses.values()) for function in _ENTRY_POINTS)


@cache
def _call_each_once() -> None:
    instance = Instance.from_customers([([0], 1)])
    dense = DenseInstance(instance)
    space = dense.workspace(BEST_FRAME + 1, np.zeros(1), 0, 0)
    explore(dense.market, space, 0, False)
    Frame(dense, space, 0).fill(0, dense.states(BUYS), dense.root_tops())
    anneal_winners(dense.market, space, 0, 0.0, True)
    anneal_prices(price_walk(instance, Fraction(1), 0, 0), 0, 0.0)
